"""A patient as flat rows: the same in CSV, Parquet and Spark."""

import datetime
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from hedgerow.nlp.findings import Measurement
from hedgerow.reasoning.core.modals import Modal
from hedgerow.records.export import care
from hedgerow.records.export.particulars import particulars_of, stated_onset, taken_on
from hedgerow.records.patient.case import Case, Condition
from hedgerow.records.patient.loose_ends import still_loose
from hedgerow.records.patient.statements import PatientStatement

Row = tuple[object, ...]


@dataclass(frozen=True, slots=True)
class Table:
    columns: Mapping[str, str]
    """Each column's type, by its name in Spark SQL."""
    rows: Callable[[Case], Iterator[Row]]
    needs: str | None = None
    """What it lists, if the first release did not look for that."""


def _columns(listing: str) -> dict[str, str]:
    pairs = (column.partition(":") for column in listing.split())
    return {name: kind or "string" for name, _, kind in pairs}


def _interval(modal: Modal | None) -> Row:
    if modal is None:
        return None, None, None, None
    return float(modal.low), float(modal.high), modal.low_open, modal.high_open


def _findings(case: Case) -> Iterator[Row]:
    course = case.background.hierarchy.courses.course
    for letter, reading in case.letters:
        for one in reading.findings:
            yield (
                *(case.patient, letter.id, letter.date, one.concept, one.label, one.site),
                *(one.grade, *_interval(one.modal), one.narrowing, one.experiencer),
                *(one.temporality, one.start, one.end, one.text),
                *(" … ".join(cue.text for cue in one.cues) or None, one.sentence.text),
                *(one.icd10, one.hpo, course(one.concept).name, one.side, one.size),
                *(stated_onset(one, letter), one.kin, one.uncertain),
            )


def _value(one: Measurement) -> Row:
    ends = (None if end is None else float(end) for end in (one.low, one.high))
    return (
        *(one.quantity, *ends, one.low_open, one.high_open, one.unit),
        *(one.span.start, one.span.end, one.span.text, one.sentence.text, one.site),
    )


def _measurements(case: Case) -> Iterator[Row]:
    for letter, reading in case.letters:
        for one in reading.measurements:
            yield case.patient, letter.id, letter.date, *_value(one)


def _values(case: Case) -> Iterator[Row]:
    for series in case.series.values():
        for one in series:
            source = case.patient, one.letter.id, one.letter.date
            yield *source, *_value(one.measurement), taken_on(one), not one.present


def _words(said: PatientStatement | None) -> Row:
    return (said.date, said.letter, said.sentence.text) if said else (None, None, None)


def _grounds(state: Condition) -> Row:
    return _words(max(state.evidence, key=lambda said: said.day, default=None))


def _states(case: Case) -> Iterator[Row]:
    for one in sorted(case.conditions(), key=lambda one: (one.relation, one.concept)):
        about = particulars_of(one)
        yield (
            *(case.patient, one.relation, one.concept, one.label, one.status),
            *(*_interval(one.modal), *_grounds(one)),
            "guideline" if one.by_guideline else "letters",
            *(*about.codes, one.course.name, about.side, about.site, about.size, about.onset),
            one.uncertain,
        )


def _medicines(case: Case) -> Iterator[Row]:
    for medicine in care.medicines_of(case):
        one, state = medicine.condition, medicine.state
        yield (
            *(case.patient, one.concept, one.label, state, one.status),
            *(None if state == "not taken" else one.dose, medicine.given and medicine.given.date),
            *(one.uncertain, *_grounds(one)),
        )


def _allergies(case: Case) -> Iterator[Row]:
    for one in care.states_of(case, care.ALLERGIC):
        yield case.patient, one.concept, one.label, one.status, one.uncertain, *_grounds(one)


def _devices(case: Case) -> Iterator[Row]:
    for one in care.states_of(case, care.DEVICE):
        status = "removed" if one.status == "resolved" else one.status
        yield case.patient, one.concept, one.label, status, one.uncertain, *_grounds(one)


def _procedures(case: Case) -> Iterator[Row]:
    for one in care.studies_of(case):
        result = next(reversed(one.results), None)
        said = one.results[result] if result else one.said
        yield (
            *(case.patient, one.concept, one.label, said.finding and said.finding.kind),
            *(one.outcome, one.grade, one.place.side, one.place.site, one.performed),
            *(result, "abnormal" in one.results, said.uncertain, *_words(said)),
        )


def _facts(case: Case) -> Iterator[Row]:
    for one in care.facts_of(case):
        about, grade = one.place.about, case.background.scale.grade(one.modal)
        yield (
            *(case.patient, one.concepts[0], one.labels[0], grade, about and case.label(about)),
            *(one.uncertain, *_words(one)),
        )


def _plans(case: Case) -> Iterator[Row]:
    for one in case.recommendations:
        plan, by = one.plan, one.closed_by
        yield (
            *(case.patient, plan.concept, plan.what, plan.kind, plan.side, plan.site, plan.days),
            *(one.due, plan.conditional, one.outcome),
            *(one.letter.date, one.letter.id, plan.sentence.text),
            *((by.letter.date, by.letter.id, by.sentence.text) if by else (None, None, None)),
        )


def _outstanding(case: Case) -> Iterator[Row]:
    """All that is open. A row is on the worklist from `listed_from`, so no row depends on today."""
    for one in still_loose(case):
        days = (one.raised, one.due, one.listed_from, one.missed)
        yield (
            *(one.patient, one.kind, one.what, one.concept, one.grade, one.gravity),
            *(day and datetime.date.fromisoformat(day) for day in days),
            *(case.letters[-1][0].date, one.conditional, one.uncertain),
            *(one.letter_id, one.sentence),
        )


_INTERVAL = "low:double high:double low_open:boolean high_open:boolean"
_SOURCE = "patient letter_id date:date"
_PLACE = "start:long end:long mention"
_VALUE = f"{_SOURCE} quantity {_INTERVAL} unit {_PLACE} sentence site"
_NAMED = "patient concept label"
_WORDS = "date:date letter_id sentence"
_GROUNDS = f"uncertain:boolean {_WORDS}"

TABLES = {
    "findings": Table(
        _columns(
            f"{_SOURCE} concept label site grade {_INTERVAL} narrowing experiencer temporality "
            f"{_PLACE} cues sentence icd10 hpo course side size:double onset kin uncertain:boolean"
        ),
        _findings,
    ),
    "measurements": Table(_columns(_VALUE), _measurements),
    "states": Table(
        _columns(
            f"patient relation concept label status {_INTERVAL} {_WORDS} source "
            "icd10 hpo course side site size:double onset uncertain:boolean"
        ),
        _states,
    ),
    "outstanding": Table(
        _columns(
            "patient kind what concept grade gravity:long raised:date due:date listed_from:date "
            "missed:date last_letter:date conditional:boolean uncertain:boolean letter_id sentence"
        ),
        _outstanding,
        "recommendations",
    ),
    "medicines": Table(
        _columns(f"{_NAMED} state status dose last_given:date {_GROUNDS}"), _medicines, "medicines"
    ),
    "allergies": Table(_columns(f"{_NAMED} status {_GROUNDS}"), _allergies, "allergies"),
    "procedures": Table(
        _columns(
            f"{_NAMED} kind state status side site performed result ever_abnormal:boolean "
            f"{_GROUNDS}"
        ),
        _procedures,
        "tests or procedures",
    ),
    "devices": Table(_columns(f"{_NAMED} status {_GROUNDS}"), _devices, "devices"),
    "facts": Table(_columns(f"{_NAMED} status about {_GROUNDS}"), _facts, "sex, smoking or death"),
    "plans": Table(
        _columns(
            f"{_NAMED} kind side site days:long due:date conditional:boolean outcome {_WORDS} "
            "closed:date closing_letter_id closing_sentence"
        ),
        _plans,
        "recommendations",
    ),
    "values": Table(_columns(f"{_VALUE} taken recalled:boolean"), _values, "every value"),
}
