"""Dates in their usual spellings. A date that could be two days is refused, not guessed."""

import datetime
import re

from hedgerow.errors import HedgerowError
from hedgerow.letters.entries import DateOrder

# Not calendar.month_name, which follows the locale.
_MONTHS = ("january", "february", "march", "april", "may", "june", "july", "august",
           "september", "october", "november", "december")  # fmt: skip
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+(?:the\s+)?)?"
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"
_NAME = r"(?P<name>[a-z]{3,9})\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_SPELLINGS = [
    re.compile(rf"{_WEEKDAY}{pattern}(?!\d|[/.-]\d{{1,2}}[/.-])", re.IGNORECASE | re.ASCII)
    for pattern in (
        r"(?P<year>\d{4})(?P<gap>[-/._ ]?)(?P<month>\d\d)(?P=gap)(?P<day>\d\d)(?:\d{4}|\d{6})?",
        r"(?P<year>\d{4})[-/.](?P<month>\d{1,2})[-/.](?P<day>\d{1,2})",
        rf"(?P<first>\d{{1,2}}) ?[-/.] ?(?P<second>\d{{1,2}}) ?[-/.] ?{_YEAR}",
        rf"{_DAY}[-/. ]{{0,2}}(?:of )?{_NAME}[-/, ]{{0,2}}{_YEAR}(?!:\d\d(?!:\d\d:))",
        rf"{_NAME}[-/ ]?{_DAY}[-/, ]{{1,2}}{_YEAR}(?!:)",
        rf"(?P<year>\d{{4}})[-/ ]{_NAME}[-/ ]{_DAY}",
    )
]
_TIME = re.compile(r"\.?|(?:T|[,:]? ?(?:at )?)\d{1,2}(?:[:.]?\d\d)[\w :.,+/()-]*", re.IGNORECASE)
_SERIAL = re.compile(r"[2-5]\d{4}(?:[.,]\d+)?")
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)
_LAST_SHORT_YEAR = 68
"""Two-digit years run from 1969 to 2068, as in POSIX."""


class DateError(HedgerowError):
    """The message has no place, and no date: a date can identify a patient."""


class AmbiguousDateError(DateError):
    def __init__(self, message: str = "") -> None:
        super().__init__(
            message
            or "the date could be day first or month first. "
            "Give --date-order dmy or --date-order mdy."
        )


def _match(text: str) -> re.Match[str] | None:
    for spelling in _SPELLINGS:
        found = spelling.match(text)
        if found and ("name" not in spelling.groupindex or _month_named(found["name"])):
            return found
    return None


def _month_named(name: str) -> int:
    return next((n for n, month in enumerate(_MONTHS, 1) if month.startswith(name.lower())), 0)


def _build(found: re.Match[str], order: DateOrder | None) -> datetime.date:
    parts = found.groupdict()
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year += 2000 if year <= _LAST_SHORT_YEAR else 1900
    if "first" in parts:
        day, month = int(parts["first"]), int(parts["second"])
        order = order or order_shown(found[0])
        if order is None and day != month and 0 < day <= 12 and 0 < month <= 12:
            raise AmbiguousDateError
        if order == "mdy":
            day, month = month, day
    else:
        day = int(parts["day"])
        month = _month_named(parts["name"]) if "name" in parts else int(parts["month"])
    try:
        return datetime.date(year, month, day)
    except ValueError:
        how = f", read as {order}," if "first" in parts and order else ""
        raise DateError(f"the date{how} is no day of the calendar. Correct it.") from None


def _tidy(text: str) -> str:
    return " ".join(text[:200].split())


def order_shown(value: object) -> DateOrder | None:
    """The order that a date such as 25/12/2024 proves."""
    found = _match(_tidy(value)) if isinstance(value, str) else None
    if not found or "first" not in found.groupdict():
        return None
    first, second = int(found["first"]), int(found["second"])
    return "dmy" if second <= 12 < first else "mdy" if first <= 12 < second else None


def is_date(text: str) -> bool:
    """Whether the text is spelled as a date, with at most a time after it."""
    text = _tidy(text)
    found = _match(text)
    return bool(found and _TIME.fullmatch(text, found.end()))


def leading_date(text: str, order: DateOrder | None) -> datetime.date | None:
    """The date that the text starts with, if it starts with one."""
    found = _match(_tidy(text))
    return _build(found, order) if found else None


def parse_date(value: object, order: DateOrder | None = None) -> datetime.date:
    """A cell's date. A time and its zone are dropped: the day is the writer's own."""
    if isinstance(value, datetime.date):
        return datetime.date(value.year, value.month, value.day)
    text = _tidy(str(value)).lstrip("'") if isinstance(value, str | int | float) else ""
    if _SERIAL.fullmatch(text):
        return _SPREADSHEET_EPOCH + datetime.timedelta(days=int(text[:5]))
    found = _match(text)
    if not found or not _TIME.fullmatch(text, found.end()):
        raise DateError("the date cannot be read. Write it as YYYY-MM-DD.")
    return _build(found, order)
