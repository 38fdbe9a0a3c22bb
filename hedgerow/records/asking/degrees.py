"""How far a measurement lies in a fuzzy set."""

from collections.abc import Callable
from functools import lru_cache

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax
from hedgerow.records.asking.cohort import Degree

_BEYOND_ANY_VALUE = 1e12


def degree_function(leaf: Degree) -> Callable[[float | None, float | None], float]:
    """The least degree that a value between two ends can have. None is an open end."""
    from hedgerow.reasoning.engines.tableau.sets import FuzzySets

    expression: syntax.Expression = syntax.Named(leaf.shape.name)
    for modifier in leaf.modifiers:
        expression = syntax.Hedged(modifier.name, expression)
    membership = FuzzySets.of(dict.fromkeys((leaf.shape, *leaf.modifiers))).membership(expression)
    if membership is None:
        raise HedgerowError(
            f"`{leaf.name}` is not a fuzzy set. Define one with right_shoulder(a, b)."
        )
    corners = [float(corner) for corner in leaf.shape.arguments]

    # Letters repeat a few hundred values, so a cohort needs few real evaluations.
    @lru_cache(maxsize=100_000)
    def degree(low: float | None, high: float | None) -> float:
        first = -_BEYOND_ANY_VALUE if low is None else low
        last = _BEYOND_ANY_VALUE if high is None else high
        points = {first, last, *(corner for corner in corners if first < corner < last)}
        degrees = [membership.degree(point) for point in points]
        return 1 - max(degrees) if leaf.negated else min(degrees)

    return degree
