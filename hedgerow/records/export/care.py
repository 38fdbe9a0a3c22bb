"""A patient's care, gathered as a recipient counts it: by medicine, by study and by fact."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, field

from hedgerow.lexicon.relations import FACTS, NORMAL, UNDERWENT
from hedgerow.records.export.particulars import BodySite, real_date
from hedgerow.records.patient.case import Case, Condition
from hedgerow.records.patient.episodes import FOREVER, Episode
from hedgerow.records.patient.grading import Standing
from hedgerow.records.patient.onsets import onset_of
from hedgerow.records.patient.statements import PatientStatement

ALLERGIC, DEVICE = "allergicTo", "hasDevice"
STATED = ("confirmed", "likely")
_TAKES, _GIVEN = "takes", "wasGiven"
_STUDIES = {UNDERWENT: "done", "declined": "declined"}
_RESULTS = {NORMAL: "normal", "hadAbnormal": "abnormal"}

Places = dict[tuple[str, tuple[str, ...]], set[BodySite]]
"""By letter and concept."""


@dataclass(frozen=True, slots=True)
class Medicine:
    condition: Condition
    """Where taking it stands; failing that, having been given it."""
    given: PatientStatement | None
    """The last word that it was given on a visit."""

    @property
    def state(self) -> str:
        status, evidence = self.condition.status, self.condition.evidence
        if status in STATED:
            return "taking" if self.condition.relation == _TAKES else "given"
        if status == "past":
            once = all(said.finding and said.finding.state == "given" for said in evidence)
            return "given" if once else "past"
        return {"resolved": "stopped", "excluded": "not taken"}.get(status, "unsettled")


@dataclass(slots=True)
class Study:
    """A test or procedure of one place and one stated date, however many letters tell of it."""

    concept: str
    label: str
    place: BodySite
    performed: str | None
    state: str
    """`done` or `declined`."""
    grade: str
    said: PatientStatement
    results: dict[str, PatientStatement] = field(default_factory=dict)
    """The last word of each result, the latest last."""

    @property
    def outcome(self) -> str:
        if self.grade in STATED:
            return self.state
        return f"not {self.state}" if self.grade == "excluded" else "unsettled"


def states_of(case: Case, *relations: str) -> list[Condition]:
    """What the letters say in these relations, and not what a guideline concludes."""
    found = (one for one in case.care() if one.relation in relations and not one.by_guideline)
    return sorted(found, key=lambda one: one.concept)


def standing(case: Case, *relations: str) -> Iterator[Episode]:
    for one in case.history.episodes:
        is_claim = one.standing == Standing.CLAIM and len(one.concepts) == 1
        if is_claim and one.until == FOREVER and one.relation in relations:
            yield one


def medicines_of(case: Case) -> list[Medicine]:
    states = states_of(case, _TAKES, _GIVEN)
    given = {one.concept: one for one in states if one.relation == _GIVEN}
    every = given | {one.concept: one for one in states if one.relation == _TAKES}
    last = {name: one.evidence[-1] for name, one in given.items() if one.status in STATED}
    return [Medicine(every[name], last.get(name)) for name in sorted(every)]


def _occasion(said: PatientStatement, places: Places) -> tuple[str, BodySite, str | None]:
    """A bare mention is of the place that its letter gives the study, if it gives only one."""
    onset, place = onset_of(said), _place(said)
    named = places.get((said.letter, said.concepts), ())
    if not any(place) and not onset and len(named) == 1:
        (place,) = named
    return said.concepts[0], place, real_date(onset and onset.date)


def _place(said: PatientStatement) -> BodySite:
    return BodySite(said.place.site, said.place.side)


def _told(case: Case, *relations: str) -> list[PatientStatement]:
    said = (one for episode in standing(case, *relations) for one in episode.said)
    return sorted(said, key=lambda one: one.order)


def studies_of(case: Case) -> list[Study]:
    grade, studies = case.background.scale.grade, dict[object, Study]()
    told, places = _told(case, *_STUDIES), Places()
    for said in (one for one in told if any(_place(one))):
        places.setdefault((said.letter, said.concepts), set()).add(_place(said))
    for said in told:
        concept, place, performed = occasion = _occasion(said, places)
        state = _STUDIES[said.relation]
        earlier = studies.get((occasion, state))
        # "Possible biopsy" in a later letter takes back no biopsy that was reported.
        if not earlier or said.modal.low >= earlier.said.modal.low:
            studies[occasion, state] = Study(
                concept, said.labels[0], place, performed, state, grade(said.modal), said
            )
    for said in _told(case, *_RESULTS):
        study, result = studies.get((_occasion(said, places), "done")), _RESULTS[said.relation]
        if study and grade(said.modal) in STATED:
            study.results.pop(result, None)
            study.results[result] = said
    return sorted(studies.values(), key=lambda one: (one.said.day, one.said.letter, one.label))


def facts_of(case: Case) -> list[PatientStatement]:
    """The last word on each fact that stands. One may be about a condition: "poorly controlled"."""
    return list({(one.concepts, one.place.about): one for one in _told(case, FACTS)}.values())


def last_letter(case: Case) -> datetime.date:
    return case.letters[-1][0].date or datetime.date.min
