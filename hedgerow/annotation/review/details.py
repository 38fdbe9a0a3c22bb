"""What a person types for a side, a size, a code and so on, checked and put in its shape."""

import datetime
import re
from collections.abc import Callable, Sequence

from hedgerow.annotation.labels import PLAN_KINDS, SIDES, STATES
from hedgerow.errors import HedgerowError
from hedgerow.lexicon.anatomy.sites import anatomy

_LONGEST = 200
_REQUIRED = ("state", "kind", "name", "what")
_MILLIMETRES = {"": 1, "mm": 1, "cm": 10}
_DAYS = {"": 1, "d": 1, "w": 7, "m": 30, "y": 365}


def one_of(value: str, allowed: Sequence[str]) -> str:
    if value not in allowed:
        raise HedgerowError(f"The value must be one of {', '.join(allowed)}.")
    return value


def _matching(pattern: str, text: str, wanted: str) -> re.Match[str]:
    if not (match := re.fullmatch(pattern, text, re.IGNORECASE | re.ASCII)):
        raise HedgerowError(f"Not saved: write {wanted}.")
    return match


def _size(text: str) -> float:
    match = _matching(r"(\d*\.?\d+) ?(mm|cm|)", text, "a size such as 8 mm or 1.2 cm")
    return round(float(match[1]) * _MILLIMETRES[match[2].lower()], 3)


def _days(text: str) -> int:
    match = _matching(r"(\d{1,5}) ?(days?|weeks?|months?|years?|)", text, "90, or 3 months")
    return int(match[1]) * _DAYS[match[2][:1].lower()]


def _onset(text: str) -> dict[str, str | int]:
    if text.lower().endswith(" ago"):
        return {"days_ago": _days(text[:-4])}
    return _date(text, "a date such as 2020, 2020-01 or 2020-01-15, or a time such as 3 weeks ago")


def _date(text: str, wanted: str) -> dict[str, str | int]:
    match = _matching(r"(\d{4})(?:-(\d\d)(?:-(\d\d))?)?", text, wanted)
    try:
        datetime.date(*(int(part or 1) for part in match.groups()))
    except ValueError:
        raise HedgerowError("Not saved: there is no such date.") from None
    return {"date": text}


def _icd10(text: str) -> str:
    match = _matching(r"([A-Z]\d[A-Z\d])\.?([A-Z\d]{0,4})", text, "a code such as K57.30")
    return ".".join(filter(None, match.groups())).upper()


_READERS: dict[str, Callable[[str], object]] = {
    "side": lambda text: one_of(text, SIDES),
    "state": lambda text: one_of(text, STATES),
    "kind": lambda text: one_of(text, PLAN_KINDS),
    **dict.fromkeys(("conditional", "cancelled"), lambda text: bool(one_of(text, ("yes",)))),
    "due": lambda text: _date(text, "a date such as 2025-06 or 2025-06-15"),
    "site": lambda text: anatomy().find(text) or text,
    "size": _size,
    "days": _days,
    "onset": _onset,
    "icd10": _icd10,
    "hpo": lambda text: _matching(r"HP:\d{7}", text, "an id such as HP:0002090")[0].upper(),
    "name": str.lower,
}


def detail_from(field: str, typed: str) -> object:
    """None where nothing was typed, which clears the field."""
    text = " ".join(typed.split())
    if len(text) > _LONGEST:
        raise HedgerowError(f"Not saved: that is over {_LONGEST} characters.")
    if not text and field in _REQUIRED:
        raise HedgerowError("Not saved: this cannot be left empty.")
    return _READERS.get(field, str)(text) if text else None
