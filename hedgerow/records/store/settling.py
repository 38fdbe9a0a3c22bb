"""Reason about patients in the workers, which would otherwise wait while one process does it."""

import json
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from hedgerow.records.patient.case import Background, Case
from hedgerow.records.store import state
from hedgerow.records.store.database import Database
from hedgerow.records.store.file import STATE_TABLES
from hedgerow.records.store.workers import Workers

_PATIENTS_A_JOB = 200
_VERSIONS = """SELECT json_array(id, hex(digest), reader) FROM letters
    WHERE patient IN (SELECT value FROM json_each(?)) ORDER BY id"""


@dataclass(frozen=True, slots=True)
class _Reasoned:
    source: list[Any]
    tables: dict[str, list[tuple[Any, ...]]]


def _source(db: Database, patients: list[str]) -> list[Any]:
    """Everything that these patients' rows follow from."""
    return [db.setting("basis"), *db.column(_VERSIONS, json.dumps(patients))]


@lru_cache(maxsize=1)
def _background(path: Path, basis: str | None) -> Background:
    with Database(path) as db:
        return db.background


def _reason(path: Path, patients: list[str]) -> _Reasoned:
    """The patients' rows of the state tables, written to a scratch copy of those tables."""
    with Database(path) as db, db.reading(), closing(sqlite3.connect(":memory:")) as scratch:
        background = _background(path, db.setting("basis"))
        for definition in STATE_TABLES:
            scratch.execute(f"CREATE TABLE {definition}")
        for table in ("standing", "measures"):
            scratch.execute(f"CREATE INDEX {table}_of_patient ON {table} (patient)")
        state.write(scratch, "main.", (Case(p, list(db.letters(p)), background) for p in patients))
        names = [definition.split()[0] for definition in STATE_TABLES]
        tables = {name: scratch.execute(f"SELECT * FROM {name}").fetchall() for name in names}
        return _Reasoned(_source(db, patients), tables)


def _jobs(db: Database) -> Iterator[tuple[list[str], list[str]]]:
    query, last = "SELECT patient FROM pending WHERE patient > ? ORDER BY patient LIMIT ?", ""
    while patients := db.column(query, last, _PATIENTS_A_JOB):
        yield patients, patients
        last = patients[-1]


def settle(db: Database, workers: Workers, progress: Callable[[int], None] | None) -> None:
    """Gives the same store as `Database.settle`, which finishes whatever this leaves."""
    jobs = _jobs(db) if workers.count > 1 and db.setting("basis") else ()
    for patients, reasoned in workers.map(partial(_reason, db.path), jobs):
        with db.writing():
            # Another process may have changed their letters meanwhile.
            if _source(db, patients) != reasoned.source:
                continue
            state.write(db.sql, "main.", (Case(p, [], db.background) for p in patients))
            for name, rows in reasoned.tables.items():
                if rows:
                    marks = ", ".join("?" * len(rows[0]))
                    db.sql.executemany(f"INSERT OR IGNORE INTO {name} VALUES ({marks})", rows)
            db.sql.executemany("DELETE FROM pending WHERE patient = ?", zip(patients))
        if progress:
            progress(len(patients))
    db.settle(progress)
