import gzip
import json
import socket

import pytest

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.formats.language import parse_knowledge
from hedgerow.reasoning.formats.rdf.load import load_graph
from hedgerow.reasoning.formats.rdf.write import RdfWriter
from hedgerow.reasoning.sources import read_sources

# rdflib's SPARQL engine calls its own deprecated properties, once for each triple it matches.
pytestmark = pytest.mark.filterwarnings("ignore:Dataset.:DeprecationWarning")

PREFIXES = """@prefix : <http://example.org/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix h: <urn:hedgerow:term:> .
"""
RDF = '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:e="http://e.org/">'
EVERYTHING = """
A and r some (B or not C) SubClassOf inverse r only {a, b}
A EquivalentTo r min 2 B and s max 1 and r value a and r Self
A DisjointWith age some xsd:integer[>= 1, < 5]
r o s SubPropertyOf t
r InverseOf s
r Domain A
A HasKey r, s
Transitive r
a DifferentFrom b
likely A SubClassOf B
not r(a, b)
'heart attack'(a)
excluded HP:0006562(a)
likely A(a)
possible A(a)
(0.2, 1/3] r(a, 2.5)
<0.8, 0.4> r(a, "x"@en)
unlikely (r some A)(b)
likely gave(a, b, c)
likely (A(a) or B(b))
rule: A(?x) -> possible r(?x, ?y)
"""


@pytest.fixture(autouse=True)
def offline(monkeypatch):
    for name in ("getaddrinfo", "create_connection"):
        monkeypatch.setattr(socket, name, lambda *_, **__: pytest.fail("it used the network"))


@pytest.fixture
def file(tmp_path):
    def write(name, text):
        data = text.encode()
        (tmp_path / name).write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("format_name", "name"),
    [
        *(("turtle", "a.ttl.gz"), ("rdfxml", "a.owl"), ("ntriples", "a.nt"), ("turtle", "a.owl")),
        *(("jsonld", "a.jsonld"), ("nquads", "a.nq"), ("trig", "a.trig")),
    ],
)
def test_statements_and_their_grades_round_trip(format_name, name, file):
    statements = parse_knowledge(EVERYTHING).statements
    writer = RdfWriter(quads=format_name in ("nquads", "trig"))
    for statement in statements:
        writer.add(statement)
    kb = read_sources([file(name, writer.text(format_name))]).kb
    assert (set(kb.statements), kb.untranslated) == (set(statements), ())


def test_other_tools_never_read_what_is_excluded_as_a_fact():
    writer = RdfWriter(quads=False)
    writer.add(parse_knowledge("excluded Cancer(a)").statements[0])
    assert (writer.term("a"), None, None) not in writer.dataset.default_graph


def test_any_graph_may_be_given_a_grade(file, command):
    path = file("a.trig", PREFIXES + ':g h:grade "likely" . :A rdfs:subClassOf :B . :g { :x a :A }')
    assert command("reason", path, "-q", "B(x)")[1] == "likely [0.7, 1]\n"


def test_an_import_is_read_from_a_local_file_or_reported(file, command):
    path = file("a.ttl", PREFIXES + ":o owl:imports <http://example.org/upper> . :x a :A .")
    _, out, err = command("reason", path, "-q", "true B(x)", "--json")
    assert json.loads(out)["status"] == "undecided" and "not fetched" in err
    file("upper.ttl", PREFIXES + ":A rdfs:subClassOf :B .")
    assert command("reason", path, "-q", "true B(x)")[1] == "yes\n"


@pytest.mark.parametrize("context", ['"URL"', '["URL"]', '{"@import": "URL"}'])
def test_a_remote_context_is_read_from_a_local_file_or_refused(context, file):
    context = context.replace("URL", "http://example.invalid/terms.jsonld")
    path = file("a.jsonld", f'{{"@context": {context}, "@id": "http://e.org/a", "name": "x"}}')
    with pytest.raises(HedgerowError, match="Save that context beside it"):
        load_graph(path)
    file("terms.jsonld", '{"@context": {"name": "http://e.org/name"}}')
    assert len(load_graph(path)) == 1


LAUGHS = [f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9)] + ['<!ENTITY e0 "ha">']
USE = "<e:A><e:p>{}</e:p></e:A></rdf:RDF>"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.rdf", f"<!DOCTYPE x [{''.join(LAUGHS)}]>{RDF}{USE.format('&e9;')}", "expand too far"),
        ("a.rdf", f"<!DOCTYPE x [{''.join(LAUGHS[::-1])}]>{RDF}{USE.format('&e9;')}", "too far"),
        (
            "a.rdf",
            f'<!DOCTYPE x [<!ENTITY e SYSTEM "b.txt">]>{RDF}{USE.format("&e;")}',
            "plain text",
        ),
        ("a.rdf", RDF + "<e:A><e:p>" * 500, "nested over"),
        ("a.ttl", PREFIXES + ":a :p " + "[ :p " * 5000, "nested over"),
        (
            "a.ttl",
            PREFIXES + ":a a " + "[ owl:complementOf " * 110 + ":A" + "]" * 110 + ".",
            "limit",
        ),
        ("a.ttl", PREFIXES + ":a :b", "not valid Turtle"),
        ("a.owl", "Prefix(:=<http://e.org/>)", "not valid OWL functional syntax"),
    ],
    ids=range(8),
)
def test_bad_files_are_refused(name, text, message, file):
    with pytest.raises(HedgerowError, match=message):
        read_sources([file(name, text)])


def test_entailment_reads_blank_nodes_as_some_individual(file, command):
    premise = file("a.ttl", PREFIXES + ":x :r :y . :y a :A . :A rdfs:subClassOf :B .")
    for kind, expected in (("B", (0, True)), ("C", (1, False))):
        conclusion = file("b.ttl", PREFIXES + f":x :r [ a :{kind} ] .")
        code, out, _ = command("reason", premise, "--entails", conclusion, "--json")
        assert (code, json.loads(out)["holds"]) == expected


def test_axioms_outside_rl_are_listed(file, command):
    code, out, err = command("reason", file("a.kb", "A SubClassOf B or C\nB SubClassOf C"))
    assert (code, out) == (0, "consistent\n") and "B or C" in err and "line 2" not in err


def test_sparql_sees_what_is_certain_and_each_entailed_grade(file, command):
    kb = file("a.kb", "A SubClassOf B\nA(x)\nconfirmed A(y)\nexcluded B(z)")
    for pattern, expected in (
        ("?x a :B", ["x"]),
        ("GRAPH grade:likely { ?x a :B }", ["x", "y"]),
        ("GRAPH grade:unlikely { ?x a :A }", ["z"]),
        ("?x a ?c . ?c rdfs:subClassOf ?d . ?d rdfs:subClassOf :A", ["x"]),
    ):
        query = file("q.rq", f"SELECT ?x {{ {pattern} }} ORDER BY ?x")
        assert command("reason", kb, "--sparql", query)[1].split() == expected


@pytest.mark.parametrize(
    "query",
    [
        "SELECT * { SERVICE <http://example.invalid/> { ?a ?b ?c } }",
        "SELECT * { FILTER EXISTS { SERVICE <http://example.invalid/> { ?a ?b ?c } } }",
        "SELECT * FROM <http://example.invalid/> { ?a ?b ?c }",
    ],
)
def test_sparql_stays_within_the_files(query, file, command):
    code, _, err = command("reason", file("a.kb", "A(x)"), "--sparql", file("q.rq", query))
    assert code == 2 and "SERVICE and FROM" in err


@pytest.mark.extra
def test_lubm_gives_the_published_counts(shared, command):
    folder = shared / "suites" / "lubm"
    queries = [f"--sparql={path}" for path in sorted(folder.glob("q*.rq"))]
    files = folder / "univ-bench.ttl", folder / "university0.nt.gz"
    out = command("reason", *files, *queries, "--json")[1]
    counts = [len(json.loads(line)["rows"]) for line in out.splitlines()]
    assert counts == [4, 0, 6, 34, 719, 7790, 67, 7790, 208, 4, 224, 15, 1, 5916]
