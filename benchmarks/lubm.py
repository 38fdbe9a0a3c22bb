"""LUBM from files to closure, as whole processes, beside reasonable and owlrl where installed.

    python benchmarks/lubm.py ../shared/suites/lubm [--quick]

Times are CPU seconds. Hedgerow runs as its command, which closes the data and checks it.
"""

import argparse
import gzip
import os
import subprocess
import sys
import tempfile
import zlib
from importlib.util import find_spec
from pathlib import Path

from hedgerow.reasoning.formats.rdf.vocabulary import GRADES

COMMANDS = {
    "hedgerow": ("-m", "hedgerow", "reason"),
    "reasonable": (
        "-c",
        "import sys, reasonable; r = reasonable.PyReasoner();"
        "[r.load_file(path) for path in sys.argv[1:]]; r.reason()",
    ),
    "owlrl": (
        "-c",
        "import sys, owlrl, rdflib; g = rdflib.Graph(); [g.parse(path) for path in sys.argv[1:]];"
        "owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(g)",
    ),
}
RUNS = {
    "hedgerow": ("hedgerow", 1, False),
    "hedgerow, every fact graded": ("hedgerow", 1, True),
    "reasonable": ("reasonable", 1, False),
    "hedgerow, ten times the data": ("hedgerow", 10, False),
    "owlrl": ("owlrl", 1, False),
}


def write(source, path, copies, graded):
    """Copies of the one university, renamed so that they share nothing but the ontology."""
    names = ("confirmed", "likely", "possible")
    with path.open("w") as file:
        for copy in range(copies):
            with gzip.open(source, "rt") as lines:
                for line in lines:
                    line = line.replace(".University", f".Copy{copy}University").strip()
                    graph = f"<{GRADES}{names[zlib.crc32(line.encode()) % 3]}> " * graded
                    file.write(f"{line[:-1]}{graph}.\n" if line else "")


def measure(engine, *files):
    command = [sys.executable, *COMMANDS[engine], *files]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{engine} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--quick", action="store_true", help="leave out owlrl and the large run")
    options = parser.parse_args()
    if not options.folder.is_dir():
        sys.exit(f"skipped: needs the third-party data in {options.folder}")
    base = None
    for label, (engine, copies, graded) in list(RUNS.items())[: 3 if options.quick else None]:
        if not find_spec(engine):
            print(f"{label:30} skipped: pip install {engine}")
            continue
        with tempfile.TemporaryDirectory() as folder:
            # N-Triples is also Turtle, which is all that reasonable reads.
            data = Path(folder) / ("data.nq" if graded else "data.ttl")
            write(options.folder / "university0.nt.gz", data, copies, graded)
            seconds, megabytes = measure(engine, options.folder / "univ-bench.ttl", data)
        base = base or seconds
        print(f"{label:30} {seconds:7.2f} s {seconds / base:6.1f} x {megabytes:6.0f} MB")


if __name__ == "__main__":
    main()
