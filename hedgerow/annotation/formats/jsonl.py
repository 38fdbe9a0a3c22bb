"""JSON Lines: the one format that holds everything."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

from hedgerow.annotation.labels import Document
from hedgerow.annotation.rows import Draft, document_row, draft_from
from hedgerow.errors import HedgerowError
from hedgerow.textfiles import open_text


def read_lines(lines: Iterable[str], name: object, stem: str) -> Iterator[Draft]:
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


def read(path: Path) -> Iterator[Draft]:
    with open_text(path) as lines:
        yield from read_lines(lines, path, path.stem)


def line_of(document: Document) -> bytes:
    return json.dumps(document_row(document)).encode() + b"\n"


def write(documents: Iterable[Document], file: IO[bytes]) -> None:
    for document in documents:
        file.write(line_of(document))
        # Whoever feeds a pipe one letter at a time is waiting for this line.
        file.flush()
