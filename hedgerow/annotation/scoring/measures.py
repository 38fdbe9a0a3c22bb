"""Precision, recall and F1, with intervals from resampling whole letters."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Counts = NDArray[np.float64]
Interval = tuple[float, float]
Pair = tuple[str, str]
RESAMPLES = 1000


@dataclass(frozen=True, slots=True)
class Score:
    precision: float
    recall: float
    f1: float
    interval: Interval | None
    """The 95% interval of F1, or None for a corpus of one letter."""
    support: int


@dataclass(frozen=True, slots=True)
class ClassScores:
    classes: dict[str, Score]
    macro: Score
    """The mean over the classes that the gold standard has."""
    accuracy: float
    confusion: dict[str, dict[str, int]]
    """Counts by the gold class, then by the class given."""


def macro_f1(pairs: Sequence[Pair]) -> float:
    gold, said = Counter(g for g, _ in pairs), Counter(s for _, s in pairs)
    right = Counter(g for g, s in pairs if g == s)
    return sum(2 * right[c] / (gold[c] + said[c]) for c in gold) / len(gold)


def _resampled(by_letter: Counts) -> Iterator[Counts]:
    """Findings in one letter are not independent, so it is letters that are drawn."""
    chance, letters = np.random.default_rng(0), len(by_letter)
    flat = by_letter.reshape(letters, -1)
    for _ in range(RESAMPLES if letters > 1 else 0):
        drawn = np.bincount(chance.integers(letters, size=letters), minlength=letters)
        yield (drawn @ flat).reshape(by_letter.shape[1:])


def _middle(values: Sequence[float]) -> Interval | None:
    known = [value for value in values if not np.isnan(value)]
    if not known:
        return None
    low, high = np.percentile(known, [2.5, 97.5])
    return float(low), float(high)


def interval_of(by_letter: Counts, measure: Callable[[Counts], float | None]) -> Interval | None:
    values = map(measure, _resampled(by_letter))
    return _middle([value for value in values if value is not None])


def _f1(right: float, gold: float, said: float) -> float:
    return float(2 * right / (gold + said)) if gold + said else 0.0


def _score(right: float, gold: float, said: float, interval: Interval | None) -> Score:
    precision, recall = float(right / max(said, 1)), float(right / max(gold, 1))
    return Score(precision, recall, _f1(right, gold, said), interval, int(gold))


def span_score(by_letter: Sequence[tuple[int, int, int]]) -> Score:
    """From each letter's counts of matched, gold and given spans."""
    counts = np.array(by_letter, dtype=float).reshape(-1, 3)
    right, gold, said = counts.sum(0)
    return _score(right, gold, said, interval_of(counts, lambda total: _f1(*total)))


def matrices(by_letter: Sequence[Sequence[Pair]], classes: Sequence[str]) -> Counts:
    at = {name: index for index, name in enumerate(classes)}
    counts = np.zeros((len(by_letter), len(at), len(at)))
    for letter, pairs in enumerate(by_letter):
        for first, second in pairs:
            counts[letter, at[first], at[second]] += 1
    return counts


def _f1_by_class(matrix: Counts) -> Counts:
    """Not a number for a class that a resample happens to lack."""
    gold = matrix.sum(1)
    f1: Counts = 2 * matrix.diagonal() / np.maximum(gold + matrix.sum(0), 1)
    return np.where(gold > 0, f1, np.nan)


def classification(by_letter: Sequence[Sequence[Pair]], order: Sequence[str]) -> ClassScores:
    by_letter = [pairs for pairs in by_letter if pairs]
    seen = {name for pairs in by_letter for pair in pairs for name in pair}
    names = [name for name in order if name in seen]
    counts = matrices(by_letter, names)
    total = counts.sum(0)
    draws = [_f1_by_class(matrix) for matrix in _resampled(counts)]
    classes = {
        name: _score(
            total[at, at], total[at].sum(), total[:, at].sum(), _middle([d[at] for d in draws])
        )
        for at, name in enumerate(names)
    }
    real = [score for score in classes.values() if score.support]
    precision, recall, f1 = np.mean([(s.precision, s.recall, s.f1) for s in real], 0).tolist()
    interval = _middle([float(np.nanmean(draw)) for draw in draws])
    confusion = {
        name: dict(zip(names, map(int, total[at]), strict=True)) for at, name in enumerate(names)
    }
    macro = Score(precision, recall, f1, interval, int(total.sum()))
    return ClassScores(classes, macro, float(total.trace() / total.sum()), confusion)
