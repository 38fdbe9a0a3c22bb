"""Rich Text Format. striprtf decodes it, once what a reader would not see is taken out."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from striprtf.striprtf import rtf_to_text

from hedgerow.letters.archives import check_unpacked, damaged
from hedgerow.letters.documents.grids import table_text
from hedgerow.letters.documents.page import MARKUP_BYTES, SYMBOLS, box, check_depth

_TOKEN = re.compile(
    r"\\([a-zA-Z]{1,32})(-?\d{1,10})? ?|\\'[0-9a-fA-F]{2}|\\.|[{}]|[^\\{}]+", re.DOTALL
)
_BINARY = re.compile(rb"\\\\|\\bin(\d{1,10}) ?")
_HIDING = frozenset({"deleted", "strike", "striked", "v"})
_DROPPED = frozenset(
    {"pict", "object", "fldinst", "annotation", "sp", "shprslt", "nonesttables", "stylesheet"}
)
# striprtf skips all these groups. Page headers are where the patient is named.
_SET_APART = re.compile(r"(?:header|footer)[lrf]?|footnote|shptxt|dptxbxtext")
_OPENED = frozenset({"shp", "shpinst", "shpgrp", "do", "nesttableprops"})
_AFTER_STAR = re.compile(r"\s*\\([a-z]+)")
_CELL, _ROW, _INNER_CELL, _INNER_ROW = "\x01\x02\x03\x04"
_REWRITTEN = {"cell": _CELL, "row": _ROW, "nestcell": _INNER_CELL, "nestrow": _INNER_ROW}
_STYLE = re.compile(r"\{(?:\\\*)?\\(c?s\d+)((?:[^{};]|\{[^{}]{0,200}\}){0,2000});")
_STYLE_HIDES = re.compile(r"\\(strike|striked|v)1?(?![a-z\d])")
_FONT = re.compile(r"\\f(\d+)(?:[^{};]|\{[^{}]{0,200}\}){0,200}?[ }](Wingdings(?: 2)?|Symbol);")
_SYMBOL_FIELD = re.compile(r'SYMBOL (\d{1,3}) .{0,10}f "([\w ]+)"')
_UNSET = 25
"""Word's code for a form field that still has its default."""


@dataclass(frozen=True, slots=True)
class _Group:
    hidden: frozenset[str] = frozenset()
    font: str = ""
    closing: str = ""


@dataclass(slots=True)
class _Field:
    """A field's instruction, and the settings of its tick box or list."""

    depth: int
    settings: dict[str, int] = field(default_factory=dict)
    choices: list[str] = field(default_factory=list)
    instruction: str = ""

    def shown(self) -> str | None:
        result = self.settings.get("ffres", _UNSET)
        result = self.settings.get("ffdefres", 0) if result == _UNSET else result
        if "FORMCHECKBOX" in self.instruction or self.settings.get("fftype") == 1:
            return box(result == 1)
        if symbol := _SYMBOL_FIELD.search(self.instruction):
            return SYMBOLS.get(symbol[2], {}).get(int(symbol[1]))
        return self.choices[result] if 0 <= result < len(self.choices) else None


class _Visible:
    """The markup again, with only what the page shows."""

    def __init__(self, markup: str, name: str) -> None:
        self._markup, self._name = markup, name
        self._groups = [_Group()]
        self._fields: list[_Field] = []
        self._fonts = dict(_FONT.findall(markup[:100_000]))
        self._styles = {
            style: frozenset(_STYLE_HIDES.findall(settings))
            for style, settings in _STYLE.findall(markup.partition("\\stylesheet")[2][:200_000])
        }

    def _set(self, **changes: object) -> None:
        self._groups[-1] = replace(self._groups[-1], **changes)  # type: ignore[arg-type]

    def _hide(self, *reasons: str) -> None:
        self._set(hidden=self._groups[-1].hidden.union(reasons))

    def _word(self, word: str, number: str | None) -> str:
        hidden = self._groups[-1].hidden
        if word in _HIDING and number == "0":
            self._set(hidden=hidden - {word})
        elif word in _HIDING or word in _DROPPED:
            self._hide(word)
        elif word == "plain":
            self._set(hidden=hidden - _HIDING, font="")
        elif word in ("s", "cs"):
            self._hide(*self._styles.get(f"{word}{number}", ()))
        elif _SET_APART.fullmatch(word) and not hidden:
            self._set(closing="\\par\\par ")
            return "\\par "
        elif word == "field" or word.startswith("ff") or word == "fldrslt":
            self._field_word(word, number)
        elif word in _REWRITTEN:
            return _REWRITTEN[word] * (hidden <= _HIDING)
        elif word not in _OPENED and not hidden:
            if word == "f":
                self._set(font=self._fonts.get(number or "", ""))
            return f"\\{word}{number or ''} "
        return ""

    def _field_word(self, word: str, number: str | None) -> None:
        if word == "field":
            self._fields.append(_Field(len(self._groups)))
        elif word == "ffl" or (word == "fldrslt" and self._fields and self._fields[-1].shown()):
            self._hide(word)
        elif self._fields and number:
            self._fields[-1].settings[word] = int(number)

    def _text(self, token: str) -> str:
        group = self._groups[-1]
        if self._fields and "ffl" in group.hidden:
            self._fields[-1].choices += [token] * (not token.startswith("\\"))
        elif self._fields and "fldinst" in group.hidden:
            self._fields[-1].instruction += token[:200]
        if group.hidden:
            return ""
        if symbols := SYMBOLS.get(group.font):
            if token.startswith("\\'") and len(token) == 4:
                return symbols.get(int(token[2:], 16), token)
            if len(token.strip()) == 1:
                return token.translate(symbols)
        return token

    def _closed(self) -> str:
        ended = self._fields and self._fields[-1].depth == len(self._groups)
        group = self._groups.pop()
        shown = self._fields.pop().shown() if ended else None
        return (shown if shown and not group.hidden else "") + group.closing + "}"

    def __iter__(self) -> Iterator[str]:
        markup = self._markup
        at = markup.index("{")
        while found := _TOKEN.match(markup, at):
            token, word, at = found[0], found[1], found.end()
            if token == "{":
                self._groups.append(replace(self._groups[-1], closing=""))
                check_depth(len(self._groups) - 1, self._name)
                yield token
            elif token == "}":
                yield self._closed()
                if len(self._groups) == 1:
                    return
            elif token == "\\*":
                following = _AFTER_STAR.match(markup, at)
                if not following or following[1] not in _OPENED:
                    self._hide("*")
            elif word == "bin":
                at += abs(int(found[2] or 0))
            else:
                yield self._word(word, found[2]) if word else self._text(token)
        raise damaged(self._name)


def without_binary(data: bytes) -> bytes:
    """A file without its `\\bin` runs, which count bytes and are not text in any encoding."""
    parts, kept, at = [], 0, 0
    while found := _BINARY.search(data, at):
        at = found.end()
        if found[1]:
            parts.append(data[kept : found.start()] + b"{}")
            kept = at = at + int(found[1])
    return b"".join(parts) + data[kept:]


def _with_tables(text: str, cell: str, row: str) -> str:
    """Nothing marks where a table starts, so it starts at the line of its first cell."""
    *marked, rest = text.split(row)
    parts: list[str] = []
    rows: list[list[str]] = []
    for stretch in marked:
        first, *others = stretch.removesuffix(cell).split(cell)
        start = max(map(first.rfind, ("\n", _CELL, _ROW))) + 1
        if start:
            parts += [table_text(rows), first[:start]]
            rows = []
        rows.append([first[start:], *others])
    return "".join(parts) + table_text(rows) + rest.replace(cell, " ")


def rtf_text(markup: str, name: str) -> str:
    check_unpacked(len(markup), MARKUP_BYTES, name)
    try:
        text: str = rtf_to_text("".join(_Visible(markup, name)), errors="replace")  # type: ignore[no-untyped-call]
    except (ValueError, TypeError, LookupError, OverflowError):
        raise damaged(name) from None
    # Characters beyond the basic plane are written as two \u escapes.
    text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return _with_tables(_with_tables(text, _INNER_CELL, _INNER_ROW), _CELL, _ROW).strip()
