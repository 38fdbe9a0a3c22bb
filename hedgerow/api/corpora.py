"""Opening corpora, for the jobs that annotate, review, score or learn from them."""

from collections.abc import Iterator
from pathlib import Path

from hedgerow.annotation.corpus import read_corpus
from hedgerow.annotation.labels import MODEL, Document
from hedgerow.annotation.tags import GivenMap, TagMap
from hedgerow.api.notices import Notices, plural
from hedgerow.errors import HedgerowError
from hedgerow.letters.entries import ReadOptions
from hedgerow.letters.reading import read_letters

TAGS_SHOWN = 8


def letter_documents(
    paths: list[Path], notices: Notices, options: ReadOptions | None = None
) -> Iterator[Document]:
    for letter in read_letters(paths, options, notices.skip, notices.warn):
        known = {"patient": letter.patient, "date": letter.date and letter.date.isoformat()}
        extra = {key: value for key, value in known.items() if value}
        yield Document(letter.id, letter.text, None, extra, f"{paths[0]} ({letter.id})")


def labelled(path: Path, tags: TagMap, notices: Notices) -> list[Document]:
    """The letters of a corpus that someone has labelled."""
    documents = list(read_corpus([path], tags))
    kept = [document for document in documents if document.labels is not None]
    if not any(document.labels for document in kept):
        raise HedgerowError(f"{path}: it has no labelled findings. Annotate it first.")
    if len(kept) < len(documents):
        notices.warn(f"{path}: {plural(len(documents) - len(kept), 'unlabelled letter')} left out.")
    bare = [label for one in kept for label in one.labels or () if label.is_bare]
    if unknown := sorted({tag for label in bare for tag in label.tags}):
        notices.warn(
            f"{path}: no grade is known for {', '.join(unknown[:TAGS_SHOWN])}. Give --map."
        )
    return kept


def warn_of_unmatched(tags: GivenMap, notices: Notices) -> None:
    """Call this once every corpus has been read."""
    for tag, meaning in tags.items():
        if tag not in tags.matched:
            notices.warn(f"--map {tag}={meaning} matched no label. Check its spelling.")


def warn_of_unchecked(path: Path, documents: list[Document], notices: Notices) -> None:
    """A model that is judged by its own labels, or taught from them, looks better than it is."""
    labels = [label for document in documents for label in document.labels or ()]
    if unchecked := sum(label.by == MODEL for label in labels):
        notices.warn(
            f"{path}: {unchecked:,} of {len(labels):,} labels are the model's, checked by nobody."
        )
    if disputed := sum(bool(label.votes) for label in labels):
        notices.warn(f"{path}: {plural(disputed, 'disagreement')} not yet settled in review.")
