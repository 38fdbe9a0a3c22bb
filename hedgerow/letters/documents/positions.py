"""From words at positions on a page to text in the order in which a person would read it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

from hedgerow.letters.documents.grids import (
    answer_columns,
    answer_in,
    is_mark,
    table_row,
    table_text,
)

# Distances are in line heights.
_PHRASE_GAP = 0.8
_CELL_GAP = 1.8
_BLOCK_GAP = 3.5
_PARAGRAPH_GAP = 1.4
"""Lines this many times further apart than the closest have a blank line between them."""
_PARAGRAPH_DROP = 1.7
_MOST_COLUMNS = 8
_BULLET = re.compile(r"[^\w☐☒✓✔✗✘]|\(?\w{1,2}[.)]")


@dataclass(frozen=True, slots=True)
class Phrase:
    """A word, or words that follow each other closely on one line."""

    text: str
    left: float
    right: float
    bottom: float
    height: float
    order: int
    """When it was drawn."""

    @property
    def middle(self) -> float:
        return self.bottom + self.height / 2

    def joined(self, other: "Phrase", gap: str = " ") -> "Phrase":
        return replace(self, text=self.text + gap + other.text, right=max(self.right, other.right))


Line = list[Phrase]
Gutter = tuple[float, float]


def _level(one: Phrase, other: Phrase) -> bool:
    return abs(one.middle - other.middle) <= 0.45 * max(one.height, other.height)


def _joined(line: Line, gap: float, *, bullets: bool = True) -> Line:
    phrases = line[:1]
    for word in line[1:]:
        last = phrases[-1]
        apart = (word.left - last.right) / max(last.height, word.height, 1)
        if word.text == last.text and abs(word.left - last.left) < 0.1 * last.height:
            continue  # Drawn twice, to look bold.
        if apart <= gap or (bullets and _BULLET.fullmatch(last.text) and not is_mark(word.text)):
            phrases[-1] = last.joined(word)
        else:
            phrases.append(word)
    return phrases


def _lines(words: Sequence[Phrase]) -> list[Line]:
    lines: list[Line] = []
    for word in sorted(words, key=lambda word: -word.middle):
        if lines and _level(lines[-1][0], word):
            lines[-1].append(word)
        else:
            lines.append([word])
    joined, bullets = [], True
    for line in lines:
        line.sort(key=lambda word: word.left)
        joined.append(_joined(line, _PHRASE_GAP, bullets=bullets))
        # Under "Yes  No  Condition", what looks like a bullet is a tick.
        bullets = bullets and not (answer_in(line[0].text) and _heading(joined[-1]))
    return joined


def _narrowed(gutter: Gutter, line: Line) -> Gutter | None:
    """What is left of an upright strip of white, if this line does not cross it."""
    edges = [gutter[0], *(x for phrase in line for x in (phrase.left, phrase.right)), gutter[1]]
    free = [
        (max(left, gutter[0]), min(right, gutter[1]))
        for left, right in zip(edges[::2], edges[1::2], strict=True)
    ]
    widest = max(free, key=lambda strip: strip[1] - strip[0])
    return widest if widest[1] - widest[0] > _PHRASE_GAP * line[0].height else None


def _gutters(lines: Sequence[Line], at: int) -> Iterator[Gutter]:
    """The gaps in a line, and between it and a line that is less than a line lower."""
    line = lines[at]
    if at + 1 < len(lines) and line[0].bottom - lines[at + 1][0].bottom < 0.85 * line[0].height:
        line = sorted(line + lines[at + 1], key=lambda phrase: phrase.left)
    return ((a.right, b.left) for a, b in pairwise(line[:_MOST_COLUMNS]) if b.left > a.right)


def _near(above: Line, below: Line) -> bool:
    return above[0].bottom - below[0].bottom < _BLOCK_GAP * below[0].height


def _block(lines: Sequence[Line], at: int, gutter: Gutter) -> tuple[int, float]:
    """How far down a gutter runs, and where its middle is."""
    stop = at
    while stop < len(lines) and (stop == at or _near(lines[stop - 1], lines[stop])):
        if not (narrower := _narrowed(gutter, lines[stop])):
            break
        gutter, stop = narrower, stop + 1
    # The short lines of a paragraph that then crosses the gutter are not in a column.
    if at < stop < len(lines):
        start = stop
        while start > at and _drop(lines[start - 1], lines[start]) < _PARAGRAPH_DROP:
            start -= 1
        if start > at and all(line[-1].right <= gutter[0] for line in lines[start:stop]):
            stop = start
    wide = gutter[1] - gutter[0] > _CELL_GAP * lines[at][0].height
    return (stop if wide or stop - at > 2 else at), sum(gutter) / 2


def _words(line: Line) -> str:
    return " ".join(phrase.text for phrase in line)


def _is_answer(text: str) -> bool:
    first, *rest = text.split()
    return is_mark(first) or (
        len(rest) < 3 and (answer_in(first) is not None or first[0].isdigit())
    )


def _flows(side: Sequence[Line], other: Sequence[Line]) -> bool:
    """Whether a sentence runs on into a line that has text beside it, as in no table."""
    texts = list(map(_words, side))
    return any(text.endswith(".") for text in texts) and any(
        len(above.split()) > 3
        and above[-1] not in ".:;?!"
        and below[0].islower()
        and any(_level(line[0], beside[0]) for beside in other)
        for (above, below), line in zip(pairwise(texts), side[1:], strict=True)
    )


def _are_columns(left: Sequence[Line], right: Sequence[Line]) -> bool:
    """Whether two sides are read one after the other, and not as the rows of a table."""
    if len(left) < 2 or len(right) < 2:
        return False
    lefts, rights = list(map(_words, left)), list(map(_words, right))
    for side in (lefts, rights):
        short = [text for text in side if _is_answer(text) or answer_in(text) is not None]
        if 2 * len(short) >= len(side) and not any(_BULLET.fullmatch(t.split()[0]) for t in short):
            return False
    if any(answer_columns([phrase.text for phrase in line]) for line in right):
        return False
    if lefts[0].endswith(":") and rights[0].endswith(":") and len(right[0]) == 1:
        return True
    if 2 * sum(text.endswith((":", "?")) for text in lefts) > len(lefts):
        return False
    if _flows(left, right) or _flows(right, left):
        return True
    # The page cannot tell, so trust the program that drew one side whole before the other.
    last = right[-1][0].bottom - right[-1][0].height
    beside = [phrase.order for line in left for phrase in line if phrase.bottom > last]
    drawn = [phrase.order for line in right for phrase in line]
    return bool(beside) and (max(beside) < min(drawn) or max(drawn) < min(beside))


def _sides(lines: Sequence[Line], x: float) -> tuple[list[Line], list[Line]]:
    left = [part for line in lines if (part := [p for p in line if p.left < x])]
    return left, [part for line in lines if (part := [p for p in line if p.left >= x])]


def _flowed(lines: Sequence[Line], depth: int = 0) -> Iterator[list[Line]]:
    """Stretches of lines, each to be read from top to bottom."""
    done = at = 0
    while at < len(lines) and depth < _MOST_COLUMNS:
        furthest = at + 1
        for gutter in _gutters(lines, at):
            stop, x = _block(lines, at, gutter)
            left, right = _sides(lines[at:stop], x)
            if _are_columns(left, right):
                yield list(lines[done:at])
                yield from _flowed(left, depth + 1)
                yield from _flowed(right, depth + 1)
                done = furthest = stop
                break
            # A heading with cells of its own may lie close above the columns.
            furthest = max(furthest, _paragraph_end(lines, at, stop))
        at = furthest
    yield list(lines[done:])


def _paragraph_end(lines: Sequence[Line], at: int, stop: int) -> int:
    gaps = (n for n in range(at + 1, stop) if _drop(lines[n - 1], lines[n]) > 2)
    return next(gaps, stop)


def _drop(above: Line, below: Line) -> float:
    return (above[0].bottom - below[0].bottom) / max(below[0].height, 1)


def _unwrapped(lines: Sequence[Line]) -> list[Line]:
    """A row takes in the lines that its cells wrap onto."""
    rows: list[Line] = []
    for above, line in zip([None, *lines], lines, strict=False):
        row = rows[-1] if rows else []
        under = [
            next((n for n, cell in enumerate(row) if abs(cell.left - part.left) < 2), None)
            for part in line
        ]
        wraps = all(part.text[0].islower() and not _is_answer(part.text) for part in line)
        if (
            above
            and len(line) < len(row)
            and wraps
            and None not in under
            and _drop(above, line) < 1.5
        ):
            for n, part in zip(filter(lambda n: n is not None, under), line, strict=True):
                row[n or 0] = replace(row[n or 0].joined(part), bottom=part.bottom)
        else:
            rows.append(list(line))
    return rows


def _heading(line: Line) -> Line | None:
    """The cells of a line such as `Condition  Yes No`, however close its answers are."""
    cells = []
    for phrase in line:
        words = list(re.finditer(r"\S+", phrase.text))
        if answer_in(phrase.text) is None and all(answer_in(w[0]) is not None for w in words):
            step = (phrase.right - phrase.left) / len(phrase.text)
            at = [(phrase.left + step * w.start(), phrase.left + step * w.end()) for w in words]
            cells += [
                replace(phrase, text=w[0], left=left, right=right)
                for w, (left, right) in zip(words, at, strict=True)
            ]
        else:
            cells.append(phrase)
    if not answer_columns([cell.text for cell in cells]):
        return None
    # The column of questions may have no heading.
    blank = replace(cells[0], text="", left=0, right=0)
    return (
        cells
        if answer_in(cells[0].text) is None or answer_in(cells[-1].text) is None
        else [blank, *cells]
    )


def _under(heading: Line, line: Line) -> list[str] | None:
    """A line's cells, each under its heading. None if the line runs across the answers."""
    answers = answer_columns([cell.text for cell in heading])
    cells = [""] * len(heading)
    for phrase in line:
        centre = (phrase.left + phrase.right) / 2
        overlapped = [
            n for n in answers if phrase.left < heading[n].right and heading[n].left < phrase.right
        ]
        if len(overlapped) > 1 and not all(map(is_mark, phrase.text.split())):
            return None
        if len(overlapped) > 1:
            for n, mark in zip(overlapped, phrase.text.split(), strict=False):
                cells[n] = mark
            continue
        short = is_mark(phrase.text) or answer_in(phrase.text) is not None
        choices = (
            list(answers)
            if short
            else overlapped or [n for n in range(len(cells)) if n not in answers]
        )
        at = min(
            choices or answers,
            key=lambda n: (
                abs((heading[n].left + heading[n].right) / 2 - centre)
                if short
                else abs(heading[n].left - phrase.left)
            ),
        )
        cells[at] = f"{cells[at]} {phrase.text}".strip()
    return cells


class PageReader:
    """Reads a document's pages in turn, since a table's heading holds on the next page too."""

    def __init__(self) -> None:
        self._heading: Line | None = None

    def text(self, words: Sequence[Phrase]) -> str:
        stretches = [stretch for stretch in self._stretches(_lines(words)) if stretch]
        drops = [_drop(a, b) for stretch in stretches for a, b in pairwise(stretch)]
        usual = min((drop for drop in drops if drop > 0.8), default=0)
        text = ""
        for stretch in stretches:
            # A sentence may run on from the foot of one column to the head of the next.
            text += "\n" * (bool(text) and not stretch[0][0].text[0].islower())
            text += "".join(self._stretch(stretch, max(_PARAGRAPH_GAP * usual, _PARAGRAPH_DROP)))
        return text

    def _stretches(self, lines: list[Line]) -> Iterator[list[Line]]:
        """A table of ticks is never cut into columns, unless prose runs beside it."""
        heading, tables = self._heading, list(self._tables(lines))
        self._heading = heading
        whole = [
            bool(table and all(len(cell.text.split()) < 6 for cell in table[0])) for table in tables
        ]
        for is_table, run in groupby(zip(lines, whole, strict=True), lambda pair: pair[1]):
            members = [line for line, _ in run]
            yield from [members] if is_table else _flowed(members)

    def _stretch(self, lines: list[Line], paragraph: float) -> Iterator[str]:
        rows = _unwrapped(lines)
        tables = list(self._tables(rows))
        above: Line | None = None
        for heading, group in groupby(
            zip(rows, tables, strict=True), lambda pair: pair[1] and pair[1][0]
        ):
            members = list(group)
            if heading:
                grid = [table[1] for _, table in members if table]
                titles = [cell.text for cell in heading]
                if grid[0] != titles:
                    grid.insert(0, [t if answer_in(t) is not None else "" for t in titles])
                yield "\n" * bool(above) + table_text(grid)
                above = members[-1][0]
                continue
            for row, _ in members:
                lowest = [min(above, key=lambda phrase: phrase.bottom)] if above else None
                top = [max(row, key=lambda phrase: phrase.bottom)]
                apart = bool(lowest and _drop(lowest, top) > paragraph)
                yield "\n" * apart + table_row([cell.text for cell in _joined(row, _CELL_GAP)])
                above = row

    def _tables(self, rows: Sequence[Line]) -> Iterator[tuple[Line, list[str]] | None]:
        """For each row of a table of ticks, its heading and its cells."""
        above: Line | None = None
        reach = 3.0
        for row in rows:
            cells = None
            if heading := _heading(row):
                self._heading, cells = heading, [cell.text for cell in heading]
            elif self._heading:
                ticked = len(row) > 1 and any(is_mark(phrase.text.split()[0]) for phrase in row)
                # An unanswered question, unlike the prose after a table, is short and close.
                follows = above and _drop(above, row) < reach and not _words(row).endswith(".")
                cells = _under(self._heading, row) if ticked or follows else None
            reach = 1.3 * _drop(above, row) if above and cells and not heading else 3
            above = row if cells else None
            yield (self._heading, cells) if self._heading and cells else None
