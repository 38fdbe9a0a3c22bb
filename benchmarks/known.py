"""The queries of Mehdi and Rudolph on the wine ontology, with `known` and without, under HermiT.

    python benchmarks/known.py

Each is a whole `hedgerow reason` command, and its cost is the CPU time of Python and Java together.
It needs the `owl` extra, Java and ../shared/suites/ontologies/wine.owl.
"""

import json
import resource
import subprocess
import sys
from pathlib import Path

WINE = Path(__file__).resolve().parents[2] / "shared" / "suites" / "ontologies" / "wine.owl"
SUGAR = "known hasSugar some {Dry} or known hasSugar some {OffDry} or known hasSugar some {Sweet}"
QUERIES = {
    "white wines not known to be French": (
        "known WhiteWine and not (known locatedIn some {FrenchRegion})"
    ),
    "wines whose sugar is not known": f"known Wine and not ({SUGAR})",
    "the same, as an axiom": f"known Wine SubClassOf {SUGAR}",
    "wines known to be made from two grapes": "known Wine and known madeFromGrape min 2",
}


def cpu_seconds():
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def run(query):
    command = [sys.executable, "-m", "hedgerow", "reason", WINE, "--oracle", "hermit", "--json"]
    before = cpu_seconds()
    done = subprocess.run(
        [*command, "--timeout", "1800", "-q", query], capture_output=True, text=True
    )
    if done.returncode or (answer := json.loads(done.stdout))["status"] != "ok":
        sys.exit(f"{query}\n{done.stdout}{done.stderr}")
    if "rows" in answer:
        shown = f"{len(answer['rows'])} row{'s' * (len(answer['rows']) != 1)}"
    else:
        shown = "yes" if answer["holds"] else "no"
    return shown, cpu_seconds() - before


def main():
    if not WINE.exists():
        sys.exit(f"skipped: needs {WINE}")
    print("| Query | With `known` | Without | Ratio |\n| --- | --- | --- | --- |")
    for name, query in QUERIES.items():
        (answer, cost), (plain, base) = run(query), run(query.replace("known ", ""))
        cells = f"{answer}, {cost:.0f} s | {plain}, {base:.0f} s | {cost / base:.1f}"
        print(f"| {name} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
