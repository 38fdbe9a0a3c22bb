"""Pairs of belief and disbelief, and the numbers that are read off them."""

from collections.abc import Callable, Iterable
from fractions import Fraction

from hedgerow.reasoning.core.modals import Modal
from hedgerow.reasoning.core.syntax import Grade, Pair

_MEASURES: dict[str, Callable[[Fraction, Fraction], Fraction]] = {
    "belief": lambda belief, disbelief: belief,
    "disbelief": lambda belief, disbelief: disbelief,
    "inclination": lambda belief, disbelief: belief - disbelief,
    "utility": lambda belief, disbelief: (1 + belief - disbelief) / 2,
    "plausibility": lambda belief, disbelief: 1 - disbelief,
    "ignorance": lambda belief, disbelief: 1 - disbelief - belief,
}


def as_pair(grade: Grade) -> Pair:
    return Pair(*grade.opinion()[:2]) if isinstance(grade, Modal) else grade


def pool(grades: Iterable[Grade]) -> Pair:
    """What several sources come to: the most that any says for, and the most against."""
    pairs = [Pair(Fraction(0), Fraction(0)), *map(as_pair, grades)]
    return Pair(max(pair.belief for pair in pairs), max(pair.disbelief for pair in pairs))


def measure(name: str, pair: Pair) -> Fraction:
    return _MEASURES[name](pair.belief, pair.disbelief)


def meets(pair: Pair, grade: Grade) -> bool:
    """Whether `pair` is at least as good as `grade`, by utility.

    A modal that speaks against a statement is asked of its negation. Otherwise whatever is
    confirmed would also count as unlikely, its utility being higher.
    """
    wanted = as_pair(grade)
    margin = measure("utility", pair) - measure("utility", wanted)
    if isinstance(grade, Pair) or (wanted.belief and not wanted.disbelief):
        return margin >= 0
    if wanted.disbelief and not wanted.belief:
        return margin <= 0
    return pair.belief >= wanted.belief and pair.disbelief >= wanted.disbelief
