"""Bounds for one individual under axioms that speak only of classes, mostly without a solver.

Passing intervals through the axioms gives sound bounds. A bound is the tightest if some model meets
it, and a few likely models are tried. Whatever they leave open is for the tableau.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, partial, reduce
from typing import NamedTuple

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import Modal
from hedgerow.reasoning.engines.tableau import connectives as c
from hedgerow.reasoning.engines.tableau.sets import FuzzySets
from hedgerow.reasoning.engines.tableau.terms import (
    Number,
    const,
    divide,
    greatest,
    least,
    neg,
    residuum,
    tidy,
)

Ends = tuple[dict[str, Number], dict[str, Number]]
"""Each class's lower bound, and its upper."""
Reader = Callable[[Ends, int], Number]
Sources = tuple[object, ...]

LOW, HIGH = 0, 1
_MOST_ROUNDS = 40
_MOST_BITS = 1_000
_HAIR = Fraction(1, 10**24)
"""An open end is worked as a closed one, this far in."""


class _BeyondClassesError(Exception):
    pass


class Bounded(NamedTuple):
    modal: Modal
    sources: Sources


class RuleEvaluation(NamedTuple):
    found: dict[str, Bounded]
    """The classes whose bounds are the tightest."""
    clash: Sources | None = None
    has_model: bool = False


@lru_cache(maxsize=50_000)
def _folded(operator: c.Binary, left: Number, right: Number) -> Number:
    return operator(const(left), const(right)).low


def _on_numbers(operator: c.Binary) -> Callable[[Number, Number], Number]:
    return min if operator is least else max if operator is greatest else partial(_folded, operator)


def _least_conclusion(includes: c.Binary, premise: Number, degree: Number) -> Number:
    if includes is c.goedel_implies:
        return min(premise, degree)
    if includes is residuum:
        return premise * degree
    if (excess := premise if degree == 1 else premise + degree - 1) <= 0:
        return 0
    if includes is c.kleene_implies:
        return degree
    return excess if includes is c.lukasiewicz_implies else divide(excess, premise)


def _greatest_premise(includes: c.Binary, conclusion: Number, degree: Number) -> Number:
    if conclusion >= degree:
        return 1
    if includes is c.goedel_implies or includes is residuum:
        return divide(conclusion, degree) if includes is residuum else conclusion
    return 1 - _least_conclusion(includes, 1 - conclusion, degree)


def _inner(modal: Modal) -> tuple[Number, Number]:
    low = modal.low + _HAIR if modal.low_open else modal.low
    return tidy(low), tidy(modal.high - _HAIR if modal.high_open else modal.high)


def _outer(low: Number, high: Number) -> Modal:
    ends = Fraction(low), Fraction(high)
    plain = [x if x.denominator < 10**18 else x.limit_denominator(10**9) for x in ends]
    hairs = [0 < abs(x - near) < 10**6 * _HAIR for x, near in zip(ends, plain, strict=True)]
    return Modal(plain[0] if hairs[0] else ends[0], plain[1] if hairs[1] else ends[1], *hairs)


def signs(node: s.Expression, side: int = LOW) -> Iterator[tuple[str, int]]:
    """Each class in an expression, with the end of it on which this end of the whole rests."""
    match node:
        case s.Named(name) if node not in (s.THING, s.NOTHING):
            yield name, side
        case s.Not(operand):
            yield from signs(operand, 1 - side)
        case s.And() | s.Or() | s.Hedged():
            for part in s.children(node):
                yield from signs(part, side)  # type: ignore[arg-type]


@dataclass(frozen=True, slots=True)
class _Inclusion:
    sub: Reader
    sup: Reader
    includes: c.Binary
    degree: Number
    source: object
    premises: tuple[tuple[str, int], ...]
    conclusions: tuple[tuple[str, int], ...]
    """The classes that must be as high as the conclusion, or their negations must."""
    sole: str | None
    """The premise, if it is one class."""
    limits: tuple[tuple[str, int], ...]


class Evaluator:
    """Every fact must be about the same individual."""

    def __init__(self, kb: s.KnowledgeBase) -> None:
        self._logic, self._inclusions = kb.logic, list[_Inclusion]()
        bodies = (one.body for one in kb.statements)
        self._sets = FuzzySets.of(x for x in bodies if isinstance(x, s.Definition))
        self._names: dict[str, None] = {}
        self.applies = kb.logic != "classical"
        try:
            self._inclusions = [x for one in kb.statements for x in self._read(one)]
        except _BeyondClassesError:
            self.applies = False
        self._raised = {name for one in self._inclusions for name, _ in one.conclusions}
        premises = {pair for one in self._inclusions for pair in one.premises}
        self._negative = {name for name, _ in premises if (name, LOW) not in premises}
        defined = {x.sole for x in self._inclusions if x.sole} & self._raised
        self._derived = defined | {
            name for x in self._inclusions if x.sole not in defined for name, _ in x.conclusions
        }

    def _read(self, statement: s.Statement) -> Iterator[_Inclusion]:
        grade, functions = statement.grade, statement.functions
        if not isinstance(grade, Modal) or _inner(grade)[HIGH] < 1:
            raise _BeyondClassesError
        match statement.claim:
            case s.Definition():
                pairs = []
            case s.SubClassOf(sub, sup):
                pairs = [(sub, sup)]
            case s.EquivalentTo(left, right):
                pairs = [(right, left), (left, right)]
            case s.DisjointWith(left, right):
                pairs = [(s.And((left, right)), s.NOTHING)]
            case s.Member(concept, _):
                pairs = [(s.THING, concept)]
            case _:
                raise _BeyondClassesError
        operators = c.chosen(functions) if functions else c.LOGICS[self._logic]
        for sub, sup in pairs:
            parts = sup.operands if isinstance(sup, s.And) else (sup,)
            plain = (x for x in parts if isinstance(x, s.Named) or self._is_denial(x, operators))
            yield _Inclusion(
                *(self._reader(sub, operators), self._reader(sup, operators), operators.includes),
                *(_inner(grade)[LOW], statement.source, tuple(signs(sub))),
                tuple(pair for part in plain for pair in signs(part)),
                sub.name if isinstance(sub, s.Named) and any(signs(sub)) else None,
                tuple(signs(sup, HIGH)),
            )

    @staticmethod
    def _is_denial(node: s.Expression, operators: c.Connectives) -> bool:
        return type(node) is s.Not and type(node.operand) is s.Named and operators.negate is neg

    def _reader(self, node: s.Expression, operators: c.Connectives) -> Reader:
        match node:
            case s.Named("Thing" | "Nothing"):
                fixed = int(node == s.THING)
                return lambda ends, side: fixed
            case s.Named(name):
                self._names[name] = None
                return lambda ends, side: ends[side].get(name, side)
            case s.Not(operand):
                inner = self._reader(operand, operators)
                if operators.negate is neg:
                    return lambda ends, side: 1 - inner(ends, 1 - side)
                return lambda ends, side: int(not inner(ends, 1 - side))
            case s.Hedged(name, operand):
                inner, hedge = self._reader(operand, operators), self._sets.modifier(name)
                return lambda ends, side: tidy(hedge(Fraction(inner(ends, side))))
            case s.And(operands) | s.Or(operands) if operands:
                parts = [self._reader(part, operators) for part in operands]
                join = _on_numbers(operators.both if type(node) is s.And else operators.either)
                return lambda ends, side: reduce(join, [part(ends, side) for part in parts])
        raise _BeyondClassesError

    def evaluate(self, facts: Iterable[s.Statement], wanted: Collection[str]) -> RuleEvaluation:
        if not self.applies:
            return RuleEvaluation({})
        ends: Ends = {}, {}
        why: dict[tuple[str, int], Sources] = {}
        inclusions = list(self._inclusions)
        for fact in facts:
            match fact.grade, fact.claim:
                case Modal() as modal, s.Member(s.Named(name), _):
                    for side, end in enumerate(_inner(modal)):
                        if _tightened(ends, name, side, end):
                            why[name, side] = (fact.source,)
                case _:
                    try:
                        inclusions += self._read(fact)
                    except _BeyondClassesError:
                        return RuleEvaluation({})
        _propagate(inclusions, ends, why)
        for name, low in ends[LOW].items():
            if low > ends[HIGH].get(name, 1):
                return RuleEvaluation({}, _joined(why, ((name, LOW), (name, HIGH))))
        unmet = {(name, side) for name in wanted for side in (LOW, HIGH)}
        has_model = False
        for model in self._models(inclusions, ends, unmet):
            has_model = True
            unmet -= {(x, side) for x, side in unmet if model[x] == ends[side].get(x, side)}
            if not unmet:
                break
        found = {
            name: Bounded(
                _outer(ends[LOW].get(name, 0), ends[HIGH].get(name, 1)),
                _joined(why, ((name, LOW), (name, HIGH))),
            )
            for name in wanted
            if (name, LOW) not in unmet and (name, HIGH) not in unmet
        }
        return RuleEvaluation(found, has_model=has_model)

    def _models(
        self, inclusions: Sequence[_Inclusion], ends: Ends, unmet: set[tuple[str, int]]
    ) -> Iterator[dict[str, Number]]:
        """Whatever is not derived is set all for, or all against, the premises that it is in."""
        names = {*self._names, *(name for name, _ in unmet)}
        free = names - self._derived
        against, favoured = free & self._negative, free - self._negative

        def choices() -> Iterator[set[str]]:
            yield from (against, favoured | self._derived, against | self._derived)
            for name, _ in sorted(unmet):
                yield from (against ^ {name}, favoured ^ {name}, favoured | self._derived - {name})

        for high in choices():
            model = {x: ends[HIGH].get(x, 1) if x in high else ends[LOW].get(x, 0) for x in names}
            if _closed(inclusions, model, ends[HIGH]):
                yield model


def _is_runaway(number: Number) -> bool:
    """Round a cycle of products, a fraction doubles in length each time."""
    return type(number) is Fraction and number.denominator.bit_length() > _MOST_BITS


def _tightened(ends: Ends, name: str, side: int, end: Number) -> bool:
    known = ends[side].get(name, side)
    if is_tighter := (end < known if side else end > known) and not _is_runaway(end):
        ends[side][name] = end
    return is_tighter


def _joined(why: dict[tuple[str, int], Sources], keys: Iterable[tuple[str, int]]) -> Sources:
    return tuple(dict.fromkeys(source for key in keys for source in why.get(key, ())))


def _propagate(
    inclusions: Sequence[_Inclusion], ends: Ends, why: dict[tuple[str, int], Sources]
) -> None:
    for _ in range(_MOST_ROUNDS):
        changed = False
        for one in inclusions:
            if one.conclusions and (premise := one.sub(ends, LOW)):
                floor = _least_conclusion(one.includes, premise, one.degree)
                for name, side in one.conclusions:
                    if _tightened(ends, name, side, 1 - floor if side else floor):
                        why[name, side], changed = (*_joined(why, one.premises), one.source), True
            if one.sole:
                ceiling = _greatest_premise(one.includes, one.sup(ends, HIGH), one.degree)
                if _tightened(ends, one.sole, HIGH, ceiling):
                    why[one.sole, HIGH], changed = (*_joined(why, one.limits), one.source), True
        if not changed:
            return


def _closed(
    inclusions: Sequence[_Inclusion], model: dict[str, Number], ceilings: dict[str, Number]
) -> bool:
    """Raise conclusions until every axiom holds. False if that cannot be done."""
    point = model, model
    for _ in range(_MOST_ROUNDS):
        holds, changed = True, False
        for one in inclusions:
            premise = one.sub(point, LOW)
            floor = premise and _least_conclusion(one.includes, premise, one.degree)
            if _is_runaway(floor):
                return False
            if floor and one.sup(point, LOW) < floor:
                holds = False
                for name, side in one.limits:
                    if side == HIGH and model[name] < floor <= ceilings.get(name, 1):
                        model[name], changed = floor, True
                        if one.sup(point, LOW) >= floor:
                            break
        if not changed:
            return holds
    return False
