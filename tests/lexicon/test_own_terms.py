"""A user's terminology adds concepts, and leaves the reading of everything else alone."""

import gzip
import shutil

import pytest

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.cues.lexicon import load_lexicon
from hedgerow.lexicon.terms.builtin import hpo_file
from hedgerow.lexicon.terms.index import ensure_index
from hedgerow.lexicon.terms.terminology import load_terminology
from hedgerow.nlp.reader import Reader
from hedgerow.records.asking.answering import ask

HARMFUL = [
    *("Excluded", "Family history", "Suspected", "Negative", "Resolved", "Mother", "Not", "Absent"),
    *("Severe", "Left", "Normal", "Stable", "Present", "Review", "Chest", "Evidence", "Onset"),
    *("No cough", "No complaints", "Suspected asthma", "Family history of gout", "Pain free"),
    *("History of stroke", "Pneumonia excluded", "At risk of sepsis", "Patient denies pain"),
    *(
        "Nausea and vomiting",
        "Past medical history",
        "Ruled out",
        "Strong family history of cancer",
    ),
]
ENTRIES = [
    *((f"Q:{n}", label, [], []) for n, label in enumerate(HARMFUL)),
    ("X:copd", "chronic obstructive pulmonary disease", ["COLD", "cold", "blue bloater"], []),
    ("X:rls", "restless legs syndrome", ["WED"], []),
    ("X:pox", "wibble pox", ["WBPX", "WP", "FAST", "ECG", "well", "Sat", "fever"], ["X:virus"]),
    ("X:virus", "viral infection", [], []),
    ("X:post", "post-wobble syndrome", [], []),
    ("X:clear", "clear cell wobbloma", [], []),
    ("X:kind", "wibbling pneumonia", [], []),
    ("X:af", "atrial wobbling", ["atrial fibrillation"], []),
    ("X:femur", "fracture of the femur", [], []),
    ("X:bleeding", "bleeding", [], []),
    ("X:hemorrhage", "hemorrhage", [], []),
    ("X:pressure", "blood pressure", [], []),
    ("X:bleed", "wibbling hemorrhage", [], []),
    ("X:migraine", "migraine", [], ["X:headache"]),
    ("X:headache", "headache", [], []),
    ("X:ph", "pulmonary hypertension", [], ["X:between"]),
    ("X:between", "raised wibble pressure", [], ["X:htn"]),
    ("X:htn", "hypertension", [], []),
    ("X:cancer", "cancer", [], ["X:lung"]),
    ("X:lung", "lung cancer", [], []),
]
UNCHANGED = [
    "Blood pressure 120/80. Conjunctivae: no hemorrhage. No hemorrhage in the lung.",
    "Pneumonia is excluded. Family history of gout. She has a cold. Review on Wed.",
    "No cough. No complaints of chest pain. Suspected asthma. She is pain free.",
    "History of stroke. Pneumonia excluded. At risk of sepsis. Patient denies pain.",
    "No nausea and vomiting. Mother has diabetes. Strong family history of cancer.",
    "Severe left chest pain of sudden onset, now resolved. Chest normal. No evidence of angina.",
    "Past medical history:\nAsthma, stable.\nSepsis was ruled out. Fever is absent.",
    "She is well, with a fast pulse. No ECG was done. Seen on Sat. She has a fever.",
    "She has a COLD. Not seen on WED. FAST negative. No WP. Possible wbpx.",
    "REVIEW ON WED WITH A COLD AND NO FEVER.",
    "No sinus infection. Mild, chronic, bilateral eczema of adult onset. Frequent falls.",
]


def obo(entries):
    return "".join(
        f"[Term]\nid: {key}\nname: {label}\n"
        + "".join(f'synonym: "{name}" EXACT []\n' for name in names)
        + "".join(f"is_a: {parent}\n" for parent in parents)
        for key, label, names, parents in entries
    )


def read(reader, text):
    return [
        (one.text, one.label, one.grade, one.experiencer, one.temporality, one.icd10)
        for one in reader.read(text).findings
    ]


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("terms") / "own.obo.gz"
    path.write_bytes(gzip.compress(obo(ENTRIES).encode(), mtime=0))
    return path


@pytest.fixture(scope="module")
def own(file):
    return Reader(load_terminology([file]))


@pytest.fixture(scope="module")
def with_hpo():
    return Reader(load_terminology([hpo_file()]))


@pytest.mark.parametrize("text", UNCHANGED)
def test_cues_and_everyday_words_are_read_as_before(reader, own, with_hpo, text):
    assert read(own, text) == read(reader, text)
    assert read(with_hpo, text) == read(reader, text)


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("Probable wibble pox.", [("X:pox", "likely")]),
        ("No WBPX.", [("X:pox", "excluded")]),
        ("Diagnoses:\nWBPX", [("X:pox", "confirmed")]),
        ("The WBPX form is enclosed.", []),
        ("She has wibble pox. The WP is mild.", [("X:pox", "confirmed")] * 2),
        ("She has COLD, with an obstructive pattern.", [("X:copd", "confirmed")]),
        ("He is a blue bloater.", [("X:copd", "confirmed")]),
        ("She has post-wobble syndrome.", [("X:post", "confirmed")]),
        ("She has a clear cell wobbloma.", [("X:clear", "confirmed")]),
        ("She has atrial fibrillation.", [("X:af", "confirmed")]),
        ("She has a femoral fracture.", [("X:femur", "confirmed")]),
    ],
)
def test_the_users_concepts_are_found(own, text, found):
    assert [(one.concept, one.grade) for one in own.read(text).findings] == found


def test_a_users_cue_is_not_swallowed_either(file, tmp_path):
    (tmp_path / "cues.toml").write_text('[[cue]]\nphrases = ["blue bloater"]\ngrade = "likely"\n')
    reader = Reader(load_terminology([file]), load_lexicon([tmp_path / "cues.toml"]))
    assert [(f.text, f.grade) for f in reader.read("Blue bloater gout.").findings] == [
        ("gout", "likely")
    ]


def test_links_that_would_exclude_too_much_are_refused(own):
    above = own.terminology.ancestors
    assert "X:headache" not in above("X:migraine")
    assert "X:htn" not in above("X:ph")
    assert "X:lung" not in above("X:cancer") and "X:cancer" in above("X:lung")
    assert "X:virus" in above("X:pox")


def test_a_new_name_is_a_kind_of_the_one_that_it_hides(own, terminology):
    assert own.terminology.parents("X:kind") == tuple(terminology.lookup("pneumonia"))


def test_a_new_kind_takes_a_site_as_its_parent_does(own):
    (finding,) = own.read("No wibbling hemorrhage in the lung.").findings
    assert (finding.concept, finding.site) == ("X:bleed", "lung")


def test_questions_keep_their_words(store_of, file):
    store = store_of("a 2024-01-01: No cough.", "b 2024-01-01: COPD. Cough.", terminology=[file])
    assert "X:copd" not in store.terminology.lookup("cold")
    assert len(ask(store, "excluded Cough").rows) == 1
    for question, patient in {"who has no cough?": "a", "who has COPD?": "b"}.items():
        assert [row["patient"] for row in ask(store, question).rows] == [patient]


def test_a_concept_known_only_by_a_synonym_excludes_nothing_by_its_label(own):
    (by_label,), (by_synonym,) = (
        own.read(f"No {name}.").findings for name in ("atrial wobbling", "atrial fibrillation")
    )
    assert by_label.narrowing and not by_synonym.narrowing


def test_a_small_file_does_not_join_the_sources_again(terminology, tmp_path, monkeypatch):
    shutil.copy(ensure_index((), True, None), tmp_path)
    monkeypatch.setenv("HEDGEROW_CACHE", str(tmp_path))
    path, steps = tmp_path / "own.csv", []
    path.write_text("label,parents\nwibble pox,viral infection\n")
    own = load_terminology([path], progress=steps.append)
    assert steps == ["reading own.csv"]
    assert own.parents(*own.lookup("wibble pox")) == tuple(terminology.lookup("viral infection"))
    assert terminology.lookup("wibble pox") == []


def test_labels_that_are_left_out_are_named(tmp_path, monkeypatch):
    shutil.copy(ensure_index((), True, None), tmp_path)
    monkeypatch.setenv("HEDGEROW_CACHE", str(tmp_path))
    path, steps = tmp_path / "own.csv", []
    path.write_text("label\nwibble pox\nSevere\nNo cough\npneumonia\n")
    own = load_terminology([path], progress=steps.append)
    assert steps[0] == "reading own.csv" and len(steps) == 2
    assert steps[1].startswith("2 label(s)") and steps[1].endswith("'Severe', 'No cough'")
    assert own.lookup("wibble pox") == ["user:wibble-pox"]


def test_a_later_file_builds_on_an_earlier_one(tmp_path):
    (tmp_path / "a.csv").write_text("id,label,synonyms,days\nA:1,wibble pox,the wobbles,7\n")
    (tmp_path / "b.csv").write_text("id,label,parents\nB:1,wibble pox,\nB:2,grey pox,wobbles\n")
    own = load_terminology([tmp_path / "a.csv", tmp_path / "b.csv"], builtin=False)
    assert (own.lookup("wobbles"), own.canonical("A:1")) == (["B:1"], "B:1")
    assert (own.parents("B:2"), list(own.settings)) == (("B:1",), ["B:1"])


def test_damaged_gzip_is_named(tmp_path, file):
    (tmp_path / "cut.obo.gz").write_bytes(file.read_bytes()[:-20])
    with pytest.raises(HedgerowError, match=r"cut\.obo\.gz: its gzip data is damaged"):
        load_terminology([tmp_path / "cut.obo.gz"], builtin=False)
