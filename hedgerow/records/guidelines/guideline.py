"""A user's knowledge, applied to a patient whose letters have already been reconciled."""

import datetime
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property

from hedgerow.lexicon.relations import IS
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.answers import Proof
from hedgerow.reasoning.core.modals import UNKNOWN, Modal
from hedgerow.reasoning.engines.modal.axioms import within_rl
from hedgerow.records.guidelines.engines import Sources
from hedgerow.records.guidelines.facts import Fact, FactFinder, Record
from hedgerow.records.guidelines.solving import Conclusion, GuidelineResult, GuidelineSolver
from hedgerow.records.guidelines.translation import BY_DEGREE, GuidelineTranslation, has_role
from hedgerow.records.patient.entailment import GUIDELINE, Derived, atom
from hedgerow.records.patient.hierarchy import Hierarchy
from hedgerow.records.patient.topics import Topic


def _by_utility(pair: s.Pair) -> Modal:
    """The interval that entails just the grades which the pair's utility meets."""
    lead = pair.belief - pair.disbelief
    return Modal(max(lead, Fraction(0)), min(1 + lead, Fraction(1)))


class Guideline:
    def __init__(self, knowledge: s.KnowledgeBase, hierarchy: Hierarchy) -> None:
        self._knowledge, self.hierarchy = knowledge, hierarchy
        self.translation = GuidelineTranslation(knowledge, hierarchy)

    @cached_property
    def solver(self) -> GuidelineSolver:
        return GuidelineSolver(self.translation, self._knowledge)

    @cached_property
    def _axioms(self) -> dict[object, s.Node]:
        return {one.source: one.body for one in self._knowledge.statements}

    @cached_property
    def concluded(self) -> frozenset[str]:
        """Its own classes, and the concepts that it draws a conclusion about."""
        heads = (name for names in self.translation.concluded.values() for name in names)
        shown = filter(self.translation.is_shown, (*heads, *self.translation.own))
        return frozenset(self._topic(name).concept for name in shown)

    @cached_property
    def ranked(self) -> frozenset[str]:
        """The concepts and classes to which it gives a degree."""
        if self.translation.logic not in BY_DEGREE:
            return frozenset()
        return self.concluded

    @cached_property
    def caveat(self) -> str | None:
        """Why an inference may be missed, if the axioms go beyond the engine."""
        if self.translation.logic not in s.MODAL_LOGICS:
            return None
        axioms = [x.claim for x in self.translation.statements if isinstance(x.claim, s.Axiom)]
        beyond = sum(has_role(axiom) and not within_rl(axiom) for axiom in axioms)
        said = f"{beyond} axiom(s) lie outside OWL 2 RL, so some of what follows may be missed."
        return said if beyond else None

    def follow(self, record: Record) -> dict[datetime.date, list[Derived]]:
        """What it derives, from each day on which that may have changed."""
        subject = self.solver.subject(record.patient)
        finder = FactFinder(self.translation, self.hierarchy, record, subject)
        derived: dict[datetime.date, list[Derived]] = {}
        before = None
        for day in record.days:
            facts = list(finder.on(day))
            if facts != before:
                verdict = self.solver.verdict(record.patient, tuple(fact for fact, _ in facts))
                derived[day], before = list(self._derived(record.patient, verdict, facts)), facts
        return derived

    def _topic(self, name: str) -> Topic:
        return self.translation.topics.get(name) or Topic(self.translation.own[name], name)

    def _derived(
        self, patient: str, verdict: GuidelineResult, facts: Sequence[Fact]
    ) -> Iterator[Derived]:
        for one in verdict.conclusions:
            topic = self._topic(one.name)
            claim = s.Graded(one.grade, atom(topic.relation, s.Named(topic.concept), patient))
            yield self._of(one, topic, self._proof(claim, one.sources, facts))
        for sources in verdict.disagreements:
            proof = self._proof(s.Member(s.NOTHING, patient), sources, facts)
            yield Derived(IS, s.NOTHING.name, UNKNOWN, proof, overruled=True)

    def _of(self, one: Conclusion, topic: Topic, proof: Proof) -> Derived:
        key, grade = (topic.relation, topic.concept), one.grade
        if isinstance(grade, s.Pair):
            return Derived(*key, _by_utility(grade), proof, pair=grade, place=topic.place)
        if self.translation.logic in BY_DEGREE:
            return Derived(*key, UNKNOWN, proof, degree=grade, place=topic.place)
        return Derived(*key, grade, proof, place=topic.place)

    def _proof(self, claim: s.Node, sources: Sources, facts: Sequence[Fact]) -> Proof:
        leaves = []
        for source in sources:
            if isinstance(source, int):
                fact, grounds = facts[source]
                leaves += [Proof(fact, "stated", (), ground) for ground in grounds]
            elif isinstance(source, s.Place):
                leaves.append(Proof(self._axioms.get(source, s.THING), "stated", (), source))
        return Proof(claim, GUIDELINE, tuple(leaves))
