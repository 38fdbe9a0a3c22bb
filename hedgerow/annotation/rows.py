"""Documents to and from JSON rows. Every format is checked here, in one way."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from hedgerow.annotation.labels import (
    BRAT,
    CARE,
    EXPERIENCERS,
    FINDINGS,
    MEDICINES,
    PLANS,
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
from hedgerow.nlp.findings import HYPOTHETICAL
from hedgerow.reasoning.core.modals import GRADES

Row = dict[str, Any]
T = TypeVar("T")

_CHOICES = {"grade": GRADES, "experiencer": EXPERIENCERS, "temporality": TEMPORALITIES}
_KNOWN = {*_CHOICES, "start", "end", "text", "concept", "label", "cues", "scope", "by", "tags"}
_NAMED_BY = {MEDICINES: "name", PLANS: "what"}
_WHOLE = re.compile(r"[0-9]{1,12}(\.0+)?")
_KINDS = {str: "text", int: "a whole number", list: "a list", dict: "an object"}


@dataclass(slots=True)
class DraftLetter:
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
    meanings = [(tag, meaning_of(tag, mapping)) for tag in map(str, _tags(row, place, mapping))]
    for tag, mapped in meanings:
        if mapped == IGNORE:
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


def _votes(row: Row, place: str, read: Callable[[Row], Label | None]) -> tuple[Vote, ...]:
    votes = []
    for vote in part(row, "votes", list, place, []):
        by, own = part(vote, "by", str, place), {k: v for k, v in vote.items() if k != "left_by"}
        label = read(own) if "start" in vote else None
        votes.append(Vote(by, label, part(vote, "left_by", str, place, "") or None))
    return tuple(votes)


def label_from(row: Row, text: str, place: str, mapping: TagMap) -> Label | None:
    start, end = _extent(row, text, place)
    if (choices := _choices(row, place, mapping)) is None:
        return None
    said, tags = choices
    extra = {key: value for key, value in row.items() if key not in _KNOWN and key != "votes"}
    if isinstance(row.get(BRAT), dict):
        meanings = {str(tag): meaning_of(str(tag), mapping) for tag in row.get("tags") or ()}
        if mapped := {tag: meaning for tag, meaning in meanings.items() if meaning}:
            extra[BRAT] = row[BRAT] | {"mapped": mapped}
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
        _votes(row, place, lambda vote: label_from(vote, text, place, mapping)),
        extra,
    )


def _care_from(row: Row, layer: str, text: str, place: str) -> Label:
    return Label(
        *_extent(row, text, place),
        by=part(row, "by", str, place, "") or None,
        votes=_votes(row, place, lambda vote: _care_from(vote, layer, text, place)),
        extra={k: v for k, v in row.items() if k not in ("start", "end", "text", "by", "votes")},
        layer=layer,
    )


def _care_in(fields: Mapping[str, Any]) -> dict[str, list[Row]]:
    """A letter's medicines and plans. A user's own field of either name is left alone."""
    return {
        layer: rows
        for layer in CARE
        if isinstance(rows := fields.get(layer), list)
        and all(
            isinstance(row, dict) and _NAMED_BY[layer] in row and isinstance(row.get("start"), int)
            for row in rows
        )
    }


def document_from(draft: DraftLetter, mapping: TagMap) -> Document:
    labels, care, lists = None, None, _care_in(draft.extra)
    extra = {key: value for key, value in draft.extra.items() if key not in lists}
    if draft.findings is not None:
        made = [(label_from(row, draft.text, at, mapping), row) for at, row in draft.findings]
        labels = tuple(label for label, _ in made if label)
        if ignored := [
            row[BRAT] | {"start": row["start"], "end": row["end"]}
            for label, row in made
            if not label and isinstance(row.get(BRAT), dict)
        ]:
            kept = part(extra, BRAT, dict, draft.place, {})
            extra[BRAT] = kept | {"spans": kept.get("spans", []) + ignored}
    if lists:
        care = tuple(
            _care_from(row, layer, draft.text, draft.place)
            for layer, rows in lists.items()
            for row in rows
        )
    return Document(draft.id, draft.text, labels, extra, draft.place, care)


def recounted(draft: DraftLetter, others: Iterable[Row] = ()) -> DraftLetter:
    """Turn offsets into code points, where the quotes show that they count something else."""
    spans = {
        id(span): span
        for row in (*(row for _, row in draft.findings or ()), *others)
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
    if label.layer == FINDINGS:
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
        row["votes"] = [_vote_row(vote, text) for vote in label.votes]
    return row


def _vote_row(vote: Vote, text: str) -> Row:
    row = label_row(replace(vote.label, by=vote.by), text) if vote.label else {"by": vote.by}
    return row | ({"left_by": vote.left_by} if vote.left_by else {})


def care_rows(document: Document) -> Row:
    """The letter's `medicines` and `plans`, if anyone has looked for them."""
    if document.care is None:
        return {}
    lists = {
        layer: [label_row(one, document.text) for one in document.care if one.layer == layer]
        for layer in CARE
    }
    return {layer: rows for layer, rows in lists.items() if layer not in document.extra}


def document_row(document: Document) -> Row:
    row = {"id": document.id, "text": document.text, **document.extra}
    if document.labels is not None:
        row["findings"] = [label_row(label, document.text) for label in document.labels]
    return row | care_rows(document)


def draft_from(row: Mapping[str, Any], place: str, unnamed: str) -> DraftLetter:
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
    return DraftLetter(place, unnamed if name is None else str(name), text, findings, extra)
