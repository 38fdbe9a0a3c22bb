"""Weighted sums, ordered weighted averages and fuzzy integrals."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise

from hedgerow.reasoning.engines.tableau.connectives import Binary, bounded_and
from hedgerow.reasoning.engines.tableau.terms import (
    FALSE,
    TRUE,
    Term,
    at_least,
    const,
    greatest,
    least,
    total,
)

Weights = Sequence[Fraction]
Parts = Sequence[Term]
Aggregation = Callable[[Weights, Parts], Term]
# Files write a third as 0.3333 or 0.3334.
_ROUNDING = Fraction(1, 1000)


def _weighted_sum(weights: Weights, parts: Parts) -> Term:
    if sum(weights) > 1 + _ROUNDING:
        raise ValueError("its weights may add up to at most 1")
    return least(TRUE, total(zip(weights, parts, strict=True)))


def _sum_unless_zero(weights: Weights, parts: Parts) -> Term:
    return least(_weighted_sum(weights, parts), *(at_least(p, FALSE, strict=True) for p in parts))


def _weighted_max(weights: Weights, parts: Parts) -> Term:
    return greatest(*(least(const(w), part) for w, part in zip(weights, parts, strict=True)))


def _weighted_min(weights: Weights, parts: Parts) -> Term:
    return least(*(greatest(const(1 - w), part) for w, part in zip(weights, parts, strict=True)))


def _descending(parts: Parts) -> list[Term]:
    """Insertion sort, on degrees that are not yet known."""
    ranked: list[Term] = []
    for part in parts:
        ranked = [
            greatest(below, least(above, part)) for above, below in pairwise([TRUE, *ranked, FALSE])
        ]
    return ranked


def owa(weights: Weights, parts: Parts) -> Term:
    if min(weights) < 0:
        raise ValueError("its weights, or its quantifier, must never fall")
    return _weighted_sum(weights, _descending(parts))


def _choquet(weights: Weights, parts: Parts) -> Term:
    """The nth weight measures the n greatest parts together."""
    steps = (after - before for before, after in pairwise([Fraction(0), *weights]))
    return least(TRUE, greatest(FALSE, total(zip(steps, _descending(parts), strict=True))))


def _sugeno(both: Binary) -> Aggregation:
    def integral(weights: Weights, parts: Parts) -> Term:
        def measure(level: Term) -> Term:
            reaching = (TRUE if part is level else at_least(part, level) for part in parts)
            return least(TRUE, total(zip(weights, reaching, strict=True)))

        return greatest(*(both(part, measure(part)) for part in parts))

    return integral


# Written (w-sum (0.3 A) (0.7 B)).
PAIRED: Mapping[str, Aggregation] = {
    "w-sum": _weighted_sum,
    "w-sum-zero": _sum_unless_zero,
    "w-max": _weighted_max,
    "w-min": _weighted_min,
}
# Written (owa (0.3 0.7) (A B)).
LISTED: Mapping[str, Aggregation] = {
    "owa": owa,
    "choquet": _choquet,
    "sugeno": _sugeno(least),
    "q-sugeno": _sugeno(bounded_and),
}
