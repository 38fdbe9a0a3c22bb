"""Which labels of several label sets are about the same words."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence

from hedgerow.annotation.labels import Document, Label, by_id
from hedgerow.errors import HedgerowError

Unit = tuple[Label | None, ...]
"""One finding, as each label set has it, or None where one does not."""


def first_of(unit: Unit) -> Label:
    return next(label for label in unit if label)


def match(ours: Sequence[Label], theirs: Sequence[Label]) -> dict[int, int]:
    """Pair overlapping spans one to one, the most alike first. Maps their indices to ours."""
    order = sorted(range(len(ours)), key=lambda at: ours[at].start)
    starts = [ours[at].start for at in order]
    longest = max((label.end - label.start for label in ours), default=0)
    candidates = []
    for there, b in enumerate(theirs):
        for here in order[bisect_left(starts, b.start - longest) : bisect_left(starts, b.end)]:
            a = ours[here]
            if (shared := min(a.end, b.end) - max(a.start, b.start)) > 0:
                likeness = shared / (max(a.end, b.end) - min(a.start, b.start))
                candidates.append((-likeness, a.concept != b.concept, here, there))
    matched: dict[int, int] = {}
    used = set()
    for *_, here, there in sorted(candidates):
        if here not in used and there not in matched:
            matched[there] = here
            used.add(here)
    return matched


def align(versions: Sequence[Document]) -> list[Unit]:
    units: list[list[Label | None]] = []
    for column, document in enumerate(versions):
        labels = document.labels or ()
        matched = match([first_of(tuple(unit)) for unit in units], labels)
        for at, label in enumerate(labels):
            if at not in matched:
                matched[at] = len(units)
                units.append([None] * len(versions))
            units[matched[at]][column] = label
    return sorted(map(tuple, units), key=lambda unit: first_of(unit).extent)


def by_letter(label_sets: Iterable[Iterable[Document]]) -> list[list[Document | None]]:
    """Each letter as each label set has it. Offsets mean nothing unless the texts are the same."""
    indexes = [by_id(documents) for documents in label_sets]
    letters = []
    for name in dict.fromkeys(name for index in indexes for name in index):
        first, *others = (index[name] for index in indexes if name in index)
        for other in others:
            if other.text != first.text:
                raise HedgerowError(
                    f"{other.place}: its text differs from that of {first.place}, which has the"
                    " same id. Compare label sets that were made on the same letters."
                )
        letters.append([index.get(name) for index in indexes])
    return letters
