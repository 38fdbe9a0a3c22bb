"""Seeded checks of the engines against each other, and of what must hold in every logic."""

import os
import random
from dataclasses import replace
from itertools import product

import pytest

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.datatypes import contains
from hedgerow.reasoning.core.deadline import TOO_LATE
from hedgerow.reasoning.formats.language import parse_knowledge, parse_query
from hedgerow.reasoning.reasoner import Reasoner

SEEDS = int(os.environ.get("HEDGEROW_SEEDS", "6"))
GRADES = ("", "", "confirmed", "likely", "possible", "[0.4, 1]", "unlikely", "excluded")


def concept(rng, depth, rich=False):
    if depth == 0 or rng.random() < 0.3:
        return rng.choice([*"AABBCCD", "Thing", *(["Nothing", "{a}", "(r value b)"] * rich)])
    one, other = (concept(rng, depth - 1, rich) for _ in range(2))
    shapes = [f"(not {one})", f"({one} and {other})", f"({one} or {other})"] * 2
    shapes += [f"(r some {one})", f"(r only {one})"]
    return rng.choice(shapes + rich * [f"(inverse r some {one})", f"(r max 1 {one})"])


def axiom(rng, rich=False):
    link = rng.choice(("SubClassOf",) * 4 + ("EquivalentTo", "DisjointWith"))
    return f"{concept(rng, rng.choice((0, 1)), rich)} {link} {concept(rng, 1, rich)}"


def fact(rng, rich=False):
    x, y = rng.choice("abc"), rng.choice("abc")
    member = f"({concept(rng, rng.choice((0, 1, 2)), rich)})({x})"
    return rng.choice([member, member, f"r({x}, {y})", f"(A({x}) or A({y}))"])


def case(seed, logic, grades=GRADES, rich=False):
    rng = random.Random(seed)
    axioms = [axiom(rng, rich) for _ in range(rng.randint(1, 3))]
    facts = [f"{rng.choice(grades)} {fact(rng, rich)}" for _ in range(rng.randint(1, 4))]
    settings = f"logic {logic}".replace("+", "\n")
    queries = [axiom(rng, rich), axiom(rng, rich), fact(rng, rich), fact(rng, rich)]
    queries += [concept(rng, 1, rich), "select ?x where r(?x, ?y) and A(?y)"]
    kb = parse_knowledge("\n".join([settings, *axioms, *facts]))
    return kb, [parse_query(text) for text in queries]


def outcome(answer):
    rows = answer.rows and sorted(tuple(row.items()) for row in answer.rows)
    return replace(answer, proof=None, rows=rows)


def decided(*answers):
    return all(answer.status != "undecided" for answer in answers)


def turned_round(node):
    return type(node)(node.operands[::-1]) if isinstance(node, s.And | s.Or) else node


@pytest.mark.parametrize("seed", range(SEEDS * 10))
def test_the_rules_agree_with_the_tableau(seed):
    kb, queries = case(seed, "probability", grades=("",), rich=True)
    rules = Reasoner(kb, tableau=False, timeout=5)
    tableau = Reasoner(replace(kb, logic="classical"), timeout=5)
    verdicts = rules.consistent(), tableau.consistent()
    assert not decided(*verdicts) or verdicts[0].holds == verdicts[1].holds
    for query in queries if verdicts[1].holds else ():
        found, expected = outcome(rules.ask(query)), outcome(tableau.ask(query))
        assert not decided(found, expected) or found == expected, str(query)


@pytest.mark.parametrize("logic", [*s.LOGICS, "probability+combine product"])
@pytest.mark.parametrize("seed", range(SEEDS))
def test_what_holds_in_every_logic(seed, logic):
    kb, queries = case(seed, logic, rich=logic in ("probability", "classical", "belief"))
    alone = [outcome(Reasoner(kb, timeout=1).ask(query)) for query in queries]
    shared = Reasoner(kb, timeout=1)
    for query, expected in random.Random(seed).sample([*zip(queries, alone, strict=True)], 6):
        found = outcome(shared.ask(s.rewrite(query, turned_round)))
        if found.low is not None and found.high is not None:
            assert found.low <= found.high, "an empty interval"
        if decided(found, expected):
            assert found == expected, f"{query} depends on the order of queries or of operands"
    if shared.consistent().holds:
        for stated in (x.body for x in kb.statements if isinstance(x.body, s.Axiom)):
            answer = shared.ask(s.Statement(stated))
            assert not decided(answer) or 1 in (answer.holds, answer.low, answer.belief), stated


VALUES = [
    *("3", "2.5", "1/3", '"3"^^xsd:double', '"NaN"^^xsd:float', "true", '"ab"', '"ab"@en'),
    *('"2024-01-10"^^xsd:date', '"2024-01-10T09:00:00"^^xsd:dateTime'),
    '"2024-01-10T09:00:00Z"^^xsd:dateTime',
]
RANGES = [
    *(">= 3", "= 3", "xsd:integer[< 4]", "xsd:decimal", "xsd:double[> 2]", "xsd:date"),
    *("xsd:dateTime", "xsd:dateTimeStamp", "xsd:boolean", "xsd:token", "rdf:PlainLiteral"),
    *("xsd:string[length 2]", 'xsd:date[> "2024-01-01"^^xsd:date]'),
    '<= "2024-01-10T12:00:00Z"^^xsd:dateTime',
]


def test_the_tableau_encodes_the_datatypes_that_the_rules_test():
    facts = "\n".join(f"p(i{n}, {value})" for n, value in enumerate(VALUES))
    kb = parse_knowledge(f"logic classical\nFunctional p\n{facts}")
    values = {x.body.terms[0]: x.body.terms[1] for x in kb.statements[1:]}
    tableau = Reasoner(kb)
    for text, sign in product(RANGES, ("", "not")):
        query = parse_query(f"p some {sign} {text}")
        verdicts = {name: contains(query.body.filler, value) for name, value in values.items()}
        assert None not in verdicts.values()
        assert {row["x"] for row in tableau.ask(query).rows} == set(filter(verdicts.get, verdicts))


def test_a_bound_that_a_conflict_took_away_is_reported():
    reasoner = Reasoner(parse_knowledge("likely A SubClassOf B\nA(x)\nA(y)\nexcluded B(y)\nC(z)"))
    for text in ("B(x)", "likely B(x)", "likely B"):
        assert "likely A SubClassOf B" in reasoner.ask(parse_query(text)).notes[0]
    assert not reasoner.ask(parse_query("B(z)")).notes


@pytest.mark.parametrize("logic", ["probability", "belief", "classical", "zadeh"])
def test_the_timeout_bounds_every_engine(logic):
    chain = "\n".join(f"r(a{n}, a{n + 1})" for n in range(400))
    kb = parse_knowledge(f"logic {logic}\nTransitive r\n{chain}")
    answer = Reasoner(kb, timeout=0.001).ask(parse_query("r(a0, a400)"))
    assert (answer.status, answer.notes) == ("undecided", (TOO_LATE,))
