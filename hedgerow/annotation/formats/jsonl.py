"""JSON Lines: the one format that holds everything."""

import gzip
import json
import re
import zlib
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import IO

from hedgerow.annotation.formats import placed_json
from hedgerow.annotation.labels import Document
from hedgerow.annotation.rows import DraftLetter, document_row, draft_from
from hedgerow.errors import HedgerowError
from hedgerow.textfiles import open_text


def read_lines(lines: Iterable[str], name: object, stem: str) -> Iterator[DraftLetter]:
    for number, line in enumerate(lines, 1):
        # Files that were joined end to end keep their byte-order marks.
        if not (line := line.strip("\ufeff\0\x1a \t\r\n")):
            continue
        place = f"{name}:{number}"
        try:
            row = json.loads(line, strict=False)
        except (ValueError, RecursionError):
            raise HedgerowError(
                f'{place}: this is not JSON. Each line must be one object with "id" and "text".'
            ) from None
        yield draft_from(row, place, f"{stem}-{number}")


def _read_packed(path: Path) -> Iterator[DraftLetter]:
    try:
        with gzip.open(path, "rt", encoding="utf-8", errors="hedgerow-western") as lines:
            yield from read_lines(lines, path, path.stem)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise HedgerowError(f"{path}: it is cut short, or not gzip. Copy it again.") from None


def _read_whole(path: Path) -> Iterator[DraftLetter]:
    """The same rows as one JSON list, or one row spread over many lines."""
    loaded = placed_json.load(path)
    for number, row in enumerate(loaded if isinstance(loaded, list) else [loaded], 1):
        yield draft_from(row, placed_json.place_of(row, str(path)), f"{path.stem}-{number}")


def read(path: Path) -> Iterator[DraftLetter]:
    if path.suffix.lower() == ".gz":
        yield from _read_packed(path)
        return
    with open_text(path) as lines:
        first = lines.readline()
        if path.is_file() and re.match(r"\s*(\[|\{\s*$)", first):
            yield from _read_whole(path)
        else:
            yield from read_lines(chain([first], lines), path, path.stem)


def line_of(document: Document) -> bytes:
    return json.dumps(document_row(document)).encode() + b"\n"


def write(documents: Iterable[Document], file: IO[bytes]) -> None:
    for document in documents:
        file.write(line_of(document))
        # Whoever feeds a pipe one letter at a time is waiting for this line.
        file.flush()
