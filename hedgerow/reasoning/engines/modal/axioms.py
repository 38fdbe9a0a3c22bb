"""What each axiom says of arbitrary individuals, and whether it lies within OWL 2 RL."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.datatypes import is_data_range

NewTerm = Callable[[s.Role | None], s.Term]
"""Gives a term for any individual, or for any filler of a role."""

IS_NAMED = s.Named("\0named")


def link(role: s.Role, start: s.Term, end: s.Term) -> s.Relation:
    if isinstance(role, s.KnownRole):
        raise HedgerowError("`known` on a role belongs in a query, not in what is stated.")
    if isinstance(role, s.Inverse):
        return s.Relation(role.name, (end, start))
    return s.Relation(role, (start, end))


def _implies(*parts: s.Expression) -> s.Expression:
    return s.Or((*map(s.Not, parts[:-1]), parts[-1]))


def _never(*parts: s.Expression) -> s.Expression:
    return s.Not(s.And(parts))


def _both_ways(left: s.Expression, right: s.Expression) -> s.Expression:
    return s.And((_implies(left, right), _implies(right, left)))


def meaning(axiom: s.Axiom, new: NewTerm) -> s.Expression:
    """A formula over new terms. The axiom holds if it does, whatever those terms stand for."""
    x = new(None)
    match axiom:
        case s.SubClassOf(sub, sup):
            return _implies(s.Member(sub, x), s.Member(sup, x))
        case s.EquivalentTo(left, right):
            return _both_ways(s.Member(left, x), s.Member(right, x))
        case s.DisjointWith(left, right):
            return _never(s.Member(left, x), s.Member(right, x))
        case s.SubPropertyOf(chain, sup):
            stops = [x, *map(new, chain)]
            steps = (link(role, *ends) for role, ends in zip(chain, pairwise(stops), strict=True))
            return _implies(*steps, link(sup, x, stops[-1]))
        case s.HasKey(concept, roles):
            y, values = new(None), [new(role) for role in roles]
            links = [link(r, z, v) for r, v in zip(roles, values, strict=True) for z in (x, y)]
            named = [s.Member(IS_NAMED, z) for z in (x, y, *values)]
            members = s.Member(concept, x), s.Member(concept, y)
            return _implies(*members, *links, *named, s.SameAs(x, y))
        case s.Characteristic(kind, role):
            return _characteristic(kind, role, x, new)
        case s.Domain(role, concept) | s.Range(role, concept):
            y = new(role)
            member = s.Member(concept, x if isinstance(axiom, s.Domain) else y)
            return _implies(link(role, x, y), member)
    assert isinstance(axiom, s.EquivalentProperty | s.DisjointProperty | s.InverseOf)
    y = new(axiom.left)
    ends = (y, x) if isinstance(axiom, s.InverseOf) else (x, y)
    relate = _never if isinstance(axiom, s.DisjointProperty) else _both_ways
    return relate(link(axiom.left, x, y), link(axiom.right, *ends))


def widened(axiom: s.Node, terms: tuple[s.Term, ...]) -> s.Expression | None:
    """What an axiom says of relations of more than two places, if anything."""
    match axiom:
        case s.SubPropertyOf((str(left),), str(right)):
            return _implies(s.Relation(left, terms), s.Relation(right, terms))
        case s.EquivalentProperty(str(left), str(right)):
            return _both_ways(s.Relation(left, terms), s.Relation(right, terms))
        case s.DisjointProperty(str(left), str(right)):
            return _never(s.Relation(left, terms), s.Relation(right, terms))
    return None


def _characteristic(kind: str, role: s.Role, x: s.Term, new: NewTerm) -> s.Expression:
    y, z = new(role), new(role)
    forth = link(role, x, y)
    return {
        "Functional": _implies(forth, link(role, x, z), s.SameAs(y, z)),
        "InverseFunctional": _implies(link(role, y, x), link(role, z, x), s.SameAs(y, z)),
        "Transitive": _implies(forth, link(role, y, z), link(role, x, z)),
        "Symmetric": _implies(forth, link(role, y, x)),
        "Asymmetric": _never(forth, link(role, y, x)),
        "Reflexive": link(role, x, x),
        "Irreflexive": s.Not(link(role, x, x)),
        "DataProperty": s.Member(s.THING, x),
    }[kind]


def within_rl(axiom: s.Node) -> bool:
    match axiom:
        case s.SubClassOf(sub, sup):
            return _is_sub(sub) and _is_super(sup)
        case s.EquivalentTo(left, right):
            return all(_is_sub(side) and _is_super(side) for side in (left, right))
        case s.DisjointWith(left, right):
            return _is_sub(left) and _is_sub(right)
        case s.Domain(_, concept) | s.Range(_, concept):
            return _is_super(concept)
        case s.HasKey(concept, _):
            return _is_sub(concept)
        case s.Characteristic(kind, _):
            return kind != "Reflexive"
    return True


def _is_sub(concept: s.Expression) -> bool:
    match concept:
        case s.And(operands) | s.Or(operands):
            return all(map(_is_sub, operands))
        case s.Some(_, filler):
            return filler == s.THING or _is_sub(filler)
    return concept != s.THING and isinstance(concept, s.Named | s.OneOf | s.HasValue)


def _is_super(concept: s.Expression) -> bool:
    match concept:
        case s.And(operands):
            return all(map(_is_super, operands))
        case s.Not(operand):
            return _is_sub(operand) and not is_data_range(operand)
        case s.Only(_, filler):
            return _is_super(filler)
        case s.Cardinality("max", 0 | 1, _, filler):
            return filler == s.THING or _is_sub(filler)
    return isinstance(concept, s.Named | s.HasValue)
