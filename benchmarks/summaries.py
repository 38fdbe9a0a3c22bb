"""Print reports drawn at random, each with its summary, for a reader to judge.

python benchmarks/summaries.py SEED [--reports 20] [--characters 600 3200]

docs/accuracy.md says how the lines are judged.
"""

import argparse
import datetime
import json
import random
import tempfile
from pathlib import Path

from rich.console import Console

from hedgerow import Letter, Store
from hedgerow.api.records import Records
from hedgerow.commands.outlines import print_summary

REPORTS = Path(__file__).resolve().parents[2] / "shared" / "letters" / "mtsamples.jsonl"
WRITTEN = datetime.date(2024, 3, 1)


def items(summary):
    """All of a report's values are one item."""
    rubrics = summary.outline().rubrics()
    return sum(1 if one.title.startswith("Values") else len(one.points) for one in rubrics)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seed", type=int)
    parser.add_argument("--reports", type=int, default=20)
    parser.add_argument("--characters", type=int, nargs=2, default=(600, 3200))
    options = parser.parse_args()
    if not REPORTS.exists():
        print(f"Skipped: {REPORTS} is absent.")
        return
    with REPORTS.open(encoding="utf-8") as lines:
        texts = [json.loads(line)["text"] for line in lines]
    shortest, longest = options.characters
    fitting = [text for text in texts if shortest < len(text) < longest]
    drawn = random.Random(options.seed).sample(fitting, options.reports)
    console, total = Console(width=170, markup=False, highlight=False), 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "drawn.db"
        with Store(path) as store:
            store.add([Letter(f"l{n}", text, f"p{n}", WRITTEN) for n, text in enumerate(drawn)])
        with Records(path) as records:
            for n, text in enumerate(drawn):
                summary = records.summary(f"p{n}", WRITTEN)
                print(f"{'=' * 20}\n{text.partition('Keywords:')[0].strip()}\n{'-' * 20}")
                print_summary(console, summary)
                print(f"Items: {items(summary)}")
                total += items(summary)
    print(f"{'=' * 20}\n{total} items in {len(drawn)} summaries.")


if __name__ == "__main__":
    main()
