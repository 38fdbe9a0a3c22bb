"""What a person can do to a letter's labels. Each edit gives a new document."""

from collections.abc import Sequence
from dataclasses import replace

from hedgerow.annotation.labels import (
    EXPERIENCERS,
    HYPOTHETICAL,
    REVIEWED_BY,
    TEMPORALITIES,
    Document,
    Label,
)
from hedgerow.annotation.prelabel import DERIVED, label_of
from hedgerow.annotation.rows import Row, part
from hedgerow.errors import HedgerowError
from hedgerow.nlp.reader import Reader
from hedgerow.reasoning.core.modals import GRADES

_PLACE = "the edit"


def _choice(edit: Row, allowed: Sequence[str]) -> str:
    if (value := part(edit, "value", str, _PLACE)) not in allowed:
        raise HedgerowError(f"The value must be one of {', '.join(allowed)}.")
    return value


def _without(label: Label, keys: Sequence[str]) -> Label:
    return replace(label, extra={k: v for k, v in label.extra.items() if k not in keys})


def _graded(label: Label, category: str) -> Label:
    if category == label.category:
        return label
    label = _without(label, DERIVED)
    if category == HYPOTHETICAL:
        return replace(label, grade=None, temporality=HYPOTHETICAL)
    if label.temporality == HYPOTHETICAL:
        label = replace(label, temporality="recent")
    if category == "confirmed":
        # A plain assertion has no cue, so whatever the model took for one was not.
        label = replace(label, cues=(), scope=None)
    return replace(label, grade=category)


class Editor:
    """Applies edits in one person's name."""

    def __init__(self, person: str, reader: Reader) -> None:
        self.person, self._reader = person, reader

    def _signed(self, label: Label) -> Label:
        return replace(_without(label, ("opinions", "doubt")), by=self.person, votes=())

    def _linked(self, label: Label, concept: str) -> Label:
        terms = self._reader.terminology
        if concept not in terms and not concept.startswith("local:"):
            raise HedgerowError("No terminology has that concept. Choose one from the list.")
        return replace(label, concept=concept, name=terms.label(concept))

    def _changed(self, label: Label, kind: str, edit: Row) -> Label | None:
        match kind:
            case "accept":
                return label
            case "delete":
                return None
            case "grade":
                return _graded(label, _choice(edit, (*GRADES, HYPOTHETICAL)))
            case "experiencer":
                return replace(label, experiencer=_choice(edit, EXPERIENCERS))
            case "temporality":
                time = _choice(edit, TEMPORALITIES[:-1])
                return replace(label, temporality=time, grade=label.grade or "confirmed")
            case "concept":
                return self._linked(label, part(edit, "value", str, _PLACE))
            case "vote" if 0 <= (at := part(edit, "value", int, _PLACE)) < len(label.votes):
                return label.votes[at].label
        raise HedgerowError("That cannot be done to this finding.")

    def _added(self, document: Document, edit: Row) -> tuple[Document, int]:
        start, end = (part(edit, key, int, _PLACE) for key in ("start", "end"))
        words = document.text[start:end] if 0 <= start < end <= len(document.text) else ""
        if not words.strip():
            raise HedgerowError("Select some words in the letter first.")
        extent = start + len(words) - len(words.lstrip()), start + len(words.rstrip())
        labels = list(document.labels or ())
        if any(label.extent == extent for label in labels):
            raise HedgerowError("Those words are already a finding.")
        (finding,) = self._reader.read(document.text, [extent]).findings
        at = sum(label.extent < extent for label in labels)
        labels.insert(at, self._signed(label_of(finding)))
        return replace(document, labels=tuple(labels)), at

    def _finished(self, document: Document) -> Document:
        labels = document.labels or ()
        if any(label.votes for label in labels):
            raise HedgerowError("Settle this letter's disagreements first.")
        labels = tuple(self._signed(label) if label.is_open else label for label in labels)
        return replace(document, labels=labels, extra={**document.extra, REVIEWED_BY: self.person})

    def apply(self, document: Document, edit: Row) -> tuple[Document, int | None]:
        """The edited letter, and the index of the finding that the edit added, if it did."""
        kind = part(edit, "kind", str, _PLACE)
        if kind == "add":
            return self._added(document, edit)
        if kind == "finish":
            return self._finished(document), None
        labels, at = list(document.labels or ()), part(edit, "finding", int, _PLACE)
        if not 0 <= at < len(labels):
            raise HedgerowError("Choose a finding first.")
        changed = self._changed(labels[at], kind, edit)
        if changed != labels[at] or labels[at].is_open:
            labels[at : at + 1] = [self._signed(changed)] if changed else []
        return replace(document, labels=tuple(labels)), None
