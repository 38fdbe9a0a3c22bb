"""From class expressions, formulas and axioms to clauses.

Whatever is negated becomes a premise and whatever is asserted a head, so OWL 2 RL comes out as
Horn clauses. An expression that cannot be written in place gets a predicate that stands for it.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import partial
from itertools import combinations, count
from typing import Any

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.datatypes import contains, is_data_range, is_datatype
from hedgerow.reasoning.core.normal import about, negation_inside, spread
from hedgerow.reasoning.engines.modal import axioms
from hedgerow.reasoning.engines.modal.clauses import (
    DIFFERENT,
    DOMAIN,
    GAP,
    SAME,
    Atom,
    Clause,
    Guard,
    Predicate,
    Row,
    Witness,
)
from hedgerow.reasoning.engines.modal.program import Program, differ, replacements

LARGEST_MIN, LARGEST_MAX = 8, 3
_ELSEWHERE: dict[type, str] = {
    s.Graded: "a grade cannot stand inside a restriction or an axiom. Move it to the front",
    s.Known: "`known` belongs in a query, not in what is stated",
    s.Ever: "`ever` asks about letters. Use it with `hedgerow ask`",
    s.Measure: "it needs `logic belief`",
    s.Hedged: "that is not a grade, and hedges need a fuzzy logic such as `logic zadeh`",
    s.Test: "a comparison belongs in a rule's body or after `where`",
}
_fresh = count()


@dataclass
class ClauseDraft:
    """A clause in the making. It is dropped once it is `satisfied` whatever the facts."""

    premises: list[Atom] = field(default_factory=list)
    heads: list[Atom] = field(default_factory=list)
    guards: list[Guard] = field(default_factory=list)
    satisfied: bool = False

    def copy(self) -> ClauseDraft:
        return ClauseDraft([*self.premises], [*self.heads], [*self.guards], self.satisfied)


def new_variable(_: object = None) -> s.Variable:
    return s.Variable(f"\0{next(_fresh)}")


def _outside(data_range: s.Expression, value: object) -> bool | None:
    verdict = contains(data_range, value) if isinstance(value, s.Literal) else None
    return None if verdict is None else not verdict


def _is_named(term: object) -> bool:
    return not isinstance(term, Witness) and not (isinstance(term, str) and term[:2] == "_:")


def _only_denies(node: s.Expression) -> bool:
    """Whether the clauses of `node` have no heads, so that its negation can be derived."""
    match node:
        case s.And(operands) | s.Or(operands):
            return all(map(_only_denies, operands))
        case s.Only(_, filler):
            return is_data_range(filler) or _only_denies(filler)
    return isinstance(node, s.Not) or node == s.NOTHING


class Clausifier:
    def __init__(self, program: Program) -> None:
        self.program = program
        self._axiom: s.Statement | None = None

    def _widen(self, statement: s.Statement, arity: int) -> None:
        said = axioms.widened(statement.claim, tuple(map(new_variable, range(arity))))
        assert said is not None
        outer, self._axiom = self._axiom, statement
        self._emit(ClauseDraft(), negation_inside(said))
        self._axiom = outer

    def _relation(self, name: str, arity: int) -> Predicate:
        if arity > 2 and arity not in self.program.arities:
            self.program.arities |= {arity}
            for statement in self.program.role_axioms:
                self._widen(statement, arity)
        return self.program.predicate(name, arity)

    def _define(self, key: Hashable, predicate: Predicate, build: Callable[[], None]) -> Predicate:
        # Witnesses that axioms ask for may go on for ever, so those predicates are kept apart.
        key = key, self._axiom is not None
        if key not in self.program.standing_for:
            axiom = self._axiom
            self._axiom = axiom and _DEFINITION
            try:
                build()
            finally:
                self._axiom = axiom
            self.program.standing_for[key] = predicate
        return self.program.standing_for[key]

    def _concept(self, concept: s.Expression) -> Predicate:
        predicate, x = Predicate(1, meaning=concept), new_variable()

        def build() -> None:
            guard = Atom(predicate, (x,))
            if isinstance(concept, s.Some):
                self._witnesses(guard, concept.role, concept.filler, 1)
            elif isinstance(concept, s.Cardinality) and concept.kind == "min":
                self._witnesses(guard, concept.role, concept.filler, concept.count)
            else:
                self._emit(ClauseDraft([guard]), about(concept, x))

        return self._define(concept, predicate, build)

    def _formula(self, formula: s.Expression, free: tuple[s.Variable, ...] = ()) -> Atom:
        """Terms become parameters, so that formulas of one shape share their clauses."""
        slots: dict[Any, s.Variable] = {}

        def slot(term: s.Term) -> s.Term:
            if isinstance(term, s.Variable) and term not in free:
                return s.Variable(f"_{term.name}")
            return slots.setdefault(term, s.Variable(str(len(slots))))

        def abstract(node: s.Expression) -> s.Expression:
            match node:
                case s.And(operands) | s.Or(operands):
                    return type(node)(tuple(map(abstract, operands)))
                case s.Not(operand):
                    return s.Not(abstract(operand))
                case s.Member(concept, term):
                    return s.Member(concept, slot(term))
                case s.Relation(name, terms):
                    return s.Relation(name, tuple(map(slot, terms)))
                case s.SameAs(left, right) | s.DifferentFrom(left, right):
                    return type(node)(slot(left), slot(right))
            return node

        shape = abstract(formula)
        predicate = Predicate(len(slots), meaning=shape)
        guard = Atom(predicate, tuple(slots.values()))
        built = self._define(shape, predicate, lambda: self._emit(ClauseDraft([guard]), shape))
        return Atom(built, tuple(slots))

    def _witnesses(self, guard: Atom, role: s.Role, filler: s.Expression, many: int) -> None:
        is_data = role in self.program.data_roles or is_data_range(filler)
        if many > LARGEST_MIN:
            self._gap([guard], "large counts")
        wanted = (self.program.predicate(str(role), 2), filler) if is_data else None
        x, links = guard.terms[0], []
        for _ in range(min(many, LARGEST_MIN)):
            y, made = new_variable(), Predicate(2)
            links.append(Atom(made, (x, y)))
            invention = Clause(
                (Atom(guard.predicate, (0,)),),
                (Atom(made, (0, 1)),),
                invents=True,
                value=wanted,
                from_axiom=self._axiom is not None,
            )
            self.program.add(invention)
            if is_data:
                self.program.add(replacements(made)[1])
            self._emit(ClauseDraft([links[-1]]), s.And((axioms.link(role, x, y), about(filler, y))))
        for one, other in combinations(links, 2):
            self._finish(
                ClauseDraft([one, other], [Atom(DIFFERENT, (one.terms[1], other.terms[1]))])
            )

    def _gap(self, premises: list[Atom], what: str) -> None:
        self._finish(ClauseDraft([*premises], [Atom(GAP, (what,))]))

    def _emit(self, draft: ClauseDraft, formula: s.Expression) -> None:
        """Add the clauses which say that `formula` holds, or else `draft` does."""
        if isinstance(formula, s.And):
            for operand in formula.operands:
                self._emit(draft.copy(), operand)
            return
        waiting, conjunctions = [formula], []
        while waiting:
            node = waiting.pop()
            if isinstance(node, s.Or):
                waiting += reversed(node.operands)
            elif isinstance(node, s.And):
                conjunctions.append(node)
            else:
                waiting += self._place(draft, node)
        # One conjunction is multiplied out. Any more would grow exponentially, so they get names.
        for conjunction in conjunctions[1:]:
            self._name(draft, conjunction)
        if conjunctions:
            self._emit(draft, conjunctions[0])
        else:
            self._finish(draft)

    def _name(self, draft: ClauseDraft, conjunction: s.And) -> None:
        free = s.variables(conjunction)
        parts = (x.concept if isinstance(x, s.Member) else x for x in conjunction.operands)
        if all(map(_only_denies, parts)) and not any(map(_tests_values, s.walk(conjunction))):
            failed = Atom(Predicate(len(free)), free)
            if len(free) == 1:
                self._emit(ClauseDraft(heads=[failed]), conjunction)
                draft.premises.append(failed)
                return
        draft.heads.append(self._formula(conjunction, free))

    def _place(self, draft: ClauseDraft, node: s.Expression) -> list[s.Expression]:
        """Put one disjunct in the clause, and hand back any disjuncts that it turns into."""
        negated = isinstance(node, s.Not)
        inner = node.operand if isinstance(node, s.Not) else node
        side = draft.premises if negated else draft.heads
        match inner:
            case s.Member(concept, term):
                return self._place_member(draft, negation_inside(concept, negated), term)
            case s.Relation(s.TOP_ROLE | s.BOTTOM_ROLE | "owl:bottomDataProperty" as name, _):
                draft.satisfied |= (name == s.TOP_ROLE) != negated
            case s.Relation("owl:topDataProperty", _):
                draft.satisfied = True
                if negated:
                    self._gap(draft.premises, "the top data property")
            case s.Relation(name, terms):
                side.append(Atom(self._relation(name, len(terms)), terms))
            case s.SameAs(left, right) | s.DifferentFrom(left, right):
                if isinstance(inner, s.SameAs) != negated:
                    draft.heads.append(Atom(SAME, (left, right)))
                    draft.guards.append(Guard(differ, (left, right)))
                elif left != right:
                    draft.heads.append(Atom(DIFFERENT, (left, right)))
            case s.Axiom():
                if isinstance(inner, s.HasKey) and negated:
                    self._gap(draft.premises, "keys")
                said = axioms.meaning(inner, self._counterexample if negated else new_variable)
                return [negation_inside(spread(said), negated)]
            case _:
                raise _misplaced(inner)
        return []

    def _counterexample(self, role: s.Role | None) -> Witness:
        witness = Witness(f"_:any{next(_fresh)}")
        witness.is_data = role in self.program.data_roles
        return witness

    def _place_member(
        self, draft: ClauseDraft, concept: s.Expression, x: s.Term
    ) -> list[s.Expression]:
        negated = isinstance(concept, s.Not)
        inner = concept.operand if isinstance(concept, s.Not) else concept
        if is_data_range(concept):
            if inner == s.ANY_LITERAL:
                draft.satisfied |= not negated
            else:
                draft.guards.append(Guard(partial(_outside, concept), (x,)))
            return []
        match inner:
            case s.Named(name):
                self._place_class(draft, name, x, negated)
            case s.And() | s.Or():
                return [about(concept, x)]
            case s.HasValue(role, _) | s.HasSelf(role):
                edge = axioms.link(role, x, inner.value if isinstance(inner, s.HasValue) else x)
                return [s.Not(edge) if negated else edge]
            case s.OneOf(members) if negated:
                draft.premises.append(Atom(self._nominal(members), (x,)))
            case s.OneOf(members):
                return [s.SameAs(x, member) for member in members]
            case s.Only(role, filler):
                y = new_variable()
                return [about(filler, y), s.Not(axioms.link(role, x, y))]
            case s.Cardinality("max", most, role, filler) if most <= LARGEST_MAX:
                ends = [new_variable() for _ in range(most + 1)]
                return [
                    *(s.SameAs(one, other) for one, other in combinations(ends, 2)),
                    *(about(negation_inside(filler, True), y) for y in ends),
                    *(s.Not(axioms.link(role, x, y)) for y in ends),
                ]
            case s.Cardinality("max"):
                draft.heads.append(Atom(GAP, ("large counts",)))
            case s.Some() | s.Cardinality():
                draft.heads.append(Atom(self._concept(concept), (x,)))
            case _:
                raise _misplaced(inner)
        return []

    def _place_class(self, draft: ClauseDraft, name: str, x: s.Term, negated: bool) -> None:
        if name in ("Thing", "Nothing"):
            draft.satisfied |= name == "Thing"
        elif name == axioms.IS_NAMED.name:
            draft.satisfied |= not negated
            draft.guards.append(Guard(_is_named, (x,)))
        else:
            side = draft.premises if negated else draft.heads
            side.append(Atom(self.program.predicate(name, 1), (x,)))

    def _nominal(self, members: tuple[s.Term, ...]) -> Predicate:
        predicate = Predicate(1, meaning=s.OneOf(members))

        def build() -> None:
            for member in members:
                self.program.add(Clause((), (Atom(predicate, (member,)),)))
            self.program.add(replacements(predicate)[0])

        return self._define(("nominal", members), predicate, build)

    def _finish(self, draft: ClauseDraft) -> None:
        if draft.satisfied:
            return
        numbers: dict[s.Variable, int] = {}

        def numbered(terms: Row) -> Row:
            return tuple(
                numbers.setdefault(t, len(numbers)) if isinstance(t, s.Variable) else t
                for t in terms
            )

        premises = [Atom(p, numbered(terms)) for p, terms in dict.fromkeys(draft.premises)]
        bound = len(numbers)
        heads = tuple(Atom(p, numbered(terms)) for p, terms in dict.fromkeys(draft.heads))
        guards = tuple(Guard(test, numbered(terms)) for test, terms in draft.guards)
        premises += [Atom(DOMAIN, (n,)) for n in range(bound, len(numbers))]
        axiom = None if self._axiom is _DEFINITION else self._axiom
        self.program.add(Clause(tuple(premises), heads, guards, axiom))


_DEFINITION = s.Statement(s.THING)
"""Marks clauses that spell out part of an axiom, and that several axioms may share."""


def is_class(name: str) -> bool:
    return name not in ("Thing", "Nothing") and not is_datatype(name)


def _tests_values(node: s.Node) -> bool:
    return isinstance(node, s.Member) and is_data_range(node.concept)


def _misplaced(node: s.Expression) -> HedgerowError:
    why = _ELSEWHERE.get(type(node), "this logic has no such construct")
    shown = f"`{s.rewrite(node, _anonymous)}`"
    return HedgerowError(f"{shown}: {why}.")


def _anonymous(node: s.Node) -> s.Node:
    return s.Variable("x") if isinstance(node, s.Variable) else node
