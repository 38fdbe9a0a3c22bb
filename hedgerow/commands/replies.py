"""Answers about patients, as a table, CSV or sentences."""

import csv
import re
import shutil
import sys
import textwrap
from typing import TYPE_CHECKING, Any

from hedgerow.commands.terminal import console, printable
from hedgerow.lexicon import wording

if TYPE_CHECKING:
    from hedgerow.records.asking.reply import Reply, Row

_MOST_STYLED_ROWS = 300
_NUMBER = re.compile(r"-?\d+(\.\d+)?")


def _cell(value: Any) -> str:
    if isinstance(value, list):
        low, high = value
        return (
            f"≤ {high:g}" if low is None else f"≥ {low:g}" if high is None else f"{low:g}–{high:g}"
        )
    return "" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)


def _flat(row: "Row") -> dict[str, str]:
    cells = {name: cell for name, cell in row.items() if name not in ("grades", "values", "why")}
    for name, cell in (row.get("grades", {}) | row.get("values", {})).items():
        cells[name + "_" * (name in cells)] = cell
    return {name: _cell(cell) for name, cell in cells.items()}


def print_csv(reply: "Reply") -> None:
    from hedgerow.records.export.delimited import inert

    rows = [
        _flat(row) | ({"why": " ".join(row["why"])} if "why" in row else {})
        for row in reply.groups or reply.rows or ()
    ]
    if reply.rows is None and reply.groups is None:
        rows = [
            _flat(
                {
                    "status": reply.status,
                    **reply.numbers,
                    "holds": reply.holds,
                    "english": " ".join(reply.english),
                }
            )
        ]
    writer = csv.writer(sys.stdout, lineterminator="\n")
    for cells in [list(rows[0]) if rows else ["patient"], *(list(row.values()) for row in rows)]:
        writer.writerow(
            [cell if _NUMBER.fullmatch(cell) else inert(printable(cell)) for cell in cells]
        )


def print_rows(rows: "list[Row]") -> None:
    """Rich takes seconds over thousands of rows, so the columns are laid out here."""
    flat = [
        {
            name: " ".join(printable(cell).split())
            for name, cell in _flat(row).items()
            if name != "concept"
        }
        for row in rows
    ]
    widths = {name: max(len(name), *(len(row[name]) for row in flat)) for name in flat[0]}
    header = "  ".join(printable(name).ljust(width) for name, width in widths.items()).rstrip()
    styled = sys.stdout.isatty() and len(rows) <= _MOST_STYLED_ROWS
    print(header)
    for row, cells in zip(rows, flat, strict=True):
        padded = [cells[name].ljust(width + 2) for name, width in widths.items()]
        if styled:
            _print_styled(padded)
        else:
            print("".join(padded).rstrip())
        for reason in row.get("why", ()):
            print_wrapped(reason, "    ")


def _print_styled(cells: list[str]) -> None:
    from rich.text import Text

    from hedgerow.commands.views import LOOKS

    line = Text.assemble(*((cell, LOOKS.get(cell.strip(), ("", ""))[1]) for cell in cells))
    line.rstrip()
    console().print(line, soft_wrap=True)


def print_wrapped(text: str, indent: str = "") -> None:
    """Break lines between words on a terminal. In a pipe, a sentence stays on one line."""
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else 0
    text = printable(text)
    print(
        textwrap.fill(text, width, initial_indent=indent, subsequent_indent=indent)
        if width
        else indent + text
    )


def print_reply(reply: "Reply", why: bool = False) -> None:
    print(printable(f"Read as: {reply.reading}"))
    for line in (*reply.notes, "", *reply.english):
        print_wrapped(line)
    if reply.numbers:
        print(", ".join(f"{name} {number:g}" for name, number in reply.numbers.items()))
    if reply.groups:
        print_rows(reply.groups)
        print()
    if reply.summary:
        from hedgerow.commands.outlines import print_summary

        print_summary(console(), reply.summary, everything=why)
    elif reply.rows is not None:
        count = len({row["patient"] for row in reply.rows})
        if reply.rows and (why or not reply.counted):
            print_rows(reply.rows)
            print()
        if not (reply.english or reply.patient):
            print(f"{wording.plural(count, 'patient')}." if count else "None.")
