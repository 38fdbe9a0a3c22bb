"""Whole commands, timed beside `python -c "import spacy"`, on stores of growing size.

    python benchmarks/commands.py [--patients 100000]

The patients are invented by a seeded generator. Each has three letters, ten statements
and one recommendation that no letter closes.
"""

import argparse
import datetime
import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from hedgerow.lexicon.terms.core import read_core

HEDGEROW = [sys.executable, "-m", "hedgerow"]
SAMPLE = Path(__file__).resolve().parents[1] / "corpora/letters/p1/2024-01-10.txt"
FORMS = ["She has {}.", "No {}.", "Probable {}.", "There is no {}.", "Possible {}.", "I doubt {}."]
QUESTIONS = {
    "summary": ["summary", "p77"],
    "outstanding": ["outstanding"],
    "outstanding, every row as CSV": ["outstanding", "--format", "csv"],
    "ask, one patient": ["ask", "does p77 have cancer?"],
    "cohort with not known": ["ask", "possible Cancer and not known excluded Pneumonia"],
    "not known alone": ["ask", "not known excluded Cancer", "--json"],
    "top 10 by a value": [
        "ask",
        "select ?x where likely Infection(?x) and temperature(?x, ?t) order by ?t limit 10",
    ],
    "top 10 by a degree": [
        "ask",
        "top 10 patients with a probable infection and a very high temperature",
    ],
}


def run(command: list[object], times: int = 5) -> tuple[float, float]:
    """The median wall time in seconds, and the peak memory in MB."""
    seconds, peak = [], 0
    for _ in range(times):
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds.append(time.perf_counter() - start)
        if status:
            sys.exit(f"{command} failed.")
        peak = max(peak, usage.ru_maxrss)
    return statistics.median(seconds), peak / 1000


def letters(patients: int) -> Iterator[dict[str, str]]:
    chance = random.Random(0)
    names = [line.names[0].text for line in read_core() if not line.options & {"local", "vague"}]
    for patient in range(patients):
        own = chance.sample(names, 8)
        for number, count in enumerate((4, 3, 3)):
            text = " ".join(chance.choice(FORMS).format(name) for name in chance.sample(own, count))
            day = datetime.date(2024, 1, 1) + datetime.timedelta(
                100 * number + chance.randrange(90)
            )
            text += f" Temperature {chance.gauss(37.4, 0.8):.1f} C."
            text += " Repeat the CT chest in 3 months." * (number == 0)
            yield {
                "id": f"{patient}-{number}",
                "patient": f"p{patient}",
                "date": str(day),
                "text": text,
            }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--patients", type=int, default=100_000)
    most = parser.parse_args().patients
    run([*HEDGEROW, "terms"], 1)
    spacy, _ = run([sys.executable, "-c", "import spacy"])
    read, memory = run([*HEDGEROW, "read", SAMPLE, "--patient", "p1"])
    print(
        f"import spacy: {spacy:.2f} s."
        f" read, one letter: {read:.2f} s ({read / spacy:.2f} times), {memory:.0f} MB"
    )
    with tempfile.TemporaryDirectory() as folder:
        for patients in (most // 10, most):
            source, store = Path(folder, "letters.jsonl"), Path(folder, f"{patients}.db")
            with source.open("w") as file:
                file.writelines(json.dumps(letter) + "\n" for letter in letters(patients))
            built, _ = run([*HEDGEROW, "add", source, "--db", store, "--workers", 2], 1)
            print(
                f"{patients:,} patients, added in {built:.0f} s,"
                f" {store.stat().st_size / 1e6:.0f} MB on disk"
            )
            for name, arguments in QUESTIONS.items():
                seconds, memory = run([*HEDGEROW, *arguments, "--db", store])
                print(
                    f"  {name}: {seconds:.2f} s"
                    f" ({seconds / spacy:.2f} times import spacy), {memory:.0f} MB"
                )


if __name__ == "__main__":
    main()
