"""The data ranges of `core.datatypes`, as terms over a value's kind and number."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

from hedgerow.reasoning.core import values as v
from hedgerow.reasoning.core.datatypes import NumberRange, has_type, limits, text_facet
from hedgerow.reasoning.core.syntax import Comparison, Literal
from hedgerow.reasoning.engines.tableau.concepts import KIND, NUMBER, WHOLE, Aspect
from hedgerow.reasoning.engines.tableau.connectives import apply
from hedgerow.reasoning.engines.tableau.sets import comparison
from hedgerow.reasoning.engines.tableau.terms import (
    FALSE,
    TRUE,
    Term,
    at_least,
    const,
    greatest,
    leaf,
    least,
)

_DISCRETE = (v.FLOAT, v.DOUBLE, v.BOOLEAN, v.DATE)


def _test(
    name: str, test: Callable[[v.Datum], bool | None] | None = None, free: bool = False
) -> Term:
    return leaf(Aspect(name, test, free), True)


def exactly(literal: Literal) -> Term:
    if value := v.value_of(literal):
        return leaf(value, True)
    digest = v.text_value(0, str(literal.value)).number
    return _test(f"a malformed or unknown {literal.datatype} ({digest:x})")


def _between(term: Term, low: int | None, high: int | None) -> Term:
    return least(
        TRUE if low is None else at_least(term, const(low)),
        TRUE if high is None else at_least(const(high), term),
    )


def _of_kinds(kinds: range) -> Term:
    return least(_between(KIND, kinds[0], kinds[-1]), WHOLE if kinds[0] in _DISCRETE else TRUE)


def datatype(name: str) -> Term:
    if name not in v.KINDS:
        return TRUE if name == "rdfs:Literal" else _test(name)
    return least(greatest(*map(_of_kinds, v.KINDS[name])), _narrowing(name))


def _narrowing(name: str) -> Term:
    """What a datatype asks of a value beyond its kind."""
    if name in v.INTEGERS:
        return least(WHOLE, _between(NUMBER, *v.INTEGERS[name]))
    if name in v.FLOATS:
        return _between(NUMBER, *(v.float_rank(v.FLOATS[name], x) for x in (-math.inf, math.nan)))
    if name in v.STRINGS:
        return _test(name, partial(has_type, name=name))
    if name in ("xsd:decimal", "owl:rational"):
        # Any interval that is more than a point has numbers that pass these tests, and others too.
        wider = WHOLE if name == "xsd:decimal" else _narrowing("xsd:decimal")
        return greatest(wider, _test(name, partial(has_type, name=name), free=True))
    return _between(NUMBER, 0, 1) if name == "xsd:boolean" else TRUE


def _within(limit: NumberRange) -> Term:
    if limit.kinds[0] == v.REAL and "=" in (sign := limit.tests[0][0]):
        # Naming the bound as a value lets the solver learn which datatypes it belongs to.
        end = limit.tests[0][1]
        beyond = FALSE if sign == "=" else _within(limit._replace(tests=((sign[0], end),)))
        return greatest(beyond, exactly(Literal(Fraction(end))))
    tests = (apply(comparison(sign, Fraction(end)), NUMBER) for sign, end in limit.tests)
    return least(_of_kinds(limit.kinds), *tests)


def facet(restriction: Comparison, base: str = "") -> Term:
    name = f"the facet {restriction.operator} {restriction.value.value}"
    if restriction.operator not in v.ORDERS:
        return _test(name, partial(text_facet, restriction))
    if (allowed := limits(restriction, base)) is not None:
        return greatest(FALSE, *map(_within, allowed))
    if restriction.operator == "=":
        return exactly(restriction.value)
    return FALSE if v.value_of(restriction.value) else _test(name)
