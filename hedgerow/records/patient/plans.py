"""Recommendations, and the later letters that close them. Silence closes none."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Literal, NamedTuple

from hedgerow.letters.letter import Letter
from hedgerow.lexicon.care.phrases import word_set
from hedgerow.lexicon.words import split_words
from hedgerow.nlp.findings import Finding, Measurement, Plan, Reading, Span
from hedgerow.nlp.onsets import resolve_when
from hedgerow.records.patient.follow_up import (
    FollowUp,
    OpenRequest,
    is_same_request,
)
from hedgerow.records.patient.hierarchy import Hierarchy
from hedgerow.records.patient.onsets import last_day_of
from hedgerow.records.patient.services import are_other_services

PlanOutcome = Literal["open", "done", "cancelled", "declined", "replaced", "died"]
_WAIT_WITHOUT_A_DATE = 90
"""Days, after which a test, procedure or referral that was given no date counts as late."""


class Quotation(NamedTuple):
    letter: Letter
    span: Span
    sentence: Span

    @classmethod
    def of(cls, letter: Letter, words: Finding | Plan | Measurement | Span) -> "Quotation":
        if isinstance(words, Finding):
            return cls(letter, Span(words.start, words.end, words.text), words.sentence)
        if isinstance(words, Plan | Measurement):
            return cls(letter, words.span, words.sentence)
        return cls(letter, words, words)


@dataclass(slots=True, eq=False)
class Recommendation:
    plan: Plan
    letter: Letter
    due: datetime.date | None
    gravity: int
    """That of the gravest condition that it may be meant for."""
    request: OpenRequest
    repeats: list[tuple[Letter, Plan]] = field(default_factory=list)
    """Later words that ask for the same. They do not put off the day that it is due."""
    missed: list[Quotation] = field(default_factory=list)
    outcome: PlanOutcome = "open"
    closed_by: Quotation | None = None

    @property
    def raised(self) -> datetime.date:
        return self.letter.date or datetime.date.min

    @property
    def closed(self) -> datetime.date | None:
        return self.closed_by.letter.date or datetime.date.min if self.closed_by else None

    @property
    def is_open(self) -> bool:
        return self.outcome == "open"

    @property
    def deadline(self) -> datetime.date | None:
        """The last day on which it is not overdue. None if it may never be."""
        if self.plan.conditional or (self.plan.kind == "visit" and not self.due):
            return None
        return self.due or days_after(self.raised, _WAIT_WITHOUT_A_DATE)

    def days_overdue(self, today: datetime.date) -> int | None:
        deadline = self.deadline
        return (today - deadline).days if self.is_open and deadline and deadline < today else None


def days_after(day: datetime.date, days: int) -> datetime.date:
    return datetime.date.fromordinal(min(day.toordinal() + days, datetime.date.max.toordinal()))


def _due(plan: Plan, written: datetime.date | None) -> datetime.date | None:
    if plan.days is not None and written:
        return days_after(written, plan.days)
    stated = resolve_when(plan.due, written, future=True) if plan.due else None
    return last_day_of(stated) if stated else None


def _revises(plan: Plan, earlier: Plan) -> bool:
    """A new date is a decision. The same interval again may be only copied forward."""
    if plan.conditional != earlier.conditional:
        return earlier.conditional
    stated, before = (
        (one.days, one.due and (one.due.year, one.due.month, one.due.day))
        for one in (plan, earlier)
    )
    return stated not in ((None, None), before)


def _is_alternative(one: Recommendation, other: Recommendation) -> bool:
    """Whether the two were asked for as "CT or MRI"."""
    if one.letter.id != other.letter.id or one.plan.sentence != other.plan.sentence:
        return False
    first, second = sorted((one.plan.span, other.plan.span), key=attrgetter("start"))
    between = split_words(one.letter.text[first.end : second.start])
    return "or" in between and word_set("either").issuperset(between)


class _Book:
    """One patient's recommendations, as their letters are told in order."""

    def __init__(self, hierarchy: Hierarchy, earlier: list[Recommendation]) -> None:
        self._all, self._hierarchy = earlier, hierarchy
        self._open = [one for one in earlier if one.is_open]
        self._done: defaultdict[str, dict[tuple[str, str | None], Finding]] = defaultdict(dict)
        """The last of each study at each site, under all that it is a kind of."""

    def remember(self, studies: Iterable[Finding]) -> None:
        for study in {(one.concept, one.site): one for one in studies}.values():
            for kind in self._hierarchy.ancestors(study.concept):
                self._done[kind][study.concept, study.site] = study

    def tell(self, letter: Letter, reading: Reading) -> None:
        later = FollowUp(letter, reading, self._hierarchy)
        touched = [one for one in self._open if later.may_bear_on(one.request)]
        for one in touched:
            self._follow(one, later)
        for one in touched:
            if one.outcome == "done" and one.closed_by:
                for other in [other for other in self._open if _is_alternative(one, other)]:
                    self._close(other, "replaced", one.closed_by)
        self.remember(later.done)
        for plan in reading.plans:
            if not (plan.cancelled or later.turns_down(plan)):
                self._raise(plan, later)
        if later.death:
            for one in list(self._open):
                self._close(one, "died", Quotation.of(letter, later.death))

    def _close(self, one: Recommendation, outcome: PlanOutcome, by: Quotation) -> None:
        one.outcome, one.closed_by = outcome, by
        self._open.remove(one)

    def _follow(self, one: Recommendation, later: FollowUp) -> None:
        request, letter = one.request, later.letter
        if done := later.carrying_out(request):
            self._close(one, "done", Quotation.of(letter, done))
        elif cancelled := later.cancelling(request):
            self._close(one, "cancelled", Quotation.of(letter, cancelled))
        elif declined := later.declining(request):
            self._close(one, "declined", Quotation.of(letter, declined))
        elif missed := later.missing(request):
            one.missed.append(Quotation.of(letter, missed))

    def _raise(self, plan: Plan, source: FollowUp) -> None:
        letter, ancestors = source.letter, self._hierarchy.ancestors
        due, gravity = _due(plan, letter.date), source.gravity_for(plan)
        services = source.services_for(plan)
        for earlier in [one for one in self._open if is_same_request(plan, one.plan, ancestors)]:
            # One letter may set out a series: "at 3 months, and again at 12 months".
            series = earlier.letter is letter and earlier.due and due and earlier.due != due
            if series or are_other_services(services, earlier.request.services, ancestors):
                continue
            narrower = plan.concept not in ancestors(earlier.plan.concept)
            if _revises(plan, earlier.plan):
                if plan.concept != earlier.plan.concept and not narrower:
                    continue
                self._close(earlier, "replaced", Quotation.of(letter, plan))
                gravity = max(gravity, earlier.gravity)
            elif not narrower:
                earlier.repeats.append((letter, plan))
                return
        request = source.request(plan, due, self._done[plan.concept].values())
        self._all.append(Recommendation(plan, letter, due, gravity, request))
        self._open.append(self._all[-1])


def recommendations_of(
    letters: Sequence[tuple[Letter, Reading]],
    hierarchy: Hierarchy,
    told: int,
    so_far: list[Recommendation],
) -> list[Recommendation]:
    """Bring up to date what the first `told` of the letters gave. The oldest come first."""
    if any(reading.plans for _, reading in letters):
        book = _Book(hierarchy, so_far)
        book.remember(one for pair in letters[:told] for one in FollowUp(*pair, hierarchy).done)
        for letter, reading in letters[told:]:
            book.tell(letter, reading)
    return so_far
