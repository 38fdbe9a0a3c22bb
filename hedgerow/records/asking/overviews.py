"""Questions about no concept in particular: what changed, what is open, what is known."""

import datetime
from dataclasses import replace

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.relations import SUFFERS
from hedgerow.records.asking import cohort as c
from hedgerow.records.asking.outstanding import outstanding
from hedgerow.records.asking.patients import Patients
from hedgerow.records.asking.reply import Reply, Row
from hedgerow.records.patient.case import Case
from hedgerow.records.present import paraphrase
from hedgerow.records.present.summary import Summary


def _whom(patient: str | None) -> str:
    return f"for {patient}" if patient else "for every patient"


def _statuses(case: Case) -> dict[str, tuple[str, str]]:
    return {
        one.concept: (one.status, paraphrase.explain(one, case))
        for one in case.conditions()
        if one.relation == SUFFERS
    }


def changes(patients: Patients, patient: str | None, since: datetime.date | None) -> Reply:
    """With a date, all that is new since then. With none, each concept whose grade has moved."""
    store, as_of = patients.store, patients.period.as_of
    query = "SELECT DISTINCT patient FROM letters WHERE date >= ? ORDER BY 1"
    rows = []
    for name in [patient] if patient else store.column(query, str(since or "")):
        case = store.case(name, as_of)
        if since:
            earlier = Case(
                name,
                [pair for pair in case.letters if str(pair[0].date) < str(since)],
                case.background,
            )
            before, now = _statuses(earlier), _statuses(case)
            moves = {
                concept: before.get(concept, ("not mentioned",))[0] for concept in {**now, **before}
            }
        else:
            now = _statuses(case)
            moves = {line.concept: line.steps[-2].status for line in Summary(case).timelines}
        for concept, was in moves.items():
            latest = None if concept in now else case.condition(concept)
            status, english = (
                (latest.status, paraphrase.explain(latest, case)) if latest else now[concept]
            )
            if status != was:
                label = case.label(concept)
                rows.append(
                    {
                        "patient": name,
                        "concept": concept,
                        "label": label,
                        "from": was,
                        "to": status,
                        "why": [english],
                    }
                )
    return Reply(
        f"changes of grade {_whom(patient)}{f' since {since}' if since else ''}", rows=rows
    )


def still_open(patients: Patients, patient: str | None, why: bool) -> Reply:
    if patient:
        patients.store.require_patient(patient)
    rows = patients.open_questions(
        c.LeftOpen(None, patients.store.background.scale["possible"]), patient
    )
    for row in rows if why or patient else ():
        case = patients.case(row["patient"])
        row["why"] = [paraphrase.explain(case.suspicion(row["concept"]), case)]
    return Reply(f"what is likely or possible, and not settled, {_whom(patient)}", rows=rows)


def loose_ends(patients: Patients, patient: str | None, why: bool) -> Reply:
    """The worklist of `hedgerow outstanding --all`, or its suspicions where plans were not read."""
    try:
        patients.store.require_care("recommendations")
    except HedgerowError as lacking:
        return replace(still_open(patients, patient, why), notes=[str(lacking)])
    rows: list[Row] = []
    for item in outstanding(patients.store, patient, patients.period.as_of, everything=True).items:
        end = item.end
        row: Row = {"patient": end.patient, "concept": end.concept, "label": end.what}
        row |= {"grade": item.point().status, "raised": end.raised, "due": end.due}
        quoted = " ".join(end.sentence.split())
        rows.append(row | {"why": [f'{item.english} "{quoted}"']} if why or patient else row)
    return Reply(f"the open suspicions and recommendations {_whom(patient)}", rows=rows)


def overview(patients: Patients, patient: str, grade: str | None) -> Reply:
    case = patients.case(patient)
    summary = Summary(case, patients.period.as_of)
    chosen = [
        one for one in summary.stated if one.relation == SUFFERS and grade in (None, one.status)
    ]
    rows = [
        {
            "patient": patient,
            "concept": one.concept,
            "label": one.label,
            "grade": one.status,
            "why": [paraphrase.explain(one, case)],
        }
        for one in chosen
    ]
    if grade:
        return Reply(f"what is {grade} for {patient}", rows=rows)
    return Reply(f"the summary of {patient}", rows=rows, summary=summary)
