"""Dates and intervals as letters write them: "January 2020", "3/52 ago", "in 7-10 days"."""

import re
from calendar import monthrange
from collections.abc import Iterable, Iterator
from functools import cache
from math import ceil
from typing import NamedTuple

from hedgerow.lexicon.care.phrases import in_order, time_words
from hedgerow.nlp.findings import Span, When

_DASH = "[-‐‑–—]"
_ROUGHLY = r"(?:(?:about|approximately|approx\.?|around|roughly|another|at least|over|nearly|~) ?)?"
_YEAR = r"(?P<year>(?:19|20)\d\d)"
_NO_UNIT = (
    r"(?![\d/%]|['’]s|[.,:]\d|\s?(?:mg|mcg|g|gm|grams?|ml|cc|units?|iu|hours|hrs|h|kcal|cgy)\b)"
)
_SLASHED = {"7": 1, "52": 7, "12": 30}
_MONTH_DAYS, _YEAR_DAYS = 30, 365
_LATEST_SHORT_YEAR = 40


class Interval(NamedTuple):
    start: int
    end: int
    days: int
    is_led: bool = True
    """A word such as "in" shows that it lies ahead."""


def _any(phrases: Iterable[str]) -> str:
    return "|".join(p.replace(" ", r"\s+") for p in sorted(phrases, key=len, reverse=True))


@cache
def _length() -> str:
    """ "3 months", "two to three weeks", "6/52", "10-14d". A range gives its upper end."""
    words = time_words()
    count = rf"(?:\d{{1,3}}(?:\.\d)?|(?:{_any(words.counts)})\b)"
    lower = (
        rf"(?:{count}(?:[\s-]?(?:{_any(words.units)}))?\s?(?:{_DASH}\s?to|{_DASH}|to|or)[\s-]?)??"
    )
    unit = rf"(?:\s|{_DASH}){{0,2}}(?P<unit>{_any(words.units)})|/(?P<slashed>7|52|12)(?!/)"
    return rf"{_ROUGHLY}{lower}(?P<count>{count})(?:{unit})\b(?![\s-]+(?:old|of age))"


def _days(found: re.Match[str]) -> int:
    words, written = time_words(), " ".join(found["count"].lower().split())
    count = float(written) if written[0].isdigit() else words.counts.get(written, 1)
    unit = _SLASHED.get(found["slashed"]) or words.units.get(found["unit"].lower(), 1)
    if unit == _MONTH_DAYS and count % 12 == 0:
        return int(count // 12) * _YEAR_DAYS
    return ceil(round(count * unit, 2))


def _compile(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE | re.ASCII)


@cache
def _calendar() -> tuple[re.Pattern[str], ...]:
    month = rf"(?P<month>{_any([*in_order('months'), *in_order('short_months'), 'sept'])})\b\.?"
    day = r"(?P<day>[0-3]?\d)(?:st|nd|rd|th)?\b"
    year = rf"(?:,?(?:\s+of)?[\s-]+{_YEAR}(?!\d|\s?(?:mg|hours|hrs)\b))?"
    patterns = (
        rf"{_YEAR}-(?P<month>\d\d)-(?P<day>\d\d)\b",
        r"(?P<one>\d\d?)(?P<mark>[/.-])(?P<two>\d\d?)(?P=mark)(?P<year>(?:19|20)?\d\d)\b(?!/)",
        rf"(?P<month>[01]?\d)/{_YEAR}\b",
        rf"{day}(?:\s+of)?[\s-]+{month}{year}",
        rf"{month}(?:\s+{day}(?![:/]|\s+(?:{_any(time_words().units)})\b))?{year}",
        rf"{_YEAR}\b{_NO_UNIT}",
    )
    return tuple(map(_compile, patterns))


def _parts(found: re.Match[str]) -> tuple[int | None, int | None, int | None]:
    said = found.groupdict()
    year = int(said["year"]) if said["year"] else None
    if year is not None and year < 100:
        year += 2000 if year <= _LATEST_SHORT_YEAR else 1900
    if said.get("one"):
        one, two = int(said["one"]), int(said["two"])
        # 03/04/2020 is March in Boston and April in Bristol, so only its year is sure.
        is_sure = one == two or max(one, two) > 12
        return (year, min(one, two), max(one, two)) if is_sure else (year, None, None)
    name = (said.get("month") or "0").lower()
    month = int(name) if name.isdigit() else in_order("short_months").index(name[:3]) + 1
    return year, month or None, int(said.get("day") or 0) or None


def date_at(text: str, at: int, end: int) -> When | None:
    """The calendar date that starts at this offset."""
    for pattern in _calendar():
        if found := pattern.match(text, at, end):
            year, month, day = _parts(found)
            if month and (month > 12 or (day or 1) > monthrange(year or 2000, month)[1]):
                return None
            if year is None and found["month"] in ("may", "march", "mar", "dec", "sep", "OCT"):
                return None
            written = found[0].rstrip(".")
            return When(Span(at, at + len(written), written), year, month, day)
    return None


@cache
def _backwards() -> tuple[re.Pattern[str], ...]:
    return (
        _compile(rf"{_length()}\s+(?:ago|previously|earlier|back|prior to admission)\b"),
        _compile(rf"(?:(?:for|over)(?:\s+the\s+(?:last|past))?\s+|x\s?){_length()}"),
        _compile(rf"{_length()}'?\s+(?:duration|history|hx)\b"),
        _compile(rf"(?P<named>{_any(time_words().ago)})\b"),
    )


def past_at(text: str, at: int, end: int) -> When | None:
    """The time that starts at this offset: a date, "3 weeks ago" or "for two years"."""
    for pattern in _backwards():
        if found := pattern.match(text, at, end):
            named = found.groupdict().get("named")
            days = time_words().ago[" ".join(named.lower().split())] if named else _days(found)
            return When(Span(at, found.end(), found[0]), days_ago=days)
    return date_at(text, at, end)


@cache
def _forwards() -> re.Pattern[str]:
    lead = r"(?P<lead>(?:in|within|after|at|every|for|over|q)\s*(?:the\s+(?:next|coming)\s+)?)?"
    return _compile(
        rf"(?<![\w/.])(?:{lead}{_length()}(?P<past>\s+(?:ago|previously|earlier|history|hx)\b)?"
        rf"|(?P<named>{_any(time_words().ahead)})\b)"
    )


def intervals(text: str, start: int, end: int) -> Iterator[Interval]:
    """The stretches of time ahead in part of a text. "For 4 weeks" is a duration, and is none."""
    for found in _forwards().finditer(text, start, end):
        if found["named"]:
            days = time_words().ahead[" ".join(found["named"].lower().split())]
            yield Interval(*found.span(), days)
            continue
        lead = (found["lead"] or "").strip().lower()
        is_rate = not lead and text.endswith(("times ", "twice ", "once "), 0, found.start())
        is_word = found["count"].isalpha() and found.end("count") == found.start("unit")
        if not (found["past"] or is_rate or is_word):
            following = text[found.end() : found.end() + 12].lower().lstrip("s' ")
            is_ahead = following.startswith(("time", "from", "follow", "after", "later"))
            if (lead != "for" or is_ahead) and not following.startswith(("gestation", "of ")):
                yield Interval(*found.span(), _days(found), bool(lead) or is_ahead)


_AT_AGE = _compile(
    r"\bat (?:(?:the )?age (?:of )?(?P<years>\d\d?)\b(?! ?(?:months|weeks))"
    r"|(?:age )?(?P<count>\w+)[ -](?P<unit>year|month|week)s? (?:of age|old))"
)


def age_ahead(text: str, start: int, end: int) -> float | None:
    """The years of "at age 50" or "at 6 months of age"."""
    if not (found := _AT_AGE.search(text, start, end)):
        return None
    if found["years"]:
        return float(found["years"])
    written = found["count"].lower()
    count = int(written) if written.isdigit() else time_words().counts.get(written, 0)
    return count / {"year": 1, "month": 12, "week": 52}[found["unit"].lower()]
