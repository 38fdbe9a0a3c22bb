"""CSV in which a letter's words stay words when a spreadsheet opens it."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

# Where the list separator is a semicolon, a spreadsheet starts a new cell after one.
_FORMULA = re.compile(r'(^|;"?)(?=[=+\-@＝＋－＠])')
_BLANKS = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")


def inert(text: str) -> str:
    """The text on one line, with an apostrophe wherever a formula could start."""
    return _FORMULA.sub(r"\1'", _BLANKS.sub(" ", text).strip())


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return inert(value) if isinstance(value, str) else value


def csv_lines(header: Iterable[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    line = io.StringIO()
    writer = csv.writer(line)
    for row in chain([list(header)], rows):
        writer.writerow(map(_cell, row))
        yield line.getvalue()
        line.seek(0)
        line.truncate()
