"""Modalized RDF as N-Quads, spelled as `hedgerow reason` reads it, with each statement's source.

A graded triple is only ever in its grade's graph: in the default graph, other tools would take an
exclusion for a fact. Lines are written directly, because rdflib holds a whole graph in memory.
"""

import datetime
import hashlib
import json
from collections.abc import Generator, Iterable, Iterator
from fractions import Fraction
from urllib.parse import quote

from hedgerow.lexicon.relations import SUFFERS, relation_named
from hedgerow.nlp.findings import Measurement, Span
from hedgerow.reasoning.core.modals import Modal
from hedgerow.reasoning.formats.language.printer import show_grade
from hedgerow.reasoning.formats.rdf.vocabulary import GRADE, NAMES, graph_of, iri_of
from hedgerow.records.export.particulars import DENIALS, Codes, deniable, real_date
from hedgerow.records.patient.case import Case
from hedgerow.records.patient.episodes import FOREVER
from hedgerow.records.patient.onsets import onset_of
from hedgerow.records.patient.places import WHOLE
from hedgerow.records.patient.statements import Key, PatientStatement
from hedgerow.records.present.paraphrase import explain_derived

LETTERS = "urn:hedgerow:letter:"
_SOURCE = "http://www.w3.org/ns/prov#wasDerivedFrom"
_DATE = "http://purl.org/dc/terms/date"
_MATCH = "http://www.w3.org/2004/02/skos/core#closeMatch"
_EXPORT = "<urn:hedgerow:export>"
_TERMS = (
    *("sentence", "cue", "start", "end", "patient", "quantity", "unit", "taken", "value"),
    *("atLeast", "above", "atMost", "below", "proof", "concept", "belief", "disbelief"),
    *("disagrees", "icd10", "hpo", "course", "side", "site", "size", "onset", "kin", "dose"),
    "incomplete",
)
_ANNOTATIONS = (_SOURCE, _DATE, _MATCH, *(f"hedgerow:{term}" for term in _TERMS))
Pairs = list[tuple[str, str]]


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


def _given(**values: object) -> Pairs:
    return [(f"hedgerow:{name}", _literal(value)) for name, value in values.items() if value]


def _codes(case: Case, concept: str) -> Pairs:
    """Only annotations: were a class equivalent to HPO's, its parents would pass for HPO's too."""
    hierarchy, terminology = case.background.hierarchy, case.background.terminology
    if hierarchy.is_care(concept):
        return []
    codes = deniable(
        Codes(terminology.icd10(concept), terminology.hpo(concept)), concept, terminology
    )
    purl = f"<http://purl.obolibrary.org/obo/{concept.replace(':', '_')}>"
    return _given(**codes._asdict()) + [(_MATCH, purl)] * (concept == codes.hpo)


def _particulars(case: Case, said: PatientStatement) -> Pairs:
    finding, terminology = said.finding, case.background.terminology
    if not finding or said.concepts[1:]:
        return []
    onset, concept = onset_of(said), said.concepts[0]
    about = _given(side=said.place.side, site=finding.site, kin=finding.kin, dose=finding.dose)
    about += _given(onset=real_date(onset and onset.date))
    if finding.size:
        about.append(("hedgerow:size", _decimal(Fraction(finding.size))))
    if finding.kind == "condition":
        codes = Codes(finding.icd10, finding.hpo)
        if case.background.scale.grade(said.modal) in DENIALS:
            codes = deniable(codes, concept, terminology)
        course = said.course.name if said.relation == SUFFERS else None
        about += _given(course=course, **codes._asdict())
    return about


def _hierarchy(case: Case, concept: str, written: set[str]) -> Iterator[str]:
    hierarchy = case.background.hierarchy
    for kind in sorted(hierarchy.ancestors(concept) - written):
        written.add(kind)
        parents = [("rdfs:subClassOf", _iri(parent)) for parent in hierarchy.parents(kind)]
        yield from _about(_iri(kind), ("rdfs:label", _literal(case.label(kind))), *parents)
        yield from _about(_iri(kind), *_codes(case, kind))


def _restriction(node: str, relation: str, concepts: tuple[str, ...]) -> Iterator[str]:
    """`relation some (A or B)`."""
    filler = _iri(concepts[0])
    if len(concepts) > 1:
        filler = f"{node}u"
        cells = [*(f"{node}c{n}" for n in range(len(concepts))), _iri("rdf:nil")]
        yield from _about(filler, ("rdf:type", _iri("owl:Class")), ("owl:unionOf", cells[0]))
        for cell, concept, rest in zip(cells, concepts, cells[1:], strict=False):
            yield from _about(cell, ("rdf:first", _iri(concept)), ("rdf:rest", rest))
    yield from _about(
        node,
        ("rdf:type", _iri("owl:Restriction")),
        ("owl:onProperty", _iri(relation)),
        ("owl:someValuesFrom", filler),
    )


def _class(case: Case, key: Key, written: set[str]) -> Generator[str, None, str]:
    """The class that a statement puts the patient in. It is spelled out the first time."""
    relation, concepts = key
    if concepts[0] in case.background.classes:
        return _iri(concepts[0])
    for concept in concepts:
        yield from _hierarchy(case, concept, written)
    node = _blank(relation, concepts)
    if node not in written:
        written.add(node)
        yield from _restriction(node, relation, concepts)
    return node


def _graded(axiom: str, patient: str, node: str, modal: Modal, about: Pairs) -> Iterator[str]:
    yield f"{patient} {_iri('rdf:type')} {node} <{graph_of(modal)}> .\n"
    yield from _about(
        axiom,
        ("rdf:type", _iri("owl:Axiom")),
        ("owl:annotatedSource", patient),
        ("owl:annotatedProperty", _iri("rdf:type")),
        ("owl:annotatedTarget", node),
        (GRADE, _literal(show_grade(modal))),
        *about,
    )


def _letter(identifier: str) -> tuple[str, str]:
    return _SOURCE, f"<{LETTERS}{quote(identifier, safe='/')}>"


def _words(letter: str, date: datetime.date | None, sentence: Span, mention: Span) -> Pairs:
    return [
        _letter(letter),
        (_DATE, _literal(date, "xsd:date")),
        ("hedgerow:sentence", _literal(sentence.text)),
        ("hedgerow:start", _literal(mention.start, "xsd:integer")),
        ("hedgerow:end", _literal(mention.end, "xsd:integer")),
    ]


def _decimal(number: Fraction) -> str:
    return _literal(f"{float(number):.6f}".rstrip("0").rstrip("."), "xsd:decimal")


def _extent(ends: Measurement | Modal) -> Pairs:
    if ends.low is not None and ends.low == ends.high:
        return [("hedgerow:value", _decimal(ends.low))]
    limits = (
        ("above" if ends.low_open else "atLeast", ends.low),
        ("below" if ends.high_open else "atMost", ends.high),
    )
    return [(f"hedgerow:{name}", _decimal(end)) for name, end in limits if end is not None]


def _statements(case: Case, patient: str, written: set[str], *, care: bool) -> Iterator[str]:
    disputed = (side for conflict in case.history.open_conflicts for side in conflict.sides)
    for number, said in enumerate(dict.fromkeys([*case.history.standing, *disputed])):
        if not care and relation_named(said.relation).is_care:
            continue
        node = yield from _class(case, said.key, written)
        about = _words(said.letter, said.date, said.sentence, said.mention)
        about += (("hedgerow:cue", _literal(cue.text)) for cue in said.cues)
        about += _particulars(case, said)
        yield from _graded(_blank(patient, number), patient, node, said.modal, about)


def _measurements(case: Case, patient: str) -> Iterator[str]:
    for quantity, series in case.series.items():
        for number, (letter, value, taken, _) in enumerate(series):
            yield from _about(
                _blank(patient, quantity, number),
                *(("hedgerow:patient", patient), ("hedgerow:quantity", _iri(quantity))),
                *(("hedgerow:unit", _literal(value.unit)), ("hedgerow:taken", _literal(taken))),
                *_extent(value),
                *_words(letter.id, letter.date, value.sentence, value.span),
            )
    for quantity, (_, last) in case.measurements().items():
        if last.low is not None and last.low == last.high:
            yield from _about(patient, (quantity, _decimal(last.low)))


def _derivations(case: Case, patient: str, written: set[str]) -> Iterator[str]:
    """A degree or a pair is no probability, so it goes in no grade's graph."""
    graded = {one.derived for one in case.episodes if one.until == FOREVER}
    for number, made in enumerate(case.derived):
        subject = _blank(patient, "derived", number)
        about = [("hedgerow:proof", _literal(explain_derived(made, case)))]
        about += map(_letter, dict.fromkeys(said.letter for said in made.evidence))
        if made.overruled:
            disagrees = "hedgerow:disagrees", _literal("true", "xsd:boolean")
            yield from _about(subject, ("hedgerow:patient", patient), disagrees, *about)
        elif made.place == WHOLE and (made.degree or made.pair or made in graded):
            node = yield from _class(case, (made.relation, (made.concept,)), written)
            if made.degree:
                about += _extent(made.degree)
            elif made.pair:
                about.append(("hedgerow:belief", _decimal(made.pair.belief)))
                about.append(("hedgerow:disbelief", _decimal(made.pair.disbelief)))
            else:
                yield from _graded(subject, patient, node, made.modal, about)
                continue
            about += [("hedgerow:patient", patient), ("hedgerow:concept", node)]
            yield from _about(subject, *about)


def rdf_lines(cases: Iterable[Case], incomplete: str | None = None) -> Iterator[str]:
    """What stands, both sides of each open conflict, measurements, and what a guideline derives."""
    for name in _ANNOTATIONS:
        yield from _about(_iri(name), ("rdf:type", _iri("owl:AnnotationProperty")))
    yield from _about(_EXPORT, *_given(incomplete=incomplete))
    written: set[str] = set()
    for case in cases:
        patient = f"<{NAMES}{quote(case.patient)}>"
        yield from _statements(case, patient, written, care=not incomplete)
        yield from _measurements(case, patient)
        yield from _derivations(case, patient, written)
