"""Tell which language a question is in, and answer it."""

import datetime
from dataclasses import replace

from hedgerow import limits
from hedgerow.errors import HedgerowError
from hedgerow.reasoning.formats.language import parse_query
from hedgerow.records.asking import overviews
from hedgerow.records.asking.english import Kind, Names, Question, looks_english, parse_question
from hedgerow.records.asking.formal import answer_formal
from hedgerow.records.asking.meaning import Meaning
from hedgerow.records.asking.patients import Patients
from hedgerow.records.asking.reply import Reply
from hedgerow.records.asking.sql import Period
from hedgerow.records.store.database import Database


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
    elif question.formal:
        query = parse_query(question.formal, store.background.scale)
        one = patient if kind in (Kind.YES_NO, Kind.WHY) else None
        reply = answer_formal(
            patients, query, why=why or kind == Kind.WHY, patient=one, limit=question.limit
        )
        reply = replace(
            reply,
            reading=f"({reply.reading})({one})" if one else reply.reading,
            counted=kind == Kind.COUNT,
        )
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


def _with_caveat(reply: Reply, store: Database) -> Reply:
    """`not known` would turn a missed inference into a wrong answer, and so would "no"."""
    caveat = store.background.caveat
    if caveat is None:
        return reply
    unsafe = reply.holds is False or "not known" in reply.reading or "SubClassOf" in reply.reading
    return replace(
        reply, status="undecided" if unsafe else reply.status, notes=[*reply.notes, caveat]
    )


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
    with store.reading():
        store.overlay()
        meaning = Meaning(store)
        names = Names(
            lambda phrase: bool(meaning.concepts(phrase)), store.has_patient, store.terminology.near
        )

        def formal() -> Reply:
            query = parse_query(question, store.background.scale)
            return answer_formal(Patients(store, Period(as_of)), query, why=why)

        def english() -> Reply:
            return _answer_english(
                store, parse_question(question, names, patient=patient, today=as_of), as_of, why
            )

        first, second = (english, formal) if looks_english(question) else (formal, english)
        try:
            return _with_caveat(first(), store)
        except HedgerowError as refusal:
            try:
                return _with_caveat(second(), store)
            except HedgerowError:
                raise refusal from None
