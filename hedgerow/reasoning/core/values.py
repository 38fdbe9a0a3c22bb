"""The values of OWL 2's datatypes. Each is a kind and a number, so that ranges are arithmetic."""

from __future__ import annotations

import base64
import hashlib
import math
import operator
import re
import struct
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from functools import lru_cache
from typing import Any

from hedgerow.reasoning.core.syntax import Literal

REAL, FLOAT, DOUBLE, BOOLEAN, STRING, TAGGED, URI, HEX, BASE64, XML, DATE, LOCAL_TIME = range(12)
# Two times are the same value only in the same zone, so each offset in minutes is a kind.
ZONED, FARTHEST_ZONE = 2_000, 14 * 60

INTEGERS: dict[str, tuple[int | None, int | None]] = {
    "xsd:integer": (None, None),
    "xsd:nonNegativeInteger": (0, None),
    "xsd:positiveInteger": (1, None),
    "xsd:nonPositiveInteger": (None, 0),
    "xsd:negativeInteger": (None, -1),
    **{
        name: bounds
        for word, bits in (("Long", 64), ("Int", 32), ("Short", 16), ("Byte", 8))
        for name, bounds in (
            (f"xsd:{word.lower()}", (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1)),
            (f"xsd:unsigned{word}", (0, 2**bits - 1)),
        )
    },
}
STRINGS = {
    "xsd:normalizedString": r"[^\t\r\n]*",
    "xsd:token": r"(?:[^ \t\r\n]+(?: [^ \t\r\n]+)*)?",
    "xsd:language": r"[a-zA-Z]{1,8}(?:-[a-zA-Z0-9]{1,8})*",
    "xsd:Name": r"(?:[^\W\d]|:)[\w.:-]*",
    "xsd:NCName": r"[^\W\d][\w.-]*",
    "xsd:NMTOKEN": r"[\w.:-]+",
}
FLOATS = {"xsd:float": FLOAT, "xsd:double": DOUBLE}
_ZONES = range(ZONED - FARTHEST_ZONE, ZONED + FARTHEST_ZONE + 1)
KINDS: dict[str, tuple[range, ...]] = {
    **{
        name: (range(kind, kind + 1),)
        for name, kind in {
            **dict.fromkeys(("owl:real", "owl:rational", "xsd:decimal", *INTEGERS), REAL),
            **dict.fromkeys(("xsd:string", *STRINGS), STRING),
            **FLOATS,
            "xsd:boolean": BOOLEAN,
            "rdf:langString": TAGGED,
            "xsd:anyURI": URI,
            "xsd:hexBinary": HEX,
            "xsd:base64Binary": BASE64,
            "rdf:XMLLiteral": XML,
            "xsd:date": DATE,
        }.items()
    },
    "rdf:PlainLiteral": (range(STRING, TAGGED + 1),),
    "xsd:dateTimeStamp": (_ZONES,),
    "xsd:dateTime": (_ZONES, range(LOCAL_TIME, LOCAL_TIME + 1)),
}
"""The datatypes that are understood, each with the kinds of value that it draws on."""
ORDERS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}
_DECIMAL = r"[-+]?(?:[0-9]{1,400}\.?[0-9]{0,400}|\.[0-9]{1,400})"


@dataclass(frozen=True, slots=True)
class Datum:
    """Exactly this value."""

    kind: int
    number: int | Fraction
    text: str = ""


def literal(text: str, datatype: str | None) -> Literal:
    """The one spelling of a lexical form's value. An ill-formed one keeps its form and datatype."""
    if datatype in (None, "xsd:string"):
        return Literal(text)
    assert datatype is not None
    if datatype in STRINGS and re.fullmatch(STRINGS[datatype], text):
        return Literal(text)
    if datatype == "rdf:PlainLiteral" and "@" in text:
        words, _, language = text.rpartition("@")
        return Literal(words, f"@{language.lower()}" if language else None)
    try:
        return _respelled(text.strip(), datatype) or Literal(text, datatype)
    except (ValueError, ZeroDivisionError, OverflowError):
        return Literal(text, datatype)


def _respelled(text: str, datatype: str) -> Literal | None:
    if datatype in INTEGERS and re.fullmatch(r"[-+]?[0-9]+", text):
        return Literal(Fraction(int(text))) if between(int(text), *INTEGERS[datatype]) else None
    if datatype == "xsd:decimal" and re.fullmatch(_DECIMAL, text):
        return Literal(Fraction(text))
    if datatype == "owl:rational" and re.fullmatch(r"[-+]?[0-9]+(?:/[0-9]+)?", text):
        return Literal(Fraction(text))
    if datatype in FLOATS:
        return Literal(_float_text(float(text), single=datatype == "xsd:float"), datatype)
    if datatype == "xsd:boolean":
        return Literal({"1": "true", "0": "false"}.get(text, text), datatype)
    if datatype in ("xsd:dateTime", "xsd:dateTimeStamp") and _moment(text):
        return Literal(datetime.fromisoformat(text).isoformat(), "xsd:dateTime")
    if datatype == "xsd:date":
        return Literal(date.fromisoformat(text).isoformat(), datatype)
    if datatype == "xsd:hexBinary":
        return Literal(text.upper(), datatype)
    return Literal("".join(text.split()), datatype) if datatype == "xsd:base64Binary" else None


def between(number: int | Fraction, low: int | None, high: int | None) -> bool:
    return (low is None or low <= number) and (high is None or number <= high)


def _float_text(number: float, *, single: bool) -> str:
    if not math.isfinite(number):
        return "NaN" if math.isnan(number) else "INF" if number > 0 else "-INF"
    if not single:
        return repr(number)
    bits = struct.pack("f", number)
    shortest = (float(f"{struct.unpack('f', bits)[0]:.{digits}g}") for digits in range(1, 10))
    return repr(next(near for near in shortest if struct.pack("f", near) == bits))


def float_rank(kind: int, value: float) -> int:
    """A float's place among floats, which are discrete: -0 is -1, +0 is 0, and NaN is last."""
    if math.isnan(value):
        return float_rank(kind, math.inf) + 1
    try:
        bits = int.from_bytes(struct.pack(">f" if kind == FLOAT else ">d", abs(value)))
    except OverflowError:
        return float_rank(kind, math.copysign(math.inf, value))
    return bits if math.copysign(1, value) > 0 else -1 - bits


def text_value(kind: int, text: str) -> Datum:
    digest = hashlib.blake2b(text.encode("utf-8", "surrogatepass"), digest_size=16).digest()
    return Datum(kind, int.from_bytes(digest), text)


def _real(kind: int, number: Fraction) -> Datum:
    return Datum(kind, number.numerator if number.denominator == 1 else number)


def _moment(text: str) -> Datum | None:
    if re.search(r"\.\d{7}", text):
        return None
    moment = datetime.fromisoformat(text)
    offset = moment.utcoffset()
    since = moment.replace(tzinfo=moment.tzinfo or UTC) - datetime(1970, 1, 1, tzinfo=UTC)
    kind = LOCAL_TIME if offset is None else ZONED + offset // timedelta(minutes=1)
    return _real(kind, Fraction(since // timedelta(microseconds=1), 10**6))


def _xml(text: str) -> Datum | None:
    from xml.etree.ElementTree import ParseError, canonicalize

    try:
        return text_value(XML, canonicalize(f"<x>{text}</x>", with_comments=True))
    except ParseError:
        return None


_READERS: dict[str, Callable[[str], Datum | None]] = {
    "xsd:float": lambda text: Datum(FLOAT, float_rank(FLOAT, float(text))),
    "xsd:double": lambda text: Datum(DOUBLE, float_rank(DOUBLE, float(text))),
    "xsd:boolean": lambda text: Datum(BOOLEAN, ("false", "true").index(text)),
    "xsd:anyURI": lambda text: text_value(URI, text.strip()),
    "xsd:hexBinary": lambda text: text_value(HEX, bytes.fromhex(text).decode("latin-1")),
    "xsd:base64Binary": lambda text: text_value(BASE64, base64.b64decode(text).decode("latin-1")),
    "xsd:date": lambda text: Datum(DATE, date.fromisoformat(text).toordinal()),
    "xsd:dateTime": _moment,
    "rdf:XMLLiteral": _xml,
}


@lru_cache(maxsize=4096)
def value_of(written: Literal) -> Datum | None:
    """None if the datatype is unknown, or the text is not one of its values."""
    if isinstance(written.value, str):
        written = literal(written.value, written.datatype)
    text, datatype = written.value, written.datatype
    if isinstance(text, Fraction):
        return _real(REAL, text)
    if datatype is None:
        return text_value(STRING, text)
    if datatype.startswith("@"):
        return text_value(TAGGED, f"{text}{datatype.lower()}")
    try:
        return _READERS[datatype](text) if datatype in _READERS else None
    except ValueError:
        return None


def number_of(written: Literal) -> Fraction | None:
    """A finite number of any type, as it was written."""
    if isinstance(written.value, Fraction):
        return written.value
    try:
        return Fraction(repr(float(written.value))) if written.datatype in FLOATS else None
    except ValueError:
        return None
