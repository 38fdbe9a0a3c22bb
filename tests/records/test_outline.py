import datetime
import re

import pytest

from hedgerow import Letter
from hedgerow.lexicon.cues.lexicon import load_lexicon
from hedgerow.nlp.marked import unmark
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


def test_what_is_too_slight_or_commits_to_nothing_is_left_for_all(summarise):
    summary = summarise("Trace mitral regurgitation. Aortic stenosis. I will see her again.")
    assert lines(summary) == {"Diagnoses": ["aortic stenosis"]}
    assert [one.title for one in summary.outline().further()] == ["Other plans and questions"]


def test_a_description_that_the_conclusion_omits_stays_only_if_it_is_severe(summarise):
    report = "Findings: There is {} degenerative change of the hip.\nImpression: Gallstones."
    assert lines(summarise(report.format("mild")))["Diagnoses"] == ["gallstone"]
    assert len(lines(summarise(report.format("severe")))["Diagnoses"]) == 2


def test_a_letter_disputes_itself_only_over_what_is_constant(summarise):
    event = summarise("Diagnosis: stroke.\nExamination: there is no stroke.")
    assert "Needs attention" not in lines(event)
    valve = summarise("There is no aortic stenosis.\nImpression: aortic stenosis.")
    assert "Needs attention" in lines(valve)


def test_an_offer_that_its_letter_turns_down_is_no_plan(summarise):
    shown = lines(summarise("We could consider a colonoscopy. She declined a colonoscopy."))
    assert shown == {"Declined": ["colonoscopy"]}


def test_both_of_them_is_no_side(summarise):
    shown = lines(summarise("There were two polyps in the colon both of which bled."))
    assert shown["Diagnoses"] == ["colon polyp"]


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


def further(summary):
    return {one.title: list(map(str, one.points)) for one in summary.outline().further()}


def names(summary, title):
    (rubric,) = (one for one in summary.outline().rubrics() if one.title == title)
    return [point.name for point in rubric.points]


def test_a_lump_folds_into_what_it_is_and_stays_in_the_json(summarise):
    summary = summarise("There is a mass in the pancreas. Biopsy confirms pancreatic cancer.")
    assert names(summary, "Diagnoses") == ["pancreatic cancer"]
    assert summary.outline().left_out == "Not shown: 1 old or vague mention."
    assert "pancreatic mass" in [one["label"] for one in summary.to_json()["conditions"]]


@pytest.mark.parametrize(
    "letters",
    [
        ("Left breast cancer.", "There is a mass in the left breast."),
        ("Left breast cancer. There is a mass in the right breast.",),
        ("Breast cancer. There is a mass in the liver.",),
        ("Breast cancer. There is a 20 mm mass in the breast.",),
        ("PMH: breast cancer\n\nExamination: a mass is felt.",),
    ],
)
def test_a_lump_that_may_be_a_new_one_is_not_folded(summarise, letters):
    assert any("mass" in name for name in names(summarise(*letters), "Diagnoses"))


def test_one_complaint_in_two_wordings_is_one_line(summarise):
    shown = names(
        summarise("Chest pain. The chest discomfort goes on."), "Recent symptoms and findings"
    )
    assert shown == ["chest pain"]


def test_a_bare_word_is_shown_only_as_a_diagnosis(summarise):
    assert lines(summarise("Gout. There was some swelling.")) == {"Diagnoses": ["gout"]}
    assert "swelling" in str(lines(summarise("Impression: swelling")))


def test_what_only_describes_is_left_to_the_conclusion(summarise):
    report = "Findings: There is scarring in the spleen.\n\n"
    assert names(summarise(f"{report}Impression: gallstones"), "Diagnoses") == ["gallstone"]
    assert names(summarise(report), "Diagnoses") == ["splenic scar"]
    assert len(names(summarise("There is a calcified thyroid nodule."), "Diagnoses")) == 1


OPERATION = (
    "Diagnosis: appendicitis\nOperation: Appendicectomy\n"
    "Description of procedure: She was intubated. {} was seen."
)


def test_the_steps_of_an_operation_are_counted_and_kept(summarise):
    summary = summarise(OPERATION.format("Slight bleeding"))
    assert lines(summary) == {
        "Diagnoses": ["appendicitis"],
        "Procedures": ["appendicectomy (2020-03-01)"],
    }
    assert summary.outline().left_out == "Not shown: 2 operative details."
    assert further(summary) == {"Other tests and procedures": ["intubation (2020-03-01)"]}
    assert "intubation" in summary_page(summary)


@pytest.mark.parametrize("found", ["Profuse bleeding", "A liver mass", "Endometriosis"])
def test_what_an_operation_finds_is_shown(summarise, found):
    assert found.split()[-1].lower() in str(lines(summarise(OPERATION.format(found))))


def test_an_unlisted_operation_is_in_the_words_of_its_heading(summarise):
    note = (
        "Diagnosis: lipoma\nProcedure performed: Excision of lipoma, left flank.\n"
        "Description of procedure: She was intubated, prepped and draped."
    )
    assert lines(summarise(note))["Procedures"] == ["Excision of lipoma, left flank (2020-03-01)"]


def test_a_procedure_that_only_a_guideline_gives_is_shown(reader, tmp_path):
    knowledge = tmp_path / "own.txt"
    knowledge.write_text("Gout SubClassOf underwent some colectomy")
    background = Background.load(reader.terminology, load_lexicon().scale, [knowledge])
    letter = Letter("a", "He has gout.", "p", datetime.date(2020, 3, 1))
    summary = Summary(Case("p", [(letter, reader.read(letter.text))], background), letter.date)
    assert lines(summary)["Procedures"] == ["colectomy (by the guideline)"]


def test_intubation_for_an_illness_is_a_procedure(summarise):
    assert names(summarise("Sepsis. She underwent intubation."), "Procedures") == ["intubation"]


def test_a_lump_that_was_taken_out_is_past(summarise):
    shown = lines(summarise("A sigmoid polyp was removed. He had cataract surgery."))
    assert list(shown) == ["Past episodes", "Procedures"]
    assert shown["Past episodes"] == ["colon polyp (2020-03, resolved)"]


def test_a_letter_asks_each_question_and_plan_once(summarise):
    summary = summarise(
        "Possible tumour. Possible lung cancer.\n\nPlan: Needs surgery. Will arrange lobectomy."
    )
    assert names(summary, "Needs attention") == ["lung cancer"]
    assert names(summary, "Planned") == ["lobectomy"]
    assert len(further(summary)["Other plans and questions"]) == 2


def test_a_wide_allergy_is_not_folded_and_its_reaction_follows(summarise):
    shown = lines(summarise("Allergies: penicillin and amoxicillin cause wheeze."))
    assert shown == {"Allergies": ["penicillin", "amoxicillin"], "Reactions": ["wheeze"]}


def test_a_report_that_finds_nothing_says_so(summarise):
    shown = lines(summarise("CT of the abdomen and pelvis was normal. FBC was normal."))
    assert shown == {"Negative tests": ["CT (abdomen and pelvis, 2020-03-01)"]}
    assert "Negative tests" not in lines(summarise("MRI was normal.\n\nImpression: migraine"))


def test_a_leaflet_is_said_to_be_one(summarise):
    leaflet, _, _ = unmark(load_lexicon().rules["general-text"].example)
    summary = summarise(leaflet)
    (warning,) = summary.outline().leaflets
    assert warning.startswith("2020-03-01 reads as general information")
    assert not lines(summary) and "reads as general information" in summary_page(summary)
    assert further(summary) == {"Named in general information": ["gout"]}


def test_the_surgeons_diagnoses_outrank_what_is_minor_in_the_narrative(summarise):
    told = "Description of procedure: He was draped. Some synovitis was seen."
    assert "synovitis" in str(lines(summarise(told)))
    assert "synovitis" not in str(lines(summarise(f"Diagnosis: meniscal tear\n{told}")))


def test_an_age_in_years_and_months(summarise):
    assert summarise("A 3-year, 4-month-old boy.").outline().who == "Aged 3.3 in 2020, male."
