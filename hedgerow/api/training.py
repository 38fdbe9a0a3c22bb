"""Fitting a transformer to a corpus's way of writing."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from hedgerow.annotation.tags import TagMap, parse_map
from hedgerow.api.corpora import labelled, warn_of_unchecked
from hedgerow.api.notices import Notices, plural
from hedgerow.errors import HedgerowError
from hedgerow.nlp.model.opinion import require_libraries

if TYPE_CHECKING:
    from hedgerow.nlp.model.examples import Example
    from hedgerow.nlp.model.training import Step
    from hedgerow.nlp.reader import Reader

Watcher = Callable[[int, int], AbstractContextManager[Callable[["Step"], None]]]
"""Given how many findings are taught and held out, it opens something that hears of each step."""
_A_GUIDE = 200


@dataclass(frozen=True, slots=True)
class Trained:
    taught: int
    scored: int
    macro_f1: dict[str, float]


@contextmanager
def _new_folder(output: Path) -> Iterator[Path]:
    """A folder that only its owner can read, and that appears only once it is complete."""
    if output.exists() and (not output.is_dir() or any(output.iterdir())):
        raise HedgerowError(f"{output}: it exists. Name a new folder for the model.")
    if not output.absolute().parent.is_dir():
        raise HedgerowError(
            f"{output}: the folder {output.parent} does not exist. Create it first."
        )
    with tempfile.TemporaryDirectory(dir=output.absolute().parent, prefix=".training-") as parent:
        draft = Path(parent, "model")
        draft.mkdir(mode=0o700)
        yield draft
        if output.exists():
            output.rmdir()
        draft.rename(output)


def _lessons(
    paths: list[Path], tags: TagMap, reader: "Reader", notices: Notices
) -> "dict[str, list[Example]]":
    """Examples by their letter's text, so that no letter is both taught and held out."""
    from hedgerow.annotation.lessons import examples_in

    letters: dict[str, list[Example]] = {}
    for path in paths:
        documents = labelled(path, tags, notices)
        warn_of_unchecked(path, documents, notices)
        for document in documents:
            letters.setdefault(document.text, []).extend(examples_in(document, reader))
    return letters


def train_model(
    paths: list[Path],
    dev: list[Path],
    output: Path,
    make_reader: "Callable[[], Reader]",
    *,
    starter: bool,
    base: str,
    epochs: int,
    learning_rate: float | None,
    seed: int,
    mapping: Sequence[str],
    notices: Notices,
    watcher: Watcher,
) -> Trained:
    if not (paths or starter):
        raise HedgerowError("name a labelled corpus to train on, or give --starter, or both.")
    require_libraries()
    from hedgerow.annotation.lessons import rehearsal, side_by_side, split
    from hedgerow.nlp.model.examples import Lessons
    from hedgerow.nlp.model.files import fetch
    from hedgerow.nlp.model.starter import starter_examples

    with _new_folder(output) as folder:
        reader, tags = make_reader(), parse_map(mapping)
        letters, dev_letters = (_lessons(some, tags, reader, notices) for some in (paths, dev))
        if both := len(letters.keys() & dev_letters.keys()):
            notices.warn(f"{plural(both, 'letter')} in --dev left out of training.")
        own = (found for text, found in letters.items() if text not in dev_letters)
        taught, held_out = split(own, seed) if paths else ([], [])
        if starter:
            invented, unseen = starter_examples(reader)
            # The user's letters are the better guide to how far to trust it, if there are enough.
            taught, held_out = taught + invented, held_out + unseen * (len(held_out) < _A_GUIDE)
        scored = [one for letter in dev_letters.values() for one in letter] if dev else held_out
        if not scored:
            raise HedgerowError("--dev: it has no graded findings. Give another corpus, or --map.")
        encoder = fetch(base)
        from hedgerow.nlp.model.training import Settings, fine_tune

        with watcher(len(taught), len(held_out)) as report:
            lessons = Lessons(taught, held_out, rehearsal(reader))
            classifier = fine_tune(encoder, lessons, Settings(epochs, learning_rate, seed), report)
        classifier.save(folder)
    chances = classifier.chances([example.passage for example in scored])
    return Trained(len(taught), len(scored), side_by_side(scored, chances, classifier.card.weights))
