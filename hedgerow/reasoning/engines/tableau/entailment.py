"""What a model would have to contain for a claim to be false."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce
from math import inf

from hedgerow.reasoning.core import modals
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.engines.tableau.concepts import (
    KIND,
    NUMBER,
    Role,
    Unknown,
    at,
    everywhere,
    nominal,
)
from hedgerow.reasoning.engines.tableau.expressions import TermReader, UnsupportedError, within
from hedgerow.reasoning.engines.tableau.terms import (
    FALSE,
    Term,
    at_least,
    equal,
    greatest,
    leaf,
    least,
    neg,
)
from hedgerow.reasoning.engines.tableau.translation import disjoint_roles, role_inclusions

_SOME_VALUE = least(
    *(equal(aspect, leaf(Unknown(aspect), False, -inf, inf)) for aspect in (KIND, NUMBER))
)
_SOMEONE = ("someone", 0)


def counterexample(statement: s.Statement, read: TermReader, pointwise: bool) -> Term:
    """A crisp term. If `pointwise`, an axiom's grade bounds its degree at every element."""
    claim, grade = statement.claim, statement.grade
    assert isinstance(claim, s.Expression)
    if grade == modals.TRUE:
        if isinstance(claim, s.And):
            parts = (replace(statement, body=operand) for operand in claim.operands)
            return greatest(*(counterexample(part, read, pointwise) for part in parts))
        if isinstance(claim, s.Characteristic) and claim.kind == "DataProperty":
            return FALSE
        if isinstance(claim, s.HasKey):
            raise UnsupportedError("Whether a key follows cannot be asked.")
        if pair := disjoint_roles(claim, read):
            return _shared_edge(*pair, read)
    if (inclusions := role_inclusions(claim, read)) is not None:
        degrees = (_inclusion(chain, sup, read) for chain, sup in inclusions)
        if not isinstance(grade, modals.Modal) or grade.high < 1 or grade.high_open:
            raise UnsupportedError("An axiom about roles takes only a lower bound, as in [0.8, 1].")
        return greatest(*(neg(within(degree, grade)) for degree in degrees))
    if pointwise and (pairs := read.implications(claim)) is not None:
        degrees = (read.operators.includes(*pair) for pair in pairs)
        return neg(everywhere(least(*(within(degree, grade) for degree in degrees))))
    return neg(within(read.formula(claim), grade))


def _inclusion(chain: Sequence[Role], sup: Role, read: TermReader) -> Term:
    """The degree of a role inclusion along one arbitrary path."""
    end = _SOME_VALUE if sup.name in read.signature.data else nominal(("someone", 1))
    path = reduce(lambda filler, role: read.some(role, filler), reversed(chain), end)
    premise, conclusion = at(path, _SOMEONE), at(read.some(sup, end), _SOMEONE)
    if read.operators.includes is read.operators.implies and read.operators.both is least:
        return at_least(conclusion, premise)
    return read.operators.includes(premise, conclusion)


def _shared_edge(one: Role, other: Role, read: TermReader) -> Term:
    end = _SOME_VALUE if one.name in read.signature.data else nominal(("someone", 1))
    shared = least(read.some(one, end), read.some(other, end))
    return at(at_least(shared, FALSE, strict=True), _SOMEONE)


def _is_blank(term: s.Term) -> bool:
    return isinstance(term, str) and term.startswith("_:")


def roll_up(statements: Sequence[s.Statement]) -> list[s.Statement]:
    """Fold what is said of blank nodes into classes, since a conclusion only says they exist."""
    kept: list[s.Statement] = []
    about: dict[s.Term, list[s.Expression]] = defaultdict(list)
    for statement in statements:
        body = statement.body
        terms = _terms(body)
        if any(_is_blank(t) for node in s.walk(body) if node is not body for t in _terms(node)):
            raise UnsupportedError("A blank node inside an expression cannot be asked about.")
        if not any(map(_is_blank, terms)):
            kept.append(statement)
        for term in dict.fromkeys(filter(_is_blank, terms)):
            assert isinstance(body, s.Expression)
            about[term].append(body)
    seen: set[s.Term] = set()
    for blank in about:
        if blank not in seen:
            somewhere = s.Some(s.TOP_ROLE, _describe(blank, None, about, seen))
            kept.append(s.Statement(s.SubClassOf(s.THING, somewhere)))
    return kept


def _describe(
    blank: s.Term,
    came_by: s.Expression | None,
    about: Mapping[s.Term, list[s.Expression]],
    seen: set[s.Term],
) -> s.Expression:
    if blank in seen:
        raise UnsupportedError("Blank nodes that form a cycle cannot be asked about.")
    seen.add(blank)
    parts: list[s.Expression] = [s.THING]
    for fact in dict.fromkeys(about[blank]):
        if isinstance(fact, s.Member):
            parts.append(fact.concept)
        elif fact != came_by:
            first, second = _terms(fact)
            other = second if first == blank else first
            end = _describe(other, fact, about, seen) if _is_blank(other) else s.OneOf((other,))
            if isinstance(fact, s.Relation):
                parts.append(s.Some(fact.name if first == blank else s.Inverse(fact.name), end))
            elif isinstance(fact, s.SameAs):
                parts.append(end)
            elif _is_blank(other):
                raise UnsupportedError("Whether two blank nodes differ cannot be asked.")
            else:
                parts.append(s.Not(end))
    return s.And(tuple(parts))


def _terms(node: s.Node) -> tuple[s.Term, ...]:
    match node:
        case s.Member(_, term) | s.HasValue(_, term):
            return (term,)
        case s.OneOf(members):
            return members
        case (
            s.Relation(_, (first, second))
            | s.SameAs(first, second)
            | s.DifferentFrom(first, second)
        ):
            return first, second
    return ()
