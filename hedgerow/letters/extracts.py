"""Database extracts, one letter a row: delimited text, Excel workbooks and Parquet."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, BinaryIO

from hedgerow import limits
from hedgerow.errors import HedgerowError
from hedgerow.letters.archives import check_unpacked, damaged
from hedgerow.letters.columns import PATIENT_COLUMNS, chosen_columns, row_entry, wanted_columns
from hedgerow.letters.entries import LetterRow, OnWarning, ReadOptions
from hedgerow.tables import Row, column_name, match_columns, split_header

if TYPE_CHECKING:
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet

_LONGEST_EXCEL_CELL = 32_767
_PARQUET_BATCH = 256


class NoColumnError(HedgerowError):
    """A sheet that lacks a column may be a cover or a key, and not an error."""


def find_columns(header: Sequence[str], name: str, options: ReadOptions) -> dict[str, int]:
    columns = match_columns(header, wanted_columns(options))
    for column, chosen in chosen_columns(options).items():
        if column not in columns:
            raise NoColumnError(f"{name}: no column is named {chosen}. Check --{column}-column.")
    if "text" not in columns:
        raise NoColumnError(
            f"{name}: no column holds the letters. Head one 'text', or give --text-column."
        )
    names = list(map(column_name, header))
    for column, at in columns.items():
        what = "patient" if column in PATIENT_COLUMNS else column
        if what in ("text", "id", "patient", "date") and names.count(names[at]) > 1:
            raise HedgerowError(f"{name}: two columns could hold the {what}. Rename one.")
    return columns


def table_entries(
    rows: Iterable[Row], name: str, options: ReadOptions, *, delimited: bool = True
) -> Iterator[LetterRow | HedgerowError]:
    header, body = split_header(rows, wanted_columns(options), "text")
    columns = find_columns(header, name, options)
    headers = {column: header[at].strip() for column, at in columns.items()}
    for line, cells in body:
        if delimited and any(cell.strip() for cell in cells[len(header) :]):
            # What was cut off may be "... has been excluded".
            yield HedgerowError(
                f"{name}:{line}: this row has more cells than the header. "
                "Put quotation marks round text that holds the separator."
            )
        else:
            found = {column: cells[at] for column, at in columns.items() if at < len(cells)}
            yield row_entry(f"{name}:{line}", found, headers)


def _shown(cell: "ReadOnlyCell") -> str:
    """A cell as Excel shows it, where that matters: 123 formatted as 000000 is a patient's id."""
    value = cell.value
    if isinstance(value, int) and re.fullmatch("0+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format or ""))
    if isinstance(value, str):
        return re.sub(r"_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), value)
    return "" if value is None else str(value)


def _sheets(data: bytes, name: str, warn: OnWarning) -> Iterator[tuple[str, Iterator[Row]]]:
    from openpyxl import load_workbook

    def rows(sheet: "ReadOnlyWorksheet") -> Iterator[Row]:
        # Other programs state a sheet's size wrongly, and openpyxl would stop there.
        sheet.reset_dimensions()
        for number, row in enumerate(sheet.iter_rows(), 1):  # type: ignore[misc]
            cells = [_shown(cell) for cell in row]  # type: ignore[arg-type]
            if any(len(cell) == _LONGEST_EXCEL_CELL for cell in cells):
                warn(f"{name}:{number}: Excel may have cut this letter short. Export it as CSV.")
            yield number, cells

    with warnings.catch_warnings(action="ignore"):
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            yield f"{name}[{sheet.title}]", rows(sheet)


def workbook_entries(
    data: bytes, name: str, options: ReadOptions, warn: OnWarning
) -> Iterator[LetterRow | HedgerowError]:
    """The rows of every visible sheet that has a column of letters."""
    lacking: list[HedgerowError] = []
    sheets = 0
    try:
        for place, rows in _sheets(data, name, warn):
            sheets += 1
            try:
                yield from table_entries(rows, place, options, delimited=False)
            except NoColumnError as error:
                lacking.append(error)
    except HedgerowError:
        raise
    except Exception:
        # openpyxl lets through whatever its XML, ZIP and number parsers raise.
        raise damaged(name) from None
    if lacking and len(lacking) == sheets:
        raise lacking[0]


def parquet_entries(file: BinaryIO, name: str, options: ReadOptions) -> Iterator[LetterRow]:
    try:
        import pyarrow
        from pyarrow.parquet import ParquetFile
    except ImportError:
        raise HedgerowError(
            f"{name}: Parquet needs an extra. Run: pip install 'hedgerow[parquet]'"
        ) from None
    try:
        table = ParquetFile(file, buffer_size=1 << 20, pre_buffer=False)
        header = table.schema_arrow.names
        columns = {key: header[at] for key, at in find_columns(header, name, options).items()}
        if {"reading", "seal"} <= set(header):
            columns |= {"reading": "reading", "seal": "seal"}
        number = 0
        for batch in table.iter_batches(_PARQUET_BATCH, columns=list(set(columns.values()))):
            check_unpacked(batch.nbytes, limits.UNPACKED_BYTES, name)
            for row in batch.to_pylist():
                number += 1
                values = {key: row[column] for key, column in columns.items()}
                yield row_entry(f"{name}, row {number}", values, columns)
    except (pyarrow.ArrowException, OSError, ValueError, OverflowError):
        raise damaged(name) from None
