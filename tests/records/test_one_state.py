"""Summaries, questions, checks, exports and Spark all tell one state: the modal engine's."""

import csv
import datetime
import io
import json
import random

import pytest

from hedgerow.lexicon.relations import SUFFERS
from hedgerow.reasoning.core.modals import GRADES, MODALS, UNKNOWN
from hedgerow.records.asking.answering import ask
from hedgerow.records.asking.audit import audit
from hedgerow.records.export.writing import write_export
from hedgerow.records.patient.entailment import Entailment
from hedgerow.records.present.summary import Summary
from hedgerow.records.store.readings import encode_reading

PATIENTS = [f"p{n}" for n in range(40)]
NAMES = [
    "hepatitis", "viral hepatitis", "hepatitis B", "hepatitis C", "alcoholic hepatitis",
    "cirrhosis", "liver disease", "pneumonia", "aspiration pneumonia", "infection", "stroke",
]  # fmt: skip
FORMS = [
    "{a} is confirmed.", "No {a}.", "Probable {a}.", "{a} is unlikely.", "{a} cannot be excluded.",
    "History of {a}.", "Rule out {a}.", "The {a} has resolved.", "Probably {a} or {b}.",
    "No further {a}.", "This is perhaps {a}.", "She has {a} or {b}.", "{a} is ruled out.",
    "She denies {a}.", "Her mother had {a}.",
]  # fmt: skip
DAYS = [datetime.date(2024, month, 10) for month in (1, 2, 3, 9)]


def sentence(chance):
    words = chance.choice(FORMS).format(**dict(zip("ab", chance.sample(NAMES, 2), strict=True)))
    return words[0].upper() + words[1:]


def letters(chance, patients):
    """As the fixture `store_of` takes them."""
    for patient in patients:
        for _ in range(chance.randint(1, 5)):
            text = " ".join(sentence(chance) for _ in range(chance.randint(1, 3)))
            yield f"{patient} {chance.choice(DAYS)}: {text}"


@pytest.fixture(params=range(3))
def store(request, store_of):
    disputed = f"p0 {DAYS[-1]}: Cirrhosis is confirmed. Cirrhosis is ruled out."
    return store_of(*letters(random.Random(request.param), PATIENTS), disputed)


@pytest.fixture
def concepts(terminology):
    return {name: terminology.lookup(name)[0] for name in NAMES}


def summarised(store):
    """The status and interval of each line of each summary."""
    summaries = {patient: Summary(store.case(patient)).to_json() for patient in PATIENTS}
    return {
        (patient, line["concept"]): (line["status"], line["interval"])
        for patient, summary in summaries.items()
        for line in (*summary["conditions"], *summary["consequences"])
        if line["relation"] == SUFFERS
    }


def exported(store, format, table=None):
    file = io.BytesIO()
    write_export(store, file, format, table, print)
    return file.getvalue().decode("utf-8-sig")


def test_the_state_is_what_the_modal_engine_entails(store, concepts):
    for patient in PATIENTS:
        case = store.case(patient)
        engine = Entailment(patient, case.history.standing, store.background, concepts.values())
        for name, concept in concepts.items():
            held = case.condition(concept)
            if held.status != "conflict":
                entailed = engine.bounds(SUFFERS, concept).modal
                assert (held.modal or UNKNOWN) == entailed, (patient, name)


def test_cohorts_agree_with_each_patient_on_every_day(store, concepts):
    statuses = set()
    for as_of in (None, datetime.date(2024, 2, 15), datetime.date(2024, 8, 1)):
        cases = [store.case(patient, as_of) for patient in PATIENTS]
        for name, concept in concepts.items():
            held = {case.patient: case.condition(concept) for case in cases}
            statuses |= {one.status for one in held.values()}
            for grade in GRADES:
                wanted = {p for p, one in held.items() if one.modal and one.modal <= MODALS[grade]}
                rows = ask(store, f"{grade} '{name}'", as_of=as_of).rows
                assert {row["patient"] for row in rows} == wanted, (grade, name, as_of)
    assert statuses == {*GRADES, "conflict", "resolved", "past", "unknown"}


def test_questions_agree_with_summaries(store, concepts):
    lines = summarised(store)
    for name, concept in concepts.items():
        rows = ask(store, f"unknown '{name}'").rows
        shown = {row["patient"]: next(iter(row["grades"].values())) for row in rows}
        for patient in (p for p in PATIENTS if (p, concept) in lines):
            status, interval = lines[patient, concept]
            assert shown[patient].replace("not confirmed", "possible") == status
            bounds = ask(store, f"'{name}'({patient})").json()
            assert [bounds["low"], bounds["high"]] == (interval or [0, 1])
            assert (bounds["status"] == "conflict") == (status == "conflict")


def test_belief_is_the_same_of_one_patient_as_of_all(store):
    for name in NAMES[:6]:
        ranked = {row["patient"]: row for row in ask(store, f"belief('{name}')").rows}
        assert ranked
        for patient in PATIENTS:
            own = ask(store, f"belief('{name}'({patient}))").json()
            row = ranked.get(patient, {"belief": 0, "disbelief": 0})
            for measure in ("belief", "disbelief"):
                assert own[measure] == pytest.approx(row[measure]), (patient, name)


def test_checks_agree_with_summaries(store):
    disputed = {p for (p, _), (status, _) in summarised(store).items() if status == "conflict"}
    assert {row["patient"] for row in audit(store, [])[0].rows} == disputed != set()


def test_the_table_of_states_agrees_with_summaries(store):
    rows = csv.DictReader(io.StringIO(exported(store, "csv", "states")))
    table = {
        (row["patient"], row["concept"]): (
            row["status"],
            [float(row["low"]), float(row["high"])] if row["low"] else None,
        )
        for row in rows
        if row["relation"] == SUFFERS
    }
    assert table and table.items() <= summarised(store).items()


def test_fhir_agrees_with_summaries(store):
    verified = {"confirmed": "confirmed", "excluded": "refuted"}
    labelled = {(p, store.case(p).label(c)): s for (p, c), (s, _) in summarised(store).items()}
    resources = [entry["resource"] for entry in json.loads(exported(store, "fhir"))["entry"]]
    conditions = [one for one in resources if one["resourceType"] == "Condition"]
    assert conditions
    for one in conditions:
        patient = one["subject"]["identifier"]["value"]
        status = labelled[patient, one["code"]["text"]]
        code = one["verificationStatus"]["coding"][0]["code"]
        if status in (*GRADES, "conflict"):
            assert verified.get(status) == (code if code in verified.values() else None)


def test_sparks_tasks_agree_with_summaries(store):
    arrow = pytest.importorskip("pyarrow")
    from hedgerow.records.spark.tasks import SentFiles, table_batches

    read = [
        {name: getattr(letter, name) for name in ("id", "patient", "date", "text")}
        | {"reading": encode_reading(reading)}
        for letter, reading in store.letters()
    ]
    batches = table_batches(SentFiles(), "states", [arrow.RecordBatch.from_pylist(read)])
    rows = [row for batch in batches for row in batch.to_pylist() if row["relation"] == SUFFERS]
    lines = summarised(store)
    assert rows
    for row in rows:
        interval = None if row["low"] is None else [row["low"], row["high"]]
        assert (row["status"], interval) == lines[row["patient"], row["concept"]]
