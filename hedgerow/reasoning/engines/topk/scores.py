"""The expression after `order by`: its value for a row, and its bounds over a range of rows."""

import operator
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from itertools import product

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.engines.tableau.sets import FuzzySets, Membership

Interval = tuple[Fraction, Fraction]

_ARITHMETIC: dict[str, Callable[..., Fraction]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "abs": abs,
    "max": lambda *values: max(values),
    "min": lambda *values: min(values),
}


class Scorer:
    def __init__(self, score: s.Score, definitions: Iterable[s.Definition] = ()) -> None:
        self._score = score
        self._sets: dict[s.Call, tuple[Membership, s.Score]] = {}
        self._check(score, FuzzySets.of(definitions))

    def _check(self, score: s.Score, sets: FuzzySets) -> None:
        if not isinstance(score, s.Call):
            return
        if score.function not in ("max", "min", "+", "-", "*", "/") and len(score.arguments) != 1:
            raise HedgerowError(f"`{score.function}` takes one argument.")
        if score.function in _ARITHMETIC:
            for argument in score.arguments:
                self._check(argument, sets)
            return
        # `very(High(?t))` is the degree of ?t in `very High`.
        names, argument = [score.function], score.arguments[0]
        while (membership := _membership(names, sets)) is None:
            if not isinstance(argument, s.Call) or len(argument.arguments) != 1:
                raise HedgerowError(
                    f"`{score.function}` is no function. Use max, min, abs or a fuzzy set of the"
                    " knowledge file, as in High(?t) or very(High(?t))."
                )
            names, argument = [*names, argument.function], argument.arguments[0]
        self._sets[score] = membership, argument
        self._check(argument, sets)

    def value(self, values: Mapping[s.Variable, Fraction]) -> Fraction | None:
        """The score, or None where a variable has no number or it divides by zero."""
        try:
            return self._value(self._score, values)
        except (KeyError, ZeroDivisionError):
            return None

    def _value(self, score: s.Score, values: Mapping[s.Variable, Fraction]) -> Fraction:
        if isinstance(score, s.Variable):
            return values[score]
        if isinstance(score, s.Literal):
            return Fraction(score.value)
        if score.function in _ARITHMETIC:
            return _ARITHMETIC[score.function](*(self._value(a, values) for a in score.arguments))
        membership, argument = self._sets[score]
        return _degree(membership, self._value(argument, values))

    def bounds(self, ranges: Mapping[s.Variable, Interval]) -> Interval | None:
        """An interval that holds the score of every row within `ranges`, if there is one."""
        try:
            return self._bounds(self._score, ranges)
        except ZeroDivisionError:
            return None

    def _bounds(self, score: s.Score, ranges: Mapping[s.Variable, Interval]) -> Interval:
        if isinstance(score, s.Variable):
            return ranges[score]
        if isinstance(score, s.Literal):
            return Fraction(score.value), Fraction(score.value)
        if score.function not in _ARITHMETIC:
            membership, argument = self._sets[score]
            low, high = self._bounds(argument, ranges)
            corners = (end for piece in membership.curve.pieces for end in (piece.start, piece.end))
            inside = [corner for corner in corners if corner is not None and low < corner < high]
            degrees = [_degree(membership, Fraction(point)) for point in (low, high, *inside)]
            return min(degrees), max(degrees)
        function = _ARITHMETIC[score.function]
        parts = [self._bounds(argument, ranges) for argument in score.arguments]
        if score.function in ("max", "min"):
            return function(*(low for low, _ in parts)), function(*(high for _, high in parts))
        spans_zero = parts[-1][0] <= 0 <= parts[-1][1]
        if score.function == "/" and spans_zero:
            raise ZeroDivisionError
        extremes = [function(*ends) for ends in product(*parts)]
        return Fraction(0) if score.function == "abs" and spans_zero else min(extremes), max(
            extremes
        )


def _membership(names: list[str], sets: FuzzySets) -> Membership | None:
    expression: s.Expression = s.Named(names[-1])
    if sets.membership(expression) is None:
        return None
    for modifier in reversed(names[:-1]):
        expression = s.Hedged(modifier, expression)
    return sets.membership(expression)


def _degree(membership: Membership, value: Fraction) -> Fraction:
    return Fraction(membership.degree(value))
