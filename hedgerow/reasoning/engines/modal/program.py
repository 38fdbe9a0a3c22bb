"""The clauses of a knowledge base, indexed by the predicates that set them off."""

from __future__ import annotations

import copy
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.datatypes import same
from hedgerow.reasoning.engines.modal.clauses import (
    DIFFERENT,
    DOMAIN,
    SAME,
    Atom,
    Clause,
    Guard,
    JoinPlan,
    Predicate,
    plans,
)

Parents = Callable[[str], Iterable[str]]
HIERARCHY = "the terminology"
"""The source of each link that comes from `parents`."""


def differ(first: object, second: object) -> bool:
    return first != second


def _distinct_values(first: object, second: object) -> bool | None:
    if not (isinstance(first, s.Literal) and isinstance(second, s.Literal)):
        return False
    verdict = same(first, second)
    return None if verdict is None else not verdict


def replacements(predicate: Predicate) -> list[Clause]:
    """The clauses by which equal terms stand in for one another in `predicate`."""
    terms, other = tuple(range(predicate.arity)), predicate.arity
    return [
        Clause(
            (Atom(predicate, terms), Atom(SAME, (n, other))),
            (Atom(predicate, (*terms[:n], other, *terms[n + 1 :])),),
        )
        for n in terms
    ]


def equality() -> list[Clause]:
    pair = Atom(SAME, (0, 1))
    return [
        Clause((pair,), (Atom(SAME, (1, 0)),)),
        Clause((pair, Atom(SAME, (1, 2))), (Atom(SAME, (0, 2)),), (Guard(differ, (0, 2)),)),
        Clause((pair,), (), (Guard(_distinct_values, (0, 1)),)),
        Clause((Atom(DIFFERENT, (0, 1)), pair), ()),
        Clause((Atom(DIFFERENT, (0, 0)),), ()),
    ]


class Program:
    def __init__(self, parents: Parents | None = None) -> None:
        self.parents = parents
        self.named: dict[tuple[str, int], Predicate] = {}
        self.standing_for: dict[Hashable, Predicate] = {}
        self.triggers: dict[Predicate, tuple[JoinPlan, ...]] = {}
        self.clauses: list[Clause] = []
        self.unconditional: list[Clause] = []
        self.data_roles: set[str] = set()
        self.arities: frozenset[int] = frozenset()
        """The arities above two that are in use."""
        self.role_axioms: list[s.Statement] = []
        """The axioms that hold of relations of any arity."""
        self.can_clash = False

    def fork(self) -> Program:
        """A program that can grow without changing this one."""
        other = copy.copy(self)
        other.standing_for, other.triggers = dict(self.standing_for), dict(self.triggers)
        other.clauses, other.unconditional = list(self.clauses), list(self.unconditional)
        other.role_axioms, other.data_roles = list(self.role_axioms), set(self.data_roles)
        return other

    @contextmanager
    def trial(self) -> Iterator[None]:
        """Take back afterwards whatever is added."""
        clauses, names = len(self.clauses), len(self.standing_for)
        before = self.arities, self.can_clash
        try:
            yield
        finally:
            self.arities, self.can_clash = before
            while len(self.standing_for) > names:
                self.standing_for.popitem()
            while len(self.clauses) > clauses:
                self._remove_last()

    def _remove_last(self) -> None:
        clause = self.clauses.pop()
        if not clause.premises:
            self.unconditional.pop()
        for predicate, _ in clause.premises:
            if rest := self.triggers.pop(predicate)[:-1]:
                self.triggers[predicate] = rest

    @property
    def needs_domain(self) -> bool:
        return DOMAIN in self.triggers

    def predicate(self, name: str, arity: int) -> Predicate:
        found = self.named.get((name, arity))
        if found is None:
            found = self.named[name, arity] = Predicate(arity, name)
        return found

    def add(self, clause: Clause) -> None:
        self.clauses.append(clause)
        self.can_clash |= not clause.heads
        if not clause.premises:
            self.unconditional.append(clause)
        for premise, plan in zip(clause.premises, plans(clause), strict=True):
            self.triggers[premise.predicate] = (*self.triggers.get(premise.predicate, ()), plan)

    def always_holds(self) -> bool:
        """Whether any facts at all have a model, since no clause denies, equates or tests."""
        return not self.can_clash and not any(
            clause.value or clause.guards or any(x[0] in (SAME, DIFFERENT) for x in clause.heads)
            for clause in self.clauses
        )

    def plans_for(self, predicate: Predicate) -> tuple[JoinPlan, ...]:
        own = self.triggers.get(predicate, ())
        if self.parents is None or predicate.name is None or predicate.arity > 1:
            return own
        if predicate.inherited is None:
            name = predicate.name
            predicate.inherited = tuple(self._link(name, parent) for parent in self.parents(name))
        return predicate.inherited + own

    def _link(self, name: str, parent: str) -> JoinPlan:
        below, above = (Atom(self.predicate(x, 1), (0,)) for x in (name, parent))
        axiom = s.Statement(s.SubClassOf(s.Named(name), s.Named(parent)), HIERARCHY)
        return plans(Clause((below,), (above,), axiom=axiom))[0]
