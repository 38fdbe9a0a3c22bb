"""Lower bounds as integers, which are exact and many times faster than fractions.

A degree counts steps of a grid fine enough for any number that people write; others round down,
which is sound. Beneath one step lies an infinitesimal that marks an open end: `possible` is a
tenth plus one. An upper bound is kept as the lower bound of the negation.
"""

import math
from collections.abc import Callable
from fractions import Fraction

from hedgerow.reasoning.core.modals import Modal

STEP = 1 << 40
STEPS = math.lcm(*range(1, 41)) * 10**30
ONE = STEPS * STEP
ASSUMED = ONE - (1 << 20)
"""The degree of a hypothesis: short of certain, so that what follows is not taken for fact."""

Combine = Callable[[int, int], int]


def degree(low: Fraction, is_open: bool = False) -> int:
    return low.numerator * STEPS // low.denominator * STEP + is_open


def halves(modal: Modal) -> tuple[int, int]:
    """The degrees that a modal gives to a statement and to its negation."""
    return degree(modal.low, modal.low_open), degree(1 - modal.high, modal.high_open)


def interval(support: int, denial: int = 0) -> Modal:
    low, low_open = divmod(support, STEP)
    gap, high_open = divmod(denial, STEP)
    return Modal(Fraction(low, STEPS), Fraction(STEPS - gap, STEPS), low_open > 0, high_open > 0)


def discharged(value: int) -> int:
    """A degree that rests on a hypothesis, with the hypothesis taken as certain."""
    steps, rest = divmod(value, STEP)
    if rest < STEP // 2:
        return steps * STEP + (rest > 0)
    return (steps + 1) * STEP + (rest % (ONE - ASSUMED) > 0)


def lukasiewicz(first: int, second: int) -> int:
    both = first + second - ONE
    return both if both > 0 else 0


def product(first: int, second: int) -> int:
    if not (first and second):
        return 0
    is_open = 0 < first % STEP < STEP // 2 or 0 < second % STEP < STEP // 2
    return (first // STEP) * (second // STEP) // STEPS * STEP + is_open


COMBINATIONS: dict[str, Combine] = {"lukasiewicz": lukasiewicz, "product": product, "minimum": min}
