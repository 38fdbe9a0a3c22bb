"""The answers and tick marks of forms."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path


@dataclass(frozen=True, slots=True)
class FormWords:
    answers: dict[str, str]
    """"Yes", "No", or "" for an answer that says neither."""
    ticked: frozenset[str]
    unticked: frozenset[str]


@cache
def form_words() -> FormWords:
    data = tomllib.loads((Path(__file__).parent / "data" / "forms.toml").read_text("utf-8"))
    answers = {word: answer for answer, words in data["answers"].items() for word in words}
    return FormWords(answers, *(frozenset(data["marks"][kind]) for kind in ("ticked", "unticked")))
