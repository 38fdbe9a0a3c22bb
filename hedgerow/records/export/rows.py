"""Findings, measurements and states as flat rows: the same in CSV, Parquet and Spark."""

import datetime
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from hedgerow.reasoning.core.modals import Modal
from hedgerow.records.patient.case import Case
from hedgerow.records.patient.loose_ends import still_loose

Row = tuple[object, ...]


@dataclass(frozen=True, slots=True)
class Table:
    columns: Mapping[str, str]
    """Each column's type, by its name in Spark SQL."""
    rows: Callable[[Case], Iterator[Row]]


def _columns(listing: str) -> dict[str, str]:
    pairs = (column.partition(":") for column in listing.split())
    return {name: kind or "string" for name, _, kind in pairs}


def _interval(modal: Modal | None) -> Row:
    if modal is None:
        return None, None, None, None
    return float(modal.low), float(modal.high), modal.low_open, modal.high_open


def _findings(case: Case) -> Iterator[Row]:
    for letter, reading in case.letters:
        for one in reading.findings:
            yield (
                *(case.patient, letter.id, letter.date, one.concept, one.label, one.site),
                *(one.grade, *_interval(one.modal), one.narrowing, one.experiencer),
                *(one.temporality, one.start, one.end, one.text),
                *(" … ".join(cue.text for cue in one.cues) or None, one.sentence.text),
            )


def _measurements(case: Case) -> Iterator[Row]:
    for letter, reading in case.letters:
        for one in reading.measurements:
            ends = (None if end is None else float(end) for end in (one.low, one.high))
            yield (
                *(case.patient, letter.id, letter.date, one.quantity, *ends),
                *(one.low_open, one.high_open, one.unit, one.span.start, one.span.end),
                *(one.span.text, one.sentence.text),
            )


def _states(case: Case) -> Iterator[Row]:
    for one in sorted(case.conditions(), key=lambda one: (one.relation, one.concept)):
        latest = max(one.evidence, key=lambda said: str(said.date), default=None)
        yield (
            *(case.patient, one.relation, one.concept, one.label, one.status),
            *(*_interval(one.modal), one.since),
            *((latest.letter, latest.sentence.text) if latest else (None, None)),
            "guideline" if one.by_guideline else "letters",
        )


def _outstanding(case: Case) -> Iterator[Row]:
    """All that is open. A row is on the worklist from `listed_from`, so no row depends on today."""
    for one in still_loose(case):
        days = (one.raised, one.due, one.listed_from, one.missed)
        yield (
            *(one.patient, one.kind, one.what, one.concept, one.grade, one.gravity),
            *(day and datetime.date.fromisoformat(day) for day in days),
            *(case.letters[-1][0].date, one.conditional, one.uncertain),
            *(one.letter_id, one.sentence),
        )


_INTERVAL = "low:double high:double low_open:boolean high_open:boolean"
_SOURCE = "patient letter_id date:date"
_PLACE = "start:long end:long mention"

TABLES = {
    "findings": Table(
        _columns(
            f"{_SOURCE} concept label site grade {_INTERVAL} narrowing experiencer temporality "
            f"{_PLACE} cues sentence"
        ),
        _findings,
    ),
    "measurements": Table(
        _columns(f"{_SOURCE} quantity {_INTERVAL} unit {_PLACE} sentence"), _measurements
    ),
    "states": Table(
        _columns(
            f"patient relation concept label status {_INTERVAL} date:date letter_id sentence source"
        ),
        _states,
    ),
    "outstanding": Table(
        _columns(
            "patient kind what concept grade gravity:long raised:date due:date listed_from:date "
            "missed:date last_letter:date conditional:boolean uncertain:boolean letter_id sentence"
        ),
        _outstanding,
    ),
}
