"""What every reader shares: its options, and a letter whose details are not yet checked."""

import datetime
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from hedgerow.errors import HedgerowError
from hedgerow.letters.identity import Number
from hedgerow.letters.letter import Letter
from hedgerow.letters.revisions import Reason, Withdrawal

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
    keep_superseded: bool = False
    """Keep letters that a later one has superseded or replaced."""
    refile: bool = False
    """Move letters that an earlier release stored under another patient id than is now read."""


@dataclass(frozen=True, slots=True)
class InputFile:
    """A file to read. Standard input is the path `-`."""

    path: Path
    root: Path | None = None
    """The folder that was named, where the file was found by searching it."""

    @property
    def is_stdin(self) -> bool:
        return self.root is None and str(self.path) == "-"

    @property
    def whole(self) -> Path:
        return self.path.parent.resolve() / self.path.name

    @property
    def depth(self) -> int:
        """How many folders lie between the one that was named and the file."""
        return len(self.path.relative_to(self.root).parts) - 1 if self.root else 0

    def __str__(self) -> str:
        return "standard input" if self.is_stdin else str(self.path)


@dataclass(frozen=True, slots=True)
class Filing:
    """Where the first release put a letter."""

    id: str
    patient: str
    day: datetime.date | None = None
    converted: bool = False
    """The id was made from a document's text, which may now come out differently."""


Formerly = Callable[[ReadOptions], Filing | None]


@dataclass(frozen=True, slots=True)
class LetterRow:
    """One row of a file that holds many letters, with its values as they were written."""

    place: str
    text: object
    id: object = None
    patients: tuple[tuple[str, object, str], ...] = ()
    """Each thing that names the patient, the most trusted first: its issuer, itself, its source."""
    date: object = None
    reading: object = None
    seal: object = None
    born: object = None
    time: object = None
    date_from: str = ""
    part: object = None
    """Its place in a note that runs over several rows. None if the file numbers no parts."""
    withdrawn: Reason | None = None
    replaces: tuple[str, ...] = ()
    revision: str = ""
    formerly: tuple[Formerly, ...] = ()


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
    numbers: tuple[Number, ...] = ()
    """All that name its patient. The first is the letter's `patient`."""
    patient_from: str = ""
    date_from: str = ""
    revision: str = ""
    formerly: tuple[Callable[[], Filing | None], ...] = ()


Found = Arrival | Withdrawal | HedgerowError
Entries = Callable[[], Iterator[LetterRow | HedgerowError]]
"""Starts reading a file's rows. A bad row is yielded as its error, so that the rest are read."""
