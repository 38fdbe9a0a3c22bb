"""Tables as spreadsheets save them: any separator, any letter case, titles above the header."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from pathlib import Path

from hedgerow import limits
from hedgerow.errors import HedgerowError
from hedgerow.textfiles import open_text

Row = tuple[int, list[str]]
"""A row's line number, and its cells."""

_SEPARATORS = ",\t;|"
_LINES_ABOVE_HEADER = 30
_HEADER_CELL = re.compile(r"\s*[^\W\d][\w #./()-]{0,40}:?\s*")


def _separator(lines: Sequence[str]) -> str:
    """The separator of the first line that reads as a row of column names."""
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


def read_delimited(path: Path) -> Iterator[Row]:
    csv.field_size_limit(limits.LETTER_CHARACTERS)
    with open_text(path) as file:
        head = list(islice(file, _LINES_ABOVE_HEADER))
        declared = re.match(r'"?sep=(.)"?\s*$', head[0], re.IGNORECASE) if head else None
        separator = declared[1] if declared else _separator(head)
        rows = csv.reader(
            chain(head, file), delimiter=separator, skipinitialspace=True, strict=True
        )
        line = 1
        try:
            for cells in rows:
                yield line, cells
                line = rows.line_num + 1
        except csv.Error as error:
            raise HedgerowError(
                f"{path}:{line}: this row cannot be read ({error}). Check its quotation marks."
            ) from None


def column_name(cell: str) -> str:
    """ "Patient ID", "patient-id" and "PatientId" are all `patientid`."""
    return re.sub(r"[\W_]+", "", cell.casefold())


def match_columns(cells: Sequence[str], wanted: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """Where each wanted column is: under the first of its usual names that the header has."""
    names = [column_name(cell) for cell in cells]
    found = {}
    for column, usual in wanted.items():
        if places := [names.index(name) for name in map(column_name, usual) if name in names]:
            found[column] = places[0]
    return found


def find_header(
    rows: Iterable[Row], wanted: Mapping[str, Sequence[str]], needed: str, place: object
) -> tuple[dict[str, int], Iterator[Row]]:
    """The columns, and the rows below the header that are neither empty nor the header again."""
    filled = (row for row in rows if any(cell.strip() for cell in row[1]))
    head = list(islice(filled, _LINES_ABOVE_HEADER))
    matches = [match_columns(cells, wanted) for _, cells in head]
    headers = [at for at, columns in enumerate(matches) if needed in columns]
    if not headers:
        raise HedgerowError(
            f"{place}: no column holds the {needed}. Head one {' or '.join(wanted[needed][:3])}."
        )
    at = max(headers, key=lambda at: len(matches[at]))
    header = head[at][1]
    return matches[at], (row for row in chain(head[at + 1 :], filled) if row[1] != header)
