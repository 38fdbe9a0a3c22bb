"""The datatypes of OWL 2. A value is a kind and a number, so that ranges are arithmetic."""

from __future__ import annotations

import base64
import hashlib
import math
import re
import struct
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from xml.etree.ElementTree import ParseError, canonicalize

from hedgerow.reasoning.core.syntax import Comparison, Literal
from hedgerow.reasoning.engines.tableau.concepts import KIND, NUMBER, WHOLE, Aspect, Datum
from hedgerow.reasoning.engines.tableau.connectives import apply
from hedgerow.reasoning.engines.tableau.sets import comparison
from hedgerow.reasoning.engines.tableau.terms import (
    FALSE,
    TRUE,
    Number,
    Term,
    at_least,
    const,
    greatest,
    leaf,
    least,
    tidy,
)

REAL, FLOAT, DOUBLE, BOOLEAN, STRING, TAGGED, URI, HEX, BASE64, XML, DATE, LOCAL_TIME = range(12)
# Two times are the same value only in the same zone, so each offset in minutes is a kind.
_ZONED, _FARTHEST_ZONE = 2_000, 14 * 60
ORDERS = ("<", "<=", "=", ">=", ">")
_INTEGERS: dict[str, tuple[int | None, int | None]] = {
    "xsd:integer": (None, None),
    "xsd:nonNegativeInteger": (0, None),
    "xsd:positiveInteger": (1, None),
    "xsd:nonPositiveInteger": (None, 0),
    "xsd:negativeInteger": (None, -1),
}
for _name, _bits in (("Long", 64), ("Int", 32), ("Short", 16), ("Byte", 8)):
    _INTEGERS[f"xsd:{_name.lower()}"] = (-(2 ** (_bits - 1)), 2 ** (_bits - 1) - 1)
    _INTEGERS[f"xsd:unsigned{_name}"] = (0, 2**_bits - 1)
_FLOATS = {"xsd:float": FLOAT, "xsd:double": DOUBLE}
_TEXTS = {
    "xsd:string": STRING,
    "rdf:langString": TAGGED,
    "xsd:anyURI": URI,
    "xsd:hexBinary": HEX,
    "xsd:base64Binary": BASE64,
    "rdf:XMLLiteral": XML,
}
_STRINGS = {
    "xsd:normalizedString": r"[^\t\n\r]*",
    "xsd:token": r"([^ \t\n\r]+( [^ \t\n\r]+)*)?",
    "xsd:language": r"[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*",
    "xsd:Name": r"([^\W\d]|:)[\w.:-]*",
    "xsd:NCName": r"[^\W\d][\w.-]*",
    "xsd:NMTOKEN": r"[\w.:-]+",
}
_DECIMALS = ("xsd:decimal", "owl:rational", *_INTEGERS)


def is_datatype(name: str) -> bool:
    others = ("rdfs:Literal", "rdf:PlainLiteral", "owl:real", "owl:rational")
    return name.startswith("xsd:") or name in _TEXTS or name in others


def _rank(kind: int, value: float) -> int:
    """A float's place among floats, which are discrete: -0 is -1, +0 is 0, and NaN is last."""
    if math.isnan(value):
        return _rank(kind, math.inf) + 1
    try:
        bits = int.from_bytes(struct.pack(">f" if kind == FLOAT else ">d", abs(value)))
    except OverflowError:
        return _rank(kind, math.copysign(math.inf, value))
    return bits if math.copysign(1, value) > 0 else -1 - bits


def text_value(kind: int, text: str) -> Datum:
    digest = hashlib.blake2b(text.encode("utf-8", "surrogatepass"), digest_size=16).digest()
    return Datum(kind, int.from_bytes(digest), text)


def _moment(text: str) -> Datum | None:
    if re.search(r"\.\d{7}", text):
        return None
    moment = datetime.fromisoformat(text)
    offset = moment.utcoffset()
    since = moment.replace(tzinfo=moment.tzinfo or UTC) - datetime(1970, 1, 1, tzinfo=UTC)
    kind = LOCAL_TIME if offset is None else _ZONED + offset // timedelta(minutes=1)
    return Datum(kind, tidy(Fraction(since // timedelta(microseconds=1), 10**6)))


_READERS: dict[str, Callable[[str], Datum | None]] = {
    "xsd:float": lambda text: Datum(FLOAT, _rank(FLOAT, float(text))),
    "xsd:double": lambda text: Datum(DOUBLE, _rank(DOUBLE, float(text))),
    "xsd:boolean": lambda text: Datum(BOOLEAN, ("false", "true", "0", "1").index(text) % 2),
    "xsd:anyURI": lambda text: text_value(URI, text),
    "xsd:hexBinary": lambda text: text_value(HEX, bytes.fromhex(text).decode("latin-1")),
    "xsd:base64Binary": lambda text: text_value(BASE64, base64.b64decode(text).decode("latin-1")),
    "xsd:date": lambda text: Datum(DATE, date.fromisoformat(text).toordinal()),
    "xsd:dateTime": _moment,
    "xsd:dateTimeStamp": _moment,
}


def value_of(literal: Literal) -> Datum | None:
    """None if the datatype is unknown, or the text is not one of its values."""
    text, datatype = literal.value, literal.datatype
    if isinstance(text, Fraction):
        return Datum(REAL, tidy(text))
    if datatype == "rdf:PlainLiteral":
        text, _, tag = text.rpartition("@")
        datatype = f"@{tag}" if tag else None
    if datatype in (None, "xsd:string", *_STRINGS):
        return text_value(STRING, text)
    assert datatype is not None
    if datatype.startswith("@"):
        return text_value(TAGGED, f"{text}{datatype.lower()}")
    try:
        if datatype == "rdf:XMLLiteral":
            return text_value(XML, canonicalize(f"<x>{text}</x>", with_comments=True))
        if datatype in _DECIMALS and re.fullmatch(r"[+-]?[\d./]{1,200}", text.strip()):
            return Datum(REAL, tidy(Fraction(text)))
        return _READERS[datatype](text.strip()) if datatype in _READERS else None
    except (ValueError, ZeroDivisionError, ParseError):
        return None


def _test(
    name: str, test: Callable[[Datum], bool | None] | None = None, free: bool = False
) -> Term:
    return leaf(Aspect(name, test, free), True)


def exactly(literal: Literal) -> Term:
    value = value_of(literal)
    return (
        leaf(value, True)
        if value
        else _test(
            f"a malformed or unknown {literal.datatype} "
            f"({text_value(0, str(literal.value)).number:x})"
        )
    )


def _between(term: Term, low: Number | None, high: Number | None) -> Term:
    return least(
        TRUE if low is None else at_least(term, const(low)),
        TRUE if high is None else at_least(const(high), term),
    )


def of_kind(kind: int) -> Term:
    return _between(KIND, kind, kind)


def _ends(value: Datum) -> bool:
    """Whether a number's decimal expansion ends."""
    bottom = value.number.as_integer_ratio()[1]
    return pow(10, bottom.bit_length(), bottom) == 0


def datatype(name: str) -> Term:
    if name in _INTEGERS:
        return least(of_kind(REAL), WHOLE, _between(NUMBER, *_INTEGERS[name]))
    if name in _FLOATS:
        kind = _FLOATS[name]
        ranks = _rank(kind, -math.inf), _rank(kind, math.nan)
        return least(of_kind(kind), WHOLE, _between(NUMBER, *ranks))
    if name in _TEXTS:
        return of_kind(_TEXTS[name])
    if name in _STRINGS:
        fits = _test(name, lambda value: bool(re.fullmatch(_STRINGS[name], value.text)))
        return least(of_kind(STRING), fits)
    # Any interval that is more than a point has numbers that pass these tests, and others too.
    decimal = greatest(WHOLE, _test("xsd:decimal", _ends, free=True))
    rational = greatest(decimal, _test("owl:rational", lambda _: True, free=True))
    zoned = _between(KIND, _ZONED - _FARTHEST_ZONE, _ZONED + _FARTHEST_ZONE)
    known = {
        "rdfs:Literal": TRUE,
        "owl:real": of_kind(REAL),
        "owl:rational": least(of_kind(REAL), rational),
        "xsd:decimal": least(of_kind(REAL), decimal),
        "xsd:boolean": least(of_kind(BOOLEAN), WHOLE, _between(NUMBER, 0, 1)),
        "rdf:PlainLiteral": greatest(of_kind(STRING), of_kind(TAGGED)),
        "xsd:date": least(of_kind(DATE), WHOLE),
        "xsd:dateTimeStamp": zoned,
        "xsd:dateTime": greatest(zoned, of_kind(LOCAL_TIME)),
    }
    return known[name] if name in known else _test(name)


def _ordered(operator: str, number: Number) -> Term:
    return apply(comparison(operator, Fraction(number)), NUMBER)


def _float_order(operator: str, bound: Datum) -> Term:
    lowest, highest = _rank(bound.kind, -math.inf), _rank(bound.kind, math.inf)
    if bound.number > highest:
        return FALSE
    # The two zeros are different values, but neither is less than the other.
    first, last = (-1, 0) if bound.number in (-1, 0) else (bound.number, bound.number)
    spans = {
        "<": (lowest, first - 1),
        "<=": (lowest, last),
        "=": (first, last),
        ">=": (first, highest),
        ">": (last + 1, highest),
    }
    return least(of_kind(bound.kind), WHOLE, _between(NUMBER, *spans[operator]))


def _time_order(operator: str, bound: Datum) -> Term:
    """A time with no zone compares with a zoned one only if it does so in every zone."""
    zoned, local = datatype("xsd:dateTimeStamp"), of_kind(LOCAL_TIME)
    alike, unlike = (local, zoned) if bound.kind == LOCAL_TIME else (zoned, local)
    margin = _FARTHEST_ZONE * 60 * (1 if ">" in operator else -1)
    across = FALSE if operator == "=" else _ordered(operator[0], bound.number + margin)
    return greatest(least(alike, _ordered(operator, bound.number)), least(unlike, across))


def _text_facet(operator: str, argument: Fraction | str, value: Datum) -> bool | None:
    text, tag = value.text, ""
    if value.kind == TAGGED:
        text, _, tag = text.rpartition("@")
    if operator == "langRange":
        wanted = str(argument).lower()
        return bool(tag) and (wanted in ("*", tag) or tag.startswith(f"{wanted}-"))
    if isinstance(argument, Fraction):
        sizes = {"length": len(text) == argument, "minLength": len(text) >= argument}
        return {**sizes, "maxLength": len(text) <= argument}.get(operator)
    # Python reads a pattern as XML Schema does only if it keeps to the syntax that they share,
    # and could take for ever on one that repeats a group.
    if operator != "pattern" or re.search(
        r"\\[^d.\\()*+?|-]|[$\r]|(?<!\[)\^|-\[|\(\?|\)[*+{]", argument
    ):
        return None
    try:
        return None if "\r" in text else bool(re.fullmatch(argument, text))
    except re.error:
        return None


def facet(restriction: Comparison, base: str = "") -> Term:
    operator, literal = restriction.operator, restriction.value
    if base in _FLOATS and isinstance(literal.value, Fraction):
        literal = Literal(str(float(literal.value)), base)
    if operator not in ORDERS:
        return _test(
            f"the facet {operator} {literal.value}",
            lambda value: _text_facet(operator, literal.value, value),
        )
    bound = value_of(literal)
    if bound and bound.kind in (FLOAT, DOUBLE):
        return _float_order(operator, bound)
    if operator == "=":
        return exactly(literal)
    if bound and bound.kind in (REAL, DATE):
        beyond = least(of_kind(bound.kind), _ordered(operator[0], bound.number))
        # Naming the bound as a value lets the solver learn which datatypes it belongs to.
        return greatest(beyond, leaf(bound, True)) if "=" in operator else beyond
    if bound and bound.kind >= LOCAL_TIME:
        return _time_order(operator, bound)
    return _test(f"the facet {operator} {literal.value}")
