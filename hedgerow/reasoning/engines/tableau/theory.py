"""A knowledge base as terms: what both the knowledge language and fuzzyDL compile to."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from hedgerow.reasoning.core.syntax import Statement
from hedgerow.reasoning.engines.tableau.concepts import (
    Atomic,
    Exists,
    Individual,
    Loop,
    Role,
    at,
    nominal,
)
from hedgerow.reasoning.engines.tableau.connectives import ESCAPES, Binary, Connectives
from hedgerow.reasoning.engines.tableau.roles import Reasons, Roles
from hedgerow.reasoning.engines.tableau.terms import FALSE, TRUE, Term, at_least, leaf, least, neg


@dataclass(frozen=True, slots=True, eq=False)
class Constraint:
    """A crisp term that is 1."""

    term: Term
    reasons: Reasons


@dataclass(frozen=True, slots=True)
class Equation:
    atom: Term
    term: Term
    reasons: Reasons


@dataclass(frozen=True, slots=True)
class Key:
    concept: Term
    roles: tuple[Role, ...]
    reasons: Reasons


def any_edge(edge: Term, filler: Term) -> Term:
    return least(at_least(edge, FALSE, strict=True), filler)


# For these links, n neighbours reach a degree together exactly if each reaches it alone.
IDEMPOTENT: tuple[Binary, ...] = (least, any_edge)


class TermTheory:
    """`axioms` hold at every element, and `facts` speak of individuals.

    Each of `gaps` names something that the constraints leave out. What follows from the rest still
    follows, but a model of the rest proves nothing.
    """

    def __init__(self, connectives: Connectives, two_valued: bool) -> None:
        self.connectives = connectives
        self.two_valued = two_valued
        self.statements: list[Statement] = []
        self.axioms: list[Constraint] = []
        self.facts: list[Constraint] = []
        self.equations: list[Equation] = []
        self.keys: list[Key] = []
        self.roles = Roles()
        self.crisp_atoms: set[Hashable] = set()
        self.individuals: dict[Individual, None] = {}
        self.gaps: dict[str, None] = {}

    def cite(self, statement: Statement) -> Reasons:
        self.statements.append(statement)
        return (len(self.statements) - 1,)

    def is_crisp(self, role: Role) -> bool:
        return self.two_valued or role.name in self.roles.crisp

    def atom(self, name: Hashable) -> Term:
        return leaf(Atomic(name), self.two_valued or name in self.crisp_atoms)

    def loop(self, role: Role) -> Term:
        return leaf(Loop(role), self.is_crisp(role))

    def exists(self, role: Role, link: Binary, filler: Term, count: int = 1) -> Term:
        if count == 0 or filler is FALSE:
            return FALSE if count else TRUE
        crisp = self.is_crisp(role) and filler.crisp
        return leaf(Exists(role, least if crisp else link, filler, count), crisp)

    def only(self, role: Role, implies: Binary, filler: Term) -> Term:
        return neg(self.exists(role, ESCAPES[implies], neg(filler)))

    def has_value(self, role: Role, individual: Individual) -> Term:
        return self.exists(role, self.connectives.both, nominal(individual))

    def related(self, role: Role, subject: Individual, individual: Individual) -> Term:
        return at(self.has_value(role, individual), subject)

    def functional(self, role: Role) -> Term:
        """No two neighbours, to any degree above 0."""
        return neg(leaf(Exists(role, any_edge, TRUE, 2), True))
