"""The text layer of a PDF, in the order in which it was written, through PDFium."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import dropwhile, pairwise

import pypdfium2 as pdfium

from hedgerow import limits
from hedgerow.errors import HedgerowError
from hedgerow.letters.archives import damaged
from hedgerow.letters.documents.page import table_row
from hedgerow.letters.entries import OnWarning

MOST_PAGES = 5_000
_PARAGRAPH_GAP = 1.4
"""Lines this much further apart than the closest on the page have a blank line between them."""
_CELL_GAP = 1.8
"""Words this many line heights apart are in different cells."""
_STAMP = 60
"""A page of pictures with fewer characters is a scan, stamped at most with a number or a name."""
_PAGE_NUMBER = re.compile(r"(?i)\s*(?:page \d+(?: of \d+)?|- ?\d+ ?-|\d+ of \d+)\s*")
_BULLET = re.compile(r"\W|\(?\w{1,2}[.)]")


@dataclass(frozen=True, slots=True)
class _Line:
    text: str
    bottom: float
    height: float


def _line(page: pdfium.PdfTextPage, found: re.Match[str]) -> _Line:
    words = list(re.finditer(r"\S+", found[0]))
    _, bottom, _, top = page.get_charbox(found.start() + words[0].start(), loose=True)
    cells = [words[0][0]]
    for before, word in pairwise(words):
        right = page.get_charbox(found.start() + before.end() - 1, loose=True)[2]
        left = page.get_charbox(found.start() + word.start(), loose=True)[0]
        if left - right > _CELL_GAP * (top - bottom) and not _BULLET.fullmatch(cells[-1]):
            cells.append(word[0])
        else:
            cells[-1] += " " + word[0]
    return _Line(table_row(cells), bottom, top - bottom)


def _page_text(page: pdfium.PdfTextPage) -> str:
    # Character by character, since only then do offsets match PDFium's boxes.
    codes = (pdfium.raw.FPDFText_GetUnicode(page, at) for at in range(page.count_chars()))
    text = "".join(chr(code) if 0 < code < 0x110000 else " " for code in codes)
    lines = [_line(page, found) for found in re.finditer(r"\S[^\r\n]*", text)]
    lines = [line for line in lines if not _PAGE_NUMBER.fullmatch(line.text)]
    drops = [above.bottom - line.bottom for above, line in pairwise(lines)]
    spacings = [drop for drop, line in zip(drops, lines, strict=False) if drop > 0.8 * line.height]
    usual = min(spacings, default=0)
    parts = [line.text for line in lines[:1]]
    for drop, line in zip(drops, lines[1:], strict=True):
        apart = drop > max(_PARAGRAPH_GAP * usual, 1.7 * line.height) or drop < -line.height
        parts.append("\n" * apart + line.text)
    # PDFium marks a hyphen that ends a line, and runs the next line on.
    return re.sub(r"[\x02\ufffe](?: \| )?", _hyphen, "".join(parts))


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
    pages, scans, characters = [], 0, 0
    for page in document:
        layer = page.get_textpage()
        characters += layer.count_chars()
        if characters > limits.LETTER_CHARACTERS:
            raise HedgerowError(
                f"{name}: it is over the limit of {limits.LETTER_CHARACTERS:,} characters. "
                "Split it."
            )
        pages.append(_page_text(layer))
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
            raise HedgerowError(f"{name}: it needs a password. Save it without one.") from None
        raise damaged(name) from None
    text = "".join(_without_repeats(pages)).strip()
    if not text or scans == len(pages):
        raise HedgerowError(
            f"{name}: this PDF has no text, and may be a scan. Run OCR on it first."
        )
    if scans:
        warn(f"{name}: {scans} of its {len(pages)} pages are scans with no text. Run OCR on it.")
    return text
