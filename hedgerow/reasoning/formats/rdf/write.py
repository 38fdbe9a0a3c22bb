"""From statements to RDF, with grades as named graphs or as OWL axiom annotations."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from rdflib import BNode, Dataset, Graph, Literal, URIRef
from rdflib.plugins.stores.memory import Memory
from rdflib.term import Node

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.datatypes import is_data_range
from hedgerow.reasoning.core.deadline import check_time
from hedgerow.reasoning.core.modals import TRUE, Modal
from hedgerow.reasoning.core.printer import show, show_grade
from hedgerow.reasoning.formats.rdf import vocabulary as words
from hedgerow.reasoning.formats.rdf.documents import Spelling
from hedgerow.reasoning.formats.rdf.formats import FORMATS
from hedgerow.reasoning.formats.rdf.load import verbatim

Triple = tuple[Node, Node, Node]
_LINKS: dict[type, str] = {
    s.SubClassOf: "rdfs:subClassOf",
    s.EquivalentTo: "owl:equivalentClass",
    s.DisjointWith: "owl:disjointWith",
    s.EquivalentProperty: "owl:equivalentProperty",
    s.DisjointProperty: "owl:propertyDisjointWith",
    s.InverseOf: "owl:inverseOf",
    s.Domain: "rdfs:domain",
    s.Range: "rdfs:range",
    s.HasKey: "owl:hasKey",
    s.SameAs: "owl:sameAs",
    s.DifferentFrom: "owl:differentFrom",
}
_FACETS = {sign: name for name, sign in words.FACETS.items()}


class _InexpressibleError(Exception):
    """RDF has no spelling for this."""


class _TimedMemory(Memory):
    """Lets a time limit stop a SPARQL query."""

    def triples(self, triple_pattern: Any, context: Any = None) -> Any:
        check_time()
        return super().triples(triple_pattern, context)


class RdfWriter:
    """With `quads`, a graded triple goes in its grade's graph; without, it is annotated."""

    def __init__(
        self,
        *,
        quads: bool,
        prefixes: Mapping[str, str] | None = None,
        spellings: Mapping[s.Literal, Spelling] | None = None,
    ) -> None:
        self._quads, self._nodes = quads, dict[Any, Node]()
        self._spellings = spellings or {}
        self.dataset = Dataset(store=_TimedMemory())
        self._default: Graph = self.dataset.default_graph
        self._graphs: dict[s.Grade, Graph] = {TRUE: self._default}
        self._parts: list[Triple] = []
        own = {"": words.NAMES, "grade": words.GRADES, **words.PREFIXES}
        for prefix, iri in {**own, **(prefixes or {})}.items():
            self.dataset.bind(prefix, iri, override=False)

    def term(self, term: Any) -> Node:
        node = self._nodes.get(term)
        if node is None:
            if isinstance(term, s.Literal):
                text, kind = words.lexical(term)
                language = kind[1:] if kind and kind[0] == "@" else None
                datatype = words.iri_of(kind) if kind and not language else None
                text, datatype = self._spellings.get(term, (text, datatype))
                with verbatim():
                    node = Literal(text, language, datatype)
            elif not isinstance(term, str):
                raise _InexpressibleError
            elif term.startswith("_:"):
                node = BNode(
                    term[2:] if re.fullmatch(r"_:[A-Za-z][\w-]*", term, re.ASCII) else None
                )
            else:
                node = URIRef(words.iri_of(term))
            self._nodes[term] = node
        return node

    def remark(self, triples: Iterable[tuple[Any, Any, Any]]) -> None:
        for a, b, c in triples:
            self._default.add((self.term(a), self.term(b), self.term(c)))

    def add(self, statement: s.Statement) -> None:
        """What has no spelling in OWL, such as a rule, is kept as text in the language."""
        self._parts = []
        try:
            if statement.functions:
                raise _InexpressibleError
            triple, grade = self._triple(statement.claim), statement.grade
        except _InexpressibleError:
            self._default.add((BNode(), self.term(words.STATEMENT), Literal(show(statement))))
            return
        if grade is TRUE or self._quads or grade == TRUE:
            if grade not in self._graphs:
                self._graphs[grade] = self.dataset.graph(URIRef(words.graph_of(grade)))
            self._graphs[grade].add(triple)
        else:
            ends = dict(zip(("Source", "Property", "Target"), triple, strict=True))
            annotated = {f"owl:annotated{end}": node for end, node in ends.items()}
            self._blank("owl:Axiom", {**annotated, words.GRADE: Literal(show_grade(grade))})
            # Other tools would read the plain triple as a fact, even of what is excluded.
            if isinstance(grade, Modal) and grade.low > Fraction(1, 2):
                self._default.add(triple)
        for part in self._parts:
            self._default.add(part)

    def generalise(self, atom: s.Expression, name: str) -> None:
        """Put an atom in the graph of a modal that it entails."""
        with contextlib.suppress(_InexpressibleError):
            if isinstance(atom, s.Relation) or isinstance(getattr(atom, "concept", None), s.Named):
                Graph(self.dataset.store, URIRef(words.GRADES + name)).add(self._triple(atom))

    def _triple(self, claim: s.Node) -> Triple:
        match claim:
            case s.Member(concept, str(term)):
                return self.term(term), self.term("rdf:type"), self._node(concept)
            case s.Relation(name, (str(subject), value)):
                return self.term(subject), self.term(name), self.term(value)
            case s.Not(s.Relation(name, (str(subject), value))):
                target = (
                    "owl:targetValue" if isinstance(value, s.Literal) else "owl:targetIndividual"
                )
                parts = {"owl:assertionProperty": self.term(name), target: self.term(value)}
                node = self._blank("owl:NegativePropertyAssertion", parts)
                return node, self.term("owl:sourceIndividual"), self.term(subject)
            case s.Not(s.Member(concept, term)):
                return self._triple(s.Member(s.Not(concept), term))
            case s.SubPropertyOf((sub,), sup):
                return self._node(sub), self.term("rdfs:subPropertyOf"), self._node(sup)
            case s.SubPropertyOf(chain, sup):
                return self._node(sup), self.term("owl:propertyChainAxiom"), self._node(chain)
            case s.Characteristic(kind, role):
                name = "owl:DatatypeProperty" if kind == "DataProperty" else f"owl:{kind}Property"
                return self._node(role), self.term("rdf:type"), self.term(name)
            case s.InverseOf(s.Inverse(name), other):
                return self._triple(s.EquivalentProperty(name, other))
        if type(claim) not in _LINKS:
            raise _InexpressibleError
        left, right = (getattr(claim, part) for part in claim.__match_args__)  # type: ignore[attr-defined]
        return self._node(left), self.term(_LINKS[type(claim)]), self._node(right)

    def _blank(self, kind: str | None, parts: Mapping[str, Node]) -> Node:
        node = BNode()
        typed = {"rdf:type": self.term(kind)} if kind else {}
        self._parts += [
            (node, self.term(name), value) for name, value in {**typed, **parts}.items()
        ]
        return node

    def _list(self, nodes: list[Node]) -> Node:
        rest = self.term("rdf:nil")
        for node in reversed(nodes):
            rest = self._blank(None, {"rdf:first": node, "rdf:rest": rest})
        return rest

    def _node(self, part: Any) -> Node:
        kind = "rdfs:Datatype" if is_data_range(part) else "owl:Class"
        match part:
            case tuple():
                return self._list([self._node(item) for item in part])
            case s.Named(name):
                return self.term(name)
            case s.Inverse(name):
                return self._blank(None, {"owl:inverseOf": self.term(name)})
            case s.And(members) | s.Or(members) | s.OneOf(members):
                word = {s.And: "intersectionOf", s.Or: "unionOf", s.OneOf: "oneOf"}[type(part)]
                return self._blank(kind, {f"owl:{word}": self._node(members)})
            case s.Not(operand):
                word = "complementOf" if kind == "owl:Class" else "datatypeComplementOf"
                return self._blank(kind, {f"owl:{word}": self._node(operand)})
            case s.Restricted(datatype, facets) if all(x.operator in _FACETS for x in facets):
                each = [
                    self._blank(None, {_FACETS[x.operator]: self.term(x.value)}) for x in facets
                ]
                parts = {
                    "owl:onDatatype": self.term(datatype),
                    "owl:withRestrictions": self._list(each),
                }
                return self._blank(kind, parts)
            case s.Some() | s.Only() | s.HasValue() | s.HasSelf() | s.Cardinality():
                parts = {"owl:onProperty": self._node(part.role), **self._condition(part)}
                return self._blank("owl:Restriction", parts)
        return self.term(part)

    def _condition(self, part: s.Expression) -> dict[str, Node]:
        match part:
            case s.Some(_, filler):
                return {"owl:someValuesFrom": self._node(filler)}
            case s.Only(_, filler):
                return {"owl:allValuesFrom": self._node(filler)}
            case s.HasValue(_, value):
                return {"owl:hasValue": self.term(value)}
            case s.Cardinality(kind, count, _, filler):
                number = self.term(s.Literal(str(count), "xsd:nonNegativeInteger"))
                plain = filler == s.THING
                word = (
                    ("" if kind == "exactly" else kind)
                    + ("" if plain else "Qualified")
                    + "Cardinality"
                )
                on = "owl:onDataRange" if is_data_range(filler) else "owl:onClass"
                counted = {f"owl:{word[0].lower()}{word[1:]}": number}
                return counted if plain else {**counted, on: self._node(filler)}
        return {"owl:hasSelf": self.term(s.Literal("true", "xsd:boolean"))}

    def text(self, format_name: str) -> str:
        source = self.dataset if self._quads else self._default
        try:
            with verbatim():
                return source.serialize(format=FORMATS[format_name])
        except ValueError as error:
            raise HedgerowError(f"{format_name} cannot hold this ({error}). Use turtle.") from None
