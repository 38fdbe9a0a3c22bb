"""Fuzzy sets of numbers, and their modifiers. Nothing here needs a solver."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core.syntax import Comparison, Definition, Expression, Hedged, Named

ZERO, ONE = Fraction(0), Fraction(1)
# The solver takes a power as repeated products, so 2.01 would be a polynomial of degree 201.
LARGEST_EXPONENT = 20


@dataclass(frozen=True, slots=True)
class LineSegment:
    """`slope * x + intercept` from `start` to `end`. An end that is None is unbounded."""

    start: Fraction | None
    end: Fraction | None
    start_closed: bool
    end_closed: bool
    slope: Fraction
    intercept: Fraction

    def covers(self, x: Fraction) -> bool:
        after = self.start is None or x > self.start or (self.start_closed and x == self.start)
        return after and (self.end is None or x < self.end or (self.end_closed and x == self.end))


@dataclass(frozen=True, slots=True)
class Curve:
    """A piecewise linear function, which is 0 outside its pieces. Pieces agree where they meet."""

    pieces: tuple[LineSegment, ...]

    @classmethod
    def through(cls, *points: tuple[Fraction, Fraction]) -> Curve:
        """Join points, and stay level beyond both ends. At a jump, the higher degree counts."""
        (first, before), (last, after) = points[0], points[-1]
        pieces = [LineSegment(None, first, False, True, ZERO, before)] if before else []
        for (x0, y0), (x1, y1) in pairwise(points):
            slope = (y1 - y0) / (x1 - x0) if x1 > x0 else ZERO
            intercept = y0 - slope * x0 if x1 > x0 else max(y0, y1)
            pieces.append(LineSegment(x0, x1, True, True, slope, intercept))
        if after:
            pieces.append(LineSegment(last, None, True, False, ZERO, after))
        return cls(tuple(pieces))

    def __call__(self, x: Fraction) -> Fraction:
        return max((p.slope * x + p.intercept for p in self.pieces if p.covers(x)), default=ZERO)


@dataclass(frozen=True, slots=True)
class Power:
    exponent: Fraction

    def __call__(self, degree: Fraction) -> Fraction:
        return Fraction(degree**self.exponent)


Modifier = Curve | Power


@dataclass(frozen=True, slots=True)
class Membership:
    """A fuzzy set: a curve, then each modifier in turn."""

    curve: Curve
    modifiers: tuple[Modifier, ...] = ()

    def degree(self, value: Fraction | float) -> float:
        degree = self.curve(Fraction(str(value)))
        for modifier in self.modifiers:
            degree = modifier(degree)
        return float(degree)


SHAPES: Mapping[str, tuple[int, ...]] = {
    "crisp": (1, 1),
    "left_shoulder": (1, 0),
    "right_shoulder": (0, 1),
    "triangular": (0, 1, 0),
    "trapezoidal": (0, 1, 1, 0),
}


def shape(function: str, corners: Sequence[Fraction]) -> Curve:
    """One of `SHAPES`. Raises ValueError, with the remedy, if the corners do not fit it."""
    degrees = SHAPES[function]
    if len(corners) != len(degrees) or list(corners) != sorted(corners):
        raise ValueError(f"it takes {len(degrees)} numbers, from lowest to highest")
    if function == "crisp":
        return Curve((LineSegment(corners[0], corners[1], True, True, ZERO, ONE),))
    return Curve.through(*zip(corners, map(Fraction, degrees), strict=True))


def linear_modifier(numbers: Sequence[Fraction]) -> Curve:
    """The hedge that bends at (a, b). One number c means (c / (c + 1), 1 / (c + 1))."""
    if len(numbers) == 1 and numbers[0] > 0:
        numbers = (numbers[0] / (numbers[0] + 1), 1 / (numbers[0] + 1))
    if len(numbers) != 2 or not (0 < numbers[0] < 1 and 0 <= numbers[1] <= 1):
        raise ValueError("it takes one number above 0, or the point between 0 and 1 where it bends")
    return Curve.through((ZERO, ZERO), (numbers[0], numbers[1]), (ONE, ONE))


def power_modifier(numbers: Sequence[Fraction]) -> Power:
    if (
        len(numbers) != 1
        or numbers[0] <= 0
        or max(numbers[0].as_integer_ratio()) > LARGEST_EXPONENT
    ):
        raise ValueError(
            f"it takes one number above 0 that is a ratio of whole numbers up to "
            f"{LARGEST_EXPONENT}, such as 2 or 0.5"
        )
    return Power(numbers[0])


MODIFIERS: Mapping[str, Callable[[Sequence[Fraction]], Modifier]] = {
    "linear": linear_modifier,
    "power": power_modifier,
}


def comparison(operator: str, value: Fraction) -> Curve:
    start = value if operator in ("=", ">=", ">") else None
    end = value if operator in ("=", "<=", "<") else None
    closed = "=" in operator
    return Curve((LineSegment(start, end, closed, closed, ZERO, ONE),))


class FuzzySets:
    """The sets and modifiers that a knowledge base defines, by name."""

    def __init__(self) -> None:
        self.sets: dict[str, Curve] = {}
        self.modifiers: dict[str, Modifier] = {}

    @classmethod
    def of(cls, definitions: Iterable[Definition]) -> FuzzySets:
        sets = cls()
        for definition in definitions:
            sets.define(definition)
        return sets

    def define(self, definition: Definition) -> None:
        name, function = definition.name, definition.function
        earlier = self.sets.get(name) or self.modifiers.get(name)
        made: Modifier
        try:
            if function in SHAPES:
                made = self.sets[name] = shape(function, definition.arguments)
            elif function in MODIFIERS:
                made = self.modifiers[name] = MODIFIERS[function](definition.arguments)
            else:
                raise ValueError(f"use one of {', '.join([*SHAPES, *MODIFIERS])}")
        except ValueError as error:
            raise HedgerowError(f"{name} cannot be defined by {function}: {error}.") from None
        if earlier not in (None, made):
            raise HedgerowError(f"{name} has two different definitions. Keep one.")

    def modifier(self, name: str) -> Modifier:
        if name not in self.modifiers:
            raise HedgerowError(f"{name} is not a modifier. Define it, as in `{name} = power(2)`.")
        return self.modifiers[name]

    def membership(self, expression: Expression) -> Membership | None:
        """What `High`, `very High` or `>= 39` means; None if the expression is no fuzzy set."""
        match expression:
            case Named(name) if name in self.sets:
                return Membership(self.sets[name])
            case Comparison("<" | "<=" | "=" | ">=" | ">" as operator, literal):
                if isinstance(literal.value, Fraction):
                    return Membership(comparison(operator, literal.value))
            case Hedged(name, operand) if inner := self.membership(operand):
                return Membership(inner.curve, (*inner.modifiers, self.modifier(name)))
        return None
