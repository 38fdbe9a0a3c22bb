"""How much each sign of a misreading, and each rule, adds to the doubt of a finding."""

import math
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

WEIGHTS = Path(__file__).parent / "data" / "doubt-weights.toml"


@dataclass(frozen=True, slots=True)
class Doubts:
    means: dict[str, str]
    """The words for each sign."""
    words: dict[str, str]
    """The sign that each telltale word gives."""
    base: float
    uncertain: float
    """The doubt from which a finding is marked."""
    weights: dict[str, float]
    """Log odds, by the name of a sign or a rule."""

    def of(self, names: Iterable[str]) -> float:
        odds = self.base + sum([self.weights.get(name, 0.0) for name in names])
        return round(1 / (1 + math.exp(-odds)), 3)


def load_doubts() -> Doubts:
    signs = tomllib.loads(WEIGHTS.with_name("doubts.toml").read_text("utf-8"))
    means = {name: sign["means"] for name, sign in signs.items()}
    words = {word: name for name, sign in signs.items() for word in sign.get("words", "").split()}
    return Doubts(means, words, **tomllib.loads(WEIGHTS.read_text("utf-8")))
