"""A cell's value, whatever a spreadsheet or a database has made of it."""

import math
import re
from decimal import Decimal

from hedgerow import limits
from hedgerow.errors import HedgerowError

_NULLS = frozenset({"", "null", "none", "nan", "nat", "na", "n/a", "#n/a", "\\n", "<na>", "-"})
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d+", re.IGNORECASE)
_FAULT = re.compile(r"#[A-Z/0]{3,8}[!?]|###+|-?(?i:inf|infinity)")
_KEPT_AS_TEXT = re.compile(r'="(.*)"|\'(\d+)|(\d+)\.0')
_SURROGATE = re.compile("[\ud800-\udfff]")
_LONGEST_ID = 500


def checked_text(text: object, place: object) -> str:
    if not isinstance(text, str | None):
        raise HedgerowError(f"{place}: the letter's text is not a string. Correct it.")
    if not text or text.isspace():
        raise HedgerowError(f"{place}: the letter is empty. Leave it out.")
    if len(text) > limits.LETTER_CHARACTERS:
        raise HedgerowError(
            f"{place}: the letter is over the limit of {limits.LETTER_CHARACTERS:,} characters. "
            "Split it."
        )
    # Half a surrogate pair cannot be stored. One character replaces it, so offsets hold.
    return text if text.isascii() else _SURROGATE.sub("\ufffd", text)


def is_null(value: object) -> bool:
    if isinstance(value, float):
        return math.isnan(value)
    return value is None or (isinstance(value, str) and value.strip().lower() in _NULLS)


def whole_number(value: object) -> int | None:
    try:
        number = float(str(value).replace(",", "."))
    except ValueError:
        return None
    return int(number) if number.is_integer() else None


def identifier(value: object, what: str, place: str) -> str | None:
    if is_null(value):
        return None
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, str | int | Decimal):
        raise HedgerowError(f"{place}: the {what} is neither text nor a whole number. Correct it.")
    text = _SURROGATE.sub("\ufffd", str(value)).strip()
    if _ROUNDED.fullmatch(text):
        raise HedgerowError(
            f"{place}: a spreadsheet has rounded the {what}. Export that column as text."
        )
    if _FAULT.fullmatch(text):
        raise HedgerowError(f"{place}: the {what} is a spreadsheet's error. Correct it.")
    if len(text) > _LONGEST_ID:
        raise HedgerowError(f"{place}: the {what} is too long to be one. Check the columns.")
    kept = _KEPT_AS_TEXT.fullmatch(text)
    return (kept[1] or kept[2] or kept[3]) if kept else text
