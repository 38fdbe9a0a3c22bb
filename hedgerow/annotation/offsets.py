"""Offsets that other tools count differently, turned into code points."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate

Quote = tuple[int, int, str]
# Some formats cannot hold control characters, or write a line break as a space or as "\n".
_UNQUOTABLE = re.compile("\\\\[nr]|[\\s\x00-\x1f\ud800-\udfff\ufffd-\uffff]")


def is_quoted(found: str, quote: str) -> bool:
    return found == quote or _UNQUOTABLE.sub("", found) == _UNQUOTABLE.sub("", quote)


def _tables(text: str) -> Iterator[dict[int, int]]:
    """For each way of counting, a table from its offsets to code points."""
    units = (
        [1] * len(text),
        [1 + (character > "\uffff") for character in text],
        [len(character.encode("utf-8", "replace")) for character in text],
    )
    line_ends = [match.end() - 1 for match in re.finditer("\r\n", text)]
    for widths in units:
        for uncounted in ([], line_ends) if line_ends else ([],):
            for at in uncounted:
                widths[at] = 0
            # A file's byte-order mark is gone from its text, yet some tools count it.
            for mark in (0, 1, 3):
                yield {offset: at for at, offset in enumerate(accumulate(widths, initial=mark))}


def offset_table(text: str, quotes: Sequence[Quote]) -> dict[int, int] | None:
    """The counting under which every quote is where it claims, if that is not code points."""
    if all(
        is_quoted(text[start:end], quote) and _tight(text[start:end], quote)
        for start, end, quote in quotes
    ):
        return None
    for table in _tables(text):
        found = (
            (text[table[start] : table[end]] if start in table and end in table else "", quote)
            for start, end, quote in quotes
        )
        if all(is_quoted(*pair) and _tight(*pair) for pair in found):
            return table
    return None


def _tight(found: str, quote: str) -> bool:
    """Offsets that are out by one may differ from their quote only by a space at the edge."""
    return bool(found) and (
        found[0].isspace() <= quote[:1].isspace() and found[-1].isspace() <= quote[-1:].isspace()
    )
