"""Run the W3C's OWL 2 conformance tests through the reasoner, as `hedgerow reason` would.

python benchmarks/owl_conformance.py ../shared/suites/owl2.jsonl [--rules-only]
"""

import argparse
import json
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from hedgerow.reasoning.reasoner import Reasoner
from hedgerow.reasoning.sources import read_sources


def verdict(case, folder, timeout, rules_only=False):
    """`right` if every check of the case is, `wrong` if any is, else `undecided`."""

    def read(part, premise=None):
        path = folder / f"{part}.rdf"
        path.write_text(case[part], encoding="utf-8")
        return read_sources([path], premise=premise)

    premise = read("premise")
    reasoner = Reasoner(premise.kb, timeout=timeout, tableau=not rules_only)
    checks = [(reasoner.consistent(), case["consistent"])]
    for part, expected in (("entails", True), ("does_not_entail", False)):
        if part in case:
            checks.append((reasoner.entails(read(part, premise).kb), expected))
    decided = [answer.holds == wanted for answer, wanted in checks if answer.status != "undecided"]
    return "wrong" if not all(decided) else "right" if len(decided) == len(checks) else "undecided"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", type=Path)
    parser.add_argument("--rules-only", action="store_true", help="do not use the tableau")
    parser.add_argument("--timeout", type=float, default=10)
    options = parser.parse_args()
    if not options.suite.is_file():
        sys.exit(f"skipped: needs the third-party suite {options.suite}")
    tallies = {"RL": Counter(), "all": Counter()}
    with tempfile.TemporaryDirectory() as folder:
        for case in map(json.loads, options.suite.read_text(encoding="utf-8").splitlines()):
            start = time.process_time()
            result = verdict(case, Path(folder), options.timeout, options.rules_only)
            seconds = time.process_time() - start
            if result != "right" or seconds > 2:
                print(f"{result:9} {seconds:5.1f} s  {case['id']} {' '.join(case['profiles'])}")
            for group in ("all", *{"RL"} & set(case["profiles"])):
                tallies[group][result] += 1
    for group, tally in tallies.items():
        counts = ", ".join(
            f"{tally[result]} {result}" for result in ("right", "undecided", "wrong")
        )
        print(f"{group}: {counts}, of {tally.total()}")
    sys.exit(bool(tallies["all"]["wrong"]))


if __name__ == "__main__":
    main()
