"""Read class expressions, roles and lists out of the triples that spell them."""

from __future__ import annotations

from fractions import Fraction

from hedgerow import limits
from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.datatypes import is_datatype
from hedgerow.reasoning.formats.rdf.vocabulary import FACETS

Value = str | s.Literal
Description = dict[str, list[Value]]

CONSTRUCTORS = (
    *("owl:intersectionOf", "owl:unionOf", "owl:complementOf", "owl:datatypeComplementOf"),
    *("owl:oneOf", "owl:onDatatype", "owl:onProperty"),
)
COUNTS = {
    **{f"owl:{kind}{q}Cardinality": kind for kind in ("min", "max") for q in ("", "Qualified")},
    "owl:cardinality": "exactly",
    "owl:qualifiedCardinality": "exactly",
}
RESTRICTIONS = ("owl:someValuesFrom", "owl:allValuesFrom", "owl:hasValue", "owl:hasSelf", *COUNTS)
MOST_PARTS = 100_000
_ORDINARY = (
    *(s.TOP_ROLE, s.BOTTOM_ROLE, "owl:topDataProperty", "owl:bottomDataProperty", "rdfs:member"),
    *("rdf:value", "rdf:subject", "rdf:predicate", "rdf:object", "rdf:Statement", "rdf:List"),
    *("rdf:Bag", "rdf:Seq", "rdf:Alt", "rdfs:Container"),
)


class MalformedError(Exception):
    """Triples that spell no OWL 2 DL construct."""


def is_reserved(name: str) -> bool:
    return (
        name.startswith(("rdf:", "rdfs:", "owl:", "xsd:", "hedgerow:"))
        and name not in _ORDINARY
        and not name.startswith("rdf:_")
    )


def is_blank(node: Value) -> bool:
    return isinstance(node, str) and node.startswith("_:")


class ExpressionReader:
    def __init__(self, described: dict[str, Description], data_roles: set[str]) -> None:
        self._described, self._data_roles = described, data_roles
        self._path: list[Value] = []
        self._parts = 0

    def all(self, node: Value, predicate: str) -> list[Value]:
        return self._described.get(node, {}).get(predicate, [])  # type: ignore[arg-type]

    def one(self, node: Value, *predicates: str) -> Value:
        found = {value for predicate in predicates for value in self.all(node, predicate)}
        if len(found) != 1:
            raise MalformedError(f"a node with {'several' if found else 'no'} {predicates[0]}")
        return found.pop()

    def items(self, node: Value) -> list[Value]:
        found, seen = [], set()
        while node != "rdf:nil":
            if node in seen:
                raise MalformedError("a list without an end")
            seen.add(node)
            found.append(self.one(node, "rdf:first"))
            node = self.one(node, "rdf:rest")
        return found

    def role(self, node: Value) -> s.Role:
        name = self.one(node, "owl:inverseOf") if is_blank(node) else node
        if not isinstance(name, str) or is_blank(name) or is_reserved(name):
            raise MalformedError(f"{'a blank node' if is_blank(name) else name} used as a property")
        return s.Inverse(name) if is_blank(node) else name

    def is_defined_datatype(self, node: Value) -> bool:
        return "rdfs:Datatype" in self.all(node, "rdf:type") and not is_datatype(str(node))

    def concept(self, node: Value) -> s.Expression:
        if not isinstance(node, str):
            raise MalformedError("a literal used as a class")
        if node in self._path:
            raise MalformedError("a class expression that contains itself")
        # Blank nodes may be shared, so a few triples can spell an exponentially large expression.
        self._parts = self._parts + 1 if self._path else 0
        if len(self._path) > limits.NESTING or self._parts > MOST_PARTS:
            raise HedgerowError(
                f"a class expression is over the limit of {limits.NESTING} levels"
                f" or {MOST_PARTS:,} parts. Name its parts."
            )
        self._path.append(node)
        try:
            return self._concept(node)
        finally:
            self._path.pop()

    def _concept(self, node: str) -> s.Expression:
        if is_blank(node):
            present = [name for name in CONSTRUCTORS if self.all(node, name)]
            if len(present) != 1:
                raise MalformedError("a blank class with no one definition")
            return self.built(node, present[0], self.one(node, present[0]))
        if self.is_defined_datatype(node):
            if not self.all(node, "owl:equivalentClass"):
                raise MalformedError(f"the undefined datatype {node}")
            return self.concept(self.one(node, "owl:equivalentClass"))
        if is_reserved(node) and not is_datatype(node) and node != "rdfs:Resource":
            raise MalformedError(f"{node} used as a class")
        return s.THING if node == "rdfs:Resource" else s.Named(node)

    def built(self, node: str, constructor: str, value: Value) -> s.Expression:
        if constructor == "owl:onProperty":
            return self._restriction(node, self.role(value))
        if constructor == "owl:onDatatype":
            facets = tuple(map(self._facet, self.items(self.one(node, "owl:withRestrictions"))))
            if not is_datatype(str(value)):
                raise MalformedError("a restriction of a defined datatype")
            return s.Restricted(str(value), facets)
        if constructor.endswith("omplementOf"):
            return s.Not(self.concept(value))
        members = self.items(value)
        if constructor == "owl:oneOf":
            return s.OneOf(tuple(members)) if members else s.NOTHING
        return junction(constructor == "owl:unionOf", [self.concept(member) for member in members])

    def _facet(self, node: Value) -> s.Comparison:
        found = [(FACETS[name], value) for name in FACETS for value in self.all(node, name)]
        if len(found) != 1 or not isinstance(found[0][1], s.Literal):
            raise MalformedError("an unknown facet")
        return s.Comparison(found[0][0], found[0][1])

    def _restriction(self, node: str, role: s.Role) -> s.Expression:
        present = [name for name in RESTRICTIONS if self.all(node, name)]
        if len(present) != 1:
            raise MalformedError("a restriction with no one condition")
        kind, value = present[0], self.one(node, present[0])
        if kind == "owl:hasValue":
            return s.HasValue(role, value)
        if kind == "owl:hasSelf" and value == s.Literal("true", "xsd:boolean"):
            return s.HasSelf(role)
        if kind not in COUNTS:
            return (s.Some if kind == "owl:someValuesFrom" else s.Only)(role, self.concept(value))
        if not isinstance(value, s.Literal) or not str(value.value).strip().isdecimal():
            raise MalformedError("a cardinality that is no whole number")
        filler: s.Expression = s.ANY_LITERAL if role in self._data_roles else s.THING
        if "ualified" in kind or self.all(node, "owl:onClass") or self.all(node, "owl:onDataRange"):
            filler = self.concept(self.one(node, "owl:onClass", "owl:onDataRange"))
        return s.Cardinality(COUNTS[kind], int(Fraction(value.value)), role, filler)


def junction(is_union: bool, parts: list[s.Expression]) -> s.Expression:
    if len(parts) > 1:
        return (s.Or if is_union else s.And)(tuple(parts))
    return parts[0] if parts else s.NOTHING if is_union else s.THING
