"""Compile the statements of a knowledge base into a theory."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import modals
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.engines.tableau.concepts import (
    Atomic,
    Feature,
    FeatureDegree,
    Role,
    at,
    everywhere,
)
from hedgerow.reasoning.engines.tableau.connectives import LOGICS, chosen, implied
from hedgerow.reasoning.engines.tableau.expressions import (
    BOTTOM_ROLES,
    TOP_ROLES,
    TermReader,
    UnsupportedError,
    within,
)
from hedgerow.reasoning.engines.tableau.roles import Reasons
from hedgerow.reasoning.engines.tableau.sets import FuzzySets
from hedgerow.reasoning.engines.tableau.signature import RoleKinds
from hedgerow.reasoning.engines.tableau.terms import (
    FALSE,
    TRUE,
    at_least,
    const,
    equal,
    leaf,
    least,
    neg,
)
from hedgerow.reasoning.engines.tableau.theory import Constraint, Equation, Key, TermTheory

_WHICH_LITERAL = leaf(Feature("literal", False, -inf, inf), False, -inf, inf)
Chain = tuple[tuple[Role, ...], Role]


@contextmanager
def placed(statement: s.Statement) -> Iterator[None]:
    try:
        yield
    except HedgerowError as error:
        if statement.source is None:
            raise
        raise type(error)(f"{statement.source}: {error}") from None


def read_sets(knowledge: s.KnowledgeBase) -> FuzzySets:
    sets = FuzzySets()
    for statement in knowledge.statements:
        if isinstance(statement.body, s.Definition):
            with placed(statement):
                sets.define(statement.body)
    return sets


def role_inclusions(node: s.Node, read: TermReader) -> list[Chain] | None:
    """An axiom about roles, as chains and what they imply."""
    match node:
        case s.SubPropertyOf(chain, sup):
            found = [(tuple(map(read.role, chain)), read.role(sup))]
        case s.EquivalentProperty(left, right) | s.InverseOf(left, right):
            one, other = read.role(left), read.role(right)
            other = other.inverse if isinstance(node, s.InverseOf) else other
            found = [((one,), other), ((other,), one)]
        case s.Characteristic("Symmetric", role):
            found = [((read.role(role),), read.role(role).inverse)]
        case s.Characteristic("Transitive", role):
            found = [((read.role(role),) * 2, read.role(role))]
        case _:
            return None
    found = [(chain, sup) for chain, sup in found if sup.name not in TOP_ROLES]
    for path, implied_role in found:
        for used in map(read.ordinary, (*path, implied_role)):
            if used.name in read.signature.data and (len(path) > 1 or implied_role.inverted):
                raise UnsupportedError(f"{used.name} has data values, which have no properties.")
    return found


def disjoint_roles(node: s.Node, read: TermReader) -> tuple[Role, Role] | None:
    match node:
        case s.DisjointProperty(left, right):
            return read.ordinary(read.role(left)), read.ordinary(read.role(right))
        case s.Characteristic("Asymmetric", name) if name not in read.signature.data:
            role = read.ordinary(read.role(name))
            return role, role.inverse
    return None


class TheoryBuilder:
    def __init__(self, knowledge: s.KnowledgeBase, signature: RoleKinds, sets: FuzzySets) -> None:
        self.logic, self.signature, self.sets = knowledge.logic, signature, sets
        self.theory = theory = TermTheory(LOGICS[self.logic], self.logic == "classical")
        theory.roles.data = signature.data
        theory.gaps.update({f"Left out: {part}": None for part in knowledge.untranslated})
        named: dict[object, None] = {}
        for statement in knowledge.statements:
            try:
                with placed(statement):
                    read = self.reader(statement)
                    self._add(statement.claim, statement.grade, read, theory.cite(statement))
                    named.update(read.named)
            except UnsupportedError as error:
                # Ontologies often stray beyond OWL 2 DL, and much still follows from the rest.
                if not theory.two_valued:
                    raise
                theory.gaps[f"Left out: {error}"] = None
        theory.individuals = {n: None for n in named if not str(n).startswith("_:")}
        for number, literal in enumerate(n for n in named if isinstance(n, s.Literal)):
            different = leaf(FeatureDegree(equal(_WHICH_LITERAL, const(number))), True)
            theory.facts.append(Constraint(at(different, literal), ()))
        for role in map(Role, BOTTOM_ROLES):
            if role in theory.roles.below:
                theory.axioms.append(Constraint(neg(theory.exists(role, least, TRUE)), ()))

    def reader(self, statement: s.Statement) -> TermReader:
        operators = self.theory.connectives
        if statement.functions and self.logic != "alcu":
            raise HedgerowError(f"`with` needs `logic alcu`; {self.logic} fixes its own operators.")
        if statement.functions:
            operators = chosen(statement.functions)
        return TermReader(self.theory, self.signature, self.sets, operators)

    def _add(self, claim: s.Node, grade: s.Grade, read: TermReader, reasons: Reasons) -> None:
        theory, certain = self.theory, grade == modals.TRUE
        match claim:
            case s.Definition() | s.Characteristic("DataProperty"):
                return
            case s.EquivalentTo(s.Named(name), right) if (
                self.signature.datatypes.get(name) == right
            ):
                return
            case s.Rule() | s.Select():
                raise UnsupportedError(
                    f"{self.logic} has no rules. Write an axiom with SubClassOf."
                )
            case s.And(operands) if certain:
                for operand in operands:
                    self._add(operand, grade, read, reasons)
                return
            case s.HasKey(concept, roles) if certain:
                keys = tuple(read.ordinary(read.role(role)) for role in roles)
                members = at_least(read.concept(concept), FALSE, strict=True)
                theory.keys.append(Key(members, keys, reasons))
                return
        if not (
            self._add_roles(claim, grade, read, reasons)
            or self._add_classes(claim, grade, read, reasons)
        ):
            assert isinstance(claim, s.Expression)
            if not s.is_formula(claim):
                raise UnsupportedError(f"`{claim}` names a class, but says nothing of it.")
            theory.facts.append(Constraint(within(read.formula(claim), grade), reasons))

    def _add_roles(self, claim: s.Node, grade: s.Grade, read: TermReader, reasons: Reasons) -> bool:
        if grade == modals.TRUE and (pair := disjoint_roles(claim, read)):
            self.theory.roles.separate(*pair, reasons)
            return True
        inclusions = role_inclusions(claim, read)
        if inclusions is None:
            return False
        if self.logic == "alcu" and (
            grade != modals.TRUE or any(len(c) > 1 for c, _ in inclusions)
        ):
            raise UnsupportedError("alcu has no graded, transitive or chained role axioms.")
        if (
            not isinstance(grade, modals.Modal)
            or grade.high < 1
            or grade.high_open
            or grade.low_open
        ):
            raise UnsupportedError("An axiom about roles takes only a lower bound, as in [0.8, 1].")
        for chain, sup in inclusions if grade.low > 0 else ():
            degree = TRUE if self.theory.two_valued else const(grade.low)
            self.theory.roles.include(chain, sup, reasons, degree)
        return True

    def _add_classes(
        self, claim: s.Node, grade: s.Grade, read: TermReader, reasons: Reasons
    ) -> bool:
        pairs = read.implications(claim)
        if pairs is None:
            return False
        theory, includes = self.theory, read.operators.includes
        if self.logic == "alcu" or not isinstance(grade, modals.Modal):
            theory.axioms += [Constraint(within(includes(*pair), grade), reasons) for pair in pairs]
            return True
        if isinstance(claim, s.EquivalentTo) and grade == modals.TRUE:
            for atom, term in pairs:
                if isinstance(atom.data, Atomic):
                    theory.equations.append(Equation(atom, term, reasons))
                    return True
        for pair in pairs:
            holds = implied(includes, *pair, const(grade.low))
            if grade.low_open:
                holds = at_least(includes(*pair), const(grade.low), strict=True)
            theory.axioms.append(Constraint(holds, reasons))
        if grade.high < 1 or grade.high_open:
            degree = everywhere(least(*(includes(*pair) for pair in pairs)))
            theory.facts.append(Constraint(within(degree, grade), reasons))
        return True
