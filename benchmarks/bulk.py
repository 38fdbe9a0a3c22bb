"""`add` at two sizes, with one worker and two, beside `annotate` on the same letters.

    python benchmarks/bulk.py [--sizes 10000 100000] [--words 200] [--spark]

Letters are passages of ../shared/letters/mtsamples.jsonl, five to a patient. The ratio of two
workers to one needs two idle cores; so does Spark's figure, since the CPU time of its Python
workers is not counted. The others are ratios of CPU time.
"""

import argparse
import json
import os
import random
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

REPORTS = Path(__file__).resolve().parents[2] / "shared" / "letters" / "mtsamples.jsonl"
LETTERS_A_PATIENT = 5
HEDGEROW = (sys.executable, "-m", "hedgerow")


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float
    megabytes: float
    """Of the largest single process."""


def run(label, letters, *command, env=None):
    began = time.perf_counter()
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=log, env=env)
        _, status, used = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            sys.exit(f"{label} failed:\n{log.read().decode()[-2000:]}")
    kilobytes = used.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
    cost = Cost(time.perf_counter() - began, used.ru_utime + used.ru_stime, kilobytes / 1000)
    print(
        f"| {label} | {letters:,} | {cost.wall:.1f} | {cost.cpu:.1f} | {cost.megabytes:.0f} |",
        flush=True,
    )
    return cost


def write_letters(path, count, words):
    with REPORTS.open(encoding="utf-8") as lines:
        reports = [re.findall(r"\S+\s*", json.loads(line)["text"]) for line in lines]
    reports = [report for report in reports if len(report) >= words]
    chance = random.Random(0)
    with path.open("w") as file:
        for number in range(count):
            report = chance.choice(reports)
            start = chance.randint(0, len(report) - words)
            letter = {
                "id": str(number),
                "patient": str(chance.randrange(count // LETTERS_A_PATIENT + 1)),
                "date": f"2024-{chance.randint(1, 12):02}-{chance.randint(1, 28):02}",
                "text": "".join(report[start : start + words]),
            }
            print(json.dumps(letter), file=file)
    return path


def add(folder, letters, count, workers=1, label="add"):
    store = folder / f"{count}-{workers}.db"
    command = (*HEDGEROW, "add", letters, "--db", store, "--workers", str(workers))
    return run(f"{label}, workers {workers}", count, *command)


def spark(folder, letters, count):
    import pyspark
    from pyarrow import json as arrow_json
    from pyarrow import parquet

    table, output = folder / f"{count}.parquet", folder / f"{count}-spark"
    parquet.write_table(arrow_json.read_json(letters), table, coerce_timestamps="us")
    home = Path(pyspark.__file__).parent
    script = subprocess.check_output([sys.executable, "-m", "hedgerow.records.spark"], text=True)
    command = (home / "bin" / "spark-submit", "--master", "local[2]", script.strip(), table, output)
    local = {"SPARK_LOCAL_IP": "127.0.0.1", "PYSPARK_PYTHON": sys.executable}
    cost = run(
        "Spark, 2 cores", count, *command, env=os.environ | local | {"SPARK_HOME": str(home)}
    )
    return cost, sum(part.stat().st_size for part in output.rglob("*.parquet"))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs=2, default=[10_000, 100_000])
    parser.add_argument("--words", type=int, default=200, help="words in each letter")
    parser.add_argument("--spark", action="store_true", help="also time the Spark job")
    given = parser.parse_args()
    if not REPORTS.exists():
        print("Skipped: needs the third-party reports in ../shared.")
        return
    few, many = given.sizes
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        one, small, large = (
            write_letters(folder / f"{count}.jsonl", count, given.words) for count in (1, few, many)
        )
        subprocess.run([*HEDGEROW, "annotate", one], stdout=subprocess.DEVNULL, check=True)
        print("| Run | Letters | Wall s | CPU s | Peak MB |\n| --- | --- | --- | --- | --- |")
        annotated = run("annotate", few, *HEDGEROW, "annotate", small, "--format", "jsonl")
        first, second = add(folder, small, few), add(folder, large, many)
        both = add(folder, large, many, workers=2)
        add(folder, large, many, label="add again")
        sparks = [spark(folder, *size) for size in ((small, few), (large, many)) if given.spark]
        stored = (folder / f"{many}-1.db").stat().st_size
    print(f"\nCPU a letter, large run over small: {second.cpu / many / (first.cpu / few):.2f}")
    print(f"Peak memory, large run over small: {second.megabytes / first.megabytes:.2f}")
    print(f"Two workers over one, by the clock: {second.wall / both.wall:.2f}")
    print(f"Speed of add over annotate: {annotated.cpu / first.cpu:.2f}")
    print(f"Store: {stored / many:,.0f} bytes a letter")
    if sparks:
        each = 2 * (sparks[1][0].wall - sparks[0][0].wall) / (many - few)
        print(f"Spark: {1000 * each:.1f} core-ms and {sparks[1][1] / many:,.0f} bytes a letter")


if __name__ == "__main__":
    main()
