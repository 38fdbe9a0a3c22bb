"""The letters that a review starts from, or carries on with."""

from collections.abc import Sequence
from pathlib import Path

from hedgerow.annotation.labels import MODEL, Document, by_id
from hedgerow.annotation.review.merging import merge
from hedgerow.annotation.scoring.alignment import by_letter
from hedgerow.errors import HedgerowError


def output_for(sources: Sequence[Path], output: Path | None, *, mapped: bool) -> Path:
    """One JSONL file is corrected where it is. Anything else needs somewhere to be saved."""
    if output is None:
        if len(sources) > 1 or mapped or sources[0].suffix.lower() != ".jsonl":
            raise HedgerowError("give --output FILE.jsonl, where the review will be saved.")
        return sources[0]
    if output.suffix.lower() != ".jsonl" or output.is_dir():
        raise HedgerowError(f"{output}: a review is saved as JSONL. Name a .jsonl file.")
    if len(sources) > 1 and output.resolve() in [source.resolve() for source in sources]:
        raise HedgerowError(f"{output}: it is one of the label sets. Name a new file.")
    return output


def _voter(documents: Sequence[Document], source: Path) -> str:
    people = {label.by for one in documents for label in one.labels or ()} - {MODEL, None}
    return str(people.pop()) if len(people) == 1 else source.name


def combined(label_sets: Sequence[Sequence[Document]], sources: Sequence[Path]) -> list[Document]:
    if len(label_sets) == 1:
        return list(by_id(label_sets[0]).values())
    names = list(map(_voter, label_sets, sources))
    if len(set(names)) < len(names):
        names = list(map(str, sources))
    return [merge(versions, names) for versions in by_letter(label_sets)]


def resumed(fresh: Sequence[Document], saved: Sequence[Document]) -> list[Document]:
    """Saved work comes before the sources, which add only the letters that it lacks."""
    letters = by_letter([fresh, saved])
    for new, old in letters:
        if old and not new:
            raise HedgerowError(
                f"{old.place}: this letter is not among those to review, so the file holds other"
                " work. Give another --output."
            )
    return [one for new, old in letters if (one := old or new)]
