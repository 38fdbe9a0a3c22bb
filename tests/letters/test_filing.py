import datetime

import pytest

from hedgerow.errors import HedgerowError
from hedgerow.letters.dates import AmbiguousDateError, DateError, parse_date
from hedgerow.letters.entries import ReadOptions
from hedgerow.letters.reading import read_letters

DAY = datetime.date(2024, 1, 13)
STORE = ReadOptions(for_store=True)


@pytest.mark.parametrize(
    "written",
    [
        *("2024-01-13", "2024/1/13", "20240113", 20240113, "2024-01-13T23:59:00+01:00"),
        *("2024-01-13 00:00:00.000", "13/01/2024", "1/13/24", "13.01.2024", "1/13/2024 9:05 PM"),
        *("13 Jan 2024", "13-JAN-24", "13JAN2024:09:30:00", "Saturday 13th of January, 2024"),
        *("January 13, 2024", "Jan. 13th 2024", "2024-Jan-13", 45304, "45304.5"),
    ],
)
def test_usual_spellings_of_a_date(written):
    assert parse_date(written) == DAY


@pytest.mark.parametrize("written", ["2024-02-30", "2024-01", "2024", "May 2024", "soon", True])
def test_what_is_no_day_is_refused(written):
    with pytest.raises(DateError):
        parse_date(written)


def test_day_and_month_are_never_guessed(read):
    with pytest.raises(AmbiguousDateError):
        parse_date("01/02/2024")
    table = "patient,date,text\np,01/02/2024,A\np,03/02/2024,B\n"
    letters, (error,) = read("a.csv", table, for_store=True)
    assert not letters
    assert "--date-order" in error
    assert read("a.csv", table, date_order="mdy")[0][0].date == datetime.date(2024, 1, 2)
    assert read("a.csv", table + "p,25/02/2024,C\n")[0][0].date == datetime.date(2024, 2, 1)
    assert read("a.csv", table + "p,25/02/2024,C\np,02/25/2024,D\n")[0][0].date is None


@pytest.mark.parametrize(
    ("name", "heading", "patient", "date"),
    [
        ("a.txt", "Patient: p1\nDate: 2024-01-13", "p1", DAY),
        ("a.txt", "DOB: 02/03/1950   NHS No: 999 000 0001\n\n13 January 2024", "9990000001", DAY),
        (
            "a.txt",
            "Oak Clinic\n13 January 2024\nRe: Ann Ash, NHS No: 999 000 0001",
            "9990000001",
            DAY,
        ),
        ("a.txt", "Date of birth:\n13 January 1950\nMRN 0042", "0042", None),
        ("a.txt", "Patient: 45 year old man", None, None),
        ("a.txt", "Patient: Ann Ash\nClinic date: 13/01/2024", "Ann Ash", DAY),
        ("2024-01-13.txt", "Gout.", None, DAY),
        ("p7/20240113_clinic.txt", "Gout.", "p7", DAY),
        ("Downloads/a.txt", "Gout.", None, None),
        ("2024/a.txt", "Gout.", None, None),
        ("batch3/a.txt", "Gout.", None, None),
    ],
)
def test_patient_and_date_of_a_document(read, name, heading, patient, date):
    (letter,), _ = read(name, heading)
    assert (letter.patient, letter.date) == (patient, date)


def test_the_store_needs_both_and_options_give_them(read):
    assert "--patient" in read("a.txt", "Gout.", for_store=True)[1][0]
    assert "--date" in read("a.txt", "Gout.", for_store=True, patient="p")[1][0]
    (letter,), _ = read("a.txt", "MRN: 1\nDate: 2020-01-01", patient="p", date=DAY)
    assert (letter.id, letter.patient, letter.date) == ("p/2024-01-13/a.txt", "p", DAY)


def test_a_patient_option_that_disagrees_is_warned_of(tmp_path):
    (tmp_path / "a.txt").write_text("MRN: 12")
    (tmp_path / "b.jsonl").write_text('{"patient": "12", "text": "Gout."}')
    warnings = []
    letters = read_letters([tmp_path], ReadOptions(patient="p"), None, warnings.append)
    assert [letter.patient for letter in letters] == ["p", "12"]
    assert len(warnings) == 2


def test_a_misfiled_letter_is_refused(read):
    assert "different patients" in read("p1/a.txt", "Patient ID: p2")[1][0]


def test_ids_differ_between_patients_and_not_between_working_directories(tmp_path, monkeypatch):
    for folder in ("p1/ct", "p1/mri", "p2/ct"):
        (tmp_path / folder).mkdir(parents=True)
        (tmp_path / folder / "2024-01-13.txt").write_text("Gout.")
    (tmp_path / "p1" / "~$lock.docx").write_bytes(b"\0")
    (tmp_path / "p2" / "loop").symlink_to(tmp_path)
    warnings = []
    ids = [letter.id for letter in read_letters([tmp_path], STORE, None, warnings.append)]
    assert ids == ["p1/ct/2024-01-13.txt", "p1/mri/2024-01-13.txt", "p2/ct/2024-01-13.txt"]
    assert warnings == ["patients are taken from the names of their letters' folders."]
    monkeypatch.chdir(tmp_path / "p1")
    assert [letter.id for letter in read_letters(["."], STORE)] == ids[:2]


def test_errors_are_raised_unless_someone_listens(tmp_path):
    with pytest.raises(HedgerowError, match="no such file"):
        list(read_letters([tmp_path / "missing.txt"]))
    with pytest.raises(HedgerowError, match="holds no letters"):
        list(read_letters([tmp_path]))
