"""Documents to and from JSON rows. Every format is checked here, in one way."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from hedgerow.annotation.labels import (
    EXPERIENCERS,
    HYPOTHETICAL,
    TEMPORALITIES,
    Document,
    Extent,
    Label,
    Vote,
)
from hedgerow.annotation.offsets import is_quoted, offset_table
from hedgerow.annotation.tags import FIELD_OF, IGNORE, TagMap, meaning_of
from hedgerow.errors import HedgerowError
from hedgerow.nlp.bands import BANDS
from hedgerow.reasoning.core.modals import GRADES

Row = dict[str, Any]
T = TypeVar("T")

_CHOICES = {"grade": GRADES, "experiencer": EXPERIENCERS, "temporality": TEMPORALITIES}
_KNOWN = {*_CHOICES, "start", "end", "text", "concept", "label", "cues", "scope", "by", "tags"}
_WHOLE = re.compile(r"[0-9]{1,12}(\.0+)?")
_KINDS = {str: "text", int: "a whole number", list: "a list", dict: "an object"}


@dataclass(slots=True)
class Draft:
    """A letter as a format gave it, unchecked. Each finding is a JSON row, with its place."""

    place: str
    id: str
    text: str
    findings: list[tuple[str, Row]] | None = None
    extra: Row = field(default_factory=dict)


def part(row: object, key: str, kind: type[T], place: str, default: T | None = None) -> T:
    """One field of an object read from a file, which must be there unless it has a default."""
    if not isinstance(row, dict):
        raise HedgerowError(f'{place}: expected an object with "{key}". Correct the file.')
    value = row.get(key)
    if value is None and default is not None:
        return default
    if kind is int and isinstance(value, float | str) and _WHOLE.fullmatch(str(value)):
        value = int(float(value))
    if not isinstance(value, kind) or isinstance(value, bool):
        fault = "is missing" if value is None else f"is not {_KINDS[kind]}"
        raise HedgerowError(f'{place}: "{key}" {fault}. Correct the file.')
    return value


def _extent(span: object, text: str, place: str) -> Extent:
    start, end = part(span, "start", int, place), part(span, "end", int, place)
    if not 0 <= start < end <= len(text):
        raise HedgerowError(
            f"{place}: the span {start}-{end} is not within the text, which has {len(text)}"
            " characters. Offsets count code points, and the end is exclusive."
        )
    if not is_quoted(text[start:end], part(span, "text", str, place, text[start:end])):
        raise HedgerowError(
            f"{place}: the text at {start}-{end} is not the text that the label quotes."
            " Correct the offsets, or restore the letter as it was when it was labelled."
        )
    return start, end


def _choices(row: Row, place: str, mapping: TagMap) -> tuple[dict[str, str], list[str]] | None:
    """The fields that a finding sets, and its leftover tags; or None if it is to be ignored."""
    said: dict[str, str] = {}
    for key, allowed in _CHOICES.items():
        if row.get(key) in (None, ""):
            continue
        value = str(row[key]).strip().lower()
        meaning = meaning_of(f"{key}:{value}", mapping) or value
        if meaning == IGNORE:
            return None
        if meaning in allowed:
            said[key] = meaning
        elif key == "grade" and FIELD_OF.get(meaning) in ("coarse", "temporality"):
            said[FIELD_OF[meaning]] = meaning
        else:
            raise HedgerowError(
                f"{place}: the {key} is not one of {', '.join(allowed)}."
                " Correct it, or say what it means with --map."
            )
    if row.get("label") == "possible" and "possible" not in mapping and "grade" not in said:
        # Under this key it is the middle of three classes, and covers likely and unlikely too.
        said["coarse"] = "possible"
    left = []
    for tag in map(str, _tags(row, place, mapping)):
        if (mapped := meaning_of(tag, mapping)) == IGNORE:
            return None
        if mapped is None:
            left.append(tag)
        elif FIELD_OF[mapped] not in ("grade", "coarse") or not said.keys() & {"grade", "coarse"}:
            said.setdefault(FIELD_OF[mapped], mapped)
    if said.get("temporality") == HYPOTHETICAL:
        said = {key: value for key, value in said.items() if key not in ("grade", "coarse")}
    return said, left


def _is_name(row: Row) -> bool:
    """Whether `label` is a concept's name, as Hedgerow writes it, or another corpus's class."""
    return bool(row.get("concept")) and "grade" in row and str(row.get("label")) not in BANDS


def _tags(row: Row, place: str, mapping: TagMap) -> Iterator[object]:
    for key, value in row.items():
        if key not in _KNOWN and f"{key}:{value}".lower() in mapping:
            yield f"{key}:{value}"
    yield from part(row, "tags", list, place, [])
    if row.get("label") is not None and not _is_name(row):
        yield row["label"]


def label_from(row: Row, text: str, place: str, mapping: TagMap) -> Label | None:
    start, end = _extent(row, text, place)
    if (choices := _choices(row, place, mapping)) is None:
        return None
    said, tags = choices
    votes = tuple(
        Vote(
            part(vote, "by", str, place),
            label_from(vote, text, place, mapping) if "start" in vote else None,
        )
        for vote in part(row, "votes", list, place, [])
    )
    return Label(
        start,
        end,
        said.get("grade"),
        said.get("coarse"),
        said.get("experiencer"),
        said.get("temporality"),
        str(row["concept"]) if row.get("concept") else None,
        part(row, "label", str, place, "") or None if _is_name(row) else None,
        tuple(_extent(cue, text, place) for cue in part(row, "cues", list, place, [])),
        _extent(row["scope"], text, place) if row.get("scope") else None,
        part(row, "by", str, place, "") or None,
        tuple(tags),
        votes,
        {key: value for key, value in row.items() if key not in _KNOWN and key != "votes"},
    )


def document_from(draft: Draft, mapping: TagMap) -> Document:
    labels = None
    if draft.findings is not None:
        made = (label_from(row, draft.text, place, mapping) for place, row in draft.findings)
        labels = tuple(label for label in made if label)
    return Document(draft.id, draft.text, labels, draft.extra, draft.place)


def recounted(draft: Draft) -> Draft:
    """Turn offsets into code points, where the quotes show that they count something else."""
    spans = {
        id(span): span
        for _, row in draft.findings or ()
        for span in (row, *row.get("cues", ()), row.get("scope"))
        if span
    }.values()
    quotes = [(span["start"], span["end"], span["text"]) for span in spans if span.get("text")]
    if table := offset_table(draft.text, quotes):
        for span in spans:
            span.update(start=table.get(span["start"], -1), end=table.get(span["end"], -1))
    return draft


def span_row(extent: Extent, text: str) -> Row:
    return {"start": extent[0], "end": extent[1], "text": text[extent[0] : extent[1]]}


def label_row(label: Label, text: str) -> Row:
    row = span_row(label.extent, text)
    row.update(
        concept=label.concept,
        label=label.name if label.category else label.coarse or label.name,
        grade=label.grade,
        experiencer=label.experiencer,
        temporality=label.temporality,
        cues=[span_row(cue, text) for cue in label.cues],
    )
    if label.scope:
        row["scope"] = {"start": label.scope[0], "end": label.scope[1]}
    row.update(label.extra)
    if label.tags:
        row["tags"] = list(label.tags)
    if label.by:
        row["by"] = label.by
    if label.votes:
        row["votes"] = [
            label_row(replace(vote.label, by=vote.by), text) if vote.label else {"by": vote.by}
            for vote in label.votes
        ]
    return row


def document_row(document: Document) -> Row:
    row = {"id": document.id, "text": document.text, **document.extra}
    if document.labels is not None:
        row["findings"] = [label_row(label, document.text) for label in document.labels]
    return row


def draft_from(row: Mapping[str, Any], place: str, unnamed: str) -> Draft:
    text = part(row, "text", str, place)
    name = row.get("id")
    if not isinstance(name, str | int | None):
        raise HedgerowError(f'{place}: "id" is not text or a whole number. Correct the file.')
    findings = None
    if row.get("findings") is not None:
        findings = [(place, finding) for finding in part(row, "findings", list, place)]
    # A numeric id is kept among the other fields, so that it is written back as a number.
    own = ("text", "findings") if isinstance(name, int) else ("id", "text", "findings")
    extra = {key: value for key, value in row.items() if key not in own}
    return Draft(place, unnamed if name is None else str(name), text, findings, extra)
