"""The letters that a review starts from, or carries on with."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from hedgerow.annotation.journal import journal_of
from hedgerow.annotation.labels import AND, MODEL, Document, by_id
from hedgerow.annotation.review.aspects import aspects_of
from hedgerow.annotation.review.merging import merge
from hedgerow.annotation.review.resettling import changed_files, resettled, with_basis
from hedgerow.annotation.review.saving import stamp_of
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


def _voter(documents: Sequence[Document], file: str) -> str:
    people = {label.by for one in documents for label in one.marks} - {MODEL, None}
    return str(people.pop()) if len(people) == 1 else file


def _file_names(sources: Sequence[Path]) -> list[str]:
    names = [source.name for source in sources]
    return names if len(set(names)) == len(names) else list(map(str, sources))


def combined(label_sets: Sequence[Sequence[Document]], sources: Sequence[Path]) -> list[Document]:
    if len(label_sets) == 1:
        return list(by_id(label_sets[0]).values())
    files = _file_names(sources)
    names = list(map(_voter, label_sets, files))
    if len(set(names)) < len(names):
        names = files
    return [
        with_basis(merge(versions, names), dict(zip(files, versions, strict=True)))
        for versions in by_letter(label_sets)
    ]


def _paired(
    fresh: Sequence[Document], saved: Sequence[Document]
) -> Iterator[tuple[Document, Document | None]]:
    for new, old in by_letter([fresh, saved]):
        if new:
            yield new, old
        elif old:
            raise HedgerowError(
                f"{old.place}: this letter is not among those to review, so the file holds other"
                " work. Give another --output."
            )


def resumed(fresh: Sequence[Document], saved: Sequence[Document]) -> list[Document]:
    """Saved work comes before the sources, which add only the letters that it lacks."""
    return [old or new for new, old in _paired(fresh, saved)]


def _disputes(document: Document) -> list[tuple[str, object]]:
    return [
        (label.layer, [vote.label and aspects_of(vote.label) for vote in label.votes])
        for label in document.marks
        if label.votes
    ]


class LabelSets:
    """The files that are being settled between, which their annotators may still be changing."""

    def __init__(self, paths: Sequence[Path], load: Callable[[Path], list[Document]]) -> None:
        self._paths, self._load = paths, load
        self._stamps = self._stamps_now()

    def _stamps_now(self) -> list[object]:
        return [(stamp_of(path), stamp_of(journal_of(path))) for path in self._paths]

    def changed(self) -> list[str]:
        """The files that have been written to since they were last read."""
        stamps = zip(_file_names(self._paths), self._stamps, self._stamps_now(), strict=True)
        return [name for name, then, now in stamps if then != now]

    def merged(self, saved: Sequence[Document]) -> tuple[list[Document], str]:
        """The letters as they now stand, and what to tell the settler of any change."""
        stamps = self._stamps_now()
        fresh = combined([self._load(path) for path in self._paths], self._paths)
        letters, files, disputes = [], dict[str, None](), 0
        for new, old in _paired(fresh, saved):
            letters.append(resettled(new, old) if old else new)
            if old:
                files.update(dict.fromkeys(changed_files(new, old)))
                known = _disputes(old)
                disputes += sum(one not in known for one in _disputes(letters[-1]))
        self._stamps = stamps
        if not files and not disputes:
            return letters, ""
        changed = (
            f"{AND.join(files) or 'A label set'} {'have' if len(files) > 1 else 'has'} changed"
        )
        found = f"{disputes or 'no'} new dispute{'' if disputes == 1 else 's'}"
        return letters, f"{changed} since settling began: {found}."
