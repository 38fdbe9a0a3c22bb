import random
from fractions import Fraction

import pytest

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.answers import plain
from hedgerow.reasoning.engines.known.opening import open_oracle
from hedgerow.reasoning.engines.topk.retrieval import Retriever
from hedgerow.reasoning.formats.language import parse_knowledge, parse_query

PAPER = (
    "inverse P2 some Thing SubClassOf A; A SubClassOf P1 some Thing; B SubClassOf P2 some Thing;"
    " P2(0, s); P2(3, t); P2(4, q); P2(6, q); B(1); B(2); B(5); B(7)"
)
HOTELS = (
    "Cheap = left_shoulder(100, 300); very = power(2); Inn SubClassOf Hotel; Inn(a); Hotel(b);"
    ' Hotel(c); Hotel(d); price(a, 200); price(b, 150); price(b, 400); price(c, "ask"); price(e, 1)'
)


def retriever(text, logic="classical"):
    return Retriever(open_oracle(parse_knowledge(text.replace("; ", "\n"), logic=logic)))


def select(source, query):
    found = (retriever(source) if isinstance(source, str) else source).answer(
        parse_query(query).body
    )
    if found.status != "ok":
        return found.status
    cells = [tuple(map(plain, row.values())) for row in found.rows]
    return [row[0] if len(row) == 1 else row for row in cells]


def test_the_papers_example():
    query = "select ?x where P2(?x, ?y) and P1(?y, ?z) order by max(0, 1 - ?x / 10) limit 3"
    assert select(PAPER, query) == [(0, 1), (1, 0.9), (2, 0.8)]


@pytest.mark.parametrize(
    ("rest", "expected"),
    [
        ("order by ?p", [("b", 400), ("a", 200), ("c", None)]),
        ("order by ?p asc limit 2", [("b", 150), ("a", 200)]),
        ("order by ?p limit 3", [("b", 400), ("a", 200), ("c", None)]),
        ("order by very(Cheap(?p)) limit 2", [("b", 0.5625), ("a", 0.25)]),
        ("order by 1 / (?p - 200) limit 2", [("b", 0.005), ("a", None)]),
        ("and ?p < 200", ["b"]),
        ("and ?p >= 200 and ?x != b", ["a"]),
        ("and ?p > 1000", []),
        ("limit 1", ["a"]),
        ("limit 0", []),
    ],
)
def test_scores_tests_and_limits(rest, expected):
    assert select(HOTELS, f"select ?x where Hotel(?x) and price(?x, ?p) {rest}") == expected


@pytest.mark.parametrize(
    ("text", "where", "expected"),
    [
        ("A SubClassOf r some (B and s some C); A(a)", "r(?x, ?y) and s(?y, ?z) and C(?z)", ["a"]),
        ("A SubClassOf r some B; A(a)", "(r some C)(?x)", []),
        ("A SubClassOf r some B; A(a); D(d)", "D(?x) and B(?anything)", ["d"]),
        ("r InverseOf s; t SubPropertyOf s; t(a, b)", "r(?x, a)", ["b"]),
        ("A(a); B(b); C(c)", "A(?x) or B(?x)", ["a", "b"]),
        ("gave(n, p, 5); gave(m, p, 7)", "gave(?x, p, ?dose) and ?dose > 6", ["m"]),
        ("age(a, 70); age(b, 7)", "(age some >= 65)(?x)", ["a"]),
        ("Transitive t; t(c, d); A(a)", "A(?x)", ["a"]),
        # Beyond DL-Lite the oracle answers.
        ("Transitive r; r(a, b); r(b, c)", "r(?x, c)", ["a", "b"]),
        ("A and B SubClassOf r some C; A(a); B(a); A(b)", "r(?x, ?y) and C(?y)", ["a"]),
        ("(A or B)(a); A SubClassOf C; B SubClassOf C", "C(?x)", ["a"]),
        ("Functional r; r(a, b); r(a, c); B(b)", "B(?x)", ["b", "c"]),
        ("Functional r; A SubClassOf r some B; A(a); r(a, b)", "B(?x)", ["b"]),
        ("A(a); A(b); B(b)", "A(?x) and not known B(?x)", ["a"]),
        ("A DisjointWith B; A(a); B(b)", "not B(?x)", ["a"]),
        ("Transitive r; A SubClassOf r some A; A(a)", "r(?x, ?y) and r(?y, ?x)", "undecided"),
        ("Transitive r; r(a, b); r(b, a)", "r(?x, ?y) and r(?y, ?x)", ["a", "b"]),
        ("A DisjointWith B; C SubClassOf A; C(a); B(a)", "C(?x)", "inconsistent"),
        ("A SubClassOf r some B; r Range not B; A(a)", "A(?x)", "inconsistent"),
        ("Functional age; age(a, 1); age(a, 2)", "age(?x, ?y)", "inconsistent"),
        ("Irreflexive r; r(a, a)", "r(?x, ?y)", "inconsistent"),
    ],
)
def test_certain_answers(text, where, expected):
    assert select(text, f"select ?x where {where}") == expected


def test_two_selected_variables_can_share_an_unnamed_individual():
    text = "A SubClassOf r some Thing; A(a); r(b, c); r(d, c)"
    assert select(text, "select ?x ?z where r(?x, ?y) and r(?z, ?y)") == [
        *[("a", "a"), ("b", "b"), ("b", "d"), ("d", "b"), ("d", "d")]
    ]


def test_known_grades_can_be_selected():
    source = retriever("likely A(a); likely A(b); excluded B(b); n(a, 3); n(b, 4)", "probability")
    query = "select ?x where likely A(?x) and not known excluded B(?x) and n(?x, ?n) order by ?n"
    assert select(source, query) == [("a", 3)]


@pytest.mark.parametrize(
    "query",
    [
        "select ?x where price(?x, ?p) order by sqrt(?p)",
        "select ?x where price(?x, ?p) order by abs(?p, 2)",
        "select ?x where price(?x, ?p) order by quite(Cheap(?p))",
        "select ?x where Hotel(?x) or Inn(?y)",
        "select ?score where price(?x, ?score) order by ?score",
    ],
)
def test_bad_queries_are_refused(query):
    with pytest.raises(HedgerowError):
        select(HOTELS, query)


def test_a_large_hierarchy_is_one_query():
    axioms = [s.SubClassOf(s.Named(f"C{n}"), s.Named(f"C{n // 4}")) for n in range(1, 50_000)]
    facts = [s.Member(s.Named("C49999"), "d"), s.Relation("has", ("p", "d"))]
    kb = s.KnowledgeBase(tuple(map(s.Statement, axioms + facts)), "classical")
    source, query = Retriever(open_oracle(kb)), "select ?x where has(?x, ?d) and C0(?d)"
    assert len(source.rewritings(parse_query(query).body)) == 1
    assert select(source, query) == ["p"]


@pytest.fixture(scope="module")
def many():
    rng = random.Random(0)
    facts = [s.Definition("Near", "triangular", tuple(map(Fraction, (0, 1234, 5000))))]
    for n, value in enumerate(rng.sample(range(5000), 5000)):
        facts.append(s.Relation("v", (f"p{n}", s.Literal(Fraction(value)))))
        facts.append(s.Relation("w", (f"p{n}", s.Literal(Fraction(rng.randrange(5000))))))
    return Retriever(open_oracle(s.KnowledgeBase(tuple(map(s.Statement, facts)), "classical")))


@pytest.mark.parametrize(
    "score", ["?v", "?v asc", "Near(?v)", "abs(?v - 3000) asc", "?v + ?w / 100", "1 / (?v - 7.5)"]
)
def test_top_k_is_the_head_of_the_full_ranking_and_reads_far_less(many, score):
    query = f"select ?x where v(?x, ?v) and w(?x, ?w) order by {score}"
    everyone = select(many, query)
    top = select(many, f"{query} limit 10")
    assert [points for _, points in top] == [points for _, points in everyone[:10]]
    assert set(top) <= set(everyone)
    assert many.rows_read < len(everyone) / 10
