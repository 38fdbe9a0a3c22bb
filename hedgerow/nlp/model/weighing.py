"""One reading from two opinions: the rules' and a transformer's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import cast

from hedgerow.nlp.bands import BANDS, USUAL_GRADE
from hedgerow.nlp.findings import HYPOTHETICAL, Experiencer, Finding, Temporality
from hedgerow.nlp.model.aspects import (
    PERSONS,
    STANCE_OF,
    STANCES,
    TIMES,
    Chances,
    Judgement,
    judgement_of,
)
from hedgerow.reasoning.core.modals import Scale

MODEL_ALONE = "according to the model alone"
_SURE_OF_HEDGE = 0.9
_FLOOR = 1e-4


@dataclass(frozen=True, slots=True)
class Weighed(Finding):
    """A finding on which a transformer was consulted. Its doubt is over a half if they differ."""

    by_rules: str = ""
    by_transformer: str = ""


def even_trust(margin: float, stances: int = len(BANDS)) -> tuple[tuple[float, ...], ...]:
    """The rules keep their word unless the transformer's log odds against it pass the margin."""
    return tuple(tuple(margin * (i == j) for j in range(stances)) for i in range(stances))


@dataclass(frozen=True, slots=True)
class Weights:
    """A stance scores `sharpness * log(transformer's chance) + trust[rules' stance][stance]`."""

    sharpness: float = 1.0
    trust: tuple[tuple[float, ...], ...] = field(default_factory=lambda: even_trust(3.0))
    """By default, odds of 20 to 1. With three rows, nothing becomes hypothetical."""
    hedges: tuple[str, ...] = ()
    """The grades between the extremes that the transformer has seen enough examples of."""
    fallible: tuple[str, ...] | None = None
    """The grounds on which a user's corpus showed the rules to go wrong.

    A transformer is as sure of wording that it has never met as of any other, so its own
    confidence cannot be the guard. None, for a ready-made classifier, sets no limit.
    """
    doubtful: float | None = None
    """The rules' doubt from which it may overrule them on any grounds. Set by the starter."""
    margin: float | None = None
    """The log odds that it needs to change a time or a person. None if it was not taught them."""

    def may_overrule(self, finding: Finding) -> bool:
        if self.doubtful is not None and finding.doubt >= self.doubtful:
            return True
        grounds = grounds_of(finding)
        return grounds is not None and (self.fallible is None or grounds in self.fallible)

    def is_asked(self, finding: Finding) -> bool:
        """A model that has no use for the rules' doubt gives its opinion even where it loses."""
        return self.may_overrule(finding) or (self.doubtful is None and is_open(finding))


def is_open(finding: Finding) -> bool:
    """Corpora disagree on the grade of what is resolved or hypothetical, so the rules keep it."""
    return finding.grade is not None and finding.temporality != "resolved"


def grounds_of(finding: Finding) -> str | None:
    """The rules' grade and the cues that gave it; or None if the finding is not open."""
    scope = finding.scope
    cues = [cue.text for cue in finding.cues if scope and scope.start <= cue.start < scope.end]
    return (
        " ".join(f"{finding.grade}: {' + '.join(cues)}".lower().split())
        if is_open(finding)
        else None
    )


def _log(chances: Chances, values: Sequence[str]) -> float:
    return math.log(sum(chances.get(value, 0.0) for value in values) + _FLOOR)


def _certainty_in(stance: str, chances: Chances, weights: Weights) -> str:
    if stance == "possible" and weights.hedges:
        return max(weights.hedges, key=chances.__getitem__)
    return USUAL_GRADE.get(stance, stance)


def transformer_certainty(chances: Chances, weights: Weights) -> str:
    known = list(STANCES)[: len(weights.trust)]
    return _certainty_in(max(known, key=lambda s: _log(chances, STANCES[s])), chances, weights)


def pair_certainty(by_rules: str, chances: Chances, weights: Weights) -> str:
    said = STANCE_OF[by_rules]
    trust = dict(zip(STANCES, weights.trust[list(STANCES).index(said)], strict=False))
    stance = max(trust, key=lambda s: weights.sharpness * _log(chances, STANCES[s]) + trust[s])
    certainty = _certainty_in(stance, chances, weights)
    if stance != said:
        return certainty
    # It may move one hedge to another only if it has been taught both.
    is_sure = by_rules in weights.hedges and chances[certainty] > _SURE_OF_HEDGE
    return certainty if is_sure else by_rules


def pair_judgement(by_rules: Judgement, chances: Chances, weights: Weights) -> Judgement:
    certainty, margin = pair_certainty(by_rules.certainty, chances, weights), weights.margin
    if margin is None:
        return by_rules._replace(certainty=certainty)

    def chosen(values: Sequence[str], said: str) -> str:
        return max(values, key=lambda value: _log(chances, [value]) + margin * (value == said))

    time = chosen(TIMES, by_rules.time)
    if time == "resolved":
        # That would end a diagnosis, which takes a cue that a reader can be shown.
        time = by_rules.time
    time = "recent" if certainty == HYPOTHETICAL else time
    return Judgement(certainty, time, chosen(PERSONS, by_rules.person))


def _regraded(finding: Weighed, certainty: str, scale: Scale) -> Weighed:
    grade = None if certainty == HYPOTHETICAL else certainty
    # No cue says how much such a denial denies, so it must not exclude the whole concept.
    narrowing = finding.narrowing or MODEL_ALONE if grade in ("excluded", "unlikely") else None
    return replace(
        finding,
        grade=grade,
        modal=scale[grade] if grade else None,
        narrowing=narrowing,
        denial=None,
        cues=(),
        scope=None,
        question=False,
        alternatives=None,
        joint=None,
    )


def weigh(finding: Finding, chances: Chances, weights: Weights, scale: Scale) -> Weighed:
    by_rules, alone = judgement_of(finding), transformer_certainty(chances, weights)
    pair = pair_judgement(by_rules, chances, weights) if weights.may_overrule(finding) else by_rules
    stance = STANCE_OF[by_rules.certainty]
    against = 1 - sum(chances.get(value, 0.0) for value in STANCES[stance])
    differ = pair != by_rules or STANCE_OF[alone] != stance
    weighed = replace(
        Weighed(**{part.name: getattr(finding, part.name) for part in fields(Finding)}),
        by_rules=by_rules.certainty,
        by_transformer=alone,
        doubt=round(0.51 + 0.49 * against if differ else max(0.0, against / 2), 3),
        uncertain=differ,
    )
    if pair == by_rules:
        return weighed
    if pair.certainty != by_rules.certainty:
        weighed = _regraded(weighed, pair.certainty, scale)
    elif pair.person != by_rules.person and pair.certainty in ("excluded", "unlikely"):
        weighed = replace(weighed, narrowing=finding.narrowing or MODEL_ALONE)
    if pair.person != by_rules.person:
        weighed = replace(weighed, relative=False, kin=None)
    return replace(
        weighed,
        temporality=cast(Temporality, pair.time if weighed.grade else HYPOTHETICAL),
        experiencer=cast(Experiencer, pair.person),
    )
