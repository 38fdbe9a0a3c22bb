"""A labelled corpus, whatever its format. Offsets count code points, and ends are exclusive."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from hedgerow.errors import HedgerowError
from hedgerow.nlp.findings import HYPOTHETICAL

Extent = tuple[int, int]

MODEL = "model"
"""Who gave a label that no person has checked, whether it came from rules or a transformer."""
REVIEWED_BY = "reviewed_by"
"""The field of a letter that names who has read it through."""
EXPERIENCERS = ("patient", "other")
TEMPORALITIES = ("recent", "historical", "resolved", HYPOTHETICAL)
FINDINGS, MEDICINES, PLANS = "findings", "medicines", "plans"
CARE = (MEDICINES, PLANS)
SIDES = ("left", "right", "both")
STATES = ("taking", "stopped", "given", "allergy", "other")
PLAN_KINDS = ("test", "procedure", "referral", "visit")
DETAILS = ("side", "site", "size", "onset", "icd10", "hpo", "kin")
"""What is said of a condition besides its grade, time, person and concept."""
AND = " and "
BRAT = "brat"
"""The field, of a letter or a label, for what a brat corpus holds that Hedgerow does not use."""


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
    layer: str = FINDINGS
    """The list that it is written in. A medicine or plan has its own fields in `extra`."""

    def without(self, *keys: str) -> "Label":
        return replace(self, extra={k: v for k, v in self.extra.items() if k not in keys})

    def having(self, **fields: Any) -> "Label":
        return replace(self, extra={**self.extra, **fields})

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
    left_by: str | None = None
    """Whose label set it is, where they have not reviewed this and so `by` is the model."""


@dataclass(frozen=True, slots=True)
class Document:
    id: str
    text: str
    labels: tuple[Label, ...] | None = None
    """None where nobody has looked for findings yet."""
    extra: Mapping[str, Any] = field(default_factory=dict)
    place: str = field(default="", compare=False)
    """The file and line that it came from."""
    care: tuple[Label, ...] | None = None
    """Its medicines, then its plans. None where nobody has looked for them."""

    @property
    def marks(self) -> tuple[Label, ...]:
        """Every label, with the conditions first."""
        return (self.labels or ()) + (self.care or ())

    def with_marks(self, marks: Iterable[Label]) -> "Document":
        marks = list(marks)
        care = tuple(mark for layer in CARE for mark in marks if mark.layer == layer)
        labels = tuple(mark for mark in marks if mark.layer == FINDINGS)
        return replace(self, labels=labels, care=care or (None if self.care is None else ()))


def jointly(*people: object) -> str:
    """Several people's names as one, with each once."""
    names = (name for given in people if given for name in str(given).split(AND))
    return AND.join(dict.fromkeys(names))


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
