"""What the commands that work on corpora share."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from hedgerow.commands.terminal import console, warn
from hedgerow.errors import HedgerowError

if TYPE_CHECKING:
    from collections.abc import Callable

    from hedgerow.annotation.labels import Document
    from hedgerow.annotation.tags import TagMap
    from hedgerow.letters.entries import ReadOptions

T = TypeVar("T")
TAGS_SHOWN = 8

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
    from hedgerow.letters.reading import read_letters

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


def labelled(path: Path, tags: "TagMap") -> "list[Document]":
    """The letters of a corpus that someone has labelled."""
    from hedgerow.annotation.corpus import read_corpus

    documents = list(read_corpus([path], tags))
    kept = [document for document in documents if document.labels is not None]
    if not any(document.labels for document in kept):
        raise HedgerowError(f"{path}: it has no labelled findings. Annotate it first.")
    if len(kept) < len(documents):
        warn(f"{path}: {plural(len(documents) - len(kept), 'unlabelled letter')} left out.")
    bare = [label for one in kept for label in one.labels or () if label.is_bare]
    if unknown := sorted({tag for label in bare for tag in label.tags}):
        warn(f"{path}: no grade is known for {', '.join(unknown[:TAGS_SHOWN])}. Give --map.")
    return kept


def warn_of_unchecked(path: Path, documents: "list[Document]") -> None:
    """A model that is judged by its own labels, or taught from them, looks better than it is."""
    from hedgerow.annotation.labels import MODEL

    labels = [label for document in documents for label in document.labels or ()]
    if unchecked := sum(label.by == MODEL for label in labels):
        warn(f"{path}: {unchecked:,} of {len(labels):,} labels are the model's, checked by nobody.")
    if disputed := sum(bool(label.votes) for label in labels):
        warn(f"{path}: {plural(disputed, 'disagreement')} not yet settled in review.")
