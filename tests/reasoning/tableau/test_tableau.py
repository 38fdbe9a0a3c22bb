from fractions import Fraction

import pytest

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.engines.tableau.reasoner import Tableau
from hedgerow.reasoning.formats.language import parse_knowledge, parse_query


def tableau(logic, text, timeout=20):
    return Tableau(parse_knowledge(text.replace("; ", "\n"), "k.kb", logic=logic), timeout)


def ask(logic, text, query, timeout=20):
    return tableau(logic, text, timeout).answer(parse_query(query))


def lines(answer):
    return [place.line for place in answer.proof.sources()]


@pytest.mark.parametrize(
    ("logic", "text", "query", "low", "high"),
    [
        ("alcu", "[0.6, 0.7] (r some A)(a); [0.65, 0.9] (r some A)(a)", "(r some A)(a)", 0.65, 0.7),
        (
            "alcu",
            "[0.9, 1] A SubClassOf B with lukasiewicz, lukasiewicz; [0.6, 1] A(a)",
            "B(a)",
            0.5,
            1,
        ),
        ("alcu", "[0.7, 0.8] A SubClassOf B", "A SubClassOf B", 0.7, 0.8),
        ("zadeh", "A SubClassOf B; [0.6, 1] A(a)", "B(a)", 0.6, 1),
        ("lukasiewicz", "[0.9, 1] A SubClassOf r some A; A(a)", "(r some (r some A))(a)", 0.8, 1),
        ("lukasiewicz", "A(a); [0.2, 0.3] B(a)", "A SubClassOf B", 0, 0.3),
        ("lukasiewicz", "[0.8, 1] (r min 2)(a)", "(r max 1)(a)", 0, 0.2),
        ("goedel", "[0.3, 1] (r only A)(a); [0.2, 1] r(a, b)", "A(b)", 0.2, 1),
        ("product", "[0.5, 1] (r only A)(a); [0.2, 1] r(a, b)", "A(b)", 0.1, 1),
        ("product", "Transitive r; [0.5, 1] r(a, b); [0.4, 1] r(b, c)", "r(a, c)", 0.2, 1),
        ("product", "[0.5, 1] (A and A)(a)", "A(a)", 0.5**0.5, 1),
        ("zadeh", "somewhat = power(0.5); [0.25, 0.5] A(a)", "(somewhat A)(a)", 0.5, 0.5**0.5),
        ("zadeh", "very = linear(0.7, 0.49); [0.7, 0.85] A(a)", "(very A)(a)", 0.49, 0.745),
        ("zadeh", "N = triangular(1, 2, 4); Functional f; f(a, 3)", "(f some N)(a)", 0.5, 0.5),
        ("zadeh", "N = triangular(1, 2, 4); f(a, 3)", "(f some N)(a)", 0.5, 1),
        ("zadeh", "[0.7, 1] (r some {b})(a); [0.6, 1] A(b)", "(r some A)(a)", 0.6, 1),
    ],
)
def test_best_bounds(logic, text, query, low, high):
    answer = ask(logic, text, query)
    assert (answer.status, answer.low, answer.high) == (
        "ok",
        pytest.approx(low),
        pytest.approx(high),
    )


def test_a_bound_that_no_model_meets_is_open():
    answer = ask("zadeh", "possible A(a)", "A(a)")
    assert (answer.low, answer.low_open, answer.high_open) == (Fraction(1, 10), True, False)
    assert ask("zadeh", "possible A(a)", "possible A(a)").holds
    assert ask("zadeh", "[0.1, 1] A(a)", "possible A(a)").holds is False


def test_a_bound_comes_with_only_the_statements_that_force_it():
    text = "[0.6, 1] A(a); [0.3, 1] B(a); A SubClassOf B; B SubClassOf C; [0, 0.9] C(a); D(a)"
    assert lines(ask("goedel", text, "B(a)")) == [1, 3, 4, 5]


def test_a_clash_in_another_part_is_found_and_named():
    filler = "; ".join(f"A(p{n})" for n in range(100))
    answer = ask("zadeh", f"A DisjointWith B; {filler}; B(p99)", "A(p0)")
    assert (answer.status, lines(answer)) == ("inconsistent", [1, 101, 102])


def test_top_k_ranks_by_lower_bound_and_leaves_out_zero():
    text = "Hot = right_shoulder(37, 41); t(a, 38); t(b, 40); t(c, 36); t(d, 39)"
    rows = ask("zadeh", text, "t some Hot").to_json()["rows"]
    assert rows == [{"x": "b", "low": 0.75}, {"x": "d", "low": 0.5}, {"x": "a", "low": 0.25}]
    best = ask("zadeh", text, "select ?x where (t some Hot)(?x) limit 1")
    assert [row["x"] for row in best.rows] == ["b"]


def test_no_time_gives_outer_bounds():
    answer = ask("zadeh", "[0.4, 1] A(a)", "A(a)", timeout=0)
    assert (answer.status, answer.low, answer.high) == ("undecided", 0, 1)
    assert "--timeout" in answer.notes[0]


@pytest.mark.parametrize(
    ("text", "query", "holds"),
    [
        ("r o s SubPropertyOf t; r(a, b); s(b, c)", "true t(a, c)", True),
        ("r o s SubPropertyOf r; r(a, b); s(b, c); s(c, d)", "true r(a, d)", True),
        ("r o s SubPropertyOf r; s(a, b); r(b, c)", "true r(a, c)", False),
        ("r InverseOf s; Transitive r", "Transitive s", True),
        ("r SubPropertyOf s; Transitive s", "Transitive r", False),
        ("r SubPropertyOf s; Functional s", "Functional r", True),
        ("Asymmetric r", "Irreflexive r", True),
        ("Irreflexive r", "Asymmetric r", False),
        ("Functional r; r(a, b); r(a, c)", "b SameAs c", True),
        ("r(a, b); r(a, c)", "true (r min 2)(a)", False),
        ("A SubClassOf r min 30 B; B SubClassOf C", "A SubClassOf r min 29 C", True),
        ("Thing SubClassOf {a, b}; A(a); A(b)", "Thing SubClassOf A", True),
        ("f SubPropertyOf g; f(a, 1)", "g SubPropertyOf f", False),
        ("f SubPropertyOf g; g SubPropertyOf h; f(a, 1)", "f SubPropertyOf h", True),
        ("f Range xsd:integer[> 1, < 4]", "Thing SubClassOf f max 2", True),
        ("f Range xsd:decimal[> 1, < 4]", "Thing SubClassOf f max 2", False),
        ("f Range xsd:byte", "f Range xsd:short", True),
        ("f Range xsd:short", "f Range xsd:byte", False),
        ('f(a, "four")', "true (f some xsd:string[length 4])(a)", True),
        # Only an infinite model: each element has a successor, none has two predecessors.
        (
            "Thing SubClassOf r some A; InverseFunctional r; (inverse r only Nothing)(a)",
            "true B(a)",
            False,
        ),
    ],
)
def test_classical_entailment(text, query, holds):
    answer = ask("classical", text, query)
    assert (answer.status, answer.holds) == ("ok", holds)


def test_keys_join_only_named_individuals():
    knowledge = parse_knowledge("P(a)\nP(b)\nn(a, 7)\nn(b, 7)\n(r some (P and n value 7))(c)\nQ(a)")
    key = s.Statement(s.HasKey(s.Named("P"), ("n",)))
    reasoner = Tableau(s.KnowledgeBase((*knowledge.statements, key), "classical"))
    assert reasoner.answer(parse_query("true Q(b)")).holds
    assert reasoner.answer(parse_query("true (r some Q)(c)")).holds is False


def test_blank_nodes_in_a_conclusion_only_say_that_something_exists():
    reasoner = tableau("classical", "(r some A)(a)")
    edge = s.Statement(s.Relation("r", ("a", "_:x")))
    for name, holds in (("A", True), ("B", False)):
        assert reasoner.entails([edge, s.Statement(s.Member(s.Named(name), "_:x"))]).holds is holds


def test_instances_by_cases():
    reasoner = tableau("classical", "A SubClassOf C; B SubClassOf C; (A or B)(x); C(y) or C(z)")
    assert reasoner.instances(s.Named("C")).rows == ({"x": "x"},)


@pytest.mark.parametrize(
    "text",
    [
        "rule: A(?x) -> B(?x); A(a)",
        "Transitive r; Functional r; A(a)",
        "(f some xsd:string[minLength 3, maxLength 2])(a); A(a)",
    ],
)
def test_what_is_left_out_never_makes_a_no(text):
    assert ask("classical", text, "true B(a)").status == "undecided"
    assert ask("classical", text, "true A(a)").holds


@pytest.mark.parametrize(
    ("logic", "text", "message"),
    [
        ("zadeh", "A(a); (very A)(a)", "line 2: very is not a modifier"),
        ("zadeh", "H = right_shoulder(9, 1)", "lowest to highest"),
        ("zadeh", "A(a) with product, independent", "needs `logic alcu`"),
        ("alcu", "A(a) with max, min", "takes a conjunction"),
        ("goedel", "rule: A(?x) -> B(?x)", "no rules"),
        ("goedel", "<0.5, 0.2> A(a)", "logic belief"),
        ("classical", "H = right_shoulder(1, 9); (f some H)(a)", "fuzzy logic"),
        ("zadeh", "D EquivalentTo D or xsd:int; (f some D)(a)", "defined by itself"),
    ],
)
def test_refusals(logic, text, message):
    with pytest.raises(HedgerowError, match=message):
        tableau(logic, text)
