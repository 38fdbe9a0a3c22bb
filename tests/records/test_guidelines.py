"""What a user is told about a guideline. Its answers are tested in guidelines.txt."""

import json
import os
import random
import re
from dataclasses import replace

import pytest

import hedgerow
from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core.modals import Scale
from hedgerow.reasoning.engines.belief.pairs import as_pair
from hedgerow.reasoning.formats.language import parse_knowledge
from hedgerow.records.asking.answering import ask
from hedgerow.records.export.writing import export_store
from hedgerow.records.guidelines.engines import engine_for
from hedgerow.records.guidelines.modules import ModularEngine
from hedgerow.records.patient.background import Background

PNEUMONIA = "likely Fever and Cough and Crackles SubClassOf Pneumonia"


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "g.kb").write_text(text)
        return tmp_path / "g.kb"

    return write


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Pnemonia SubClassOf Watched", "never apply: no letter can say Pnemonia.*'pneumonia'"),
        ("Warfarin SubClassOf Watched", "never apply.*`takes some Warfarin`"),
        ("takes some Blorbin SubClassOf Watched", "never apply: no medicine is called Blorbin"),
        ("Aa SubClassOf Bb\nBb SubClassOf Aa", "line 2: this can never apply"),
        ("hasParent some Diabetes SubClassOf Watched", "never apply: no letter can say hasParent"),
        ("rule: smokes(?x, ?y) -> Watched(?x)", "never apply: no letter can say smokes"),
        ("rule: true Fever(?x) -> Watched(?x)", "never apply: no letter makes a finding true"),
        ("possible Fever and Cough SubClassOf Pneumonia", "never apply: even if every finding"),
        ("temperature some High SubClassOf Watched", "never apply: `High` is a matter of degree"),
        ("logic zadeh\nFebrile EquivalentTo temperature some High", "Febrile is also a term"),
        ("temperature some >= 38 SubClassOf Febrile", "Febrile is also a term, for fever"),
    ],
)
def test_a_statement_that_misleads_gets_a_warning(text, warning, file, terminology):
    found = Background.load(terminology, Scale(), [file(text)]).review()
    assert any(re.search(warning, line) for line in found), found


def test_the_examples_get_none(corpora, terminology):
    for path in (*(corpora / "guidelines").glob("*.kb"), corpora / "vaccination.kb"):
        assert Background.load(terminology, Scale(), [path]).review() == []
        assert "not clinical advice" in path.read_text()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Patient SubClassOf Aa\nPatient SubClassOf not Aa", "no patient could satisfy"),
        ("logic zadeh\nrule: Fever(?x) -> Watched(?x)", "line 2.*no rules"),
        ("logic belief\nrule: Fever(?x) -> Watched(?x)", "line 2.*no rules"),
        ("logic zadeh\npulse some Racing SubClassOf Watched", "line 2.*`Racing` is not defined"),
        ("logic alcu\nsuffersFrom min 2 SubClassOf Watched", "cannot be told from letters"),
    ],
)
def test_a_guideline_that_cannot_be_used_is_refused(text, message, file, store_of):
    with pytest.raises(HedgerowError, match=message):
        store_of(knowledge=[file(text)])


def test_the_commands_pass_warnings_on(file, command, corpora, tmp_path):
    letters, options = corpora / "guidelines" / "letters.jsonl", ("--db", tmp_path / "a.db")
    knowledge = ("--knowledge", file("Pnemonia SubClassOf Watched"))
    for words in (("read", letters), ("add", letters, *options), ("ask", "Fever", *options)):
        code, _, err = command(*words, *knowledge)
        assert code == 0 and "can never apply" in err


def test_python_gets_them_as_warnings(file, tmp_path):
    knowledge = file("Pnemonia SubClassOf Watched")
    with pytest.warns(UserWarning, match="can never apply"):
        hedgerow.read("Fever.", knowledge=knowledge)
    with pytest.warns(UserWarning, match="can never apply"):
        hedgerow.Store(tmp_path / "a.db", knowledge=knowledge).close()


def test_what_is_derived_is_marked_and_has_its_reasons(file):
    report = hedgerow.read("Fever, cough and crackles.", knowledge=file(PNEUMONIA)).to_json()
    assert not any(one["by_guideline"] for one in report["conditions"])
    (made,) = (one for one in report["consequences"] if one["label"] == "pneumonia")
    assert made["by_guideline"] and len(made["evidence"]) == 3
    assert made["english"].startswith(
        "By the guideline in g.kb, line 1, there is at least a 40% chance of pneumonia, because"
    )


def test_a_disagreement_is_shown_with_both_sides(file, store_of, command):
    letter = "p 2024-01-10: Fever, cough and crackles. Pneumonia has been excluded."
    store = store_of(letter, knowledge=[file(PNEUMONIA)])
    summary = json.loads(command("summary", "p", "--db", store.path, "--json")[1])
    assert "conflict" not in {one["status"] for one in summary["conditions"]}
    (shown,) = summary["guideline"]
    assert shown["disagrees"] and len(shown["evidence"]) == 4
    assert shown["english"] in ask(store, "Pneumonia(p)").english
    assert "disagrees with the letters" in " ".join(
        command("summary", "p", "--db", store.path)[1].split()
    )


@pytest.mark.parametrize(
    ("logic", "question"),
    [("probability", "possible Watched"), ("belief", "belief(Watched)"), ("product", "Watched")],
)
def test_a_cohort_question_reasons_about_no_patient(logic, question, file, store_of, monkeypatch):
    knowledge = file(f"logic {logic}\n[0.8, 1] Fever SubClassOf Watched")
    store = store_of("p 2024-01-10: Fever.", "q 2024-01-10: Cough.", knowledge=[knowledge])
    monkeypatch.setattr(store.background.guideline, "follow", pytest.fail)
    assert [row["patient"] for row in ask(store, question).rows] == ["p"]


def test_a_row_says_whether_its_grade_is_the_guidelines(file, store_of):
    letters = ("p 2024-01-10: Fever, cough and crackles.", "q 2024-01-10: Possible pneumonia.")
    store = store_of(*letters, knowledge=[file(PNEUMONIA)])
    rows = ask(store, "possible Pneumonia").rows
    assert [row["source"] for row in rows] == ["guideline", "letters"]


def test_the_rdf_carries_measurements_and_what_was_derived(file, store_of, tmp_path):
    store = store_of(
        "p 2024-01-09: Temperature 37 C.",
        "p 2024-01-10: Fever, cough and crackles. Temperature 39.5 C.",
        "q 2024-01-10: Fever, cough and crackles. Pneumonia has been excluded.",
        knowledge=[file(f"{PNEUMONIA}\nCough SubClassOf Watched")],
    )
    export_store(store, tmp_path / "a.nq")
    (pneumonia,) = store.terminology.lookup("pneumonia")
    queries = [f"(suffersFrom some '{pneumonia}')(p)", "likely Watched", "temperature(p, ?t)"]
    derived, watched, value = hedgerow.reason(tmp_path / "a.nq", queries)
    assert (derived["status"], derived["low"]) == ("ok", 0.4)
    assert (len(watched["rows"]), value["rows"]) == (2, [{"t": 39.5}])
    text = (tmp_path / "a.nq").read_text()
    assert '<urn:hedgerow:term:value> "37"' in text and text.count(':disagrees> "true"') == 1
    assert "By the guideline in g.kb, line 1" in text


def test_a_degree_is_exported_as_no_grade(file, store_of, tmp_path):
    knowledge = file("logic zadeh\nWatched EquivalentTo temperature some High")
    export_store(
        store_of("p 2024-01-10: Temperature 39 C.", knowledge=[knowledge]), tmp_path / "a.nq"
    )
    text = (tmp_path / "a.nq").read_text()
    assert '<urn:hedgerow:term:value> "0.6"' in text and "urn:hedgerow:grade:" not in text


def test_fhir_never_verifies_what_only_a_guideline_says(file, store_of, tmp_path):
    store = store_of("p 2024-01-10: No fever.", knowledge=[file("Sepsis SubClassOf Fever")])
    export_store(store, tmp_path / "a.json", "fhir")
    resources = [one["resource"] for one in json.loads((tmp_path / "a.json").read_text())["entry"]]
    found = {
        one["code"]["text"]: one["verificationStatus"]["coding"][0]["code"]
        for one in resources
        if one["resourceType"] == "Condition"
    }
    assert found == {"fever": "refuted", "sepsis": "unconfirmed"}


@pytest.mark.parametrize("logic", ["probability", "plausible", "belief", "alcu", "lukasiewicz"])
def test_the_parts_of_a_guideline_give_what_the_whole_does(logic):
    def engine_of(statements):
        return engine_for(replace(kb, statements=tuple(statements)), {})

    def grades(found):
        known = {name: grade for name, (grade, _) in found.grades.items()}
        return {name: as_pair(x) if logic == "belief" else x for name, x in known.items()}

    for seed in range(int(os.environ.get("HEDGEROW_SEEDS", "10"))):
        rng, names = random.Random(seed), "ABCDEFG"
        lines = [
            f"{rng.choice(('', '', '[0.9, 1]'))} {rng.choice(('', '', 'not '))}{one}"
            f" {rng.choice(('and', 'or'))} {other}"
            f" {rng.choice(('SubClassOf',) * 4 + ('EquivalentTo',) * 2 + ('DisjointWith',))} {head}"
            for head in rng.choices("DEFG", k=3)
            for one, other in [rng.sample(names[:6], 2)]
        ]
        kb = parse_knowledge("\n".join([f"logic {logic}", *lines]))
        said = ("confirmed", "confirmed", "likely", "possible", "unlikely", "excluded")
        text = "\n".join(f"{rng.choice(said)} {name}(p)" for name in rng.sample(names, 4))
        question = parse_knowledge(text).statements, "p", names
        whole = engine_of(kb.statements)(*question)
        parts = ModularEngine(kb.statements, logic, engine_of)(*question)
        assert (whole.clash is None, grades(whole)) == (parts.clash is None, grades(parts)), seed
