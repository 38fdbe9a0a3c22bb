"""Open what a command needs, and send the API's notices to the terminal."""

import datetime
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from hedgerow.api.arguments import written_day
from hedgerow.api.notices import Notices
from hedgerow.commands.terminal import console, report_error, warn
from hedgerow.errors import HedgerowError

if TYPE_CHECKING:
    from hedgerow.api.records import Records
    from hedgerow.nlp.reader import Reader

T = TypeVar("T")


def _show_indexing(step: str) -> None:
    print(f"Building the term index, once: {step}", file=sys.stderr)


def _counted(items: Iterable[T], doing: str) -> Iterator[T]:
    """Show a running count on standard error, where that is a terminal."""
    from rich.progress import MofNCompleteColumn, Progress, SpinnerColumn, TimeElapsedColumn

    screen = console(stderr=True)
    with Progress(
        *(SpinnerColumn(), doing, MofNCompleteColumn(), TimeElapsedColumn()),
        console=screen,
        transient=True,
        disable=not screen.is_terminal,
        redirect_stdout=False,
    ) as progress:
        yield from progress.track(items)


ON_TERMINAL = Notices(warn, lambda error: report_error(str(error)), _show_indexing, _counted)


def as_of_date(text: str | None) -> datetime.date | None:
    day = None if text is None else written_day(text)
    if text is not None and day is None:
        raise HedgerowError(f"--as-of {text}: write the date as YYYY-MM-DD.")
    return day


def open_store(
    path: Path,
    terminology: Sequence[Path] | None = None,
    knowledge: Sequence[Path] | None = None,
    *,
    warn_if_stale: bool = True,
) -> "Records":
    from hedgerow.api.records import Records

    return Records.for_answering(
        path, terminology or (), knowledge or (), ON_TERMINAL, warn_if_stale
    )


def make_reader(
    terminology_files: Sequence[Path] | None = None,
    lexicon_files: Sequence[Path] | None = None,
    model: str | None = None,
) -> "Reader":
    from hedgerow.api import reading

    return reading.make_reader(terminology_files or (), lexicon_files or (), model, ON_TERMINAL)
