"""The text layer of a PDF and its filled-in fields, read by position, through PDFium."""

import ctypes
import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import dropwhile

import pypdfium2 as pdfium

from hedgerow import limits
from hedgerow.errors import HedgerowError
from hedgerow.letters.archives import damaged, needs_password
from hedgerow.letters.documents.drawings import MOST_DRAWINGS, Box, Drawing, unstruck, with_boxes
from hedgerow.letters.documents.page import box
from hedgerow.letters.documents.positions import PageReader, Phrase
from hedgerow.letters.entries import OnWarning

MOST_PAGES = 5_000
_STAMP = 60
"""A page of pictures with fewer characters is a scan, stamped at most with a number or a name."""
_PAGE_NUMBER = re.compile(r"(?im)^ *(?:page \d+(?: of \d+)?|- ?\d+ ?-|\d+ of \d+) *\n")
# PDFium marks a hyphen that ends a line, and runs the next line on.
_WORD = re.compile(r"[^\s\x02\ufffe]+[\x02\ufffe]?")
_FIELD_HEIGHT = 11


def _turned(bounds: Box, degrees: int) -> Box:
    """A box as it lies once the page is turned so that text at this angle is upright."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    corners = (bounds[:2], bounds[2:])
    xs, ys = [x * cos - y * sin for x, y in corners], [x * sin + y * cos for x, y in corners]
    return min(xs), min(ys), max(xs), max(ys)


def _phrase(text: str, bounds: Box, order: int) -> Phrase:
    left, bottom, right, top = bounds
    return Phrase(text, left, right, bottom, top - bottom, order)


def _words(layer: pdfium.PdfTextPage) -> dict[int, list[Phrase]]:
    """The words, by the angle at which they are written."""
    # Character by character, since only then do offsets match PDFium's boxes.
    codes = (pdfium.raw.FPDFText_GetUnicode(layer, at) for at in range(layer.count_chars()))
    text = "".join(chr(code) if 0 < code < 0x110000 else " " for code in codes)
    words: dict[int, list[Phrase]] = {}
    for found in _WORD.finditer(text):
        angle = (
            round(math.degrees(pdfium.raw.FPDFText_GetCharAngle(layer, found.start())) / 15) * 15
        )
        first, last = (
            _turned(layer.get_charbox(at, loose=True), angle)
            for at in (found.start(), found.end() - 1)
        )
        bounds = (min(first[0], last[0]), first[1], max(first[2], last[2]), first[3])
        if all(map(math.isfinite, bounds)):
            words.setdefault(angle % 360, []).append(_phrase(found[0], bounds, found.start()))
    return words


def _entry(annotation: object, key: bytes) -> str:
    size = pdfium.raw.FPDFAnnot_GetStringValue(annotation, key, None, 0)
    buffer = ctypes.create_string_buffer(size)
    pointer = ctypes.cast(buffer, ctypes.POINTER(pdfium.raw.FPDF_WCHAR))
    pdfium.raw.FPDFAnnot_GetStringValue(annotation, key, pointer, size)
    return buffer.raw[:-2].decode("utf-16-le", "replace")


def _annotations(page: pdfium.PdfPage) -> Iterator[tuple[str | None, Box]]:
    """What each field or typed note says, and where. None is a stroke through the text there."""
    raw = pdfium.raw
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation, place = raw.FPDFPage_GetAnnot(page, index), raw.FS_RECTF()
        raw.FPDFAnnot_GetRect(annotation, place)
        kind = raw.FPDFAnnot_GetSubtype(annotation)
        state, value, note = (_entry(annotation, key) for key in (b"AS", b"V", b"Contents"))
        hidden = raw.FPDFAnnot_GetFlags(annotation) & raw.FPDF_ANNOT_FLAG_HIDDEN
        quads: list[Box] = []
        quad = raw.FS_QUADPOINTSF()
        while raw.FPDFAnnot_GetAttachmentPoints(annotation, len(quads), quad):
            quads.append(_turned((quad.x3, quad.y3, quad.x2, quad.y2), 0))
        raw.FPDFPage_CloseAnnot(annotation)
        bounds = _turned((place.left, place.bottom, place.right, place.top), 0)
        if kind == raw.FPDF_ANNOT_STRIKEOUT:
            yield from ((None, struck) for struck in quads or [bounds])
        elif kind == raw.FPDF_ANNOT_WIDGET and not hidden:
            yield (box(state != "Off").strip() if state else value), bounds
        elif kind == raw.FPDF_ANNOT_FREETEXT and not hidden:
            yield note, bounds


def _filled_in(text: str, bounds: Box, order: int) -> Iterator[Phrase]:
    left, bottom, right, top = bounds
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if len(lines) == 1 and top - bottom < 3 * _FIELD_HEIGHT:
        top = (top + bottom + _FIELD_HEIGHT) / 2
    for n, line in enumerate(lines, 1):
        yield Phrase(line, left, right, top - n * _FIELD_HEIGHT, _FIELD_HEIGHT, order)


def _drawings(page: pdfium.PdfPage, angle: int) -> Iterator[Drawing]:
    filled, outlined = ctypes.c_int(), ctypes.c_int()
    for path in page.get_objects([pdfium.raw.FPDF_PAGEOBJ_PATH], max_depth=1):
        pdfium.raw.FPDFPath_GetDrawMode(path, filled, outlined)
        points = pdfium.raw.FPDFPath_CountSegments(path)
        yield Drawing(_turned(path.get_bounds(), angle), bool(outlined.value), points)


def _page_text(page: pdfium.PdfPage, layer: pdfium.PdfTextPage, reader: PageReader) -> str:
    angled = _words(layer)
    main = max(angled, key=lambda angle: len(angled[angle]), default=0)
    drawn = list(_drawings(page, main))
    strokes = [drawing.bounds for drawing in drawn if drawing.is_stroke][:MOST_DRAWINGS]
    fields: list[Phrase] = []
    for text, bounds in _annotations(page):
        if text is None:
            strokes.append(_turned(bounds, main))
        else:
            fields += _filled_in(text, _turned(bounds, main), 0)
    words = unstruck(angled.pop(main, []), strokes)
    # A field counts as drawn with the word nearest to it, which is its label.
    words += [replace(field, order=_nearest(words, field)) for field in fields]
    words = with_boxes(words, [drawing for drawing in drawn if drawing.is_small][:MOST_DRAWINGS])
    # Stamps and notes in the margin lie at other angles.
    aside = "".join(f"\n{' '.join(word.text for word in rest)}\n" for rest in angled.values())
    text = _PAGE_NUMBER.sub("", reader.text(words)).strip("\n") + "\n" + aside
    return re.sub(r"[\x02\ufffe](?: \| |\s+)?", _hyphen, text)


def _nearest(words: list[Phrase], field: Phrase) -> int:
    return min(words, key=lambda word: abs(word.middle - field.middle), default=field).order


def _hyphen(found: re.Match[str]) -> str:
    """A soft hyphen, which is no part of its word, unless the word before is a prefix."""
    before = found.string[max(0, found.start() - 12) : found.start()]
    return (
        "-" if re.search(r"(?i)(?:\b(?:non|year|post|pre|self|left|right)|\d)$", before) else "\xad"
    )


def _trimmed(pages: list[list[str]]) -> list[list[str]]:
    """The pages without the opening lines that all of them share, except for the first."""
    tops = Counter(line for page in pages for line in set(page[:4]))
    return pages[:1] + [
        list(dropwhile(lambda line: not line.strip() or tops[line] == len(pages), page))
        for page in pages[1:]
    ]


def _without_repeats(pages: list[str]) -> list[str]:
    """Keep running headers and footers once: they would cut a sentence from its denial."""
    lines = _trimmed([page.splitlines(keepends=True) for page in pages])
    backwards = _trimmed([page[::-1] for page in reversed(lines)])
    return ["".join(reversed(page)) for page in reversed(backwards)]


def _pages(document: pdfium.PdfDocument, name: str) -> tuple[list[str], int]:
    if len(document) > MOST_PAGES:
        raise HedgerowError(f"{name}: it is over the limit of {MOST_PAGES:,} pages. Split it.")
    pages, scans, characters, reader = [], 0, 0, PageReader()
    for page in document:
        layer = page.get_textpage()
        characters += layer.count_chars()
        if characters > limits.LETTER_CHARACTERS:
            raise HedgerowError(
                f"{name}: it is over the limit of {limits.LETTER_CHARACTERS:,} characters. "
                "Split it."
            )
        pages.append(_page_text(page, layer, reader))
        scans += len(pages[-1]) < _STAMP and _is_picture(page)
        page.close()
    return pages, scans


def _is_picture(page: pdfium.PdfPage) -> bool:
    width, height = page.get_size()
    bounds = (item.get_bounds() for item in page.get_objects([pdfium.raw.FPDF_PAGEOBJ_IMAGE]))
    return any((r - left) * (t - b) > width * height / 3 for left, b, r, t in bounds)


def pdf_text(data: bytes, name: str, warn: OnWarning) -> str:
    try:
        with pdfium.PdfDocument(data) as document:
            pages, scans = _pages(document, name)
    except pdfium.PdfiumError as error:
        if "password" in str(error).lower():
            raise needs_password(name) from None
        raise damaged(name) from None
    text = "".join(_without_repeats(pages)).strip()
    if not text or scans == len(pages):
        raise HedgerowError(
            f"{name}: this PDF has no text, and may be a scan. Run OCR on it first."
        )
    if scans:
        warn(f"{name}: {scans} of its {len(pages)} pages are scans with no text. Run OCR on it.")
    return text
