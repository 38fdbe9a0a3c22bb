"""The names, places and codes of conditions, in letters and in questions."""

import re
from pathlib import Path

import pytest

from hedgerow.nlp.mentions.naming import resolve_name

LINES = Path(__file__).with_name("naming.txt").read_text("utf-8").splitlines()
FINDING = re.compile(
    r"(?P<label>.+?)(?: @(?P<site>\w+))?(?: (?P<side>left|right|both))?(?: (?P<size>\d+)mm)?"
    r"(?: (?P<icd10>[A-Z]\d\d[.\w]*|-))?"
)


@pytest.mark.parametrize("line", [line for line in LINES if line and not line.startswith("#")])
def test_names_places_and_codes(reader, line):
    text, _, expected = line.partition(" =>")
    terms = reader.terminology
    placed = [
        (terms.placed(finding.concept, finding.site), finding)
        for finding in reader.read(text.replace("\\n", "\n")).findings
    ]
    found = [
        {
            "label": terms.label(concept),
            "site": (finding.site or "").replace(" ", "_"),
            "side": finding.side,
            "size": f"{finding.size or 0:g}",
            "icd10": finding.icd10 or "-",
        }
        for concept, finding in placed
        if not terms.is_vague(concept)
    ]
    wanted = [FINDING.fullmatch(one.strip()).groupdict() for one in expected.split("|") if one]
    assert [one["label"] for one in found] == [one["label"] for one in wanted]
    for has, wants in zip(found, wanted, strict=True):
        given = {name: value for name, value in wants.items() if value or name == "side"}
        assert {name: has[name] for name in given} == given


@pytest.mark.parametrize(
    "text",
    [
        "Biopsy showed no malignancy.",
        "Histology: no malignancy.",
        "CT abdomen and pelvis\nFindings: No malignancy.",
    ],
)
def test_a_study_of_no_single_place_narrows_its_denials(reader, text):
    (finding,) = reader.read(text).findings
    assert (finding.label, finding.grade, finding.site) == ("cancer", "excluded", None)
    assert finding.narrowing


def test_a_part_of_a_site_does_not_deny_the_whole(reader):
    (finding,) = reader.read("No mass in the pylorus.").findings
    assert finding.site == "gastric antrum" and finding.narrowing


def test_a_hedge_on_a_kind_leaves_the_condition_firm(reader):
    found = reader.read("Diagnosis: Epilepsy, probable focal").findings
    assert [(f.label, f.grade) for f in found] == [
        ("epilepsy", "confirmed"),
        ("focal epilepsy", "likely"),
    ]


def test_a_cue_within_a_reworded_name_still_counts(reader):
    (finding,) = reader.read("The liver is not enlarged.").findings
    assert (finding.label, finding.grade) == ("hepatomegaly", "excluded")


def test_support_must_be_nearby(reader):
    between = "The weather was fine and we talked about the garden. " * 4
    assert [f.label for f in reader.read("Mitral valve seen. MS is noted.").findings] == [
        "mitral stenosis"
    ]
    assert not reader.read(f"Mitral valve seen. {between} MS is noted.").findings


def test_a_bare_word_is_a_finding_and_no_condition(reader):
    (finding,) = reader.read("There is a lesion.").findings
    assert reader.terminology.is_vague(finding.concept) and finding.icd10 is None


@pytest.mark.parametrize(
    ("name", "meaning"),
    [
        ("LungNodule", ("lung nodule", None, None)),
        ("nodule in the right lower lobe", ("lung nodule", "right", "lower lobe")),
        ("cyst in the inferior pole of the left kidney", ("kidney cyst", "left", "lower pole")),
        ("fracture of the left wrist", ("wrist fracture", "left", None)),
        ("right-sided weakness", ("weakness", "right", None)),
        ("bilateral PE", ("pulmonary embolism", "both", None)),
        ("diabetes, type 2", ("type 2 diabetes", None, None)),
        ("splenic lesion", ("splenic lesion", None, None)),
        ("lung nodule in", None),
        ("knee pain yesterday", None),
        ("spiculated lung nodule", None),
        ("the left knee", None),
    ],
)
def test_a_question_names_it_as_a_letter_does(terminology, name, meaning):
    found = [
        (terminology.label(c), side, site) for c, side, site in resolve_name(name, terminology)
    ]
    assert found == ([meaning] if meaning else [])
