"""What holds for every patient: the terminology, the modals, and a user's axioms and rules."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from hedgerow.lexicon.relations import IS, SUFFERS
from hedgerow.lexicon.terms.terminology import Terminology
from hedgerow.reasoning.core import syntax
from hedgerow.reasoning.core.modals import Scale
from hedgerow.records.patient.hierarchy import Hierarchy, hierarchy_of

if TYPE_CHECKING:
    from hedgerow.reasoning.engines.modal import Theory
    from hedgerow.records.guidelines.guideline import Guideline

PATIENT = "Patient"
PAIN = "hasPain"


@dataclass(eq=False)
class Background:
    terminology: Terminology
    scale: Scale = field(default_factory=Scale)
    knowledge: syntax.KnowledgeBase | None = None

    @classmethod
    def load(
        cls, terminology: Terminology, scale: Scale, files: Sequence[Path] = ()
    ) -> "Background":
        if not files:
            return cls(terminology, scale)
        from hedgerow.reasoning.formats.language import read_knowledge

        knowledge = read_knowledge(list(files), scale)
        return cls(terminology, knowledge.scale, knowledge)

    def review(self) -> list[str]:
        """Warnings about the user's knowledge. It raises if that cannot be used at all."""
        if self.guideline is None:
            return []
        from hedgerow.records.guidelines.review import review

        return review(self.guideline)

    @cached_property
    def hierarchy(self) -> Hierarchy:
        return hierarchy_of(self.terminology)

    @cached_property
    def guideline(self) -> "Guideline | None":
        """None unless the knowledge has more than fuzzy sets."""
        knowledge = self.knowledge
        if not knowledge or all(type(x.body) is syntax.Definition for x in knowledge.statements):
            return None
        from hedgerow.records.guidelines.guideline import Guideline

        return Guideline(knowledge, self.hierarchy)

    @cached_property
    def classes(self) -> frozenset[str]:
        """The guideline's own classes."""
        return frozenset(self.guideline.translation.own if self.guideline else ())

    @property
    def ranked(self) -> frozenset[str]:
        """The concepts and classes to which the guideline gives a degree."""
        return self.guideline.ranked if self.guideline else frozenset()

    @property
    def caveat(self) -> str | None:
        return self.guideline.caveat if self.guideline else None

    def relations_searched(self, relation: str, concept: str) -> tuple[str, ...]:
        """A class of the user's may be one of diseases or of patients, so it is asked as both."""
        own = relation == SUFFERS and concept in self.classes
        return (SUFFERS, IS) if own else (relation,)

    @cached_property
    def theory(self) -> "Theory":
        """For what the letters alone entail, which is always a matter of probability."""
        from hedgerow.reasoning.engines.modal import Theory

        return Theory(syntax.KnowledgeBase(scale=self.scale))
