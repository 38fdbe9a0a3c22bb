"""One letter's .ann lines: Hedgerow's labels, and whatever else it came from brat with."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import quote

from hedgerow.annotation.formats.brat_lines import (
    BY,
    CARE_TYPES,
    CHOICES,
    DETAILS_NOTE,
    NO_SOURCE,
    AnnLine,
)
from hedgerow.annotation.formats.standoff import CUE, FINDING, SCOPE, fields_of
from hedgerow.annotation.labels import BRAT, DETAILS, FINDINGS, Document, Extent, Label
from hedgerow.annotation.rows import Row
from hedgerow.annotation.tags import FIELD_OF
from hedgerow.nlp.bands import BAND_OF

_ONE_LINE = re.compile("[^\n\r\v\f\x1c-\x1e\x85\u2028\u2029]+")


def _origin(fields: Mapping[str, Any]) -> Row:
    origin = fields.get(BRAT)
    return origin if isinstance(origin, dict) else {}


def _holds(meaning: str, label: Label) -> bool:
    band = label.coarse or BAND_OF.get(label.grade or "")
    return meaning in (label.grade, band, label.experiencer, label.temporality)


def _type_of(label: Label) -> str:
    if label.layer != FINDINGS:
        return CARE_TYPES[label.layer]
    kind: str = _origin(label.extra).get("type", FINDING)
    is_grade = FIELD_OF.get(kind.lower()) in ("grade", "coarse")
    return FINDING if is_grade and not _holds(kind.lower(), label) else kind


class _Writer:
    def __init__(self, document: Document) -> None:
        self._document, self._kept = document, _origin(document.extra)
        self._unused = [(AnnLine.of(line), line) for line in self._kept.get("lines", ())]
        origins = [*self._kept.get("spans", ()), *(_origin(one.extra) for one in document.marks)]
        # The id of a span that has been deleted is not used again, while a line still names it.
        self._taken = {origin.get("id") for origin in origins} | {
            key for line, _ in self._unused for key in (line.key, *line.targets)
        }
        self._counts: Counter[str] = Counter()
        self._parts: dict[tuple[str, Extent], str] = {}
        self._written: dict[str, Label | None] = {}

    def _id(self, prefix: str) -> str:
        while True:
            self._counts[prefix] += 1
            if (key := f"{prefix}{self._counts[prefix]}") not in self._taken:
                return key

    def _span(self, key: str, kind: str, extent: Extent, origin: Row) -> str:
        """brat cannot hold a line break in a span, so one that has any is written in pieces."""
        edges = origin.get("edges")
        edges = edges if edges and (edges[0], edges[-1]) == extent else extent
        pieces = [
            piece
            for start, end in zip(edges[::2], edges[1::2], strict=True)
            for piece in _ONE_LINE.finditer(self._document.text, start, end)
        ]
        offsets = ";".join(f"{piece.start()} {piece.end()}" for piece in pieces)
        words = " ".join(piece[0] for piece in pieces)
        return f"{key}\t{kind} {offsets or f'{extent[0]} {extent[1]}'}\t{words}"

    def _fields(self, label: Label, key: str) -> Iterator[str]:
        noted = (*DETAILS, "uncertain") if label.layer == FINDINGS else label.extra.keys() - {BRAT}
        details = {name: value for name, value in label.extra.items() if name in noted}
        if details.get("uncertain") is False:
            del details["uncertain"]
        chosen = {n: details.pop(n) for n in CHOICES if details.get(n) in CHOICES[n]}
        for name, value in (fields_of(label) | chosen).items():
            if name == "by":
                yield f"{self._id('#')}\tAnnotatorNotes {key}\t{BY}{' '.join(value.split())}"
            elif name != "concept":
                yield f"{self._id('A')}\t{name.title()} {key} {value}"
            elif not self._is_normalised(key, value):
                concept = ("" if ":" in value else NO_SOURCE) + quote(value, ":@/")
                title = " ".join((label.name or "").split())
                yield f"{self._id('N')}\tReference {key} {concept}\t{title}"
        if details:
            yield f"{self._id('#')}\tAnnotatorNotes {key}\t{DETAILS_NOTE}{json.dumps(details)}"

    def _is_normalised(self, key: str, concept: str) -> bool:
        """Whether the corpus's own first normalisation of a span still gives its concept."""
        own = (line for line, _ in self._unused if line.key[0] == "N" and line.targets == [key])
        return next((line.words[2] for line in own), None) == concept

    def _label(self, label: Label) -> Iterator[str]:
        origin = _origin(label.extra)
        key = origin.get("id")
        if not key or key in self._written:
            key = self._id("T")
        self._written[key] = label
        yield self._span(key, _type_of(label), label.extent, origin)
        yield from self._fields(label, key)
        parts = [(CUE, cue) for cue in label.cues] + ([(SCOPE, label.scope)] if label.scope else [])
        for part in parts:
            if part not in self._parts:
                self._parts[part] = self._id("T")
                yield self._span(self._parts[part], *part, {})
            pair = {self._parts[part], key}
            if not any(ln.key[0] == "R" and set(ln.targets) == pair for ln, _ in self._unused):
                yield f"{self._id('R')}\t{part[0]}Of Arg1:{self._parts[part]} Arg2:{key}"

    def _is_outdated(self, line: AnnLine, triggers: Mapping[str, str]) -> bool:
        """An attribute that `--map` read as a grade is untrue once the grade is another."""
        if line.key[0] not in "AM":
            return False
        label = self._written.get(triggers.get(line.targets[0], line.targets[0]))
        meaning = label and _origin(label.extra).get("mapped", {}).get(line.tag)
        return bool(label and meaning and not _holds(meaning, label))

    def _still_true(self) -> list[str]:
        """The unused lines, but for those that rest on an annotation which has gone."""
        triggers = {line.key: line.targets[0] for line, _ in self._unused if line.key[0] == "E"}
        kept = [pair for pair in self._unused if not self._is_outdated(pair[0], triggers)]
        while True:
            there = {*self._written, *(line.key for line, _ in kept)}
            whole = [pair for pair in kept if there.issuperset(pair[0].targets)]
            if len(whole) == len(kept):
                return [written for _, written in kept]
            kept = whole

    def lines(self) -> Iterator[str]:
        for span in self._kept.get("spans", ()):
            extent = span["start"], span["end"]
            self._parts[span["type"].title(), extent] = span["id"]
            self._written[span["id"]] = None
            yield self._span(span["id"], span["type"], extent, span)
        for label in self._document.marks:
            yield from self._label(label)
        yield from self._still_true()


def lines_of(document: Document) -> list[str]:
    return list(_Writer(document).lines())
