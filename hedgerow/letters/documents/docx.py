"""Word documents, with tracked changes accepted.

python-docx leaves out inserted text, content controls and text boxes, so this walks the XML.
"""

import re
import zipfile
from collections.abc import Iterator

from lxml.etree import _Element as Element

from hedgerow import limits
from hedgerow.errors import HedgerowError
from hedgerow.letters.archives import check_unpacked, open_archive
from hedgerow.letters.documents.grids import table_text
from hedgerow.letters.documents.page import (
    MARKUP_BYTES,
    SYMBOLS,
    attribute,
    box,
    check_depth,
    how_many,
    parse_xml,
    tag_of,
)

_LEFT_OUT = frozenset(
    {"del", "moveFrom", "pPr", "rPr", "sdtPr", "sectPr", "tblPr", "trPr", "tcPr", "Fallback"}
)
_CHARACTERS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
_HIDING = ("vanish", "strike", "dstrike")
_OFF = ("0", "false", "off")


def _is_on(element: Element, path: str) -> bool:
    found = element.find(path)
    return found is not None and attribute(found, "val") not in _OFF


def _value(element: Element, path: str) -> str:
    return attribute(element.find(path), "val")


def _hiding(owner: Element) -> dict[str, bool]:
    """The ways of hiding text that a run or a style turns on or off."""
    settings = owner.iterfind("{*}rPr/*")
    return {tag_of(s): attribute(s, "val") not in _OFF for s in settings if tag_of(s) in _HIDING}


def _styles(root: Element) -> dict[str, dict[str, bool]]:
    styles = {attribute(style, "styleId"): style for style in root.iterfind("{*}style")}
    own = {name: (_hiding(style), _value(style, "{*}basedOn")) for name, style in styles.items()}
    resolved: dict[str, dict[str, bool]] = {}
    for name in own:
        hiding: dict[str, bool] = {}
        parent = name
        for _ in range(limits.NESTING):
            if parent not in own:
                break
            hiding, parent = own[parent][0] | hiding, own[parent][1]
        resolved[name] = hiding
    return resolved


def _is_unseen(element: Element, tag: str) -> bool:
    if tag == "tr":
        return _is_on(element, "{*}trPr/{*}del")
    return tag in _LEFT_OUT or (tag == "sdt" and _is_on(element, "{*}sdtPr/{*}showingPlcHdr"))


def _members(element: Element, wanted: str) -> Iterator[Element]:
    """A table's rows or a row's cells, which content controls may wrap."""
    for child in element:
        if not _is_unseen(child, tag := tag_of(child)):
            yield from [child] if tag == wanted else _members(child, wanted)


def _paragraph(element: Element, text: str) -> str:
    if _is_on(element, "{*}pPr/{*}rPr/{*}del") or _is_on(element, "{*}pPr/{*}rPr/{*}moveFrom"):
        return text
    style = attribute(element.find("{*}pPr/{*}pStyle"), "val")
    listed = _is_on(element, "{*}pPr/{*}numPr/{*}numId") or re.match("List(Bullet|Number)", style)
    before = "\n" if style.startswith("Heading") else "- " if listed and text.strip() else ""
    return f"{before}{text}\n"


def _form_field(element: Element) -> str:
    if (tick := element.find("{*}checkBox")) is not None:
        changed = tick.find("{*}checked") is not None
        return box(_is_on(tick, "{*}checked" if changed else "{*}default"))
    choices = [attribute(entry, "val") for entry in element.iterfind("{*}ddList/{*}listEntry")]
    chosen = int(attribute(element.find("{*}ddList/{*}result"), "val") or 0)
    return "".join(choices[chosen : chosen + 1])


class _Document:
    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self._archive, self._name = archive, name
        styled = "word/styles.xml" in archive.namelist()
        self._styles = _styles(self._root("word/styles.xml")) if styled else {}

    def _root(self, member: str) -> Element:
        check_unpacked(self._archive.getinfo(member).file_size, MARKUP_BYTES, self._name)
        return parse_xml(self._archive.read(member), self._name)

    def part(self, member: str) -> str:
        root = self._root(member)
        if root.find(".//{*}altChunk") is not None:
            raise HedgerowError(
                f"{self._name}: its text is embedded. Open it in Word and save it again."
            )
        return self._text(root, 0, {}).strip("\n")

    def _row(self, row: Element, depth: int) -> list[str]:
        cells = [""] * how_many(_value(row, "{*}trPr/{*}gridBefore"), 0)
        for cell in _members(row, "tc"):
            spanned = how_many(_value(cell, "{*}tcPr/{*}gridSpan")) - 1
            cells += [self._text(cell, depth + 2, {}), *[""] * spanned]
        return cells

    def _text(self, element: Element, depth: int, inherited: dict[str, bool]) -> str:
        check_depth(depth, self._name)
        tag = tag_of(element)
        if _is_unseen(element, tag):
            return ""
        if tag == "t":
            return element.text or ""
        if tag == "sym":
            code = int(attribute(element, "char") or "0", 16) & 0xFF
            return SYMBOLS.get(attribute(element, "font"), {}).get(code, " ")
        if tag == "ffData":
            return _form_field(element)
        if tag == "tbl":
            return table_text([self._row(row, depth) for row in _members(element, "tr")])
        if tag == "p":
            inherited = self._styles.get(_value(element, "{*}pPr/{*}pStyle"), {})
        if tag == "r":
            styled = self._styles.get(_value(element, "{*}rPr/{*}rStyle"), {})
            if any((inherited | styled | _hiding(element)).values()):
                return ""
        text = "".join(self._text(child, depth + 1, inherited) for child in element)
        if tag == "p":
            return _paragraph(element, text)
        return "\n" + text if tag == "txbxContent" else _CHARACTERS.get(tag) or text


def docx_text(data: bytes, name: str) -> str:
    """Page headers, the body, notes and footers, in that order. Comments are left out."""
    with open_archive(data, name) as archive:
        members = [
            [m for m in sorted(archive.namelist()) if re.fullmatch(rf"word/{kind}\d*\.xml", m)]
            for kind in ("header", "document", "footnotes", "endnotes", "footer")
        ]
        document = _Document(archive, name)
        parts = [document.part(member) for kind in members for member in kind]
    return "\n\n".join(dict.fromkeys(part for part in parts if part.strip()))
