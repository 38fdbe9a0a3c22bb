"""Findings, cues and scopes as separate, linked spans, as brat, BioC and Label Studio keep them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from hedgerow.annotation.labels import Document, Extent, Label
from hedgerow.annotation.rows import Row
from hedgerow.errors import HedgerowError

FINDING, CUE, SCOPE = "Finding", "Cue", "Scope"
FIELDS = ("grade", "experiencer", "temporality", "concept", "by")


@dataclass(slots=True)
class Region:
    """A span to write. A cue or scope lists the findings that it belongs to."""

    id: str
    kind: str
    extent: Extent
    label: Label | None = None
    findings: list[str] = field(default_factory=list)


def regions_of(document: Document) -> list[Region]:
    regions: list[Region] = []
    shared: dict[tuple[str, Extent], Region] = {}
    for label in document.labels or ():
        finding = Region(f"T{len(regions) + 1}", FINDING, label.extent, label)
        regions.append(finding)
        parts = [(CUE, cue) for cue in label.cues] + ([(SCOPE, label.scope)] if label.scope else [])
        for kind, extent in parts:
            if (kind, extent) not in shared:
                shared[kind, extent] = Region(f"T{len(regions) + 1}", kind, extent)
                regions.append(shared[kind, extent])
            shared[kind, extent].findings.append(finding.id)
    return regions


def fields_of(label: Label) -> dict[str, str]:
    values = (label.grade or label.coarse, label.experiencer, label.temporality, label.concept)
    return {key: value for key, value in zip(FIELDS, (*values, label.by), strict=True) if value}


class Linked:
    """The spans of one letter as they are read, to be joined up at the end."""

    def __init__(self) -> None:
        self._spans: dict[str, tuple[str, str, Row]] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._spans

    def add(self, name: str, place: str, kind: str, span: Row) -> None:
        if name in self._spans:
            raise HedgerowError(f"{place}: an earlier annotation has the same id. Give it its own.")
        own = kind.title() in (FINDING, CUE, SCOPE, "")
        row = {**span, "grade": None, "tags": [] if own else [kind], "cues": []}
        self._spans[name] = (place, kind.title(), row)

    def row(self, name: str, place: str) -> Row:
        if name not in self._spans:
            raise HedgerowError(f"{place}: it refers to an annotation that is missing. Remove it.")
        return self._spans[name][2]

    def describe(self, name: str, place: str, key: str, value: str | None) -> None:
        """An attribute says more than the type does, so its tag goes first."""
        row = self.row(name, place)
        if key.lower() in FIELDS and value:
            row[key.lower()] = value
        else:
            row["tags"].insert(0, f"{key}:{value}" if value else key)

    def kind(self, name: str, place: str) -> str:
        self.row(name, place)
        return self._spans[name][1]

    def take(self, name: str) -> Row:
        """Remove a span that is not a finding."""
        return self._spans.pop(name)[2]

    def link(self, names: Iterable[str], place: str) -> None:
        """Attach the cues and scopes among these spans to the findings among them."""
        members = [(self.row(name, place), self._spans[name][1]) for name in names]
        for finding in (row for row, kind in members if kind not in (CUE, SCOPE)):
            finding["cues"] += [row for row, kind in members if kind == CUE]
            finding.update(("scope", row) for row, kind in members if kind == SCOPE)

    def findings(self) -> Iterator[tuple[str, Row]]:
        for place, kind, row in self._spans.values():
            if kind not in (CUE, SCOPE):
                yield place, row
