"""Reason about patients in the workers, which would otherwise wait while one process does it."""

import json
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from hedgerow.records.patient.case import Background
from hedgerow.records.store import index
from hedgerow.records.store.database import Database
from hedgerow.records.store.workers import Workers

_PATIENTS_A_JOB = 200
_VERSIONS = """SELECT json_array(id, hex(digest), reader, time) FROM letters
    WHERE patient IN (SELECT value FROM json_each(?)) ORDER BY id"""


def _source(db: Database, patients: list[str]) -> list[Any]:
    """Everything that these patients' rows follow from."""
    return [db.setting("basis"), *db.column(_VERSIONS, json.dumps(patients))]


@lru_cache(maxsize=1)
def _background(path: Path, basis: str | None) -> Background:
    with Database(path) as db:
        return db.background


def _reason(path: Path, patients: list[str]) -> tuple[list[Any], list[index.PatientRows]]:
    with Database(path) as db, db.reading():
        background = _background(path, db.setting("basis"))
        return _source(db, patients), [db.rows_of(patient, background) for patient in patients]


def _jobs(db: Database) -> Iterator[tuple[list[str], list[str]]]:
    query, last = "SELECT patient FROM pending WHERE patient > ? ORDER BY patient LIMIT ?", ""
    while patients := db.column(query, last, _PATIENTS_A_JOB):
        yield patients, patients
        last = patients[-1]


def settle(db: Database, workers: Workers, progress: Callable[[int], None] | None) -> None:
    """Gives the same store as `Database.settle`, which finishes whatever this leaves."""
    db.renew_index()
    jobs = _jobs(db) if workers.count > 1 else ()
    for patients, (source, rows) in workers.map(partial(_reason, db.path), jobs):
        with db.writing():
            # Another process may have changed their letters meanwhile.
            if _source(db, patients) != source:
                continue
            index.write(db.sql, rows, db.background.hierarchy)
            db.sql.executemany("DELETE FROM pending WHERE patient = ?", zip(patients))
        if progress:
            progress(len(patients))
    db.settle(progress)
