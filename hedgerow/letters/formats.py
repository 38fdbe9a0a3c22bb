"""Tell a file's format, by its content where that can tell, and read its letters."""

import gzip
import io
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import IO

from hedgerow.errors import HedgerowError
from hedgerow.letters.archives import damaged, is_workbook
from hedgerow.letters.columns import wanted_columns
from hedgerow.letters.documents.text import ZIP, document_text, is_pdf
from hedgerow.letters.entries import Arrival, Entry, OnWarning, ReadOptions
from hedgerow.letters.extracts import parquet_entries, table_entries, workbook_entries
from hedgerow.letters.filing import Source, file_document
from hedgerow.letters.jsonfiles import json_entries
from hedgerow.letters.rows import checked_text, letters_in
from hedgerow.tables import delimited_rows, match_columns
from hedgerow.textfiles import as_text, buffered, open_bytes, opening, read_all, unreadable

_JSON = (".json", ".jsonl", ".ndjson")
_DELIMITED = (".csv", ".tsv", ".tab", ".psv")
_STARTS_JSON = re.compile(r'\s*(?:\[\s*)?\{\s*"')


@contextmanager
def _unpacked(raw: IO[bytes]) -> Iterator[io.BufferedReader]:
    file = raw if isinstance(raw, io.BufferedReader) and raw.seekable() else buffered(raw)
    if file.peek(2).startswith(b"\x1f\x8b"):
        with gzip.GzipFile(fileobj=file) as unpacked:
            yield buffered(unpacked)
    else:
        yield file


def _suffix(source: Source) -> str:
    return PurePath(source.path.name.lower().removesuffix(".gz")).suffix


def _is_header(line: str, options: ReadOptions) -> bool:
    """Excel saves a table as ".txt", and standard input has no name at all."""
    cells = re.split(r"[,;\t|]", line)
    found = match_columns(cells, wanted_columns(options)).keys()
    return "text" in found and bool(found & {"id", "patient"} or options.text_column)


def _format(file: io.BufferedReader, source: Source, options: ReadOptions) -> str:
    head, suffix = file.peek(8), _suffix(source)
    if head.startswith(b"PAR1"):
        return "parquet"
    if head.startswith(ZIP):
        return "archive"
    if is_pdf(head) or not (start := opening(head)).strip():
        return "document"
    if suffix in _JSON or _STARTS_JSON.match(start):
        return "json"
    if suffix in _DELIMITED or _is_header(start.lstrip().splitlines()[0][:2000], options):
        return "delimited"
    return "document"


def _entries(
    kind: str, file: io.BufferedReader, name: str, options: ReadOptions, warn: OnWarning
) -> Iterator[Entry | HedgerowError]:
    if kind == "parquet":
        whole = file if file.seekable() else io.BytesIO(read_all(file, name))
        yield from parquet_entries(whole, name, options)
        return
    with as_text(file, name) as text:
        if kind == "json":
            yield from json_entries(text, name, options, warn)
        else:
            rows = delimited_rows(text, name, wanted_columns(options))
            yield from table_entries(rows, name, options)


def _read(
    raw: IO[bytes], source: Source, options: ReadOptions, warn: OnWarning
) -> Iterator[Arrival | HedgerowError]:
    name = str(source)

    def again() -> Iterator[Entry | HedgerowError]:
        with open_bytes(source.path) as second, _unpacked(second) as file:
            yield from _entries(kind, file, name, options, warn)

    with _unpacked(raw) as file:
        kind = _format(file, source, options)
        if kind not in ("document", "archive"):
            repeatable = not source.is_stdin and source.path.is_file()
            entries = _entries(kind, file, name, options, warn)
            yield from letters_in(entries, again if repeatable else None, options, warn)
            return
        data = read_all(file, name)
    if kind == "archive" and is_workbook(data, name):
        sheets = partial(workbook_entries, data, name, options, warn)
        yield from letters_in(sheets(), sheets, options, warn)
    else:
        text = checked_text(document_text(data, name, _suffix(source), warn), name)
        yield Arrival(file_document(text, source, options, warn), name)


def read_source(
    source: Source, options: ReadOptions, warn: OnWarning
) -> Iterator[Arrival | HedgerowError]:
    """A file's letters, and the errors in it. None is raised, so that other files are read."""
    empty, done = True, 0
    try:
        with (
            nullcontext(buffered(sys.stdin.buffer))
            if source.is_stdin
            else open_bytes(source.path) as raw
        ):
            for found in _read(raw, source, options, warn):
                empty = False
                if isinstance(found, Arrival) and raw.seekable() and (at := raw.tell()) > done:
                    found, done = replace(found, size=at - done), at
                yield found
        if empty and source.root is None:
            yield HedgerowError(f"{source}: it holds no letters. Check that it is the right file.")
    except (gzip.BadGzipFile, zlib.error, EOFError):
        yield damaged(source)
    except OSError as error:
        yield unreadable(source.path, error)
    except HedgerowError as error:
        yield error
