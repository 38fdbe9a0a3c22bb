"""fuzzyDL knowledge bases: right answers, CPU time and memory, beside fuzzy-dl-owl2.

    python -m venv peer && peer/bin/pip install fuzzy-dl-owl2 mip
    python benchmarks/fuzzy.py --peer peer/bin/python

The peer uses CBC through `mip`. Each knowledge base is timed twice, to the answer of its first
query: `warm`, from reading the file in a process that has already answered one, and `cold`, as a
whole process. Without `--peer`, only Hedgerow runs.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from statistics import geometric_mean

SUITES = Path(__file__).resolve().parents[2] / "shared" / "suites"
WARM_UP = "(instance a (some R (and A B)) 0.7) (min-instance? a (some R A))"
PEER_SETTINGS = "[DEFAULT]\ndebugPrint = False\nepsilon = 0.001\nmilpProvider = mip\n"
SOLVER_SECONDS = 10


def hedgerow(path):
    from hedgerow.reasoning.formats.fdl import read_fdl

    knowledge = read_fdl(
        [path], timeout=SOLVER_SECONDS * (6 if is_large(path) else 1), explain=False
    )
    answer = knowledge.answer(knowledge.queries[0])
    figures = (answer.low, answer.high, answer.value, answer.holds)
    return (
        float(next(x for x in figures if x is not None)) if answer.status == "ok" else answer.status
    )


def peer(path):
    from fuzzy_dl_owl2.fuzzydl.exception.inconsistent_ontology_exception import (
        InconsistentOntologyException,
    )
    from fuzzy_dl_owl2.fuzzydl.parser import DLParserFast

    try:
        knowledge, queries = DLParserFast.get_kb(str(path))
        knowledge.solve_kb()
        solution = queries[0].solve(knowledge)
    except InconsistentOntologyException:
        return "inconsistent"
    return float(solution.get_solution()) if solution.is_consistent_kb() else "inconsistent"


def is_large(path):
    return path.stat().st_size > 10_000


def work(engine, path):
    """In a child: answer cold and report, then answer warm and report again."""
    solve = {"hedgerow": hedgerow, "peer": peer}[engine]
    with Path("report.jsonl").open("w", buffering=1) as report:
        answer = solve(path)
        cold = time.process_time()
        print(json.dumps({"answer": answer, "cold": cold}), file=report)
        if cold < 5:
            solve(Path("warm-up.fdl"))
            times = []
            for _ in range(1 if is_large(path) else 3):
                # Under a CPU limit, Linux moves the process's clock only at each tick.
                start = time.thread_time()
                solve(path)
                times.append(time.thread_time() - start)
            print(json.dumps({"warm": min(times)}), file=report)


def measure(python, engine, path, limit):
    """A process that passes the limit on CPU time is charged what it spent, which flatters it."""
    folder = path.parent
    (folder / "report.jsonl").write_text("")
    # Both are timed with their modules compiled, as they are once installed.
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "OPENBLAS_NUM_THREADS": "1"}
    environment["PYTHONPYCACHEPREFIX"] = str(folder / "compiled")
    child = subprocess.Popen(
        [python, Path(__file__).resolve(), "--work", engine, path],
        cwd=folder,
        env=environment,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (limit, limit)),
    )
    _, child.returncode, usage = os.wait4(child.pid, 0)
    spent = usage.ru_utime + usage.ru_stime
    stopped = child.returncode != 0 and spent > 0.8 * limit
    found = {"answer": "over the limit" if stopped else "failed", "cold": spent}
    for line in (folder / "report.jsonl").read_text().splitlines():
        found.update(json.loads(line))
    return {"warm": found["cold"], "megabytes": usage.ru_maxrss / 1000, **found}


def verdict(answer, expected):
    if isinstance(answer, float) and isinstance(expected, int | float):
        return "right" if abs(answer - expected) < 1e-3 else "different"
    if answer == expected:
        return "right"
    return "different" if isinstance(answer, float) or answer == "inconsistent" else answer


def cases():
    for line in (SUITES / "fuzzydl.jsonl").read_text(encoding="utf-8").splitlines():
        case = json.loads(line)
        yield case["id"], case["kb"], case["first_answer"]
    for path in sorted((SUITES / "ontologies").glob("*.fdl")):
        yield path.name, path.read_text(encoding="utf-8"), None


def summarise(results, engines):
    for engine in engines:
        tally = Counter(verdict(r[engine]["answer"], e) for e, r in results if e is not None)
        peak = max(runs[engine]["megabytes"] for _, runs in results)
        print(f"{engine}: {dict(tally)}; peak {peak:.0f} MB")
    if "peer" not in engines:
        return
    for title, wanted in (("suite", {False}), ("ontologies", {True}), ("all", {False, True})):
        timed = [
            runs
            for expected, runs in results
            if (expected is None) in wanted and runs["peer"]["answer"] != "failed"
        ]
        ratios = (
            f"{geometric_mean(r['peer'][kind] / r['hedgerow'][kind] for r in timed):.1f}x {kind}"
            for kind in ("warm", "cold")
        )
        print(f"{title} ({len(timed)}), peer's time over Hedgerow's: {', '.join(ratios)}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--peer", help="a Python that has fuzzy-dl-owl2 and mip")
    parser.add_argument("--limit", type=int, default=20, help="CPU seconds for each process")
    parser.add_argument("--work", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.work:
        return work(options.work[0], Path(options.work[1]))
    if not SUITES.is_dir():
        return print("Skipped: needs the third-party suites in ../shared.")
    engines = {"hedgerow": sys.executable}
    if options.peer:
        engines["peer"] = Path(options.peer).absolute()
    results = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "CONFIG.ini").write_text(PEER_SETTINGS)
        (folder / "warm-up.fdl").write_text(WARM_UP)
        for engine, python in engines.items():
            measure(python, engine, folder / "warm-up.fdl", options.limit)
        for title, text, expected in cases():
            (path := folder / "case.fdl").write_text(text, encoding="utf-8")
            runs = {e: measure(python, e, path, options.limit) for e, python in engines.items()}
            results.append((expected, runs))
            if any(verdict(run["answer"], expected) != "right" for run in runs.values()):
                shown = (f"{e} {r['answer']} in {r['warm']:.2f} s" for e, r in runs.items())
                published = "" if expected is None else f"published {expected}; "
                print(f"{title}: {published}{'; '.join(shown)}", flush=True)
    return summarise(results, engines)


if __name__ == "__main__":
    main()
