"""CSV in which a letter's words stay words when a spreadsheet opens it."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

_SIGNS = "=+-@＝＋－＠"
# Where the list separator is a semicolon, a spreadsheet starts a new cell after one.
_BEFORE_FORMULA = re.compile(rf';"?(?=[{re.escape(_SIGNS)}])')
_BLANKS = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")


def inert(text: str) -> str:
    """The text on one line, with an apostrophe wherever a formula could start."""
    if "  " in text or not text.isprintable():
        text = _BLANKS.sub(" ", text)
    text = text.strip()
    if ";" in text:
        text = _BEFORE_FORMULA.sub(lambda found: f"{found[0]}'", text)
    return f"'{text}" if text and text[0] in _SIGNS else text


def _cell(value: object) -> object:
    if isinstance(value, str):
        return inert(value)
    return "true" if value is True else "false" if value is False else value


def csv_lines(header: Iterable[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    line = io.StringIO()
    writer = csv.writer(line)
    for row in chain([list(header)], rows):
        writer.writerow(map(_cell, row))
        yield line.getvalue()
        line.seek(0)
        line.truncate()


def spreadsheet_lines(header: Iterable[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    """With a byte-order mark, without which Excel reads UTF-8 as Windows-1252."""
    return chain("\ufeff", csv_lines(header, rows))
