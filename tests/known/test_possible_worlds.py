"""The translation against the semantics itself: every model over a small domain, listed in full.

A set of interpretations is one large integer with a bit for each, so that `&` is "and".
"""

import random
from functools import reduce
from itertools import combinations, product
from operator import and_, or_

import pytest

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.engines.known.opening import open_oracle
from hedgerow.reasoning.engines.known.queries import answer

NAMES = ("a", "b")
DOMAIN = (*NAMES, "unnamed")
ATOMS = [*product("AB", DOMAIN), *(("r", pair) for pair in product(DOMAIN, DOMAIN))]
ALL = (1 << 2 ** len(ATOMS)) - 1
WORLDS = {atom: ALL // ((1 << 2**bit) + 1) for bit, atom in enumerate(ATOMS)}
A, B = s.Named("A"), s.Named("B")


def edge(role, x, y, models):
    if isinstance(role, s.KnownRole):
        return ALL * (models & ~edge(role.role, x, y, models) == 0)
    return WORLDS["r", (y, x) if isinstance(role, s.Inverse) else (x, y)]


def at_least(count, cases):
    return reduce(or_, (reduce(and_, chosen, ALL) for chosen in combinations(cases, count)), 0)


def holds(concept, x, models):
    match concept:
        case s.Named(name):
            return ALL if concept == s.THING else WORLDS[name, x]
        case s.Not(operand):
            return ALL ^ holds(operand, x, models)
        case s.And(operands) | s.Or(operands):
            join = and_ if isinstance(concept, s.And) else or_
            return reduce(join, (holds(operand, x, models) for operand in operands))
        case s.Known(operand):
            return ALL * (models & ~holds(operand, x, models) == 0)
        case s.HasSelf(role):
            return edge(role, x, x, models)
        case s.HasValue(role, y):
            return edge(role, x, y, models)
        case s.Only(role, filler):
            return ALL ^ holds(s.Some(role, s.Not(filler)), x, models)
    cases = [edge(concept.role, x, y, models) & holds(concept.filler, y, models) for y in DOMAIN]
    if isinstance(concept, s.Some):
        return at_least(1, cases)
    enough, too_many = at_least(concept.count, cases), at_least(concept.count + 1, cases)
    return {"min": enough, "max": ALL ^ too_many, "exactly": enough & ~too_many}[concept.kind]


def models_of(statements):
    worlds = ALL
    for statement in statements:
        if isinstance(statement, s.Member):
            worlds &= holds(statement.concept, statement.term, ALL)
        elif isinstance(statement, s.Relation):
            worlds &= WORLDS["r", statement.terms]
        else:
            for x in DOMAIN:
                worlds &= holds(s.Or((s.Not(statement.sub), statement.sup)), x, ALL)
    return worlds


def random_knowledge(rng):
    def plain():
        return rng.choice([A, B, s.Not(A), s.Or((A, B)), s.HasValue("r", rng.choice(NAMES))])

    everything = [A, s.HasValue("r", "a"), s.HasSelf("r")]
    statements = [s.Member(s.THING, name) for name in NAMES]
    statements += [s.Member(plain(), rng.choice(NAMES)) for _ in range(rng.randint(1, 4))]
    statements += [
        s.Relation("r", tuple(rng.choices(NAMES, k=2))) for _ in range(rng.randint(0, 2))
    ]
    statements += [s.SubClassOf(A, B), s.SubClassOf(B, s.Only("r", A))][: rng.randint(0, 2)]
    if rng.random() < 0.3:
        statements.append(s.SubClassOf(s.THING, rng.choice(everything)))
    return statements


def random_concept(rng, depth):
    """Roles are always known, and only `r` is counted, so that three elements are enough."""
    role = s.KnownRole(rng.choice(["r", s.Inverse("r")]))
    if depth == 0:
        return rng.choice([A, B, s.Known(A), s.Known(B), s.HasSelf(role), s.HasValue(role, "b")])
    first, second = random_concept(rng, depth - 1), random_concept(rng, depth - 1)
    kind = rng.choice(["min", "max", "exactly"])
    return rng.choice(
        [
            *(s.Not(first), s.Known(first), s.And((first, second)), s.Or((first, second))),
            *(s.Some(role, first), s.Only(role, first)),
            s.Cardinality(kind, rng.randint(0, 2), s.KnownRole("r"), first),
        ]
    )


@pytest.mark.parametrize(
    ("name", "seed"),
    [("builtin", seed) for seed in range(25)]
    + [pytest.param("hermit", seed, marks=pytest.mark.extra) for seed in range(2)],
)
def test_answers_are_those_of_the_semantics(name, seed):
    rng = random.Random(seed)
    while not (models := models_of(statements := random_knowledge(rng))):
        pass
    oracle = open_oracle(s.KnowledgeBase(tuple(map(s.Statement, statements)), "classical"), name)
    for _ in range(8):
        concept = random_concept(rng, rng.randint(1, 3))
        expected = [x for x in DOMAIN if models & ~holds(concept, x, models) == 0]
        rows = answer(oracle, s.Statement(concept)).rows
        assert [row["x"] for row in rows] == [x for x in expected if x in NAMES], str(concept)
        everywhere = answer(oracle, s.Statement(s.SubClassOf(s.THING, concept))).holds
        assert everywhere == (len(expected) == len(DOMAIN)), str(concept)
