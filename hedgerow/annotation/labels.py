"""A labelled corpus, whatever its format. Offsets count code points, and ends are exclusive."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from hedgerow.errors import HedgerowError

Extent = tuple[int, int]

MODEL = "model"
"""Who gave a label that no person has checked, whether it came from rules or a transformer."""
REVIEWED_BY = "reviewed_by"
"""The field of a letter that names who has read it through."""
HYPOTHETICAL = "hypothetical"
EXPERIENCERS = ("patient", "other")
TEMPORALITIES = ("recent", "historical", "resolved", HYPOTHETICAL)


@dataclass(frozen=True, slots=True)
class Label:
    """What someone said of a span. A field is None where they said nothing."""

    start: int
    end: int
    grade: str | None = None
    coarse: str | None = None
    """Present, possible or absent, in a corpus that has no finer grades."""
    experiencer: str | None = None
    temporality: str | None = None
    concept: str | None = None
    name: str | None = None
    cues: tuple[Extent, ...] = ()
    scope: Extent | None = None
    by: str | None = None
    tags: tuple[str, ...] = ()
    """Another corpus's own labels, which were not mapped to anything."""
    votes: tuple["Vote", ...] = ()
    """What each label set said, while their disagreement is unsettled."""
    extra: Mapping[str, Any] = field(default_factory=dict)

    @property
    def extent(self) -> Extent:
        return self.start, self.end

    @property
    def category(self) -> str | None:
        """The grade, or `hypothetical`: the one word for formats that hold one."""
        return HYPOTHETICAL if self.temporality == HYPOTHETICAL else self.grade

    @property
    def is_open(self) -> bool:
        """Whether it still waits for a person's word."""
        return bool(self.votes) or self.by in (None, MODEL)

    @property
    def is_bare(self) -> bool:
        return not (self.category or self.coarse)


@dataclass(frozen=True, slots=True)
class Vote:
    by: str
    label: Label | None
    """None where this label set has no finding here."""


@dataclass(frozen=True, slots=True)
class Document:
    id: str
    text: str
    labels: tuple[Label, ...] | None = None
    """None where nobody has looked for findings yet."""
    extra: Mapping[str, Any] = field(default_factory=dict)
    place: str = field(default="", compare=False)
    """The file and line that it came from."""


def by_id(documents: Iterable[Document]) -> dict[str, Document]:
    """Index a corpus, which must not use an id twice."""
    index: dict[str, Document] = {}
    for document in documents:
        if (first := index.setdefault(document.id, document)) is not document:
            raise repeated_id(document, first.place)
    return index


def repeated_id(document: Document, first_place: str) -> HedgerowError:
    return HedgerowError(
        f"{document.place}: it has the same id as {first_place}. Give each letter its own id."
    )


def without_overlaps(labels: Iterable[Label]) -> list[Label]:
    """The labels that a flat tagging can hold, preferring long ones, in order."""
    kept, taken = [], set[int]()
    for label in sorted(labels, key=lambda label: (label.start - label.end, label.start)):
        if taken.isdisjoint(range(*label.extent)):
            taken.update(range(*label.extent))
            kept.append(label)
    return sorted(kept, key=lambda label: label.start)
