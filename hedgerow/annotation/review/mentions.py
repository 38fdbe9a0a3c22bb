"""Every mention of a concept, or under a cue, across the corpus."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from heapq import nlargest

from hedgerow.annotation.labels import Document, Extent, Label
from hedgerow.annotation.review.corrections import all_cues
from hedgerow.annotation.rows import Row

GROUPINGS = ("concept", "cue")
_MOST_GROUPS = 100
_CONTEXT = 200


def phrase_at(extent: Extent, text: str) -> str:
    return " ".join(text[extent[0] : extent[1]].lower().split())


def _keys(label: Label, text: str, by: str) -> set[str]:
    if by == "concept":
        return {label.concept or ""}
    return {phrase_at(cue, text) for cue in all_cues(label)}


def _filters(label: Label) -> Iterator[str]:
    """Those that let a label through, other than "all"."""
    yield label.category or ""
    if label.is_open:
        yield "unchecked"
    if label.extra.get("uncertain") is True:
        yield "uncertain"


def context(text: str, extent: Extent, cues: Sequence[Extent] = ()) -> Row:
    """A span on one line. Each side is a list of pieces, of which every second one is a cue."""

    def pieces(start: int, end: int) -> list[str]:
        edges = [start]
        for first, stop in sorted(cues):
            if edges[-1] <= first and stop <= end:
                edges += [first, stop]
        return [text[a:b] for a, b in zip(edges, [*edges[1:], end], strict=True)]

    start, end = extent
    return {
        "before": pieces(max(0, start - _CONTEXT), start),
        "text": text[start:end],
        "after": pieces(end, end + _CONTEXT),
    }


class MentionIndex:
    """For each concept and cue, how many mentions each letter has."""

    def __init__(self) -> None:
        self._letters: dict[str, dict[str, Counter[int]]] = {
            by: defaultdict(Counter) for by in GROUPINGS
        }
        self._totals = {by: Counter[str]() for by in GROUPINGS}
        self._filtered: Counter[tuple[str, str, str]] = Counter()
        self._names: dict[str, str] = {}

    def _count(self, at: int, document: Document, change: int) -> None:
        for by, letters in self._letters.items():
            for label in document.labels or ():
                for key in _keys(label, document.text, by):
                    letters[key][at] += change
                    self._totals[by][key] += change
                    for show in _filters(label):
                        self._filtered[by, key, show] += change

    def add(self, at: int, document: Document) -> None:
        self._count(at, document, 1)
        self._names.update(
            (o.concept, o.name) for o in document.labels or () if o.concept and o.name
        )

    def remove(self, at: int, document: Document) -> None:
        self._count(at, document, -1)

    def groups(self, by: str, query: str) -> list[Row]:
        """The commonest that match."""
        query = query.strip().casefold()
        found = (
            {"key": key, "name": name, "count": count}
            for key, count in self._totals[by].items()
            if count and query in f"{(name := self._names.get(key, key))} {key}".casefold()
        )
        return nlargest(_MOST_GROUPS, found, key=lambda group: group["count"])

    def total(self, by: str, key: str, show: str) -> int:
        return self._totals[by][key] if show == "all" else self._filtered[by, key, show]

    def find(
        self, by: str, key: str, show: str, documents: Sequence[Document]
    ) -> Iterator[tuple[int, int, Label]]:
        letters: Mapping[int, int] = self._letters[by].get(key, {})
        for at in sorted(at for at, count in letters.items() if count):
            document = documents[at]
            for index, label in enumerate(document.labels or ()):
                is_shown = show == "all" or show in _filters(label)
                if is_shown and key in _keys(label, document.text, by):
                    yield at, index, label
