"""Load the heavy machinery for a command, saying so when it takes a while."""

import datetime
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from hedgerow.commands.terminal import warn
from hedgerow.errors import HedgerowError

if TYPE_CHECKING:
    from hedgerow.nlp.reader import Reader
    from hedgerow.records.store.database import Database


def show_progress(step: str) -> None:
    print(f"Building the term index, once: {step}", file=sys.stderr)


def as_of_date(text: str | None) -> datetime.date | None:
    if text is None:
        return None
    from hedgerow.letters.dates import DateError, parse_date

    try:
        return parse_date(text, None)
    except DateError:
        raise HedgerowError(f"--as-of {text}: write the date as YYYY-MM-DD.") from None


def open_store(
    path: Path, terminology: Sequence[Path] | None = None, knowledge: Sequence[Path] | None = None
) -> "Database":
    """Open a store to answer from, with these files lent to it."""
    from hedgerow.records.store.database import Database

    store = Database(path, progress=show_progress)
    if store.stale(1):
        warn(
            "some letters were read with other cues or terms than the store has now."
            " Read them again with `hedgerow add --reread`."
        )
    if terminology or knowledge:
        store.lend(terminology, knowledge)
    return store


def make_reader(
    terminology_files: Sequence[Path] | None = None,
    lexicon_files: Sequence[Path] | None = None,
    model: str | None = None,
) -> "Reader":
    from hedgerow.nlp.recipe import Recipe

    recipe = Recipe(tuple(terminology_files or ()), tuple(lexicon_files or ()), model)
    reader = recipe.reader(show_progress)
    for line in reader.lexicon.warnings:
        warn(line)
    return reader
