"""BioC JSON, and the structure that it shares with BioC XML."""

import datetime
import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

from hedgerow import limits
from hedgerow.annotation.formats import placed_json
from hedgerow.annotation.formats.placed_json import place_of
from hedgerow.annotation.formats.standoff import Linked, fields_of, regions_of
from hedgerow.annotation.labels import Document
from hedgerow.annotation.rows import DraftLetter, Row, part, recounted
from hedgerow.errors import HedgerowError

_CONCEPT_KEYS = ("identifier", "concept_id", "mesh")


def _levels(node: Row, place: str) -> Iterator[tuple[Row, str]]:
    """A document, its passages and their sentences: each may hold text and annotations."""
    place = place_of(node, place)
    yield node, place
    for key in ("passages", "sentences"):
        for inner in part(node, key, list, place, []):
            yield from _levels(inner, place)


def _joined(levels: list[tuple[Row, str]]) -> str:
    """The whole text, with each passage at its offset."""
    pieces, length = [], 0
    for node, place in levels[1:]:
        text = part(node, "text", str, place, "")
        if not text or (node.get("sentences") and node["sentences"][0].get("text")):
            continue
        offset = part(node, "offset", int, place)
        if not length <= offset <= limits.LETTER_CHARACTERS:
            raise HedgerowError(
                f"{place}: the passage's offset does not follow the last. Correct it."
            )
        gap = offset - length
        pieces += [" " * (gap - 1) + "\n" * bool(gap), text]
        length = offset + len(text)
    return "".join(pieces)


def _add(spans: Linked, annotation: Row, place: str, number: int) -> None:
    locations = part(annotation, "locations", list, place)
    if not locations:
        raise HedgerowError(f"{place}: the annotation has no location. Give it one, or remove it.")
    starts = [part(location, "offset", int, place) for location in locations]
    ends = [at + part(one, "length", int, place) for at, one in zip(starts, locations, strict=True)]
    quoted = part(annotation, "text", str, place, "") if len(locations) == 1 else ""
    infons = dict(part(annotation, "infons", dict, place, {}))
    name = str(annotation.get("id") or "")
    # Ids are optional, and many corpora start them again in each passage.
    name = name if name and name not in spans else f"unnamed {number}"
    span = {"start": min(starts), "end": max(ends), "text": quoted or None}
    spans.add(name, place, str(infons.pop("type", "")), span)
    spans.row(name, place)["label"] = infons.pop("name", None)
    for key, value in infons.items():
        spans.describe(name, place, "concept" if key.lower() in _CONCEPT_KEYS else key, str(value))


def draft_of(document: Row, place: str) -> DraftLetter:
    place = place_of(document, place)
    levels, spans = list(_levels(document, place)), Linked()
    annotations = [(a, at) for node, at in levels for a in part(node, "annotations", list, at, [])]
    for number, (annotation, at) in enumerate(annotations):
        _add(spans, annotation, place_of(annotation, at), number)
    for node, at in levels:
        for relation in part(node, "relations", list, at, []):
            at = place_of(relation, at)
            names = [part(one, "refid", str, at) for one in part(relation, "nodes", list, at, [])]
            spans.link([name for name in names if name in spans], at)
    extra = dict(part(document, "infons", dict, place, {}))
    labelled = extra.pop("labelled", None) or annotations
    extra = {key: value for key, value in extra.items() if key not in ("id", "text", "findings")}
    if document.get("id") in (None, ""):
        raise HedgerowError(f"{place}: the document has no id. Give it one.")
    findings = list(spans.findings()) if labelled else None
    return recounted(DraftLetter(place, str(document["id"]), _joined(levels), findings, extra))


def read(path: Path) -> Iterator[DraftLetter]:
    loaded = placed_json.load(path)
    for collection in loaded if isinstance(loaded, list) else [loaded]:
        place = place_of(collection, str(path))
        for document in part(collection, "documents", list, place):
            yield draft_of(document, place)


def collection_fields() -> dict[str, str]:
    return {"source": "Hedgerow", "date": datetime.date.today().strftime("%Y%m%d"), "key": ""}


def bioc_document(document: Document) -> Row:
    annotations, relations = [], list[Row]()
    for region in regions_of(document):
        start, end = region.extent
        infons = {"type": region.kind}
        if label := region.label:
            infons |= fields_of(label) | ({"name": label.name} if label.name else {})
            if "concept" in infons:
                infons["identifier"] = infons.pop("concept")
        annotations.append(
            {
                "id": region.id,
                "infons": infons,
                "text": document.text[start:end],
                "locations": [{"offset": start, "length": end - start}],
            }
        )
        for finding in region.findings:
            nodes = [
                {"refid": region.id, "role": region.kind},
                {"refid": finding, "role": "Finding"},
            ]
            name = f"R{len(relations) + 1}"
            relations.append({"id": name, "infons": {"type": f"{region.kind}Of"}, "nodes": nodes})
    passage = {"infons": {}, "offset": 0, "text": document.text, "sentences": []}
    infons = {key: value for key, value in document.extra.items() if isinstance(value, str)}
    return {
        "id": document.id,
        # Without this, a letter with no findings would look like one that nobody has read.
        "infons": infons | ({} if document.labels is None else {"labelled": "yes"}),
        "passages": [passage | {"annotations": annotations, "relations": relations}],
        "relations": [],
    }


def write(documents: Iterable[Document], file: IO[bytes]) -> None:
    opening = json.dumps(collection_fields() | {"infons": {}})
    file.write(f'{opening[:-1]}, "documents": ['.encode())
    for number, document in enumerate(documents):
        file.write(
            (",\n" if number else "\n").encode() + json.dumps(bioc_document(document)).encode()
        )
    file.write(b"\n]}\n")
