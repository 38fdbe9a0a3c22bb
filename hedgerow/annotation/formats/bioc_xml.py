"""BioC XML, as the same structure as BioC JSON."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any
from xml.parsers import expat
from xml.sax.saxutils import escape, quoteattr

from hedgerow.annotation.formats.bioc import bioc_document, collection_fields, draft_of
from hedgerow.annotation.formats.placed_json import PlacedObject
from hedgerow.annotation.labels import Document
from hedgerow.annotation.rows import DraftLetter, Row
from hedgerow.errors import HedgerowError
from hedgerow.textfiles import open_text

_LISTED = ("document", "passage", "sentence", "annotation", "relation", "location", "node")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_CHUNK = 1 << 16


def _number(value: str) -> int | str:
    return int(value) if re.fullmatch(r"\s*[0-9]{1,10}\s*", value) else value


class _Builder:
    """Collects each document as it closes, so that a collection of any size streams."""

    def __init__(self, path: Path) -> None:
        self.documents: list[Row] = []
        self._path = path
        self._open: list[PlacedObject] = [PlacedObject()]
        self._text: list[str] = []
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text.append
        self.parser.EntityDeclHandler = self._refuse_entity

    def _place(self) -> str:
        return f"{self._path}:{self.parser.CurrentLineNumber}"

    def _refuse_entity(self, *_: Any) -> None:
        raise HedgerowError(f"{self._place()}: BioC declares no entities. Remove the declaration.")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        node = PlacedObject(
            {k: _number(v) if tag == "location" else v for k, v in attributes.items()}
        )
        node.place = self._place()
        self._open.append(node)
        self._text.clear()

    def _end(self, tag: str) -> None:
        node, text = self._open.pop(), "".join(self._text)
        parent = self._open[-1]
        if tag == "document":
            self.documents.append(node)
        elif tag in _LISTED:
            parent[f"{tag}s"] = [*parent.get(f"{tag}s", ()), node]
        elif tag == "infon":
            parent["infons"] = {**parent.get("infons", {}), node.get("key", ""): text}
        elif tag in ("id", "text", "offset"):
            parent[tag] = _number(text) if tag == "offset" else text


def read(path: Path) -> Iterator[DraftLetter]:
    builder = _Builder(path)
    with open_text(path) as file:
        chunk = file.read(_CHUNK).lstrip(" \t")
        while True:
            try:
                builder.parser.Parse(chunk, not chunk)
            except expat.ExpatError as error:
                raise HedgerowError(
                    f"{path}:{error.lineno}: this is not well-formed XML"
                    f" ({expat.ErrorString(error.code)}). Correct the file."
                ) from None
            yield from (draft_of(document, str(path)) for document in builder.documents)
            builder.documents.clear()
            if not chunk:
                return
            chunk = file.read(_CHUNK)


def _element(tag: str, value: object, attributes: str = "") -> str:
    # A parser turns a bare carriage return into a line feed, which would shift every offset.
    return f"<{tag}{attributes}>{escape(str(value), {chr(13): '&#13;'})}</{tag}>"


def _infons(node: Row) -> str:
    return "".join(_element("infon", v, f" key={quoteattr(k)}") for k, v in node["infons"].items())


def _empty(tag: str, attributes: Row) -> str:
    return f"<{tag}{''.join(f' {k}={quoteattr(str(v))}' for k, v in attributes.items())}/>"


def _lines(document: Row) -> Iterator[str]:
    (passage,) = document["passages"]
    yield f"<document>{_element('id', document['id'])}{_infons(document)}"
    yield f"<passage>{_element('offset', 0)}{_element('text', passage['text'])}"
    for note in passage["annotations"]:
        inside = _infons(note) + _empty("location", note["locations"][0])
        yield f'<annotation id="{note["id"]}">{inside}{_element("text", note["text"])}</annotation>'
    for link in passage["relations"]:
        nodes = "".join(_empty("node", node) for node in link["nodes"])
        yield f'<relation id="{link["id"]}">{_infons(link)}{nodes}</relation>'
    yield "</passage></document>\n"


def write(documents: Iterable[Document], file: IO[bytes]) -> None:
    fields = "".join(_element(tag, value) for tag, value in collection_fields().items())
    file.write(b'<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE collection SYSTEM "BioC.dtd">\n')
    file.write(f"<collection>{fields}\n".encode())
    for document in documents:
        file.write(_NOT_XML.sub(" ", "\n".join(_lines(bioc_document(document)))).encode())
    file.write(b"</collection>\n")
