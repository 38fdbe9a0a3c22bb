from datetime import date
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hedgerow.lexicon.care.catalogue import load_catalogue
from hedgerow.nlp.onsets import resolve_when
from hedgerow.nlp.reader import Reader

TODAY = date(2024, 6, 15)


def stated(reading, *kinds):
    return [
        one
        for one in reading.care
        if one.kind in kinds and one.grade and one.experiencer == "patient"
    ]


def line(*parts):
    return " ".join(str(part) for part in parts if part)


def shown(one):
    denied = one.grade == "excluded" and "not"
    return line(denied, one.label, one.side, one.site, one.state, one.result)


def spell_shown(one):
    recalled = one.temporality == "historical" and "historical"
    return line(one.label, one.state, recalled, one.onset and resolve_when(one.onset, TODAY))


def plan_shown(plan):
    mark = "no" if plan.cancelled else plan.conditional and "?"
    days = "" if plan.days is None else str(plan.days)
    due = plan.due and resolve_when(plan.due, TODAY, future=True)
    return line(mark, load_catalogue().label(plan.concept), plan.side, plan.site, days, due)


VIEWS = {
    "medicines": lambda reading: map(shown, stated(reading, "medicine")),
    "doses": lambda reading: (one.dose or "-" for one in stated(reading, "medicine")),
    "spells": lambda reading: map(spell_shown, stated(reading, "medicine")),
    "studies": lambda reading: map(shown, stated(reading, "test", "procedure", "device")),
    "plans": lambda reading: map(plan_shown, reading.plans),
    "facts": lambda reading: map(shown, stated(reading, "fact")),
    "onsets": lambda reading: (resolve_when(f.onset, TODAY) for f in reading.findings if f.onset),
}
CASES = [
    (view, *(part.strip().replace("\\n", "\n") for part in row.split(" =>")))
    for view in VIEWS
    for row in (Path(__file__).parent / "sentences" / f"{view}.txt").read_text("utf-8").splitlines()
    if " =>" in row
]
WORDS = sorted({word for _, text, _ in CASES for word in text.split()})


@pytest.fixture(scope="module")
def read():
    return Reader().read


@pytest.mark.parametrize(("view", "text", "expected"), CASES)
def test_sentence(read, view, text, expected):
    assert "; ".join(VIEWS[view](read(text))) == expected


@settings(derandomize=True, deadline=None, max_examples=500)
@given(st.lists(st.sampled_from(WORDS) | st.text(max_size=3)), st.sampled_from([" ", " ", "\n"]))
def test_any_text_gives_true_offsets(read, words, gap):
    text = gap.join(words)
    reading = read(text)
    spans = [*reading.care, *(plan.span for plan in reading.plans)]
    spans += [one.onset.span for one in (*reading.findings, *reading.care) if one.onset]
    for span in spans:
        assert text[span.start : span.end] == span.text != ""


def test_a_lone_soft_hyphen_is_passed_over(read):
    reading = read("Infarction \xad on CT. A nodule \xad ½. Rpt CXR \xad in 6/52.")
    assert [plan.what for plan in reading.plans] == ["X-ray chest"]
