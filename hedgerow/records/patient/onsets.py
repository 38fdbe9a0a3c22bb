"""When something began, as a calendar date that is no more exact than the letter."""

import calendar
import datetime
from typing import NamedTuple

from hedgerow.nlp.onsets import resolve_when
from hedgerow.records.patient.statements import PatientStatement


class Onset(NamedTuple):
    date: str
    """ISO 8601: 2020, 2020-01 or 2020-01-31."""
    said: PatientStatement

    def __str__(self) -> str:
        return self.date


def onset_of(said: PatientStatement) -> Onset | None:
    when = said.finding.onset if said.finding else None
    date = resolve_when(when, said.date) if when else None
    return Onset(date, said) if date else None


def last_day_of(period: str) -> datetime.date | None:
    """Of `2020`, `2020-01` or `2020-01-15`. None if there is no such day."""
    try:
        year, month, day = (*map(int, period.split("-")), 0, 0)[:3]
        return datetime.date(year, month or 12, day or calendar.monthrange(year, month or 12)[1])
    except ValueError:
        return None


def is_before(said: PatientStatement, day: datetime.date) -> bool:
    """Whether the text dates it to before this day."""
    onset = onset_of(said)
    return bool(onset and onset.date < day.isoformat()[: len(onset.date)])


def earliest_onset(said: PatientStatement) -> datetime.date | None:
    onset = onset_of(said)
    try:
        return datetime.date.fromisoformat(f"{onset.date}-01-01"[:10]) if onset else None
    except ValueError:
        return None
