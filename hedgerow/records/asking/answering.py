"""Tell which language a question is in, and answer it."""

import datetime
from dataclasses import replace

from hedgerow import limits
from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.records.asking import contents, figures, overviews
from hedgerow.records.asking.english import (
    Kind,
    NameFinder,
    Question,
    looks_english,
    parse_question,
)
from hedgerow.records.asking.formal import answer_formal
from hedgerow.records.asking.inquiry import Inquiry, Operation, looks_like_inquiry, parse_formal
from hedgerow.records.asking.meaning import Interpreter
from hedgerow.records.asking.patients import Patients
from hedgerow.records.asking.reply import Reply
from hedgerow.records.asking.safeguards import guarded
from hedgerow.records.asking.sql import Period
from hedgerow.records.asking.suggestions import near_conditions
from hedgerow.records.store.database import Database

Query = s.Expression | s.Select | s.Definition | s.Rule | Inquiry
_INQUIRIES = {
    Operation.COUNT: figures.count,
    Operation.PERCENTAGE: figures.percentage,
    Operation.AVERAGE: figures.average,
    Operation.MEDIAN: figures.average,
    Operation.COMMONEST: figures.commonest,
    Operation.VALUES: contents.values,
    Operation.WHICH: contents.which,
    Operation.WHEN: contents.when,
}


def _answer(
    patients: Patients, query: Query, why: bool, one: str | None = None, limit: int | None = None
) -> Reply:
    if isinstance(query, Inquiry):
        reading = query.shown(patients.store.background.scale)
        return _INQUIRIES[query.operation](patients, query, reading, why)
    return answer_formal(patients, s.Statement(query), why=why, patient=one, limit=limit)


def _answer_english(
    store: Database, question: Question, as_of: datetime.date | None, why: bool
) -> Reply:
    days = [day for day in (as_of, question.as_of) if day]
    kind, patient = question.kind, question.patient
    period = Period(min(days, default=None), None if kind == Kind.CHANGES else question.since)
    patients = Patients(store, period)
    if kind == Kind.CHANGES:
        reply = overviews.changes(patients, patient, question.since)
    elif kind == Kind.OPEN:
        reply = overviews.still_open(patients, patient, why)
    elif kind == Kind.OUTSTANDING:
        reply = overviews.loose_ends(patients, patient, why)
    elif question.query:
        one = patient if kind in (Kind.YES_NO, Kind.WHY) else None
        reply = _answer(patients, question.query, why or kind == Kind.WHY, one, question.limit)
        if one:
            reply = replace(reply, reading=f"({reply.reading})({one})")
        if kind == Kind.COUNT:
            reply = replace(reply, counted=True, value=len(reply.rows or ()))
    elif patient and kind == Kind.SUMMARY:
        reply = overviews.overview(patients, patient, question.grade)
    else:
        raise HedgerowError("there is no earlier answer to explain. Ask the question with --why.")
    notes = []
    if period.since or question.as_of:
        ends = (("from", period.since), ("up to", period.as_of))
        window = " ".join(f"{word} {day}" for word, day in ends if day)
        notes.append(f"Only letters {window} count.")
    return replace(reply, notes=[*question.notes, *notes, *reply.notes])


def ask(
    store: Database,
    question: str,
    *,
    as_of: datetime.date | None = None,
    patient: str | None = None,
    why: bool = False,
) -> Reply:
    """`patient` is whom "she" and a question with no subject mean."""
    if len(question) > limits.QUERY_CHARACTERS:
        raise HedgerowError(
            f"the question is over the limit of {limits.QUERY_CHARACTERS:,} characters."
        )
    if not question.strip():
        raise HedgerowError("the question is empty. Try: who probably has pneumonia?")
    with store.asking():
        meaning = Interpreter(store)
        scale, caveat = store.background.scale, store.background.caveat
        names = NameFinder(
            lambda phrase: bool(meaning.concepts(phrase)),
            store.has_patient,
            lambda phrase: near_conditions(phrase, store.terminology),
            lambda narrow, broad: any(
                not store.terminology.ancestors(one).isdisjoint(meaning.concepts(broad))
                for one in meaning.concepts(narrow)
            ),
            scale,
        )

        def formal() -> Reply:
            parsed = parse_formal(question, scale)
            query = parsed if isinstance(parsed, Inquiry) else parsed.body
            return guarded(_answer(Patients(store, Period(as_of)), query, why), query, caveat)

        def english() -> Reply:
            parsed = parse_question(question, names, patient=patient, today=as_of)
            return guarded(_answer_english(store, parsed, as_of, why), parsed.query, caveat)

        is_english = looks_english(question) and not looks_like_inquiry(question)
        refusals = {}
        for read in (english, formal) if is_english else (formal, english):
            try:
                reply = read()
            except HedgerowError as refusal:
                refusals[read] = refusal
            else:
                return replace(reply, notes=[*reply.notes, *store.notes()])
        raise refusals[english if is_english else formal]
