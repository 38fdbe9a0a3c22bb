import subprocess
import sys

import pytest

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.terms.core import read_core
from hedgerow.lexicon.terms.terminology import load_terminology


def is_a(terminology, kind, concept):
    return terminology.lookup(concept)[0] in terminology.ancestors(terminology.lookup(kind)[0])


@pytest.mark.parametrize(
    ("kind", "concept"),
    [
        ("ViralHepatitisB", "HP:0006562"),
        ("hepatitis B", "infectious disease"),
        ("NSTEMI", "heart attack"),
        ("lobar pneumonia", "chest infection"),
        ("malignant neoplasm of appendix", "cancer"),
        ("acute pancreatitis", "pancreatitis"),
        ("cholera", "infectious disease"),
    ],
)
def test_kinds(terminology, kind, concept):
    assert is_a(terminology, kind, concept)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("epilepsy", "seizure"),
        ("pulmonary hypertension", "hypertension"),
        ("portal hypertension", "hypertension"),
        ("migraine", "headache"),
        ("pulmonary edema", "edema"),
        ("pleural effusion", "edema"),
        ("heat stroke", "stroke"),
        ("hay fever", "fever"),
        ("yellow fever", "fever"),
        ("ST depression", "depression"),
        ("dissociative seizure", "seizure"),
        ("melena", "diarrhea"),
        ("meningioma", "cancer"),
    ],
)
def test_lookalikes_are_not_kinds(terminology, one, other):
    assert not is_a(terminology, one, other)


def test_one_disease_is_one_concept(terminology):
    assert terminology.lookup("ICD10CM:J45") == terminology.lookup("asthma") == ["HP:0002099"]


def test_no_core_concept_is_a_kind_of_its_own_kind(terminology):
    for line in read_core():
        for concept in terminology.lookup(line.names[0].text):
            assert not any(
                concept in terminology.ancestors(p) for p in terminology.parents(concept)
            ), line.place


FILES = {
    "t.csv": """My terms

Code;Name;Synonyms;Parent
X:1;engine fault;;
X:2;overheating;running hot;X:1
""",
    "t.obo": """[Term]
id: X:1
name: engine fault

[Term]
id: X:2
name: overheating
is_a: X:1 ! engine fault
synonym: "running hot" EXACT []
synonym: "warm" BROAD []
""",
    "skos.ttl": """@prefix s: <http://www.w3.org/2004/02/skos/core#> .
<X:1> s:prefLabel "engine fault"@en .
<X:2> s:prefLabel "overheating"@en, "surchauffe"@fr ; s:altLabel "running hot" ; s:broader <X:1> .
""",
    "owl.ttl": """@prefix r: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix o: <http://purl.obolibrary.org/obo/> .
o:X_1 a r:Class ; r:label "engine fault" .
o:X_2 r:subClassOf o:X_1 ; r:label "overheating" ;
    <http://www.geneontology.org/formats/oboInOwl#hasExactSynonym> "running hot" .
""",
}


@pytest.mark.parametrize("name", FILES)
def test_a_users_terminology(tmp_path, monkeypatch, name):
    monkeypatch.setenv("HEDGEROW_CACHE", str(tmp_path))
    (tmp_path / name).write_text(FILES[name])
    own = load_terminology([tmp_path / name], builtin=False)
    assert (own.lookup("running hot"), own.parents("X:2"), own.lookup("warm")) == (
        ["X:2"],
        ("X:1",),
        [],
    )


def test_an_unknown_parent_is_named(tmp_path):
    (tmp_path / "t.csv").write_text("label,parent\noverheating,engin fault\n")
    with pytest.raises(HedgerowError, match=r"t\.csv.*'engin fault'"):
        load_terminology([tmp_path / "t.csv"], builtin=False)


def test_a_real_ontology_takes_over_its_concepts(shared):
    joined = load_terminology([shared / "suites/ontologies/symp.obo"])
    (fever,) = joined.lookup("pyrexia")
    assert fever.startswith("SYMP:") and joined.canonical("HP:0001945") == fever


def test_two_processes_may_build_the_index_at_once(tmp_path, monkeypatch, corpora):
    monkeypatch.setenv("HEDGEROW_CACHE", str(tmp_path))
    script = "import sys; from hedgerow.lexicon.terms.terminology import load_terminology as load\n"
    script += "print(load(sys.argv[1:], builtin=False).lookup('running hot'))"
    both = [
        subprocess.Popen(
            [sys.executable, "-c", script, corpora / "engine/faults.csv"],
            stdout=subprocess.PIPE,
            text=True,
        )
        for _ in "ab"
    ]
    assert [process.communicate()[0] for process in both] == ["['user:overheating']\n"] * 2
    assert len(list(tmp_path.iterdir())) == 1


def test_an_index_is_opened_once_until_its_source_changes(tmp_path):
    file = tmp_path / "own.csv"
    file.write_text("id,label\nA:1,glimmer\n")
    first = load_terminology([file], builtin=False)
    assert load_terminology([file], builtin=False) is first
    file.write_text("id,label\nA:1,shimmering\n")
    assert load_terminology([file], builtin=False).label("A:1") == "shimmering"
