"""Tables, written alike whatever format they came in.

A tick means what its column's heading says, so it is written as that: `Diabetes | No`.
"""

from collections.abc import Iterator, Sequence

from hedgerow.letters.documents.page import box
from hedgerow.lexicon.forms import form_words

CELL_GAP = " | "
Cells = Sequence[str]


def _plain(cell: str) -> str:
    return " ".join(cell[:40].lower().replace("’", "'").split()).rstrip(":?.")


def answer_in(cell: str) -> str | None:
    return form_words().answers.get(_plain(cell))


def is_mark(cell: str) -> bool:
    return _is_tick(cell) or _plain(cell) in form_words().unticked


def _is_tick(cell: str) -> bool:
    return _plain(cell) in form_words().ticked


def answer_columns(row: Cells) -> dict[int, str]:
    """The columns that this row would head with answers, as `Condition | Yes | No` does."""
    found = {at: answer for at, cell in enumerate(row) if (answer := answer_in(cell)) is not None}
    return found if {"Yes", "No"} <= set(found.values()) else {}


def table_row(cells: Cells) -> str:
    """A row on one line, unless a cell has several, as when a table lays out a whole letter."""
    filled = [cell.strip() for cell in cells if cell.strip()]
    if any("\n" in cell for cell in filled):
        return "\n".join(filled) + "\n\n"
    return CELL_GAP.join(filled).replace(":" + CELL_GAP, ": ") + "\n"


def _heads(columns: dict[int, str], below: Sequence[Cells], first: bool) -> bool:
    """`Asthma | Yes | No` is no heading where the rows below give answers of their own."""
    cells = [(row[at], answer) for row in below for at, answer in columns.items() if at < len(row)]
    if any(answer_in(cell) not in (None, "", answer) for cell, answer in cells):
        return False
    return bool(below) and (first or any(cell.strip() for cell, _ in cells))


def _questions(width: int, columns: dict[int, str]) -> Iterator[range]:
    """The columns of each question, for a form may set two or three side by side."""
    leading = 0 in columns and width - 1 not in columns
    cuts = [
        at
        for at in range(1, width)
        if (at in columns) == leading and (at - 1 in columns) != leading
        if leading or at < max(columns)
    ]
    return map(range, [0, *cuts], [*cuts, width])


def _answered(row: Cells, columns: dict[int, str]) -> Iterator[str]:
    for question in _questions(max(len(row), max(columns) + 1), columns):
        cells = {at: " ".join(row[at].split()) for at in question if at < len(row)}
        labels = [cell for at, cell in cells.items() if at not in columns and cell]
        chosen = {
            at: cell
            for at, cell in cells.items()
            if at in columns and cell and (_is_tick(cell) or not is_mark(cell))
        }
        written = {at: c for at, c in chosen.items() if not is_mark(c) and answer_in(c) is None}
        answers = {columns[at] for at in chosen}
        if not labels:
            # The things themselves are listed under "Present" and "Absent".
            yield from (_answer([cell], {columns[at]}) for at, cell in written.items())
        elif len(row) == 1 or (not chosen and labels[0].endswith(":")):
            yield table_row(labels)
        else:
            yield _answer([*labels, *written.values()], answers)


def _answer(labels: Cells, answers: set[str]) -> str:
    """With no answer, or two, a question is an empty box: its bare name would assert it."""
    if len(answers) == 1 and "" not in answers:
        return table_row([labels[0], *answers, *labels[1:]])
    return box(False) + table_row(labels)


def _named_ticks(rows: Sequence[Cells]) -> Iterator[str]:
    """Under headings that are not answers, such as `Patient | Mother`, a tick is its heading."""
    header = rows[0] if rows else ()
    headed = len(header) > 2 and all(cell.strip() and not is_mark(cell) for cell in header[1:])
    for row in rows:
        if headed and len(row) == len(header) and all(not c.strip() or is_mark(c) for c in row[1:]):
            ticked = [
                name for name, cell in zip(header[1:], row[1:], strict=True) if _is_tick(cell)
            ]
            yield from [table_row([row[0], name]) for name in ticked] or [table_row(row)]
        else:
            yield table_row(row)


def table_text(rows: Sequence[Cells]) -> str:
    """`rows` keep their empty cells, so that each cell is under its heading."""
    headings = {at: columns for at, row in enumerate(rows) if (columns := answer_columns(row))}
    starts = [*headings, len(rows)]
    lines = list(_named_ticks(rows[: starts[0]]))
    for (at, columns), stop in zip(headings.items(), starts[1:], strict=True):
        below = rows[at + 1 : stop]
        if not _heads(columns, below, first=at == 0):
            lines += map(table_row, rows[at:stop])
            continue
        if titles := [cell for n, cell in enumerate(rows[at]) if n not in columns and cell.strip()]:
            lines.append(table_row(list(dict.fromkeys(titles))))
        lines += (line for row in below for line in _answered(row, columns))
    return "".join(lines)


class Spanning:
    """Lays out cells that span columns or rows, as HTML and CDA give them."""

    def __init__(self) -> None:
        self.rows: list[list[str]] = []
        self._taken: dict[int, int] = {}

    def add_row(self, cells: Sequence[tuple[str, int, int]]) -> None:
        """Each cell is its text, its columns and its rows."""
        row: list[str] = []
        for text, columns, rows in cells:
            while self._taken.get(len(row), 0) > len(self.rows):
                row.append("")
            for n in range(max(1, columns)):
                self._taken[len(row)] = len(self.rows) + rows
                row.append("" if n else text)
        self.rows.append(row)
