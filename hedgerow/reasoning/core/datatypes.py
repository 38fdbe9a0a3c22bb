"""The OWL 2 datatypes: one spelling for each value, and which values a data range holds.

Every test answers None where it cannot tell, so that a caller never takes doubt for "no".
"""

from __future__ import annotations

import math
import operator
import re
import struct
from collections.abc import Callable, Iterable
from datetime import datetime
from fractions import Fraction
from typing import Any

from hedgerow.reasoning.core import syntax as s

INTEGERS: dict[str, tuple[float, float]] = {
    "xsd:integer": (-math.inf, math.inf),
    "xsd:nonNegativeInteger": (0, math.inf),
    "xsd:positiveInteger": (1, math.inf),
    "xsd:nonPositiveInteger": (-math.inf, 0),
    "xsd:negativeInteger": (-math.inf, -1),
    **{
        name: bounds
        for word, bits in (("Long", 64), ("Int", 32), ("Short", 16), ("Byte", 8))
        for name, bounds in (
            (f"xsd:{word.lower()}", (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1)),
            (f"xsd:unsigned{word}", (0, 2**bits - 1)),
        )
    },
}
_STRINGS = {
    "xsd:string": r"(?s).*",
    "xsd:normalizedString": r"[^\t\r\n]*",
    "xsd:token": r"(?:[^ \t\r\n]+(?: [^ \t\r\n]+)*)?",
    "xsd:language": r"[a-zA-Z]{1,8}(?:-[a-zA-Z0-9]{1,8})*",
    "xsd:Name": r"(?:[^\W\d]|:)[\w.:-]*",
    "xsd:NCName": r"[^\W\d][\w.-]*",
    "xsd:NMTOKEN": r"[\w.:-]+",
}
_FLOATS = ("xsd:float", "xsd:double")
_OTHERS = (
    *_FLOATS,
    "xsd:boolean",
    "xsd:dateTime",
    "xsd:anyURI",
    "xsd:hexBinary",
    "xsd:base64Binary",
)
_REALS = ("owl:real", "owl:rational", "xsd:decimal")
_TEXTS = ("rdf:PlainLiteral", "rdf:langString")
_KNOWN = {*INTEGERS, *_STRINGS, *_OTHERS, *_REALS, *_TEXTS, "rdf:XMLLiteral", "xsd:dateTimeStamp"}
_DECIMAL = r"[-+]?(?:[0-9]{1,400}\.?[0-9]{0,400}|\.[0-9]{1,400})"
ORDERINGS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">=": operator.ge,
    ">": operator.gt,
}
_LENGTHS = {"length": operator.eq, "minLength": operator.ge, "maxLength": operator.le}


def is_datatype(name: str) -> bool:
    return name.startswith("xsd:") or name in _KNOWN or name == s.ANY_LITERAL.name


def is_data_range(node: s.Expression) -> bool:
    match node:
        case s.Named(name):
            return is_datatype(name)
        case s.OneOf(members):
            return bool(members) and all(isinstance(member, s.Literal) for member in members)
        case s.Not(operand):
            return is_data_range(operand)
        case s.And(operands) | s.Or(operands):
            return all(map(is_data_range, operands))
    return isinstance(node, s.Comparison | s.Restricted)


def literal(text: str, datatype: str | None) -> s.Literal:
    """The value that a lexical form stands for. An ill-formed one keeps its form and datatype."""
    if datatype is None or (datatype in _STRINGS and re.fullmatch(_STRINGS[datatype], text)):
        return s.Literal(text)
    if datatype == "rdf:PlainLiteral" and "@" in text:
        words, _, language = text.rpartition("@")
        return s.Literal(words, f"@{language.lower()}" if language else None)
    try:
        return _value(text.strip(), datatype) or s.Literal(text, datatype)
    except (ValueError, ZeroDivisionError, OverflowError):
        return s.Literal(text, datatype)


def _value(text: str, datatype: str) -> s.Literal | None:
    if datatype in INTEGERS and re.fullmatch(r"[-+]?[0-9]+", text):
        least, most = INTEGERS[datatype]
        return s.Literal(Fraction(int(text))) if least <= int(text) <= most else None
    if datatype == "xsd:decimal" and re.fullmatch(_DECIMAL, text):
        return s.Literal(Fraction(text))
    if datatype == "owl:rational" and re.fullmatch(r"[-+]?[0-9]+/[0-9]+", text):
        return s.Literal(Fraction(text))
    if datatype in _FLOATS:
        return s.Literal(_float_text(float(text), single=datatype == "xsd:float"), datatype)
    if datatype == "xsd:boolean":
        return s.Literal({"1": "true", "0": "false"}.get(text, text), datatype)
    if datatype in ("xsd:dateTime", "xsd:dateTimeStamp") and not re.search(r"\.\d{7}", text):
        return s.Literal(datetime.fromisoformat(text).isoformat(), "xsd:dateTime")
    if datatype == "xsd:hexBinary":
        return s.Literal(text.upper(), datatype)
    return s.Literal("".join(text.split()), datatype) if datatype == "xsd:base64Binary" else None


def _float_text(number: float, *, single: bool) -> str:
    if not math.isfinite(number):
        return "NaN" if math.isnan(number) else "INF" if number > 0 else "-INF"
    if not single:
        return repr(number)
    bits = struct.pack("f", number)
    shortest = (float(f"{struct.unpack('f', bits)[0]:.{digits}g}") for digits in range(1, 10))
    return repr(next(near for near in shortest if struct.pack("f", near) == bits))


def is_understood(value: s.Literal) -> bool:
    """Whether the literal is well formed, and its spelling the only one of its value."""
    if value.datatype is None or value.datatype[0] == "@":
        return True
    if value.datatype == "xsd:boolean":
        return value.value in ("true", "false")
    if value.datatype in (*_FLOATS, "xsd:dateTime"):
        return ordinal(value) is not None
    return value.datatype in _OTHERS


def is_ill_formed(value: s.Literal) -> bool:
    is_checked = value.datatype in _KNOWN and value.datatype != "rdf:XMLLiteral"
    return is_checked and not is_understood(value)


def ordinal(value: s.Literal) -> Fraction | float | datetime | None:
    """A literal as something that can be put in order."""
    if isinstance(value.value, Fraction):
        return value.value
    try:
        if value.datatype in _FLOATS:
            number = float(value.value)
            return Fraction(repr(number)) if math.isfinite(number) else number
        if value.datatype in ("xsd:dateTime", "xsd:date"):
            return datetime.fromisoformat(value.value)
    except ValueError:
        pass
    return None


def compare(sign: str, left: s.Literal, right: s.Literal) -> bool | None:
    first, second = ordinal(left), ordinal(right)
    if first is None or second is None:
        if sign == "=":
            return same(left, right)
        return False if is_understood(left) and is_understood(right) else None
    if isinstance(first, datetime) != isinstance(second, datetime):
        return False
    try:
        return first == second if sign == "=" else ORDERINGS[sign](first, second)
    except TypeError:  # One time has a zone and the other has none.
        return None


def same(left: s.Literal, right: s.Literal) -> bool | None:
    return left == right or (False if is_understood(left) and is_understood(right) else None)


def _every(answers: Iterable[bool | None]) -> bool | None:
    found = set(answers)
    return False if False in found else None if None in found else True


def _negated(answer: bool | None) -> bool | None:
    return None if answer is None else not answer


def contains(data_range: s.Expression, value: s.Literal) -> bool | None:
    match data_range:
        case s.Named(name):
            return _has_type(value, name)
        case s.Not(operand):
            return _negated(contains(operand, value))
        case s.And(operands):
            return _every(contains(operand, value) for operand in operands)
        case s.Or(operands):
            return _negated(_every(_negated(contains(operand, value)) for operand in operands))
        case s.OneOf(members):
            others = (_negated(same(m, value)) for m in members if isinstance(m, s.Literal))
            return _negated(_every(others))
        case s.Restricted(datatype, facets):
            return _every(contains(part, value) for part in (s.Named(datatype), *facets))
        case s.Comparison(sign, limit) if sign in _LENGTHS:
            is_text = isinstance(value.value, str) and (value.datatype or "@")[0] == "@"
            if is_text and isinstance(limit.value, Fraction):
                return bool(_LENGTHS[sign](len(str(value.value)), limit.value))
        case s.Comparison(sign, limit) if sign == "=" or sign in ORDERINGS:
            return compare(sign, value, limit)
    return None


def example(data_range: s.Expression, preferred: Iterable[object]) -> s.Literal | None:
    """A value in the range, if a short search finds one."""
    named = [node for node in s.walk(data_range) if isinstance(node, s.Literal)]
    numbers = [Fraction(0), *(x.value for x in named if isinstance(x.value, Fraction))]
    near = (s.Literal(number + step) for number in numbers for step in (0, 1, -1))
    tried = (*preferred, *named, *near, s.Literal("a"), s.Literal("true", "xsd:boolean"))
    return next((x for x in tried if isinstance(x, s.Literal) and contains(data_range, x)), None)


def _has_type(value: s.Literal, name: str) -> bool | None:
    if name == s.ANY_LITERAL.name or (name == value.datatype and name not in _KNOWN):
        return True
    if name == value.datatype == "rdf:XMLLiteral":
        return True
    if name not in _KNOWN or not is_understood(value):
        return None
    if isinstance(number := value.value, Fraction):
        if name in INTEGERS:
            return number.denominator == 1 and INTEGERS[name][0] <= number <= INTEGERS[name][1]
        if name == "xsd:decimal":
            return pow(10, number.denominator.bit_length(), number.denominator) == 0
        return name in _REALS
    if value.datatype is None:
        pattern = _STRINGS.get(name)
        return name == "rdf:PlainLiteral" or bool(pattern and re.fullmatch(pattern, number))
    if name == "xsd:dateTimeStamp":
        return getattr(ordinal(value), "tzinfo", None) is not None
    return name in _TEXTS if value.datatype[0] == "@" else name == value.datatype
