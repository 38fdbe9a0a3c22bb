"""Tell a document's format, and give its text."""

import re

from hedgerow.errors import HedgerowError
from hedgerow.letters.archives import archive_kind
from hedgerow.letters.documents.prose import check_prose, check_suffix
from hedgerow.letters.entries import OnWarning
from hedgerow.letters.tally import unheard
from hedgerow.textfiles import decode

ZIP = b"PK\x03\x04"
_HTML = re.compile(
    r"\s*(?:<\?xml[^>]*>\s*)?(?:<!--.{0,2000}?-->\s*)?<(?:!doctype html|html|head|body|div|p)[\s>]",
    re.IGNORECASE | re.DOTALL,
)
_HTML_FRAGMENT = re.compile(r"(?i)\s*<(?:h[1-6]|table|meta|style|title|pre|ul|section)[\s>]")
_CDA = re.compile(r"(?:\A|\?>|-->)[\s\ufeff]*<(?:\w+:)?ClinicalDocument[\s>]")
_PICTURES = (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"GIF8")
_PACKED = {".docx": "Word", ".pdf": "PDF", ".xlsx": "Excel", ".odt": "OpenDocument", ".zip": "ZIP"}


def is_pdf(data: bytes) -> bool:
    return bool(re.match(rb"(?:\xef\xbb\xbf)?\s*%PDF-", data))


def document_text(data: bytes, name: str, suffix: str, warn: OnWarning) -> str:
    """The content decides the format, since a ".doc" is often RTF and a ".txt" sometimes HTML."""
    if is_pdf(data) or (suffix == ".pdf" and b"%PDF-" in data[:1024]):
        from hedgerow.letters.documents.pdf import pdf_text

        return pdf_text(data, name, warn)
    if data.startswith(ZIP):
        return _office_text(data, name)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise HedgerowError(
            f"{name}: this is an old or password-protected Office file. "
            "Save it as DOCX, XLSX or EML, with no password."
        )
    if data.startswith(_PICTURES):
        raise HedgerowError(f"{name}: this is a picture, and has no text. Run OCR on it first.")
    if data[128:132] == b"DICM":
        raise HedgerowError(f"{name}: this is a DICOM file. Export its report as text or PDF.")
    check_suffix(suffix, name)
    if data and suffix in _PACKED:
        raise HedgerowError(f"{name}: this is not a {_PACKED[suffix]} file. Rename or resave it.")
    if data.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{\\rtf"):
        from hedgerow.letters.documents.rtf import without_binary

        data = without_binary(data)
    text = decode(data, name)
    html = suffix in (".html", ".htm", ".xhtml") or bool(_HTML_FRAGMENT.match(text))
    return markup_text(text, name, html=html)


def _office_text(data: bytes, name: str) -> str:
    kind = archive_kind(data, name)
    if kind == "docx":
        from hedgerow.letters.documents.docx import docx_text

        return docx_text(data, name)
    if kind == "odt":
        from hedgerow.letters.documents.odt import odt_text

        return odt_text(data, name)
    raise HedgerowError(
        f"{name}: this is neither a Word nor an OpenDocument text. "
        "Save it as DOCX, ODT or PDF, or a table of letters as XLSX or CSV."
    )


def is_cda(start: str) -> bool:
    return start.lstrip("\ufeff \t\r\n").startswith("<") and bool(_CDA.search(start[:20_000]))


def markup_text(text: str, name: str, *, html: bool = False) -> str:
    """Plain text as it is; RTF and HTML, which databases also keep in text columns, stripped."""
    opening = text[:200].lstrip("\ufeff \t\r\n")
    if opening.startswith("{\\rtf"):
        from hedgerow.letters.documents.rtf import rtf_text

        return rtf_text(text, name)
    if html or (opening.startswith("<") and _HTML.match(text)):
        from hedgerow.letters.documents.html import html_text

        return html_text(text, name)
    if opening.startswith("<") and is_cda(text):
        from hedgerow.letters.documents.narrative import cda_text, parse_cda

        return cda_text(parse_cda(text, name), name, unheard)
    check_prose(text, name)
    return text
