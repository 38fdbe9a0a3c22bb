"""OpenDocument text, as LibreOffice saves it, with tracked changes accepted."""

import re
from collections.abc import Iterator

from lxml.etree import _Element as Element

from hedgerow import limits
from hedgerow.letters.archives import check_unpacked, needs_password, open_archive
from hedgerow.letters.documents.grids import table_text
from hedgerow.letters.documents.page import (
    MARKUP_BYTES,
    attribute,
    box,
    check_depth,
    how_many,
    parse_xml,
    tag_of,
)

_LEFT_OUT = frozenset(
    {"tracked-changes", "annotation", "forms", "hidden-text", "note-citation", "binary-data"}
    | {"desc", "title", "script", "placeholder"}
)
_CHARACTERS = {"tab": "\t", "line-break": "\n"}
_HIDING = ("text-line-through-style", "display")
_MANIFEST = "META-INF/manifest.xml"
_SPACES = re.compile(r"[ \t\r\n]+")


def _hiding(style: Element) -> dict[str, bool]:
    properties = style.find("{*}text-properties")
    struck, display = (attribute(properties, name) for name in _HIDING)
    return ({"struck": struck != "none"} if struck else {}) | (
        {"hidden": display == "none"} if display else {}
    )


def _rows(element: Element) -> Iterator[Element]:
    for child in element:
        yield from [child] if tag_of(child) == "table-row" else _rows(child)


class _Document:
    def __init__(self, roots: list[Element], name: str) -> None:
        self._name = name
        self._styles = {
            attribute(style, "name"): (_hiding(style), attribute(style, "parent-style-name"))
            for root in roots
            for style in root.iter("{*}style")
        }
        self._controls = {
            attribute(control, "id"): control
            for root in roots
            for control in root.iterfind(".//{*}forms//*")
        }

    def _styled(self, element: Element) -> dict[str, bool]:
        hiding: dict[str, bool] = {}
        name = attribute(element, "style-name")
        for _ in range(limits.NESTING):
            if not name or name not in self._styles:
                break
            hiding, name = self._styles[name][0] | hiding, self._styles[name][1]
        return hiding

    def _control(self, element: Element) -> str:
        control = self._controls.get(attribute(element, "control"))
        if control is None or tag_of(control) not in ("checkbox", "radio"):
            return attribute(control, "current-value")
        state = attribute(control, "current-state") or attribute(control, "current-selected")
        return box(state in ("checked", "true")) + attribute(control, "label") + " "

    def _cells(self, row: Element, depth: int) -> Iterator[str]:
        for cell in row:
            text = self.text(cell, depth + 2) if tag_of(cell) == "table-cell" else ""
            repeats = how_many(attribute(cell, "number-columns-repeated"))
            yield from [text] * (repeats if len(text) < 100 else 1)

    def text(self, element: Element, depth: int = 0, hiding: dict[str, bool] | None = None) -> str:
        check_depth(depth, self._name)
        tag = tag_of(element)
        if not tag or tag in _LEFT_OUT or attribute(element, "display") == "none":
            return ""
        if tag == "table":
            return table_text([list(self._cells(row, depth)) for row in _rows(element)])
        if tag == "control":
            return self._control(element)
        if tag == "s" or tag in _CHARACTERS:
            return _CHARACTERS.get(tag, " ")
        hiding = (hiding or {}) | self._styled(element)
        shown = not any(hiding.values())
        # Outside a paragraph, text is only the XML's own indentation.
        inline = tag in ("p", "h") or next(element.iterancestors("{*}p", "{*}h"), None) is not None
        parts = [_SPACES.sub(" ", element.text or "") * (shown and inline)]
        for child in element:
            tail = _SPACES.sub(" ", child.tail or "") * (shown and inline)
            parts += [self.text(child, depth + 1, hiding), tail]
        text = "".join(parts)
        if tag == "list-item":
            return f"- {text}" if text.strip() else ""
        if tag in ("p", "h"):
            return "\n" * (tag == "h") + text.strip(" ") + "\n"
        if tag == "note-body":
            return f" ({text.strip()})"
        return f"\n{text}" if tag == "text-box" else text


def odt_text(data: bytes, name: str) -> str:
    """Page headers, the body and footers, in that order. Comments are left out."""
    with open_archive(data, name) as archive:
        if _MANIFEST in archive.namelist() and b"encryption-data" in archive.read(_MANIFEST):
            raise needs_password(name)
        roots = []
        for member in ("styles.xml", "content.xml"):
            if member == "content.xml" or member in archive.namelist():
                check_unpacked(archive.getinfo(member).file_size, MARKUP_BYTES, name)
                roots.append(parse_xml(archive.read(member), name))
    # The two files each have automatic styles of their own, under the same names.
    margins, body = _Document(roots[:1], name), _Document(roots, name)
    parts = [
        *map(margins.text, roots[0].iterfind(".//{*}master-page/{*}header")),
        *map(margins.text, roots[0].iterfind(".//{*}master-page/{*}header-first")),
        *map(body.text, roots[-1].iterfind("{*}body")),
        *map(margins.text, roots[0].iterfind(".//{*}master-page/{*}footer")),
    ]
    return "\n\n".join(dict.fromkeys(part.strip("\n") for part in parts if part.strip()))
