"""Random knowledge bases, against every small model, evaluated straight from the definitions.

Small models cannot show that a bound is the best where the best needs a larger model, or a degree
between those tried. So each test draws from a fragment in which they can, or checks one side only.
"""

import os
import random
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import Modal
from hedgerow.reasoning.engines.tableau import completion
from hedgerow.reasoning.engines.tableau.blocking import Blocking
from hedgerow.reasoning.engines.tableau.reasoner import Tableau

SEEDS = range(int(os.environ.get("HEDGEROW_SEEDS", "12")))
LOGICS = ("alcu", "zadeh", "lukasiewicz", "goedel", "product", "classical")
SLACK = 1e-6

AND = {
    "min": np.minimum,
    "product": lambda x, y: x * y,
    "lukasiewicz": lambda x, y: np.maximum(0, x + y - 1),
}
OR = {
    "max": np.maximum,
    "independent": lambda x, y: x + y - x * y,
    "lukasiewicz": lambda x, y: np.minimum(1, x + y),
}


def goedel(x, y):
    return np.where(x <= y, 1.0, y)


def goguen(x, y):
    return np.where(x <= y, 1.0, y / np.maximum(x, 1e-30))


class Semantics:
    """Evaluates in many interpretations at once. Arrays have one row for each."""

    def __init__(self, logic, functions, models):
        defaults = {"lukasiewicz": ("lukasiewicz",) * 2, "product": ("product", "independent")}
        both, either = functions or defaults.get(logic, ("min", "max"))
        self.both, self.either, self.models = AND[both], OR[either], models
        residuum = {"goedel": goedel, "product": goguen}.get(logic)
        self.negate = (lambda x: (x == 0) * 1.0) if residuum else (lambda x: 1 - x)
        self.implies = residuum or (lambda x, y: self.either(1 - x, y))
        self.includes = goedel if logic == "zadeh" else self.implies

    def role(self, role):
        if isinstance(role, s.Inverse):
            return self.models[role.name].transpose(0, 2, 1)
        return self.models[role]

    def at_least(self, count, role, filler):
        links = self.both(self.role(role), self.concept(filler)[:, None, :])
        best = np.zeros(links.shape[:2])
        for group in combinations(range(links.shape[2]), count):
            together = np.ones(links.shape[:2])
            for element in group:
                together = self.both(together, links[:, :, element])
            best = np.maximum(best, together)
        return best

    def concept(self, node):
        like = self.models["A"]
        match node:
            case s.Named(name):
                return np.ones_like(like) if node == s.THING else self.models[name]
            case s.Not(operand):
                return self.negate(self.concept(operand))
            case s.And((left, right)):
                return self.both(self.concept(left), self.concept(right))
            case s.Or((left, right)):
                return self.either(self.concept(left), self.concept(right))
            case s.Some(role, filler):
                return self.at_least(1, role, filler)
            case s.Only(role, filler):
                return self.implies(self.role(role), self.concept(filler)[:, None, :]).min(axis=2)
            case s.Cardinality("min", count, role, filler):
                return self.at_least(count, role, filler)
            case s.Cardinality("max", count, role, filler):
                return self.negate(self.at_least(count + 1, role, filler))
            case s.OneOf((name,)):
                return (np.arange(like.shape[1]) == self.models[name][:, None]) * 1.0
        raise AssertionError(node)

    def degrees(self, node):
        """One column for an assertion, and one for each element or pair for an axiom."""
        rows = np.arange(len(self.models["A"]))
        match node:
            case s.Member(concept, name):
                return self.concept(concept)[rows, self.models[name]][:, None]
            case s.Relation(role, (one, other)):
                return self.role(role)[rows, self.models[one], self.models[other]][:, None]
            case s.SubClassOf(sub, sup):
                return self.includes(self.concept(sub), self.concept(sup))
            case s.EquivalentTo(one, other):
                pairs = s.SubClassOf(one, other), s.SubClassOf(other, one)
                return np.hstack(list(map(self.degrees, pairs)))
            case s.Characteristic("Functional", role):
                return ((self.role(role) > 0).sum(axis=2) <= 1) * 1.0
            case s.Characteristic("Transitive", role):
                r = self.role(role)
                holds = self.both(r[:, :, :, None], r[:, None]).max(axis=2) <= r
                return holds.reshape(len(rows), -1) * 1.0
            case s.SubPropertyOf((sub,), sup):
                return (self.role(sub) <= self.role(sup)).reshape(len(rows), -1) * 1.0
        raise AssertionError(node)


def interpretations(size, grid, *, roles):
    """Every one of a size, with degrees on a grid. The individual `a` is element 0."""
    cells = 2 * size + (size * size if roles else 0)
    table = np.array(grid, dtype=float)[np.indices([len(grid)] * cells).reshape(cells, -1).T]
    b = np.repeat(np.arange(min(size, 2)), len(table))
    table = np.tile(table, (min(size, 2), 1))
    models = {"A": table[:, :size], "B": table[:, size : 2 * size], "a": b * 0, "b": b}
    return models | ({"r": table[:, 2 * size :].reshape(-1, size, size)} if roles else {})


def observed(knowledge, query, spaces):
    """The query's degree in each interpretation that is a model."""
    found = []
    for models in spaces:
        for statement in knowledge.statements:
            semantics = Semantics(knowledge.logic, statement.functions, models)
            degrees, grade = semantics.degrees(statement.claim), statement.grade
            highest = degrees.max(axis=1) if knowledge.logic == "alcu" else degrees.min(axis=1)
            fits = degrees.min(axis=1) >= float(grade.low) - 1e-12
            fits &= highest <= float(grade.high) + 1e-12
            models = {name: values[fits] for name, values in models.items()}
            if not fits.any():
                break
        else:
            semantics = Semantics(knowledge.logic, query.functions, models)
            found.append(semantics.degrees(query.claim).min(axis=1))
    return np.concatenate(found) if found else np.array([])


class Generator:
    def __init__(self, logic, seed, *, roles):
        self.logic, self.roles, self.random = logic, roles, random.Random(f"{logic} {seed} {roles}")

    def role(self):
        return self.random.choice(["r", "r", s.Inverse("r")])

    def concept(self, depth):
        pick = self.random.choice
        if depth == 0 or self.random.random() < 0.2:
            rare = [s.THING, s.OneOf(("a",)), s.OneOf(("b",))] if self.roles else []
            return pick([s.Named("A"), s.Named("B")] * 4 + rare)
        kinds = ["not", "and", "or"] + ["some", "only", "some", "min", "max"] * self.roles
        kind, inner = pick(kinds), self.concept(depth - 1)
        if kind in ("and", "or"):
            return (s.And if kind == "and" else s.Or)((inner, self.concept(depth - 1)))
        if kind in ("min", "max"):
            return s.Cardinality(kind, 2 if kind == "min" else pick([1, 1, 2]), self.role(), inner)
        return (
            s.Not(inner)
            if kind == "not"
            else (s.Some if kind == "some" else s.Only)(self.role(), inner)
        )

    def functions(self):
        pick = self.random.choice
        return (pick(list(AND)), pick(list(OR))) if self.logic == "alcu" else ()

    def statement(self):
        pick, name = self.random.choice, self.random.choice("ab" if self.roles else "a")
        kinds = ["member", "member", "sub", "sub", "same"] + ["edge", "role"] * self.roles
        match pick(kinds):
            case "member":
                claim = s.Member(self.concept(2), name)
            case "edge":
                claim = s.Relation("r", (name, pick("ab")))
            case "sub":
                claim = s.SubClassOf(self.concept(1), self.concept(2))
            case "same":
                return s.Statement(s.EquivalentTo(s.Named(pick("AB")), self.concept(2)))
            case _:
                axioms = [
                    s.Characteristic("Functional", self.role()),
                    s.SubPropertyOf(("r",), s.Inverse("r")),
                ]
                return s.Statement(
                    pick(axioms + [s.Characteristic("Transitive", "r")] * (self.logic != "alcu"))
                )
        if self.logic != "classical":
            ends = pick([(0.5, 1), (0.75, 1), (0.25, 0.75), (0, 0.5), (1, 1), (0.5, 1)])
            claim = s.Graded(Modal.between(*ends), claim)
        return s.Statement(claim, functions=self.functions())

    def problem(self, statements):
        knowledge = s.KnowledgeBase(tuple(self.statement() for _ in range(statements)), self.logic)
        return knowledge, s.Statement(s.Member(self.concept(2), "a"), functions=self.functions())


def assert_sound(answer, degrees):
    if len(degrees):
        assert answer.status != "inconsistent"
        assert answer.low <= degrees.min() + SLACK
        assert answer.high >= degrees.max() - SLACK


@pytest.mark.parametrize(("logic", "seed"), list(product(LOGICS, SEEDS)))
def test_bounds_without_roles_are_those_of_a_fine_grid(logic, seed):
    knowledge, query = Generator(logic, seed, roles=False).problem(2)
    grid = [0, 1] if logic == "classical" else np.arange(257) / 256
    # An upper bound on an axiom may be met by a second element, whatever holds of `a`.
    capped = [isinstance(t.claim, s.Axiom) and t.grade.high < 1 for t in knowledge.statements]
    kept = (
        t for t, cap in zip(knowledge.statements, capped, strict=True) if logic == "alcu" or not cap
    )
    knowledge = s.KnowledgeBase(tuple(kept), logic)
    degrees = observed(knowledge, query, [interpretations(1, grid, roles=False)])
    answer = Tableau(knowledge, timeout=20, explain=False).answer(query)
    assert_sound(answer, degrees)
    if logic == "product" and answer.status == "undecided":
        pytest.skip("z3 ran out of time on non-linear constraints; the bounds were sound")
    assert answer.status == ("ok" if len(degrees) else "inconsistent")
    if len(degrees):
        assert answer.low == pytest.approx(degrees.min(), abs=0.04)
        assert answer.high == pytest.approx(degrees.max(), abs=0.04)


CRISP = [interpretations(size, [0, 1], roles=True) for size in (1, 2, 3)]
GRADED = [
    interpretations(1, np.arange(9) / 8, roles=True),
    interpretations(2, [0, 0.5, 1], roles=True),
    CRISP[2],
]


@pytest.mark.parametrize(("logic", "seed"), list(product(LOGICS, SEEDS)))
def test_no_small_model_lies_outside_the_bounds(logic, seed):
    knowledge, query = Generator(logic, seed, roles=True).problem(3)
    degrees = observed(knowledge, query, CRISP if logic == "classical" else GRADED)
    assert_sound(Tableau(knowledge, timeout=1, explain=False).answer(query), degrees)


def closed(knowledge, *names):
    domain = s.SubClassOf(s.THING, s.OneOf(names))
    return s.KnowledgeBase((*knowledge.statements, s.Statement(domain)), knowledge.logic)


@pytest.mark.parametrize("seed", range(4 * len(SEEDS)))
def test_classical_answers_over_three_elements_are_exact(seed):
    knowledge, query = Generator("classical", seed, roles=True).problem(4)
    degrees = observed(knowledge, query, CRISP)
    answer = Tableau(closed(knowledge, "x", "y", "z"), timeout=20, explain=False).answer(query)
    if answer.status == "undecided":
        assert "transitive" in answer.notes[0]
    elif len(degrees):
        assert (answer.status, answer.low, answer.high) == ("ok", degrees.min(), degrees.max())
    else:
        assert answer.status == "inconsistent"


QUARTERS = [interpretations(size, np.arange(5) / 4, roles=True) for size in (1, 2)]


@pytest.mark.parametrize("seed", SEEDS)
def test_zadeh_bounds_over_two_elements_are_exact(seed):
    """With only min, max and 1 - x, bounds lie among the degrees that are written down."""
    knowledge, query = Generator("zadeh", seed, roles=True).problem(3)
    kept = (
        t for t in knowledge.statements if not isinstance(t.claim, s.Axiom) or t.grade.high == 1
    )
    knowledge = s.KnowledgeBase(tuple(kept), "zadeh")
    degrees = observed(knowledge, query, QUARTERS)
    answer = Tableau(closed(knowledge, "x", "y"), timeout=20, explain=False).answer(query)
    if answer.status == "undecided":
        assert "transitive" in answer.notes[0]
    elif len(degrees):
        assert (answer.low, answer.high) == (Fraction(degrees.min()), Fraction(degrees.max()))
    else:
        assert answer.status == "inconsistent"


def endless(logic, seed):
    """A knowledge base that asks every element for successors, so that only blocking can stop."""
    generator = Generator(logic, seed, roles=True)
    knowledge, _ = generator.problem(2)
    pick = generator.random.choice
    axioms = (
        s.SubClassOf(sub, s.Some(generator.role(), generator.concept(2)))
        for sub in (s.Named("A"), pick([s.THING, s.Named("B"), s.Not(s.Named("A"))]))
    )
    statements = (*knowledge.statements, *map(s.Statement, (*axioms, s.Member(s.Named("A"), "a"))))
    return s.KnowledgeBase(statements, logic)


@pytest.mark.parametrize(
    ("logic", "seed"), list(product(["classical", "zadeh", "lukasiewicz"], SEEDS))
)
def test_a_blocked_model_never_clashes_further_down(logic, seed, monkeypatch):
    knowledge = endless(logic, seed)
    blocked = Tableau(knowledge, timeout=0.5).consistent()
    monkeypatch.setattr(Blocking, "_pinned", lambda self, points: set(points))
    monkeypatch.setattr(completion, "MOST_NODES", 60)
    unblocked = Tableau(knowledge, timeout=0.5).consistent()
    assert {blocked.status, unblocked.status} != {"ok", "inconsistent"}
