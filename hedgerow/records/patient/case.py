"""One patient's letters, and what follows from them."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce

from hedgerow.letters.letter import Letter
from hedgerow.nlp.findings import Measurement, Reading
from hedgerow.reasoning.core.answers import Proof
from hedgerow.reasoning.core.modals import ERROR, UNKNOWN, Modal
from hedgerow.reasoning.core.syntax import Graded, Named
from hedgerow.records.patient.background import Background
from hedgerow.records.patient.entailment import IS, Derived, Entailment, atom, formula
from hedgerow.records.patient.history import History
from hedgerow.records.patient.statements import SUFFERS, Statement, statements_of

__all__ = ["Background", "Case", "Condition"]


@dataclass(frozen=True, slots=True)
class Condition:
    """Where a concept stands now."""

    relation: str
    concept: str
    label: str
    status: str
    """One of the five grades, `conflict`, `resolved` or `unknown`."""
    modal: Modal | None
    since: datetime.date | None
    evidence: tuple[Statement, ...]
    proof: Proof | None = None
    """Given where the status is not simply what the evidence says of this concept."""


def lower(modal: Modal) -> Modal:
    """What a modal passes up to broader concepts."""
    return Modal(modal.low, Fraction(1), modal.low_open)


def upper(modal: Modal) -> Modal:
    """What a modal passes down to narrower concepts."""
    return Modal(Fraction(0), modal.high, high_open=modal.high_open)


class Case:
    def __init__(
        self, patient: str, letters: Sequence[tuple[Letter, Reading]], background: Background
    ) -> None:
        self.patient, self.letters, self.background = patient, letters, background
        self._ancestors = background.terminology.ancestors

    @cached_property
    def statements(self) -> list[Statement]:
        terminology = self.background.terminology
        return [
            s
            for letter, reading in self.letters
            for s in statements_of(letter, reading, terminology)
        ]

    @cached_property
    def history(self) -> History:
        return History(self._ancestors, self.background.scale).tell(self.statements)

    @cached_property
    def labels(self) -> dict[str, str]:
        return {
            c: name for s in self.statements for c, name in zip(s.concepts, s.labels, strict=True)
        }

    def label(self, concept: str) -> str:
        if concept in self.background.classes:
            return concept
        return self.labels.get(concept) or self.background.terminology.label(concept)

    def measurements(
        self, day: datetime.date | None = None
    ) -> dict[str, tuple[Letter, Measurement]]:
        """The latest value of each quantity."""
        return {
            measurement.quantity: (letter, measurement)
            for letter, reading in self.letters
            if not (day and letter.date and letter.date > day)
            for measurement in reading.measurements
        }

    def entailment(
        self,
        asked: Sequence[str] = (),
        standing: Sequence[Statement] | None = None,
        day: datetime.date | None = None,
    ) -> Entailment:
        values = [measurement for _, measurement in self.measurements(day).values()]
        standing = self.history.standing if standing is None else standing
        return Entailment(self.patient, standing, self.background, asked, values)

    def derive(
        self, standing: Sequence[Statement], day: datetime.date | None = None
    ) -> list[Derived]:
        """What follows from disjunctions and rules, beyond moving through the hierarchy."""
        derived = [
            d for one in standing if len(one.concepts) > 1 for d in self._from_either(one, standing)
        ]
        if self.background.has_rules:
            derived += self.entailment((), standing, day).from_rules()
        return [
            one
            for one in derived
            if one.modal.is_empty
            or not self.propagated(standing, one.relation, one.concept) <= one.modal
        ]

    def _from_either(self, either: Statement, standing: Sequence[Statement]) -> Iterator[Derived]:
        relation, sides = either.relation, either.concepts
        alone = [self.propagated(standing, relation, side) for side in sides]
        if any(bounds <= either.modal for bounds in alone) and either.modal.high == 1:
            return
        above = frozenset().union(*map(self._ancestors, sides))
        covers = {c: frozenset(s for s in sides if c in self._ancestors(s)) for c in above}
        # Only a concept that covers every side that is not denied can gain from the disjunction.
        free = {side for side, bounds in zip(sides, alone, strict=True) if bounds.high == 1}
        gaining = {concept for concept in above if covers[concept] >= free}
        implied = {a for c in gaining for a in self._ancestors(c) - {c} if covers[a] == covers[c]}
        asked = sorted(gaining - implied)
        if len(free) == len(sides) and either.modal.high == 1:
            # It climbs as a plain statement does, and no solver is needed.
            said = Proof(formula(either, self.patient), "stated", (), either)
            for concept in asked:
                claim = Graded(either.modal, atom(relation, Named(concept), self.patient))
                yield Derived(relation, concept, either.modal, Proof(claim, "S1", (said,)))
            return
        asked = sorted({*asked, *(sides if either.modal.high < 1 else ())})
        denials = [
            one
            for one in standing
            if one.relation == relation and one.modal.high < 1 and one.concepts[0] in above
        ]
        statements = list(dict.fromkeys([either, *denials]))
        entailment = Entailment(self.patient, statements, self.background.bare, asked)
        yield from (entailment.bounds(relation, concept) for concept in asked)

    def propagated(self, standing: Sequence[Statement], relation: str, concept: str) -> Modal:
        bounds = UNKNOWN
        for one in standing:
            if one.relation == relation and len(one.concepts) == 1:
                if concept in self._ancestors(one.concepts[0]):
                    bounds &= lower(one.modal)
                if one.concepts[0] in self._ancestors(concept):
                    bounds &= upper(one.modal)
        return bounds

    @cached_property
    def derived(self) -> list[Derived]:
        return self.derive(self.history.standing)

    def _condition(
        self,
        relation: str,
        concept: str,
        modal: Modal,
        evidence: Sequence[Statement],
        proof: Proof | None = None,
    ) -> Condition:
        status = "conflict" if modal.is_empty else self.background.scale.grade(modal)
        if modal == UNKNOWN:
            status = "resolved" if evidence else "unknown"
        since = max((one.date for one in evidence if one.date), default=None)
        graded = None if modal.is_empty or modal == UNKNOWN else modal
        return Condition(
            relation, concept, self.label(concept), status, graded, since, tuple(evidence), proof
        )

    def _disputed(self, relation: str, concept: str) -> list[Statement]:
        return [
            side
            for conflict in self.history.open_conflicts
            if any(
                side.relation == relation and side.concepts == (concept,) for side in conflict.sides
            )
            for side in conflict.sides
        ]

    def condition(self, concept: str, relation: str = SUFFERS) -> Condition:
        """Where any concept stands, named in the letters or not, with the reasoner's proof."""
        if sides := self._disputed(relation, concept):
            return self._condition(relation, concept, ERROR, sides)
        above = self._ancestors(concept)
        standing = self.history.standing
        if not self.background.has_rules and all(len(one.concepts) == 1 for one in standing):
            standing = [
                s
                for s in standing
                if s.concepts[0] in above or concept in self._ancestors(s.concepts[0])
            ]
        best = self.entailment([concept], standing).bounds(relation, concept)
        for made in self.derived if self.background.has_rules else ():
            fresh = made.proof and made.proof.rule == "finding" and relation == SUFFERS
            if fresh and concept in self._ancestors(made.concept) and not best.modal <= made.modal:
                best = Derived(relation, concept, best.modal & made.modal, made.proof)
        if best.modal == UNKNOWN:
            over = [
                s
                for s in self.history.resolutions
                if s.relation == relation and concept in self._ancestors(s.concepts[0])
            ]
            return self._condition(relation, concept, UNKNOWN, over[-1:])
        return self._condition(relation, concept, best.modal, best.evidence, best.proof)

    def conditions(self) -> list[Condition]:
        """Every concept that the letters grade, or that a rule or a disjunction settles."""
        own: dict[tuple[str, str], list[Statement]] = {}
        for one in self.history.standing:
            if len(one.concepts) == 1:
                own.setdefault((one.relation, one.concepts[0]), []).append(one)
        found: dict[tuple[str, str], Condition] = {}
        for one in self.history.resolutions:
            found[one.relation, one.concepts[0]] = self._condition(
                one.relation, one.concepts[0], UNKNOWN, [one]
            )
        for (relation, concept), said in own.items():
            modal = reduce(Modal.__and__, (one.modal for one in said))
            best = [one for one in said if one.modal == modal][:1] or said
            found[relation, concept] = self._condition(relation, concept, modal, best)
        for conflict in self.history.open_conflicts:
            for side in (side for side in conflict.sides if len(side.concepts) == 1):
                key = side.relation, side.concepts[0]
                found[key] = self._condition(*key, ERROR, conflict.sides)
        for made in self.derived:
            key = made.relation, made.concept
            before = found.get(key)
            worthy = (
                made.relation == IS
                or made.concept in self.background.classes
                or before
                or self._is_notable(made)
            )
            if worthy and not (before and before.status == "conflict"):
                modal = made.modal & before.modal if before and before.modal else made.modal
                found[key] = self._condition(*key, modal, made.evidence, made.proof)
        return list(found.values())

    def _is_notable(self, made: Derived) -> bool:
        """Whether a derived concept is everyday, and says more than a narrower derived one."""
        return self.background.terminology.is_everyday(made.concept) and not any(
            other.concept != made.concept
            and other.modal <= made.modal
            and (
                made.concept in self._ancestors(other.concept)
                if made.modal.low
                else other.concept in self._ancestors(made.concept)
            )
            for other in self.derived
        )
