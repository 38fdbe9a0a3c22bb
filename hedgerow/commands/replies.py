"""Answers about patients, as a table, CSV or sentences."""

import csv
import sys
from typing import TYPE_CHECKING, Any

from hedgerow.commands.terminal import console, printable

if TYPE_CHECKING:
    from hedgerow.records.asking.reply import Reply, Row

_MOST_STYLED_ROWS = 300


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
    from hedgerow.records.export.tables import spreadsheet_safe

    rows = [
        _flat(row) | ({"why": " ".join(row["why"])} if "why" in row else {})
        for row in reply.rows or ()
    ]
    if reply.rows is None:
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
        writer.writerow([spreadsheet_safe(printable(cell)) for cell in cells])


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
    if len(rows) > _MOST_STYLED_ROWS or not (sys.stdout.isatty() or "why" in rows[0]):
        lines = [header]
        for row, cells in zip(rows, flat, strict=True):
            lines.append(
                "  ".join(cells[name].ljust(width) for name, width in widths.items()).rstrip()
            )
            lines += [f"    {printable(reason)}" for reason in row.get("why", ())]
        print("\n".join(lines))
        return
    from rich.padding import Padding
    from rich.text import Text

    from hedgerow.commands.views import LOOKS

    out = console()
    out.print(Text(header, "bold"), soft_wrap=True)
    for row, cells in zip(rows, flat, strict=True):
        parts = [
            (cells[name].ljust(width + 2), LOOKS.get(cells[name], ("", ""))[1])
            for name, width in widths.items()
        ]
        line = Text.assemble(*parts)
        line.rstrip()
        out.print(line, soft_wrap=True)
        for reason in row.get("why", ()):
            out.print(Padding(Text(printable(reason)), (0, 0, 0, 4), expand=False))


def print_reply(reply: "Reply", why: bool = False) -> None:
    print(printable(f"Read as: {reply.reading}"))
    for line in (*reply.notes, "", *reply.english):
        print(printable(line))
    if reply.numbers:
        print(", ".join(f"{name} {number:g}" for name, number in reply.numbers.items()))
    if reply.summary:
        from hedgerow.commands.views import print_summary

        print_summary(console(), reply.summary, everything=why)
    elif reply.rows is not None:
        count = len({row["patient"] for row in reply.rows})
        if reply.rows and (why or not reply.counted):
            print_rows(reply.rows)
            print()
        print(f"{count:,} patient{'s' * (count != 1)}." if count else "None.")
