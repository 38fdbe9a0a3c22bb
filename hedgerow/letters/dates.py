"""Dates in their usual spellings. A date that could be two days is refused, not guessed."""

import datetime
import re
from collections.abc import Iterator
from contextlib import suppress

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
        r"(?P<year>\d{4})(?P<gap>[-/._ ]?)(?P<month>\d\d)(?P=gap)(?P<day>\d\d)"
        r"(?P<clock>\d{4}|\d{6})?",
        r"(?P<year>\d{4})[-/.](?P<month>\d{1,2})[-/.](?P<day>\d{1,2})",
        rf"(?P<first>\d{{1,2}}) ?[-/.] ?(?P<second>\d{{1,2}}) ?[-/.] ?{_YEAR}",
        rf"{_DAY}[-/. ]{{0,2}}(?:of )?{_NAME}[-/, ]{{0,2}}{_YEAR}(?!:\d\d(?!:\d\d:))",
        rf"{_NAME}[-/ ]?{_DAY}[-/, ]{{1,2}}{_YEAR}(?!:)",
        rf"(?P<year>\d{{4}})[-/ ]{_NAME}[-/ ]{_DAY}",
    )
]
_TIME = re.compile(r"\.?|(?:T|[,:]? ?(?:at )?)\d{1,2}(?:[:.]?\d\d)[\w :.,+/()-]*", re.IGNORECASE)
_SERIAL = re.compile(r"[2-5]\d{4}(?:[.,]\d+)?")
_CLOCK = re.compile(
    r"(?i)(?:T|[,:]? ?(?:at |time:? |[-@(|] ?)*)(?P<hour>\d\d?)"
    r"(?:(?:[:.h]|(?<=T\d\d)|(?=\d\d ?(?:h|$)))(?P<minute>\d\d)(?::?(?P<second>\d\d)(?:[.,]\d+)?)?"
    r"|(?= ?[ap]\.?m))(?!\d|[./]\d)(?: ?(?P<half>[ap])\.?m\b)?"
)
_ZONE = re.compile(r" ?(?:Z|UTC|(?P<sign>[-+])(?P<hours>0\d|1[0-4]):?(?P<minutes>[0-5]\d)?)$")
_IN_NAME = re.compile(r"(?<!\d)((?:19|20)\d\d)([-_.]?)(\d\d)\2(\d\d)(?!\d)")
_PLACEHOLDERS = ("1901-01-01", "1904-01-01", "1960-01-01", "1970-01-01", "2099-12-31")
_REAL_YEARS = range(1901, 2300)
"""MIMIC shifts its dates as far as the 2200s."""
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
    """A cell's date. A zone is dropped: the day is the writer's own."""
    if isinstance(value, datetime.date):
        return datetime.date(value.year, value.month, value.day)
    text = _tidy(str(value)).lstrip("'") if isinstance(value, str | int | float) else ""
    if _SERIAL.fullmatch(text):
        return _SPREADSHEET_EPOCH + datetime.timedelta(days=int(text[:5]))
    found = _match(text)
    if not found or not _TIME.fullmatch(text, found.end()):
        raise DateError("the date cannot be read. Write it as YYYY-MM-DD.")
    return _build(found, order)


def is_placeholder(day: datetime.date) -> bool:
    """Whether it is what some database writes for "no date"."""
    return day.year not in _REAL_YEARS or day.isoformat() in _PLACEHOLDERS


def clock_time(text: str) -> datetime.time | None:
    """The time that the text starts with. Midnight is how a database writes "no time"."""
    if not (found := _CLOCK.match(text)):
        return None
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    if found["half"] and hour <= 12:
        hour = hour % 12 + 12 * (found["half"].lower() == "p")
    real = hour < 24 and minute < 60 and second < 60 and hour + minute + second
    # Without its seconds, 09:00-10:00 is a span and not a zone.
    zone = _ZONE.match(text, found.end()) if found["second"] or text.startswith("T") else None
    return datetime.time(hour, minute, second, tzinfo=_zone(zone)) if real else None


def _zone(found: re.Match[str] | None) -> datetime.timezone | None:
    if not found:
        return None
    offset = datetime.timedelta(hours=int(found["hours"] or 0), minutes=int(found["minutes"] or 0))
    return datetime.timezone(-offset if found["sign"] == "-" else offset)


def time_in(value: object) -> datetime.time | None:
    """The time of day in a cell, alone or after a date, on the writer's clock."""
    if isinstance(value, datetime.datetime | datetime.time):
        value = value.isoformat()
    text = _tidy(str(value)).lstrip("'") if isinstance(value, str | int | float) else ""
    if _SERIAL.fullmatch(text) or re.fullmatch(r"0[.,]\d{3,}", text):
        seconds = round(float(text.replace(",", ".")) % 1 * 86_400)
        return clock_time(str(datetime.timedelta(seconds=seconds)))
    if found := _match(text):
        packed = found.groupdict().get("clock")
        return clock_time(f"T{packed}{text[found.end() :]}" if packed else text[found.end() :])
    return clock_time(f"T{text}" if text.isdigit() and len(text) == 6 else text)


def birthday(value: object) -> str | None:
    """Only for telling people apart, so a date that could be two days is always the same one."""
    with suppress(DateError):
        written = _tidy(str(value))
        day = leading_date(written, order_shown(written) or "dmy")
        if day:
            return "{:02}-{:02}-{:02}".format(day.year % 100, *sorted((day.month, day.day)))
    return None


def order_in(text: str) -> DateOrder | None:
    """The order that all the dates in a text agree on."""
    written = re.findall(r"(?<![\d/.-])\d\d?[/.-]\d\d?[/.-](?:19|20)\d\d(?!\d)", text)
    shown = {order_shown(date) for date in written} - {None}
    return shown.pop() if len(shown) == 1 else None


def in_name(name: str) -> Iterator[datetime.date]:
    for found in _IN_NAME.finditer(name):
        with suppress(ValueError):
            yield datetime.date(int(found[1]), int(found[3]), int(found[4]))
