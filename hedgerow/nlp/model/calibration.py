"""How far to trust a trained transformer against the rules."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from hedgerow.nlp.bands import BANDS
from hedgerow.nlp.model.aspects import STANCE_OF, STANCES, Chances, Judgement, judgement_of
from hedgerow.nlp.model.examples import Example
from hedgerow.nlp.model.weighing import Weights, even_trust, grounds_of, pair_judgement

DOUBTFUL = 0.25
_ENOUGH_OF_A_HEDGE = 20
_OFTEN_WRONG = 0.1
_MARGINS = (100.0, 7.0, 6.0, 5.0, 4.0, 3.0, 2.0, 1.0, 0.0)
"""The first is more than any transformer can overcome, so the pair need not lose."""
_MOST_OF_THE_GAIN = 0.7


def licence(taught: Sequence[Example]) -> Weights:
    """What the corpus entitles the transformer to change."""
    exact = Counter(example.certainties for example in taught)
    hedges = [g for g in BANDS["possible"] if exact[frozenset({g})] >= _ENOUGH_OF_A_HEDGE]
    own = [one for one in taught if not one.invented]
    met = Counter(grounds_of(one.finding) for one in own)
    wrong = Counter(grounds_of(e.finding) for e in own if e.finding.grade not in e.certainties)
    started = len(own) < len(taught)
    # The starter already covers the rules' occasional errors, through their doubt.
    often = _OFTEN_WRONG if started else 0
    return Weights(
        # Taught one hedge alone, it would give that name to every hedge.
        hedges=tuple(hedges) if len(hedges) > 1 else (),
        fallible=tuple(sorted(g for g, n in wrong.items() if g and n >= often * met[g])),
        doubtful=DOUBTFUL if started else None,
    )


def judged(example: Example, chances: Chances, weights: Weights) -> Judgement:
    by_rules = judgement_of(example.finding)
    contested = weights.may_overrule(example.finding)
    return pair_judgement(by_rules, chances, weights) if contested else by_rules


def _summed_f1(pairs: Sequence[tuple[Example, Judgement]]) -> float:
    gold = Counter(example.stance for example, _ in pairs)
    said = Counter(STANCE_OF[one.certainty] for _, one in pairs)
    right = Counter(example.stance for example, one in pairs if example.allows(one))
    return sum(2 * right[stance] / (gold[stance] + said[stance]) for stance in gold)


def with_margin(
    weights: Weights, examples: Sequence[Example], chances: Sequence[Chances]
) -> Weights:
    """The most trust in the rules that keeps most of the best gain on these examples.

    The very best margin suits the held-out examples, and is too bold for letters unlike them.
    """
    started = weights.doubtful is not None
    stances = len(STANCES if started else BANDS)
    tried = [
        replace(weights, trust=even_trust(margin, stances), margin=margin if started else None)
        for margin in _MARGINS
    ]
    scores = [
        _summed_f1([(e, judged(e, c, one)) for e, c in zip(examples, chances, strict=True)])
        for one in tried
    ]
    enough = _MOST_OF_THE_GAIN * (max(scores) - scores[0])
    return next(one for one, got in zip(tried, scores, strict=True) if got - scores[0] >= enough)
