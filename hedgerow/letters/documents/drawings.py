"""What the lines drawn on a page do to its words: strike them out, or tick them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from hedgerow.letters.documents.grids import is_mark
from hedgerow.letters.documents.page import box
from hedgerow.letters.documents.positions import Phrase

Box = tuple[float, float, float, float]
"""Left, bottom, right and top."""

MOST_DRAWINGS = 1_000
_THICKEST_STROKE = 3
_NARROWEST_BOX, _WIDEST_BOX = 7, 18
"""A smaller outline is a bullet."""


@dataclass(frozen=True, slots=True)
class Drawing:
    bounds: Box
    outlined: bool
    points: int

    @property
    def size(self) -> tuple[float, float]:
        left, bottom, right, top = self.bounds
        return right - left, top - bottom

    @property
    def is_stroke(self) -> bool:
        return self.size[1] < _THICKEST_STROKE < self.size[0]

    @property
    def is_small(self) -> bool:
        return min(self.size) > 2 and max(self.size) < 1.5 * _WIDEST_BOX

    @property
    def is_square(self) -> bool:
        width, height = self.size
        return self.points > 3 and _NARROWEST_BOX < width < _WIDEST_BOX and abs(width - height) < 1

    def holds(self, x: float, y: float) -> bool:
        left, bottom, right, top = self.bounds
        return left < x < right and bottom < y < top

    def covers(self, other: "Drawing") -> bool:
        left, bottom, right, top = other.bounds
        return self.holds((left + right) / 2, (bottom + top) / 2)


def unstruck(words: list[Phrase], strokes: Sequence[Box]) -> list[Phrase]:
    """A stroke strikes words out if it runs through their middle and ends where they do."""
    struck: set[int] = set()
    for left, bottom, right, top in strokes:
        crossed = [
            word
            for word in words
            if -0.15 < (word.middle - (bottom + top) / 2) / max(word.height, 1) < 0.17
            and left < (word.left + word.right) / 2 < right
        ]
        if crossed:
            width = max(word.right for word in crossed) - min(word.left for word in crossed)
            if right - left < width + 2 * crossed[0].height:
                struck.update(word.order for word in crossed)
    kept: list[Phrase] = []
    for word in words:
        if word.order not in struck:
            kept.append(word)
        elif kept and kept[-1].bottom == word.bottom and word.left - kept[-1].right < word.height:
            # The hole that it leaves is no gap between cells.
            kept[-1] = replace(kept[-1], right=max(word.right, kept[-1].right))
    return kept


def _boxes(drawings: Sequence[Drawing]) -> Iterator[tuple[Drawing, bool]]:
    """Each tick box, and whether something is drawn in it."""
    seen: list[Drawing] = []
    for square in sorted((d for d in drawings if d.is_square), key=lambda d: -d.size[0]):
        if any(other.covers(square) for other in seen):
            continue
        seen.append(square)
        inside = [drawing for drawing in drawings if square.covers(drawing)]
        # A box is often drawn twice, filled and then outlined.
        alike = [d for d in inside if d.is_square and square.size[0] - d.size[0] < 2.5]
        ticked = len(inside) > len(alike) or sum(d.outlined for d in alike) > 1
        if ticked or any(drawing.outlined for drawing in alike):
            yield square, ticked


def with_boxes(words: list[Phrase], drawings: Sequence[Drawing]) -> list[Phrase]:
    """The words, and a ☒ or ☐ for each box that is drawn on a line with some."""
    for square, ticked in _boxes(drawings):
        beside = [w for w in words if square.bounds[1] < w.middle < square.bounds[3]]
        typed = [w for w in beside if square.holds((w.left + w.right) / 2, w.middle)]
        if not beside or not all(is_mark(word.text) for word in typed):
            continue
        left, _, right, _ = square.bounds
        label = min(beside, key=lambda word: abs(word.left - right))
        ticked = any(word.text != box(False).strip() for word in typed) if typed else ticked
        mark = replace(label, text=box(ticked).strip(), left=left, right=right)
        words = [*(word for word in words if word not in typed), mark]
    return words
