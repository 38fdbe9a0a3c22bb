"""Putting letters in a store."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from hedgerow.api.arguments import File, Files, as_day
from hedgerow.api.notices import Notices
from hedgerow.api.records import Records
from hedgerow.errors import HedgerowError
from hedgerow.letters.entries import ReadOptions
from hedgerow.letters.letter import Letter
from hedgerow.letters.sources import total_bytes
from hedgerow.records.store.bulk import Added, Listener, add_files
from hedgerow.records.store.rehearsal import Prospect, rehearse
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

    given = [letters] if isinstance(letters, str | os.PathLike | Letter) else letters
    items = (
        replace(item, date=as_day(item.date)) if isinstance(item, Letter) else Path(item)
        for item in given
    )
    return add_files(records.database, items, how, workers=workers)


def dry_run(
    store: Path, paths: Sequence[Path], options: ReadOptions, notices: Notices
) -> Iterator[Prospect | HedgerowError]:
    """What would become of each letter. The store need not exist, and is not changed."""
    return rehearse(store, paths, options, notices.warn)


def reread_letters(records: Records, workers: int) -> int:
    return add_files(records.database, [], ReadOptions(), workers=workers, reread=True).reread
