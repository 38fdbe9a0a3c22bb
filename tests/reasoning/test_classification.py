"""`reason --classify`, and the syntaxes in which ontologies come."""

import gzip
import json
import random
import re
from dataclasses import replace
from itertools import permutations

import pytest

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.classification import classify
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.formats.language import parse_knowledge
from hedgerow.reasoning.reasoner import Reasoner
from hedgerow.reasoning.sources import read_sources

OBO = "http://purl.obolibrary.org/obo/T_"
FILES = {
    "a.obo": """format-version: 1.2
ontology: t

[Term]
id: T:Valve
name: heart valve {sic} ! a comment
relationship: T:in T:Heart {source="x"} ! heart

[Term]
id: T:Heart
relationship: T:in T:Chest

[Term]
id: T:Thoracic
intersection_of: T:in T:Chest

[Term]
id: T:Odd
is_a: T:Valve
disjoint_from: T:Thoracic

[Typedef]
id: T:in
is_transitive: true
""",
    "a.ofn": f"""Prefix(:=<{OBO}>)
Ontology(
SubClassOf(:Valve ObjectSomeValuesFrom(:in :Heart)) # a comment (
SubClassOf(:Heart ObjectIntersectionOf(owl:Thing ObjectSomeValuesFrom(:in :Chest)))
EquivalentClasses(:Thoracic ObjectSomeValuesFrom(:in :Chest))
SubClassOf(:Odd :Valve) DisjointClasses(:Odd :Thoracic) TransitiveObjectProperty(:in))
""",
    "a.omn": f"""Prefix: : <{OBO}>
Ontology: <http://example.org/t>
ObjectProperty: in
  Characteristics: Transitive
DataProperty: cusps
Class: Valve
  Annotations: rdfs:label "a valve that shuts"
  SubClassOf: in some Heart, cusps some integer[>= 2]
Class: Heart
  SubClassOf: owl:Thing that in some Chest
Class: Thoracic
  EquivalentTo: in some Chest
Class: Odd
  SubClassOf: Valve
  DisjointWith: Thoracic
""",
    "a.owx": re.sub(
        r"\[(\w+) (\w+)\]",
        r'<\1 IRI="&t;\2"/>',
        f"""<?xml version="1.0"?><!DOCTYPE Ontology [<!ENTITY t "{OBO}">]>
<Ontology xmlns="http://www.w3.org/2002/07/owl#">
<SubClassOf>[Class Valve]<ObjectSomeValuesFrom>[ObjectProperty in][Class Heart]
</ObjectSomeValuesFrom></SubClassOf>
<SubClassOf>[Class Heart]<ObjectSomeValuesFrom>[ObjectProperty in][Class Chest]
</ObjectSomeValuesFrom></SubClassOf>
<EquivalentClasses>[Class Thoracic]<ObjectSomeValuesFrom>[ObjectProperty in][Class Chest]
</ObjectSomeValuesFrom></EquivalentClasses>
<SubClassOf>[Class Odd][Class Valve]</SubClassOf>
<DisjointClasses>[Class Odd][Class Thoracic]</DisjointClasses>
<TransitiveObjectProperty>[ObjectProperty in]</TransitiveObjectProperty></Ontology>""",
    ),
}


def hierarchy(rows):
    return {row["class"]: set(row["ancestors"]) if row["satisfiable"] else None for row in rows}


@pytest.mark.parametrize("saved", ["as it is", "as .owl from Windows", "gzipped"])
@pytest.mark.parametrize("name", FILES)
def test_every_syntax_gives_the_same_hierarchy(name, saved, tmp_path, command):
    path, data = tmp_path / name, FILES[name].encode()
    if saved == "gzipped":
        path, data = tmp_path / f"{name}.gz", gzip.compress(data)
    elif saved != "as it is":
        path, data = tmp_path / "a.owl", FILES[name].replace("\n", "\r\n").encode("utf-8-sig")
    path.write_bytes(data)
    code, out, err = command("reason", path, "--classify", "--json")
    assert (code, err) == (0, "")
    assert hierarchy(json.loads(out.replace(OBO, ""))["rows"]) == {
        "Valve": {"Thoracic"},
        "Heart": {"Thoracic"},
        "Thoracic": set(),
        "Chest": set(),
        "Odd": None,
    }


def test_the_tree_shows_labels_and_empty_classes(tmp_path, command):
    (tmp_path / "a.obo").write_text(FILES["a.obo"])
    assert command("reason", tmp_path / "a.obo", "--classify")[1].splitlines() == [
        *("Thing", "  T_Chest", "  T_Thoracic", "    T_Heart", "    T_Valve (heart valve {sic})"),
        *("Nothing", "  = T_Odd"),
    ]


def test_obo_qualifiers_and_chains_keep_their_meaning(tmp_path):
    (tmp_path / "a.obo").write_text(
        '[Term]\nid: T:A\nrelationship: T:r T:B {all_only="true"}\n'
        'relationship: T:r T:C {cardinality="2"}\nrelationship: seeAlso T:C\n'
        'is_a: T:D {gci_relation="T:r", gci_filler="T:E"}\n'
        "[Typedef]\nid: T:r\ntransitive_over: T:s\nunion_of: T:s\n"
        "[Typedef]\nid: seeAlso\nis_metadata_tag: true\n"
    )
    kb = read_sources([tmp_path / "a.obo"]).kb
    assert [re.sub(f"<{OBO}|>", "", str(one)) for one in kb.statements] == [
        *("A SubClassOf r only B", "A SubClassOf r exactly 2 C", "A and r some E SubClassOf D"),
        "r o s SubPropertyOf r",
    ]
    assert len(kb.untranslated) == 1 and "union_of" in kb.untranslated[0]


def test_what_was_left_out_leaves_the_hierarchy_undecided(tmp_path):
    (tmp_path / "a.obo").write_text("owl-axioms: Ontology()\n[Term]\nid: T:A\nis_a: T:B\n")
    answer = classify(read_sources([tmp_path / "a.obo"]).kb)
    assert answer.status == "undecided" and "owl-axioms" in answer.notes[0]
    assert answer.rows[0] == {"class": f"{OBO}A", "ancestors": [f"{OBO}B"], "satisfiable": None}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.ofn", "Ontology(\nSubClassOf(<urn:a>)\n)", "line 2: this is not valid OWL functional"),
        ("a.omn", "Ontology: <urn:o>\nClass: x:A", "line 2.*undefined prefix"),
        ("a.ofn", f"Ontology(SubClassOf(<urn:a> {'ObjectComplementOf(' * 50_000}", "nested over"),
        ("a.omn", f"Ontology:\nClass: <urn:a> SubClassOf: {'<urn:r> some ' * 50_000}", "nested"),
        ("a.obo", "Dear doctor,", "Is it an OBO file"),
    ],
    ids=range(5),
)
def test_bad_ontologies_are_refused(name, text, message, tmp_path):
    (tmp_path / name).write_text(text)
    with pytest.raises(HedgerowError, match=message):
        read_sources([tmp_path / name])


def concept(rng, depth, rich):
    if depth == 0 or rng.random() < 0.3:
        return rng.choice([*"ABCDE", *(["{a}", "(r value b)"] * rich)])
    one, other = (concept(rng, depth - 1, rich) for _ in range(2))
    shapes = [f"({one} and {other})", f"(r some {one})", f"(s some {one})"]
    beyond = [f"(not {one})", f"({one} or {other})", f"(inverse r only {one})", f"(s max 1 {one})"]
    return rng.choice(shapes + beyond * rich)


@pytest.mark.parametrize("rich", [False, True])
@pytest.mark.parametrize("seed", range(25))
def test_the_hierarchy_is_what_single_questions_give(seed, rich):
    rng, links = random.Random(seed), ("SubClassOf",) * 5 + ("EquivalentTo",) * 3
    lines = [
        f"{concept(rng, rng.choice((0, 0, 1)), rich)} {rng.choice((*links, 'DisjointWith'))}"
        f" {concept(rng, rng.choice((1, 2)), rich)}"
        for _ in range(rng.randint(3, 6))
    ]
    lines += rng.sample(["Transitive r", "s SubPropertyOf r", "r Range A", "s Domain B", "C(b)"], 2)
    kb = replace(parse_knowledge("\n".join(lines)), logic="classical")
    answer = classify(kb, "ABCDE", timeout=10 if rich else 60)
    # With nominals and inverses a search may run out of time. What it found must still be true.
    is_partial = rich and answer.status == "undecided"
    assert is_partial or answer.status == Reasoner(kb).consistent().status

    def agrees(said, sub, sup):
        if is_partial and not said:
            return True
        holds = Reasoner(kb).ask(s.Statement(s.SubClassOf(s.Named(sub), s.Named(sup)))).holds
        return said == holds or (rich and holds is None)

    found = hierarchy(row for row in answer.rows or () if row["satisfiable"] is not None)
    for sub, sup in permutations(found, 2):
        assert agrees(found[sub] is None or sup in found[sub], sub, sup), (sub, sup)
    assert all(agrees(found[name] is None, name, "Nothing") for name in found)


@pytest.mark.parametrize(
    ("logic", "degree"),
    [("lukasiewicz", 0.7), ("goedel", 0.8), ("product", 0.72), ("probability", 0.7)],
)
def test_graded_axioms_give_degrees(logic, degree):
    kb = parse_knowledge(f"logic {logic}\n[0.9, 1] A SubClassOf B\n[0.8, 1] B SubClassOf C")
    assert classify(kb).to_json()["rows"][0]["degrees"] == {"B": 0.9, "C": degree}


def test_a_fuzzydl_file_is_classified(tmp_path, command):
    path = tmp_path / "a.fdl"
    path.write_text("(define-fuzzy-logic lukasiewicz) (implies A B 0.9) (implies B C 0.8)")
    rows = json.loads(command("reason", path, "--classify", "--json")[1])["rows"]
    assert rows[0]["degrees"] == {"B": 0.9, "C": 0.7}


def published(text):
    """The closure of a hierarchy as HermiT prints it."""
    prefixes, above = dict(re.findall(r"Prefix\((\w*):=<([^>]*)>", text)), {}
    for kind, listed in re.findall(r"(SubClassOf|EquivalentClasses)\( (.*?) \)", text):
        parts = [name.partition(":") for name in listed.split()]
        names = [prefixes[x] + z if x in prefixes else (x + y + z).strip("<>") for x, y, z in parts]
        for name in names[:1] if kind == "SubClassOf" else names:
            above.setdefault(name, set()).update(names)
    for middle in above:
        for found in above.values():
            found.update(above[middle] if middle in found else ())
    return {
        name: None if "owl:Nothing" in found else found - {name, "owl:Thing"}
        for name, found in above.items()
        if not name.startswith("owl:")
    }


@pytest.mark.parametrize("name", ["pizza", "wine"])
def test_the_classic_ontologies_classify_as_hermit_has_them(name, shared, command):
    folder = shared / "suites" / "ontologies"
    answer = json.loads(command("reason", folder / f"{name}.owl", "--classify", "--json")[1])
    assert answer["status"] == "ok"
    assert hierarchy(answer["rows"]) == published((folder / f"{name}-classified.txt").read_text())
