"""Find the values of variables for which conditions are entailed. Rules and queries share this."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import permutations, product
from typing import Any

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.deadline import check_time
from hedgerow.reasoning.core.modals import UNKNOWN, Modal
from hedgerow.reasoning.core.normal import as_modal
from hedgerow.reasoning.engines.modal.clauses import (
    CLASH,
    GAP,
    Atom,
    Predicate,
    Row,
    Witness,
    substituted,
)
from hedgerow.reasoning.engines.modal.degrees import halves, interval
from hedgerow.reasoning.engines.modal.state import SettledFacts
from hedgerow.reasoning.engines.modal.store import Fact
from hedgerow.reasoning.formats.language.hfc import Combining, ModalBinding

MOST_TRIES = 250_000

Binding = dict[s.Variable, Any]

variables = lru_cache(maxsize=4096)(s.variables)


def unified(pattern: Row, terms: Row, binding: Binding) -> Binding | None:
    binding = dict(binding)
    for wanted, term in zip(pattern, terms, strict=True):
        if (binding.setdefault(wanted, term) if type(wanted) is s.Variable else wanted) != term:
            return None
    return binding


def affirmed(condition: s.Expression) -> s.Expression | None:
    """What a condition needs to be more than impossible, if anything."""
    if isinstance(condition, s.Graded) and halves(as_modal(condition.grade))[0]:
        return None if isinstance(condition.operand, s.Test) else condition.operand
    return None


def _certain(condition: s.Expression) -> s.Expression:
    """The formula that a condition without a grade of its own was made from."""
    if isinstance(condition, s.And | s.Or):
        return type(condition)(tuple(map(_certain, condition.operands)))
    assert isinstance(condition, s.Graded)
    return condition.operand if affirmed(condition) else s.Not(condition.operand)


class Matcher:
    """Valid while the state gains no statement."""

    def __init__(self, state: SettledFacts) -> None:
        self._state = state

    @cached_property
    def individuals(self) -> list[s.Term]:
        """Every name in a fact, and every number that a fact is about."""
        store = self._state.store
        found: dict[Any, None] = {}
        for predicate, table in store.tables.items():
            if predicate not in (CLASH, GAP):
                for terms in table:
                    found.update({t: None for t in terms if type(t) is str})
                    if terms and not isinstance(terms[0], Witness) and predicate.name:
                        found[terms[0]] = None
        atoms = (atom for x in self._state.program.clauses for atom in (*x.premises, *x.heads))
        found.update(
            {t: None for p, terms in atoms if p is not GAP for t in terms if type(t) is str}
        )
        return sorted(found, key=str)

    def matches(self, conditions: Sequence[s.Expression], binding: Binding) -> Iterator[Binding]:
        if not conditions:
            yield binding
            return
        check_time()
        first = min(range(len(conditions)), key=lambda n: self._cost(conditions[n], binding))
        condition, rest = conditions[first], [*conditions[:first], *conditions[first + 1 :]]
        for extended in self._meeting(condition, binding):
            yield from self.matches(rest, extended)

    def by_cases(
        self, query: s.Select, conditions: Sequence[s.Expression], found: Iterable[Binding]
    ) -> Iterator[tuple[Binding, s.Expression]]:
        """Further rows, which hold of one value or another of the variables that are not shown.

        Each comes with the disjunction that is entailed.
        """
        shown = (*query.variables, *(variables(query.order) if query.order else ()))
        nodes = list(s.walk(query.where))
        is_graded = any(isinstance(node, s.Graded) for node in nodes)
        if (
            set(variables(query.where)) <= set(shown)
            or any(isinstance(node, s.Known) for node in nodes)
            or (is_graded and not any(claim.alternatives[1:] for claim in self._state.claims))
        ):
            return
        tests = [x for x in conditions if isinstance(getattr(x, "operand", None), s.Test)]
        rest = [x for x in conditions if x not in tests]
        if any(isinstance(node, s.Test) for part in rest for node in s.walk(part)):
            return
        met = {tuple([binding[variable] for variable in shown]) for binding in found}
        bodies = [body for condition in rest if (body := affirmed(condition))]
        cases: dict[Row, list[Binding]] = {}
        whole = s.And((*conditions, s.Relation("shown", shown)))
        for binding in self._filled(whole, self._possible(s.And(tuple(bodies)), {})):
            row = tuple([binding[variable] for variable in shown])
            if row not in met and all(self._state.holds(substituted(x, binding)) for x in tests):
                cases.setdefault(row, []).append(binding)
        each = s.And(tuple(rest if is_graded else map(_certain, rest)))
        for row, bindings in cases.items():
            if bindings[1:] and Witness not in map(type, row):
                either = s.Or(tuple(substituted(each, binding) for binding in bindings))
                if self._state.holds(self._state.maker.normal(either)):
                    yield bindings[0], either

    def completed(self, wanted: Sequence[s.Variable], binding: Binding) -> list[Binding]:
        """`unknown A(?x)` asks nothing of `?x`, and so leaves it free."""
        if all(variable in binding for variable in wanted):
            return [binding]
        return self._filled(s.Relation("unknown", tuple(wanted)), [binding])

    def _cost(self, condition: s.Expression, binding: Binding) -> tuple[int, int]:
        if isinstance(condition, Combining):
            return (0 if binding.keys() >= set(variables(condition)[1:]) else 4), 0
        free = sum(variable not in binding for variable in variables(condition))
        body = condition.operand if isinstance(condition, ModalBinding) else affirmed(condition)
        if body and (atom := self._state.compiler.plain(body)):
            joined = free < len(variables(condition))
            size = len(self._state.store.tables.get(atom.predicate, ()))
            return (0 if not free else 1 if joined else 2), size
        is_test = any(isinstance(node, s.Test) for node in s.children(condition))
        return (0 if not free else 5 if is_test else 3), free

    def _meeting(self, condition: s.Expression, binding: Binding) -> Iterator[Binding]:
        state = self._state
        if isinstance(condition, Combining):
            modals = [binding.get(part, part) for part in condition.parts]  # type: ignore[arg-type]
            yield binding | {condition.result: self._combined(modals)}
        elif isinstance(condition, ModalBinding):
            body = condition.operand
            either = (*self._possible(body, binding), *self._deniable(body, binding))
            for found in self._filled(body, either):
                bounds = state.bounder.bounds(substituted(body, found))
                informs = bounds.modal != UNKNOWN and not bounds.conflicts
                if informs and found.setdefault(condition.modal, bounds.modal) == bounds.modal:
                    yield found
        else:
            for found in self._filled(condition, self._candidates(condition, binding)):
                if state.holds(substituted(condition, found)):
                    yield found

    def _combined(self, modals: list[Any]) -> Modal:
        if not all(isinstance(modal, Modal) for modal in modals):
            raise HedgerowError("CombineModals takes modals that the rule's body has bound.")
        low = halves(modals[0])[0]
        for modal in modals[1:]:
            low = self._state.reading.combine(low, halves(modal)[0])
        return interval(low)

    def _filled(self, condition: s.Expression, bindings: Iterable[Binding]) -> list[Binding]:
        """Each binding once, with any variable that it leaves free set to each individual."""
        wanted, found = variables(condition), {}
        for binding in bindings:
            free = [variable for variable in wanted if variable not in binding]
            if free[1:] and len(self.individuals) ** len(free) > MOST_TRIES:
                raise HedgerowError(
                    f"`{condition}` could hold of over {MOST_TRIES:,} combinations of individuals."
                    " Add a condition such as A(?x) that narrows its variables."
                )
            for values in product(self.individuals, repeat=len(free)) if free else [()]:
                whole = binding | dict(zip(free, values, strict=True))
                found[tuple([whole[variable] for variable in wanted])] = whole
        return list(found.values())

    def _candidates(self, condition: s.Expression, binding: Binding) -> list[Binding]:
        """Bindings among which are all that meet the condition."""
        if binding.keys() >= set(variables(condition)):
            return [binding]
        match condition:
            case s.Graded(_, body):
                narrow = self._possible if affirmed(condition) else self._deniable
                return narrow(body, binding)
            case s.Known(operand):
                return self._candidates(self._state.maker.normal(operand), binding)
            case s.Or(operands):
                return [x for operand in operands for x in self._candidates(operand, binding)]
            case s.And(operands):
                return list(self.matches(operands, binding))
        return [binding]

    def _possible(self, body: s.Expression, binding: Binding) -> list[Binding]:
        if isinstance(body, s.And):
            found = [binding]
            for operand in body.operands:
                found = [x for partial in found for x in self._possible(operand, partial)]
            return found
        if isinstance(body, s.Or):
            return [x for operand in body.operands for x in self._possible(operand, binding)]
        atom = self._state.compiler.plain(substituted(body, binding))
        if atom is None:
            return [binding]
        fixed = tuple(n for n, term in enumerate(atom.terms) if type(term) is not s.Variable)
        index = self._state.store.index(atom.predicate, fixed)
        facts = index.get(tuple([atom.terms[n] for n in fixed]), ())
        return [x for fact in facts if (x := unified(atom.terms, fact.terms, binding)) is not None]

    def _deniable(self, body: s.Expression, binding: Binding) -> list[Binding]:
        atom = self._state.compiler.plain(substituted(body, binding))
        rows = None if atom is None else self.denied_rows(atom)
        if atom is None or rows is None:
            return [binding]
        return [x for row in rows if (x := unified(atom.terms, row, binding)) is not None]

    def denied_rows(self, atom: Atom) -> list[Row] | None:
        """The only terms that could be denied of a predicate; None if any might be."""
        denials: list[Fact] = []
        seen = {(atom.predicate, True)}
        waiting: list[tuple[Predicate, bool]] = list(seen)
        for predicate, same_terms in waiting:
            for plan in self._state.program.plans_for(predicate):
                clause = plan.clause
                if not clause.heads:
                    denial = clause.premises[0].predicate
                    if not self._state.store.facts(denial) and denial.meaning:
                        continue
                    if not same_terms or denial.denies is not predicate:
                        return None
                    denials += self._state.store.facts(denial)
                copies = plan.direct is not None and plan.direct.arity == predicate.arity
                reached = {(head.predicate, same_terms and copies) for head in clause.heads} - seen
                seen |= reached
                waiting += reached
        return list({row: None for fact in denials for row in permutations(fact.terms)})
