"""The episodes, and the sentences, that a grade rests on."""

import datetime
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import starmap

from hedgerow.reasoning.core.answers import Proof
from hedgerow.reasoning.core.modals import Modal
from hedgerow.records.patient.episodes import Episode
from hedgerow.records.patient.grading import (
    ENDED,
    GRADING,
    Bearing,
    Bound,
    Grade,
    Standing,
    reach,
)
from hedgerow.records.patient.statements import PatientStatement

Bearer = tuple[int, Episode]
"""An episode, after its bearing on some topic."""


_bound = lru_cache(maxsize=4096)(Bound)


def bounds_of(bearers: Iterable[Bearer], day: datetime.date | None = None) -> frozenset[Bound]:
    """All that the rule for grades needs to know of these episodes, or of those of one day."""
    if day is not None:
        bearers = [pair for pair in bearers if pair[1].stood_on(day)]
    distinct = {(bearing, one.standing, one.modal, one.uncertain) for bearing, one in bearers}
    return frozenset(starmap(_bound, distinct))


def _worth(bearer: Bearer) -> tuple[object, ...]:
    bearing, one = bearer
    return bool(one.said), bearing == Bearing.EXACT, one.said[-1].day if one.said else one.since


def _best(bearers: Sequence[Bearer]) -> list[Episode]:
    """The one that a reader would want: stated, of the concept itself, and late."""
    return [max(bearers, key=_worth)[1]] if bearers else []


def _giving(modal: Modal, bearers: Sequence[Bearer]) -> list[Episode]:
    """One episode that gives the modal, or else one for each of its ends."""
    claims = [pair for pair in bearers if pair[1].standing in GRADING]
    if whole := _best([(b, one) for b, one in claims if reach(one.modal, b) == modal]):
        return whole
    return [
        found
        for end in (Bearing.CLIMBS, Bearing.DESCENDS)
        for found in _best(
            [(b, one) for b, one in claims if reach(one.modal, b & end) == reach(modal, end)]
        )
    ]


def witnesses(grade: Grade, bearers: Sequence[Bearer]) -> list[Episode]:
    if len(bearers) == 1 and grade.status != "unknown":
        return [bearers[0][1]]
    if grade.modal:
        return _giving(grade.modal, bearers)
    if grade.status == "conflict":
        disputed = [e for b, e in bearers if (b, e.standing) == (Bearing.EXACT, Standing.DISPUTED)]
        return disputed[:1] or [one for _, one in bearers if one.standing in GRADING]
    ended = [
        (b, one)
        for b, one in bearers
        if b & Bearing.CLIMBS and ENDED.get(one.standing) == grade.status
    ]
    firmest = max((one.modal.low for _, one in ended), default=0)
    return _best([pair for pair in ended if pair[1].modal.low == firmest])


def _telling(episode: Episode, day: datetime.date) -> PatientStatement:
    """Of the last letter to state it by this day, the first mention that is not mere history."""
    found = None
    for said in reversed(episode.said):
        if found and said.day != found.day:
            break
        if said.day <= day and (not found or said.phase >= found.phase):
            found = said
    return found or episode.said[0]


def evidence_of(
    episodes: Sequence[Episode], day: datetime.date
) -> tuple[tuple[PatientStatement, ...], Proof | None]:
    said: list[PatientStatement] = []
    proofs = []
    for one in episodes:
        if one.derived:
            said += one.derived.evidence
            proofs.append(one.derived.proof)
        else:
            said += one.said if one.standing == Standing.DISPUTED else [_telling(one, day)]
    return tuple(dict.fromkeys(said)), proofs[0] if proofs else None
