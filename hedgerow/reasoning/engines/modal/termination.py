"""Refuse rules that could make new individuals for ever, whatever the facts.

The test is joint acyclicity. It finds the argument places that each rule's new individual can
reach, through axioms and other rules, and fails if the individual could set off its own making.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.normal import negation_inside, spread
from hedgerow.reasoning.engines.modal.clauses import DOMAIN, Atom, Predicate
from hedgerow.reasoning.engines.modal.compiler import Compiler
from hedgerow.reasoning.engines.modal.matching import affirmed
from hedgerow.reasoning.engines.modal.program import Program
from hedgerow.reasoning.engines.modal.rules import CustomRule
from hedgerow.reasoning.formats.language.hfc import ModalBinding

Place = tuple[Predicate, int]


def _places(atoms: Iterable[Atom]) -> dict[object, set[Place]]:
    found: dict[object, set[Place]] = defaultdict(set)
    for predicate, terms in atoms:
        for n, term in enumerate(terms):
            if isinstance(term, int | s.Variable):
                found[term].add((predicate, n))
    return found


class _Flow:
    def __init__(self, rules: Sequence[CustomRule], program: Program) -> None:
        self._program = program.fork()
        self._compiler = Compiler(self._program)
        self.needs = {rule: _places(self._needed(rule)) for rule in rules}
        self.gives: dict[CustomRule, dict[object, set[Place]]] = {}
        self.makes: dict[CustomRule, list[set[Place]]] = {}
        """Where each new individual starts: those of a head's variables, and of its `some`."""
        for rule in rules:
            self._program.standing_for.clear()
            first = len(self._program.clauses)
            self.gives[rule] = _places(atom for part in rule.head for atom in self._given(part))
            witnesses = (x.heads[0].predicate for x in self._program.clauses[first:] if x.invents)
            self.makes[rule] = [self.gives[rule][v] for v in rule.new] + [
                {(p, 1)} for p in witnesses
            ]

    def _needed(self, rule: CustomRule) -> Iterable[Atom]:
        for condition in rule.conditions:
            body = condition.operand if isinstance(condition, ModalBinding) else affirmed(condition)
            for part in body.operands if isinstance(body, s.And) else (body,):
                if isinstance(part, s.Relation) or isinstance(getattr(part, "concept", 0), s.Named):
                    atom = self._compiler.atom(part)  # type: ignore[arg-type]
                    yield from [atom] if atom.predicate.name else []

    def _given(self, part: s.Expression) -> Iterable[Atom]:
        """Every atom that a head mentions, whatever its sign: that can only overestimate."""
        for node in s.walk(spread(part)):
            if isinstance(node, s.Member):
                yield self._compiler.atom(s.Member(negation_inside(node.concept), node.term))
            elif isinstance(node, s.Relation):
                yield self._compiler.atom(node)

    def reach(self, start: set[Place]) -> set[Place]:
        reached, size = start | {(DOMAIN, 0)}, -1
        while size < len(reached):
            size = len(reached)
            plans = (self._program.plans_for(p) for p in {predicate for predicate, _ in reached})
            clauses = {plan.clause for some in plans for plan in some}
            steps = [(_places(clause.premises), _places(clause.heads)) for clause in clauses]
            for needs, gives in (*steps, *((self.needs[r], self.gives[r]) for r in self.needs)):
                for variable in list(gives):
                    if needs.get(variable, {None}) <= reached:
                        reached |= gives[variable]
        return reached


def check_termination(rules: Sequence[CustomRule], program: Program) -> None:
    makers = [rule for rule in rules if rule.makes_individuals]
    if not makers:
        return
    flow, feeds = _Flow(rules, program), defaultdict(set)
    for rule in makers:
        for start in flow.makes[rule]:
            reached = flow.reach(start)
            for other in makers:
                if any(flow.needs[other].get(v, {None}) <= reached for v in other.shared):
                    feeds[rule].add(other)
    try:
        TopologicalSorter(feeds).prepare()
    except CycleError as cycle:
        raise cycle.args[1][0].endless() from None
