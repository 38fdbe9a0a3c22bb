"""Read a lexicon file into checked rows."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar, get_args

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.cues.cue import Cue, Denial, Heading, Part, Person, Reach, Role, Side, Time
from hedgerow.lexicon.cues.patterns import expand
from hedgerow.reasoning.core.modals import Modal
from hedgerow.textfiles import read_text

Phrase = tuple[str, ...]
Row = TypeVar("Row", Cue, Heading)

_CHOICES = {
    "side": Side,
    "reach": Reach,
    "role": Role,
    "time": Time,
    "person": Person,
    "denial": Denial,
    "part": Part,
}
_TABLES: dict[str, type] = {
    "builtin": bool,
    "remove": list,
    "respell": list,
    "intervals": dict,
    "stacked": dict,
    "words": dict,
    "spellings": dict,
    "kin": dict,
    "cue": list,
    "heading": list,
}


def unknown_name(place: str, what: str, name: object, known: Any) -> HedgerowError:
    near = get_close_matches(str(name), list(known), 1)
    remedy = f"Did you mean {near[0]!r}?" if near else f"Use one of: {', '.join(known)}."
    return HedgerowError(f"{place}: {name!r} is not {what}. {remedy}")


def to_modal(value: object, modals: Mapping[str, Modal], place: str) -> Modal:
    if isinstance(value, str):
        if value not in modals:
            raise unknown_name(place, "a grade", value, modals)
        return modals[value]
    try:
        low, high = value  # type: ignore[misc]
        return Modal.between(low, high)  # type: ignore[has-type]
    except (TypeError, ValueError, HedgerowError):
        raise HedgerowError(
            f"{place}: {value!r} is not an interval. Write [low, high], from 0 to 1."
        ) from None


def to_phrases(patterns: object, place: str) -> list[Phrase]:
    if not isinstance(patterns, list) or not all(isinstance(p, str) for p in patterns):
        raise HedgerowError(f'{place}: give the phrases as a list, such as ["no", "without"].')
    phrases = []
    for pattern in patterns:
        try:
            phrases += expand(pattern)
        except ValueError as error:
            raise HedgerowError(f"{place}: in the phrase {pattern!r}, {error}.") from None
    return phrases


@dataclass
class LexiconFile:
    path: Path
    text: str
    tables: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    imported: bool = False
    """It was written for another tool, so that its rows only add to the cues."""

    def place(self, key: str, index: int = 0) -> str:
        """The file and line of a key or of the nth table of that name. tomllib keeps no lines."""
        start = re.compile(rf'[ \t]*\[*[ \t]*"?{re.escape(key)}"?[ \t]*[\]=]')
        lines = [n for n, line in enumerate(self.text.splitlines(), 1) if start.match(line)]
        return f"{self.path}:{lines[index]}" if index < len(lines) else str(self.path)

    def rows(
        self, kind: type[Row], modals: Mapping[str, Modal]
    ) -> Iterator[tuple[Row, list[Phrase]]]:
        name = kind.__name__.lower()
        lines = [
            n for n, line in enumerate(self.text.splitlines(), 1) if line.strip() == f"[[{name}]]"
        ]
        tables = self.tables.get(name, ())
        for index, table in enumerate(tables):
            place = f"{self.path}:{lines[index]}" if len(lines) == len(tables) else str(self.path)
            if not isinstance(table, dict):
                raise HedgerowError(f"{place}: start each row with [[{name}]].")
            values = dict(table)
            phrases = to_phrases(values.pop("phrases", None), place)
            yield _row(kind, values, modals, place), phrases


def _row(kind: type[Row], values: dict[str, Any], modals: Mapping[str, Modal], place: str) -> Row:
    defaults = {item.name: item.default for item in fields(kind) if item.name != "place"}
    for name, value in values.items():
        if name not in defaults:
            raise unknown_name(place, "a field", name, defaults)
        if name in ("grade", "negated", "subject"):
            values[name] = to_modal(value, modals, place)
        elif name in _CHOICES and value not in get_args(_CHOICES[name]):
            raise unknown_name(place, f"a {name}", value, get_args(_CHOICES[name]))
        elif not isinstance(value, bool if defaults[name] is False else str):
            wanted = "true or false" if defaults[name] is False else "text in quotes"
            raise HedgerowError(f"{place}: {name} must be {wanted}.")
    if kind is Cue and not values.keys() & {"grade", "time", "person", "role", "relation"}:
        raise HedgerowError(
            f"{place}: this cue does nothing. Give it a grade, time, person or role."
        )
    return kind(place, **values)


def read_lexicon_file(path: Path) -> LexiconFile:
    text = read_text(path)
    if path.suffix.lower() == ".json":
        from hedgerow.lexicon.cues.context import context_tables

        return LexiconFile(path, text, *context_tables(text, path), imported=True)
    try:
        file = LexiconFile(path, text, tomllib.loads(text))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise HedgerowError(f"{path}: this is not valid TOML: {error}.") from None
    for name, value in file.tables.items():
        if name not in _TABLES:
            raise unknown_name(file.place(name), "a part of a lexicon", name, _TABLES)
        if not isinstance(value, _TABLES[name]):
            raise HedgerowError(f"{file.place(name)}: {name} must be a {_TABLES[name].__name__}.")
    return file
