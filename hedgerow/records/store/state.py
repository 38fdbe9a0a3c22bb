"""The tables that cohort questions read: every bound that stood for a patient, and when."""

import datetime
import sqlite3
from collections.abc import Iterable, Iterator
from enum import IntEnum
from functools import lru_cache
from itertools import pairwise

from hedgerow.reasoning.core.modals import UNKNOWN, Modal
from hedgerow.records.patient.case import Case
from hedgerow.records.patient.history import Spell
from hedgerow.records.patient.statements import Statement
from hedgerow.records.store.file import STATE_TABLES

FOREVER = "9999-99-99"
UNIT = 2_000_000_000
_TABLES = ("standing", "measures", "kinds", "concepts", "patients")

Row = tuple[str, str, Modal, str, str, int, str]
"""Concept, relation, modal, since, until, kind, and when the question was first raised."""


class Kind(IntEnum):
    CLAIM = 0
    DISPUTED = 1
    RESOLVED = 2
    NARROWED = 3


@lru_cache(maxsize=1024)
def ends(modal: Modal) -> tuple[int, int]:
    """An interval as two integers that compare as its ends do. An open end is an odd number."""
    low, high = (2 * round(end * (UNIT // 2)) for end in (modal.low, modal.high))
    return low + modal.low_open, high - modal.high_open


def _until(by: Statement | None) -> str:
    return str(by.date) if by else FOREVER


def _stated(case: Case) -> Iterator[Row]:
    history, scale = case.history, case.background.scale
    opened: dict[Statement, str] = {}
    for spell in history.spells:
        one = spell.statement
        raised = opened.get(one, str(one.date))
        if spell.ended_by and one.modal.low and not one.modal <= scale["confirmed"]:
            opened[spell.ended_by] = min(raised, opened.get(spell.ended_by, raised))
        if len(one.concepts) == 1 and not spell.disputed:
            yield (
                one.concepts[0],
                one.relation,
                one.modal,
                str(one.date),
                _until(spell.ended_by),
                Kind.CLAIM,
                raised,
            )
    marks = [
        *((side, Kind.DISPUTED, c.ended_by) for c in history.conflicts for side in c.sides),
        *((one, Kind.RESOLVED, None) for one in history.resolutions),
        *((one, Kind.NARROWED, None) for one in history.narrowed),
    ]
    for one, kind, by in marks:
        if len(one.concepts) == 1:
            yield (
                one.concepts[0],
                one.relation,
                one.modal,
                str(one.date),
                _until(by),
                kind,
                str(one.date),
            )


def stood_on(spells: list[Spell], day: datetime.date) -> list[Statement]:
    return [
        spell.statement
        for spell in spells
        if not spell.disputed and str(spell.statement.date) <= str(day) < _until(spell.ended_by)
    ]


def _derived(case: Case) -> Iterator[Row]:
    spells = case.history.spells
    either = [spell for spell in spells if len(spell.statement.concepts) > 1 and not spell.disputed]
    if not either and not case.background.has_rules:
        return
    days = sorted({letter.date for letter, _ in case.letters if letter.date})
    raised: dict[tuple[str, str], str] = {}
    for day, until in pairwise([*days, FOREVER]):
        assert isinstance(day, datetime.date)
        derived = case.derive(stood_on(spells, day), day)
        raised = {
            (d.relation, d.concept): raised.get((d.relation, d.concept), str(day)) for d in derived
        }
        for one in derived:
            modal, kind = (
                (UNKNOWN, Kind.DISPUTED) if one.modal.is_empty else (one.modal, Kind.CLAIM)
            )
            yield (
                one.concept,
                one.relation,
                modal,
                str(day),
                str(until),
                kind,
                raised[one.relation, one.concept],
            )
    # A disjunction that its own letter overturns still counts for `ever`.
    for spell in either:
        date = str(spell.statement.date)
        if date == _until(spell.ended_by):
            for one in case.derive([spell.statement], spell.statement.date):
                yield one.concept, one.relation, one.modal, date, date, Kind.CLAIM, date


def _measures(case: Case) -> Iterator[tuple[object, ...]]:
    values = {
        (m.quantity, str(letter.date)): m
        for letter, reading in case.letters
        for m in reading.measurements
    }
    for (quantity, since), (following, until) in pairwise([*sorted(values), ("", "")]):
        value = values[quantity, since]
        low, high = (None if end is None else float(end) for end in (value.low, value.high))
        until = until if following == quantity else FOREVER
        yield quantity, case.patient, since, until, low, high, value.low_open, value.high_open


def write(sql: sqlite3.Connection, prefix: str, cases: Iterable[Case]) -> None:
    """Replace these patients' rows, in the tables whose names start with `prefix`."""
    seen: set[str] = set()
    for case in cases:
        for table, column in (("standing", "patient"), ("measures", "patient"), ("patients", "id")):
            sql.execute(f"DELETE FROM {prefix}{table} WHERE {column} = ?", (case.patient,))
        if not case.letters:
            continue
        rows = list(dict.fromkeys((*_stated(case), *_derived(case))))
        sql.execute(
            f"INSERT INTO {prefix}patients VALUES (?, ?)",
            (case.patient, str(case.letters[0][0].date)),
        )
        sql.executemany(
            f"INSERT INTO {prefix}standing VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            [
                (row[0], row[1], case.patient, n, *ends(row[2]), *row[3:])
                for n, row in enumerate(rows)
            ],
        )
        sql.executemany(
            f"INSERT INTO {prefix}measures VALUES (?, ?, ?, ?, ?, ?, ?, ?)", _measures(case)
        )
        for concept in {row[0] for row in rows} - seen:
            seen.add(concept)
            added = sql.execute(
                f"INSERT OR IGNORE INTO {prefix}concepts VALUES (?, ?)",
                (concept, case.label(concept)),
            )
            if added.rowcount:
                above = case.background.terminology.ancestors(concept)
                sql.executemany(
                    f"INSERT INTO {prefix}kinds VALUES (?, ?)", [(one, concept) for one in above]
                )


def clear(sql: sqlite3.Connection) -> None:
    for table in _TABLES:
        sql.execute(f"DELETE FROM main.{table}")


def drop_unused(sql: sqlite3.Connection) -> None:
    """A local concept's name comes from a letter, so it goes when the last such letter does."""
    unused = "NOT EXISTS (SELECT 1 FROM main.standing s WHERE s.concept = concepts.id)"
    sql.execute(f"DELETE FROM main.concepts WHERE {unused}")
    sql.execute("DELETE FROM main.kinds WHERE concept NOT IN (SELECT id FROM main.concepts)")


def overlay(sql: sqlite3.Connection, cases: Iterable[Case] | None, *, keep_stored: bool) -> None:
    """Shadow the stored tables with temporary views that take in these patients' fresh rows."""
    for table in _TABLES:
        sql.execute(f"DROP VIEW IF EXISTS temp.{table}")
        sql.execute(f"DROP TABLE IF EXISTS temp.fresh_{table}")
    if cases is None:
        return
    for definition in STATE_TABLES:
        sql.execute(f"CREATE TEMP TABLE fresh_{definition}")
    for table in ("standing", "measures"):
        sql.execute(f"CREATE INDEX temp.fresh_{table}_of_patient ON fresh_{table} (patient)")
    write(sql, "temp.fresh_", cases)
    settled = "NOT IN (SELECT patient FROM main.pending) UNION ALL"
    stored = {
        "standing": f"WHERE patient {settled}",
        "measures": f"WHERE patient {settled}",
        "patients": f"WHERE id {settled}",
        "kinds": "UNION",
        "concepts": "UNION",
    }
    for table, rest in stored.items():
        kept = f"SELECT * FROM main.{table} {rest}" if keep_stored else ""
        sql.execute(f"CREATE TEMP VIEW {table} AS {kept} SELECT * FROM temp.fresh_{table}")
