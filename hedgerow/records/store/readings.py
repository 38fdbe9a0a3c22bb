"""A reading as stored text. Offsets stand for the letter's words, which are kept only once.

A dataclass is a row of its fields in order, without the defaults that end it. That makes the order
of the fields in `nlp/findings.py` part of the store's format: add new ones last, with a default.
"""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from hedgerow.nlp.findings import Finding, Reading, Span, new_finding, new_span
from hedgerow.records.store.codecs import Codec, Codecs


def _spans(column: Sequence[Any], text: str) -> list[Span]:
    return [new_span(start, end, text[start:end]) for start, end in column]


def _findings(columns: list[Any], text: str) -> Iterable[Finding]:
    starts, ends, *rest = columns
    return map(new_finding, starts, ends, map(text.__getitem__, map(slice, starts, ends)), *rest)


_CODECS = Codecs({Span: Codec(lambda span: (span.start, span.end), _spans)})
_CODECS.own[Finding] = _CODECS.record(Finding, without="text", build=_findings)
_READING = _CODECS.record(Reading)


def encode_reading(reading: Reading) -> str:
    return json.dumps(_READING.encode(reading), separators=(",", ":"))


def decode_reading(stored: str, text: str) -> Reading:
    readings: list[Reading] = list(_READING.decode([json.loads(stored)], text))
    return readings[0]
