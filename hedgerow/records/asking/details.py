"""Limits on what a letter says of a finding: its date, when it began or ended, and its size."""

import calendar
import datetime
import operator
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.relations import FAMILY, SUFFERS, relation_named
from hedgerow.reasoning.core import syntax as s
from hedgerow.records.asking import cohort as c
from hedgerow.records.patient import grading
from hedgerow.records.patient.case import Case
from hedgerow.records.patient.episodes import FOREVER, Episode
from hedgerow.records.patient.evidence import bounds_of
from hedgerow.records.patient.onsets import onset_of
from hedgerow.records.patient.statements import PatientStatement, Phase

DATE, ONSET, END, SIZE = DETAILS = ("date", "onset", "end", "size")
DUE = "due"
UNDATED = "undated"
_ANY = "any"
"""The sign of a limit that every date meets, as in `end some Thing`."""
_SIGNS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}


def is_detail(node: s.Expression) -> bool:
    return isinstance(node, s.Some) and node.role in DETAILS


def limits_in(details: Sequence[s.Expression]) -> tuple[c.Limit, ...]:
    """Of `date some (>= "2020-01-01" and <= "2020-12-31")`, and the like."""
    limits = []
    for detail in details:
        assert isinstance(detail, s.Some)
        filler, role = detail.filler, str(detail.role)
        if filler == s.THING and role != SIZE:
            limits.append(c.Limit(role, _ANY, ""))
            continue
        for part in filler.operands if isinstance(filler, s.And) else (filler,):
            known = isinstance(part, s.Comparison) and part.operator in _SIGNS
            value = part.value.value if isinstance(part, s.Comparison) else None
            if not (known and (isinstance(value, Fraction) if role == SIZE else _is_day(value))):
                example = "> 8`, in millimetres" if role == SIZE else '>= "2020-01-31"`'
                raise HedgerowError(f"`{detail}` is not a limit. Write `{role} some {example}.")
            assert isinstance(part, s.Comparison)
            limits.append(c.Limit(role, part.operator, part.value.value))
    return tuple(limits)


def _is_day(value: object) -> bool:
    try:
        return str(datetime.date.fromisoformat(str(value))) == value
    except ValueError:
        return False


def surely(date: str, sign: str, day: str) -> bool:
    """Whether every day of 2020, of 2020-01 or of 2020-01-31 compares so with this one."""
    if sign == _ANY or date == UNDATED:
        return sign == _ANY
    first, last = f"{date}-01-01"[:10], f"{date}-12"[:7]
    length = calendar.monthrange(int(last[:4]), int(last[5:]))[1]
    last = f"{last}-{date[8:] or length}"
    return _SIGNS[sign](first, day) and _SIGNS[sign](last, day)


def episodes_meeting(case: Case, has: c.Has) -> list[Episode]:
    """Those that give the grade, the oldest first."""
    found = (
        one
        for bearing, one in case.bearing_on(has.topic)
        if (has.ever or one.until == FOREVER)
        and grading.ever_met(bounds_of([(bearing, one)]), has.modal)
    )
    return sorted(found, key=lambda one: one.since)


def statements_in(episodes: Sequence[Episode]) -> list[PatientStatement]:
    every = (s for one in episodes for s in (one.derived.evidence if one.derived else one.said))
    return sorted(every, key=lambda said: said.order)


def is_event(said: PatientStatement) -> bool:
    """Whether it happens, rather than goes on."""
    is_done = relation_named(said.relation).rule == "record" and said.relation != FAMILY
    return is_done or (said.course.name != "lasting" and said.relation != "takes")


def is_recalled(said: PatientStatement) -> bool:
    if said.finding and said.finding.state == "given":
        return False
    return said.phase == Phase.HISTORY or said.kind == "resolved"


def dates_of(episodes: Sequence[Episode]) -> Iterator[tuple[str, PatientStatement]]:
    """When it was so. An event that a letter recalls with no date has none."""
    for said in statements_in(episodes):
        onset = onset_of(said)
        if onset:
            yield onset.date, said
        is_present = not (is_recalled(said) or (onset and is_event(said)))
        if said.date and (is_present or not (is_event(said) or said.relation == "takes")):
            yield str(said.date), said


def onsets_of(episodes: Sequence[Episode]) -> Iterator[tuple[str, PatientStatement]]:
    """When it began: as a letter dates it, or else with the first letter that has it as present."""
    every = statements_in(episodes)
    if every and all(map(is_event, every)):
        yield from dates_of(episodes)
        return
    begun = (said for said in every if said.kind != "resolved" or said.relation == SUFFERS)
    stated = [(onset.date, said) for said in begun if (onset := onset_of(said))]
    first = [(str(said.date), said) for said in every[:1] if said.date and not is_recalled(said)]
    if stated or first:
        yield min([*stated, *first], key=lambda pair: pair[0])


def ends_of(episodes: Sequence[Episode]) -> Iterator[tuple[str, PatientStatement]]:
    """When it was over: a medicine stopped, say. An end that is only recalled has no date."""
    ended = [one.ended_by for one in episodes if one.ended_by]
    ended += [said for said in statements_in(episodes) if said.kind == "resolved"]
    for said in dict.fromkeys(ended):
        onset = onset_of(said)
        is_dated = said.date and not (said.finding and said.finding.temporality == "historical")
        yield onset.date if onset else str(said.date) if is_dated else UNDATED, said


_DATES = {DATE: dates_of, ONSET: onsets_of, END: ends_of}


def witnesses(case: Case, leaf: c.Detailed) -> list[tuple[str, PatientStatement]]:
    """The statements that meet every limit, each after the date or size by which it does."""
    episodes = episodes_meeting(case, leaf.has)
    found: dict[PatientStatement, str] | None = None
    for role in dict.fromkeys(limit.role for limit in leaf.limits):
        limits = [limit for limit in leaf.limits if limit.role == role]
        if role == SIZE:
            met = {
                said: f"{size:g} mm"
                for said, size in _sizes(episodes, every=leaf.has.ever)
                if all(_SIGNS[one.sign](Fraction(str(size)), one.value) for one in limits)
            }
        else:
            met = {
                said: date
                for date, said in _DATES[role](episodes)
                if all(surely(date, one.sign, str(one.value)) for one in limits)
            }
        found = met if found is None else {said: met[said] for said in found if said in met}
    return [(shown, said) for said, shown in (found or {}).items()]


def _sizes(episodes: Sequence[Episode], *, every: bool) -> Iterator[tuple[PatientStatement, float]]:
    """Each size that was ever stated, or those of the last letter that gave any."""
    for one in episodes:
        sized = [(said, said.finding.size) for said in one.said if said.finding]
        stated = [(said, size) for said, size in sized if size]
        yield from (pair for pair in stated if every or pair[0].day == stated[-1][0].day)
