"""Decide where each axiom needs to be applied.

In the models that the tableau builds, a class or role has degree 0 wherever nothing asks for more.
An axiom that can fail only where certain classes and roles are above 0 is *absorbed* by them, and
waits until an element has them all. Acyclic definitions are unfolded only where they are used.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter

from hedgerow.reasoning.engines.tableau.concepts import (
    Atomic,
    Exists,
    FeatureDegree,
    Loop,
    Nominal,
    Role,
    nested,
)
from hedgerow.reasoning.engines.tableau.terms import (
    TRUE,
    Number,
    Term,
    at_least,
    bounded,
    divide,
    leaf,
    literals,
    meaning,
    neg,
)
from hedgerow.reasoning.engines.tableau.theory import Constraint, Equation, TermTheory, any_edge

# The atoms, nominals and roles that an element must have, all together.
Trigger = tuple[Hashable, ...]
ALWAYS: list[Trigger] = [()]
_MOST_TRIGGERS = 16
_DEEPEST = 120
_JUST_BELOW_ZERO = Fraction(-1, 10**12)


class Absorption:
    def __init__(self, theory: TermTheory) -> None:
        self.theory = theory
        self.definitions: dict[Term, Equation] = {}
        self.universal: list[Constraint] = []
        self.waiting: dict[Hashable, list[tuple[Trigger, Constraint]]] = defaultdict(list)
        # Those worth sending to the solver before it is known that they are needed.
        self.eager: dict[Hashable, list[tuple[Trigger, Constraint]]] = defaultdict(list)
        self._markers: set[Atomic] = set()
        self._supports: dict[tuple[Term, Number], list[Trigger]] = {}
        for claim in [*theory.axioms, *self._define()]:
            for term in claim.term.args if claim.term.op == "min" else (claim.term,):
                if term is not TRUE:
                    self._absorb(Constraint(term, claim.reasons))

    def _define(self) -> Iterator[Constraint]:
        """Keep what can be unfolded as definitions, and yield the rest as axioms."""
        for equation in self.theory.equations:
            if equation.term.crisp or not equation.atom.crisp:
                self.definitions.setdefault(equation.atom, equation)
        uses = {
            atom: [part if part.op == "leaf" else neg(part) for part in nested(equation.term)]
            for atom, equation in self.definitions.items()
        }
        while True:
            try:
                TopologicalSorter(uses).prepare()
                break
            except CycleError as error:
                del uses[error.args[1][0]], self.definitions[error.args[1][0]]
        for equation in self.theory.equations:
            if self.definitions.get(equation.atom) is not equation:
                yield Constraint(at_least(equation.term, equation.atom), equation.reasons)
                yield Constraint(at_least(equation.atom, equation.term), equation.reasons)

    def _absorb(self, claim: Constraint) -> None:
        triggers = self._support(neg(claim.term), 0, 0)
        if () in triggers:
            self.universal.append(claim)
            return
        parts = list(literals(claim.term))
        self._wait(claim, triggers, eager=all(part.op == "not" for part in parts))
        for part in parts:
            if part.op == "not" and neg(part) in self.definitions:
                self.eager[meaning(part)].append(((), claim))

    def _wait(self, claim: Constraint, triggers: list[Trigger], eager: bool) -> None:
        for trigger in triggers:
            for key in trigger:
                self.waiting[key].append((trigger, claim))
                if eager or len(trigger) == 1:
                    self.eager[key].append((trigger, claim))

    def _support(self, term: Term, level: Number, depth: int) -> list[Trigger]:
        """Triggers, of which an element has at least one wherever the term is above the level."""
        if term.high <= level:
            return []
        if term.low > level or depth > _DEEPEST:
            return ALWAYS
        if (term, level) not in self._supports:
            find = self._of_literal if term.op in ("leaf", "not") else self._of_operation
            self._supports[term, level] = find(term, level, depth + 1)
        return self._supports[term, level]

    def _of_literal(self, literal: Term, level: Number, depth: int) -> list[Trigger]:
        positive, what = literal.op == "leaf", meaning(literal)
        definition = self.definitions.get(literal if positive else neg(literal))
        if definition or isinstance(what, FeatureDegree):
            inner = definition.term if definition else what.filler
            return self._support(inner if positive else neg(inner), level, depth)
        if positive and isinstance(what, Atomic | Nominal):
            return [(what,)]
        if positive and isinstance(what, Exists) and what.role.name not in self.theory.roles.data:
            inner = self._support(what.filler, 0, depth)
            if () not in inner:
                return [(self._marker(what.role, inner),)]
        if positive and isinstance(what, Exists | Loop):
            automaton = self.theory.roles.automaton(what.role)
            return [(role,) for role in (automaton.first_roles() if automaton else [what.role])]
        return ALWAYS

    def _marker(self, role: Role, triggers: list[Trigger]) -> Atomic:
        """A new class that holds wherever the role leads to an element with one of the triggers."""
        marker = Atomic((role, frozenset(triggers)))
        if marker not in self._markers:
            self._markers.add(marker)
            unmarked = Exists(role.inverse, any_edge, neg(leaf(marker, True)))
            self._wait(Constraint(neg(leaf(unmarked, True)), ()), triggers, eager=True)
        return marker

    def _of_operation(self, term: Term, level: Number, depth: int) -> list[Trigger]:
        if term.op == "step":
            return self._support(term.args[0], 0 if term.data else _JUST_BELOW_ZERO, depth)
        if term.op == "sum":
            return self._of_sum(term, level, depth)
        if term.op == "residuum":
            return ALWAYS
        lattice = term.op in ("min", "max")
        parts = [self._support(part, level if lattice else 0, depth) for part in term.args]
        return _any(parts) if term.op == "max" or (not lattice and term.data[0]) else _all(parts)

    def _of_sum(self, term: Term, level: Number, depth: int) -> list[Trigger]:
        if not (bounded(term.low) and bounded(term.high)):
            return ALWAYS
        spare = term.high - level
        each = _all(
            [
                self._support(part, part.high - divide(spare, weight), depth)
                for weight, part in zip(term.data[0], term.args, strict=True)
            ]
        )
        if () not in each:
            return each
        return _any([self._support(part, part.low, depth) for part in term.args])


def _any(choices: list[list[Trigger]]) -> list[Trigger]:
    triggers = list(dict.fromkeys(trigger for choice in choices for trigger in choice))
    return ALWAYS if () in triggers else triggers


def _all(needs: list[list[Trigger]]) -> list[Trigger]:
    triggers = ALWAYS
    for need in sorted(needs, key=len):
        if triggers == ALWAYS or len(triggers) * len(need) <= _MOST_TRIGGERS:
            triggers = [tuple(dict.fromkeys(one + other)) for one in triggers for other in need]
    return triggers
