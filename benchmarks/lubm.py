"""LUBM from parsed triples to closure, beside owlrl and reasonable where they are installed.

    python benchmarks/lubm.py ../shared/suites/lubm [--quick]

Each run has a process of its own, and is timed in CPU seconds. Peak memory includes rdflib's graph.
"""

import argparse
import gc
import gzip
import json
import resource
import subprocess
import sys
import time
import zlib
from importlib.util import find_spec
from pathlib import Path

from rdflib import Dataset, URIRef

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.engines.modal import Theory
from hedgerow.reasoning.engines.modal.theory import collector_paused
from hedgerow.reasoning.formats.rdf.translate import translate
from hedgerow.reasoning.formats.rdf.vocabulary import GRADES


def parsed(folder, copies, graded):
    """Copies of the one university, renamed so that they share nothing but the ontology."""
    dataset = Dataset()
    dataset.default_graph.parse(folder / "univ-bench.ttl")
    text = gzip.decompress((folder / "university0.nt.gz").read_bytes()).decode()
    names = ("confirmed", "likely", "possible") if graded else (None,)
    for copy in range(copies):
        lines = text.replace(".University", f".Copy{copy}University").splitlines()
        for n, name in enumerate(names):
            graph = dataset.graph(URIRef(GRADES + name)) if name else dataset.default_graph
            part = (line for line in lines if zlib.crc32(line.encode()) % len(names) == n)
            graph.parse(data="\n".join(part), format="nt")
    return dataset


def hedgerow(dataset):
    with collector_paused():
        statements = translate([("lubm", dataset)]).statements
        return Theory(s.KnowledgeBase(tuple(statements))).reason()


def owlrl(dataset):
    import owlrl

    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(dataset.default_graph)


def reasonable(dataset):
    import reasonable

    reasoner = reasonable.PyReasoner()
    reasoner.from_graph(dataset.default_graph)
    return reasoner.reason()


def measure(folder, engine, copies, graded):
    with collector_paused():
        dataset = parsed(folder, copies, graded)
    gc.freeze()  # No engine is charged for collecting over the parsed graph.
    start = time.process_time()
    closure = globals()[engine](dataset)
    seconds = time.process_time() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    del closure
    return {"seconds": seconds, "megabytes": megabytes}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--quick", action="store_true", help="leave out owlrl and the large run")
    parser.add_argument("--one", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if not options.folder.is_dir():
        sys.exit(f"skipped: needs the third-party data in {options.folder}")
    if options.one:
        print(json.dumps(measure(options.folder, *json.loads(options.one))))
        return
    runs = {
        "hedgerow": ("hedgerow", 1, False),
        "hedgerow, every fact graded": ("hedgerow", 1, True),
        "reasonable": ("reasonable", 1, False),
        "hedgerow, ten times the data": ("hedgerow", 10, False),
        "owlrl": ("owlrl", 1, False),
    }
    base = None
    for label, run in list(runs.items())[: 3 if options.quick else None]:
        if not find_spec(run[0]):
            print(f"{label:30} skipped: pip install {run[0]}")
            continue
        command = [sys.executable, __file__, options.folder, "--one", json.dumps(run)]
        found = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
        seconds, base = found["seconds"], base or found["seconds"]
        print(f"{label:30} {seconds:7.2f} s {seconds / base:6.1f} x {found['megabytes']:6.0f} MB")


if __name__ == "__main__":
    main()
