"""Fine-tune an encoder to judge spans."""

import math
import random
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import torch

from hedgerow.nlp.model.aspects import ASPECTS, PERSONS, TIMES, VALUES
from hedgerow.nlp.model.calibration import licence, with_margin
from hedgerow.nlp.model.classifier import Classifier
from hedgerow.nlp.model.examples import Example, Lessons
from hedgerow.nlp.model.passages import Encoded, MarkedSpan

_BATCH = 16
_WARM_UP = 0.1
_RATE_TIMES_WIDTH = 0.0576
"""Gives 7.5e-5 for BERT's width of 768, and twice that for MiniLM's."""
_SWAPPED = 0.5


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
    """Hedges are rare and matter most, so rare stances weigh more, by the root of their rarity."""
    counts = Counter(example.stance for example in examples)
    weights = torch.tensor([counts[example.stance] ** -0.5 for example in examples])
    return weights / weights.mean()


def _allowed(example: Example) -> list[bool]:
    """An aspect of which the label says nothing allows every value, and so teaches nothing."""
    times = [example.time] if example.time else TIMES
    persons = [example.person] if example.person else PERSONS
    return [value in (*example.certainties, *times, *persons) for value in VALUES]


def _loss(logs: torch.Tensor, allowed: torch.Tensor, weights: torch.Tensor) -> torch.Tensor:
    """A coarse label allows several grades, and is right to the extent of their summed chance."""
    aspects = torch.split(logs.masked_fill(~allowed, -math.inf), list(map(len, ASPECTS)), dim=-1)
    return -(torch.stack([one.logsumexp(-1) for one in aspects]).sum(0) * weights).mean()


def _varied(examples: Sequence[Example], chance: random.Random) -> list[MarkedSpan]:
    """Invented conditions change places, so that it learns the wording and not the disease."""
    names = [one.passage.span for one in examples if one.invented]
    return [
        one.passage._replace(span=chance.choice(names))
        if one.invented and chance.random() < _SWAPPED
        else one.passage
        for one in examples
    ]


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
    allowed = torch.tensor(list(map(_allowed, examples)))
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
        encoded = classifier.encode(_varied(examples, chance))
        summed, batches = 0.0, _batches(encoded, chance)
        for done, batch in enumerate(batches, 1):
            with torch.autocast("cpu", torch.bfloat16, enabled=halved):
                logits = classifier.logits([encoded[at] for at in batch])
            loss = _loss(classifier.logs(logits.float()), allowed[batch], balance[batch])
            torch.autograd.backward(loss)
            torch.nn.utils.clip_grad_norm_(free, 1.0)
            optimizer.step()
            optimizer.zero_grad()
            schedule.step()
            summed += loss.item()
            report(Step(epoch, done, len(batches), summed / done))
    network.eval()


def fine_tune(
    base: Path, lessons: Lessons, settings: Settings, report: Callable[[Step], None]
) -> Classifier:
    torch.manual_seed(settings.seed)
    classifier = Classifier.untrained(base)
    _fit(classifier, [*lessons.taught, *lessons.rehearsed], settings, report)
    chances = classifier.chances([example.passage for example in lessons.held_out])
    weights = with_margin(licence(lessons.taught), lessons.held_out, chances)
    classifier.card = replace(classifier.card, weights=weights)
    return classifier
