"""Write a store of today's format, for later releases to open. Never run it on a released format.

python tests/records/formats/make.py
"""

import datetime
import sqlite3
from contextlib import closing
from pathlib import Path

import hedgerow
from hedgerow.records.store.file import FORMAT

HERE = Path(__file__).resolve().parent
LETTERS = HERE.parents[2] / "corpora" / "letters"


def make(path):
    path.unlink(missing_ok=True)
    with hedgerow.Store(path) as store:
        store.add(
            hedgerow.Letter(
                f"{file.parent.name}/{file.name}",
                file.read_text("utf-8"),
                file.parent.name,
                datetime.date.fromisoformat(file.stem),
                datetime.time(9, 30),
            )
            for patient in ("p1", "p4")
            for file in sorted((LETTERS / patient).glob("*.txt"))
        )
    with closing(sqlite3.connect(path)) as sql:
        sql.execute("VACUUM")


if __name__ == "__main__":
    make(HERE / f"format-{FORMAT}.db")
