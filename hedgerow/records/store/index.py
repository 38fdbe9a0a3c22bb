"""An index of every patient's state, for questions about cohorts. It decides nothing.

Its tables are no part of the store's format: they are made anew whenever their basis changes.
"""

import datetime
import json
import sqlite3
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

from hedgerow.collector import collector_paused
from hedgerow.records.patient.case import Case
from hedgerow.records.patient.episodes import FOREVER
from hedgerow.records.patient.grading import Standing
from hedgerow.records.patient.hierarchy import Hierarchy
from hedgerow.records.patient.loose_ends import LooseEnd, loose_ends
from hedgerow.records.patient.places import WHOLE
from hedgerow.records.store.codecs import modal_text

Row = tuple[Any, ...]

_LOOSE_END = ", ".join(f'"{name}"' for name in LooseEnd._fields[1:])

TABLES = {
    "standing": """concept TEXT NOT NULL, relation TEXT NOT NULL, patient TEXT NOT NULL,
    n INTEGER NOT NULL, standing INTEGER NOT NULL, modal TEXT NOT NULL, uncertain INTEGER NOT NULL,
    since TEXT NOT NULL, until TEXT NOT NULL, dates TEXT, raised TEXT,
    site TEXT, side TEXT, about TEXT""",
    "measures": """quantity TEXT NOT NULL, patient TEXT NOT NULL, n INTEGER NOT NULL,
    since TEXT NOT NULL, until TEXT NOT NULL, low REAL, high REAL,
    low_open INTEGER NOT NULL, high_open INTEGER NOT NULL, taken TEXT NOT NULL""",
    "degrees": """relation TEXT NOT NULL, concept TEXT NOT NULL, patient TEXT NOT NULL,
    since TEXT NOT NULL, until TEXT NOT NULL, low REAL, high REAL, belief REAL, disbelief REAL""",
    "plans": """concept TEXT NOT NULL, patient TEXT NOT NULL, n INTEGER NOT NULL,
    kind TEXT NOT NULL, site TEXT, side TEXT, conditional INTEGER NOT NULL, since TEXT NOT NULL,
    until TEXT NOT NULL, due TEXT, deadline TEXT, outcome TEXT NOT NULL,
    gravity INTEGER NOT NULL""",
    "loose_ends": f"patient TEXT NOT NULL, n INTEGER NOT NULL, {_LOOSE_END}, rank TEXT NOT NULL",
    "checkpoints": """patient TEXT NOT NULL, letters INTEGER NOT NULL, seal BLOB NOT NULL,
    state BLOB NOT NULL""",
    "patients": "id TEXT NOT NULL, first TEXT NOT NULL",
    "kinds": "ancestor TEXT NOT NULL, concept TEXT NOT NULL",
    "concepts": "id TEXT NOT NULL, label TEXT NOT NULL",
}
"""`dates` lists the days on which letters spoke of an episode, unless that is only `since`."""
_KEYS = {
    "standing": ("concept", "relation", "patient", "n"),
    "measures": ("quantity", "patient", "n"),
    "degrees": ("relation", "concept", "patient", "since"),
    "plans": ("concept", "patient", "n"),
    "loose_ends": ("patient", "n"),
    "checkpoints": ("patient",),
    "patients": ("id",),
    "kinds": ("ancestor", "concept"),
    "concepts": ("id",),
}
"""Each table's first columns."""
_OWNERS = dict.fromkeys(
    ("standing", "measures", "degrees", "plans", "loose_ends", "checkpoints"), "patient"
) | {"patients": "id"}
_INDEXES = (
    ("standing", "of_patient", "(patient)"),
    ("standing", "open", f"(patient, until) WHERE standing = {Standing.OPEN}"),
    ("measures", "of_patient", "(patient)"),
    ("measures", "by_value", "(quantity, low, high, since, until)"),
    ("degrees", "of_patient", "(patient)"),
    ("plans", "of_patient", "(patient)"),
    ("plans", "by_due", "(until, due)"),
)
LAYOUT = zlib.crc32(repr((TABLES, _KEYS, _INDEXES)).encode())
"""Changes with the tables, so that a store with other ones makes them anew."""


@dataclass(frozen=True, slots=True)
class PatientRows:
    patient: str
    tables: dict[str, list[Row]]
    labels: dict[str, str]


_iso = lru_cache(maxsize=50_000)(datetime.date.isoformat)


def _standing(case: Case) -> Iterator[Row]:
    counts: dict[object, int] = {}
    for one in case.episodes:
        # Numbered within their concept, so that a new letter leaves the older rows as they are.
        n = counts[one.key] = counts.get(one.key, -1) + 1
        dates = one.dates
        yield (
            one.concepts[0], one.relation, case.patient, n, int(one.standing),
            modal_text(one.modal), int(one.uncertain), _iso(one.since), _iso(one.until),
            None if dates == [one.since] else json.dumps(list(map(_iso, dates))),
            str(one.raised) if one.standing == Standing.OPEN else None,
            *one.place,
        )  # fmt: skip


def _measures(case: Case) -> Iterator[Row]:
    for quantity, series in case.series.items():
        present = [n for n, one in enumerate(series) if one.present]
        replaced = {n: series[following].letter.date for n, following in pairwise(present)}
        for n, (letter, value, taken, is_present) in enumerate(series):
            until = replaced.get(n, FOREVER) if is_present else letter.date
            yield (
                *(quantity, case.patient, n, str(letter.date), str(until)),
                *(None if end is None else float(end) for end in (value.low, value.high)),
                *(int(value.low_open), int(value.high_open), taken),
            )


def _degrees(case: Case) -> Iterator[Row]:
    for since, until, one in case.derivations():
        if (one.degree or one.pair) and one.place == WHOLE:
            ends = (one.degree.low, one.degree.high) if one.degree else (None, None)
            pair = (one.pair.belief, one.pair.disbelief) if one.pair else (None, None)
            numbers = (None if n is None else float(n) for n in (*ends, *pair))
            yield one.relation, one.concept, case.patient, str(since), str(until), *numbers


def _plans(case: Case) -> Iterator[Row]:
    for n, one in enumerate(case.recommendations):
        plan = one.plan
        yield (
            *(plan.concept, case.patient, n, plan.kind, plan.site, plan.side),
            *(int(plan.conditional), str(one.raised), str(one.closed or FOREVER)),
            *(
                one.due and str(one.due),
                one.deadline and str(one.deadline),
                one.outcome,
                one.gravity,
            ),
        )


def rows_of(case: Case, checkpoint: Row | None = None) -> PatientRows:
    """A patient with no letters has no rows."""
    tables = {
        "standing": list(_standing(case)),
        "plans": list(_plans(case)),
        "loose_ends": [
            (end.patient, n, *end[1:], end.rank) for n, end in enumerate(loose_ends(case))
        ],
        "measures": list(_measures(case)),
        "degrees": list(_degrees(case)),
        "checkpoints": [checkpoint] if checkpoint else [],
        "patients": [(case.patient, str(letter.date)) for letter, _ in case.letters[:1]],
    }
    concepts = dict.fromkeys(row[0] for row in (*tables["standing"], *tables["plans"]))
    return PatientRows(case.patient, tables, {one: case.label(one) for one in concepts})


def create(sql: sqlite3.Connection, schema: str = "main", prefix: str = "") -> None:
    """Make the tables, empty, in place of any that are there."""
    for table, columns in TABLES.items():
        name = f"{schema}.{prefix}{table}"
        sql.execute(f"DROP TABLE IF EXISTS {name}")
        key = ", ".join(_KEYS[table])
        sql.execute(f"CREATE TABLE {name} ({columns}, PRIMARY KEY ({key})) WITHOUT ROWID")
    for table, name, rest in _INDEXES:
        sql.execute(f"CREATE INDEX {schema}.{prefix}{table}_{name} ON {prefix}{table} {rest}")


def _replace(sql: sqlite3.Connection, prefix: str, table: str, rows: PatientRows) -> None:
    """Write only the rows that differ, which after one more letter are few."""
    name, key, wanted = prefix + table, _KEYS[table], rows.tables[table]
    stored = set(sql.execute(f"SELECT * FROM {name} WHERE {_OWNERS[table]} = ?", (rows.patient,)))
    if gone := stored.difference(wanted):
        where = " AND ".join(f"{column} = ?" for column in key)
        sql.executemany(f"DELETE FROM {name} WHERE {where}", (row[: len(key)] for row in gone))
    if fresh := [row for row in wanted if row not in stored]:
        marks = ", ".join("?" * len(fresh[0]))
        sql.executemany(f"INSERT OR REPLACE INTO {name} VALUES ({marks})", fresh)


def write(
    sql: sqlite3.Connection,
    patients: Iterable[PatientRows],
    hierarchy: Hierarchy,
    prefix: str = "main.",
) -> None:
    labels: dict[str, str] = {}
    for rows in patients:
        with collector_paused():
            for table in _OWNERS:
                _replace(sql, prefix, table, rows)
        for concept, label in rows.labels.items():
            labels.setdefault(concept, label)
    for concept, label in labels.items():
        if sql.execute(
            f"INSERT OR IGNORE INTO {prefix}concepts VALUES (?, ?)", (concept, label)
        ).rowcount:
            kinds = [(above, concept) for above in hierarchy.ancestors(concept)]
            sql.executemany(f"INSERT INTO {prefix}kinds VALUES (?, ?)", kinds)


def drop_unused(sql: sqlite3.Connection) -> None:
    """A local concept's name comes from a letter, so it goes when the last such letter does."""
    unused = " AND ".join(
        f"NOT EXISTS (SELECT 1 FROM main.{table} s WHERE s.concept = concepts.id)"
        for table in ("standing", "plans")
    )
    sql.execute(f"DELETE FROM main.concepts WHERE {unused}")
    sql.execute("DELETE FROM main.kinds WHERE concept NOT IN (SELECT id FROM main.concepts)")


def remove_overlay(sql: sqlite3.Connection) -> None:
    for table in TABLES:
        sql.execute(f"DROP VIEW IF EXISTS temp.{table}")
        sql.execute(f"DROP TABLE IF EXISTS temp.fresh_{table}")


def overlay(
    sql: sqlite3.Connection,
    patients: Iterable[PatientRows],
    hierarchy: Hierarchy,
    *,
    keep_stored: bool,
) -> None:
    """Shadow the stored tables with temporary views that take in these patients' fresh rows."""
    create(sql, "temp", "fresh_")
    write(sql, patients, hierarchy, "temp.fresh_")
    for table in TABLES:
        rest = "UNION"
        if owner := _OWNERS.get(table):
            rest = f"WHERE {owner} NOT IN (SELECT patient FROM main.pending) UNION ALL"
        kept = f"SELECT * FROM main.{table} {rest}" if keep_stored else ""
        sql.execute(f"CREATE TEMP VIEW {table} AS {kept} SELECT * FROM temp.fresh_{table}")
