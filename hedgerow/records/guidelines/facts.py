"""A patient's letters on one day, as the facts that a guideline asks for."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from hedgerow.lexicon.relations import SUFFERS
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import FALSE, TRUE, UNKNOWN, Modal
from hedgerow.reasoning.core.normal import joined
from hedgerow.reasoning.engines.belief.pairs import as_pair
from hedgerow.records.guidelines.atoms import Gate, ValueTest
from hedgerow.records.guidelines.translation import BY_DEGREE, GuidelineTranslation
from hedgerow.records.patient import grading
from hedgerow.records.patient.background import PAIN
from hedgerow.records.patient.entailment import TERMINOLOGY, Silence, formula, links_among
from hedgerow.records.patient.episodes import Episode
from hedgerow.records.patient.evidence import Bearer, bounds_of, evidence_of, witnesses
from hedgerow.records.patient.grading import Bearing, Standing
from hedgerow.records.patient.hierarchy import Hierarchy
from hedgerow.records.patient.history import History, latest
from hedgerow.records.patient.lookup import EpisodeIndex
from hedgerow.records.patient.places import WHOLE
from hedgerow.records.patient.topics import Topic
from hedgerow.records.patient.values import Measured, chosen

Grounds = tuple[object, ...]
"""The statements and measurements that a fact rests on."""
Fact = tuple[s.Expression, Grounds]
Graded = tuple[s.Grade, Grounds] | None


class Record(NamedTuple):
    """What a patient's letters come to, before any guideline."""

    patient: str
    days: Sequence[datetime.date]
    stated: EpisodeIndex
    episodes: Sequence[Episode]
    """With the disjunctions, which `stated` does not hold."""
    values: Mapping[str, Sequence[Measured]]


class FactFinder:
    def __init__(
        self, translation: GuidelineTranslation, hierarchy: Hierarchy, record: Record, subject: str
    ) -> None:
        self._translation, self._hierarchy, self._record = translation, hierarchy, record
        self._subject, self._scale, self._logic = subject, translation.scale, translation.logic
        self._bearers = {
            name: record.stated.bearing_on(atom.topic if isinstance(atom, Gate) else atom)
            for name, atom in translation.atoms.items()
            if not isinstance(atom, ValueTest)
        }
        self._either = [one for one in record.episodes if one.concepts[1:]]

    def on(self, day: datetime.date) -> Iterator[Fact]:
        for name, atom in self._translation.atoms.items():
            if isinstance(atom, ValueTest):
                found = self._value(atom, day)
            elif isinstance(atom, Gate):
                found = self._gate(atom, self._bearers[name], day)
            else:
                found = self._finding(self._bearers[name], day) if self._bearers[name] else None
            if found:
                yield s.Graded(found[0], s.Member(s.Named(name), self._subject)), found[1]
        yield from self._disjunctions(day)
        yield from self._raw(day)

    def _entered(self, modal: Modal) -> s.Grade | None:
        """A letter's grade, as the logic takes it."""
        if self._logic not in BY_DEGREE:
            return as_pair(modal) if self._logic == "belief" else modal
        scale = self._scale
        return TRUE if modal <= scale["likely"] else FALSE if modal <= scale["excluded"] else None

    def _standing(
        self, bearers: Sequence[Bearer], day: datetime.date
    ) -> tuple[grading.Grade, Grounds]:
        standing = [one for one in bearers if one[1].stood_on(day)]
        grade = grading.grade(bounds_of(standing), self._scale)
        is_said = grade.modal or grade.status == "conflict"
        return grade, evidence_of(witnesses(grade, standing), day)[0] if is_said else ()

    def _finding(self, bearers: Sequence[Bearer], day: datetime.date) -> Graded:
        grade, grounds = self._standing(bearers, day)
        if self._logic == "belief" and grade.status not in grading.ENDED.values():
            said = [one for one in bearers if one[1].since <= day]
            pair = grading.belief(bounds_of(said))
            telling = [
                max((x for x in said if grading.belief(bounds_of([x]))[n] == half), key=_since)[1]
                for n, half in enumerate(pair)
                if half
            ]
            return (s.Pair(*pair), evidence_of(telling, day)[0]) if telling else None
        if grade.status == "conflict":
            return UNKNOWN, grounds
        entered = self._entered(grade.modal) if grade.modal else None
        return (entered, grounds) if entered else None

    def _gate(self, gate: Gate, bearers: Sequence[Bearer], day: datetime.date) -> Graded:
        if gate.when == "ever":
            for bearer in sorted(bearers, key=_since):
                if _since(bearer) <= day and grading.ever_met(bounds_of([bearer]), gate.modal):
                    return TRUE, evidence_of([bearer[1]], _since(bearer))[0]
            return FALSE, (Silence(gate.modal, gate.topic),)
        grade, grounds = self._standing(bearers, day)
        if grade.meets(gate.modal):
            return TRUE, grounds
        if gate.when == "known":
            return FALSE, (Silence(gate.modal, gate.topic),)
        return (FALSE, grounds) if ((grade.modal or UNKNOWN) & gate.modal).is_empty else None

    def _values(self, quantity: str, day: datetime.date) -> list[Measured]:
        series = self._record.values.get(quantity, ())
        return [one for one in series if (one.letter.date or day) <= day]

    def _value(self, test: ValueTest, day: datetime.date) -> Graded:
        series = self._values(test.quantity, day)
        if test.which == "any":
            value = max(series, key=lambda one: test.of(one.measurement).low, default=None)
        else:
            value = chosen(series, test.which)
        if value is None or (degree := test.of(value.measurement)) == UNKNOWN:
            return None
        return degree, (value.measurement,)

    def _disjunctions(self, day: datetime.date) -> Iterator[Fact]:
        """ "B or C" is of use where the guideline names each side, or something above it."""
        for one in self._either:
            entered = self._entered(grading.reach(one.modal, Bearing.CLIMBS))
            if one.standing == Standing.CLAIM and one.stood_on(day) and one.modal.low and entered:
                sides = [self._above(Topic(one.relation, side)) for side in one.concepts]
                if all(sides):
                    either = joined(s.Or, dict.fromkeys(joined(s.And, side) for side in sides))
                    if isinstance(either, s.Or):
                        yield (
                            s.Graded(entered, s.Member(either, self._subject)),
                            (latest(one, day),),
                        )

    def _above(self, side: Topic) -> list[s.Expression]:
        ancestors = self._hierarchy.ancestors(side.concept)
        return [
            s.Named(name)
            for name, topic in self._translation.topics.items()
            if (topic.relation, topic.place) == (side.relation, WHOLE)
            and topic.concept in ancestors
        ]

    def _raw(self, day: datetime.date) -> Iterator[Fact]:
        """For rules that take values, sites of pain, or the findings themselves."""
        translation, subject = self._translation, self._subject
        for quantity in sorted(translation.quantities):
            last = chosen(self._values(quantity, day), "last")
            if last and (value := last.measurement).low is not None and value.low == value.high:
                yield s.Relation(quantity, (subject, s.Literal(value.low))), (value,)
        if not (translation.mentions_pain or translation.needs_findings):
            return
        standing = History.standing_on(day, self._record.episodes)
        for one in standing if translation.mentions_pain else ():
            site = self._hierarchy.terminology.site_of_pain(one.concepts[0])
            entered = self._entered(one.modal)
            if site and entered and one.relation == SUFFERS and not one.concepts[1:]:
                yield s.Member(s.Named(site.capitalize()), f"the {site}"), ()
                yield s.Graded(entered, s.Relation(PAIN, (subject, f"the {site}"))), (one,)
        if translation.needs_findings:
            yield from ((formula(one, subject), (one,)) for one in standing)
            concepts = translation.raw_concepts.union(*(one.concepts for one in standing))
            yield from ((link, (TERMINOLOGY,)) for link in links_among(concepts, self._hierarchy))


def _since(bearer: Bearer) -> datetime.date:
    return bearer[1].since
