"""The worklist of a whole store, from its index."""

import datetime

from hedgerow.collector import collector_paused
from hedgerow.records.asking.patients import Patients
from hedgerow.records.asking.sql import Period
from hedgerow.records.patient.loose_ends import SUSPICION, LooseEnd
from hedgerow.records.present.worklist import WorkItem, Worklist
from hedgerow.records.store.database import Database

_FIELDS = ", ".join(f'e."{name}"' for name in LooseEnd._fields)


def outstanding(
    store: Database,
    patient: str | None = None,
    as_of: datetime.date | None = None,
    *,
    everything: bool = False,
    limit: int | None = None,
) -> Worklist:
    """With `everything`, also what is not yet due, and what may never be."""
    today = as_of or datetime.date.today()
    with store.asking():
        store.require_care("recommendations")
        sql = Patients(store, Period(as_of)).sql()
        tests = sql.during("e")
        if patient is not None:
            store.require_patient(patient)
            tests += f" AND e.patient = {sql.bind(patient)}"
        listed = f"coalesce(e.listed_from <= {sql.bind(str(today))}, 0)"
        suspicions, due, every = store.sql.execute(
            f"SELECT total(e.kind = '{SUSPICION}' AND {listed}), total({listed}), count(*)"
            f" FROM loose_ends e WHERE {tests}",
            sql.values,
        ).fetchone()
        order = f"ORDER BY {listed} DESC, e.rank, e.n"
        rows = store.sql.execute(
            f"SELECT {_FIELDS}, (SELECT max(date) FROM letters WHERE patient = e.patient"
            f" AND date <= {sql.bind(str(as_of or datetime.date.max))})"
            f" FROM (SELECT * FROM loose_ends e WHERE {tests} AND {everything or listed}"
            f" {order} LIMIT {sql.bind(-1 if limit is None else limit)}) e {order}",
            sql.values,
        )
        with collector_paused():
            items = [WorkItem(LooseEnd._make(row[:-1]), row[-1], today) for row in rows]
        counts = int(due - suspicions), int(suspicions), every - int(due)
        return Worklist(today, items, *counts, everything, store.notes())
