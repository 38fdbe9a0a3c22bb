"""Labelled spans to learn from."""

from dataclasses import dataclass

from hedgerow.nlp.bands import BAND_OF
from hedgerow.nlp.model.passages import Passage
from hedgerow.reasoning.modals import GRADES


@dataclass(frozen=True, slots=True)
class Example:
    passage: Passage
    grades: frozenset[str]
    """The grades that the label allows: one, or several for a coarse label."""
    by_rules: str | None
    is_open: bool
    """Whether the transformer would be asked about this finding."""

    @property
    def band(self) -> str:
        return BAND_OF[min(self.grades, key=GRADES.index)]
