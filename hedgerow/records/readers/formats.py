"""Tell a file's format, and read its letters."""

import io
import re
import sys
from collections.abc import Iterator
from contextlib import nullcontext

from hedgerow.errors import HedgerowError
from hedgerow.records.letter import Letter
from hedgerow.records.readers.entries import OnWarning, ReadOptions
from hedgerow.records.readers.filing import Source, file_document
from hedgerow.records.readers.jsonfiles import json_entries
from hedgerow.records.readers.rows import checked_text, letters_in
from hedgerow.textfiles import decode, unreadable


def read_source(
    source: Source, options: ReadOptions, warn: OnWarning
) -> Iterator[Letter | HedgerowError]:
    try:
        with nullcontext(sys.stdin.buffer) if source.is_stdin else source.path.open("rb") as file:
            text = decode(file.read(), source)
        if source.path.suffix in (".jsonl", ".json") or re.match(r'\s*\{\s*"', text):
            yield from letters_in(
                lambda: json_entries(io.StringIO(text), str(source), options),
                options,
                warn,
                repeatable=True,
            )
        else:
            yield file_document(checked_text(text, source), source, options, warn)
    except OSError as error:
        yield unreadable(source.path, error)
    except HedgerowError as error:
        yield error
