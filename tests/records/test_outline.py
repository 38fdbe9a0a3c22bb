import datetime
import re

import pytest

from hedgerow import Letter
from hedgerow.lexicon.cues.lexicon import load_lexicon
from hedgerow.records.patient.case import Background, Case
from hedgerow.records.present.page import summary_page
from hedgerow.records.present.summary import Summary


@pytest.fixture(scope="module")
def summarise(reader):
    background = Background.load(reader.terminology, load_lexicon().scale, ())

    def summary(*texts):
        """The letters are a year apart."""
        days = (datetime.date(2020 + n, 3, 1) for n in range(len(texts)))
        letters = [Letter(str(day), text, "p", day) for day, text in zip(days, texts, strict=True)]
        case = Case("p", [(one, reader.read(one.text)) for one in letters], background)
        return Summary(case, letters[-1].date)

    return summary


def lines(summary):
    return {one.title: list(map(str, one.points)) for one in summary.outline().rubrics()}


def test_what_matters_comes_first(summarise):
    shown = lines(summarise("Fever. Gout.", "Lung cancer. Possible lymphoma. She has a cough."))
    assert list(shown) == ["Needs attention", "Diagnoses", "Recent symptoms and findings"]
    assert shown["Diagnoses"] == ["lung cancer", "gout"]
    assert shown["Needs attention"] == ["lymphoma (open since 2021-03-01)"]


def test_a_diagnosis_has_its_side_size_and_onset(summarise):
    shown = lines(summarise("Stroke in January 2019. There is a 12 mm left renal cyst."))
    assert shown["Diagnoses"] == ["stroke (in 2019-01)", "left kidney cyst (12 mm)"]


def test_a_vague_mention_folds_only_into_one_that_is_as_firm(summarise):
    assert lines(summarise("Chest pain. The pain is worse at night.")) == {
        "Recent symptoms and findings": ["chest pain"]
    }
    shown = lines(summarise("She has diabetes. Possibly type 1 diabetes."))
    assert shown["Diagnoses"] == ["diabetes mellitus"]


def test_routine_denials_are_counted_and_answered_suspicions_shown(summarise):
    summary = summarise("Possible lymphoma.", "Lymphoma was ruled out. She denies fever or cough.")
    assert lines(summary) == {"Ruled out, or thought unlikely": ["lymphoma (suspected 2020-03-01)"]}
    assert summary.outline().left_out == "Not shown: 2 routine denials."


def test_a_denial_that_could_not_overturn_a_diagnosis_is_shown_beside_it(summarise):
    summary = summarise("She has asthma.", "Asthma: No")
    attention, diagnoses = summary.outline().rubrics()
    assert attention.points[0].sources[0].sentence.text == "Asthma: No"
    assert (diagnoses.points[0].name, diagnoses.points[0].status) == ("asthma", "confirmed")


def test_only_a_telling_consequence_is_shown(summarise):
    assert "It follows that" not in lines(summarise("Hepatitis B."))
    (line,) = lines(summarise("Probably hepatitis B or C."))["It follows that"]
    assert line.startswith("Viral hepatitis is likely")


def test_the_suspicion_of_a_patient_who_died_is_still_told(summarise):
    summary = summarise("Possible lymphoma.", "He died last week.")
    assert lines(summary) == {"Suspected, with nothing to follow up": ["lymphoma"]}
    assert "dead" in summary.outline().who.lower()


def test_values_have_plain_names_and_dates(summarise):
    shown = lines(summarise("BP 150/90.", "BP 130/80. Respiratory rate 16."))
    assert shown["Values"] == [
        "blood pressure 130/80 mmHg (2021-03-01, was 150/90 on 2020-03-01)",
        "respiratory rate 16 /min (2021-03-01)",
    ]


def test_a_babys_age_is_in_months_and_one_days_values_share_their_date(summarise):
    summary = summarise("A 10-month-old boy. Pulse 120. Platelets 210.")
    assert summary.outline().who == "Aged 10 months in 2020, male."
    assert lines(summary)["Values of 2020-03-01"] == ["pulse 120 /min", "platelets 210 ×10⁹/L"]


def test_an_allergy_is_shown_once(summarise):
    shown = lines(summarise("She has hay fever, and is allergic to penicillin."))
    assert shown["Allergies"] == ["penicillin"]
    assert "rhinitis" in str(shown) and "penicillin allergy" not in str(shown)


def test_medicines_are_in_the_json_with_their_last_state(summarise):
    summary = summarise("She takes warfarin and ramipril.", "Warfarin was stopped.")
    states = {row["name"]: row["state"] for row in summary.to_json()["medicines"]}
    assert states == {"warfarin": "stopped", "ramipril": "taking"}


def test_every_link_of_the_page_leads_to_its_words(summarise):
    page = summary_page(
        summarise(
            "Probably gout or pseudogout. On warfarin. Repeat CT chest in 3 months.", "BP 130/80"
        )
    )
    links = set(re.findall(r'href="#([^"]+)"', page))
    assert len(links) >= 4
    assert links <= set(re.findall(r'id="([^"]+)"', page))
