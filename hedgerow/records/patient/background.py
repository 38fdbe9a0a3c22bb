"""What holds for every patient: the terminology, the modals, and a user's axioms and rules."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.relations import IS, SUFFERS
from hedgerow.lexicon.terms.terminology import Terminology
from hedgerow.reasoning.core import syntax
from hedgerow.reasoning.core.modals import Scale
from hedgerow.records.patient.hierarchy import Hierarchy, hierarchy_of

if TYPE_CHECKING:
    from hedgerow.reasoning.engines.modal import Theory
    from hedgerow.records.patient.entailment import Guideline

PATIENT = "Patient"


@dataclass(eq=False)
class Background:
    terminology: Terminology
    scale: Scale = field(default_factory=Scale)
    knowledge: syntax.KnowledgeBase | None = None
    """With each concept's name replaced by its identifier."""
    concepts: frozenset[str] = frozenset()
    """The terminology's concepts that the knowledge names."""
    classes: frozenset[str] = frozenset()
    """The knowledge's own classes."""

    @classmethod
    def load(
        cls, terminology: Terminology, scale: Scale, files: Sequence[Path] = ()
    ) -> "Background":
        if not files:
            return cls(terminology, scale)
        from hedgerow.reasoning.core.names import renamed
        from hedgerow.reasoning.formats.language import read_knowledge
        from hedgerow.reasoning.formats.language.hfc import TupleRule

        knowledge = read_knowledge(list(files), scale)
        if knowledge.logic not in syntax.MODAL_LOGICS:
            raise HedgerowError(
                f"{files[0]}: letters are reasoned over with the logic probability or plausible,"
                f" not {knowledge.logic}. Remove the `logic` line."
            )
        concepts: set[str] = set()
        classes: set[str] = set()

        def concept_of(name: Any) -> Any:
            found = terminology.lookup(name) if isinstance(name, str) else []
            concepts.update(found[:1])
            return found[0] if found else name

        def identified(node: Any) -> Any:
            if isinstance(node, syntax.Named) and node not in (syntax.THING, syntax.NOTHING):
                name = concept_of(node.name)
                classes.update({name} - concepts)
                return syntax.Named(name)
            if isinstance(node, TupleRule):
                # Its quads do not say which names are classes, but those are capitalised.
                return renamed(node, lambda name: concept_of(name) if name[:1].isupper() else name)
            if isinstance(node, syntax.Relation):
                # A concept may stand as an individual: `vaccinatedAgainst(?x, ViralHepatitisB)`.
                return replace(node, terms=(node.terms[0], *map(concept_of, node.terms[1:])))
            return node

        statements = tuple(syntax.rewrite(one, identified) for one in knowledge.statements)
        knowledge = replace(knowledge, statements=statements)
        background = cls(
            terminology, knowledge.scale, knowledge, frozenset(concepts), frozenset(classes)
        )
        # A rule set that never ends is refused here, and not at the first patient.
        background.theory.reason([])
        return background

    @cached_property
    def hierarchy(self) -> Hierarchy:
        return hierarchy_of(self.terminology)

    @cached_property
    def guideline(self) -> "Guideline":
        from hedgerow.records.patient.entailment import Guideline

        return Guideline(self)

    def relations_searched(self, relation: str, concept: str) -> tuple[str, ...]:
        """A user's class may be of diseases or of patients, so it is asked as both."""
        own = relation == SUFFERS and concept in self.classes
        return (SUFFERS, IS) if own else (relation,)

    @cached_property
    def theory(self) -> "Theory":
        from hedgerow.reasoning.engines.modal import Theory

        knowledge = self.knowledge or syntax.KnowledgeBase(scale=self.scale)
        reasoned = tuple(
            s for s in knowledge.statements if not isinstance(s.body, syntax.Definition)
        )
        return Theory(replace(knowledge, statements=reasoned))

    @cached_property
    def caveat(self) -> str | None:
        """Why an inference may be missed, if the user's axioms go beyond the engine."""
        beyond = self.theory.outside_rl() if self.has_rules else []
        if not beyond:
            return None
        return (
            f"{len(beyond)} axiom(s) lie outside OWL 2 RL, so some of what follows may be missed."
        )

    @cached_property
    def bare(self) -> "Background":
        """The same, without the user's knowledge."""
        return Background(self.terminology, self.scale) if self.knowledge else self

    @cached_property
    def has_rules(self) -> bool:
        statements = self.knowledge.statements if self.knowledge else ()
        return any(not isinstance(statement.body, syntax.Definition) for statement in statements)
