"""What one letter does to an earlier recommendation. In doubt, it does nothing."""

import datetime
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache, cached_property, lru_cache
from itertools import takewhile
from typing import NamedTuple

from hedgerow.letters.letter import Letter
from hedgerow.lexicon.anatomy.sites import anatomy
from hedgerow.lexicon.answers import answer_data
from hedgerow.lexicon.care.catalogue import load_catalogue
from hedgerow.lexicon.courses import course_words
from hedgerow.lexicon.words import split_words
from hedgerow.nlp.findings import Finding, Measurement, Plan, Reading, Span, new_span
from hedgerow.nlp.measurements.quantities import plain_name
from hedgerow.nlp.onsets import resolve_when
from hedgerow.records.patient.hierarchy import Hierarchy
from hedgerow.records.patient.places import BodyPlace
from hedgerow.records.patient.services import are_other_services, services_in, unlisted_services_in
from hedgerow.records.patient.statements import follows
from hedgerow.records.patient.topics import Ancestors

DEAD = "fact:dead"
_MEETINGS = ("visit", "referral")
_LETTERHEAD = 240
"""Characters at either end of a letter in which it says whose it is."""
_LONGEST_TITLE = 60
_LINE = re.compile(r"[^\n.]+")


class OpenRequest(NamedTuple):
    """A plan, with what was known when it was made."""

    plan: Plan
    raised: datetime.date
    due: datetime.date | None
    is_repeat: bool
    """The same had been done before, so a later mention may be of that."""
    concerns: frozenset[str]
    """The conditions that its letter asserted or raised."""
    services: frozenset[str]
    """Of a visit: whom it is with, if that can be told."""


@cache
def _phrases(words: str) -> re.Pattern[str]:
    listed = sorted(course_words(words))
    either = "|".join(r"\s+".join(map(re.escape, phrase.split())) for phrase in listed)
    initials = "".join({phrase[0] for phrase in listed})
    return re.compile(rf"\b(?=[{initials}])(?:{either})\b", re.IGNORECASE)


@cache
def _first_words(words: str) -> frozenset[bytes]:
    return frozenset(one.split()[0].encode("ascii", "replace") for one in course_words(words))


def _places(word: bytes, text: bytes) -> Iterator[int]:
    at = -1
    while (at := text.find(word, at + 1)) >= 0:
        yield at


@cache
def _removals(device: str) -> frozenset[str]:
    """ "The stent was removed" is the removal of whatever kind of stent it was."""
    catalogue = load_catalogue()
    kinds = catalogue.ancestors(device) | catalogue.descendants(device)
    return frozenset(found.id for one in kinds if (found := catalogue.removal_of(one)))


@lru_cache(maxsize=1000)
def _bare_result(test: str) -> re.Pattern[str] | None:
    """ "Magnesium 0.8" and "BCR-ABL is undetectable", which name their tests by half."""
    catalogue = load_catalogue()
    known = catalogue.get(test)
    *words, last = split_words(catalogue.label(test))
    if not (known and known.kind == "test" and words and last in catalogue.heads):
        return None
    if last != "level" and test in catalogue.concepts:
        return None
    name = r"[\s-]+".join(map(re.escape, words))
    leads, links, results = (
        "|".join(answer_data()["words"][one]) for one in ("leading", "linking", "results")
    )
    opening = rf"(?:^|[.,;:(]|\band)[ \t]{{0,8}}(?:(?:{leads}) ){{0,3}}"
    value = rf"(?:[\s:=<>]|\b(?:{links})\b){{1,12}}(?:\d|(?:{results})\b)"
    return re.compile(f"{opening}({name}){value}", re.IGNORECASE | re.MULTILINE)


@cache
def _test_giving(quantity: str) -> str | None:
    name = load_catalogue().lookup(answer_data()["values"].get(quantity) or plain_name(quantity))
    return name.concept.id if name and name.concept.kind == "test" else None


def _is_apart(one: Plan | Finding, other: Plan | Finding) -> bool:
    return BodyPlace(one.site, one.side).is_apart_from(BodyPlace(other.site, other.side))


def is_same_request(plan: Plan, other: Plan, ancestors: Ancestors) -> bool:
    related = plan.concept in ancestors(other.concept) or other.concept in ancestors(plan.concept)
    return related and not _is_apart(plan, other)


class FollowUp:
    def __init__(self, letter: Letter, reading: Reading, hierarchy: Hierarchy) -> None:
        self.letter, self._reading, self._hierarchy = letter, reading, hierarchy
        self._day = letter.date or datetime.date.min
        self._care = [
            one
            for one in (*reading.care, *reading.unlisted_tests)
            if one.experiencer == "patient" and one.grade == "confirmed" and one.kind != "medicine"
        ]
        self.done = [one for one in self._care if one.state == "done"]
        self._first = min(self.done, key=lambda one: one.start, default=None)
        self._cancelled = [one for one in reading.plans if one.cancelled]
        self.death = next((one for one in self._care if one.concept == DEAD), None)

    # What the letter is about.

    @cached_property
    def _asserted(self) -> list[Finding]:
        return [
            one
            for one in self._reading.findings
            if one.experiencer == "patient"
            and one.modal
            and one.modal.low
            and one.grade != "unlikely"
        ]

    def _site_of(self, finding: Finding) -> str | None:
        return finding.site or self._hierarchy.site_of(finding.concept)

    def _speaks_of(self, site: str, sentence: Span | None = None) -> bool:
        """Whether the letter, or this sentence of it, has a finding in that place."""
        sites = (self._site_of(f) for f in self._reading.findings if sentence in (None, f.sentence))
        return any(one and anatomy().overlap(one, site) for one in sites)

    def _is_title(self, study: Finding) -> bool:
        """Whether the letter is the report of this study, which then opens it, in a heading."""
        if study is not self._first or study.temporality != "recent":
            return False
        before = self.letter.text[study.sentence.start : study.start].strip()
        after = self.letter.text[study.end : study.end + _LONGEST_TITLE]
        is_first = study.start <= _LETTERHEAD and (not before or before.endswith(":"))
        is_short = len(study.sentence.text) <= _LONGEST_TITLE and not self._has_finding(study)
        return is_first and (is_short or after.lstrip(" ").startswith((":", "\n")))

    def _has_finding(self, study: Finding) -> bool:
        told = any(one.sentence == study.sentence for one in self._reading.findings)
        return told or study.result is not None

    def gravity_for(self, plan: Plan) -> int:
        """Of what is in question in the plan's place; failing that, of anything in the letter."""
        current = [one for one in self._asserted if one.temporality == "recent"]
        there = [
            one
            for one in self._asserted
            if one.sentence == plan.sentence
            or (plan.site and (site := self._site_of(one)) and anatomy().overlap(site, plan.site))
        ]
        unsettled = [one for one in current if one.grade != "confirmed"]
        meant = [*there, *unsettled] or current
        return max((self._hierarchy.courses.gravity(one.concept) for one in meant), default=0)

    def request(
        self, plan: Plan, due: datetime.date | None, done: Iterable[Finding]
    ) -> OpenRequest:
        """One of this letter's own plans. `done` is all of its kind that letters have reported."""
        again = follows(plan.span, plan.sentence, "again")
        is_repeat = again or not all(_is_apart(one, plan) for one in done)
        concerns = frozenset(one.concept for one in self._asserted)
        return OpenRequest(plan, self._day, due, is_repeat, concerns, self.services_for(plan))

    # Tests and procedures.

    def _is_of(self, study: Finding, plan: Plan) -> bool:
        is_kind = plan.concept in self._hierarchy.ancestors(study.concept)
        return is_kind and not _is_apart(study, plan)

    def _is_there(self, study: Finding, plan: Plan) -> bool:
        """A study that names no place is of the plan's, only if its words or findings say so."""
        if not plan.site or study.site:
            return True
        scope = None if self._is_title(study) else study.sentence
        return self._is_again(study) or self._speaks_of(plan.site, scope)

    def _is_again(self, study: Finding) -> bool:
        return follows(Span(study.start, study.end, study.text), study.sentence, "again")

    def _is_since(self, study: Finding, request: OpenRequest) -> bool:
        """Whether it was done after it was asked for, and is not the one that led to asking."""
        stated = resolve_when(study.onset, self.letter.date) if study.onset else None
        if stated and stated != (raised := request.raised.isoformat()[: len(stated)]):
            return stated > raised
        recalled = {one.sentence for one in self._reading.past_measurements}
        if study.sentence in recalled - {one.sentence for one in self._reading.measurements}:
            return False
        if self._is_title(study) and self._day > request.raised:
            return True
        if not request.is_repeat:
            return study.temporality == "recent" or study.kind != "test"
        if stated or study.temporality != "recent" or self._day == request.raised:
            return False
        return self._is_again(study) or self._is_late_enough(request)

    def _is_late_enough(self, request: OpenRequest) -> bool:
        """Early on, or while it still asks for it, a letter is retelling the first one."""
        ancestors = self._hierarchy.ancestors
        asks = any(
            not plan.cancelled and is_same_request(plan, request.plan, ancestors)
            for plan in self._reading.plans
        )
        waited, interval = self._day - request.raised, (request.due or self._day) - request.raised
        return 2 * waited >= interval and not asks and not self._absence

    @cached_property
    def _values(self) -> dict[str, Measurement]:
        """The letter's present values, by each test that one is a result of."""
        tests = ((_test_giving(one.quantity), one) for one in self._reading.measurements)
        ancestors = self._hierarchy.ancestors
        return {above: one for test, one in tests if test for above in ancestors(test)}

    def _bare_value(self, test: str) -> Span | None:
        """A number after a medicine that is taken is its dose."""
        pattern = _bare_result(test)
        for at in (one.start(1) for one in pattern.finditer(self.letter.text)) if pattern else ():
            medicines = (one for one in self._reading.care if one.kind == "medicine" and one.grade)
            if not any(one.start <= at < one.end for one in medicines):
                return next(self._lines(at, at + 1), None)
        return None

    def _removal_for(self, plan: Plan) -> Finding | None:
        removed = (one for one in self._care if one.state == "removed" and not _is_apart(one, plan))
        return next((one for one in removed if plan.concept in _removals(one.concept)), None)

    def _value_for(self, request: OpenRequest) -> Measurement | Span | None:
        value = self._values.get(request.plan.concept) or self._bare_value(request.plan.concept)
        is_new = value and self._day > request.raised and self._is_late_enough(request)
        return value if is_new else None

    # Visits and referrals.

    def _lines(self, start: int, end: int) -> Iterator[Span]:
        """The lines and sentences that reach into this stretch of the text."""
        text = self.letter.text
        start = max(text.rfind(mark, 0, max(start, 0)) for mark in "\n.") + 1
        for line in takewhile(lambda line: line.start() < end, _LINE.finditer(text, start)):
            if line[0].strip():
                yield new_span(line.start(), line.end(), line[0])

    def _lines_with(self, words: str) -> Iterator[Span]:
        # Finding each phrase's first word is many times faster than a search by the pattern.
        starts = sorted(at for word in _first_words(words) for at in _places(word, self._lowered))
        for at in starts:
            if _phrases(words).match(self.letter.text, at):
                yield from self._lines(at, at + 1)

    @cached_property
    def _lowered(self) -> bytes:
        """A byte for each character."""
        return self.letter.text.encode("ascii", "replace").lower()

    @cached_property
    def _absence(self) -> Span | None:
        """Words that say that the patient did not come."""
        return next(self._lines_with("absent"), None)

    def _services_on(
        self, lines: Iterable[Span], named_in: Callable[[str], Iterable[str]] = services_in
    ) -> dict[str, Span]:
        """Each service that the lines name, other than to ask for it, with its last line."""
        asking = [plan.sentence for plan in self._reading.plans]
        return {
            service: line
            for line in lines
            for service in named_in(line.text)
            if not _phrases("not_seen").search(line.text)
            and not any(one.start < line.end and line.start < one.end for one in asking)
        }

    @cached_property
    def _edges(self) -> list[Span]:
        """The short lines that head or sign the letter."""
        end = len(self.letter.text)
        edges = (*self._lines(0, _LETTERHEAD), *self._lines(end - _LETTERHEAD, end))
        return [line for line in edges if len(line.text) <= _LONGEST_TITLE]

    @cached_property
    def _senders(self) -> dict[str, Span]:
        return self._services_on(self._edges)

    @cached_property
    def _seen_by(self) -> dict[str, Span]:
        """Its senders, and the services that it says have seen the patient."""
        seen = list(self._lines_with("seen"))
        named = (*self._senders.items(), *self._services_on(seen).items())
        listed = {above: line for one, line in named for above in self._hierarchy.ancestors(one)}
        return self._services_on([*self._edges, *seen], unlisted_services_in) | listed

    def services_for(self, plan: Plan) -> frozenset[str]:
        """A visit that this letter asks for is with the service that it names, else its own."""
        if plan.kind != "visit":
            return frozenset()
        return frozenset(services_in(plan.what) or self._senders)

    def _is_elsewhere(self, request: OpenRequest) -> bool:
        """Whether the letter is another service's, and does not tell of the one that is meant."""
        is_other = are_other_services(request.services, self._senders, self._hierarchy.ancestors)
        return is_other and request.services.isdisjoint(self._seen_by)

    def _meeting(self, request: OpenRequest) -> Span | None:
        if self._day == request.raised or self._absence:
            return None
        if request.plan.kind == "referral":
            return self._seen_by.get(request.plan.concept)
        is_report = self._first and self._first.kind == "test" and self._is_title(self._first)
        return None if is_report else next(self._lines(0, len(self.letter.text)), None)

    # Outcomes.

    @cached_property
    def _touched(self) -> frozenset[str]:
        concepts = {one.concept for one in self._care}
        removals = (_removals(one.concept) for one in self._care if one.state == "removed")
        return frozenset(self._values).union(*map(self._hierarchy.ancestors, concepts), *removals)

    def may_bear_on(self, request: OpenRequest) -> bool:
        """A quick test, since a long record has many open plans and many letters."""
        plan = request.plan
        if plan.kind == "visit":
            return not (request.services and self._is_elsewhere(request))
        if self._cancelled or plan.concept in self._touched or self._bare_value(plan.concept):
            return True
        return plan.kind == "referral" and plan.concept in self._seen_by

    def carrying_out(self, request: OpenRequest) -> Finding | Measurement | Span | None:
        plan = request.plan
        if plan.kind in _MEETINGS:
            return self._meeting(request)
        studies = (one for one in self.done if self._is_of(one, plan) and self._is_there(one, plan))
        done = next((one for one in studies if self._is_since(one, request)), None)
        return done or self._removal_for(plan) or self._value_for(request)

    def _calls_off(self, cancelling: Plan, request: OpenRequest) -> bool:
        plan, ancestors = request.plan, self._hierarchy.ancestors
        if cancelling.concept not in ancestors(plan.concept) or _is_apart(cancelling, plan):
            return False
        if cancelling.conditional:
            return False
        if cancelling.site and plan.site:
            return True
        # "No further imaging", in the report of a wrist, leaves the CT of the chest.
        studied = [one for one in self.done if one.site]
        if plan.site and (self._speaks_of(plan.site) or studied):
            return self._speaks_of(plan.site) or not all(_is_apart(one, plan) for one in studied)
        spoken = {one.concept for one in self._reading.findings}
        if spoken and request.concerns:
            return any(
                c in ancestors(s) or s in ancestors(c) for s in spoken for c in request.concerns
            )
        return cancelling.concept == plan.concept or not spoken

    def cancelling(self, request: OpenRequest) -> Plan | None:
        return next((one for one in self._cancelled if self._calls_off(one, request)), None)

    def _in_state(self, state: str, plan: Plan) -> Finding | None:
        return next((s for s in self._care if s.state == state and self._is_of(s, plan)), None)

    def turns_down(self, plan: Plan) -> bool:
        """Whether the letter goes on to say that the patient declined one of its own offers."""
        declined = self._in_state("declined", plan) if plan.conditional else None
        return declined is not None and declined.start > plan.span.start

    def declining(self, request: OpenRequest) -> Finding | None:
        return self._in_state("declined", request.plan)

    def missing(self, request: OpenRequest) -> Finding | Span | None:
        if request.plan.kind == "visit":
            return self._absence
        return self._in_state("missed", request.plan)
