"""One grade from two opinions: the rules' and a transformer's."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace

from hedgerow.nlp.bands import BAND_OF, BANDS, USUAL_GRADE
from hedgerow.nlp.findings import Finding
from hedgerow.reasoning.core.modals import Scale

Chances = Mapping[str, float]
"""A probability for each of the five grades."""

MODEL_ALONE = "according to the model alone"
_SURE_OF_HEDGE = 0.9
_FLOOR = 1e-4


@dataclass(frozen=True, slots=True)
class Weighed(Finding):
    """A finding on which a transformer was consulted."""

    by_rules: str = ""
    by_transformer: str = ""
    doubt: float = 0.0
    """Over a half exactly where the two disagree, so that disagreements are reviewed first."""


def _default_trust() -> tuple[tuple[float, ...], ...]:
    # With nothing to calibrate on, a transformer needs odds of 20 to 1 to overrule the rules.
    return tuple(tuple(3.0 * (said == band) for band in BANDS) for said in BANDS)


@dataclass(frozen=True, slots=True)
class Weights:
    """A band scores `sharpness * log(transformer's chance) + trust[rules' band][band]`."""

    sharpness: float = 1.0
    trust: tuple[tuple[float, ...], ...] = field(default_factory=_default_trust)
    hedges: tuple[str, ...] = ()
    """The grades between the extremes that the transformer has seen enough examples of."""
    fallible: tuple[str, ...] | None = None
    """The grounds on which its corpus showed the rules to go wrong. It may overrule no others.

    A transformer is as sure of wording that it has never met as of any other, so its own
    confidence cannot be the guard. None, for a ready-made classifier, sets no limit.
    """

    def may_overrule(self, grounds: str | None) -> bool:
        return grounds is not None and (self.fallible is None or grounds in self.fallible)


def band_logs(chances: Chances) -> list[float]:
    return [math.log(sum(chances[grade] for grade in band) + _FLOOR) for band in BANDS.values()]


def _best_band(scores: Sequence[float]) -> str:
    return max(zip(scores, BANDS, strict=True))[1]


def transformer_grade(chances: Chances, weights: Weights) -> str:
    band = _best_band(band_logs(chances))
    if band == "possible" and weights.hedges:
        return max(weights.hedges, key=chances.__getitem__)
    return USUAL_GRADE[band]


def is_open(finding: Finding) -> bool:
    """Corpora disagree on the grade of what is resolved or hypothetical, so the rules keep it."""
    return finding.grade is not None and finding.temporality != "resolved"


def grounds_of(finding: Finding) -> str | None:
    """The rules' grade and the cues that gave it; or None if the transformer has no say."""
    scope = finding.scope
    cues = [cue.text for cue in finding.cues if scope and scope.start <= cue.start < scope.end]
    return (
        " ".join(f"{finding.grade}: {' + '.join(cues)}".lower().split())
        if is_open(finding)
        else None
    )


def pair_grade(by_rules: str, chances: Chances, weights: Weights) -> str:
    trust = weights.trust[list(BANDS).index(BAND_OF[by_rules])]
    band = _best_band(
        [weights.sharpness * log + own for log, own in zip(band_logs(chances), trust, strict=True)]
    )
    hedge = max(weights.hedges, key=chances.__getitem__, default="possible")
    if band != BAND_OF[by_rules]:
        return hedge if band == "possible" else USUAL_GRADE[band]
    # It may move one hedge to another only if it has been taught both.
    return hedge if by_rules in weights.hedges and chances[hedge] > _SURE_OF_HEDGE else by_rules


def weigh(finding: Finding, chances: Chances, weights: Weights, scale: Scale) -> Weighed:
    by_rules = finding.grade
    assert by_rules is not None
    grade, alone = by_rules, transformer_grade(chances, weights)
    if weights.may_overrule(grounds_of(finding)):
        grade = pair_grade(by_rules, chances, weights)
    against = 1 - sum(chances[other] for other in BANDS[BAND_OF[by_rules]])
    differ = grade != by_rules or BAND_OF[alone] != BAND_OF[by_rules]
    weighed = Weighed(
        **{part.name: getattr(finding, part.name) for part in fields(Finding)},
        by_rules=by_rules,
        by_transformer=alone,
        doubt=0.51 + 0.49 * against if differ else max(0.0, against / 2),
    )
    if grade == by_rules:
        return weighed
    # No cue says how much such a denial denies, so it must not exclude the whole concept.
    narrowing = finding.narrowing or MODEL_ALONE if grade in ("excluded", "unlikely") else None
    return replace(
        weighed,
        grade=grade,
        modal=scale[grade],
        narrowing=narrowing,
        cues=(),
        scope=None,
        question=False,
        alternatives=None,
        joint=None,
    )
