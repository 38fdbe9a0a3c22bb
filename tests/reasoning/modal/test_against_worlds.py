"""The engine against an oracle that shares none of its code.

The oracle lists every world over a few atoms, and has z3 optimise over their probabilities.
"""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest
import z3

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import ERROR, Modal
from hedgerow.reasoning.engines.modal import Theory
from hedgerow.reasoning.formats.language import parse_knowledge, parse_query

GRADES = [
    *("confirmed", "likely", "possible", "unlikely", "excluded", "perhaps", "true", "not likely"),
    *("[0.4, 1]", "[0.35, 0.8]", "(0.5, 1]", "[1/3, 1]", "[0, 0.6]", "[0.8, 1]"),
]


class Worlds:
    def __init__(self, kb, classes, individuals, roles=()):
        self.individuals = individuals
        atoms = [*product(classes, individuals), *product(roles, individuals, individuals)]
        axioms = [x.body for x in kb.statements if isinstance(x.body, s.Axiom)]
        every = (
            {atom for atom, bit in zip(atoms, bits, strict=True) if bit}
            for bits in product((0, 1), repeat=len(atoms))
        )
        self.worlds = [w for w in every if all(self.true(axiom, w) for axiom in axioms)]
        self.facts = [x.body for x in kb.statements if not isinstance(x.body, s.Axiom)]

    def true(self, node, world, x=None):
        people = self.individuals
        match node:
            case s.Named(name):
                return (name, x) in world
            case s.Not(operand):
                return not self.true(operand, world, x)
            case s.And(parts) | s.Or(parts):
                return (all if isinstance(node, s.And) else any)(
                    self.true(p, world, x) for p in parts
                )
            case s.Member(concept, term):
                return self.true(concept, world, term)
            case s.Relation(name, terms):
                return (name, *terms) in world
            case s.Some(role, filler):
                return any((role, x, y) in world and self.true(filler, world, y) for y in people)
            case s.Only(role, filler):
                return not self.true(s.Some(role, s.Not(filler)), world, x)
            case s.SubClassOf(sub, sup):
                return all(self.true(s.Or((s.Not(sub), sup)), world, y) for y in people)
            case s.DisjointWith(left, right):
                return self.true(s.SubClassOf(left, s.Not(right)), world)
            case s.EquivalentTo(left, right):
                return all(self.true(left, world, y) == self.true(right, world, y) for y in people)
            case s.Range(role, concept):
                return all(self.true(s.Only(role, concept), world, y) for y in people)
        edges = {atom[1:] for atom in world if atom[0] == node.role}
        if node.kind == "Symmetric":
            return all((b, a) in edges for a, b in edges)
        return all((a, d) in edges for a, b in edges for c, d in edges if b == c)

    def bounds(self, query):
        """Worlds that no formula tells apart share a variable."""
        graded = (x for fact in self.facts for x in s.walk(fact) if isinstance(x, s.Graded))
        bodies = [*dict.fromkeys(x.operand for x in graded), query]
        kinds = sorted({tuple(self.true(body, w) for body in bodies) for w in self.worlds})
        shares = [z3.Real(f"p{n}") for n in range(len(kinds))]

        def chance(body):
            n = bodies.index(body)
            return z3.Sum([z3.RealVal(0), *(p for p, k in zip(shares, kinds, strict=True) if k[n])])

        def stated(node):
            if isinstance(node, s.Not):
                return z3.Not(stated(node.operand))
            if isinstance(node, s.Or):
                return z3.Or([stated(part) for part in node.operands])
            p, m = chance(node.operand), node.grade
            low, high = z3.RealVal(str(m.low)), z3.RealVal(str(m.high))
            return z3.And(
                p > low if m.low_open else p >= low, p < high if m.high_open else p <= high
            )

        ends = []
        for sign in (-1, 1):
            solver = z3.Optimize()
            solver.add(z3.Sum([z3.RealVal(0), *shares]) == 1, *(p >= 0 for p in shares))
            solver.add(*map(stated, self.facts))
            goal = solver.maximize(sign * chance(query))
            if solver.check() != z3.sat:
                return ERROR
            _, value, epsilon = goal.upper_values()
            ends.append((sign * Fraction(str(value)), Fraction(str(epsilon)) != 0))
        return Modal(ends[0][0], ends[1][0], ends[0][1], ends[1][1])


def concept(rng, names, depth, roles=False):
    if depth == 0 or rng.random() < 0.35:
        return rng.choice(names)
    one, other = (concept(rng, names, depth - 1, roles) for _ in range(2))
    shapes = [f"(not {one})", f"({one} and {other})", f"({one} or {other})"]
    return rng.choice(shapes + roles * [f"(r some {one})", f"(r only {one})"])


def propositional(seed):
    rng, names = random.Random(seed), "ABCDE"

    def fact():
        return f"{rng.choice(GRADES)} ({concept(rng, names, rng.choice((0, 0, 1, 2)))})(x)"

    links = ("SubClassOf", "SubClassOf", "DisjointWith", "EquivalentTo")
    lines = [
        f"{concept(rng, names, rng.choice((0, 1, 2)))} {rng.choice(links)} {concept(rng, names, 1)}"
        for _ in range(rng.randint(0, 3))
    ]
    lines += [fact() for _ in range(rng.randint(1, 5))]
    lines += [f"{fact()} or {fact()}"] * (rng.random() < 0.2)
    queries = [parse_query(f"({concept(rng, names, depth)})(x)").body for depth in (0, 2)]
    return parse_knowledge("\n".join(lines)), queries


def relational(seed):
    rng, names = random.Random(seed), "AB"
    axioms = [
        "Transitive r",
        "Symmetric r",
        f"r Range {concept(rng, names, 1)}",
        *(
            f"{concept(rng, names, 2, True)} SubClassOf {concept(rng, names, 1, True)}"
            for _ in "12"
        ),
    ]

    def atom():
        a, b = rng.choice("xy"), rng.choice("xy")
        return rng.choice([f"r({a}, {b})", f"({concept(rng, names, 2, True)})({a})"])

    lines = rng.sample(axioms, 2) + [f"{rng.choice(GRADES)} {atom()}" for _ in range(3)]
    return parse_knowledge("\n".join(lines)), [parse_query(atom()).body for _ in range(2)]


@pytest.mark.parametrize("seed", range(80))
def test_propositional_bounds_are_the_tightest(seed):
    kb, queries = propositional(seed)
    closure, oracle = Theory(kb).reason(), Worlds(kb, "ABCDE", "x")
    for query in queries:
        expected = oracle.bounds(query)
        assert bool(closure.conflicts) == (expected == ERROR)
        if expected != ERROR:
            found = closure.bounds(query)
            assert (found.modal, found.gaps) == (expected, ())


@pytest.mark.parametrize("seed", range(50))
def test_bounds_with_roles_are_sound(seed):
    """A model over two individuals is a model, so it must lie within the engine's bounds."""
    kb, queries = relational(seed)
    closure, oracle = Theory(kb).reason(), Worlds(kb, "AB", "xy", "r")
    for query in queries:
        expected = oracle.bounds(query)
        assert expected <= (ERROR if closure.conflicts else closure.bounds(query).modal)


@pytest.mark.parametrize("logic", s.MODAL_LOGICS)
@pytest.mark.parametrize("seed", range(40))
def test_the_order_of_statements_changes_nothing(seed, logic):
    kb, queries = propositional(seed)
    outcomes = set()
    for _ in range(3):
        shuffled = random.Random(seed).sample(kb.statements, len(kb.statements))
        kb = replace(kb, statements=tuple(shuffled), logic=logic)
        closure = Theory(kb).reason()
        answers = (replace(closure.ask(query), proof=None) for query in queries)
        outcomes.add((*answers, frozenset(closure.statements())))
    assert len(outcomes) == 1


@pytest.mark.parametrize("seed", range(80))
def test_a_proof_holds_all_that_its_bound_needs(seed):
    kb, queries = propositional(seed) if seed % 2 else relational(seed)
    closure = Theory(kb).reason()
    for query in queries if not closure.conflicts else ():
        found = closure.bounds(query, explain=True)
        cited = found.proof.sources() if found.proof else ()
        alone = Theory(replace(kb, statements=tuple(x for x in kb.statements if x.source in cited)))
        assert alone.reason().bounds(query).modal <= found.modal
