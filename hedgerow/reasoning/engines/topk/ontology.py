"""The DL-Lite part of a knowledge base, and whether it is enough for a query."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import TRUE
from hedgerow.reasoning.engines.known.edges import PlainRole, inverse, reach
from hedgerow.reasoning.engines.known.signature import can_equate, is_data_range

Predicate = s.Named | PlainRole
"""A class or a role. Where a class is wanted, the role R stands for `R some Thing`."""


class Generator(NamedTuple):
    """`source SubClassOf role some filler`: it makes individuals that have no name."""

    source: Predicate
    role: PlainRole
    filler: s.Named | None

    @property
    def types(self) -> frozenset[Predicate]:
        """What is stated of the individual that it makes."""
        return frozenset(filter(None, (inverse(self.role), self.filler)))


class StatedFact(NamedTuple):
    predicate: Predicate
    subject: s.Term
    object: s.Term | None = None


def is_plain_role(role: s.Role) -> bool:
    name = role.name if isinstance(role, s.Inverse) else role
    return isinstance(name, str) and not name.startswith("owl:")


class Ontology:
    """DL-Lite with role inclusions, qualified existentials and functional roles."""

    def __init__(self, kb: s.KnowledgeBase) -> None:
        self.facts: list[StatedFact] = []
        self.wide: dict[str, list[tuple[s.Term, ...]]] = defaultdict(list)
        """Relations of three or more places."""
        self.narrower: dict[Predicate, list[Predicate]] = defaultdict(list)
        self.subroles: dict[Predicate, list[Predicate]] = defaultdict(list)
        self.generators: list[Generator] = []
        self.disjoint: list[tuple[Predicate, Predicate]] = [(s.NOTHING, s.NOTHING)]
        self.functional: list[PlainRole] = []
        self.outside: list[s.Node] = []
        """Statements beyond DL-Lite from which more may follow."""
        self.unchecked: list[s.Node] = []
        """Statements beyond DL-Lite that can only make the whole inconsistent."""
        self._fresh = 0
        for statement in kb.statements:
            body = statement.body
            claim = body.operand if isinstance(body, s.Graded) and body.grade == TRUE else body
            if not self._add(claim):
                self.outside.append(claim)

    def below(self, predicates: Iterable[Predicate]) -> frozenset[Predicate]:
        """Every class whose members belong to one of `predicates`."""
        return reach(predicates, lambda predicate: self.narrower.get(predicate, ()))

    def roles_below(self, role: PlainRole) -> frozenset[Predicate]:
        return reach([role], lambda predicate: self.subroles.get(predicate, ()))

    def obstacle(self, predicates: Iterable[Predicate]) -> s.Node | None:
        """A statement beyond DL-Lite that could add answers to a query over `predicates`."""
        if not self.outside:
            return None
        sources: dict[Predicate, list[Predicate]] = defaultdict(list)
        for generator in self.generators:
            for made in generator.types:
                sources[made].append(generator.source)

        def feeds(predicate: Predicate) -> Iterator[Predicate]:
            yield from self.narrower.get(predicate, ())
            yield from sources.get(predicate, ())
            if not isinstance(predicate, s.Named):
                yield inverse(predicate)

        relevant = reach(predicates, feeds)
        for statement in self.outside:
            nodes = list(s.walk(statement))
            if any(can_equate(node) or not relevant.isdisjoint(_named(node)) for node in nodes):
                return statement
        return None

    def _add(self, claim: s.Node) -> bool:
        match claim:
            case s.Member(s.Named() as concept, term):
                self.facts.append(StatedFact(concept, term))
            case s.Relation(role, (first, second)):
                self.facts.append(StatedFact(role, first, second))
                return is_plain_role(role)
            case s.Relation(name, terms):
                self.wide[name].append(terms)
            case s.Member(s.HasValue(str(role), value), term):
                return self._add(s.Relation(role, (term, value)))
            case s.Member(concept, term):
                self.facts.append(StatedFact(name_for := self._new_class(), term))
                return self._include(name_for, concept)
            case s.And(operands):
                return all([self._add(operand) for operand in operands])  # noqa: C419
            case s.Not(s.Member(concept, term)):
                return self._add(s.Member(s.Not(concept), term))
            case s.Not(s.Relation()) | s.DisjointProperty():
                self.unchecked.append(claim)
            case s.Definition() | s.DifferentFrom():
                pass
            case _:
                return self._add_class_axiom(claim) or self._add_role_axiom(claim)
        return True

    def _add_class_axiom(self, claim: s.Node) -> bool:
        match claim:
            case s.SubClassOf(s.Or(operands), sup):
                parts = [self._add_class_axiom(s.SubClassOf(sub, sup)) for sub in operands]
                return all(parts)
            case s.SubClassOf(sub, sup):
                source = _basic(sub)
                return source is not None and self._include(source, sup)
            case s.EquivalentTo(left, right):
                both = [s.SubClassOf(left, right), s.SubClassOf(right, left)]
                return all(list(map(self._add_class_axiom, both)))
            case s.DisjointWith(left, right):
                return self._add_class_axiom(s.SubClassOf(left, s.Not(right)))
            case s.Domain(role, concept):
                return self._add_class_axiom(s.SubClassOf(s.Some(role, s.THING), concept))
            case s.Range(_, values) if is_data_range(values):
                self.unchecked.append(claim)
                return True
            case s.Range(str() | s.Inverse() as role, concept):
                return self._add_class_axiom(s.Domain(inverse(role), concept))
        return False

    def _add_role_axiom(self, claim: s.Node) -> bool:
        match claim:
            case s.SubPropertyOf((sub,), sup):
                return self._include_role(sub, sup)
            case s.EquivalentProperty(left, right):
                return self._include_role(left, right) and self._include_role(right, left)
            case s.InverseOf(left, str() | s.Inverse() as right):
                return self._add_role_axiom(s.EquivalentProperty(left, inverse(right)))
            case s.Characteristic("Symmetric", str() | s.Inverse() as role):
                return self._include_role(role, inverse(role))
            case s.Characteristic("Functional" | "InverseFunctional", str() | s.Inverse() as role):
                self.functional.append(role if claim.kind == "Functional" else inverse(role))
            case s.Characteristic("Asymmetric" | "Irreflexive"):
                self.unchecked.append(claim)
            case _:
                return isinstance(claim, s.Characteristic) and claim.kind == "DataProperty"
        return True

    def _include_role(self, sub: s.Role, sup: s.Role) -> bool:
        if isinstance(sub, s.KnownRole) or isinstance(sup, s.KnownRole):
            return False
        for low, high in ((sub, sup), (inverse(sub), inverse(sup))):
            self.subroles[high].append(low)
            self.narrower[high].append(low)
        return is_plain_role(sub) and is_plain_role(sup)

    def _include(self, source: Predicate, concept: s.Expression) -> bool:
        match concept:
            case s.Named() if not is_data_range(concept):
                self.narrower[concept].append(source)
            case s.And(operands):
                return all([self._include(source, operand) for operand in operands])  # noqa: C419
            case s.Not(operand) if other := _basic(operand):
                self.disjoint.append((source, other))
            case s.Some(str() | s.Inverse() as role, filler) if is_plain_role(role):
                self.narrower[role].append(source)
                name = None if filler == s.THING else self._new_class()
                self.generators.append(Generator(source, role, name))
                return name is None or self._include(name, filler)
            case _:
                return False
        return True

    def _new_class(self) -> s.Named:
        self._fresh += 1
        # No name in a file holds a line break.
        return s.Named(f"\n{self._fresh}")


def _basic(concept: s.Expression) -> Predicate | None:
    match concept:
        case s.Named() if concept != s.THING and not is_data_range(concept):
            return concept
        case s.Some(str() | s.Inverse() as role, s.THING) if is_plain_role(role):
            return role
    return None


def _named(node: s.Node) -> Iterator[Predicate]:
    """The classes and roles that a node names itself, not counting those of its children."""
    if isinstance(node, s.Named) and node != s.THING:
        yield node
    elif isinstance(node, s.Inverse | s.Relation):
        yield node.name
    elif isinstance(node, s.SubPropertyOf):
        yield from (role for role in (*node.chain, node.sup) if isinstance(role, str))
    elif isinstance(node, s.EquivalentProperty | s.InverseOf):
        yield from (role for role in (node.left, node.right) if isinstance(role, str))
    elif isinstance(role := getattr(node, "role", None), str):
        yield role
