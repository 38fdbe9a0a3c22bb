"""Which values a data range holds. The rules test values against this, and the tableau encodes it.

Every test answers None where it cannot tell, so that a caller never takes doubt for "no".
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core import values as v
from hedgerow.reasoning.core.values import Datum, value_of


class NumberRange(NamedTuple):
    """The values of some kinds whose numbers meet each comparison."""

    kinds: range
    tests: tuple[tuple[str, int | Fraction], ...]


def is_datatype(name: str) -> bool:
    return name.startswith("xsd:") or name in v.KINDS or name == s.ANY_LITERAL.name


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


def is_ill_formed(value: s.Literal) -> bool:
    """A date with a zone, and XML with a namespace from its file, are merely not understood."""
    is_checked = value.datatype in v.KINDS and value.datatype not in ("rdf:XMLLiteral", "xsd:date")
    return is_checked and value_of(value) is None


def same(left: s.Literal, right: s.Literal) -> bool | None:
    if left == right:
        return True
    one, other = value_of(left), value_of(right)
    return None if one is None or other is None else one == other


def passes(test: s.Test) -> bool:
    """A test in a rule or a query. Any two terms are equal or not, but few have an order."""
    left, right, sign = test.left, test.right, test.operator
    if not (isinstance(left, s.Literal) and isinstance(right, s.Literal)):
        return sign in ("=", "!=") and (left == right) == (sign == "=")
    one, other = v.number_of(left), v.number_of(right)
    if one is not None and other is not None:
        return v.ORDERS[sign.lstrip("!")](one, other) is (sign != "!=")
    return contains(s.Comparison(sign.lstrip("!"), right), left) is (sign != "!=")


def limits(facet: s.Comparison, base: str = "") -> list[NumberRange] | None:
    """What `<`, `<=`, `=`, `>=` or `>` allows; None if its bound has no order.

    OWL keeps floats apart from other numbers. With no `base` datatype, a number bounds them all.
    """
    sign, number = facet.operator, v.number_of(facet.value)
    if number is not None and (not base or base in v.FLOATS):
        kinds = [v.FLOATS[base]] if base else list(v.FLOATS.values())
        near = float(number) if abs(number) < 10**308 else math.inf * (1 if number > 0 else -1)
        found = [_float_limit(sign, Datum(kind, v.float_rank(kind, near))) for kind in kinds]
        return (
            found if base else [NumberRange(range(v.REAL, v.REAL + 1), ((sign, number),)), *found]
        )
    bound = value_of(facet.value)
    if bound is None:
        return None
    if bound.kind in (v.FLOAT, v.DOUBLE):
        is_nan = bound.number > v.float_rank(bound.kind, math.inf)
        return [] if is_nan else [_float_limit(sign, bound)]
    if bound.kind in (v.REAL, v.DATE):
        return [NumberRange(range(bound.kind, bound.kind + 1), ((sign, bound.number),))]
    return list(_time_limits(sign, bound)) if bound.kind >= v.LOCAL_TIME else None


def _float_limit(sign: str, bound: Datum) -> NumberRange:
    lowest, highest = v.float_rank(bound.kind, -math.inf), v.float_rank(bound.kind, math.inf)
    # The two zeros are different values, but neither is less than the other.
    first, last = (-1, 0) if bound.number in (-1, 0) else (bound.number, bound.number)
    low, high = {
        "<": (lowest, first - 1),
        "<=": (lowest, last),
        "=": (first, last),
        ">=": (first, highest),
        ">": (last + 1, highest),
    }[sign]
    return NumberRange(range(bound.kind, bound.kind + 1), ((">=", low), ("<=", high)))


def _time_limits(sign: str, bound: Datum) -> Iterator[NumberRange]:
    """A time with no zone compares with a zoned one only if it does so in every zone."""
    margin = v.FARTHEST_ZONE * 60 * (1 if ">" in sign else -1)
    for kinds in v.KINDS["xsd:dateTime"]:
        if bound.kind in kinds:
            yield NumberRange(kinds, ((sign, bound.number),))
        elif sign != "=":
            yield NumberRange(kinds, ((sign[0], bound.number + margin),))


def text_facet(facet: s.Comparison, value: Datum) -> bool | None:
    """`length`, `minLength`, `maxLength`, `pattern` or `langRange`."""
    name, argument, text, tag = facet.operator, facet.value.value, value.text, ""
    if not v.STRING <= value.kind <= v.XML:
        return None
    if value.kind == v.TAGGED:
        text, _, tag = text.rpartition("@")
    if name == "langRange":
        wanted = str(argument).lower()
        return bool(tag) and (wanted in ("*", tag) or tag.startswith(f"{wanted}-"))
    if isinstance(argument, Fraction):
        sizes = {"length": len(text) == argument, "minLength": len(text) >= argument}
        return {**sizes, "maxLength": len(text) <= argument}.get(name)
    # Python reads a pattern as XML Schema does only if it keeps to the syntax that they share,
    # and could take for ever on one that repeats a group.
    if name != "pattern" or re.search(
        r"\\[^d.\\()*+?|-]|[$\r]|(?<!\[)\^|-\[|\(\?|\)[*+{]", argument
    ):
        return None
    try:
        return None if "\r" in text else bool(re.fullmatch(argument, text))
    except re.error:
        return None


def has_type(value: Datum, name: str) -> bool:
    """For a datatype of `KINDS`."""
    if not any(value.kind in kinds for kinds in v.KINDS[name]):
        return False
    bottom = value.number.denominator
    if name in v.INTEGERS:
        return bottom == 1 and v.between(value.number, *v.INTEGERS[name])
    if name == "xsd:decimal":
        return pow(10, bottom.bit_length(), bottom) == 0
    return name not in v.STRINGS or bool(re.fullmatch(v.STRINGS[name], value.text))


def _every(answers: Iterable[bool | None]) -> bool | None:
    found = set(answers)
    return False if False in found else None if None in found else True


def _negated(answer: bool | None) -> bool | None:
    return None if answer is None else not answer


def contains(data_range: s.Expression, value: s.Literal) -> bool | None:
    match data_range:
        case s.Named(name):
            if datum := value_of(value) if name in v.KINDS else None:
                return has_type(datum, name)
            is_own = name == value.datatype and not is_ill_formed(value)
            return (is_own or name == s.ANY_LITERAL.name) or None
        case s.Not(operand):
            return _negated(contains(operand, value))
        case s.And(operands):
            return _every(contains(operand, value) for operand in operands)
        case s.Or(operands):
            return _negated(_every(_negated(contains(operand, value)) for operand in operands))
        case s.OneOf(members):
            others = (_negated(same(m, value)) for m in members if isinstance(m, s.Literal))
            return _negated(_every(others))
        case s.Restricted(base, facets):
            each = (_meets(facet, value, base) for facet in facets)
            return _every((contains(s.Named(base), value), *each))
        case s.Comparison():
            return _meets(data_range, value)
    return None


def _meets(facet: s.Comparison, written: s.Literal, base: str = "") -> bool | None:
    value = value_of(written)
    if facet.operator not in v.ORDERS:
        return text_facet(facet, value) if value else None
    allowed = limits(facet, base)
    if value is None or allowed is None:
        if facet.operator == "=":
            return same(written, facet.value)
        return False if value and value_of(facet.value) else None
    return any(
        value.kind in kinds and all(v.ORDERS[sign](value.number, end) for sign, end in tests)
        for kinds, tests in allowed
    )


def example(data_range: s.Expression, preferred: Iterable[object]) -> s.Literal | None:
    """A value in the range, if a short search finds one."""
    named = [node for node in s.walk(data_range) if isinstance(node, s.Literal)]
    numbers = [Fraction(0), *(x.value for x in named if isinstance(x.value, Fraction))]
    near = (s.Literal(number + step) for number in numbers for step in (0, 1, -1))
    tried = (*preferred, *named, *near, s.Literal("a"), s.Literal("true", "xsd:boolean"))
    return next((x for x in tried if isinstance(x, s.Literal) and contains(data_range, x)), None)
