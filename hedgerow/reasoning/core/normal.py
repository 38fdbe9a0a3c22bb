"""Negation normal form: Krieger's rules 1 to 9, with L, C and M."""

from __future__ import annotations

from collections.abc import Iterable

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import TRUE, UNKNOWN, Modal, Scale

NOTHING_SAID = s.And(())
_PLAIN_SCALE = Scale()


def joined(kind: type[s.And] | type[s.Or], parts: Iterable[s.Expression]) -> s.Expression:
    flat = tuple(
        x for part in parts for x in (part.operands if isinstance(part, kind) else (part,))
    )
    if kind is s.Or and NOTHING_SAID in flat:
        return NOTHING_SAID
    return flat[0] if len(flat) == 1 else kind(flat)


def _opposite(node: s.And | s.Or) -> type[s.And] | type[s.Or]:
    return s.Or if isinstance(node, s.And) else s.And


def negation_inside(node: s.Expression, negated: bool = False) -> s.Expression:
    """Rules 2 to 4, for a class or formula without modals: `not` moves in as far as it can."""
    match node:
        case s.Not(operand):
            return negation_inside(operand, not negated)
        case s.And(operands) | s.Or(operands):
            kind = _opposite(node) if negated else type(node)
            return joined(kind, (negation_inside(operand, negated) for operand in operands))
        case s.Some(role, filler) | s.Only(role, filler):
            is_some = isinstance(node, s.Some) != negated
            return (s.Some if is_some else s.Only)(role, negation_inside(filler, negated))
        case s.Cardinality():
            return _counting(node, negated)
        case s.Named("Thing" | "Nothing") if negated:
            return s.NOTHING if node == s.THING else s.THING
    return s.Not(node) if negated else node


def _counting(node: s.Cardinality, negated: bool) -> s.Expression:
    role, filler = node.role, node.filler
    if node.kind == "exactly":
        both = (s.Cardinality(kind, node.count, role, filler) for kind in ("min", "max"))
        return negation_inside(s.And(tuple(both)), negated)
    least = node.count if node.kind == "min" else node.count + 1
    wanted = (node.kind == "min") != negated
    if least <= 1:
        return negation_inside(s.Some(role, filler) if least else s.THING, not wanted)
    kind, count = ("min", least) if wanted else ("max", least - 1)
    return s.Cardinality(kind, count, role, negation_inside(filler))


def about(concept: s.Expression, term: s.Term) -> s.Expression:
    """The formula that says `term` is in `concept`, with every connective outermost."""
    match concept:
        case s.And(operands) | s.Or(operands):
            return type(concept)(tuple(about(operand, term) for operand in operands))
        case s.Not(operand) | s.Known(operand) | s.Ever(operand):
            return type(concept)(about(operand, term))
        case s.Graded(grade, operand):
            return s.Graded(grade, about(operand, term))
        case s.Measure(name, operand):
            return s.Measure(name, about(operand, term))
    return s.Member(concept, term)


def spread(formula: s.Expression) -> s.Expression:
    """`(A or likely B)(x)` as `A(x) or likely B(x)`, throughout."""
    match formula:
        case s.Member(concept, term):
            return about(concept, term)
        case s.And(operands) | s.Or(operands):
            return type(formula)(tuple(map(spread, operands)))
        case s.Not(operand) | s.Known(operand):
            return type(formula)(spread(operand))
        case s.Graded(grade, operand):
            return s.Graded(grade, spread(operand))
    return formula


def has_modal(formula: s.Expression) -> bool:
    match formula:
        case s.And(operands) | s.Or(operands):
            return any(map(has_modal, operands))
        case s.Not(operand):
            return has_modal(operand)
    return isinstance(formula, s.Graded | s.Known)


def as_modal(grade: s.Grade) -> Modal:
    if isinstance(grade, Modal):
        return grade
    if grade.belief + grade.disbelief > 1:
        raise HedgerowError(f"{grade} is no interval, as its halves pass 1. Use `logic belief`.")
    return Modal(grade.belief, 1 - grade.disbelief)


def normal_form(
    formula: s.Expression, scale: Scale = _PLAIN_SCALE, *, plausible: bool = False
) -> s.Expression:
    """`and` and `or` over `Graded(modal, body)`, where no body holds a modal or starts with `not`.

    With `plausible`, rules 7 and 8 split each body down to atoms. Without, a compound body is kept
    whole, since its parts do not say all that it does. `known` and `not known` pass through.
    """
    return _Normaliser(scale, plausible).formula(spread(formula), False)


class _Normaliser:
    def __init__(self, scale: Scale, plausible: bool) -> None:
        self._scale, self._plausible = scale, plausible

    def formula(self, node: s.Expression, negated: bool) -> s.Expression:
        if not has_modal(node):
            body = negation_inside(node, negated)
            # True of a conjunction is true of each part, and the parts are far cheaper.
            parts = body.operands if isinstance(body, s.And) else (body,)
            return joined(s.And, (self._graded(TRUE, part) for part in parts))
        match node:
            case s.Not(operand):
                return self.formula(operand, not negated)
            case s.And(operands) | s.Or(operands):
                kind = _opposite(node) if negated else type(node)
                return joined(kind, (self.formula(operand, negated) for operand in operands))
            case s.Graded(grade, operand):
                stated = self._stacked(as_modal(grade), operand)
                return self.denied(stated, operand) if negated else stated
        return s.Not(node) if negated else node

    def denied(self, node: s.Expression, operand: s.Expression) -> s.Expression:
        """Rule 5, on a formula that is already in normal form."""
        if node == NOTHING_SAID:
            return s.Graded(UNKNOWN.complement()[0], operand)
        if isinstance(node, s.And | s.Or):
            return joined(_opposite(node), (self.denied(part, operand) for part in node.operands))
        assert isinstance(node, s.Graded)
        rest = as_modal(node.grade).complement()
        return joined(s.Or, (self._graded(modal, node.operand) for modal in rest))

    def _stacked(self, outer: Modal, node: s.Expression) -> s.Expression:
        """Rule 9. Over a mixture of modals, the outer one is spread by rules 7 and 8."""
        if not has_modal(node):
            return self._graded(outer, negation_inside(node))
        return self._composed(outer, self.formula(node, False))

    def _composed(self, outer: Modal, inner: s.Expression) -> s.Expression:
        if isinstance(inner, s.And | s.Or):
            kind = _opposite(inner) if outer.low == 0 and inner.operands else type(inner)
            return joined(kind, (self._composed(outer, part) for part in inner.operands))
        if not isinstance(inner, s.Graded):
            raise HedgerowError("a grade cannot stand before `known`. Put `known` first.")
        if outer in (UNKNOWN, TRUE):
            return inner if outer == TRUE else NOTHING_SAID
        return self._graded(self._scale.compose(outer, as_modal(inner.grade)), inner.operand)

    def _graded(self, modal: Modal, body: s.Expression) -> s.Expression:
        if modal == UNKNOWN:
            return NOTHING_SAID
        if isinstance(body, s.Not):
            return s.Graded(modal.mirror(), body.operand)
        if not (self._plausible and isinstance(body, s.And | s.Or)):
            return s.Graded(modal, body)
        positive = Modal(modal.low, TRUE.high, modal.low_open)
        negative = Modal(UNKNOWN.low, modal.high, False, modal.high_open)
        return joined(
            s.And,
            (
                joined(kind, (self._graded(half, part) for part in body.operands))
                for half, kind in ((positive, type(body)), (negative, _opposite(body)))
            ),
        )
