"""Putting letters in a store."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from hedgerow.api.arguments import File, Files, as_day
from hedgerow.api.notices import Notices
from hedgerow.api.records import Records
from hedgerow.letters.entries import ReadOptions
from hedgerow.letters.letter import Letter
from hedgerow.letters.reading import read_letters
from hedgerow.letters.sources import total_bytes
from hedgerow.records.store.bulk import Added, Listener, add_files, add_letters
from hedgerow.textfiles import unreadable


class Gauge(Protocol):
    """Shows how far adding has got."""

    def stored(self, letters: int, size: int) -> None: ...

    def reasoned(self, patients: int) -> None: ...


def require_input(paths: Sequence[Path]) -> None:
    """A mistyped path should not leave an empty store behind."""
    if paths and not any(str(path) == "-" or path.exists() for path in paths):
        raise unreadable(paths[0], FileNotFoundError())


def input_size(paths: Sequence[Path]) -> int | None:
    return total_bytes(paths)


def add_paths(
    records: Records,
    paths: Sequence[Path],
    options: ReadOptions,
    *,
    workers: int,
    reread: bool,
    notices: Notices,
    gauge: Gauge,
) -> Added:
    listener = Listener(notices.skip, notices.warn, gauge.stored, gauge.reasoned)
    return add_files(
        records.database, paths, options, workers=workers, reread=reread, listener=listener
    )


def add_given(
    records: Records,
    letters: Files | Letter | Iterable[Letter | File],
    options: ReadOptions | None,
    workers: int,
) -> Added:
    """Add whatever a program hands over. The first error is raised."""
    how = options or ReadOptions()
    how = replace(how, date=as_day(how.date), for_store=True)

    def each() -> Iterator[Letter]:
        for item in [letters] if isinstance(letters, str | os.PathLike | Letter) else letters:
            if isinstance(item, Letter):
                yield replace(item, date=as_day(item.date))
            else:
                yield from read_letters([Path(item)], how)

    return add_letters(records.database, each(), workers=workers)


def reread_letters(records: Records, workers: int) -> int:
    return add_files(records.database, [], ReadOptions(), workers=workers, reread=True).reread
