"""The operators of each logic, written from their definitions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.engines.tableau import terms
from hedgerow.reasoning.engines.tableau.sets import LineSegment, Modifier, Power
from hedgerow.reasoning.engines.tableau.terms import (
    FALSE,
    TRUE,
    Term,
    at_least,
    const,
    greatest,
    least,
    neg,
    product,
    residuum,
    total,
)

Binary = Callable[[Term, Term], Term]


def _uncut(term: Term) -> Term:
    """x for max(0, x). Cutting a sum off once, at the end, gives the same conjunction."""
    cut = term.op == "max" and len(term.args) == 2 and term.args[0] is FALSE
    return term.args[1] if cut else term


def bounded_and(left: Term, right: Term) -> Term:
    if left.crisp or right.crisp:
        return least(left, right)
    return greatest(FALSE, total([(1, _uncut(left)), (1, _uncut(right))], -1))


def bounded_or(left: Term, right: Term) -> Term:
    return neg(bounded_and(neg(left), neg(right)))


def independent_or(left: Term, right: Term) -> Term:
    return neg(product(neg(left), neg(right)))


def lukasiewicz_implies(premise: Term, conclusion: Term) -> Term:
    return bounded_or(neg(premise), conclusion)


def kleene_implies(premise: Term, conclusion: Term) -> Term:
    return greatest(neg(premise), conclusion)


def reichenbach_implies(premise: Term, conclusion: Term) -> Term:
    return independent_or(neg(premise), conclusion)


def goedel_implies(premise: Term, conclusion: Term) -> Term:
    return greatest(at_least(conclusion, premise), conclusion)


def zadeh_implies(premise: Term, conclusion: Term) -> Term:
    return at_least(conclusion, premise)


def goedel_not(term: Term) -> Term:
    return at_least(FALSE, term)


def _goedel_escape(edge: Term, filler: Term) -> Term:
    return neg(goedel_implies(edge, neg(filler)))


def _product_escape(edge: Term, filler: Term) -> Term:
    return neg(residuum(edge, neg(filler)))


# `R only C` is 1 - sup escape(R, 1 - C), so one kind of restriction serves for both quantifiers.
ESCAPES: dict[Binary, Binary] = {
    lukasiewicz_implies: bounded_and,
    kleene_implies: least,
    reichenbach_implies: product,
    goedel_implies: _goedel_escape,
    residuum: _product_escape,
}
_ADJOINTS: dict[Binary, Binary] = {
    lukasiewicz_implies: bounded_and,
    goedel_implies: least,
    residuum: product,
}


def implied(implies: Binary, premise: Term, conclusion: Term, degree: Term) -> Term:
    """Whether an implication holds to a degree, without the division that its value may need."""
    if implies in _ADJOINTS:
        return at_least(conclusion, _ADJOINTS[implies](premise, degree))
    return at_least(implies(premise, conclusion), degree)


def join(operator: Binary, parts: Sequence[Term]) -> Term:
    """Apply an associative operator as a balanced tree, so that a long list is not a deep term."""
    if len(parts) == 1:
        return parts[0]
    half = len(parts) // 2
    return operator(join(operator, parts[:half]), join(operator, parts[half:]))


@dataclass(frozen=True, slots=True)
class Connectives:
    """`implies` reads `only`, and `includes` reads `SubClassOf`."""

    both: Binary
    either: Binary
    implies: Binary
    includes: Binary
    negate: Callable[[Term], Term] = neg

    def all_of(self, parts: Sequence[Term]) -> Term:
        return least(*parts) if self.both is least else join(self.both, parts or [TRUE])

    def any_of(self, parts: Sequence[Term]) -> Term:
        return greatest(*parts) if self.either is greatest else join(self.either, parts or [FALSE])


_STANDARD = Connectives(least, greatest, kleene_implies, kleene_implies)
LOGICS = {
    "alcu": _STANDARD,
    "classical": _STANDARD,
    "zadeh": Connectives(least, greatest, kleene_implies, goedel_implies),
    "lukasiewicz": Connectives(bounded_and, bounded_or, lukasiewicz_implies, lukasiewicz_implies),
    "goedel": Connectives(least, greatest, goedel_implies, goedel_implies, goedel_not),
    "product": Connectives(product, independent_or, residuum, residuum, goedel_not),
}
_CONJUNCTIONS: dict[str, tuple[Binary, str]] = {
    "min": (least, "max"),
    "product": (product, "independent"),
    "lukasiewicz": (bounded_and, "lukasiewicz"),
}
_DISJUNCTIONS: dict[str, tuple[Binary, Binary, str]] = {
    "max": (greatest, kleene_implies, "min"),
    "independent": (independent_or, reichenbach_implies, "product"),
    "lukasiewicz": (bounded_or, lukasiewicz_implies, "lukasiewicz"),
}


def chosen(functions: Sequence[str]) -> Connectives:
    """The operators that an ALC_U statement names after `with`. One alone brings its dual."""
    match functions:
        case [name] if name in _CONJUNCTIONS:
            return chosen([name, _CONJUNCTIONS[name][1]])
        case [name] if name in _DISJUNCTIONS:
            return chosen([_DISJUNCTIONS[name][2], name])
        case [conjunction, disjunction] if (
            conjunction in _CONJUNCTIONS and disjunction in _DISJUNCTIONS
        ):
            either, implies, _ = _DISJUNCTIONS[disjunction]
            return Connectives(_CONJUNCTIONS[conjunction][0], either, implies, implies)
    raise HedgerowError(
        f"`with` takes a conjunction ({', '.join(_CONJUNCTIONS)}), "
        f"then a disjunction ({', '.join(_DISJUNCTIONS)})."
    )


def _within(piece: LineSegment, value: Term) -> Term:
    ends = []
    if piece.start is not None:
        ends.append(at_least(value, const(piece.start), strict=not piece.start_closed))
    if piece.end is not None:
        ends.append(at_least(const(piece.end), value, strict=not piece.end_closed))
    return least(*ends)


def apply(function: Modifier, value: Term) -> Term:
    """A fuzzy set on a number, or a modifier on a degree."""
    if isinstance(function, Power):
        return terms.power(value, function.exponent)
    if value.crisp:
        low, high = (const(function(Fraction(end))) for end in (0, 1))
        return greatest(least(value, high), least(neg(value), low))
    lines = (
        least(_within(piece, value), total([(piece.slope, value)], piece.intercept))
        for piece in function.pieces
    )
    return greatest(FALSE, *lines)
