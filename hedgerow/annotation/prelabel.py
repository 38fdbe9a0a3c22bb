"""The model's first pass over a corpus."""

from dataclasses import replace

from hedgerow.annotation.labels import BRAT, DETAILS, MEDICINES, MODEL, PLANS, Document, Label
from hedgerow.errors import HedgerowError
from hedgerow.nlp.bands import BANDS, USUAL_GRADE
from hedgerow.nlp.care_shapes import medicine_json, plan_json, when_json
from hedgerow.nlp.findings import HYPOTHETICAL, Finding, Reading
from hedgerow.nlp.model.weighing import Weighed
from hedgerow.nlp.reader import Reader
from hedgerow.nlp.shapes import finding_json

DERIVED = ("interval", "narrowing", "opinions", "doubt", "uncertain")
"""Fields that explain the model's grade, and are untrue once the grade is someone else's."""


def label_of(finding: Finding) -> Label:
    shape = finding_json(finding)
    extra = {key: shape[key] for key in (*DERIVED, *DETAILS) if key in shape}
    if finding.onset:
        extra["onset"] = when_json(finding.onset)
    if isinstance(finding, Weighed):
        extra["opinions"] = {"rules": finding.by_rules, "transformer": finding.by_transformer}
    return Label(
        finding.start,
        finding.end,
        grade=finding.grade,
        experiencer=finding.experiencer,
        temporality=finding.temporality,
        concept=finding.concept,
        name=finding.label,
        cues=tuple((cue.start, cue.end) for cue in finding.cues),
        scope=(finding.scope.start, finding.scope.end) if finding.scope else None,
        by=MODEL,
        extra=extra,
    )


def care_of(reading: Reading) -> tuple[Label, ...]:
    shapes = [(MEDICINES, medicine_json(one)) for one in reading.care if one.kind == "medicine"]
    shapes += [(PLANS, plan_json(plan)) for plan in reading.plans]
    return tuple(
        Label(shape["start"], shape["end"], by=MODEL, extra=shape, layer=layer).without(
            "start", "end", "text"
        )
        for layer, shape in shapes
    )


def findings_in(document: Document, reader: Reader) -> tuple[Finding, ...]:
    """The findings at a document's spans, or wherever they are if it has none yet."""
    return _reading(document, reader).findings


def _reading(document: Document, reader: Reader) -> Reading:
    spans = None if document.labels is None else [label.extent for label in document.labels]
    try:
        return reader.read(document.text, spans)
    except HedgerowError as error:
        raise HedgerowError(f"{document.place}: {error}") from None


def _completed(given: Label, said: Label) -> Label:
    """Fill in what a label leaves unsaid, and change nothing that it says."""
    if given.is_bare:
        own = {key: value for key, value in given.extra.items() if key not in DERIVED}
        grade = said.grade or ("confirmed" if given.temporality else None)
        # The model's codes are those of its own concept.
        found = said if given.concept in (None, said.concept) else said.without("icd10", "hpo")
        given = replace(given, grade=grade, by=MODEL, extra={**found.extra, **own})
        given = replace(given, cues=given.cues or said.cues, scope=given.scope or said.scope)
    elif given.coarse and not given.grade:
        fits = said.grade in BANDS[given.coarse]
        given = replace(given, grade=said.grade if fits else USUAL_GRADE[given.coarse], coarse=None)
    time = "recent" if given.grade and said.temporality == HYPOTHETICAL else said.temporality
    return replace(
        given,
        experiencer=given.experiencer or said.experiencer,
        temporality=given.temporality or time,
        concept=given.concept or said.concept,
        name=given.name or (said.name if given.concept in (None, said.concept) else None),
    )


def _is_whole(label: Label) -> bool:
    return all((label.category, label.experiencer, label.temporality, label.concept))


def _ungraded(label: Label) -> Label:
    kept = {key: label.extra[key] for key in (BRAT, *DETAILS) if key in label.extra}
    return Label(*label.extent, concept=label.concept, name=label.name, extra=kept)


def prelabel(document: Document, reader: Reader, *, regrade: bool = False) -> Document:
    """Find and grade; or, where spans are given, grade those that have no grade."""
    given = document.labels
    if given is None:
        reading = _reading(document, reader)
        care = document.care or tuple(
            one for one in care_of(reading) if one.layer not in document.extra
        )
        return replace(document, labels=tuple(map(label_of, reading.findings)), care=care)
    if regrade:
        given = tuple(map(_ungraded, given))
    if all(map(_is_whole, given)):
        return document
    said = map(label_of, findings_in(document, reader))
    return replace(document, labels=tuple(map(_completed, given, said)))
