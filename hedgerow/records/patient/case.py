"""One patient's letters, and the state that follows from them. Nothing else decides a grade."""

import datetime
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from operator import attrgetter

from hedgerow.letters.letter import Letter, on_one_clock
from hedgerow.lexicon.relations import FACTS, IS, SUFFERS, relation_named
from hedgerow.nlp.findings import Measurement, Reading
from hedgerow.reasoning.core import syntax
from hedgerow.reasoning.core.modals import UNKNOWN, Modal
from hedgerow.records.patient import disjunctions, grading
from hedgerow.records.patient.background import Background
from hedgerow.records.patient.conditions import Condition
from hedgerow.records.patient.entailment import Derived, Entailment, atom, modal_of
from hedgerow.records.patient.episodes import FOREVER, TODAY, Episode
from hedgerow.records.patient.evidence import Bearer, bounds_of, evidence_of, witnesses
from hedgerow.records.patient.follow_up import DEAD
from hedgerow.records.patient.grading import Bearing, Standing
from hedgerow.records.patient.history import History, HistorySoFar
from hedgerow.records.patient.lookup import EpisodeIndex
from hedgerow.records.patient.places import WHOLE
from hedgerow.records.patient.plans import Recommendation, recommendations_of
from hedgerow.records.patient.statements import PatientStatement, care_statements_of, statements_of
from hedgerow.records.patient.topics import Topic
from hedgerow.records.patient.values import Measured, chosen, values_of

__all__ = ["Background", "Case", "Checkpoint", "Condition"]


def _in_order(pair: tuple[Letter, Reading]) -> tuple[object, ...]:
    return pair[0].date or datetime.date.min, pair[0].time or datetime.time.min, pair[0].id


@dataclass(slots=True)
class Checkpoint:
    """What a patient's first letters gave. They are all the letters of their days."""

    letters: int = 0
    history: HistorySoFar = field(default_factory=HistorySoFar)
    recommendations: list[Recommendation] = field(default_factory=list)


class Case:
    def __init__(
        self,
        patient: str,
        letters: Iterable[tuple[Letter, Reading]],
        background: Background,
        since: datetime.date | None = None,
    ) -> None:
        """With `since`, only what a letter has spoken of from that day on counts in an answer."""
        self.patient, self.background, self._since = patient, background, since
        pairs = list(letters)
        timed = on_one_clock([letter for letter, _ in pairs])
        self.letters = sorted(zip(timed, (pair[1] for pair in pairs), strict=True), key=_in_order)
        self._ancestors = background.hierarchy.ancestors
        self._dates = [letter.date or datetime.date.min for letter, _ in self.letters]
        self.start = Checkpoint()
        """Where the telling starts from. It may be set until something is asked of the case."""

    @cached_property
    def statements(self) -> list[PatientStatement]:
        """Of conditions: the patient's, relatives', and vaccinations."""
        terminology = self.background.terminology
        return [said for pair in self.letters for said in statements_of(*pair, terminology)]

    @cached_property
    def care_statements(self) -> list[PatientStatement]:
        terminology = self.background.terminology
        return [said for pair in self.letters for said in care_statements_of(*pair, terminology)]

    def day_ended_by(self, letters: int) -> int:
        """The most letters, up to so many of the first, that leave out none of their own days."""
        dates = self._dates
        return bisect_left(dates, dates[letters]) if letters < len(dates) else len(dates)

    def told(self, first: int, stop: int) -> list[PatientStatement]:
        """Every statement of this run of the letters, which is of whole days."""
        if first == stop:
            return []
        since, last, day = self._dates[first], self._dates[stop - 1], attrgetter("day")
        return [
            said
            for each in (self.statements, self.care_statements)
            for said in each[bisect_left(each, since, key=day) : bisect_right(each, last, key=day)]
        ]

    def _history_to(self, stop: int) -> History:
        first, hierarchy = self.start.letters, self.background.hierarchy
        told, days = self.told(first, stop), self._dates[first:stop]
        return History(told, days, hierarchy, self.background.scale, self.start.history)

    def _recommendations_to(self, stop: int) -> list[Recommendation]:
        start, hierarchy = self.start, self.background.hierarchy
        return recommendations_of(
            self.letters[:stop], hierarchy, start.letters, start.recommendations
        )

    def advance(self, letters: int) -> Checkpoint:
        """Move `start` on to there. Asking anything of the case then changes it further."""
        self._history_to(letters)
        self._recommendations_to(letters)
        self.start.letters = letters
        return self.start

    @cached_property
    def history(self) -> History:
        return self._history_to(len(self.letters))

    @cached_property
    def labels(self) -> dict[str, str]:
        return {said.concepts[0]: said.labels[0] for said in self.statements}

    def label(self, concept: str) -> str:
        if concept in self.background.classes:
            return concept
        return self.labels.get(concept) or self.background.hierarchy.label(concept)

    @cached_property
    def recommendations(self) -> list[Recommendation]:
        """All that any letter asked for, open or closed, the oldest first."""
        return self._recommendations_to(len(self.letters))

    @property
    def died(self) -> datetime.date | None:
        """The date of the first letter that reports the patient's death."""
        dead = self.condition(DEAD, FACTS)
        return dead.first if dead.status == "confirmed" else None

    # Values.

    @cached_property
    def series(self) -> dict[str, list[Measured]]:
        since = self._since
        return values_of(p for p in self.letters if not since or (p[0].date or since) >= since)

    def values(self, quantity: str) -> list[Measured]:
        """Every value of a quantity, in the order in which they were taken."""
        return self.series.get(quantity, [])

    def measurements(self) -> dict[str, tuple[Letter, Measurement]]:
        """The last value of each quantity."""
        last = {quantity: chosen(series, "last") for quantity, series in self.series.items()}
        return {name: (one.letter, one.measurement) for name, one in last.items() if one}

    # The state, as episodes of single concepts.

    @cached_property
    def _of_letters(self) -> list[Episode]:
        single = [one for one in self.history.episodes if len(one.concepts) == 1]
        either = [one for one in self.history.episodes if len(one.concepts) > 1]
        scale = self.background.scale
        denials: dict[tuple[str, str], list[Episode]] = {}
        for one in single if either else ():
            if one.standing == Standing.CLAIM and grading.force(one.modal, scale).limits:
                denials.setdefault((one.relation, one.concepts[0]), []).append(one)
        for one in either:
            if one.standing in (Standing.CLAIM, Standing.OPEN, Standing.PAST):
                single += disjunctions.climbed(one, self.background)
            if one.standing == Standing.CLAIM:
                above = sorted(frozenset().union(*map(self._ancestors, one.concepts)))
                against = [d for concept in above for d in denials.get((one.relation, concept), ())]
                single += disjunctions.with_denials(one, against, self.patient, self.background)
        return single

    @cached_property
    def _stated(self) -> EpisodeIndex:
        return EpisodeIndex(self._of_letters, self.background)

    @cached_property
    def _derived_by_day(self) -> dict[datetime.date, list[Derived]]:
        """What the user's knowledge derives, from each day on which that may have changed."""
        guideline = self.background.guideline
        if guideline is None:
            return {}
        from hedgerow.records.guidelines.facts import Record

        values = values_of(self.letters) if self._since else self.series
        days = sorted(set(self._dates))
        return guideline.follow(
            Record(self.patient, days, self._stated, self.history.episodes, values)
        )

    @cached_property
    def derived(self) -> list[Derived]:
        """What the user's knowledge derives now."""
        return next(reversed(self._derived_by_day.values()), [])

    def derivations(self) -> Iterator[tuple[datetime.date, datetime.date, Derived]]:
        """All that the user's knowledge ever derived, from when, and until when."""
        for since, until in pairwise([*self._derived_by_day, FOREVER]):
            yield from ((since, until, one) for one in self._derived_by_day[since])

    @cached_property
    def episodes(self) -> list[Episode]:
        """The whole state, on every day. The store indexes exactly these."""
        episodes = list(self._of_letters)
        raised: dict[tuple[str, str, datetime.date], datetime.date] = {}
        for since, until, made in self.derivations():
            if made.modal == UNKNOWN:
                continue
            bearers = self._stated.bearing_on(Topic(made.relation, made.concept, made.place))
            said = grading.grade(bounds_of(bearers, since), self.background.scale)
            disputed = said.status == "conflict" or ((said.modal or UNKNOWN) & made.modal).is_empty
            if disputed or said.meets(made.modal):
                continue
            episodes += made.episodes(since, until)
            does = grading.force(made.modal, self.background.scale)
            if made.relation == SUFFERS and does.asserts and not (does.firm or does.denies):
                first = raised.get((made.relation, made.concept, since), since)
                raised[made.relation, made.concept, until] = first
                key = made.relation, (made.concept,)
                question = Episode(*key, Standing.OPEN, made.modal, [], since, until, raised=first)
                episodes.append(question)
        return episodes

    @cached_property
    def _all(self) -> EpisodeIndex:
        since = self._since
        spoken = (one for one in self.episodes if not since or one.dates[-1] >= since)
        return EpisodeIndex(spoken, self.background)

    def bearing_on(self, topic: Topic) -> Sequence[Bearer]:
        """Every episode that bears on the topic, whether it still stands or not."""
        return self._all.bearing_on(topic)

    # Answers.

    def _condition(
        self, topic: Topic, grade: grading.Grade, bearers: Sequence[Bearer], day: datetime.date
    ) -> Condition:
        background, concept = self.background, topic.concept
        evidence, proof = evidence_of(witnesses(grade, bearers), day)
        return Condition(
            topic.relation, concept, self.label(concept), grade.status, grade.modal,
            evidence, proof, grade.uncertain, self._all.of(topic.relation, concept),
            background.hierarchy, background.scale,
        )  # fmt: skip

    def about(self, topic: Topic, day: datetime.date = TODAY) -> Condition:
        """Where a topic stands now, or stood on a day."""
        bearers = [pair for pair in self.bearing_on(topic) if pair[1].since <= day < pair[1].until]
        grade = grading.grade(bounds_of(bearers), self.background.scale)
        return self._condition(topic, grade, bearers, day)

    def condition(self, concept: str, relation: str = SUFFERS) -> Condition:
        """Where any concept stands now, named in the letters or not."""
        return self.about(Topic(relation, concept))

    def once(self, topic: Topic, wanted: Modal) -> Condition | None:
        """The topic as it stood when something first gave it this grade, whatever came after."""
        for bearer in sorted(self.bearing_on(topic), key=lambda one: one[1].since):
            bounds = bounds_of([bearer])
            if wanted != UNKNOWN and grading.ever_met(bounds, wanted):
                grade = grading.grade(bounds, self.background.scale)
                return self._condition(topic, grade, [bearer], bearer[1].since)
        return None

    def suspicion(self, concept: str) -> Condition:
        """A concept as its open suspicions alone grade it, whatever diagnosis stands beside."""
        now = (one for one in self._all.of(SUFFERS, concept) if one.until == FOREVER)
        asked = [one for one in now if one.standing == Standing.OPEN and one.said]
        if not asked:
            return self.condition(concept)
        bearers = [(Bearing.EXACT, replace(one, standing=Standing.CLAIM)) for one in asked]
        grade = grading.grade(bounds_of(bearers), self.background.scale)
        return self._condition(Topic(SUFFERS, concept), grade, bearers, TODAY)

    def belief(self, concept: str) -> tuple[Fraction, Fraction]:
        """Belief and disbelief, pooled over all that any letter has said of a concept."""
        belief, disbelief = grading.belief(bounds_of(self.bearing_on(Topic(SUFFERS, concept))))
        if (made := self.derived_of(concept)) and made.pair:
            return max(belief, made.pair.belief), max(disbelief, made.pair.disbelief)
        return belief, disbelief

    def derived_of(self, concept: str) -> Derived | None:
        """What the user's knowledge now says of a condition, or of a class of its own."""
        if not self.derived:
            return None
        wanted = [(relation, concept, WHOLE) for relation in (SUFFERS, IS)]
        return next((x for x in self.derived if (x.relation, x.concept, x.place) in wanted), None)

    def contested(self, concept: str) -> tuple[Fraction, Fraction] | None:
        """Belief and disbelief, if together they are more than can be true."""
        pooled = self.belief(concept)
        return pooled if pooled[0] and pooled[1] and pooled[0] > 1 - pooled[1] else None

    def jointly(self, relation: str, expression: syntax.Expression) -> Modal:
        """The bounds on several concepts together, such as `A or B`."""
        names = [node.name for node in syntax.walk(expression) if isinstance(node, syntax.Named)]
        since = self._since or datetime.date.min
        standing = [
            one
            for one in self.history.standing
            if one.day >= since
            and (
                one.concepts[1:]
                or any(Topic(relation, n).bearing(one.concepts[0], self._ancestors) for n in names)
            )
        ]
        now = (one for one in self._all if one.until == FOREVER and one.place == WHOLE)
        made = (one.derived for one in now if one.derived)
        derived = [one for one in made if one.by_guideline]

        def formula(node: object) -> object:
            return atom(relation, node, self.patient) if isinstance(node, syntax.Named) else node

        entailment = Entailment(self.patient, standing, self.background, names, derived)
        return modal_of(entailment.ask(syntax.rewrite(expression, formula)))

    @cached_property
    def _listed(self) -> list[Condition]:
        """A concept that was only ever denied is left out once that denial no longer stands."""
        scale, keys = self.background.scale, dict[tuple[str, str], bool]()
        for one in self._all:
            stated = bool(one.said) and one.said[0].concepts == one.concepts
            stated = stated or one.standing == Standing.DISPUTED
            if one.until == FOREVER or (stated and not grading.force(one.modal, scale).denies):
                key = one.relation, one.concepts[0]
                if one.standing not in (Standing.NARROWED, Standing.OVERRULED, Standing.OPEN):
                    keys[key] = keys.get(key, False) or stated
        found = {key: self.about(Topic(*key)) for key in keys}
        derived = [one for key, one in found.items() if not keys[key]]
        return [one for key, one in found.items() if keys[key] or self._is_notable(one, derived)]

    def conditions(self) -> list[Condition]:
        """Every condition that the letters grade, or that a rule or a disjunction settles."""
        listed = (one for one in self._listed if one.status != "unknown")
        return [one for one in listed if not relation_named(one.relation).is_care]

    def care(self) -> list[Condition]:
        """The patient's medicines, allergies, procedures, tests, devices and facts."""
        listed = (one for one in self._listed if one.status != "unknown")
        return [one for one in listed if relation_named(one.relation).is_care]

    def ruled_out(self) -> list[Condition]:
        """What was suspected, and then denied. If the denial was of one side, it is `unknown`."""
        return [
            one
            for one in self._listed
            if one.relation == SUFFERS and one.suspected and not one.open
        ]

    def narrowed(self) -> list[PatientStatement]:
        """The latest denial of each condition that was denied only in part."""
        partial = (Standing.NARROWED, Standing.OVERRULED)
        said = sorted((e.last for e in self._all if e.standing in partial), key=lambda s: s.order)
        return list({s.key: s for s in said if not relation_named(s.relation).is_care}.values())

    def _is_notable(self, made: Condition, derived: list[Condition]) -> bool:
        """Whether a derived concept is everyday, and says more than a narrower derived one."""
        if made.by_guideline and any(one.derived for one in made.episodes):
            guideline = self.background.guideline
            if guideline and made.concept in guideline.concluded:
                return True
        if not self.background.terminology.is_everyday(made.concept):
            return False
        telling = Bearing.CLIMBS if not made.modal or made.modal.low else Bearing.DESCENDS
        topic = Topic(made.relation, made.concept)
        return not any(
            other.modal == made.modal and topic.bearing(other.concept, self._ancestors) == telling
            for other in derived
        )
