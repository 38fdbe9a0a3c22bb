"""Whose a document is, and of what day: from the options, its heading, its folder or its name."""

import datetime
import hashlib
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from hedgerow.errors import HedgerowError
from hedgerow.letters import dates
from hedgerow.letters.entries import DateOrder, OnWarning, ReadOptions
from hedgerow.letters.letter import Letter

_HEADING_CHARACTERS = 2500
_NUMBER = r"(?:id|identifier|no\.?|number|#)"
_FIELD = r"(?:^|(?<=[\t|,;(])|(?<=  )) ?"
_FIELD_END = r"(?= ?(?:$|[\t|,;(])|  )"
_COLON = r"[ \t]*[:#=|\t][ \t:]*"
_IDENTIFIER = r"(\d{3}[ -]\d{3}[ -]\d{4}(?!\d)|(?=[\w/.-]{0,30}\d)\w(?:[\w/.-]{0,38}\w)?)"
_PATIENT_FIELDS = [
    re.compile(pattern, re.IGNORECASE | re.MULTILINE)
    for pattern in (
        rf"{_FIELD}(?:patient|subject)[ _]?{_NUMBER}{_COLON}{_IDENTIFIER}",
        rf"{_FIELD}(?:mrn|(?:hospital|unit|medical record) {_NUMBER})[ \t:#|]+{_IDENTIFIER}",
        rf"{_FIELD}(?:nhs|chi) {_NUMBER}[ \t:|]+{_IDENTIFIER}",
        rf"{_FIELD}patient{_COLON}(?!\d+-?y){_IDENTIFIER}{_FIELD_END}",
    )
]
_NAME = r"[^\W\d_a-z][\w'’.-]{0,30}"
_PATIENT_NAME = re.compile(
    rf"^ ?(?i:patient(?: name| id)?){_COLON}({_NAME}(?:,? {_NAME}){{0,3}}|[a-z]+){_FIELD_END}",
    re.MULTILINE,
)
_NOT_NAMES = re.compile(r"(?i)(?:unknown|anonymous|redacted|none|n/?a|x+|(?:fe)?male|name)\b")
_EVENT = r"letter|report|clinic|visit|service|consultation|exam(?:ination)?|study|discharge|note"
_DATE_FIELDS = [
    re.compile(rf"{_FIELD}(?:{labels}){_COLON}(?=(.*))", re.IGNORECASE | re.MULTILINE)
    for labels in (
        rf"dated?|date of (?:{_EVENT})|(?:{_EVENT}) date|date seen|seen on",
        r"(?:date )?(?:dictated|typed|reported|signed)(?: on)?",
    )
]
_DATE_IN_NAME = re.compile(r"(?<!\d)((?:19|20)\d\d)([-_.]?)(\d\d)\2(\d\d)(?!\d)")
_NUMBERED_FOLDER = re.compile(
    r"(?!tmp|run|set|day|dir|out|box|lot|job|v\d)(?:[a-z]{0,3}|patient|subject)[-_ ]?\d[\d -]*",
    re.IGNORECASE,
)
_PLAIN_FOLDER = re.compile(
    r"(?:19|20)\d\d(?:[-_.]?\d\d){0,2}|\d\d?|(?:letters?|notes?|reports?|doc(?:ument)?s|scans|inbox"
    r"|archive|old|new|misc|data|te?xt|pdfs?|docx|export|extract|batch|part|ward|clinic|te?mp"
    r"|\w+(?:ology|iatry|iatrics)|surgery|medicine)[-_ \d]*",
    re.IGNORECASE,
)


@dataclass(frozen=True, slots=True)
class Source:
    """A file to read. Standard input is the path `-`."""

    path: Path
    root: Path | None = None
    """The folder that was named, where the file was found by searching it."""

    @property
    def is_stdin(self) -> bool:
        return self.root is None and str(self.path) == "-"

    def __str__(self) -> str:
        return "standard input" if self.is_stdin else str(self.path)


def file_document(text: str, source: Source, options: ReadOptions, warn: OnWarning) -> Letter:
    heading = "\n".join(text[:_HEADING_CHARACTERS].replace("\xa0", " ").splitlines())
    folder = None if source.is_stdin else _patient_folder(source)
    patient = options.patient or _patient(heading, folder, source, warn)
    if options.patient and (numbers := _numbers(heading)) and options.patient not in numbers:
        warn(f"{source}: its heading has another patient id than --patient, which is used.")
    try:
        date = options.date or _date(heading, source, options.date_order)
    except dates.DateError as error:
        if options.for_store:
            raise HedgerowError(f"{source}: {error}") from None
        date = None
    if options.for_store and not patient:
        raise HedgerowError(
            f"{source}: it names no patient. Give --patient, head it 'Patient ID: ...', "
            "or add a folder that holds one folder for each patient."
        )
    if options.for_store and not date:
        raise HedgerowError(
            f"{source}: it has no date. Give --date, head it 'Date: ...', "
            "or put YYYY-MM-DD in its name."
        )
    if source.is_stdin:
        name = digest(text) if patient else "stdin"
    elif folder and folder.name == patient:
        name = _whole(source.path).relative_to(folder).as_posix()
    else:
        name = source.path.name
    return Letter(made_id(patient, date, name), text, patient, date)


def digest(text: str) -> str:
    return hashlib.sha256(text.encode("utf-8", "replace")).hexdigest()[:12]


def made_id(patient: str | None, date: datetime.date | None, name: str) -> str:
    """An id that no working directory changes, and that no other patient or day shares."""
    day = date.isoformat() if date and patient and date.isoformat() not in name else None
    # A file's name need not be valid Unicode, and an id must be.
    return "/".join(filter(None, (patient, day, name))).encode("utf-8", "replace").decode()


def _whole(path: Path) -> Path:
    return path.parent.resolve() / path.name


def _is_numbered(name: str) -> bool:
    return bool(_NUMBERED_FOLDER.fullmatch(name)) and not _PLAIN_FOLDER.fullmatch(name)


def _patient_folder(source: Source) -> Path | None:
    """The one folder that can be a patient's. Only a numbered one counts outside the search."""
    depth = len(source.path.relative_to(source.root).parts) - 1 if source.root else 0
    parents = list(_whole(source.path).parents)
    numbered = [folder for folder in parents[: depth + 1] if _is_numbered(folder.name)]
    named = [folder for folder in parents[:depth] if not _PLAIN_FOLDER.fullmatch(folder.name)]
    candidates = numbered or named
    return candidates[0] if len(candidates) == 1 else None


def _numbers(heading: str) -> list[str]:
    """The patient ids in a heading. An NHS number is the same with spaces and without."""
    numbers = [found[1] for field in _PATIENT_FIELDS if (found := field.search(heading))]
    return [re.sub(r"^(\d{3})[ -](\d{3})[ -](\d{4})$", r"\1\2\3", n) for n in numbers]


def _patient(heading: str, folder: Path | None, source: Source, warn: OnWarning) -> str | None:
    numbers = _numbers(heading)
    if folder and _is_numbered(folder.name):
        shape = re.sub(r"\d", "0", folder.name)
        if folder.name not in numbers and any(re.sub(r"\d", "0", n) == shape for n in numbers):
            raise HedgerowError(
                f"{source}: its heading and its folder name different patients. "
                "Move it, or give --patient."
            )
    elif numbers:
        return numbers[0]
    elif (name := _PATIENT_NAME.search(heading)) and not _NOT_NAMES.match(name[1]):
        warn("a heading gives a name but no number, so patients of the same name become one.")
        return name[1].strip(" ,.")
    if folder and folder.name not in numbers:
        warn("patients are taken from the names of their letters' folders.")
    return folder.name if folder else None


def _date(heading: str, source: Source, order: DateOrder | None) -> datetime.date | None:
    named = None if source.is_stdin else _date_in(source.path.name)
    order = order or _order_in(heading)
    try:
        for field in _DATE_FIELDS:
            for found in field.finditer(heading):
                if date := dates.leading_date(found[1], order):
                    return date
        if named is None:
            lines = [line.strip() for line in heading.splitlines() if line.strip()][:20]
            for before, line in zip(["", *lines], lines, strict=False):
                # A date under a label belongs to that label, which may be "Date of birth".
                labelled = re.search(r"(?i):$|birth|\bd\.?o\.?b|\bborn|^re\b|^patient", before)
                mine = not labelled or re.fullmatch(r"(?i)date:?", before)
                if mine and not line.isdigit() and dates.is_date(line):
                    return dates.parse_date(line, order)
    except dates.AmbiguousDateError:
        if named is None:
            raise
    return named or (None if source.is_stdin else _date_in(_whole(source.path).parent.name))


def _order_in(heading: str) -> DateOrder | None:
    written = re.findall(r"(?<![\d/.-])\d\d?[/.-]\d\d?[/.-](?:19|20)\d\d(?!\d)", heading)
    shown = {dates.order_shown(date) for date in written} - {None}
    return shown.pop() if len(shown) == 1 else None


def _date_in(name: str) -> datetime.date | None:
    for found in _DATE_IN_NAME.finditer(name):
        with suppress(ValueError):
            return datetime.date(int(found[1]), int(found[3]), int(found[4]))
    return None
