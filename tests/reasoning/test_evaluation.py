"""Whatever the evaluator settles without a solver, the tableau must confirm."""

import os
import random

import pytest

from hedgerow.reasoning.engines.evaluation import Evaluator
from hedgerow.reasoning.engines.tableau.reasoner import Tableau
from hedgerow.reasoning.formats.language import parse_knowledge, parse_query

SEEDS = int(os.environ.get("HEDGEROW_SEEDS", "8"))
GRADES = ("", "false", "confirmed", "possible", "unlikely", "[0.6, 0.6]", "[0.3, 0.8)")


def concept(rng, depth):
    if depth == 0 or rng.random() < 0.2:
        return rng.choice("AABBCCDE")
    one, other = (concept(rng, depth - 1) for _ in range(2))
    return rng.choice([f"(not {one})", *[f"({one} and {other})", f"({one} or {other})"] * 2])


def case(seed, logic):
    rng = random.Random(seed)
    functions = ("", "with lukasiewicz", "with product") if logic == "alcu" else ("",)
    axioms = [
        f"{rng.choice(('', '', '[0.8, 1]', 'possible'))} {concept(rng, rng.choice((1, 2)))}"
        f" {rng.choice(('SubClassOf', 'SubClassOf', 'EquivalentTo'))}"
        f" {rng.choice(('D', 'E', 'F', 'not E', 'D and F', 'D or E'))} {rng.choice(functions)}"
        for _ in range(rng.randint(1, 3))
    ]
    facts = [f"{rng.choice(GRADES)} {name}(x)" for name in rng.sample("ABCD", 3)]
    return [
        parse_knowledge("\n".join([f"logic {logic}", *x])) for x in (axioms, facts, axioms + facts)
    ]


@pytest.mark.parametrize("logic", ["alcu", "zadeh", "lukasiewicz", "goedel", "product"])
def test_it_agrees_with_the_tableau(logic):
    compared = 0
    for seed in range(SEEDS):
        axioms, facts, whole = case(seed, logic)
        found = Evaluator(axioms).evaluate(facts.statements, "DEF")
        tableau = Tableau(whole, timeout=5, explain=False)
        if found.clash is not None or found.has_model:
            assert tableau.consistent().holds is not (found.clash is not None), seed
        for name, (modal, _) in found.found.items():
            answer = tableau.answer(parse_query(f"{name}(x)"))
            if answer.status == "ok":
                compared += 1
                ends = pytest.approx((answer.low, answer.high), abs=1e-8)
                assert (modal.low, modal.high) == ends, (seed, name)
                if modal.low.denominator < 1000 and modal.high.denominator < 1000:
                    assert (modal.low_open, modal.high_open) == (
                        answer.low_open,
                        answer.high_open,
                    ), (seed, name)
    assert compared >= SEEDS / 2
