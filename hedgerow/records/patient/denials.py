"""What a denial does to an assertion that it meets. Only a verdict overturns a diagnosis."""

import datetime
from enum import Enum, auto
from functools import lru_cache

from hedgerow.lexicon.anatomy.sites import anatomy
from hedgerow.lexicon.courses import course_data, course_words
from hedgerow.lexicon.relations import relation_named
from hedgerow.lexicon.words import split_words
from hedgerow.records.patient.episodes import Episode
from hedgerow.records.patient.onsets import earliest_onset
from hedgerow.records.patient.places import BodyPlace
from hedgerow.records.patient.statements import PatientStatement, Phase, denial_of, is_story

VERDICTS = ("verdict", "withdrawal")
UNPLACED = "where examined"
"""The narrowing that reading gives to a denial in a place that cannot be told."""
_AFTER_THE_COMPLAINT = ("examination", "test", "assessment", "plan")


class DenialEffect(Enum):
    ENDS = auto()
    CONFLICTS = auto()
    DISAGREES = auto()
    """The assertion stands, and the denial is shown beside it."""
    MISSES = auto()
    """The assertion stands, and the denial is about something else."""


def beyond_place(denial: PatientStatement) -> frozenset[str]:
    """The words that narrow a denial, but for those that its place accounts for."""
    return _beyond(denial.narrowing, denial.place) if denial.narrowing else frozenset()


@lru_cache(maxsize=4096)
def _beyond(narrowing: str, place: BodyPlace) -> frozenset[str]:
    words = frozenset(split_words(narrowing))
    if not place.words:
        return words
    sited = {word for word in words if place.site and anatomy().find(word)}
    return words - course_words("place") - sited - {*split_words(place.words)}


def _is_recent(event: Episode, day: datetime.date) -> bool:
    """Whether a verdict on this day can be about the event itself, and not about a new one."""
    first = event.said[0]
    onsets = [onset for one in event.said if (onset := earliest_onset(one))]
    if first.phase == Phase.HISTORY and not onsets:
        return False
    return (day - min([first.day, *onsets])).days <= int(course_data()["days_to_undo"])


class Meeting:
    """One denial, against the standing assertions of its concept and of that concept's kinds."""

    def __init__(self, denial: PatientStatement, *, anywhere: bool, answering: bool) -> None:
        """`anywhere`: its concept occurs all over the body. `answering`: it meets a suspicion."""
        self._denial, self._anywhere, self._answering = denial, anywhere, answering
        self._kind, self._rule = denial_of(denial), relation_named(denial.relation).rule
        self._narrowing = beyond_place(denial)

    def outcome(self, met: Episode, *, firm: bool, beside: bool) -> DenialEffect:
        """`beside`: it is a suspicion beside an older diagnosis."""
        denial = self._denial
        same = denial.concepts[0] in met.concepts
        if not denial.place.covers(met.place):
            return DenialEffect.MISSES
        if self._narrowing:
            return self._narrowed(met, same=same, firm=firm, beside=beside)
        if self._rule in ("latest", "rival"):
            return DenialEffect.ENDS
        if self._rule == "record":
            return DenialEffect.DISAGREES if firm else DenialEffect.ENDS
        if not same and denial.course.name == "passing" and met.last.course.name != "passing":
            # "No infection" says nothing of HIV.
            return DenialEffect.MISSES
        if not firm or self._is_its_question(met):
            return self._on_suspicion(met, same)
        if self._kind in VERDICTS:
            return self._verdict(met, same)
        return self._seen(met, same)

    def _is_its_question(self, met: Episode) -> bool:
        """An indication is answered by its own letter. But a known cancer is scanned too."""
        denial, first = self._denial, met.said[0]
        asked = first.letter == denial.letter and all(s.phase == Phase.QUESTION for s in met.said)
        return asked and (self._kind in VERDICTS or first.course.name != "lasting")

    def _narrowed(self, met: Episode, *, same: bool, firm: bool, beside: bool) -> DenialEffect:
        denial, last = self._denial, met.last
        if self._rule != "diagnosis" or self._kind == "report" or not same:
            return DenialEffect.MISSES
        if denial.narrowing == UNPLACED and not met.place.words:
            asked = last.phase == Phase.QUESTION and last.letter == denial.letter
            if last.course.name == "passing" and not last.is_with(denial):
                return DenialEffect.ENDS
            return DenialEffect.ENDS if asked and not firm else DenialEffect.MISSES
        # "No acute fracture" answers "?fracture", and "no recurrence" a feared one.
        anew = self._narrowing <= course_words("anew") | course_words("place")
        anew = anew and not self._narrowing <= course_words("place")
        answers = anew and not firm and (beside or last.course.name != "lasting")
        return self._on_suspicion(met, same) if answers else DenialEffect.MISSES

    def _on_suspicion(self, met: Episode, same: bool) -> DenialEffect:
        denial, last = self._denial, met.last
        own = last.letter == denial.letter
        if self._kind in VERDICTS:
            # A test that "excludes malignancy" did so where it looked, which may not be here.
            unplaced = self._anywhere and not (same or own or denial.place.site)
            return (
                DenialEffect.DISAGREES if unplaced and denial.part == "test" else DenialEffect.ENDS
            )
        if last.course.name == "passing" and not last.is_with(denial):
            return DenialEffect.ENDS
        concluded = own and last.part == "assessment" and denial.part not in ("assessment", "plan")
        if self._kind == "report" or concluded:
            return DenialEffect.DISAGREES
        examined = same or not self._anywhere or denial.place.site
        asked = own and last.phase == Phase.QUESTION
        return DenialEffect.ENDS if examined or asked else DenialEffect.DISAGREES

    def _verdict(self, met: Episode, same: bool) -> DenialEffect:
        denial, last = self._denial, met.last
        if self._kind == "withdrawal":
            return DenialEffect.ENDS
        if last.course.name == "event" and not _is_recent(met, denial.day):
            return DenialEffect.MISSES
        if self._anywhere and not same and (self._answering or last.phase == Phase.HISTORY):
            # "Malignancy was ruled out" is about what was in question, not about an old cancer.
            return DenialEffect.DISAGREES
        together = last.is_with(denial) and last.phase == denial.phase
        complained = last.part == "complaint" or (last.course.name == "passing" and not last.part)
        examined = last.letter == denial.letter and denial.part in _AFTER_THE_COMPLAINT
        story = is_story(last, denial) or (complained and examined)
        return DenialEffect.CONFLICTS if together and not story else DenialEffect.ENDS

    def _seen(self, met: Episode, same: bool) -> DenialEffect:
        """An observation or a report, against a firm assertion."""
        denial, last = self._denial, met.last
        if last.course.name != "passing":
            # A look at one place, or at today's calves, is not about another place or an old clot.
            elsewhere = self._anywhere and not same and not denial.place.site
            is_old = last.course.name == "event" and not _is_recent(met, denial.day)
            beside = elsewhere or (is_old and denial.part != "test")
            return (
                DenialEffect.MISSES if beside and self._kind != "report" else DenialEffect.DISAGREES
            )
        if not last.is_with(denial):
            return DenialEffect.ENDS
        if same and last.part not in _AFTER_THE_COMPLAINT and is_story(last, denial):
            return DenialEffect.ENDS
        if not same and last.letter == denial.letter:
            # "No signs of trauma", of the head, is not about the concussion.
            return DenialEffect.MISSES
        story = same and last.letter == denial.letter and last.part not in _AFTER_THE_COMPLAINT
        return (
            DenialEffect.ENDS if story and self._kind == "observation" else DenialEffect.DISAGREES
        )
