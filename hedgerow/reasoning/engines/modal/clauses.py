"""Clauses, the form in which axioms are run, and the join plans that run them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from operator import itemgetter
from typing import Any, NamedTuple

from hedgerow.reasoning.core import syntax as s

Row = tuple[Any, ...]
Getter = Callable[[Row], Any]


class Witness(str):
    """An individual, or a value, that is only known to exist."""

    lineage: tuple[Clause, ...] = ()
    is_data = False


@dataclass(slots=True, eq=False)
class Predicate:
    """A class or relation that has a `name`, or one that stands in for an expression.

    `meaning` is a class expression or a formula over `?0`, `?1`, ...; bookkeeping has none.
    """

    arity: int
    name: str | None = None
    meaning: s.Expression | None = None
    denies: Predicate | None = None
    inherited: tuple[JoinPlan, ...] | None = None

    def formula(self, terms: Row) -> s.Expression | None:
        if self.name is not None:
            if self.arity == 1:
                return s.Member(s.Named(self.name), terms[0])
            return s.Relation(self.name, terms)
        if self.meaning is None:
            return None
        if not s.is_formula(self.meaning):
            return s.Member(self.meaning, terms[0])
        return substituted(self.meaning, {s.Variable(str(n)): term for n, term in enumerate(terms)})


def substituted(formula: s.Expression, binding: dict[s.Variable, Any]) -> s.Expression:
    match formula:
        case s.Member(s.Named() as concept, term):
            return s.Member(concept, binding.get(term, term))  # type: ignore[arg-type]
        case s.Relation(name, terms):
            return s.Relation(name, tuple([binding.get(term, term) for term in terms]))  # type: ignore[arg-type]
        case s.Graded(grade, operand):
            return s.Graded(grade, substituted(operand, binding))
    return s.rewrite(formula, lambda x: binding.get(x, x) if isinstance(x, s.Variable) else x)


_PAIR = (s.Variable("0"), s.Variable("1"))
SAME = Predicate(2, meaning=s.SameAs(*_PAIR))
DIFFERENT = Predicate(2, meaning=s.DifferentFrom(*_PAIR))
DOMAIN = Predicate(1)
CLASH = Predicate(0)
GAP = Predicate(1)
"""Holds a phrase for each place where reasoning stopped short, so that "no" cannot be trusted."""


class Atom(NamedTuple):
    """An integer among the terms is a variable."""

    predicate: Predicate
    terms: Row


class Guard(NamedTuple):
    """A test on values. None means that it cannot tell."""

    test: Callable[..., bool | None]
    terms: Row


@dataclass(slots=True, eq=False)
class Clause:
    """Where all the premises hold, one of the heads does. With no head, they clash.

    A clause that `invents` has one head, whose last term is a new witness. If that is a
    data value, `value` gives its property and range.
    """

    premises: tuple[Atom, ...]
    heads: tuple[Atom, ...]
    guards: tuple[Guard, ...] = ()
    axiom: s.Statement | None = None
    invents: bool = False
    value: tuple[Predicate, s.Expression] | None = None
    lifts: bool = False
    from_axiom: bool = False


class JoinStep(NamedTuple):
    """Join one more premise: look its facts up by the terms at `positions`."""

    premise: int
    positions: tuple[int, ...]
    key: Getter
    whole: bool


class RowLayout(NamedTuple):
    """Where things lie in a row: the trigger's terms, the constants, then each joined fact's."""

    steps: tuple[JoinStep, ...]
    equal: tuple[tuple[int, int], ...]
    outputs: tuple[Getter, ...]
    order: Getter


class JoinPlan(NamedTuple):
    """How to run a clause when a new fact matches one of its premises."""

    clause: Clause
    layout: RowLayout
    constants: Row
    direct: Predicate | None
    """The head's predicate, if the clause only copies terms from one premise to one head."""


def getter(positions: Sequence[int]) -> Getter:
    """Like `itemgetter`, but always giving a tuple."""
    if len(positions) > 1:
        return itemgetter(*positions)
    return itemgetter(slice(positions[0], positions[0] + 1) if positions else slice(0))


def plans(clause: Clause) -> list[JoinPlan]:
    constants: dict[Any, int] = {}

    def shape(atoms: Sequence[Atom | Guard]) -> tuple[tuple[int, ...], ...]:
        return tuple(
            tuple(t if type(t) is int else constants.setdefault(t, ~len(constants)) for t in terms)
            for _, terms in atoms
        )

    premises, outputs = shape(clause.premises), shape((*clause.heads, *clause.guards))
    is_plain = len(premises) == len(clause.heads) == 1 and not (
        clause.guards or clause.invents or clause.lifts or constants
    )
    layouts = [_layout(premises, outputs, n, len(constants)) for n in range(len(premises))]
    return [
        JoinPlan(
            clause,
            layout,
            tuple(constants),
            clause.heads[0].predicate if is_plain and not layout.equal else None,
        )
        for layout in layouts
    ]


@lru_cache(maxsize=4096)
def _layout(
    premises: tuple[tuple[int, ...], ...],
    outputs: tuple[tuple[int, ...], ...],
    trigger: int,
    constants: int,
) -> RowLayout:
    """Clauses come in few shapes, so a large ontology needs few of these."""
    place = {~n: len(premises[trigger]) + n for n in range(constants)}
    equal = []

    def bind(terms: tuple[int, ...], start: int, skip: tuple[int, ...]) -> None:
        for n, term in enumerate(terms):
            if place.setdefault(term, start + n) != start + n and n not in skip:
                equal.append((place[term], start + n))

    def promise(n: int) -> tuple[bool, int, int]:
        bound = [term for term in premises[n] if term in place]
        return len(bound) == len(premises[n]), sum(term >= 0 for term in bound), len(bound)

    bind(premises[trigger], 0, ())
    width, steps, joined = len(premises[trigger]) + constants, [], [trigger]
    while rest := [n for n in range(len(premises)) if n not in joined]:
        best = max(rest, key=promise)
        terms = premises[best]
        positions = tuple(n for n, term in enumerate(terms) if term in place)
        key = getter([place[terms[n]] for n in positions])
        steps.append(JoinStep(best, positions, key, len(positions) == len(terms)))
        bind(terms, width, positions)
        width += len(terms)
        joined.append(best)
    return RowLayout(
        tuple(steps),
        tuple(equal),
        tuple(getter([place[term] for term in terms if term in place]) for terms in outputs),
        getter([joined.index(n) for n in range(len(premises))]),
    )
