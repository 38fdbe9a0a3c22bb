"""The narrative of a CDA document, which is what its author signed. Coded entries are not read."""

import base64
import html
import zlib
from collections.abc import Iterator

from lxml.etree import _Element as Element

from hedgerow import limits
from hedgerow.errors import HedgerowError
from hedgerow.letters.archives import damaged
from hedgerow.letters.documents.html import html_text
from hedgerow.letters.documents.page import attribute, check_depth, parse_xml, tag_of
from hedgerow.letters.documents.text import document_text, markup_text
from hedgerow.letters.entries import OnWarning

_AS_HTML = {"paragraph": "p", "list": "ul", "item": "li", "caption": "div", "footnote": "div"} | {
    tag: tag for tag in ("table", "thead", "tbody", "tfoot", "tr", "td", "th", "br")
}
_EITHER_HEADER = zlib.MAX_WBITS | 32
_COMPRESSIONS = {"DF": -zlib.MAX_WBITS, "GZ": _EITHER_HEADER, "ZL": _EITHER_HEADER}


def parse_cda(text: str, name: str) -> Element:
    return parse_xml(text.lstrip("\ufeff \t\r\n").encode("utf-8", "replace"), name, "utf-8")


def _as_html(element: Element, name: str, depth: int = 0) -> str:
    check_depth(depth, name)
    tag = tag_of(element)
    if not tag or tag in ("colgroup", "col") or element.get("revised") == "delete":
        return ""
    inner = html.escape(element.text or "") + "".join(
        _as_html(child, name, depth + 1) + html.escape(child.tail or "") for child in element
    )
    parent = element.getparent()
    if tag == "caption" and parent is not None and tag_of(parent) == "table":
        return f"<caption>{inner}</caption>"
    if tag not in _AS_HTML:
        return inner
    spans = "".join(f' {s}="{html.escape(element.get(s, "1"))}"' for s in ("colspan", "rowspan"))
    return "<br>" if tag == "br" else f"<{_AS_HTML[tag]}{spans}>{inner}</{_AS_HTML[tag]}>"


def _sections(parent: Element, name: str, depth: int = 0) -> Iterator[str]:
    check_depth(depth, name)
    for section in parent.iterfind("{*}component/{*}section"):
        written = section.findtext("{*}title") or attribute(section.find("{*}code"), "displayName")
        title, block = " ".join(written.split()).rstrip(":"), section.find("{*}text")
        if block is not None and not len(block):
            # Plain lines were typed as lines, though a browser would run them together.
            text = "\n".join(line.strip() for line in (block.text or "").strip().splitlines())
        else:
            text = "" if block is None else html_text(_as_html(block, name), name)
        # A subsection follows closely, so that it stays under "Family history".
        body = "\n".join(filter(None, [text, *_sections(section, name, depth + 1)]))
        if body:
            yield f"{title}:\n{body}" if title else body


def _embedded(body: Element, name: str, warn: OnWarning) -> str:
    content = "".join([body.text or "", *(child.tail or "" for child in body)])
    if not content.strip():
        raise HedgerowError(
            f"{name}: its body is a link, and links are never fetched. Add that file itself."
        )
    is_html = "html" in body.get("mediaType", "")
    if body.get("representation") != "B64":
        return markup_text(content, name, html=is_html)
    try:
        data = base64.b64decode("".join(content.split()), validate=True)
        if bits := _COMPRESSIONS.get(body.get("compression", "")):
            unpacker = zlib.decompressobj(bits)
            data = unpacker.decompress(data, limits.FILE_BYTES)
            if not unpacker.eof:
                raise damaged(name)
    except (ValueError, zlib.error):
        raise damaged(name) from None
    return document_text(data, name, ".html" * is_html, warn)


def cda_text(root: Element, name: str, warn: OnWarning) -> str:
    if (body := root.find("{*}component/{*}nonXMLBody/{*}text")) is not None:
        return _embedded(body, name, warn)
    structured = root.find("{*}component/{*}structuredBody")
    if structured is None or not (text := "\n\n".join(_sections(structured, name))):
        raise HedgerowError(f"{name}: this CDA document has no narrative. Export it with its text.")
    return text
