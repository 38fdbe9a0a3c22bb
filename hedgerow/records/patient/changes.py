"""How each condition's status moved from letter to letter. What one letter tells is no change."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass

from hedgerow.lexicon.relations import SUFFERS
from hedgerow.records.patient.case import Case
from hedgerow.records.patient.episodes import FOREVER, Episode
from hedgerow.records.patient.evidence import Bearer, bounds_of, evidence_of, witnesses
from hedgerow.records.patient.grading import Grade, Standing, grade
from hedgerow.records.patient.statements import PatientStatement
from hedgerow.records.patient.topics import Topic

_STATED = (Standing.CLAIM, Standing.DISPUTED, Standing.RESOLVED)


@dataclass(frozen=True, slots=True)
class Change:
    status: str
    statement: PatientStatement
    """What gave the status. It may be of a broader or a narrower concept."""


@dataclass(frozen=True, slots=True)
class Timeline:
    concept: str
    label: str
    steps: tuple[Change, ...]


def _graded(
    case: Case, concept: str, days: list[datetime.date]
) -> Iterator[tuple[datetime.date, Grade, list[Bearer]]]:
    """Each day's grade, and what then stood. Lapsing is left out, since no letter says it."""
    waiting = sorted(case.bearing_on(Topic(SUFFERS, concept)), key=lambda one: one[1].since)
    waiting.reverse()
    standing: list[Bearer] = []
    for day in days:
        begun = []
        while waiting and waiting[-1][1].since <= day:
            begun.append(waiting.pop())
        standing = [one for one in standing + begun if one[1].until > day]
        now = grade(bounds_of(standing), case.background.scale)
        if now.status not in ("past", "unknown"):
            yield day, now, standing


def _steps(case: Case, concept: str, own: list[Episode]) -> Iterator[Change]:
    days = sorted({day for one in own for day in (one.since, one.until)} - {FOREVER})
    if len(days) < 2:
        return
    graded = list(_graded(case, concept, days))
    status = None
    for day, now, standing in graded if len({one[1].status for one in graded}) > 1 else ():
        if now.status != status and (said := evidence_of(witnesses(now, standing), day)[0]):
            status = now.status
            yield Change(status, max(said, key=lambda one: one.order))


def timelines(case: Case) -> list[Timeline]:
    """The conditions whose status has changed, the latest change last."""
    own: dict[str, list[Episode]] = {}
    for one in case.history.episodes:
        if one.relation == SUFFERS and one.standing in _STATED and len(one.concepts) == 1:
            own.setdefault(one.concepts[0], []).append(one)
    found = [Timeline(c, case.label(c), tuple(_steps(case, c, own[c]))) for c in own]
    changed = (one for one in found if len(one.steps) > 1)
    return sorted(changed, key=lambda one: (one.steps[-1].statement.order, one.label))
