"""A patient's standing statements, put to the modal reasoner."""

import datetime
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from fractions import Fraction

from hedgerow.lexicon.relations import FAMILY, IS, SUFFERS, relation_named
from hedgerow.reasoning.core import syntax
from hedgerow.reasoning.core.answers import Answer, Proof
from hedgerow.reasoning.core.modals import ERROR, UNKNOWN, Modal
from hedgerow.reasoning.core.syntax import Graded, Member, Named, Or, Relation, Some
from hedgerow.records.patient.background import Background
from hedgerow.records.patient.episodes import Episode
from hedgerow.records.patient.grading import Standing
from hedgerow.records.patient.hierarchy import Hierarchy
from hedgerow.records.patient.places import WHOLE, BodyPlace
from hedgerow.records.patient.statements import PatientStatement
from hedgerow.records.patient.topics import Topic

TERMINOLOGY = "the terminology"
GUIDELINE = "guideline"
"""The rule of a proof that rests on a user's knowledge."""


@dataclass(frozen=True, slots=True, eq=False)
class Derived:
    relation: str
    concept: str
    modal: Modal
    """Empty where the statements conflict."""
    proof: Proof | None
    degree: Modal | None = None
    """Its bounds, in a fuzzy logic. The modal is then unknown."""
    pair: syntax.Pair | None = None
    """In the logic of belief."""
    overruled: bool = False
    """A letter says otherwise, so this is only the proof that the two cannot both hold."""
    place: BodyPlace = WHOLE

    @property
    def by_guideline(self) -> bool:
        return self.proof is not None and self.proof.rule == GUIDELINE

    def episodes(self, since: datetime.date, until: datetime.date) -> Iterator[Episode]:
        """Its part in the patient's state, if it has one."""
        if self.modal != UNKNOWN:
            conflict = self.modal.is_empty
            standing = Standing.GUIDED if self.by_guideline else Standing.DERIVED
            standing = Standing.DISPUTED if conflict else standing
            modal = UNKNOWN if conflict else self.modal
            yield Episode(
                *(self.relation, (self.concept,), standing, modal, [], since, until),
                place=self.place,
                derived=self,
            )

    @property
    def evidence(self) -> tuple[PatientStatement, ...]:
        sources = self.proof.sources() if self.proof else ()
        return tuple(source for source in sources if isinstance(source, PatientStatement))


@dataclass(frozen=True, slots=True)
class Silence:
    """In a proof: that no letter gives a topic this grade."""

    modal: Modal
    topic: Topic


def atom(relation: str, filler: syntax.Expression, patient: str) -> syntax.Expression:
    if relation == IS:
        return Member(filler, patient)
    as_class = relation in (SUFFERS, FAMILY) or relation_named(relation).is_care
    if not as_class and isinstance(filler, Named):
        return Relation(relation, (patient, filler.name))
    return Member(Some(relation, filler), patient)


def formula(statement: PatientStatement, patient: str) -> syntax.Expression:
    sides = tuple(map(Named, statement.concepts))
    return Graded(
        statement.modal, atom(statement.relation, Or(sides) if sides[1:] else sides[0], patient)
    )


def modal_of(answer: Answer) -> Modal:
    if answer.status in ("conflict", "inconsistent"):
        return ERROR
    if answer.low is None or answer.high is None:
        return UNKNOWN
    return Modal(Fraction(answer.low), Fraction(answer.high), answer.low_open, answer.high_open)


def links_among(concepts: Set[str], hierarchy: Hierarchy) -> Iterator[syntax.SubClassOf]:
    for concept in sorted(concepts):
        for above in sorted(hierarchy.ancestors(concept) & concepts - {concept}):
            yield syntax.SubClassOf(Named(concept), Named(above))


class Entailment:
    """The reasoner sees only the links between the concepts in play, which keeps proofs short."""

    def __init__(
        self,
        patient: str,
        standing: Sequence[PatientStatement],
        background: Background,
        asked: Iterable[str] = (),
        derived: Sequence[Derived] = (),
    ) -> None:
        self._patient = patient
        concepts = {*asked, *(c for one in standing for c in one.concepts)}
        facts = [syntax.Statement(formula(one, patient), one) for one in standing]
        for one in derived:
            concepts.add(one.concept)
            relation = SUFFERS if one.relation == IS else one.relation
            claim = atom(relation, Named(one.concept), patient)
            facts.append(syntax.Statement(Graded(one.modal, claim)))
        links = links_among(concepts, background.hierarchy)
        facts += (syntax.Statement(link, TERMINOLOGY) for link in links)
        self._closure = background.theory.reason(facts)

    def ask(self, expression: syntax.Expression) -> Answer:
        return self._closure.ask(syntax.Statement(expression))

    def bounds(self, relation: str, concept: str) -> Derived:
        answer = self.ask(atom(relation, Named(concept), self._patient))
        return Derived(relation, concept, modal_of(answer), answer.proof)
