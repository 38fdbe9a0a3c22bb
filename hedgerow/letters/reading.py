"""Stream the letters in some files and folders."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from hedgerow.errors import HedgerowError
from hedgerow.letters.entries import Arrival, OnError, OnWarning, ReadOptions
from hedgerow.letters.filing import Source
from hedgerow.letters.formats import read_source
from hedgerow.letters.letter import Letter
from hedgerow.letters.sources import find_sources


def read_letters(
    paths: Iterable[Path | str],
    options: ReadOptions | None = None,
    on_error: OnError | None = None,
    on_warning: OnWarning | None = None,
) -> Iterator[Letter]:
    """Stream the letters in some files and folders. `-` is standard input.

    A bad file or row goes to `on_error` and is skipped; without `on_error` it is raised.
    `on_warning` hears once of each assumption made, such as that folders name patients.
    """
    for found in arrivals(find_sources(paths), options or ReadOptions(), said_once(on_warning)):
        if isinstance(found, Arrival):
            yield found.letter
        elif on_error:
            on_error(found)
        else:
            raise found


def said_once(on_warning: OnWarning | None) -> OnWarning:
    said: set[str] = set()

    def warn(message: str) -> None:
        if on_warning and message not in said:
            said.add(message)
            on_warning(message)

    return warn


def arrivals(
    sources: Iterable[Source | HedgerowError], options: ReadOptions, warn: OnWarning
) -> Iterator[Arrival | HedgerowError]:
    for source in sources:
        yield from read_source(source, options, warn) if isinstance(source, Source) else [source]
