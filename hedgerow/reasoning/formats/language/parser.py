"""Parse one statement. The parse tables are cached, since building them takes longer than `ask`."""

from __future__ import annotations

import contextlib
import sys
import zlib
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hedgerow import limits
from hedgerow.cache import cache_folder
from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core.modals import Scale
from hedgerow.reasoning.core.syntax import Place, Statement
from hedgerow.reasoning.formats.language.builder import Builder

if TYPE_CHECKING:
    from lark import Lark, Tree, UnexpectedInput

_GRAMMAR = Path(__file__).with_name("grammar.lark")
_PLAIN_SCALE = Scale()
_DESCRIPTIONS = {
    "NAME": "a name",
    "VARIABLE": "a ?variable",
    "NUMBER": "a number",
    "INTERVAL": "a grade",
    "$END": "the end of the statement",
}
_WORTH_NAMING = (")", ",", "}", "]", "->", "(", "where", "by", "and", "or", "some", "SubClassOf")


class LanguageError(HedgerowError):
    """Text that is not in the language."""


@cache
def _parser() -> Lark:
    import lark

    from hedgerow.textfiles import replacing

    grammar = _GRAMMAR.read_text(encoding="utf-8")
    key = zlib.crc32(f"{grammar}{lark.__version__}{sys.version_info[:2]}".encode())
    folder = cache_folder()
    path = folder / f"grammar-{key:08x}.tables"
    # A damaged pickle can raise anything, and the remedy is always to build the tables again.
    with contextlib.suppress(Exception), path.open("rb") as file:
        return lark.Lark.load(file)
    parser = lark.Lark(grammar, parser="lalr", maybe_placeholders=True)
    with contextlib.suppress(OSError, HedgerowError):
        folder.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft:
            parser.save(draft)
    return parser


def parse_query(text: str, scale: Scale | None = None) -> Statement:
    if len(text) > limits.QUERY_CHARACTERS:
        raise LanguageError(
            f"the query is over the limit of {limits.QUERY_CHARACTERS:,} characters. Shorten it."
        )
    return parse_statement(text, Place("the query"), scale)


def parse_statement(text: str, place: Place | None = None, scale: Scale | None = None) -> Statement:
    from lark import UnexpectedInput

    try:
        tree = _parser().parse(text)
    except UnexpectedInput as error:
        raise LanguageError(_complaint(text, error, place or Place("the statement"))) from None
    try:
        _check_depth(tree)
        return Builder(scale or _PLAIN_SCALE).statement(tree, text, place)
    except HedgerowError as error:
        raise LanguageError(f"{place or 'the statement'}: {error}") from None


def _check_depth(tree: Tree[Any]) -> None:
    level = [tree]
    # The outermost and innermost few levels are the grammar's own, and are no nesting.
    for _ in range(limits.NESTING + 5):
        level = [child for node in level for child in node.children if hasattr(child, "children")]
        if not level:
            return
    raise HedgerowError(f"it is nested over the limit of {limits.NESTING} levels. Name its parts.")


def _complaint(text: str, error: UnexpectedInput, place: Place) -> str:
    token = getattr(error, "token", None)
    if token is not None and token.type == "$END":
        offset, found = len(text.rstrip()), "it ends here"
    else:
        offset = error.pos_in_stream or 0
        found = f"found `{str(token or text[offset])[:40]}`"
    line = (place.line or 1) + text.count("\n", 0, offset)
    column = offset - text.rfind("\n", 0, offset)
    where = f"{place.file}, line {line}, column {column}"
    if token is None and text[offset] in "'\"‘":
        return f"{where}: this quotation is never closed. Close it on the same line."
    return f"{where}: expected {_expected(error)}, but {found}."


def _expected(error: UnexpectedInput) -> str:
    accepted = set(error.interactive_parser.accepts())  # type: ignore[no-untyped-call]
    spelling = {terminal.pattern.value: terminal.name for terminal in _parser().terminals}
    options = [f"`{word}`" for word in _WORTH_NAMING if spelling[word] in accepted]
    options += [words for name, words in _DESCRIPTIONS.items() if name in accepted]
    options = options or [f"`{word}`" for word, name in spelling.items() if name in accepted]
    *most, last = options or ["something else"]
    return f"{', '.join(most)} or {last}" if most else last
