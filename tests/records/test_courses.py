"""Courses, gravity and onsets, as data and as a condition carries them."""

import pytest

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.answers import answer_data
from hedgerow.lexicon.care.catalogue import load_catalogue
from hedgerow.lexicon.courses import course_data
from hedgerow.records.asking.answering import ask
from hedgerow.records.patient.changes import timelines
from hedgerow.records.patient.hierarchy import hierarchy_of

OWN = {
    "own.csv": "label,parents,course,days,gravity\nwibble pox,,Passing,14.0,3\n",
    "own.obo": '[Term]\nid: X:1\nname: wibble pox\nproperty_value: days "14" xsd:integer\n'
    'property_value: hw:gravity "3" xsd:integer\n',
    "own.ttl": "@prefix s: <http://www.w3.org/2004/02/skos/core#> .\n@prefix x: <urn:x:> .\n"
    'x:1 s:prefLabel "wibble pox" ; x:course "passing" ; x:days 14 ; x:gravity 3 .\n',
}


def test_every_name_in_the_data_is_known(terminology):
    courses, answers, hierarchy = course_data(), answer_data(), hierarchy_of(terminology)
    lists = [
        *(courses["anywhere"], courses["spans"], courses["terms"], answers["signs"]),
        *(*courses["courses"].values(), *courses["gravity"].values(), answers["ends"]),
        *(*answers["tests"].values(), *answers["signs"].values(), *answers["ends"].values()),
    ]
    names = (name for names in lists for name in names if not load_catalogue().lookup(name))
    assert [name for name in names if not hierarchy.named(name)] == []
    assert len(hierarchy.answers.tests) == len(answers["tests"])


@pytest.mark.parametrize("name", OWN)
def test_a_users_terminology_sets_a_course(tmp_path, name):
    from hedgerow.lexicon.terms.terminology import load_terminology

    (tmp_path / name).write_text(OWN[name])
    terminology = load_terminology([tmp_path / name], builtin=False)
    (concept,), courses = terminology.lookup("wibble pox"), hierarchy_of(terminology).courses
    assert (courses.course(concept), courses.gravity(concept)) == (("passing", 14), 3)


def test_a_users_course_overrides_the_default_and_is_inherited(store_of, tmp_path):
    (tmp_path / "own.csv").write_text("label,course,days\npneumonia,lasting,\nasthma,,10\n")
    letters = "p1 2021-01-10: Aspiration pneumonia. Asthma.", "p1 2023-01-10: Review."
    store = store_of(*letters, terminology=[tmp_path / "own.csv"])
    assert ask(store, "Pneumonia and ever Asthma and not known Asthma").rows


@pytest.mark.parametrize("row", ["brief,,", ",soon,", ",,4", ",-1,"])
def test_a_bad_course_is_refused_when_it_is_loaded(tmp_path, row):
    from hedgerow.lexicon.terms.terminology import load_terminology

    (tmp_path / "own.csv").write_text(f"label,course,days,gravity\nwibble pox,{row}\n")
    with pytest.raises(HedgerowError, match=r"own\.csv: 'wibble pox' has the"):
        load_terminology([tmp_path / "own.csv"], builtin=False)


def test_a_condition_carries_its_details(store_of):
    case = store_of(
        "p1 2023-01-10: Stroke in January 2020. An 8 mm nodule in the right upper lobe. ?PE.",
        "p1 2023-01-11: CTPA was negative. The right upper lobe nodule measures 11 mm.",
        "p1 2023-06-10: CT head: no stroke. She is well.",
    ).case("p1")
    named = {one.label: one for one in case.conditions()}
    stroke, nodule, embolism = named["stroke"], named["lung nodule"], named["pulmonary embolism"]
    assert (stroke.course.name, stroke.gravity, str(stroke.onset)) == ("event", 3, "2020-01")
    assert [one.sentence.text for one in stroke.disagreements] == ["CT head: no stroke."]
    assert (nodule.side, nodule.site, nodule.size) == ("right", "upper lobe", 11)
    assert (str(nodule.first), str(nodule.last), nodule.icd10) == (
        "2023-01-10",
        "2023-01-11",
        "R91.1",
    )
    assert case.ruled_out() == [embolism]
    assert embolism.suspected.ended_by.sentence.text == "CTPA was negative."


def test_a_time_ago_gives_an_onset(store_of):
    case = store_of("p1 2023-06-22: She had a heart attack three weeks ago.").case("p1")
    assert [str(one.onset) for one in case.conditions()] == ["2023-06-01"]


def test_what_one_letter_tells_is_no_change(store_of):
    story = "p1 2023-01-10: She was admitted with fever. ?Pneumonia. Now afebrile. No pneumonia."
    assert timelines(store_of(story).case("p1")) == []
