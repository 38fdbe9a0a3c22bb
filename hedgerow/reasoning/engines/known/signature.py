"""What a knowledge base speaks of: its individuals, its data values and its data properties."""

from collections.abc import Iterator
from functools import cached_property

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.datatypes import is_datatype


class Signature:
    def __init__(self, kb: s.KnowledgeBase) -> None:
        self._kb = kb

    @cached_property
    def _nodes(self) -> list[s.Node]:
        return [node for statement in self._kb.statements for node in s.walk(statement)]

    @cached_property
    def individuals(self) -> tuple[s.Term, ...]:
        """The named individuals. A number is one too where it has a class, as in `B(1)`."""
        found: dict[s.Term, None] = {}
        for node in self._nodes:
            subject = node.term if isinstance(node, s.Member) else None
            subject = node.terms[0] if isinstance(node, s.Relation) else subject
            for term in terms_of(node):
                if is_name(term) or (term is subject and isinstance(term, s.Literal)):
                    found[term] = None
        return tuple(sorted(found, key=str))

    @cached_property
    def literals(self) -> tuple[s.Term, ...]:
        terms = (term for node in self._nodes for term in terms_of(node))
        bounds = (node.value for node in self._nodes if isinstance(node, s.Comparison))
        return tuple(dict.fromkeys(t for t in (*terms, *bounds) if isinstance(t, s.Literal)))

    @cached_property
    def may_equate(self) -> bool:
        """Whether two names could be forced to mean one individual."""
        return any(map(can_equate, self._nodes))

    @cached_property
    def datatypes(self) -> frozenset[str]:
        """The datatypes that the knowledge base defines."""
        return frozenset(
            node.left.name
            for node in self._nodes
            if isinstance(node, s.EquivalentTo)
            and isinstance(node.left, s.Named)
            and is_data_range(node.right)
        )

    @cached_property
    def data_roles(self) -> frozenset[str]:
        """The language declares nothing, so a data property is known by how it is used."""
        roles = {role for node in self._nodes for role in data_roles_of(node, self.datatypes)}
        links = [
            {*node.chain, node.sup}
            if isinstance(node, s.SubPropertyOf)
            else {node.left, node.right}
            for node in self._nodes
            if isinstance(node, s.SubPropertyOf | s.EquivalentProperty | s.DisjointProperty)
        ]
        while linked := {role for link in links if link & roles for role in link} - roles:
            roles |= linked
        return frozenset(role for role in roles if isinstance(role, str))


def is_name(term: s.Term) -> bool:
    return isinstance(term, str) and not term.startswith("_:")


def terms_of(node: s.Node) -> tuple[s.Term, ...]:
    match node:
        case s.Member(_, term) | s.HasValue(_, term):
            return (term,)
        case s.Relation(_, terms) | s.OneOf(terms):
            return terms
        case s.SameAs(left, right) | s.DifferentFrom(left, right):
            return (left, right)
    return ()


def can_equate(node: s.Node) -> bool:
    if isinstance(node, s.Characteristic):
        return node.kind in ("Functional", "InverseFunctional")
    if isinstance(node, s.OneOf):
        return not is_data_range(node)
    return isinstance(node, s.SameAs | s.HasKey | s.Cardinality)


def is_data_range(node: s.Node, defined: frozenset[str] = frozenset()) -> bool:
    match node:
        case s.Named(name):
            return is_datatype(name) or name in defined
        case s.OneOf(members):
            return any(isinstance(member, s.Literal) for member in members)
        case s.Not() | s.And() | s.Or():
            return any(is_data_range(child, defined) for child in s.children(node))
    return isinstance(node, s.Comparison | s.Restricted)


def data_roles_of(node: s.Node, datatypes: frozenset[str]) -> Iterator[s.Role]:
    match node:
        case s.Characteristic("DataProperty", role) | s.HasValue(role, s.Literal()):
            yield role
        case s.Relation(name, (_, s.Literal())):
            yield name
        case s.Some(role, filler) | s.Only(role, filler) | s.Range(role, filler):
            if is_data_range(filler, datatypes):
                yield role
        case s.Cardinality(_, _, role, filler) if is_data_range(filler, datatypes):
            yield role
