"""What a person can do to a letter's labels. Each edit gives a new document."""

from dataclasses import replace

from hedgerow.annotation.labels import (
    CARE,
    EXPERIENCERS,
    FINDINGS,
    MEDICINES,
    REVIEWED_BY,
    TEMPORALITIES,
    Document,
    Extent,
    Label,
    jointly,
)
from hedgerow.annotation.prelabel import care_of, label_of
from hedgerow.annotation.review import corrections
from hedgerow.annotation.review.aspects import DECIDED, FIELDS, PRESENCE, in_dispute, with_decided
from hedgerow.annotation.review.details import detail_from, one_of
from hedgerow.annotation.rows import Row, part
from hedgerow.errors import HedgerowError
from hedgerow.lexicon.words import split_words
from hedgerow.nlp.findings import HYPOTHETICAL
from hedgerow.nlp.reader import Reader
from hedgerow.reasoning.core.modals import GRADES

PLACE = "the edit"
_SAY_IT_IS_THERE = ("grade", "state", "kind")


def _value(edit: Row) -> str:
    return part(edit, "value", str, PLACE)


class Editor:
    """Applies edits in one person's name."""

    def __init__(self, person: str, reader: Reader) -> None:
        self.person, self.reader = person, reader

    def _signed(self, label: Label) -> Label:
        label = label.without("opinions", "doubt", "uncertain", DECIDED)
        return replace(label, by=self.person, votes=())

    def _extent(self, text: str, edit: Row) -> Extent:
        """Exactly the selection, unless it is no term and falls just short of one: "neumoni"."""
        start, end = (part(edit, key, int, PLACE) for key in ("start", "end"))
        words = text[start:end] if 0 <= start < end <= len(text) else ""
        if not words.strip():
            raise HedgerowError("Select some words in the letter first.")
        start, end = start + len(words) - len(words.lstrip()), start + len(words.rstrip())
        first, stop, is_term = start, end, self.reader.terminology.lookup
        while first and text[first - 1 : first + 1].isalnum():
            first -= 1
        while stop < len(text) and text[stop - 1 : stop + 1].isalnum():
            stop += 1
        is_one_word = len(split_words(text[first:stop])) == len(split_words(text[start:end]))
        slipped = is_one_word and not is_term(text[start:end]) and is_term(text[first:stop])
        return (first, stop) if slipped else (start, end)

    def _free_extent(self, document: Document, layer: str, edit: Row) -> Extent:
        extent = self._extent(document.text, edit)
        if any((one.extent, one.layer) == (extent, layer) for one in document.marks):
            raise HedgerowError("Those words are already marked.")
        return extent

    def _corrected(self, document: Document, label: Label, kind: str, edit: Row) -> Label:
        terms, text = self.reader.terminology, document.text
        match kind:
            case "span":
                start, end = self._free_extent(document, label.layer, edit)
                return replace(label, start=start, end=end)
            case _ if kind in FIELDS[label.layer]:
                return corrections.with_detail(label, kind, detail_from(kind, _value(edit)), terms)
            case _ if label.layer != FINDINGS:
                pass
            case "grade":
                grade = one_of(_value(edit), (*GRADES, HYPOTHETICAL))
                return corrections.graded(label, grade, text, self.reader.lexicon)
            case "experiencer":
                return corrections.attributed(label, one_of(_value(edit), EXPERIENCERS))
            case "temporality":
                return corrections.timed(label, one_of(_value(edit), TEMPORALITIES[:-1]))
            case "concept":
                return corrections.linked(label, _value(edit), terms)
            case "cue":
                return corrections.with_cue_toggled(label, self._extent(text, edit))
        raise HedgerowError("That cannot be done to this finding.")

    def _changed(self, document: Document, label: Label, kind: str, edit: Row) -> Label | None:
        if kind == "delete":
            return None
        if kind == "vote" and 0 <= (at := part(edit, "value", int, PLACE)) < len(label.votes):
            side = label.votes[at].label
            return side and self._signed(with_decided(side, label))
        changed = label if kind == "accept" else self._corrected(document, label, kind, edit)
        if label.votes and kind != "accept":
            # A word on one aspect is no word on the others.
            decided = {*label.extra.get(DECIDED, ()), kind}
            decided |= {PRESENCE} if kind in _SAY_IT_IS_THERE else set()
            if in_dispute(changed := changed.having(decided=sorted(decided))):
                return changed
        if changed == label and not label.is_open:
            return label
        return self._signed(corrections.remembering(label, changed))

    def _new_finding(self, text: str, extent: Extent) -> Label:
        (finding,) = self.reader.read(text, [extent]).findings
        label = label_of(finding)
        # The reader takes whole words, and this may be a part of several that are run together.
        named = self.reader.terminology.lookup(finding.text)
        if named and finding.concept.startswith("local:"):
            label = corrections.linked(label, named[0], self.reader.terminology)
        return label.having(**{corrections.WAS: {"concept": None}})

    def _new_care(self, text: str, extent: Extent, layer: str) -> Label:
        words = " ".join(text[extent[0] : extent[1]].split())
        fields: Row = {"what": words, "kind": "test", "days": None}
        if layer == MEDICINES:
            fields = {"name": words.lower(), "state": "taking"}
        read = (one.extra for one in care_of(self.reader.read(words)) if one.layer == layer)
        fields |= {k: v for k, v in next(read, {}).items() if k != "state"}
        return Label(*extent, extra=fields, layer=layer)

    def _added(self, document: Document, edit: Row) -> tuple[Document, int]:
        layer = one_of(part(edit, "layer", str, PLACE, FINDINGS), (FINDINGS, *CARE))
        if layer in document.extra:
            raise HedgerowError(f"This letter has a field of its own called {layer}.")
        extent, text = self._free_extent(document, layer, edit), document.text
        is_care = layer in CARE
        new = self._new_care(text, extent, layer) if is_care else self._new_finding(text, extent)
        new, marks = self._signed(new), list(document.marks)
        before = [at for at, one in enumerate(marks) if one.layer == layer and one.extent < extent]
        marks.insert(before[-1] + 1 if before else 0, new)
        document = document.with_marks(marks)
        return document, document.marks.index(new)

    def _finished(self, document: Document) -> Document:
        if any(label.votes for label in document.marks):
            raise HedgerowError("Settle this letter's disagreements first.")
        marks = (self._signed(label) if label.is_open else label for label in document.marks)
        people = jointly(document.extra.get(REVIEWED_BY), self.person)
        return replace(document.with_marks(marks), extra={**document.extra, REVIEWED_BY: people})

    def apply(self, document: Document, edit: Row) -> tuple[Document, int | None]:
        """The edited letter, and the index of the label that the edit added, if it did."""
        kind = part(edit, "kind", str, PLACE)
        if kind == "add":
            return self._added(document, edit)
        if kind == "finish":
            return self._finished(document), None
        marks, at = list(document.marks), part(edit, "finding", int, PLACE)
        if not 0 <= at < len(marks):
            raise HedgerowError("Choose a finding first.")
        changed = self._changed(document, marks[at], kind, edit)
        marks[at : at + 1] = [changed] if changed else []
        return document.with_marks(marks), None
