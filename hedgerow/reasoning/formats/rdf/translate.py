"""From triples to statements, by OWL 2's mapping. Whatever does not fit it is reported."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import combinations
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.datatypes import is_ill_formed
from hedgerow.reasoning.core.modals import TRUE, Scale
from hedgerow.reasoning.engines.modal.axioms import link
from hedgerow.reasoning.formats.language import parse_knowledge
from hedgerow.reasoning.formats.rdf import vocabulary as words
from hedgerow.reasoning.formats.rdf.documents import RdfDocument, Spelling, Triple
from hedgerow.reasoning.formats.rdf.expressions import (
    CONSTRUCTORS,
    RESTRICTIONS,
    Description,
    ExpressionReader,
    MalformedError,
    Value,
    is_blank,
    is_reserved,
    junction,
)

if TYPE_CHECKING:
    from rdflib import Graph

Quad = tuple[str, str, Value, str, s.Place]

_ANNOTATIONS = {
    *("rdfs:label", "rdfs:comment", "rdfs:seeAlso", "rdfs:isDefinedBy", "owl:versionInfo"),
    *("owl:deprecated", "owl:priorVersion", "owl:backwardCompatibleWith", "owl:incompatibleWith"),
    *("owl:versionIRI", "owl:imports"),
}
_DECLARATIONS = {
    *("owl:Class", "rdfs:Class", "owl:ObjectProperty", "rdf:Property", "owl:AnnotationProperty"),
    *("owl:OntologyProperty", "owl:Ontology", "rdfs:Datatype", "owl:DataRange", "rdfs:Resource"),
    *("owl:DeprecatedClass", "owl:DeprecatedProperty", "rdfs:ContainerMembershipProperty"),
}
_SCAFFOLDS = {
    *("owl:Axiom", "owl:Annotation", "owl:AllDisjointClasses", "owl:AllDisjointProperties"),
    *("owl:AllDifferent", "owl:NegativePropertyAssertion", "owl:Restriction", "rdf:List"),
}
_PARTS = {
    *RESTRICTIONS,
    *words.FACETS,
    *("rdf:first", "rdf:rest", "owl:onClass", "owl:onDataRange", "owl:withRestrictions"),
    *("owl:members", "owl:distinctMembers", "owl:assertionProperty", "owl:targetIndividual"),
    *("owl:targetValue", "owl:annotatedSource", "owl:annotatedProperty", "owl:annotatedTarget"),
    words.GRADE,
}
_KINDS = {f"owl:{kind}Property": kind for kind in s.CHARACTERISTICS[:-1]}
_KINDS["owl:DatatypeProperty"] = "DataProperty"
_CLASS_LINKS = {
    "rdfs:subClassOf": s.SubClassOf,
    "owl:equivalentClass": s.EquivalentTo,
    "owl:disjointWith": s.DisjointWith,
}
_ROLE_LINKS: dict[str, Any] = {
    "rdfs:subPropertyOf": lambda sub, sup: s.SubPropertyOf((sub,), sup),
    "owl:equivalentProperty": s.EquivalentProperty,
    "owl:propertyDisjointWith": s.DisjointProperty,
    "owl:inverseOf": s.InverseOf,
}
MOST_PAIRED = 1_000
_SWRL_RULE = "http://www.w3.org/2003/11/swrl#Imp"


@dataclass
class Translation:
    """`remarks` are labels, declarations and other triples that have no logical force."""

    statements: list[s.Statement] = field(default_factory=list)
    untranslated: list[str] = field(default_factory=list)
    remarks: list[Triple] = field(default_factory=list)
    logic: str | None = None
    spellings: dict[s.Literal, Spelling] = field(default_factory=dict)
    prefixes: dict[str, str] = field(default_factory=dict)


def translate(
    sources: Iterable[tuple[str, RdfDocument | Graph]],
    scale: Scale | None = None,
    context: Translation | None = None,
) -> Translation:
    """`context` lends its declarations, as a premise does to its conclusion."""
    return _Translator(scale or Scale(), context).run(sources)


class _Translator:
    def __init__(self, scale: Scale, context: Translation | None) -> None:
        self._scale, self._out = scale, Translation()
        self._described: dict[str, Description] = {}
        self._grades: dict[Triple, list[s.Grade]] = {}
        self._data_roles: set[str] = set()
        self._annotations = set(_ANNOTATIONS)
        self._silent: set[str] = set()
        self._read = ExpressionReader(self._described, self._data_roles)
        if context:
            self._annotations.update(
                x[0] for x in context.remarks if x[2] == "owl:AnnotationProperty"
            )
            declared = (x.body for x in context.statements if type(x.body) is s.Characteristic)
            self._data_roles.update(str(x.role) for x in declared if x.kind == "DataProperty")

    def run(self, sources: Iterable[tuple[str, RdfDocument | Graph]]) -> Translation:
        quads = [quad for name, source in sources for quad in self._quads(source, s.Place(name))]
        self._describe(quads)
        place = None
        try:
            for quad in quads:
                place = quad[4]
                if quad[1] == "owl:annotatedSource":
                    quads += self._annotated(quad)
            graphs = {name: self._graph_grade(name) for name in {quad[3] for quad in quads}}
            for subject, predicate, value, graph, place in quads:
                self._add((subject, predicate, value), graphs[graph], place)
        except HedgerowError as error:
            raise HedgerowError(f"{place}: {error}") from None
        self._out.untranslated = list(dict.fromkeys(self._out.untranslated))
        return self._out

    def _quads(self, source: RdfDocument | Graph, place: s.Place) -> list[Quad]:
        out, document = self._out, source
        if not isinstance(document, RdfDocument):
            document = RdfDocument.of_rdflib(document)
        out.prefixes.update(document.prefixes)
        out.spellings = document.spellings | out.spellings
        out.statements += document.statements
        out.untranslated += document.untranslated
        ill_formed = filter(is_ill_formed, document.spellings)
        out.untranslated += (f"an ill-formed {value.datatype} value" for value in ill_formed)
        graphs = document.graphs.items()
        return [(a, b, c, name, place) for name, graph in graphs for a, b, c in graph]

    def _describe(self, quads: list[Quad]) -> None:
        reserved = {name for name in {quad[1] for quad in quads} if is_reserved(name)}
        kinds = _DECLARATIONS | _SCAFFOLDS | set(_KINDS)
        for subject, predicate, value, _, _ in quads:
            if predicate in reserved and (predicate != "rdf:type" or value in kinds):
                self._described.setdefault(subject, {}).setdefault(predicate, []).append(value)
        for subject, description in self._described.items():
            types = set(description.get("rdf:type", ()))
            if "owl:DatatypeProperty" in types:
                self._data_roles.add(subject)
            elif types & {"owl:AnnotationProperty", "owl:OntologyProperty"}:
                self._annotations.update([] if "owl:ObjectProperty" in types else [subject])
            if "owl:Ontology" in types or (types & _SCAFFOLDS and is_blank(subject)):
                self._silent.add(subject)
        self._special = reserved | self._annotations

    def _graph_grade(self, name: str) -> list[s.Grade]:
        if name.startswith(words.GRADES):
            return [words.grade_of(unquote(name[len(words.GRADES) :]), self._scale)]
        return self._stated_grades(name)

    def _stated_grades(self, node: str) -> list[s.Grade]:
        texts = (getattr(value, "value", value) for value in self._read.all(node, words.GRADE))
        return [words.grade_of(str(text), self._scale) for text in texts]

    def _annotated(self, quad: Quad) -> list[Quad]:
        """Note the grade of an annotated axiom, which counts even without its plain triple."""
        node, _, subject, graph, place = quad
        grades = self._stated_grades(node)
        if not grades:
            return []
        try:
            predicate, value = (
                self._read.one(node, f"owl:annotated{x}") for x in ("Property", "Target")
            )
        except MalformedError as what:
            raise HedgerowError(f"a grade is given to {what}. Complete that owl:Axiom.") from None
        triple = str(subject), str(predicate), value
        self._grades.setdefault(triple, []).extend(grades)
        if is_reserved(triple[1]):
            self._special.add(triple[1])
        return [(*triple, graph, place)]

    def _add(self, triple: Triple, grades: list[s.Grade], place: s.Place) -> None:
        subject, predicate, value = triple
        out = self._out
        if self._grades and triple in self._grades:
            grades, self._grades[triple] = self._grades[triple], []
            if not grades:
                return
        bodies: Iterable[s.Expression]
        if predicate not in self._special and subject not in self._silent:
            bodies = (s.Relation(predicate, (subject, value)),)
        else:
            try:
                bodies = list(self._bodies(triple, place))
            except MalformedError as what:
                out.untranslated.append(f"{what}, in {place}")
                return
        for body in bodies:
            if not grades:
                out.statements.append(s.Statement(body, place))
            for grade in grades:
                out.statements.append(
                    s.Statement(body if grade is TRUE else s.Graded(grade, body), place)
                )

    def _bodies(self, triple: Triple, place: s.Place) -> Iterable[s.Expression]:
        subject, predicate, value = triple
        if predicate == "rdf:type":
            return self._typed(subject, value)
        is_remark = predicate in self._annotations or not is_reserved(predicate)
        if is_remark or (subject in self._annotations and predicate.startswith("rdfs:")):
            self._out.remarks.append(triple)
        elif predicate == words.STATEMENT:
            text = str(getattr(value, "value", value))
            self._out.statements += parse_knowledge(text, place.file, self._scale).statements
        elif predicate == words.LOGIC:
            self._out.logic = parse_knowledge(
                f"logic {getattr(value, 'value', value)}", place.file
            ).logic
        elif predicate in CONSTRUCTORS:
            if not is_blank(subject):
                return [
                    s.EquivalentTo(
                        self._read.concept(subject), self._read.built(subject, predicate, value)
                    )
                ]
        elif predicate not in _PARTS:
            return self._axioms(subject, predicate, value)
        return ()

    def _typed(self, subject: str, kind: Value) -> Iterable[s.Expression]:
        read = self._read
        if kind == _SWRL_RULE:
            raise MalformedError("a SWRL rule")
        if (
            isinstance(kind, str)
            and not is_reserved(kind)
            and kind[:2] != "_:"
            and kind != "rdf:List"
        ):
            return (s.Member(s.Named(kind), subject),)
        if kind in _DECLARATIONS:
            self._out.remarks += [] if is_blank(subject) else [(subject, "rdf:type", kind)]
            return ()
        if kind in _KINDS:
            return (s.Characteristic(_KINDS[str(kind)], read.role(subject)),)
        if kind in ("owl:AllDifferent", "owl:AllDisjointClasses", "owl:AllDisjointProperties"):
            members = read.items(read.one(subject, "owl:members", "owl:distinctMembers"))
            if kind == "owl:AllDifferent":
                return _pairwise(s.DifferentFrom, members)
            if kind == "owl:AllDisjointClasses":
                return _pairwise(s.DisjointWith, [read.concept(x) for x in members])
            return _pairwise(s.DisjointProperty, [read.role(x) for x in members])
        if kind == "owl:NamedIndividual":
            return (s.Member(s.THING, subject),)
        return () if kind in _SCAFFOLDS else (s.Member(read.concept(kind), subject),)

    def _axioms(self, subject: str, predicate: str, value: Value) -> Iterator[s.Expression]:
        read = self._read
        if predicate in _CLASS_LINKS:
            if predicate != "owl:equivalentClass" or not read.is_defined_datatype(subject):
                yield _CLASS_LINKS[predicate](read.concept(subject), read.concept(value))
        elif predicate in _ROLE_LINKS:
            if predicate != "owl:inverseOf" or not is_blank(subject):
                yield _ROLE_LINKS[predicate](read.role(subject), read.role(value))
        elif predicate in ("rdfs:domain", "rdfs:range"):
            kind = s.Domain if predicate == "rdfs:domain" else s.Range
            yield kind(read.role(subject), read.concept(value))
        elif predicate in ("owl:sameAs", "owl:differentFrom"):
            yield (s.SameAs if predicate == "owl:sameAs" else s.DifferentFrom)(subject, value)
        elif predicate == "owl:propertyChainAxiom" and (chain := read.items(value)):
            yield s.SubPropertyOf(tuple(map(read.role, chain)), read.role(subject))
        elif predicate == "owl:hasKey" and (roles := read.items(value)):
            yield s.HasKey(read.concept(subject), tuple(map(read.role, roles)))
        elif predicate == "owl:disjointUnionOf":
            parts = [read.concept(part) for part in read.items(value)]
            yield s.EquivalentTo(read.concept(subject), junction(True, parts))
            yield from _pairwise(s.DisjointWith, parts)
        elif predicate == "owl:sourceIndividual":
            role = read.role(read.one(subject, "owl:assertionProperty"))
            target = read.one(subject, "owl:targetIndividual", "owl:targetValue")
            yield s.Not(link(role, value, target))
        else:
            raise MalformedError(f"this use of {predicate}")


def _pairwise(make: Any, members: list[Any]) -> list[s.Expression]:
    if len(members) > MOST_PAIRED:
        raise MalformedError(f"a list of over {MOST_PAIRED:,} that are all different or disjoint")
    return [make(one, other) for one, other in combinations(members, 2)]
