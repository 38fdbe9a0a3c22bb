"""An amount of evidence, with the proofs that it rests on."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from hedgerow.reasoning.core.answers import Proof


class Weight(NamedTuple):
    value: Fraction
    proofs: tuple[Proof, ...] = ()


NONE, FULL = Weight(Fraction(0)), Weight(Fraction(1))


def weakest(weights: Iterable[Weight]) -> Weight:
    found = list(weights)
    value = min((weight.value for weight in found), default=FULL.value)
    return (
        Weight(value, tuple(dict.fromkeys(p for w in found for p in w.proofs))) if value else NONE
    )


def strongest(weights: Iterable[Weight]) -> Weight:
    return max(weights, key=lambda weight: weight.value, default=NONE)
