"""One patient with a long record: adding, summarising and adding one more, beside reading.

    python benchmarks/long_records.py [--sizes 50 500 2000]

The letters are the reports of ../shared/letters/mtsamples.jsonl, a day apart. Times are CPU seconds
in one warm process, so that starting Python and loading the terminology do not hide the trend.
"""

import argparse
import datetime
import json
import tempfile
import time
from itertools import cycle, islice
from pathlib import Path

import hedgerow
from hedgerow.nlp.reader import Reader
from hedgerow.records.store.database import Database
from hedgerow.records.store.readings import encode_reading

REPORTS = Path(__file__).resolve().parents[2] / "shared" / "letters" / "mtsamples.jsonl"
START = datetime.date(2015, 1, 1)
QUESTION = "likely Infection"
COLUMNS = (
    "Reports", "Read", "Add", "Add, ms a report", "Summary", "Summary / read", "One more",
    "One more / (summary + one reading)", "First question after an interruption", "The next",
)  # fmt: skip


def letters(count):
    with REPORTS.open(encoding="utf-8") as lines:
        texts = [json.loads(line)["text"] for line in lines]
    return [
        hedgerow.Letter(str(n), text, "p", START + datetime.timedelta(n))
        for n, text in enumerate(islice(cycle(texts), count))
    ]


def seconds(work):
    began = time.process_time()
    work()
    return time.process_time() - began


def in_store(path, work):
    with hedgerow.Store(path) as store:
        return seconds(lambda: work(store))


def measure(size, reader, path):
    *record, more, interrupted = letters(size + 2)
    read = seconds(lambda: [reader.read(letter.text) for letter in record])
    add = in_store(path, lambda store: store.add(record))
    summary = in_store(path, lambda store: store.summary("p"))
    one_more = in_store(path, lambda store: store.add(more))
    with Database(path) as store:
        store.put([(interrupted, encode_reading(reader.read(interrupted.text)))])
    first, later = (in_store(path, lambda store: store.ask(QUESTION)) for _ in range(2))
    figures = (read, add, 1000 * add / size, summary, summary / read, one_more)
    return (*figures, one_more / (summary + read / size), first, later)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[50, 500, 2000])
    sizes, reader = parser.parse_args().sizes, Reader()
    print(f"| {' | '.join(COLUMNS)} |\n{'| ---: ' * len(COLUMNS)}|")
    with tempfile.TemporaryDirectory() as folder:
        measure(5, reader, Path(folder) / "warm.db")
        for size in sizes:
            figures = measure(size, reader, Path(folder) / f"{size}.db")
            print(f"| {size:,} | {' | '.join(f'{one:.2f}' for one in figures)} |", flush=True)


if __name__ == "__main__":
    main()
