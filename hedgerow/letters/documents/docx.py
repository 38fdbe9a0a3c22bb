"""Word documents, with tracked changes accepted.

python-docx leaves out inserted text, content controls and text boxes, so this walks the XML.
"""

import re
import zipfile

from lxml import etree

from hedgerow.errors import HedgerowError
from hedgerow.letters.archives import check_unpacked, damaged, open_archive
from hedgerow.letters.documents.page import MARKUP_BYTES, box, check_depth, table_row

Element = etree._Element

_LEFT_OUT = frozenset(
    {"del", "moveFrom", "pPr", "rPr", "sdtPr", "sectPr", "tblPr", "trPr", "tcPr", "Fallback"}
)
_CHARACTERS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
_SYMBOLS = {
    "Wingdings": {0x6F: "☐", 0x71: "☐", 0xA8: "☐", 0x78: "☒", 0xFD: "☒", 0xFE: "☒", 0xFC: "✓"}
    | {0xFB: "✗", 0xE0: "→"},
    "Wingdings 2": {0xA3: "☐", 0x52: "☒", 0x53: "☒", 0x54: "☒", 0x50: "✓", 0x4F: "✗"},
    "Symbol": {0xB0: "°", 0xB1: "±", 0xB3: "≥", 0xA3: "≤", 0x6D: "µ", 0xB4: "×", 0xAE: "→"},
}
_OFF = ("0", "false", "off")


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def _attribute(element: Element | None, name: str) -> str:
    items = element.items() if element is not None else ()
    return next((str(value) for key, value in items if str(key).endswith("}" + name)), "")


def _is_on(element: Element, path: str) -> bool:
    found = element.find(path)
    return found is not None and _attribute(found, "val") not in _OFF


def _is_unseen(element: Element, tag: str) -> bool:
    if tag == "r":
        return any(_is_on(element, f"{{*}}rPr/{{*}}{n}") for n in ("vanish", "strike", "dstrike"))
    if tag == "tr":
        return _is_on(element, "{*}trPr/{*}del")
    return tag in _LEFT_OUT or (tag == "sdt" and _is_on(element, "{*}sdtPr/{*}showingPlcHdr"))


def _paragraph(element: Element, text: str) -> str:
    if _is_on(element, "{*}pPr/{*}rPr/{*}del") or _is_on(element, "{*}pPr/{*}rPr/{*}moveFrom"):
        return text
    style = _attribute(element.find("{*}pPr/{*}pStyle"), "val")
    listed = _is_on(element, "{*}pPr/{*}numPr/{*}numId") or re.match("List(Bullet|Number)", style)
    before = "\n" if style.startswith("Heading") else "- " if listed and text.strip() else ""
    return f"{before}{text}\n"


def _form_field(element: Element) -> str:
    if (tick := element.find("{*}checkBox")) is not None:
        changed = tick.find("{*}checked") is not None
        return box(_is_on(tick, "{*}checked" if changed else "{*}default"))
    choices = [_attribute(entry, "val") for entry in element.iterfind("{*}ddList/{*}listEntry")]
    chosen = int(_attribute(element.find("{*}ddList/{*}result"), "val") or 0)
    return "".join(choices[chosen : chosen + 1])


def _text(element: Element, name: str, depth: int = 0) -> str:
    check_depth(depth, name)
    tag = _tag(element)
    if _is_unseen(element, tag):
        return ""
    if tag == "t":
        return element.text or ""
    if tag == "sym":
        code = int(_attribute(element, "char") or "0", 16) & 0xFF
        return _SYMBOLS.get(_attribute(element, "font"), {}).get(code, " ")
    if tag == "ffData":
        return _form_field(element)
    parts = [_text(child, name, depth + 1) for child in element]
    if tag == "tr":
        return table_row(parts)
    if tag == "p":
        return _paragraph(element, "".join(parts))
    if tag == "txbxContent":
        return "\n" + "".join(parts)
    return _CHARACTERS.get(tag) or "".join(parts)


def _part(archive: zipfile.ZipFile, member: str, name: str) -> str:
    check_unpacked(archive.getinfo(member).file_size, MARKUP_BYTES, name)
    parser = etree.XMLParser(resolve_entities=False, no_network=True)
    try:
        root = etree.fromstring(archive.read(member), parser)
    except etree.XMLSyntaxError:
        raise damaged(name) from None
    if root.find(".//{*}altChunk") is not None:
        raise HedgerowError(f"{name}: its text is embedded. Open it in Word and save it again.")
    return _text(root, name).strip("\n")


def docx_text(data: bytes, name: str) -> str:
    """Page headers, the body, notes and footers, in that order. Comments are left out."""
    with open_archive(data, name) as archive:
        members = [
            [m for m in sorted(archive.namelist()) if re.fullmatch(rf"word/{kind}\d*\.xml", m)]
            for kind in ("header", "document", "footnotes", "endnotes", "footer")
        ]
        if not members[1]:
            raise HedgerowError(
                f"{name}: this archive is not a Word or Excel file. Unpack it, or save it as DOCX."
            )
        parts = [_part(archive, member, name) for kind in members for member in kind]
    return "\n\n".join(dict.fromkeys(part for part in parts if part.strip()))
