"""A letter, whatever format it came in."""

import datetime
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Letter:
    """Reading needs only the text. The store needs the patient and the date too."""

    id: str
    text: str
    patient: str | None = None
    date: datetime.date | None = None
    time: datetime.time | None = None
    """The time of day on the writer's clock, which orders a day's letters."""
