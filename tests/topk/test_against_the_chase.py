"""Rewriting against the other way to find certain answers: build the model, and search it."""

import random
from itertools import count

import pytest

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.engines.known.opening import open_oracle
from hedgerow.reasoning.engines.topk.retrieval import Retriever

CLASSES = [s.Named(name) for name in "ABC"]
ROLES = ["r", "t", s.Inverse("r"), s.Inverse("t")]
NAMES = ["a", "b", "c"]
VARIABLES = [s.Variable(name) for name in "xyzw"]
DEPTH = 4


def fact(role, x, y):
    return (role.name, y, x) if isinstance(role, s.Inverse) else (role, x, y)


def pairs(role, model):
    name = role.name if isinstance(role, s.Inverse) else role
    return [fact(role, *row[1:])[1:] for row in model if row[0] == name]


def members(concept, model):
    if isinstance(concept, s.Some):
        return {x for x, _ in pairs(concept.role, model)}
    return {row[1] for row in model if row[0] == concept}


def row_of(atom):
    return (atom.concept, atom.term) if isinstance(atom, s.Member) else (atom.name, *atom.terms)


def chase(axioms, facts):
    model, depth, fired, numbers = set(map(row_of, facts)), dict.fromkeys(NAMES, 0), set(), count()
    size = 0
    while size < (size := len(model)):
        for axiom in axioms:
            if isinstance(axiom, s.SubPropertyOf):
                model |= {fact(axiom.sup, *pair) for pair in pairs(axiom.chain[0], model)}
                continue
            for x in members(axiom.sub, model):
                if isinstance(axiom.sup, s.Named):
                    model.add((axiom.sup, x))
                elif depth[x] < DEPTH and (axiom, x) not in fired:
                    fired.add((axiom, x))
                    depth[y := next(numbers)] = depth[x] + 1
                    model |= {fact(axiom.sup.role, x, y), (axiom.sup.filler, y)}
    return model


def matches(atoms, model, binding):
    if not atoms:
        yield binding
        return
    predicate, *terms = row_of(atoms[0])
    for row in model:
        if row[0] == predicate:
            more = dict(binding)
            cells = zip(terms, row[1:], strict=True)
            if all((more.setdefault(t, v) if t in VARIABLES else t) == v for t, v in cells):
                yield from matches(atoms[1:], model, more)


def random_atom(rng, terms):
    if rng.random() < 0.35:
        return s.Member(rng.choice(CLASSES), rng.choice(terms))
    return s.Relation(rng.choice("rt"), (rng.choice(terms), rng.choice(terms)))


def random_axiom(rng):
    if rng.random() < 0.2:
        return s.SubPropertyOf((rng.choice(ROLES),), rng.choice(ROLES))
    sub = rng.choice([*CLASSES, s.Some(rng.choice(ROLES), s.THING)])
    some = s.Some(rng.choice(ROLES), rng.choice([*CLASSES, s.THING]))
    return s.SubClassOf(sub, rng.choice([some, rng.choice(CLASSES)]))


@pytest.mark.parametrize("seed", range(40))
def test_rewriting_finds_exactly_the_certain_answers(seed):
    rng = random.Random(seed)
    axioms = [random_axiom(rng) for _ in range(5)]
    facts = [random_atom(rng, NAMES) for _ in range(4)]
    model = chase(axioms, facts)
    kb = s.KnowledgeBase(tuple(map(s.Statement, axioms + facts)), "classical")
    retriever = Retriever(open_oracle(kb))
    for _ in range(15):
        terms = [*VARIABLES[: rng.randint(2, 4)] * 3, "a"]
        where = s.And(tuple(random_atom(rng, terms) for _ in range(rng.randint(1, 3))))
        if not (shown := s.variables(where)[: rng.randint(1, 2)]):
            continue
        found = {tuple(row[v] for v in shown) for row in matches(where.operands, model, {})}
        expected = sorted(row for row in found if set(row) <= set(NAMES))
        rows = retriever.answer(s.Select(shown, where)).rows
        assert [tuple(row.values()) for row in rows] == expected, str(where)
