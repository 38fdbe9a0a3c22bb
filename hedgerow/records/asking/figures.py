"""Figures over a cohort."""

from hedgerow.records.asking import cohort as c
from hedgerow.records.asking.inquiry import Inquiry, Operation
from hedgerow.records.asking.meaning import unanswerable
from hedgerow.records.asking.patients import Patients
from hedgerow.records.asking.reply import Reply


def answer_inquiry(patients: Patients, inquiry: Inquiry, *, why: bool) -> Reply:
    if inquiry.operation is not Operation.COUNT or inquiry.by:
        raise unanswerable(inquiry)
    cohort = c.All(tuple(map(patients.meaning.cohort, (inquiry.among, inquiry.subject))))
    reading = inquiry.shown(patients.store.background.scale)
    rows = patients.listing(cohort, reading, why=why).rows or []
    return Reply(reading, rows=rows, counted=True, value=len(rows))
