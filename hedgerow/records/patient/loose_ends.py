"""Suspicions that no letter settles, and recommendations that no letter closes."""

import datetime
from collections.abc import Iterator
from typing import NamedTuple

from hedgerow.lexicon import wording
from hedgerow.lexicon.courses import GRAVEST
from hedgerow.lexicon.relations import SUFFERS
from hedgerow.records.patient.case import Case
from hedgerow.records.patient.episodes import FOREVER, Episode
from hedgerow.records.patient.grading import Standing
from hedgerow.records.patient.plans import Recommendation, days_after

SUSPICION = "suspicion"


class LooseEnd(NamedTuple):
    """Dates are ISO text, so that this is a row of the store's index as it stands."""

    patient: str
    kind: str
    """`suspicion`, or the kind of a plan."""
    what: str
    concept: str
    grade: str | None
    gravity: int
    raised: str
    due: str | None
    listed_from: str | None
    """The first day on which it is on the worklist. None if it may never fall due."""
    conditional: bool
    missed: str | None
    """The date of the first letter that says that the patient did not attend."""
    uncertain: bool
    letter_id: str
    written: str
    sentence: str
    offset: int
    """Where the sentence starts in its letter. `start` and `end` are those of the words in it."""
    start: int
    end: int
    since: str
    until: str

    def is_listed(self, today: datetime.date) -> bool:
        return self.listed_from is not None and self.listed_from <= str(today)

    def delay(self, today: datetime.date) -> int:
        """Days since it was due; or, if it has no date, since it was raised."""
        return (today - datetime.date.fromisoformat(self.due or self.raised)).days

    @property
    def rank(self) -> str:
        """The gravest first, and of those the oldest. It is text, so that SQL sorts by it too."""
        return f"{GRAVEST - self.gravity}\t{self.due or self.raised}\t{self.patient}\t{self.what}"


def _listed_from(one: Recommendation) -> str | None:
    return str(days_after(one.deadline, 1)) if one.deadline else None


def _recommendations(case: Case) -> Iterator[LooseEnd]:
    """A study of several sites is one item, which is open until each of them is closed."""
    studies: dict[object, list[Recommendation]] = {}
    for one in case.recommendations:
        studies.setdefault((one.letter.id, one.plan.span, one.plan.what, one.due), []).append(one)
    for sites in studies.values():
        one, plan = sites[0], sites[0].plan
        missed = min((str(s.missed[0].letter.date) for s in sites if s.missed), default=None)
        yield LooseEnd(
            case.patient, plan.kind, plan.what, plan.concept, None, max(s.gravity for s in sites),
            str(one.raised), str(one.due) if one.due else None, _listed_from(one), plan.conditional,
            missed, False, one.letter.id, str(one.raised), plan.sentence.text,
            plan.sentence.start, plan.span.start, plan.span.end,
            str(one.raised), str(max(s.closed or FOREVER for s in sites)),
        )  # fmt: skip


def _questions(case: Case) -> dict[object, list[Episode]]:
    """The sides of "A or B" are one question, and what they climb to is no further one."""
    questions: dict[object, list[Episode]] = {}
    for one in case.history.episodes:
        is_open = one.standing == Standing.OPEN and one.relation == SUFFERS
        if is_open and one.said and len(one.concepts) == 1:
            said = one.said[0]
            either = said.finding.alternatives if said.finding else None
            key = (said.letter, either, one.since, one.until) if either is not None else one
            questions.setdefault(key, []).append(one)
    return questions


def _suspicions(case: Case) -> Iterator[LooseEnd]:
    background, died = case.background, case.died or FOREVER
    gravity = background.hierarchy.courses.gravity
    for sides in _questions(case).values():
        gravest = max(sides, key=lambda one: gravity(one.concepts[0]))
        said, raised = gravest.said[0], str(min(one.raised or one.since for one in sides))
        names = [wording.sided(case.label(one.concepts[0]), one.place.side) for one in sides]
        yield LooseEnd(
            case.patient, SUSPICION, wording.listed(names, "or"), gravest.concepts[0],
            background.scale.grade(gravest.modal), gravity(gravest.concepts[0]),
            raised, None, raised, False, None, bool(said.finding and said.finding.uncertain),
            said.letter, str(said.day), said.sentence.text,
            said.sentence.start, said.mention.start, said.mention.end,
            str(gravest.since), str(min(gravest.until, died)),
        )  # fmt: skip


def loose_ends(case: Case) -> list[LooseEnd]:
    """Each that was ever open, from `since` and up to `until`."""
    every = dict.fromkeys((*_recommendations(case), *_suspicions(case)))
    return [one for one in every if one.since < one.until]


def still_loose(case: Case) -> list[LooseEnd]:
    now = (one for one in loose_ends(case) if one.until == str(FOREVER))
    return sorted(now, key=lambda one: one.rank)
