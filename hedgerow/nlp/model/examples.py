"""Labelled spans to learn from."""

from dataclasses import dataclass

from hedgerow.nlp.bands import BAND_OF
from hedgerow.nlp.model.passages import Passage
from hedgerow.reasoning.core.modals import GRADES


@dataclass(frozen=True, slots=True)
class Example:
    passage: Passage
    grades: frozenset[str]
    """The grades that the label allows: one, or several for a coarse label."""
    by_rules: str | None
    grounds: str | None
    """Why the rules said so, or None where the transformer would not be asked."""

    @property
    def band(self) -> str:
        return BAND_OF[min(self.grades, key=GRADES.index)]


@dataclass(frozen=True, slots=True)
class Lessons:
    taught: list[Example]
    held_out: list[Example]
    rehearsed: list[Example]
    """The lexicon's own examples, which show wording that the corpus may lack."""
