"""The files under some paths, in an order that is the same on every run."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from hedgerow.errors import HedgerowError
from hedgerow.letters.entries import InputFile
from hedgerow.textfiles import unreadable

_LITTER = frozenset({"thumbs.db", "desktop.ini", "__macosx", "_success"})
_STORES = (".db", ".db-wal", ".db-shm", ".db-journal", ".sqlite", ".sqlite3")


def is_litter(name: str) -> bool:
    """Hidden files, an editor's locks and backups, a folder's notes on itself, and stores."""
    name = name.lower()
    return (
        name.startswith((".", "~$"))
        or name.endswith(("~", *_STORES))
        or name in _LITTER
        or name.partition(".")[0] == "readme"
    )


def _search(root: Path) -> Iterator[InputFile | HedgerowError]:
    folders, seen = [root], set()
    while folders:
        folder = folders.pop()
        try:
            # Links to folders are followed, but each folder once, so that a loop ends.
            if (real := folder.resolve()) in seen:
                continue
            seen.add(real)
            with os.scandir(folder) as found:
                names = sorted(entry.name for entry in found if not is_litter(entry.name))
        except OSError as error:
            yield unreadable(folder, error)
            continue
        inner = []
        for path in map(folder.joinpath, names):
            if path.is_dir():
                inner.append(path)
            elif path.is_file() or not path.exists():
                yield InputFile(path, root)
        folders += reversed(inner)


def find_sources(paths: Iterable[Path | str]) -> Iterator[InputFile | HedgerowError]:
    for path in map(Path, paths):
        if str(path) == "-" or not path.is_dir():
            yield InputFile(path)
            continue
        empty = True
        for found in _search(path):
            empty = False
            yield found
        if empty:
            yield HedgerowError(f"{path}: this folder holds no letters. Check the path.")


def total_bytes(paths: Iterable[Path | str]) -> int | None:
    """How much there is to read, where that is known."""
    total = 0
    for source in find_sources(paths):
        if isinstance(source, InputFile) and source.is_stdin:
            return None
        if isinstance(source, InputFile):
            with suppress(OSError):
                total += source.path.stat().st_size
    return total or None
