"""Medicines and plans of whole reports, and the share of reading time that care takes.

python benchmarks/care.py
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

from hedgerow.nlp import reader as reading

SHARED = Path(__file__).resolve().parents[2] / "shared"


def share_of_time(texts):
    spent = 0.0

    def timed(step):
        def run(*arguments):
            nonlocal spent
            began = time.process_time()
            result = step(*arguments)
            spent += time.process_time() - began
            return result

        return run

    reader = reading.Reader()
    reader._care, reading.with_onsets = timed(reader._care), timed(reading.with_onsets)
    began = time.process_time()
    for text in texts:
        reader.read(text)
    return spent / (time.process_time() - began)


def main():
    if not SHARED.is_dir():
        sys.exit(f"Skipped: this needs {SHARED}.")
    command = [sys.executable, SHARED / "charts.py", "charts", SHARED / "gold/charts-dev.jsonl"]
    environment = os.environ | {"HEDGEROW": str(Path(sys.executable).with_name("hedgerow"))}
    scores = json.loads(subprocess.check_output(command, env=environment))
    for name in ("medicines", "taking", "plans", "days"):
        print(name, scores[name])
    with (SHARED / "letters/mtsamples.jsonl").open(encoding="utf-8") as lines:
        texts = [json.loads(line)["text"] for line in lines]
    print(f"Care and onsets take {share_of_time(texts):.1%} of reading time.")


if __name__ == "__main__":
    main()
