"""Class expressions, data ranges and formulas of the language, as terms."""

from __future__ import annotations

from collections.abc import Callable

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.datatypes import is_datatype
from hedgerow.reasoning.core.modals import Modal
from hedgerow.reasoning.core.values import number_of
from hedgerow.reasoning.engines.tableau import ranges
from hedgerow.reasoning.engines.tableau.concepts import (
    NUMBER,
    Individual,
    Role,
    anywhere,
    at,
    everywhere,
    nominal,
)
from hedgerow.reasoning.engines.tableau.connectives import Connectives, apply
from hedgerow.reasoning.engines.tableau.sets import FuzzySets
from hedgerow.reasoning.engines.tableau.signature import RoleKinds
from hedgerow.reasoning.engines.tableau.terms import (
    FALSE,
    TRUE,
    Term,
    at_least,
    const,
    greatest,
    least,
    neg,
)
from hedgerow.reasoning.engines.tableau.theory import TermTheory

BOTTOM_ROLES = (s.BOTTOM_ROLE, "owl:bottomDataProperty")
TOP_ROLES = (s.TOP_ROLE, "owl:topDataProperty")


class UnsupportedError(HedgerowError):
    """Valid in the language, but with no meaning in this logic."""


def within(term: Term, grade: s.Grade) -> Term:
    if not isinstance(grade, Modal):
        raise UnsupportedError("A pair needs `logic belief`. Write an interval, such as [0.6, 1].")
    if grade.is_empty:
        return FALSE
    low = at_least(term, const(grade.low), grade.low_open)
    return least(low, at_least(const(grade.high), term, grade.high_open))


class TermReader:
    """Reads one statement, whose operators ALC_U lets it choose."""

    def __init__(
        self, theory: TermTheory, signature: RoleKinds, sets: FuzzySets, operators: Connectives
    ) -> None:
        self.theory, self.signature, self.sets, self.operators = theory, signature, sets, operators
        self.named: dict[Individual, None] = {}

    def individual(self, term: s.Term) -> Individual:
        if isinstance(term, s.Variable):
            raise UnsupportedError(f"{term} may stand only in a query or a rule.")
        self.named[term] = None
        return term

    def role(self, role: s.Role) -> Role:
        if isinstance(role, s.KnownRole):
            raise UnsupportedError("`known` may stand only in a query, under `logic classical`.")
        if isinstance(role, str):
            return Role(role)
        if role.name in self.signature.data:
            raise UnsupportedError(f"{role.name} has data values, so it has no inverse.")
        return Role(role.name, True)

    def _connect(self, node: s.Expression, read: Callable[[s.Expression], Term]) -> Term | None:
        match node:
            case s.Not(operand):
                return self.operators.negate(read(operand))
            case s.And(operands):
                return self.operators.all_of([read(operand) for operand in operands])
            case s.Or(operands):
                return self.operators.any_of([read(operand) for operand in operands])
            case s.Graded(grade, operand):
                return within(read(operand), grade)
            case s.Hedged(modifier, operand):
                return self._graded(modifier, apply(self.sets.modifier(modifier), read(operand)))
            case s.Known() | s.Ever() | s.Measure():
                word = node.name if isinstance(node, s.Measure) else type(node).__name__.lower()
                raise UnsupportedError(f"`{word}` has no meaning here. Leave it out.")
        return None

    def _graded(self, name: str, term: Term) -> Term:
        if self.theory.two_valued and not term.crisp:
            raise HedgerowError(f"{name} has degrees. Choose a fuzzy logic, such as `logic zadeh`.")
        return term

    def concept(self, node: s.Expression) -> Term:
        match node:
            case s.Named("Thing" | "owl:Thing"):
                return TRUE
            case s.Named("Nothing" | "owl:Nothing"):
                return FALSE
            case s.Named(name) if not self.signature.is_range(node):
                return self.theory.atom(name)
            case s.OneOf(members):
                return greatest(*(nominal(self.individual(member)) for member in members))
            case s.HasSelf(role):
                ends = {s.TOP_ROLE: TRUE, s.BOTTOM_ROLE: FALSE}
                return ends.get(self.role(role).name) or self.theory.loop(self.role(role))
            case s.Some() | s.Only() | s.HasValue() | s.Cardinality():
                return self._restriction(node)
        term = self._connect(node, self.concept)
        if term is None:
            raise UnsupportedError(
                f"`{node}` is not a class. A range of values follows a property, "
                "as in `hasAge some >= 18`."
            )
        return term

    def _restriction(self, node: s.Some | s.Only | s.HasValue | s.Cardinality) -> Term:
        role = self.role(node.role)
        read = self.data_range if role.name in self.signature.data else self.concept
        filler = read(s.OneOf((node.value,)) if isinstance(node, s.HasValue) else node.filler)
        if isinstance(node, s.Only):
            if role.name in (s.TOP_ROLE, *BOTTOM_ROLES):
                return neg(self.some(role, neg(filler)))
            return self.theory.only(self.ordinary(role), self.operators.implies, filler)
        if not isinstance(node, s.Cardinality):
            return self.some(role, filler)
        enough = TRUE if node.kind == "max" else self.some(role, filler, node.count)
        excess = FALSE if node.kind == "min" else self.some(role, filler, node.count + 1)
        return self.operators.both(enough, self.operators.negate(excess))

    def ordinary(self, role: Role) -> Role:
        if role.name in TOP_ROLES:
            raise UnsupportedError(
                f"{role.name} is supported only with `some`, `only` and `value`."
            )
        return role

    def some(self, role: Role, filler: Term, count: int = 1) -> Term:
        if role.name in BOTTOM_ROLES:
            filler = FALSE
        if role.name == s.TOP_ROLE and count == 1:
            return anywhere(filler)
        return self.theory.exists(self.ordinary(role), self.operators.both, filler, count)

    def data_range(self, node: s.Expression) -> Term:
        match node:
            case s.Named("Thing" | "Nothing"):
                return self.concept(node)
            case s.Named(name) if name in self.signature.datatypes:
                return self.data_range(self.signature.datatypes[name])
            case s.Named(name) if name in self.sets.sets:
                degree = self._graded(name, apply(self.sets.sets[name], NUMBER))
                return least(ranges.datatype("owl:real"), degree)
            case s.Named(name) if self.theory.two_valued or is_datatype(name):
                return ranges.datatype(self._plain_type(name))
            case s.OneOf(members) if all(isinstance(member, s.Literal) for member in members):
                values = (self._plain(m) for m in members if isinstance(m, s.Literal))
                return greatest(*map(ranges.exactly, values))
            case s.Comparison(operator, value):
                return ranges.facet(
                    s.Comparison(operator, self._plain(value)),
                    "" if self.theory.two_valued else "owl:real",
                )
            case s.Restricted(base, facets):
                tests = (s.Comparison(f.operator, self._plain(f.value)) for f in facets)
                limits = (ranges.facet(test, self._plain_type(base)) for test in tests)
                return least(self.data_range(s.Named(base)), *limits)
        term = self._connect(node, self.data_range)
        if term is None:
            raise UnsupportedError(
                f"`{node}` follows a property with data values, but is no datatype or fuzzy set."
            )
        return term

    # OWL keeps floats apart from other numbers. A fuzzy set is a set of numbers of any type.

    def _plain_type(self, name: str) -> str:
        floating = name in ("xsd:float", "xsd:double") and not self.theory.two_valued
        return "owl:real" if floating else name

    def _plain(self, literal: s.Literal) -> s.Literal:
        number = None if self.theory.two_valued else number_of(literal)
        return literal if number is None else s.Literal(number)

    def implications(self, node: s.Node) -> list[tuple[Term, Term]] | None:
        """An axiom about classes, as premises and conclusions that hold at every element."""
        match node:
            case s.SubClassOf(sub, sup):
                return [(self.concept(sub), self.concept(sup))]
            case s.EquivalentTo(left, right):
                one, other = self.concept(left), self.concept(right)
                return [(one, other), (other, one)]
            case s.DisjointWith(left, right):
                return [(self.concept(s.And((left, right))), FALSE)]
            case s.Domain(role, concept):
                return [(self.some(self.role(role), TRUE), self.concept(concept))]
            case s.Range(role, concept):
                return [(TRUE, self.concept(s.Only(role, concept)))]
            case s.Characteristic("Functional" | "InverseFunctional" as kind, name):
                limited = self.ordinary(self.role(name))
                if kind == "InverseFunctional":
                    limited = self.role(
                        limited.name if limited.inverted else s.Inverse(limited.name)
                    )
                return [(TRUE, self.theory.functional(limited))]
            case s.Characteristic("Reflexive" | "Irreflexive" as kind, role):
                loop = self.concept(s.HasSelf(role))
                return [(TRUE, loop if kind == "Reflexive" else neg(loop))]
        return None

    def pointwise(self, node: s.Node) -> Term | None:
        """The degree to which one element obeys an axiom about classes."""
        pairs = self.implications(node)
        return None if pairs is None else least(*(self.operators.includes(*pair) for pair in pairs))

    def formula(self, node: s.Expression) -> Term:
        match node:
            case s.Member(concept, term):
                return at(self.concept(concept), self.individual(term))
            case s.Relation(name, (subject, value)):
                return self.formula(s.Member(s.HasValue(name, value), subject))
            case s.Relation(name):
                raise UnsupportedError(f"{name} has more than two places. Use `logic probability`.")
            case s.SameAs(left, right) | s.DifferentFrom(left, right):
                same = at(nominal(self.individual(right)), self.individual(left))
                return same if isinstance(node, s.SameAs) else neg(same)
        if (pointwise := self.pointwise(node)) is not None:
            return everywhere(pointwise)
        joined = self._connect(node, self.formula)
        if joined is None:
            raise UnsupportedError(f"`{node}` cannot be graded, negated or joined to other claims.")
        return joined
