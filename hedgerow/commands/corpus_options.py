"""What the commands that work on corpora share."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from hedgerow.commands.terminal import console, warn

if TYPE_CHECKING:
    from collections.abc import Callable

    from hedgerow.annotation.labels import Document
    from hedgerow.errors import HedgerowError
    from hedgerow.records.readers import ReadOptions

T = TypeVar("T")

Map = Annotated[
    list[str] | None,
    typer.Option(
        "--map",
        metavar="LABEL=MEANING",
        help="Read a corpus's own label as a grade, a time, `other` or `ignore`.",
    ),
]


def letter_documents(
    paths: list[Path],
    options: "ReadOptions | None" = None,
    on_error: "Callable[[HedgerowError], None] | None" = None,
) -> "Iterator[Document]":
    from hedgerow.annotation.labels import Document
    from hedgerow.records.readers import read_letters

    for letter in read_letters(paths, options, on_error, warn):
        known = {"patient": letter.patient, "date": letter.date and letter.date.isoformat()}
        extra = {key: value for key, value in known.items() if value}
        yield Document(letter.id, letter.text, None, extra, f"{paths[0]} ({letter.id})")


def counted(items: Iterable[T], doing: str) -> Iterator[T]:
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


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
