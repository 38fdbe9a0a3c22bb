"""The file that a review is saved to."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from hedgerow.annotation import journal
from hedgerow.annotation.formats.jsonl import line_of
from hedgerow.annotation.labels import Document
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


class SavedCorpus:
    def __init__(self, path: Path, documents: Sequence[Document]) -> None:
        self.path = path
        self._lines = [line_of(document) for document in documents]
        self._is_small = sum(map(len, self._lines)) <= REWRITE_BYTES
        self._stamp = self._stamp_now()
        if self._stamp is None:
            self._rewrite()

    def _stamp_now(self) -> tuple[int, int] | None:
        if not self.path.exists():
            return None
        stat = self.path.stat()
        return stat.st_size, stat.st_mtime_ns

    def _rewrite(self) -> None:
        with replacing(self.path) as file:
            file.writelines(self._lines)
        self._stamp = self._stamp_now()
        journal.journal_of(self.path).unlink(missing_ok=True)

    def fold(self) -> bool:
        """Move the journal into the corpus, unless another program has changed the corpus."""
        if not journal.journal_of(self.path).exists():
            return True
        untouched = self._stamp_now() in (self._stamp, None)
        if untouched:
            self._rewrite()
        return untouched

    def save(self, at: int, document: Document) -> None:
        """Once this returns, the change is on disk."""
        journal.append(self.path, [document])
        self._lines[at] = line_of(document)
        if self._is_small:
            # The journal has the change, so a corpus that cannot be replaced now loses nothing.
            with suppress(OSError):
                self.fold()
