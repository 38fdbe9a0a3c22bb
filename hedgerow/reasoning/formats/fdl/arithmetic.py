"""Linear expressions, which fuzzyDL writes infix, and triangular fuzzy numbers."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import reduce

from hedgerow.reasoning.engines.tableau.terms import Term, const, total
from hedgerow.reasoning.formats.fdl.forms import NUMBER, Form, Item, as_number

Triangle = tuple[Fraction, ...]
_PART = re.compile(rf"{NUMBER}(?![^\W\d])|[<>]?=|[+*-]|[^+*<>=-][^+*<>=]*|.")
COMPARISONS = (">=", "<=", "=")


def split(items: Sequence[Item]) -> list[Item]:
    """`2*x+y` is one word, and so is `has-price`."""
    parts: list[Item] = []
    for item in items:
        parts += _PART.findall(item) if type(item) is str else [item]
    return parts


def linear(items: Sequence[Item], form: Form, unknown: Callable[[str], Term]) -> Term:
    addends: list[tuple[int, Term]] = []
    sign, factor = 1, None
    for part in split(items):
        if part in ("+", "-"):
            if factor is not None:
                addends.append((sign, factor))
                sign, factor = 1, None
            sign = -sign if part == "-" else sign
        elif part != "*":
            term = _operand(part, form, unknown)
            factor = term if factor is None else _times(factor, term, form)
        elif factor is None:
            break
    if factor is None or items[-1] == "*":
        raise form.error("an expression lacks a number or a name. Write it as 2 * x + y.")
    return total([*addends, (sign, factor)])


def _operand(part: Item, form: Form, unknown: Callable[[str], Term]) -> Term:
    if isinstance(part, Form):
        return linear(part.items, part, unknown)
    if (number := as_number(part)) is not None:
        return const(number)
    if not re.match(r"[^\W\d]", part):
        raise form.error(f"{part} cannot stand in an expression. Write it as 2 * x + y.")
    return unknown(part)


def _times(left: Term, right: Term, form: Form) -> Term:
    if "const" not in (left.op, right.op):
        raise form.error("a product of two unknowns is not supported. Multiply by a number.")
    return total([(left.data, right) if left.op == "const" else (right.data, left)])


def _spread(
    left: Triangle, right: Triangle, join: Callable[[Fraction, Fraction], Fraction]
) -> Triangle:
    ends = [join(one, other) for one in left[::2] for other in right[::2]]
    return min(ends), join(left[1], right[1]), max(ends)


OPERATIONS: Mapping[str, Callable[[Fraction, Fraction], Fraction]] = {
    "f+": lambda x, y: x + y,
    "f-": lambda x, y: x - y,
    "f*": lambda x, y: x * y,
    "f/": lambda x, y: x / y,
}


def is_triangle(item: Item, known: Mapping[str, Triangle]) -> bool:
    if not isinstance(item, Form):
        return item in known
    numbers = len(item.items) == 3 and all(as_number(part) is not None for part in item.items)
    return numbers or item.keyword in OPERATIONS


def triangle(item: Item, form: Form, known: Mapping[str, Triangle]) -> Triangle:
    if not isinstance(item, Form):
        return known[item] if item in known else (form.number(item),) * 3
    if item.keyword in OPERATIONS:
        usage = "NUMBER NUMBER" if item.keyword in ("f-", "f/") else "NUMBER..."
        operands = [triangle(part, item, known) for part in item.arguments(usage)]
        if item.keyword == "f/" and operands[1][0] <= 0 <= operands[1][2]:
            raise item.error("this divides by a fuzzy number that may be 0. Change the divisor.")
        return reduce(lambda x, y: _spread(x, y, OPERATIONS[item.keyword]), operands)
    corners = tuple(map(item.number, item.items))
    if len(corners) != 3 or list(corners) != sorted(corners):
        raise item.error("a fuzzy number is three numbers from lowest to highest, as in (1, 2, 4).")
    return corners
