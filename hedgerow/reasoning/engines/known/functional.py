"""Writing statements in OWL 2 functional syntax, for HermiT.

Every name is replaced by a number, so nothing in a user's file reaches Java as syntax or as an
address to fetch.
"""

from collections.abc import Iterable
from fractions import Fraction

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.engines.known.signature import is_data_range

BASE = "urn:h:"

_PREFIXES = {
    "xsd": "http://www.w3.org/2001/XMLSchema#",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "owl": "http://www.w3.org/2002/07/owl#",
}
_FACETS = {
    "<": "xsd:maxExclusive",
    "<=": "xsd:maxInclusive",
    "langRange": "rdf:langRange",
    ">": "xsd:minExclusive",
    ">=": "xsd:minInclusive",
    **{name: f"xsd:{name}" for name in ("length", "minLength", "maxLength", "pattern")},
}
_BUILT_IN = {"Thing": "owl:Thing", "Nothing": "owl:Nothing"} | {
    name: name
    for name in (s.TOP_ROLE, s.BOTTOM_ROLE, "owl:topDataProperty", "owl:bottomDataProperty")
}
_CONNECTIVES = {s.And: "IntersectionOf", s.Or: "UnionOf", s.Not: "ComplementOf"}


class FunctionalWriter:
    def __init__(self, data_roles: Iterable[s.Role], datatypes: frozenset[str]) -> None:
        self._data_roles = set(data_roles)
        self._datatypes = datatypes
        self._iris: dict[tuple[str, s.Term], str] = {}

    def document(self, axioms: Iterable[str]) -> str:
        body = list(axioms)
        prefixes = [f"Prefix({name}:=<{iri}>)" for name, iri in _PREFIXES.items()]
        declared = [f"Declaration({kind}(<{iri}>))" for (kind, _), iri in self._iris.items()]
        return "\n".join([*prefixes, "Ontology(", *declared, *body, ")\n"])

    def iri(self, kind: str, name: s.Term) -> str:
        return self._iris.setdefault((kind, name), f"{BASE}n{len(self._iris)}")

    def _entity(self, kind: str, name: str) -> str:
        return _BUILT_IN.get(name) or f"<{self.iri(kind, name)}>"

    def individual(self, term: s.Term) -> str:
        return f"<{self.iri('NamedIndividual', term)}>"

    def _sort(self, role: s.Role) -> str:
        return "Data" if role in self._data_roles else "Object"

    def _role(self, role: s.Role) -> str:
        if isinstance(role, s.Inverse) and role.name not in self._data_roles:
            return f"ObjectInverseOf({self._role(role.name)})"
        if not isinstance(role, str):
            raise _not_owl(role)
        return self._entity(f"{self._sort(role)}Property", role)

    def _value(self, role: s.Role, term: s.Term) -> str:
        return _literal(term) if role in self._data_roles else self.individual(term)

    def _filler(self, role: s.Role, filler: s.Expression) -> str:
        return self._data_range(filler) if role in self._data_roles else self.concept(filler)

    def concept(self, node: s.Node) -> str:
        match node:
            case s.Named(name):
                return self._entity("Class", name)
            case s.And((only,)) | s.Or((only,)):
                return self.concept(only)
            case s.And() | s.Or() | s.Not():
                operands = " ".join(map(self.concept, s.children(node)))
                return f"Object{_CONNECTIVES[type(node)]}({operands})"
            case s.OneOf(members):
                return f"ObjectOneOf({' '.join(map(self.individual, members))})"
            case s.Some(role, filler) | s.Only(role, filler):
                kind = f"{self._sort(role)}{'Some' if isinstance(node, s.Some) else 'All'}"
                return f"{kind}ValuesFrom({self._role(role)} {self._filler(role, filler)})"
            case s.HasValue(role, value):
                return f"{self._sort(role)}HasValue({self._role(role)} {self._value(role, value)})"
            case s.HasSelf(role):
                return f"ObjectHasSelf({self._role(role)})"
            case s.Cardinality(kind, count, role, filler):
                name = f"{self._sort(role)}{kind.removesuffix('ly').title()}Cardinality"
                return f"{name}({count} {self._role(role)} {self._filler(role, filler)})"
        raise _not_owl(node)

    def _data_range(self, node: s.Node) -> str:
        match node:
            case s.Named("Thing"):
                return "rdfs:Literal"
            case s.Named(name):
                return (
                    self._entity("Datatype", name) if name in self._datatypes else _datatype(name)
                )
            case s.And() | s.Or() | s.Not():
                operands = " ".join(map(self._data_range, s.children(node)))
                return f"Data{_CONNECTIVES[type(node)]}({operands})"
            case s.OneOf(members):
                return f"DataOneOf({' '.join(map(_literal, members))})"
            case s.Comparison("=", value):
                return f"DataOneOf({_literal(value)})"
            case s.Comparison(_, value):
                return self._data_range(s.Restricted(value.datatype or "owl:real", (node,)))
            case s.Restricted(name, facets) if all(f.operator in _FACETS for f in facets):
                limits = " ".join(f"{_FACETS[f.operator]} {_literal(f.value)}" for f in facets)
                return f"DatatypeRestriction({_datatype(name)} {limits})"
        raise _not_owl(node)

    def axiom(self, node: s.Node) -> str:
        match node:
            case s.Member(concept, term):
                return f"ClassAssertion({self.concept(concept)} {self.individual(term)})"
            case s.Relation(role, (first, second)):
                terms = f"{self.individual(first)} {self._value(role, second)}"
                return f"{self._sort(role)}PropertyAssertion({self._role(role)} {terms})"
            case s.SameAs(left, right) | s.DifferentFrom(left, right):
                name = "SameIndividual" if isinstance(node, s.SameAs) else "DifferentIndividuals"
                return f"{name}({self.individual(left)} {self.individual(right)})"
            case s.EquivalentTo(s.Named(name), right) if is_data_range(right, self._datatypes):
                defined = self._entity("Datatype", name)
                return f"DatatypeDefinition({defined} {self._data_range(right)})"
            case s.SubClassOf(sub, sup):
                return f"SubClassOf({self.concept(sub)} {self.concept(sup)})"
            case s.EquivalentTo(left, right):
                return f"EquivalentClasses({self.concept(left)} {self.concept(right)})"
            case s.DisjointWith(left, right):
                return self.axiom(s.SubClassOf(s.And((left, right)), s.NOTHING))
            case s.HasKey(concept, roles):
                objects, data = (
                    " ".join(self._role(role) for role in roles if self._sort(role) == sort)
                    for sort in ("Object", "Data")
                )
                return f"HasKey({self.concept(concept)} ({objects}) ({data}))"
            case s.Not() | s.And() | s.Or():
                return self.axiom(s.Member(as_class(node), f"{BASE}world"))
        return self._role_axiom(node)

    def _role_axiom(self, node: s.Node) -> str:
        match node:
            case s.SubPropertyOf(chain, sup):
                roles = " ".join(map(self._role, chain))
                sub = roles if len(chain) == 1 else f"ObjectPropertyChain({roles})"
                return f"Sub{self._sort(sup)}PropertyOf({sub} {self._role(sup)})"
            case s.EquivalentProperty(left, right) | s.DisjointProperty(left, right):
                name = type(node).__name__.removesuffix("Property") + self._sort(left)
                return f"{name}Properties({self._role(left)} {self._role(right)})"
            case s.InverseOf(left, right):
                return f"InverseObjectProperties({self._role(left)} {self._role(right)})"
            case s.Domain(role, concept):
                name = f"{self._sort(role)}PropertyDomain"
                return f"{name}({self._role(role)} {self.concept(concept)})"
            case s.Range(role, filler):
                name = f"{self._sort(role)}PropertyRange"
                return f"{name}({self._role(role)} {self._filler(role, filler)})"
            case s.Characteristic("DataProperty", role):
                return f"Declaration(DataProperty({self._role(role)}))"
            case s.Characteristic(kind, role):
                return f"{kind}{self._sort(role)}Property({self._role(role)})"
        raise _not_owl(node)


def as_class(formula: s.Node, holds: bool = True) -> s.Expression:
    """A class that can have a member just when `formula` can hold, or just when it can fail."""
    match formula:
        case s.Not(operand):
            return as_class(operand, not holds)
        case s.And(operands) | s.Or(operands):
            kind = s.And if isinstance(formula, s.And) == holds else s.Or
            return kind(tuple(as_class(operand, holds) for operand in operands))
        case s.Relation(role, (first, second)):
            return as_class(s.Member(s.HasValue(role, second), first), holds)
        case s.SameAs(left, right) | s.DifferentFrom(left, right):
            same = isinstance(formula, s.SameAs) == holds
            return as_class(s.Member(s.OneOf((left,)), right), same)
        case s.Member(concept, term):
            # No axiom speaks of this role, so it is free to lead to any individual.
            there = s.And((s.OneOf((term,)), concept if holds else s.Not(concept)))
            return s.Some(f"{BASE}link", there)
        case s.SubClassOf(sub, sup) if not holds:
            return s.And((sub, s.Not(sup)))
    raise _not_owl(formula)


def _datatype(name: str) -> str:
    prefix, _, local = name.partition(":")
    if prefix not in _PREFIXES or not (local.isascii() and local.isalnum()):
        raise HedgerowError(f"{name} is used as a datatype, but is none that HermiT knows.")
    return name


def _literal(term: s.Term) -> str:
    if not isinstance(term, s.Literal):
        raise HedgerowError(f"{term} is the value of a data property, so it must be a literal.")
    if isinstance(term.value, Fraction):
        return f'"{term.value}"^^{"xsd:integer" if term.value.denominator == 1 else "owl:rational"}'
    text = '"' + term.value.replace("\\", "\\\\").replace('"', '\\"') + '"'
    language = term.datatype or ""
    if language.startswith("@") and language[1:].replace("-", "").isalnum():
        return text + language
    return f"{text}^^{_datatype(term.datatype or 'xsd:string')}"


def _not_owl(node: object) -> HedgerowError:
    return HedgerowError(f"`{node}` is not OWL 2, so HermiT cannot take it. Leave out --oracle.")
