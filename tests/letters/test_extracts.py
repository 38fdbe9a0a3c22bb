"""Rows as hospital databases export them."""

import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

HEADER = "PAT_MRN_ID,NOTE_ID,LINE,CONTACT_DATE,NOTE_TEXT\n"


def table(*rows):
    return HEADER + "".join(f'{p},{note},{n},2024-01-13,"{text}"\n' for p, note, n, text in rows)


def words(letters):
    return sorted((letter.id, " ".join(letter.text.split())) for letter in letters)


@settings(derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.permutations([(417, note, n, f"w{n}") for note in (1, 2) for n in range(1, 12)]))
def test_rows_are_joined_in_order_however_they_come(read, rows):
    letters, errors = read("a.csv", table(*rows))
    whole = " ".join(f"w{n}" for n in range(1, 12))
    assert (words(letters), errors) == ([("1", whole), ("2", whole)], [])


@pytest.mark.parametrize(
    ("first", "second", "text"),
    [
        ("No evidence of", "lung cancer.", "No evidence of\nlung cancer."),
        ("No evidence of ", "lung cancer.", "No evidence of lung cancer."),
        ("No evid", "ence of gout.", "No evidence of gout."),
        ("No sign of lung can", "cer.", "No sign of lung cancer."),
        ("She is a", "febrile child.", "She is a\nfebrile child."),
        ("No fever", "Pneumonia", "No fever\nPneumonia"),
        ("x" * 1998 + " z", "q", "x" * 1998 + " zq"),
        (r"{\rtf1 No go", "ut.}", "No gout."),
    ],
    ids=lambda text: text[:20],
)
def test_where_a_note_was_cut(read, first, second, text):
    assert read("a.csv", table((417, 1, 1, first), (417, 1, 2, second)))[0][0].text == text


def test_parts_without_an_id_or_without_numbers(read):
    rows = [
        {"mrn": 1, "date": "2024-01-13", "seq": n, "text": text}
        for n, text in ((1, "No"), (2, "gout."), (1, "Fits."))
    ]
    letters, _ = read("a.jsonl", "\n".join(map(json.dumps, rows)))
    assert [letter.text for letter in letters] == ["No\ngout.", "Fits."]
    letters, _ = read("a.csv", "note_id,text\n1,No evidence of\n1,gout.\n2,fits.\n")
    assert words(letters) == [("1", "No evidence of gout."), ("2", "fits.")]


def test_a_column_that_only_counts_rows_joins_nothing(read):
    letters, _ = read("a.csv", table((417, 1, 1, "Gout."), (417, 2, 2, "Fits.")))
    assert words(letters) == [("1", "Gout."), ("2", "Fits.")]


def test_parts_in_no_order_are_refused(read):
    letters, (error,) = read("a.csv", table((1, 1, 2, "a"), (1, 1, 2, "b"), (1, 1, 1, "c")))
    assert not letters
    assert "order cannot be told" in error


def test_a_number_beats_a_name_and_a_name_does_not_stand_in_for_it(read):
    rows = "Patient,MRN,Date,Text\nAnn Ash,4 17,2024-01-13,Gout\nAnn Ash,,2024-01-13,Fits\n"
    letters, (error,) = read("a.csv", rows, for_store=True)
    assert [letter.patient for letter in letters] == ["417"]
    assert "no patient's number" in error
