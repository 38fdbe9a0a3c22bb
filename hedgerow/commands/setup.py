"""Load the heavy machinery for a command, saying so when it takes a while."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hedgerow.nlp.reader import Reader


def show_progress(step: str) -> None:
    print(f"Building the term index, once: {step}", file=sys.stderr)


def make_reader(
    terminology_files: Sequence[Path] | None = None,
    lexicon_files: Sequence[Path] | None = None,
    model: str | None = None,
) -> "Reader":
    from hedgerow.nlp.recipe import Recipe

    recipe = Recipe(tuple(terminology_files or ()), tuple(lexicon_files or ()), model)
    return recipe.reader(show_progress)
