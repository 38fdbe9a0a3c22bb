"""Changes to a JSONL corpus that are safe on disk, but not yet in the corpus itself.

Rewriting a large corpus at every key would be slow. So each changed letter is appended to a
journal beside it, and whatever reads the corpus reads the journal too.
"""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from hedgerow.annotation.formats import jsonl
from hedgerow.annotation.labels import Document
from hedgerow.annotation.rows import DraftLetter
from hedgerow.errors import HedgerowError


def journal_of(corpus: Path) -> Path:
    corpus = corpus.resolve()
    return corpus.with_name(f"{corpus.name}.journal")


def _whole_lines(data: bytes) -> bytes:
    """A last line with no end was cut short by a crash, and was never reported as saved."""
    return data[: data.rfind(b"\n") + 1]


def append(corpus: Path, documents: Iterable[Document]) -> None:
    handle = os.open(journal_of(corpus), os.O_RDWR | os.O_CREAT | getattr(os, "O_BINARY", 0), 0o600)
    with os.fdopen(handle, "r+b") as file:
        file.seek(max(file.seek(0, os.SEEK_END) - 1, 0))
        if file.read(1) not in (b"", b"\n"):
            file.seek(0)
            file.seek(file.truncate(len(_whole_lines(file.read()))))
        file.write(b"".join(map(jsonl.line_of, documents)))
        file.flush()
        os.fsync(file.fileno())


def _changes(corpus: Path) -> dict[str, DraftLetter]:
    path = journal_of(corpus)
    try:
        lines = _whole_lines(path.read_bytes()).decode("utf-8", "replace").split("\n")
    except (FileNotFoundError, NotADirectoryError):
        return {}
    return {draft.id: draft for draft in jsonl.read_lines(lines, path, path.stem)}


def with_changes(corpus: Path, drafts: Iterable[DraftLetter]) -> Iterator[DraftLetter]:
    changes = _changes(corpus)
    for draft in drafts:
        changed = changes.pop(draft.id, draft)
        if changed.text != draft.text:
            raise HedgerowError(
                f"{draft.place}: the letter has changed since it was reviewed in {changed.place}."
                " Restore the letter, or move that journal away."
            )
        yield changed
    yield from changes.values()
