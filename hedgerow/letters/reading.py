"""Stream the letters in some files and folders."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from hedgerow.errors import HedgerowError
from hedgerow.letters.entries import Arrival, Found, InputFile, OnError, OnWarning, ReadOptions
from hedgerow.letters.formats import read_source
from hedgerow.letters.letter import Letter
from hedgerow.letters.revisions import Withdrawal
from hedgerow.letters.sources import find_sources
from hedgerow.letters.tally import Warnings, left_out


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
    warn = Warnings(on_warning)
    for found in arrivals(find_sources(paths), options or ReadOptions(), warn):
        if isinstance(found, Arrival):
            yield found.letter
        elif isinstance(found, Withdrawal):
            if not found.by_successor:
                warn(left_out(found.reason))
        elif on_error:
            on_error(found)
        else:
            raise found
    warn.say_counts()


def arrivals(
    sources: Iterable[InputFile | HedgerowError], options: ReadOptions, warn: OnWarning
) -> Iterator[Found]:
    for source in sources:
        yield from read_source(source, options, warn) if isinstance(source, InputFile) else [source]
