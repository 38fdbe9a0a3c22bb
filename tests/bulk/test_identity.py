"""Patients are neither merged nor split, and a withdrawn letter stops counting."""

import base64
import json
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

from hedgerow.cli import app
from hedgerow.letters.entries import ReadOptions
from hedgerow.records.store.bulk import Added, Listener, add_files
from hedgerow.records.store.database import Database

FILES = Path(__file__).parents[1] / "letters" / "files"
RELEASED = """Jan2024 spaced-mrn-1.txt spaced-mrn-2.txt spaced-number.csv name-and-number.csv
birth-date-unlabelled.txt birth-date-spaced.txt earlier-study.txt two-systems.ndjson same-day.csv
two-columns.pdf marked-as-error.csv"""
"""What version 0.1 made `first-release.db` from."""


@pytest.fixture
def db(tmp_path):
    with Database(tmp_path / "store.db", create=True) as opened:
        yield opened


@pytest.fixture
def add(db, tmp_path):
    """Add some texts, each as a file, and give the counts and all that was said."""
    numbers = iter(range(1000))

    def run(*texts, **options):
        paths, said = [tmp_path / f"{next(numbers)}.txt" for _ in texts], []
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        listener = Listener(lambda error: said.append(str(error)), said.append)
        return add_files(db, paths, ReadOptions(**options), listener=listener), " ".join(said)

    return run


def texts(db):
    return sorted(letter.text for letter, _ in db.letters())


def headed(*numbers):
    return "\n".join([*numbers, "Date: 2024-01-13", "Gout."])


MRN, NHS = "MRN: 417", "NHS No: 943 476 5919"


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0), (1, 2, 0), (0, 2, 1)])
@pytest.mark.parametrize("together", [True, False])
def test_a_letter_with_two_numbers_joins_them(db, add, order, together):
    letters = [[headed(MRN), headed(NHS), headed(MRN, NHS)][n] for n in order]
    for run in [letters] if together else zip(letters):
        add(*run)
    assert (len(db.patients()), len(texts(db))) == (1, 3)


def test_one_record_number_with_two_national_numbers_is_refused(add):
    done, said = add(headed(MRN, NHS), headed(MRN, "NHS No: 999 000 0001"))
    assert (done.added, done.failed) == (1, 1)
    assert "may be another's" in said


def test_a_key_is_not_taken_for_another_patients_record_number(db, add):
    add("patient_id,mrn,date,text\n5,417,2024-01-13,A\n417,888,2024-01-13,B\n", headed(MRN))
    assert [letter.patient for letter, _ in db.letters()] == ["417", "5", "5"]


def test_namesakes_are_told_apart_by_birthday(db, add):
    add("patient,dob,date,text\nAnn Ash,1950-02-13,2024-01-13,A\nAnn Ash,1961-03-14,2024-01-13,B\n")
    add(headed("Patient: Ann Ash", "DOB: 13/02/1950"))
    assert len(db.patients()) == 2


def test_an_identifier_counts_with_its_system(db):
    for _ in range(2):
        add_files(db, [FILES / "two-systems.ndjson"])
        assert db.patients() == ["123", "Patient|123", "http://hosp-b/mrn|123"]


def hl7(text, status="F", sent="20240113", hospital="H"):
    return (
        f"MSH|^~\\&|R|H|E|H|{sent}||ORU^R01|1|P|2.5\rPID|1||417^^^{hospital}^MR\r"
        f"OBR|1||9|CXR|||20240113\rOBX|1|TX|X||{text}||||||{status}\r"
    )


def test_two_hospitals_may_use_one_number(db, add):
    add(hl7("Gout."), headed(MRN), hl7("Fits.", hospital="K"))
    assert [letter.patient for letter, _ in db.letters()] == ["417", "417", "K|417"]
    assert "two patients'" in add(headed(MRN))[1]


def mdm(event, text, number, parent=""):
    return (
        f"MSH|^~\\&|R|H|E|H|20240113||MDM^{event}|1|P|2.5\rPID|1||417\r"
        f"TXA|1|CN||20240113||||||||{number}|{parent}\r" + f"OBX|1|TX|X||{text}\r" * bool(text)
    )


def fhir(text, name="1", **fields):
    attachment = {"contentType": "text/plain", "data": base64.b64encode(text.encode()).decode()}
    resource = {"resourceType": "DocumentReference", "id": name, "date": "2024-01-13"}
    resource |= {"subject": {"reference": "Patient/p"}, "content": [{"attachment": attachment}]}
    return json.dumps(resource | fields)


def mimic(flag):
    return f"row_id,subject_id,chartdate,iserror,text\n1,2,2151-08-04,{flag},Gout.\n"


REPLACES = [{"code": "replaces", "target": {"reference": "DocumentReference/1"}}]
RETRACTIONS = {
    "FHIR error": (fhir("Gout."), fhir("Gout.", status="entered-in-error"), []),
    "FHIR bare": (fhir("Gout."), fhir("", docStatus="entered-in-error", subject=None), []),
    "FHIR superseded": (fhir("Gout."), fhir("Gout.", status="superseded"), []),
    "FHIR replaced": (fhir("Gout."), fhir("Fits.", "2", relatesTo=REPLACES), ["Fits."]),
    "FHIR amended": (fhir("Gout."), fhir("Fits.", docStatus="amended"), ["Fits."]),
    "ORU corrected": (hl7("Gout."), hl7("Fits.", "C"), ["Fits."]),
    "ORU final": (hl7("Gout.", "P"), hl7("Fits."), ["Fits."]),
    "ORU wrong": (hl7("Gout."), hl7("Gout.", "W", "20240114"), []),
    "MDM replaced": (mdm("T02", "Gout.", 1), mdm("T10", "Fits.", 2, 1), ["Fits."]),
    "MDM cancelled": (mdm("T02", "Gout.", 1), mdm("T11", "", 1), []),
    "MDM addendum": (mdm("T02", "Gout.", 1), mdm("T06", "Fits.", 1), ["Fits.", "Gout."]),
    "MIMIC": (mimic(""), mimic(1), []),
}


@pytest.mark.parametrize("case", RETRACTIONS)
@pytest.mark.parametrize("runs", ["0 1", "01", "10", "1 0", "0 1 0", "01 01"])
def test_the_last_word_stands_in_any_order_of_files(db, add, case, runs):
    *files, left = RETRACTIONS[case]
    for run in runs.split():
        done, said = add(*(files[int(n)] for n in run))
        assert not done.failed, said
    assert texts(db) == left
    if runs == "0 1" and "Gout." not in left:
        assert done.withdrawn + done.replaced == 1
        assert ": 1." in said


def test_another_patients_letter_of_the_same_id_is_not_withdrawn(db, add):
    add(fhir("Gout."), fhir("", status="entered-in-error", subject={"reference": "Patient/q"}))
    assert texts(db) == ["Gout."]


def test_superseded_notes_are_counted_and_may_be_kept(db, add):
    notes = "\n".join(fhir("Gout.", str(n), status="superseded") for n in range(3))
    assert "superseded: 3. Give --keep-superseded" in add(notes)[1]
    assert add(notes, keep_superseded=True)[0] == Added(added=3)


def test_a_days_letters_are_ordered_across_zones(db, add):
    times = {"A": "11:00:00+03:00", "B": "09:00:00Z", "C": "05:00:00-05:00", "D": "18:00"}
    add(*(fhir(text, text, date=f"2024-01-13T{time}") for text, time in times.items()))
    assert [letter.text for letter, _ in db.case("p").letters] == list(times)


def test_a_month_is_a_date(db, add):
    add(fhir("Gout.", context={"period": {"start": "2019-03"}}))
    assert [str(letter.date) for letter, _ in db.letters()] == ["2019-03-01"]


def test_a_store_of_the_first_release_takes_the_same_files_again(tmp_path):
    shutil.copy(Path(__file__).with_name("first-release.db"), tmp_path / "old.db")
    paths, said = [FILES / name for name in RELEASED.split()], []
    with Database(tmp_path / "old.db") as old, Database(tmp_path / "new.db", create=True) as new:
        before = {letter.patient for letter, _ in old.letters()}, len(texts(old))
        for _ in range(2):
            done = add_files(old, paths, listener=Listener(on_warning=said.append))
            assert done.added == 0
            # One row is marked as an error.
            assert (set(old.patients()), len(texts(old)) + 1) == before
            assert any("--refile" in warning for warning in said)
        add_files(old, paths, ReadOptions(refile=True))
        add_files(new, paths)
        assert [pair[0] for pair in old.letters()] == [pair[0] for pair in new.letters()]


def test_a_dry_run_shows_where_each_detail_came_from_and_stores_nothing(tmp_path):
    store = tmp_path / "a.db"
    command = ["add", str(FILES / "same-day.csv"), str(FILES / "Jan2024"), "--db", str(store)]
    shown = CliRunner().invoke(app, [*command, "--dry-run"]).stdout
    assert "patient  417  from heading MRN" in shown
    assert "date     2024-01-13 17:00:00  from column charttime" in shown
    assert "begins   Probable pneumonia." in shown
    assert not list(tmp_path.iterdir())
    CliRunner().invoke(app, command)
    before = store.read_bytes()
    lines = CliRunner().invoke(app, [*command, "--dry-run", "--json"]).stdout.splitlines()
    assert [json.loads(line)["action"] for line in lines] == ["keep"] * 4
    assert store.read_bytes() == before


def test_sparks_workers_file_rows_as_add_does():
    pyarrow = pytest.importorskip("pyarrow")
    from hedgerow.records.spark.tasks import SentFiles, read_batches

    row = {"id": "1", "mrn": "12 34", "date": "2024-01-13 09:30", "text": "Gout.", "error": None}
    batch = pyarrow.RecordBatch.from_pylist([row, row | {"id": "2", "error": "1"}])
    (read,) = read_batches(SentFiles(), ReadOptions(for_store=True), [batch])
    assert [(r["id"], r["patient"], r["time"]) for r in read.to_pylist()] == [
        ("1", "1234", "09:30:00")
    ]
