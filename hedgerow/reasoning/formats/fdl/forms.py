"""Read fuzzyDL text as nested lists."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from hedgerow import limits
from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core.syntax import Expression, Place, Statement

NUMBER = r"(?:\d{1,100}(?:\.\d{0,100})?|\.\d{1,100})(?:[eE][+-]?\d{1,3})?"
_TOKEN = re.compile(
    r"""(?P<line>\r\n?|\n) | [#%][^\r\n]* | (?P<open>[(\[{]) | (?P<close>[)\]}])
    | (?P<word> ["“][^"“”\r\n]*["”] | [^\s(),\[\]{}"“”\ufeff\u200b]+ ) | (?P<quote>["“”])""",
    re.VERBOSE,
)
_SIGNED = re.compile(rf"[+-]?{NUMBER}")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


class Quoted(str):
    """A word that stood in double quotes, and so is never a number or a keyword."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Form(Expression):
    """A bracketed list. It prints as fuzzyDL, so a proof can quote it."""

    items: tuple[Item, ...]
    place: Place = field(compare=False)
    bracket: str = "("

    def __str__(self) -> str:
        shown = (f'"{item}"' if isinstance(item, Quoted) else str(item) for item in self.items)
        return f"{self.bracket}{' '.join(shown)}{_CLOSERS[self.bracket]}"

    @property
    def keyword(self) -> str:
        return self.items[0].lower() if self.items and isinstance(self.items[0], str) else ""

    @property
    def statement(self) -> Statement:
        return Statement(self, self.place)

    def error(self, problem: str) -> HedgerowError:
        return HedgerowError(f"{self.place}: {problem}")

    def arguments(self, usage: str) -> tuple[Item, ...]:
        """Check the number of arguments against a usage such as `NAME CONCEPT [DEGREE]`."""
        words, given = usage.split(), len(self.items) - 1
        fewest = sum(not word.startswith("[") for word in words)
        if given < fewest or (given > len(words) and "..." not in usage):
            raise self.error(f"write this as ({' '.join([str(self.items[0]), *words])}).")
        return self.items[1:]

    def name(self, item: Item) -> str:
        if isinstance(item, Form):
            raise self.error(f"a name must stand in place of {_brief(item)}.")
        return str(item)

    def number(self, item: Item) -> Fraction:
        value = as_number(item)
        if value is None:
            raise self.error(f"a number must stand in place of {_brief(item)}.")
        return value

    def listed(self, item: Item) -> tuple[Item, ...]:
        if not isinstance(item, Form):
            raise self.error(f"a list in brackets must stand in place of {_brief(item)}.")
        return item.items

    def walk(self) -> Iterator[Form]:
        yield self
        for item in self.items:
            if isinstance(item, Form):
                yield from item.walk()


Item = Form | str


def _brief(item: Item) -> str:
    text = str(item)
    return text if len(text) <= 40 else f"{text[:37]}..."


def as_number(item: Item) -> Fraction | None:
    return Fraction(item) if type(item) is str and _SIGNED.fullmatch(item) else None


def read_forms(text: str, name: str) -> list[Form]:
    forms: list[Form] = []
    unclosed: list[tuple[str, Place, list[Item]]] = []
    place = Place(name, 1)
    for token in _TOKEN.finditer(text):
        kind, word = token.lastgroup, token[0]
        if kind == "word" and unclosed:
            unclosed[-1][2].append(Quoted(word[1:-1]) if word[0] in '"“' else word)
        elif kind == "line":
            place = Place(name, (place.line or 0) + 1)
        elif kind == "open":
            if len(unclosed) == limits.NESTING:
                raise HedgerowError(
                    f"{place}: brackets nest over {limits.NESTING} deep. Name a part of this "
                    "with define-concept."
                )
            unclosed.append((word, place, []))
        elif kind == "close":
            if not unclosed or _CLOSERS[unclosed[-1][0]] != word:
                raise HedgerowError(f"{place}: this {word} closes nothing. Check the brackets.")
            bracket, start, items = unclosed.pop()
            form = Form(tuple(items), start, bracket)
            if unclosed:
                unclosed[-1][2].append(form)
            else:
                forms.append(form)
        elif kind == "quote":
            raise HedgerowError(f"{place}: a quotation mark is not closed on its line. Close it.")
        elif kind == "word":
            raise HedgerowError(
                f"{place}: {_brief(word)} is outside any brackets. Start a comment with % or #."
            )
    if unclosed:
        raise HedgerowError(f"{unclosed[0][1]}: this bracket is never closed. Check the brackets.")
    return forms
