"""Whose a document is and of when, in the shapes that headings take."""

import datetime

import pytest

from hedgerow.letters.dates import time_in
from hedgerow.letters.entries import ReadOptions
from hedgerow.letters.reading import read_letters

DAY = datetime.date(2024, 1, 15)


@pytest.mark.parametrize(
    ("name", "heading", "patient"),
    [
        ("a.txt", "MRN: 12 34 56", "123456"),
        ("a.txt", "MRN: 12\xa034\xa056   DOB: 13/02/1950", "123456"),
        ("a.txt", "Hospital No: RX 123 456", "RX123456"),
        ("a.txt", "MRN: 417 13/02/1950", "417"),
        ("a.txt", "MRN: 417 45 year old man", "417"),
        ("a.txt", "MRN: 417 13 January 2024", "417"),
        ("a.txt", "MRN: 417 1 High Street", "417"),
        ("a.txt", "NHS No: 943 476 5919", "9434765919"),
        ("a.txt", "NHS number: 94347 65919", "9434765919"),
        ("a.txt", "NHS: 943-476-5919", "9434765919"),
        ("a.txt", "Patient: John Smith\nMRN: 417", "417"),
        ("a.txt", "Patient: John Smith MRN: 417", "417"),
        ("a.txt", "Name | MRN | Date\nAnn Ash | 417 | 2024-01-15", "417"),
        ("a.txt", "Mother: Ann Ash, MRN: 5\nMRN: 417", "417"),
        ("a.txt", "MRN: 417\nHer sister is also under our care (MRN 999).", "417"),
        ("a.txt", "MRN: 417\nGout.\fMRN: 417\nPage two.", "417"),
        ("a.txt", "MRN: 0000000\nNHS No: 943 476 5919", "9434765919"),
        *((f"{f}/a.txt", "MRN: 417", "417") for f in ("Jan2024", "Q1", "wk12", "CT01", "FY24")),
        *((f"{f}/a.txt", "Gout.", None) for f in ("Jan2024", "Mar-24", "2024Q1", "01-2024")),
        ("a.txt", "Re: Baby Ash, a 1 year old, MRN: 417", "417"),
        ("a.txt", "Next of kin: Tom Ash    MRN: 417", "417"),
        ("p7/a.txt", "MRN: 417", "p7"),
        ("12 34 56/a.txt", "MRN: 123456", "123456"),
    ],
)
def test_patient(read, name, heading, patient):
    (letter,), errors = read(name, heading)
    assert (letter.patient, errors) == (patient, [])


@pytest.mark.parametrize(
    ("heading", "date"),
    [
        ("Birth  Date: 02/13/1950\nVisit Date: 01/15/2024", DAY),
        ("Birth  Date: 02/13/2015", None),
        ("Birth\tDate: 2015-02-13\tDate: 2024-01-15", DAY),
        ("Mrs Jane Doe\n02/03/1950\n1 High St\n\n15 January 2024", DAY),
        ("Jane Doe\n13/02/2015\n1 High St\n\nDear Dr", None),
        ("Mrs Jane Doe\n1 High St\n13/02/50", None),
        ("15 January 2024\n\nTom Doe\n1 High St\n13/02/2015", DAY),
        ("Previous study, date: 2019-05-01\nExam date: 2024-01-15", DAY),
        ("Comparison: CT chest, date: 2023-12-01\nDate: 2024-01-15", DAY),
        ("Prior study:\nDate: 2023-12-01\n\nDate: 2024-01-15", DAY),
        ("Prior  exam date: 2023-12-01", None),
        ("Comparison: None    Exam date: 2024-01-15", DAY),
        ("Last name: Doe    Date: 2024-01-15", DAY),
        ("DOB: 13/02/1950    Date: 15/01/2024", DAY),
        ("MRN | DOB | Date\n417 | 13/02/1950 | 15/01/2024", DAY),
        ("Date: 1900-01-01", None),
        ("Date: 01/01/1900\nTyped: 15 Jan 2024", DAY),
        ("Date/Time: 2024-01-15 09:30", DAY),
    ],
)
def test_date(read, heading, date):
    assert read("a.txt", heading)[0][0].date == date


def test_a_birthday_in_a_name_is_not_the_date(read):
    assert read("doe_19500213_20240115.txt", "Gout.")[0][0].date == DAY
    assert read("doe_19500213.txt", "DOB: 13/02/1950")[0][0].date is None


@pytest.mark.parametrize(
    "written",
    [
        *("2024-01-15 14:30", "2024-01-15T14:30:00.000+01:00", "1/15/2024 2:30 PM", "14:30"),
        *("15-JAN-2024 14:30:00", "15JAN2024:14:30:00", "202401151430", "15 Jan 2024 at 2.30pm"),
        *("15/01/2024 1430", "45306.6041667", datetime.datetime(2024, 1, 15, 14, 30)),
    ],
)
def test_time_of_day(written):
    assert time_in(written).replace(tzinfo=None) == datetime.time(14, 30)


@pytest.mark.parametrize("written", ["2024-01-15", "2024-01-15 00:00:00", "15 Jan 2024, 15.01.24"])
def test_no_time_of_day(written):
    assert time_in(written) is None


def test_a_time_may_have_its_own_field(read):
    assert read("a.txt", "Date: 2024-01-15  Time: 9:05")[0][0].time == datetime.time(9, 5)
    table = "chartdate,charttime,text\n2024-01-15,2024-01-15 09:05:00,Gout\n"
    assert read("a.csv", table)[0][0].time == datetime.time(9, 5)


@pytest.mark.parametrize("day", ["1900-01-01", "1899-12-30", "9999-12-31", "0001-01-01"])
def test_placeholders_are_refused(read, day):
    letters, (error,) = read("a.csv", f"patient,date,text\np,{day},Gout\n", for_store=True)
    assert not letters
    assert "placeholder" in error


def test_two_patients_in_one_file_are_split_at_pages_or_refused(read):
    first, second = "MRN: 417\nDate: 2024-01-13\nGout.\n", "MRN: 999\nDate: 2024-02-20\nFits.\n"
    letters, _ = read("a.txt", f"{first}\fMore.\f{second}")
    assert [(one.patient, one.text.split()[-1]) for one in letters] == [
        ("417", "More."),
        ("999", "Fits."),
    ]
    for text in (
        first + "Well. " * 1000 + "\n" + second,
        "Patient: Ann Ash\nGout.\n\nPatient: Bob Birch\nFits.",
        "Re: Ann Ash, NHS No: 943 476 5919\nGout.\nRe: Bob Birch, NHS No: 999 000 0001\nFits.",
    ):
        letters, (error,) = read("a.txt", text)
        assert not letters
        assert "more than one patient" in error


@pytest.mark.parametrize(
    ("named", "other", "patient"),
    [
        ("Ash_Ann", "MRN: 417", "417"),
        ("Ash_Ann", "MRN: 999", None),
        ("Monday", "MRN: 417", None),
        ("p7", "NHS No: 943 476 5919", "p7"),
    ],
)
def test_a_letter_with_no_heading_in_a_folder_of_headed_ones(tmp_path, named, other, patient):
    (folder := tmp_path / named).mkdir()
    for name, text in (("a", "Re: Ann Ash, MRN: 417"), ("b", other), ("c", "Gout.")):
        (folder / f"{name}.txt").write_text(text)
    assert [one.patient for one in read_letters([tmp_path], ReadOptions())][-1] == patient
