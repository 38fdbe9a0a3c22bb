"""Labelled spans to learn from."""

from dataclasses import dataclass

from hedgerow.nlp.findings import Finding
from hedgerow.nlp.model.aspects import CERTAINTIES, STANCE_OF, Judgement
from hedgerow.nlp.model.passages import MarkedSpan


@dataclass(frozen=True, slots=True)
class Example:
    passage: MarkedSpan
    certainties: frozenset[str]
    """Those that the label allows: one, or several for a coarse label."""
    finding: Finding
    """As the rules read it."""
    time: str | None = None
    person: str | None = None
    invented: bool = False
    """Its condition was chosen at will, so that any other could stand in its place."""

    @property
    def stance(self) -> str:
        return STANCE_OF[min(self.certainties, key=CERTAINTIES.index)]

    def allows(self, said: Judgement) -> bool:
        return (
            said.certainty in self.certainties
            and self.time in (None, said.time)
            and self.person in (None, said.person)
        )


@dataclass(frozen=True, slots=True)
class Lessons:
    taught: list[Example]
    held_out: list[Example]
    rehearsed: list[Example]
    """The lexicon's own examples, which show wording that the corpus may lack."""
