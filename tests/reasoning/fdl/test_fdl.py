import json
from fractions import Fraction

import pytest

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.formats.fdl import parse_fdl, read_fdl


def first(text, timeout=20):
    knowledge = parse_fdl(text, "k.fdl", timeout)
    return knowledge.answer(knowledge.queries[0])


def figure(answer):
    (found,) = (x for x in (answer.low, answer.high, answer.value, answer.holds) if x is not None)
    return found


# At `a`, A is exactly 0.8, B is 0.5 and C is 0.2.
FIXED = """
(instance a A 0.8) (instance a (not A) 0.2)
(instance a B 0.5) (instance a (not B) 0.5)
(instance a C 0.2) (instance a (not C) 0.8)
(define-modifier very linear-modifier(3)) (define-modifier about triangular-modifier(0.4, 0.6, 1))
(define-fuzzy-concept Most right-shoulder(0, 1, 0.5, 1))
"""


@pytest.mark.parametrize(
    ("concept", "degree"),
    [
        ("(and A B)", "0.3"),
        ("(and A A A)", "0.4"),
        ("(g-and A B C)", "0.2"),
        ("(or B C)", "0.7"),
        ("(g-or B C)", "0.5"),
        ("(implies A B)", "0.7"),
        ("(g-implies A B)", "0.5"),
        ("(g-implies B A)", "1"),
        ("(kd-implies B C)", "0.5"),
        ("(z-implies A B)", "0"),
        ("(very A)", "0.4"),
        ("(very B)", "1/6"),
        ("(about A)", "0.5"),
        ("([>= 0.8] A)", "0.8"),
        ("([>=0.81] A)", "0"),
        ("([<= 0.4] B)", "0"),
        ("(0.5 A)", "0.4"),
        ("(w-sum (0.5 A) (0.3 B) (0.2 C))", "0.59"),
        ("(w-sum-zero (0.5 A) (0.5 B))", "0.65"),
        ("(w-sum-zero (0.5 A) (0.5 *bottom*))", "0"),
        ("(w-max (0.6 A) (1 B))", "0.6"),
        ("(w-min (1 B) (0.7 C))", "0.3"),
        ("(owa (0.5 0.3 0.2) (C A B))", "0.59"),
        ("(q-owa Most A B C)", "0.3"),
        ("(choquet (0.2 0.6 1) (B C A))", "0.44"),
        ("(sugeno (0.3 0.1 1) (A B C))", "0.4"),
        ("(q-sugeno (0.6 0.1 1) (A B C))", "0.4"),
    ],
)
def test_a_concept_has_the_degree_of_its_definition(concept, degree):
    knowledge = parse_fdl(f"{FIXED} (min-instance? a {concept}) (max-instance? a {concept})")
    low, high = map(knowledge.answer, knowledge.queries)
    assert (low.low, low.high, high.low, high.high) == (Fraction(degree), None, None, low.low)


PULSE = """(functional pulse) (range pulse *integer* 0 250)
(define-fuzzy-concept Fast right-shoulder(0, 250, 90, 130))
(define-fuzzy-concept Usual trapezoidal(0, 250, 50, 60, 80, 100))"""


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(related a b R 0.6) (min-related? a b R)", "0.6"),
        ("(instance a (all R C)) (instance b (not C) 0.7) (max-related? a b R)", "0.3"),
        ("(related a b R 0.6) (implies-role R S 0.9) (min-related? a b S)", "0.5"),
        ("(related a b R 0.6) (symmetric R) (min-related? b a R)", "0.6"),
        ("(related a b R 0.9) (related b c R 0.8) (transitive R) (min-related? a c R)", "0.7"),
        ("(define-fuzzy-equivalence R) (related a b R) (related c b R) (min-related? a c R)", "1"),
        (
            "(inverse-functional R) (related a c R) (related b c R)"
            "(instance a A) (min-instance? b A)",
            "1",
        ),
        ("(crisp-concept A) (instance a A 0.1) (min-instance? a A)", "1"),
        ("(crisp-role R) (related a b R 0.1) (min-related? a b R)", "1"),
        (
            "(define-fuzzy-logic classical) (instance a (or A B)) (implies A B)(min-instance? a B)",
            "1",
        ),
        ("(instance a (b-some R b) 0.7) (min-related? a b R)", "0.7"),
        ("(instance b C) (instance a (some R b) 0.7) (min-instance? a (some R C))", "0.7"),
        ("(disjoint A B) (instance a A 0.1) (max-instance? a B)", "0"),
        (
            "(disjoint-union A B C) (instance a A 0.6) (instance a (not B)) (min-instance? a C)",
            "0.6",
        ),
        ("(z-implies A B) (instance a A 0.6) (min-instance? a B)", "0.6"),
        ("(g-implies A B 0.4) (min-g-subs? B A)", "0.4"),
        ("(instance a A) (instance a (not B) 0.7) (max-subs? B A)", "0.3"),
        ("(implies *top* A 0.4) (min-sat? A)", "0.4"),
        ("(instance a (not A) 0.4) (max-sat? A a)", "0.6"),
        ("(define-truth-constant V 0.35) (instance a A V) (min-instance? a A)", "0.35"),
        ("(instance a A x) (instance a (not A) 0.3) (max-var? x)", "0.7"),
        ("(constraints (2*x + y >= 1.5) (y <= 0.1)) (min-var? x)", "0.7"),
        ("(constraints (binary x) (x >= 0.2)) (min-var? x)", "1"),
        ("(constraints (free x) (x <= 42.5)) (max-var? 2 * x + 1)", "86"),
        (f"{PULSE} (instance a (= pulse 100)) (min-instance? a (some pulse Fast))", "0.25"),
        (f"{PULSE} (instance a (not (<= pulse 109))) (min-instance? a (all pulse Fast))", "0.5"),
        (f"{PULSE} (defuzzify-lom? (some pulse Usual) a pulse)", "80"),
        (f"{PULSE} (defuzzify-som? (some pulse Usual) a pulse)", "60"),
        (f"{PULSE} (defuzzify-mom? (some pulse Usual) a pulse)", "70"),
        (
            f"{PULSE} (range rest *real* 0 99) (instance a (= rest 50))"
            "(instance a (>= pulse ((2 * rest) + 10))) (min-instance? a (some pulse Fast))",
            "0.5",
        ),
        (f"{PULSE} (instance a (= pulse 95)) (min-instance? a (>= pulse (90, 100, 110)))", "0.5"),
        (
            "(define-modifier very linear-modifier(3))"
            "(define-fuzzy-concept L linear(0, 10, 5, 0.8))"
            "(define-fuzzy-concept M modified(very, L)) "
            "(instance a (= f 5)) (min-instance? a (some f M))",
            "0.4",
        ),
        ('(range n *string*) (instance a (= n "x y")) (max-instance? a (= n "x z"))', "0"),
        ("(range ok *boolean*) (instance a (= ok true)) (max-instance? a (= ok false))", "0"),
        ("(bnp? (f- (f* (1, 2, 3) 2) (0, 1, 5)))", "2"),
        (
            "(define-fuzzy-concept Many right-shoulder(0, 9, 1, 2)) (related a b R) (related a c R)"
            "(instance b C 0.9) (instance c C 0.7) (min-instance? a (sigma-count R C {b c} Many))",
            "0.6",
        ),
    ],
)
def test_statements_and_queries(text, expected):
    answer = first(text)
    assert (answer.status, figure(answer)) == ("ok", Fraction(expected))


def test_all_instances_are_ranked():
    answer = first("(instance a A 0.2) (instance b A 0.9) (instance c B) (all-instances? A)")
    assert answer.to_json()["rows"] == [{"x": "b", "low": 0.9}, {"x": "a", "low": 0.2}]


def test_a_clash_names_its_lines():
    answer = first(
        "(instance a A 0.7)\n(instance a B)\n(implies A C)\n(instance a (not C) 0.4)\n(sat?)"
    )
    assert (answer.status, answer.holds) == ("inconsistent", False)
    assert [place.line for place in answer.proof.sources()] == [1, 3, 4]


def test_degrees_that_halve_for_ever_are_undecided_with_the_outer_bound():
    text = """(functional R) (implies *top* (some R *top*))
    (instance a A 0.5) (instance a (not A) 0.5)
    (equivalent-concepts (0.5 A) (some R A)) (min-instance? a A)"""
    answer = first(text, timeout=0.5)
    assert (answer.status, answer.low) == ("undecided", Fraction(1, 2))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n(instance a (at-least 2 R))", "line 2: at-least is not supported"),
        ("(define-rule A B)", "define-rule is not a fuzzyDL statement"),
        ("(classify?)", "classify\\? is not a fuzzyDL query"),
        ("(define-fuzzy-logic product)", "one logic"),
        ("(instance a A 1.5)", "from 0 to 1"),
        ("(instance a)", "INDIVIDUAL CONCEPT"),
        ("(instance a A\n(sat?)", "line 1: this bracket is never closed"),
        ("(sat?))", "closes nothing"),
        ("instance a A", "outside any brackets"),
        ("(define-fuzzy-concept F triangular(0, 9, 3, 2, 4))", "lowest to highest"),
        ("(instance a (w-sum (0.7 A) (0.7 B)))", "add up"),
        ("(instance a (owa (0.5) (A B)))", "one weight for each"),
        ("(bnp? (f/ 1 (-1, 0, 1)))", "divides"),
        ("(constraints (x * y >= 1))", "product of two unknowns"),
        ("(" * 200, "nest over"),
    ],
)
def test_bad_input_is_refused_by_name(text, message):
    with pytest.raises(HedgerowError, match=message):
        first(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_editors_save_them(tmp_path, encoding):
    text = "% Fièvre (\r\n(INSTANCE zoé\tFièvre .7) # note\r\n(min-instance? zoé Fièvre)"
    (path := tmp_path / "k.fdl").write_bytes(text.encode(encoding))
    knowledge = read_fdl([path])
    assert knowledge.answer(knowledge.queries[0]).low == Fraction(7, 10)


def test_the_published_suite(shared):
    missed = {}
    for line in (shared / "suites" / "fuzzydl.jsonl").read_text(encoding="utf-8").splitlines():
        case = json.loads(line)
        answer, expected = first(case["kb"], timeout=1), case["first_answer"]
        found = float(figure(answer)) if answer.status == "ok" else answer.status
        if found != pytest.approx(expected, abs=1e-3):
            missed[case["id"]] = found
    # docs/fuzzy.md explains these three.
    assert missed == {"aggregation2": 0, "sat4": "undecided", "sat7": "undecided"}
