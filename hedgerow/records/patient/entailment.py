"""A patient's standing statements, put to the modal reasoner."""

import datetime
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from hedgerow.lexicon.relations import FAMILY, IS, SUFFERS, relation_named
from hedgerow.nlp.findings import Measurement
from hedgerow.reasoning.core import syntax
from hedgerow.reasoning.core.answers import Answer, Proof
from hedgerow.reasoning.core.modals import ERROR, UNKNOWN, Modal
from hedgerow.reasoning.core.syntax import Graded, Member, Named, Or, Relation, Some
from hedgerow.records.patient.background import PATIENT, Background
from hedgerow.records.patient.episodes import Episode
from hedgerow.records.patient.grading import Standing
from hedgerow.records.patient.statements import Statement

TERMINOLOGY = "the terminology"


@dataclass(frozen=True, slots=True, eq=False)
class Derived:
    relation: str
    concept: str
    modal: Modal
    """Empty where the statements conflict."""
    proof: Proof | None
    degree: Fraction | None = None
    """In a fuzzy logic. The modal is then unknown."""
    pair: syntax.Pair | None = None
    """In the logic of belief."""
    overruled: bool = False
    """A letter says otherwise, so that it takes no part in the state."""

    def episodes(self, since: datetime.date, until: datetime.date) -> Iterator[Episode]:
        """Its part in the patient's state, if it has one."""
        if self.modal != UNKNOWN:
            conflict = self.modal.is_empty
            standing = Standing.DISPUTED if conflict else Standing.DERIVED
            modal = UNKNOWN if conflict else self.modal
            yield Episode(
                self.relation, (self.concept,), standing, modal, [], since, until, derived=self
            )

    @property
    def evidence(self) -> tuple[Statement, ...]:
        sources = self.proof.sources() if self.proof else ()
        return tuple(source for source in sources if isinstance(source, Statement))


def atom(relation: str, filler: syntax.Expression, patient: str) -> syntax.Expression:
    if relation == IS:
        return Member(filler, patient)
    as_class = relation in (SUFFERS, FAMILY) or relation_named(relation).is_care
    if not as_class and isinstance(filler, Named):
        return Relation(relation, (patient, filler.name))
    return Member(Some(relation, filler), patient)


def formula(statement: Statement, patient: str) -> syntax.Expression:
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


class Entailment:
    """The reasoner sees only the links between the concepts in play, which keeps proofs short."""

    def __init__(
        self,
        patient: str,
        standing: Sequence[Statement],
        background: Background,
        asked: Iterable[str] = (),
        measurements: Iterable[Measurement] = (),
    ) -> None:
        self._patient, self._background = patient, background
        concepts = {*asked, *background.concepts, *(c for one in standing for c in one.concepts)}
        self.concepts = sorted(concepts)
        facts = [syntax.Statement(formula(one, patient), one) for one in standing]
        facts += self._links(concepts)
        if background.has_rules:
            facts += self._for_rules(standing, measurements)
        self._closure = background.theory.reason(facts)

    def _links(self, concepts: set[str]) -> Iterator[syntax.Statement]:
        for concept in self.concepts:
            for above in sorted(
                self._background.hierarchy.ancestors(concept) & concepts - {concept}
            ):
                yield syntax.Statement(syntax.SubClassOf(Named(concept), Named(above)), TERMINOLOGY)

    def _for_rules(
        self, standing: Sequence[Statement], measurements: Iterable[Measurement]
    ) -> Iterator[syntax.Statement]:
        """Rules may also use `Patient(p)`, `hasPain(p, l)`, `Liver(l)`, `pulse(p, 80)`."""
        terminology, patient = self._background.terminology, self._patient
        yield syntax.Statement(Member(Named(PATIENT), patient))
        for one in standing:
            site = terminology.site_of_pain(one.concepts[0])
            if site and one.relation == SUFFERS and len(one.concepts) == 1:
                part = f"{patient}'s {site}"
                yield syntax.Statement(Member(Named(site.capitalize()), part))
                yield syntax.Statement(Graded(one.modal, Relation("hasPain", (patient, part))), one)
        for measurement in measurements:
            if measurement.low is not None and measurement.low == measurement.high:
                terms = (patient, syntax.Literal(measurement.low))
                yield syntax.Statement(Relation(measurement.quantity, terms), measurement)

    def ask(self, expression: syntax.Expression | syntax.Select) -> Answer:
        return self._closure.ask(syntax.Statement(expression))

    def bounds(self, relation: str, concept: str) -> Derived:
        answer = self.ask(atom(relation, Named(concept), self._patient))
        return Derived(relation, concept, modal_of(answer), answer.proof)

    def from_rules(self) -> Iterator[Derived]:
        """All that is known of the patient in the terms of the user's knowledge."""
        background = self._background
        own = sorted(background.classes - {PATIENT})
        for concept in (*sorted(background.concepts), *own):
            yield self.bounds(SUFFERS, concept)
        for name in own:
            yield self.bounds(IS, name)
        yield from self._of_new_individuals([*sorted(background.concepts), *own])

    def _of_new_individuals(self, concepts: list[str]) -> Iterator[Derived]:
        """A rule's `possible Hepatitis(?z), possible suffersFrom(?x, ?z)` is one possible finding.

        The two atoms are one thought, so the finding takes the weaker grade, not their product.
        """
        illness = syntax.Variable("d")
        raised = Graded(
            Modal(Fraction(0), Fraction(1), True), Relation(SUFFERS, (self._patient, illness))
        )
        for row in self.ask(syntax.Select((illness,), raised)).rows or ():
            link = self.ask(Relation(SUFFERS, (self._patient, str(row["d"]))))
            for concept in concepts:
                kind = self.ask(Member(Named(concept), str(row["d"])))
                both = modal_of(link).hull(modal_of(kind))
                if link.proof and kind.proof and modal_of(kind).low and not modal_of(kind).is_empty:
                    modal = Modal(both.low, Fraction(1), both.low_open)
                    claim = Graded(modal, atom(SUFFERS, Named(concept), self._patient))
                    yield Derived(
                        SUFFERS, concept, modal, Proof(claim, "finding", (link.proof, kind.proof))
                    )


class Guideline:
    """A user's knowledge, applied to a patient whose letters have already been reconciled."""

    def __init__(self, background: Background) -> None:
        self._background = background

    def depends_on(self, relation: str, concepts: tuple[str, ...]) -> bool:
        """Whether a statement of these concepts can make any difference to what is derived."""
        background, ancestors = self._background, self._background.hierarchy.ancestors
        return (
            relation != SUFFERS
            or len(concepts) > 1
            or not background.concepts.isdisjoint(ancestors(concepts[0]))
            or any(concepts[0] in ancestors(named) for named in background.concepts)
            or background.terminology.site_of_pain(concepts[0]) is not None
        )

    def apply(
        self, patient: str, standing: Sequence[Statement], measurements: Sequence[Measurement]
    ) -> list[Derived]:
        return list(Entailment(patient, standing, self._background, (), measurements).from_rules())
