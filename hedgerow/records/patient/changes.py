"""How each condition's status moved from letter to letter. What one letter tells is no change."""

from collections.abc import Iterator
from dataclasses import dataclass

from hedgerow.lexicon.relations import SUFFERS
from hedgerow.records.patient.case import Case
from hedgerow.records.patient.episodes import FOREVER, Episode
from hedgerow.records.patient.evidence import Bearer, bounds_of, evidence_of, witnesses
from hedgerow.records.patient.grading import Standing, grade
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


def _steps(case: Case, concept: str, own: list[Episode]) -> Iterator[Change]:
    """Lapsing is left out, since no letter says it."""
    days = sorted({day for one in own for day in (one.since, one.until)} - {FOREVER})
    if len(days) < 2:
        return
    waiting = sorted(case.bearing_on(Topic(SUFFERS, concept)), key=lambda one: one[1].since)
    waiting.reverse()
    standing: list[Bearer] = []
    status = None
    for day in days:
        while waiting and waiting[-1][1].since <= day:
            standing.append(waiting.pop())
        standing = [one for one in standing if one[1].until > day]
        now = grade(bounds_of(standing), case.background.scale)
        if now.status not in (status, "past", "unknown"):
            said = evidence_of(witnesses(now, standing), day)[0]
            if said:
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
