"""Agreement between label sets, none of which is taken to be right."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations, permutations

import numpy as np

from hedgerow.annotation.labels import Document, Label
from hedgerow.annotation.scoring.alignment import align
from hedgerow.annotation.scoring.evaluation import coarse_of, span_scores
from hedgerow.annotation.scoring.measures import Counts, Interval, Score, interval_of, matrices
from hedgerow.nlp.bands import BANDS
from hedgerow.reasoning.core.modals import GRADES


@dataclass(frozen=True, slots=True)
class Coefficient:
    value: float | None
    """None where it is undefined: nothing was graded twice, or all of it alike."""
    interval: Interval | None
    findings: int


@dataclass(frozen=True, slots=True)
class PairAgreement:
    sets: tuple[str, str]
    letters: int
    spans: dict[str, Score]
    kappa_linear: Coefficient
    kappa_quadratic: Coefficient


@dataclass(frozen=True, slots=True)
class Agreement:
    scale: tuple[str, ...]
    pairs: list[PairAgreement]
    alpha: Coefficient


def weighted_kappa(confusion: Counts, power: int) -> float | None:
    """Cohen's kappa, where a disagreement costs the distance between its grades to a power."""
    ranks = np.arange(len(confusion))
    cost = np.abs(ranks[:, None] - ranks) ** power
    by_chance = (np.outer(confusion.sum(1), confusion.sum(0)) * cost).sum()
    return float(1 - confusion.sum() * (confusion * cost).sum() / by_chance) if by_chance else None


def ordinal_alpha(coincidences: Counts) -> float | None:
    """Krippendorff's alpha. Two grades are as far apart as the number of labels between them."""
    totals = coincidences.sum(0)
    middles = totals.cumsum() - totals / 2
    cost = (middles[:, None] - middles) ** 2
    by_chance = (np.outer(totals, totals) * cost).sum()
    observed = (totals.sum() - 1) * (coincidences * cost).sum()
    return float(1 - observed / by_chance) if by_chance else None


def _values(unit: Sequence[Label | None], scale: tuple[str, ...]) -> list[str]:
    said = (label.grade if scale == GRADES else coarse_of(label) for label in unit if label)
    return [value for value in said if value is not None and value in scale]


def _pair(
    names: tuple[str, str], letters: list[tuple[Document, Document]], scale: tuple[str, ...]
) -> PairAgreement:
    values = [[_values(unit, scale) for unit in align(versions)] for versions in letters]
    counts = matrices([[(v[0], v[1]) for v in row if len(v) == 2] for row in values], scale)
    total = counts.sum(0)
    linear, quadratic = (
        Coefficient(kappa(total), interval_of(counts, kappa), int(total.sum()))
        for kappa in (partial(weighted_kappa, power=power) for power in (1, 2))
    )
    return PairAgreement(names, len(letters), span_scores(letters), linear, quadratic)


def _alpha(letters: Sequence[Sequence[Document]], scale: tuple[str, ...]) -> Coefficient:
    counts, units = np.zeros((len(letters), len(scale), len(scale))), 0
    for at, versions in enumerate(letters):
        for values in (_values(unit, scale) for unit in align(versions)):
            units += len(values) > 1
            for first, second in permutations(values, 2):
                counts[at, scale.index(first), scale.index(second)] += 1 / (len(values) - 1)
    return Coefficient(ordinal_alpha(counts.sum(0)), interval_of(counts, ordinal_alpha), units)


def agreement(names: Sequence[str], letters: Sequence[Sequence[Document | None]]) -> Agreement:
    """`letters` has each letter as each named set has it, or None where one lacks it."""
    shared = [kept for row in letters if len(kept := [one for one in row if one]) > 1]
    labels = (label for row in shared for one in row for label in one.labels or ())
    scale = tuple(BANDS) if any(label.coarse and not label.grade for label in labels) else GRADES
    pairs = []
    for i, j in combinations(range(len(names)), 2):
        if both := [(a, b) for row in letters if (a := row[i]) and (b := row[j])]:
            pairs.append(_pair((names[i], names[j]), both, scale))
    return Agreement(scale, pairs, _alpha(shared, scale))
