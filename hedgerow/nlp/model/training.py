"""Fine-tune an encoder to grade spans, and learn how far to trust it against the rules."""

import math
import random
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import torch

from hedgerow.nlp.bands import BAND_OF, BANDS
from hedgerow.nlp.model.classifier import Classifier
from hedgerow.nlp.model.examples import Example, Lessons
from hedgerow.nlp.model.passages import Encoded
from hedgerow.nlp.model.weighing import Chances, Weights, band_logs, pair_grade
from hedgerow.reasoning.core.modals import GRADES

_BATCH = 16
_WARM_UP = 0.1
_RATE_TIMES_WIDTH = 0.0384
"""Gives 5e-5 for BERT's width of 768, and twice that for MiniLM's."""
_ENOUGH_OF_A_HEDGE = 20
_PULL_TO_DEFAULT = 1.0
_MARGINS = (0, 0.5, 1, 1.5, 2, 3, 4, 100)


@dataclass(frozen=True, slots=True)
class Settings:
    epochs: int
    learning_rate: float | None
    """None for a rate that suits the encoder's width."""
    seed: int


@dataclass(frozen=True, slots=True)
class Step:
    epoch: int
    done: int
    total: int
    loss: float
    """The mean so far in this epoch."""


def _batches(encoded: Sequence[Encoded], chance: random.Random) -> list[list[int]]:
    """Batches of nearly like length, which differ from one epoch to the next."""
    order = sorted(
        range(len(encoded)), key=lambda at: len(encoded[at].ids) * chance.uniform(1, 1.3)
    )
    batches = [order[start : start + _BATCH] for start in range(0, len(order), _BATCH)]
    chance.shuffle(batches)
    return batches


def _balance(examples: Sequence[Example]) -> torch.Tensor:
    """Hedges are rare and matter most, so rare bands weigh more, by the root of their rarity."""
    counts = Counter(example.band for example in examples)
    weights = torch.tensor([counts[example.band] ** -0.5 for example in examples])
    return weights / weights.mean()


def _loss(logits: torch.Tensor, allowed: torch.Tensor, weights: torch.Tensor) -> torch.Tensor:
    """A coarse label allows several grades, and is right to the extent of their summed chance."""
    logs = logits.log_softmax(-1).masked_fill(~allowed, -math.inf)
    return -(logs.logsumexp(-1) * weights).mean()


def _has_bfloat16() -> bool:
    """Half precision nearly halves the time where the processor has it, and is slow elsewhere."""
    can_tell = hasattr(torch.cpu, "get_capabilities")
    return can_tell and bool(torch.cpu.get_capabilities().get("avx512_bf16"))


def _fit(
    classifier: Classifier,
    examples: Sequence[Example],
    settings: Settings,
    report: Callable[[Step], None],
) -> None:
    network, chance = classifier.network, random.Random(settings.seed)
    encoded = classifier.encode([example.passage for example in examples])
    allowed = torch.tensor([[grade in one.grades for grade in GRADES] for one in examples])
    balance = _balance(examples)
    # A small corpus shows few of the words, and updating the table of all of them is slow.
    network.get_input_embeddings().requires_grad_(False)
    free = [parameter for parameter in network.parameters() if parameter.requires_grad]
    rate = settings.learning_rate or _RATE_TIMES_WIDTH / network.config.hidden_size
    optimizer = torch.optim.AdamW(free, rate, fused=True)
    total = settings.epochs * math.ceil(len(examples) / _BATCH)
    schedule = torch.optim.lr_scheduler.LambdaLR(
        optimizer, lambda at: min((at + 1) / (total * _WARM_UP), 1 - at / total)
    )
    halved = _has_bfloat16()
    network.train()
    for epoch in range(1, settings.epochs + 1):
        summed, batches = 0.0, _batches(encoded, chance)
        for done, batch in enumerate(batches, 1):
            with torch.autocast("cpu", torch.bfloat16, enabled=halved):
                logits = classifier.logits([encoded[at] for at in batch])
            loss = _loss(logits.float(), allowed[batch], balance[batch])
            torch.autograd.backward(loss)
            torch.nn.utils.clip_grad_norm_(free, 1.0)
            optimizer.step()
            optimizer.zero_grad()
            schedule.step()
            summed += loss.item()
            report(Step(epoch, done, len(batches), summed / done))
    network.eval()


def calibrate(examples: Sequence[Example], chances: Sequence[Chances]) -> Weights:
    """Fit the pair's weights on examples that the network has not seen. Few move them little."""
    pairs = [(e, c) for e, c in zip(examples, chances, strict=True) if e.grounds]
    if not pairs:
        return Weights()
    bands, usual = list(BANDS), torch.tensor(Weights().trust)
    logs = torch.tensor([band_logs(chance) for _, chance in pairs])
    said = torch.tensor([bands.index(BAND_OF[one.by_rules or ""]) for one, _ in pairs])
    allowed = torch.tensor(
        [[not one.grades.isdisjoint(BANDS[b]) for b in bands] for one, _ in pairs]
    )
    balance = _balance([one for one, _ in pairs])
    shift, log_sharpness = (
        torch.zeros_like(usual).requires_grad_(),
        torch.zeros(()).requires_grad_(),
    )
    optimizer = torch.optim.Adam([shift, log_sharpness], 0.05)
    for _ in range(300):
        scores = log_sharpness.exp() * logs + (usual + shift)[said]
        pull = _PULL_TO_DEFAULT * (shift.square().sum() + log_sharpness.square())
        optimizer.zero_grad()
        torch.autograd.backward(_loss(scores, allowed, balance) * len(pairs) + pull)
        optimizer.step()
    trust = tuple(tuple(round(x, 3) for x in row) for row in (usual + shift).tolist())
    return Weights(round(log_sharpness.exp().item(), 3), trust)


def _summed_f1(pairs: Sequence[tuple[Example, str]]) -> float:
    gold = Counter(example.band for example, _ in pairs)
    said = Counter(BAND_OF[grade] for _, grade in pairs)
    right = Counter(example.band for example, grade in pairs if example.band == BAND_OF[grade])
    return sum(2 * right[band] / (gold[band] + said[band]) for band in gold)


def with_margin(
    weights: Weights, examples: Sequence[Example], chances: Sequence[Chances]
) -> Weights:
    """Add the trust in the rules that scores best on these examples, and in a tie the most.

    The last margin is more than any transformer can overcome, so the pair cannot lose on them.
    """

    def raised(margin: float) -> Weights:
        rows = enumerate(weights.trust)
        trust = tuple(tuple(x + margin * (i == j) for j, x in enumerate(row)) for i, row in rows)
        return replace(weights, trust=trust)

    def score(tried: Weights) -> float:
        return _summed_f1(
            [
                (one, pair_grade(said, chance, tried) if tried.may_overrule(one.grounds) else said)
                for one, chance in zip(examples, chances, strict=True)
                if (said := one.by_rules)
            ]
        )

    return max(map(raised, reversed(_MARGINS)), key=score)


def weights_for(classifier: Classifier, lessons: Lessons) -> Weights:
    licence, held_out = _licence(lessons.taught), lessons.held_out
    chances = classifier.chances([example.passage for example in held_out])
    contested = [at for at, one in enumerate(held_out) if licence.may_overrule(one.grounds)]
    fitted = calibrate([held_out[at] for at in contested], [chances[at] for at in contested])
    weights = replace(licence, sharpness=fitted.sharpness, trust=fitted.trust)
    return with_margin(weights, held_out, chances)


def _licence(taught: Sequence[Example]) -> Weights:
    """What the corpus entitles the transformer to change."""
    exact = Counter(example.grades for example in taught)
    hedges = [g for g in BANDS["possible"] if exact[frozenset({g})] >= _ENOUGH_OF_A_HEDGE]
    wrong = {one.grounds for one in taught if one.grounds and one.by_rules not in one.grades}
    # Taught one hedge alone, it would give that name to every hedge.
    return Weights(hedges=tuple(hedges) if len(hedges) > 1 else (), fallible=tuple(sorted(wrong)))


def fine_tune(
    base: Path, lessons: Lessons, settings: Settings, report: Callable[[Step], None]
) -> Classifier:
    torch.manual_seed(settings.seed)
    classifier = Classifier.untrained(base)
    _fit(classifier, [*lessons.taught, *lessons.rehearsed], settings, report)
    classifier.card = replace(classifier.card, weights=weights_for(classifier, lessons))
    return classifier
