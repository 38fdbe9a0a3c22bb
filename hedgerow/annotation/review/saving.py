"""The file that a review is saved to."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from hedgerow.annotation import journal
from hedgerow.annotation.formats.jsonl import line_of
from hedgerow.annotation.labels import Document
from hedgerow.annotation.rows import Row
from hedgerow.errors import HedgerowError
from hedgerow.textfiles import replacing

REWRITE_BYTES = 2_000_000
"""A corpus up to this size is rewritten at every change, which takes a few milliseconds."""


@contextmanager
def sole_use(path: Path) -> Iterator[None]:
    """Keep a second review off the file. The system frees the lock if this one crashes."""
    if not path.absolute().parent.is_dir():
        raise HedgerowError(f"{path}: the folder {path.parent} does not exist. Create it first.")
    path = path.resolve()
    try:
        held = FileLock(path.with_name(f".{path.name}.lock"), timeout=0).acquire()
    except Timeout:
        raise HedgerowError(
            f"{path}: another review has it open. Stop that one, or give another --output."
        ) from None
    with held:
        yield


def stamp_of(path: Path) -> tuple[int, int] | None:
    """What changes when a file, or any file in a folder, is written to."""
    try:
        stats = [file.stat() for file in (path.iterdir() if path.is_dir() else [path])]
    except OSError:
        return None
    return sum(stat.st_size for stat in stats), sum(stat.st_mtime_ns for stat in stats)


class Bookmark:
    """The letter and finding that were open last, in a hidden file beside the corpus."""

    def __init__(self, corpus: Path) -> None:
        corpus = corpus.resolve()
        self._path = corpus.with_name(f".{corpus.name}.place")

    def read(self) -> Row:
        try:
            place = json.loads(self._path.read_bytes())
        except (OSError, ValueError):
            return {}
        return place if isinstance(place, dict) else {}

    def write(self, place: Row) -> None:
        """It is not synced, since every move would wait for that, and no label rests on it."""
        with suppress(OSError):
            self._path.touch(mode=0o600)
            self._path.write_text(json.dumps(place), encoding="utf-8")


class SavedCorpus:
    def __init__(self, path: Path, documents: Sequence[Document]) -> None:
        self.path = path
        self._lines = [line_of(document) for document in documents]
        self._is_small = sum(map(len, self._lines)) <= REWRITE_BYTES
        self._stamp = stamp_of(self.path)
        if self._stamp is None:
            self._rewrite()

    def _rewrite(self) -> None:
        with replacing(self.path) as file:
            file.writelines(self._lines)
        self._stamp = stamp_of(self.path)
        journal.journal_of(self.path).unlink(missing_ok=True)

    def fold(self) -> bool:
        """Move the journal into the corpus, unless another program has changed the corpus."""
        if not journal.journal_of(self.path).exists():
            return True
        untouched = stamp_of(self.path) in (self._stamp, None)
        if untouched:
            self._rewrite()
        return untouched

    def save(self, letters: Mapping[int, Document]) -> None:
        """Once this returns, the changes are on disk. A new letter has the next free number."""
        journal.append(self.path, letters.values())
        for at, document in letters.items():
            self._lines[at : at + 1] = [line_of(document)]
        if self._is_small:
            # The journal has the change, so a corpus that cannot be replaced now loses nothing.
            with suppress(OSError):
                self.fold()
