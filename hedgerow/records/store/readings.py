"""A reading as stored text. Offsets stand for the letter's words, which are kept only once.

This is part of the store's format: add fields at the end of a row, and never reorder them.
"""

import json
from fractions import Fraction
from functools import lru_cache
from typing import Any

from hedgerow.nlp.findings import Finding, Measurement, Reading, Relation, Span
from hedgerow.reasoning.core.modals import Modal


@lru_cache(maxsize=1024)
def modal_text(modal: Modal | None) -> str | None:
    if modal is None:
        return None
    return (
        f"{'(' if modal.low_open else '['}{modal.low},{modal.high}{')' if modal.high_open else ']'}"
    )


@lru_cache(maxsize=1024)
def text_modal(text: str) -> Modal:
    low, high = text[1:-1].split(",")
    return Modal(Fraction(low), Fraction(high), text[0] == "(", text[-1] == ")")


def _ends(span: Span | None) -> tuple[int, int] | None:
    return (span.start, span.end) if span else None


def encode_reading(reading: Reading) -> str:
    findings = [
        (
            *(f.start, f.end, f.concept, f.label, f.grade, modal_text(f.modal), f.experiencer),
            *(f.temporality, [_ends(cue) for cue in f.cues], _ends(f.sentence), f.section),
            *(f.narrowing, f.question, f.alternatives, modal_text(f.joint), f.site, f.relative),
            _ends(f.scope),
        )
        for f in reading.findings
    ]
    relations = [
        (
            *(r.name, r.concept, r.label, modal_text(r.modal), _ends(r.span)),
            *([_ends(cue) for cue in r.cues], _ends(r.sentence)),
        )
        for r in reading.relations
    ]
    measurements = [
        (
            *(m.quantity, *(None if end is None else str(end) for end in (m.low, m.high)), m.unit),
            *(_ends(m.span), _ends(m.sentence), m.low_open, m.high_open),
        )
        for m in reading.measurements
    ]
    return json.dumps([findings, relations, measurements], separators=(",", ":"))


def decode_reading(stored: str, text: str) -> Reading:
    def span(ends: list[int]) -> Span:
        return Span(ends[0], ends[1], text[ends[0] : ends[1]])

    def finding(row: list[Any]) -> Finding:
        start, end, concept, label, grade, modal, person, time, cues, sentence = row[:10]
        section, narrowing, question, alternatives, joint, site, relative, scope = row[10:18]
        return Finding(
            *(start, end, text[start:end], concept, label, grade, modal and text_modal(modal)),
            *(person, time, tuple(map(span, cues)), span(sentence), section, narrowing, question),
            *(alternatives, joint and text_modal(joint), site, relative, scope and span(scope)),
        )

    def relation(row: list[Any]) -> Relation:
        name, concept, label, modal, where, cues, sentence = row[:7]
        return Relation(
            name,
            concept,
            label,
            text_modal(modal),
            span(where),
            tuple(map(span, cues)),
            span(sentence),
        )

    def measurement(row: list[Any]) -> Measurement:
        quantity, low, high, unit, where, sentence, low_open, high_open = row[:8]
        low, high = low and Fraction(low), high and Fraction(high)
        return Measurement(
            quantity, low, high, unit, span(where), span(sentence), low_open, high_open
        )

    findings, relations, measurements = json.loads(stored)[:3]
    return Reading(
        tuple(map(finding, findings)),
        tuple(map(relation, relations)),
        tuple(map(measurement, measurements)),
    )
