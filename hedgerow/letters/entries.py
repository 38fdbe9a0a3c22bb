"""What every reader shares: its options, and a letter whose details are not yet checked."""

import datetime
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

from hedgerow.errors import HedgerowError
from hedgerow.letters.letter import Letter

DateOrder = Literal["dmy", "mdy"]
OnError = Callable[[HedgerowError], None]
OnWarning = Callable[[str], None]


@dataclass(frozen=True, slots=True)
class ReadOptions:
    patient: str | None = None
    """The patient of every document, and of every row that names none."""
    date: datetime.date | None = None
    date_order: DateOrder | None = None
    id_column: str | None = None
    patient_column: str | None = None
    date_column: str | None = None
    text_column: str | None = None
    for_store: bool = False
    """A letter that lacks a patient or a date is an error."""


@dataclass(frozen=True, slots=True)
class Entry:
    """One row of a file that holds many letters, with its values as they were written."""

    place: str
    text: object
    id: object = None
    patient: object = None
    date: object = None
    reading: object = None
    seal: object = None


@dataclass(frozen=True, slots=True)
class Arrival:
    """A checked letter, and where it was found."""

    letter: Letter
    place: str
    reading: object = None
    """What an earlier run found in it, still encoded and unchecked."""
    seal: object = None
    size: int = 0
    """The bytes of its file that were read since the letter before, for showing progress."""


Entries = Callable[[], Iterator[Entry | HedgerowError]]
"""Starts reading a file's rows. A bad row is yielded as its error, so that the rest are read."""
