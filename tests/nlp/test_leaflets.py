"""A text that describes no patient states nothing, and no letter is taken for one."""

import json
from pathlib import Path

import pytest

from hedgerow.nlp.leaflets import was_leaflet

LEAFLET = (
    "Shingles is a disease of the nerves under the skin. It usually begins with tingling on one"
    " side of the body, and a rash often follows within three days. People over fifty get it most."
    " Aciclovir shortens an attack when it is started early, and a blood test is seldom needed."
    " The blisters dry up in about a fortnight. Keep them clean and covered, wear loose clothes,"
    " and stay away from newborn babies until the last one has crusted. If you have pain in an eye,"
    " see your doctor within a day. Surgery has no place in its treatment."
)
ROOT = Path(__file__).parents[2]


def test_a_leaflet_names_topics_and_states_nothing(reader):
    reading = reader.read(LEAFLET)
    assert was_leaflet(reading)
    assert "shingles" in [one.label for one in reading.findings]
    assert {one.grade for one in reading.findings} == {None}
    assert not (reading.care or reading.plans)


@pytest.mark.parametrize(
    "opening",
    [
        "You have shingles.",
        "Diagnosis: shingles\n\n",
        "Dear Sam,",
        "She has a rash.",
        "He has a rash.",
        "The patient has a rash.",
        "A 60-year-old with a rash.",
        "Your results confirm shingles.",
        "Rash since two days ago.",
    ],
)
def test_one_sign_of_a_patient_makes_it_a_letter(reader, opening):
    reading = reader.read(f"{opening} {LEAFLET}")
    assert not was_leaflet(reading)
    assert "confirmed" in {one.grade for one in reading.findings}


def test_a_supposed_reader_is_no_patient(reader):
    advice = " Call if the rash spreads, even when for days you have rested. You are to stay in."
    assert was_leaflet(reader.read(LEAFLET + advice))
    assert not was_leaflet(reader.read(f"Call if it spreads. You have shingles. {LEAFLET}"))


def test_no_consultation_note_is_a_leaflet(reader):
    path = ROOT.parent / "shared" / "letters" / "primock57.jsonl"
    if not path.exists():
        pytest.skip("../shared is absent")
    texts = [json.loads(line)["text"] for line in path.read_text("utf-8").splitlines()]
    assert texts and not any(was_leaflet(reader.read(text)) for text in texts)


def test_a_form_is_blank_only_if_it_says_that_it_is_a_template(reader):
    form = "Diagnosis: pregnancy\n" + "Weight ___ kg at ___ weeks.\n" * 5
    assert was_leaflet(reader.read(f"Antenatal template\n{form}"))
    assert not was_leaflet(reader.read(form))
    assert not was_leaflet(reader.read(f"Antenatal template\n{form.replace('___', '30')}"))
