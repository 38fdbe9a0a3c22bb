"""Figures, and what a record holds, as a user sees them."""

import pytest

from hedgerow import HedgerowError
from hedgerow.records.asking.answering import ask

LETTERS = (
    "p1 2021-03-02: A 64-year-old man. Left MCA stroke in January 2020. Hypertension."
    " He takes warfarin 3 mg daily and ramipril. Creatinine 150.",
    "p1 2023-05-10: Warfarin was stopped. Started apixaban 5 mg bd. Creatinine 120."
    " His EEG was normal. Recommend CT chest in 3 months.",
    "p2 2023-05-10: A 71-year-old woman with hypertension and gout, on ramipril. Headache.",
    "p3 2023-05-10: Hypertension and gout. Past medical history: myocardial infarction.",
)


@pytest.fixture
def asked(store_of):
    store = store_of(*LETTERS)
    return lambda question: ask(store, question).json()


def cells(rows, *names):
    return [tuple(row.get(name) for name in names) for row in rows]


def test_a_breakdown_accounts_for_everyone(asked):
    assert cells(asked("how many have hypertension, by sex?")["groups"], "sex", "patients") == [
        ("female", 1),
        ("male", 1),
        ("not stated", 1),
    ]
    groups = asked("what percentage of patients have gout by age?")["groups"]
    assert cells(groups, "age", "percent") == [("60-69", 0), ("70-79", 100), ("not stated", 100)]


def test_a_figure_of_nobody_is_no_figure(asked):
    assert "value" not in asked("what percentage of patients with asthma have gout?")
    assert "value" not in asked("what is the average pulse?")


def test_the_commonest(asked):
    groups = asked("what are the 2 commonest diagnoses?")["groups"]
    assert cells(groups, "label", "patients") == [("hypertension", 3), ("gout", 2)]
    groups = asked("what are the commonest comorbidities of patients with hypertension?")["groups"]
    assert groups[0]["label"] == "gout"
    assert cells(asked("commonest symptoms")["groups"], "label") == [("headache",)]
    assert cells(asked("which drugs are stopped most?")["groups"], "label") == [("warfarin",)]
    assert asked("which drugs are most often prescribed?")["groups"][0]["label"] == "ramipril"


def test_what_a_record_holds(asked):
    rows = asked("what is p1 taking?")["rows"]
    assert cells(rows, "label", "dose") == [("ramipril", None), ("apixaban", "5 mg bd")]
    assert cells(asked("which medicines has p1 stopped?")["rows"], "label") == [("warfarin",)]
    assert cells(asked("what did p1's EEG show?")["rows"], "result") == [("normal",)]
    assert cells(asked("when is p1's CT due?")["rows"], "due") == [("2023-08-08",)]
    assert asked("what is p2 allergic to?")["english"][0] == "The letters show none."


def test_a_letters_date_is_never_passed_off_as_the_events(asked):
    def events(question):
        return cells(asked(question)["rows"], "date", "event")

    assert events("when did p1 have a stroke?") == [("2020-01", "happened")]
    assert events("when did p3 have a heart attack?") == [("2023-05-10", "already past")]
    assert events("when did p1 stop warfarin?") == [
        ("2021-03-02", "first mentioned"),
        ("2023-05-10", "stopped by then"),
    ]


def test_values_come_with_their_dates(asked):
    rows = asked("what is p1's creatinine?")["rows"]
    assert [(row["date"], row["values"]["creatinine"]) for row in rows] == [
        ("2021-03-02", 150),
        ("2023-05-10", 120),
    ]


def test_an_empty_answer_says_why(asked):
    assert asked("who has asthma?")["notes"] == ["No letter speaks of asthma."]


@pytest.mark.parametrize(
    "question",
    [
        "what percentage of women are on an ACE inhibitor?",
        "which anticoagulants are patients with hypertension on?",
        "average age of patients with gout by sex",
        "what are the commonest drugs?",
        "who had a stroke in 2020?",
    ],
)
def test_a_reading_typed_back_in_gives_the_same_answer(asked, question):
    first = asked(question)
    again = asked(first["reading"])
    assert first.get("rows") or first["groups"]
    assert {**again, "notes": None} == {**first, "notes": None}


def test_outstanding_has_plans_as_well_as_suspicions(asked):
    assert cells(asked("what is outstanding for p1?")["rows"], "grade") == [("overdue",)]


def test_those_who_got_over_it_are_not_left_out_in_silence(store_of):
    store = store_of(
        "p1 2020-01-01: Pneumonia.", "p1 2023-01-01: Gout.", "p2 2023-01-01: Pneumonia."
    )
    reply = ask(store, "who has pneumonia?")
    assert [row["patient"] for row in reply.rows] == ["p2"]
    assert "past or resolved in 1 record" in reply.notes[0]


def test_a_blood_pressure_has_both_its_figures(store_of):
    rows = ask(store_of("p1 2020-01-01: BP 150/95."), "what is p1's blood pressure?").rows
    assert cells(rows, "quantity", "value") == [("systolic", 150), ("diastolic", 95)]


@pytest.mark.parametrize(
    ("question", "suggestion"),
    [
        ("who is on lamotrogine?", "'lamotrigine'"),
        ("takes some valproat", "'valproate'"),
        ("confirmed Pnemonia", "'pneumonia'"),
        ("who is on wibblex?", None),
        ("confirmed elliptoate", None),
    ],
)
def test_a_name_is_suggested_only_if_it_is_near(asked, question, suggestion):
    with pytest.raises(HedgerowError) as refusal:
        asked(question)
    assert str(refusal.value).partition("Did you mean ")[2] == (
        f"{suggestion}?" if suggestion else ""
    )
