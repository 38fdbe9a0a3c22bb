"""What the readers of documents share: limits, XML, tick boxes and symbol fonts."""

from typing import TYPE_CHECKING

from hedgerow import limits
from hedgerow.errors import HedgerowError
from hedgerow.letters.archives import check_unpacked, damaged

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

MARKUP_BYTES = 50 * limits.MEGABYTE
"""One document's XML, HTML or RTF, which takes many times its size once parsed."""
SYMBOLS = {
    "Wingdings": {0x6F: "☐", 0x71: "☐", 0xA8: "☐", 0x78: "☒", 0xFD: "☒", 0xFE: "☒", 0xFC: "✓"}
    | {0xFB: "✗", 0xE0: "→"},
    "Wingdings 2": {0xA3: "☐", 0x52: "☒", 0x53: "☒", 0x54: "☒", 0x50: "✓", 0x4F: "✗"},
    "Symbol": {0xB0: "°", 0xB1: "±", 0xB3: "≥", 0xA3: "≤", 0x6D: "µ", 0xB4: "×", 0xAE: "→"},
}
_WIDEST_SPAN = 100


def box(ticked: bool) -> str:
    return "☒ " if ticked else "☐ "


def check_depth(depth: int, name: str) -> None:
    if depth > limits.NESTING:
        raise HedgerowError(
            f"{name}: it is nested over the limit of {limits.NESTING} deep. Save it as text."
        )


def parse_xml(data: bytes, name: str, encoding: str | None = None) -> "Element":
    """Entities are not expanded, and nothing is fetched."""
    from lxml import etree

    check_unpacked(len(data), MARKUP_BYTES, name)
    # huge_tree lets an embedded document be over 10 MB.
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, huge_tree=True, encoding=encoding
    )
    try:
        return etree.fromstring(data, parser)
    except etree.XMLSyntaxError:
        raise damaged(name) from None


def tag_of(element: "Element") -> str:
    """Without its namespace. A comment has none."""
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def attribute(element: "Element | None", name: str) -> str:
    """The attribute of this name, in whatever namespace."""
    items = element.items() if element is not None else ()
    return next((str(value) for key, value in items if str(key).rpartition("}")[2] == name), "")


def how_many(written: str, default: int = 1) -> int:
    """A count of columns, rows or blanks."""
    return min(int(written[:9]), _WIDEST_SPAN) if written.isdecimal() else default
