"""Rich Text Format. striprtf decodes it, once what a reader would not see is taken out."""

import re
from collections.abc import Iterator

from striprtf.striprtf import rtf_to_text

from hedgerow.letters.archives import check_unpacked, damaged
from hedgerow.letters.documents.page import MARKUP_BYTES, check_depth, table_row

_TOKEN = re.compile(
    r"\\([a-zA-Z]{1,32})(-?\d{1,10})? ?|\\'[0-9a-fA-F]{2}|\\.|[{}]|[^\\{}]+", re.DOTALL
)
_HIDING = frozenset({"deleted", "strike", "striked", "v"})
_DROPPED = frozenset({"pict", "object", "fldinst", "annotation"})
# striprtf skips these groups, and page headers are where the patient is named.
_KEPT = re.compile(r"(?:header|footer)[lrf]?|footnote")
_CELL, _ROW = "\x01", "\x02"
_REWRITTEN = {"cell": _CELL, "nestcell": " ", "row": _ROW}


def _visible(markup: str, name: str) -> Iterator[str]:
    groups: list[tuple[frozenset[str], str]] = []
    hidden: frozenset[str] = frozenset()
    at = markup.index("{")
    while found := _TOKEN.match(markup, at):
        token, word, at = found[0], found[1], found.end()
        if token == "{":
            groups.append((hidden, ""))
            check_depth(len(groups), name)
            yield token
        elif token == "}":
            hidden, closing = groups.pop()
            yield closing + token
            if not groups:
                return
        elif word == "bin":
            at += abs(int(found[2] or 0))
        elif word in _HIDING or word in _DROPPED:
            hidden = hidden - {word} if found[2] == "0" else hidden | {word}
        elif word == "plain":
            hidden -= _HIDING
        elif word and _KEPT.fullmatch(word):
            groups[-1] = (groups[-1][0], "\\par\\par ")
            yield "\\par "
        elif not hidden or word in ("cell", "row"):
            yield _REWRITTEN.get(word) or (token.rstrip(" ") + " " if word else token)
    raise damaged(name)


def rtf_text(markup: str, name: str) -> str:
    check_unpacked(len(markup), MARKUP_BYTES, name)
    try:
        text: str = rtf_to_text("".join(_visible(markup, name)), errors="replace")  # type: ignore[no-untyped-call]
    except (ValueError, TypeError, LookupError, OverflowError):
        raise damaged(name) from None
    # Characters beyond the basic plane are written as two \u escapes.
    text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    *rows, rest = text.split(_ROW)
    lines = []
    for row in rows:
        first, _, others = row.partition(_CELL)
        before, gap, first = first.rpartition("\n")
        lines.append(before + gap + table_row([first, *others.split(_CELL)]))
    return ("".join(lines) + rest.replace(_CELL, " ")).strip()
