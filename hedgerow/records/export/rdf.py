"""Modalized RDF as N-Quads, spelled as `hedgerow reason` reads it, with each statement's source.

A graded triple is only ever in its grade's graph: in the default graph, other tools would take an
exclusion for a fact. Lines are written directly, because rdflib holds a whole graph in memory.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator
from urllib.parse import quote

from hedgerow.reasoning.formats.language.printer import show_grade
from hedgerow.reasoning.formats.rdf.vocabulary import GRADE, NAMES, graph_of, iri_of
from hedgerow.records.patient.case import Case
from hedgerow.records.patient.statements import Statement

LETTERS = "urn:hedgerow:letter:"
_SOURCE = "http://www.w3.org/ns/prov#wasDerivedFrom"
_DATE = "http://purl.org/dc/terms/date"
_ANNOTATIONS = (
    _SOURCE,
    _DATE,
    "hedgerow:sentence",
    "hedgerow:cue",
    "hedgerow:start",
    "hedgerow:end",
)


def _iri(name: str) -> str:
    return f"<{iri_of(name)}>"


def _literal(value: object, datatype: str | None = None) -> str:
    """Every escape that JSON writes is also one of N-Quads."""
    text = json.dumps(str(value), ensure_ascii=False)
    return f"{text}^^{_iri(datatype)}" if datatype else text


def _blank(*parts: object) -> str:
    return "_:b" + hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


def _about(subject: str, *pairs: tuple[str, str]) -> Iterator[str]:
    return (f"{subject} {_iri(predicate)} {value} .\n" for predicate, value in pairs)


def _hierarchy(case: Case, concept: str, written: set[str]) -> Iterator[str]:
    hierarchy = case.background.hierarchy
    for kind in sorted(hierarchy.ancestors(concept) - written):
        written.add(kind)
        parents = [("rdfs:subClassOf", _iri(parent)) for parent in hierarchy.parents(kind)]
        yield from _about(_iri(kind), ("rdfs:label", _literal(case.label(kind))), *parents)
        if kind.startswith("HP:") and kind[3:].isdigit():
            purl = f"<http://purl.obolibrary.org/obo/HP_{kind[3:]}>"
            yield from _about(_iri(kind), ("owl:equivalentClass", purl))


def _restriction(node: str, said: Statement) -> Iterator[str]:
    """`relation some (A or B)`."""
    filler = _iri(said.concepts[0])
    if len(said.concepts) > 1:
        filler = f"{node}u"
        cells = [*(f"{node}c{n}" for n in range(len(said.concepts))), _iri("rdf:nil")]
        yield from _about(filler, ("rdf:type", _iri("owl:Class")), ("owl:unionOf", cells[0]))
        for cell, concept, rest in zip(cells, said.concepts, cells[1:], strict=False):
            yield from _about(cell, ("rdf:first", _iri(concept)), ("rdf:rest", rest))
    yield from _about(
        node,
        ("rdf:type", _iri("owl:Restriction")),
        ("owl:onProperty", _iri(said.relation)),
        ("owl:someValuesFrom", filler),
    )


def _statement(patient: str, node: str, said: Statement, number: int) -> Iterator[str]:
    yield f"{patient} {_iri('rdf:type')} {node} <{graph_of(said.modal)}> .\n"
    yield from _about(
        _blank(patient, number),
        ("rdf:type", _iri("owl:Axiom")),
        ("owl:annotatedSource", patient),
        ("owl:annotatedProperty", _iri("rdf:type")),
        ("owl:annotatedTarget", node),
        (GRADE, _literal(show_grade(said.modal))),
        (_SOURCE, f"<{LETTERS}{quote(said.letter, safe='/')}>"),
        (_DATE, _literal(said.date, "xsd:date")),
        ("hedgerow:sentence", _literal(said.sentence.text)),
        ("hedgerow:start", _literal(said.mention.start, "xsd:integer")),
        ("hedgerow:end", _literal(said.mention.end, "xsd:integer")),
        *(("hedgerow:cue", _literal(cue.text)) for cue in said.cues),
    )


def rdf_lines(cases: Iterable[Case]) -> Iterator[str]:
    """The statements that stand, both sides of each open conflict, and their concepts' kinds."""
    for name in _ANNOTATIONS:
        yield from _about(_iri(name), ("rdf:type", _iri("owl:AnnotationProperty")))
    written: set[str] = set()
    for case in cases:
        patient = f"<{NAMES}{quote(case.patient)}>"
        disputed = (side for conflict in case.history.open_conflicts for side in conflict.sides)
        for number, said in enumerate(dict.fromkeys([*case.history.standing, *disputed])):
            for concept in said.concepts:
                yield from _hierarchy(case, concept, written)
            node = _blank(said.relation, said.concepts)
            if node not in written:
                written.add(node)
                yield from _restriction(node, said)
            yield from _statement(patient, node, said, number)
