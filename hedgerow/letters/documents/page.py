"""Tables and boxes, written alike whatever format they came in."""

from collections.abc import Sequence

from hedgerow import limits
from hedgerow.errors import HedgerowError

CELL_GAP = " | "
MARKUP_BYTES = 50 * limits.MEGABYTE
"""One document's XML, HTML or RTF, which takes many times its size once parsed."""


def table_row(cells: Sequence[str]) -> str:
    """A row on one line, unless a cell has several, as when a table lays out a whole letter."""
    filled = [cell.strip() for cell in cells if cell.strip()]
    if any("\n" in cell for cell in filled):
        return "\n".join(filled) + "\n\n"
    return CELL_GAP.join(filled).replace(":" + CELL_GAP, ": ") + "\n"


def box(ticked: bool) -> str:
    return "☒ " if ticked else "☐ "


def check_depth(depth: int, name: str) -> None:
    if depth > limits.NESTING:
        raise HedgerowError(
            f"{name}: it is nested over the limit of {limits.NESTING} deep. Save it as text."
        )
