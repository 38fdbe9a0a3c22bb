"""Tables as spreadsheets save them: any separator, any letter case, titles above the header."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

from hedgerow import limits
from hedgerow.errors import HedgerowError
from hedgerow.textfiles import bounded_lines, open_text

Row = tuple[int, list[str]]
"""A row's line number, and its cells."""

_SEPARATORS = ",\t;|"
_LINES_ABOVE_HEADER = 30
_LONGEST_NAME = 200
_HEADER_CELL = re.compile(r"\s*[^\W\d][\w #./()-]{0,40}:?\s*")


def _separator(lines: Sequence[str], wanted: Mapping[str, Sequence[str]]) -> str:
    """The one that gives most wanted columns, else that of the first line of column names."""
    known = {
        mark: max(
            (len(match_columns(line[:2000].split(mark), wanted)) for line in lines), default=0
        )
        for mark in _SEPARATORS
    }
    if max(known.values()) > 1:
        return max(known, key=known.__getitem__)
    for line in lines:
        names = {}
        for mark in _SEPARATORS:
            cells = [cell.strip().strip('"') for cell in line.split(mark)]
            names[mark] = sum(bool(_HEADER_CELL.fullmatch(cell)) for cell in cells)
            if names[mark] < sum(map(bool, cells)) or len(cells) < 2:
                names[mark] = 0
        best = max(names, key=names.__getitem__)
        if names[best] > 1 and sum(best in other for other in lines) > min(1, len(lines) - 1):
            return best
    return max(_SEPARATORS, key=lambda mark: sum(mark in line for line in lines))


def delimited_rows(
    file: TextIO, name: object, wanted: Mapping[str, Sequence[str]] | None = None
) -> Iterator[Row]:
    csv.field_size_limit(limits.LETTER_CHARACTERS)
    lines = bounded_lines(file, name)
    head = list(islice(lines, _LINES_ABOVE_HEADER))
    declared = re.match(r'"?sep=([^"\s]|\t)"?\s*$', head[0], re.IGNORECASE) if head else None
    separator = declared[1] if declared else _separator(head, wanted or {})
    rows = csv.reader(chain(head, lines), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in rows:
            yield line, cells
            line = rows.line_num + 1
    except csv.Error as error:
        raise HedgerowError(
            f"{name}:{line}: this row cannot be read ({error}), nor those after it. "
            "Check its quotation marks."
        ) from None


def read_delimited(path: Path) -> Iterator[Row]:
    with open_text(path) as file:
        yield from delimited_rows(file, path)


@lru_cache(maxsize=1024)
def _usual_name(name: str) -> str:
    return column_name(name)


def column_name(cell: str) -> str:
    """ "Patient ID", "patient-id" and "PatientId" are all `patientid`."""
    return re.sub(r"[\W_]+", "", cell.casefold())


def match_columns(cells: Sequence[str], wanted: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """Where each wanted column is: under the first of its usual names that the header has."""
    names = [column_name(cell[:_LONGEST_NAME]) for cell in cells]
    found = {}
    for column, usual in wanted.items():
        if places := [names.index(name) for name in map(_usual_name, usual) if name in names]:
            found[column] = places[0]
    return found


def split_header(
    rows: Iterable[Row], wanted: Mapping[str, Sequence[str]], needed: str
) -> tuple[list[str], Iterator[Row]]:
    """The header, if any, and the rows below it that are neither empty nor the header again."""
    filled = (row for row in rows if any(cell.strip("\0\x1a").strip() for cell in row[1]))
    head = list(islice(filled, _LINES_ABOVE_HEADER))
    matches = [match_columns(cells, wanted) for _, cells in head]
    headers = [at for at, columns in enumerate(matches) if needed in columns]
    if not headers:
        return [], iter(())
    at = max(headers, key=lambda at: len(matches[at]))
    header = head[at][1]
    body = chain(head[at + 1 :], filled)
    return header, (row for row in body if [row[1][0].lstrip("\ufeff"), *row[1][1:]] != header)


def find_header(
    rows: Iterable[Row], wanted: Mapping[str, Sequence[str]], needed: str, place: object
) -> tuple[dict[str, int], Iterator[Row]]:
    """The columns, and the rows below the header."""
    header, body = split_header(rows, wanted, needed)
    if not header:
        raise HedgerowError(
            f"{place}: no column holds the {needed}. Head one {' or '.join(wanted[needed][:3])}."
        )
    return match_columns(header, wanted), body
