"""The English of care, from `data/words.toml`: what phrases do, and what headings mean."""

import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.care.catalogue import name_key
from hedgerow.lexicon.cues.patterns import expand

Phrase = tuple[str, ...]
_FILE = "words.toml"


@dataclass(frozen=True, slots=True)
class TimeWords:
    units: dict[str, float]
    counts: dict[str, int]
    ahead: dict[str, int]
    ago: dict[str, int]


@cache
def _tables() -> dict[str, Any]:
    return tomllib.loads((files(__package__) / "data" / _FILE).read_text(encoding="utf-8"))


def _expanded(table: str) -> dict[str, list[Phrase]]:
    rows = {}
    for name, patterns in _tables()[table].items():
        try:
            rows[name] = [name_key(phrase) for pattern in patterns for phrase in expand(pattern)]
        except ValueError as error:
            raise HedgerowError(f"{_FILE}, {table}.{name}: {error}.") from None
    return rows


@cache
def phrase_roles() -> dict[Phrase, frozenset[str]]:
    found: dict[Phrase, frozenset[str]] = {}
    for role, phrases in _expanded("roles").items():
        own = frozenset({role})
        for phrase in phrases:
            found[phrase] = found[phrase] | own if phrase in found else own
    return {phrase: own | _held_roles(phrase, own, found) for phrase, own in found.items()}


def _held_roles(
    phrase: Phrase, own: frozenset[str], found: dict[Phrase, frozenset[str]]
) -> set[str]:
    """A phrase that looks only one way also looks the other way if its end does.

    "Was given" ends in "given", which speaks of what follows; and "is booked for" starts with "is
    booked", which speaks of what came before.
    """
    looks_back = {role.endswith("_after") for role in own}
    if len(looks_back) > 1 or "nothing" in own or "not" in phrase:
        return set()
    if looks_back == {True}:
        return {role for role in found.get(phrase[-1:], ()) if not role.endswith("_after")}
    return {role for role in found.get(phrase[:-1], ()) if role.endswith("_after")}


def roles(names: str) -> frozenset[str]:
    """Some roles, by their names with spaces between. A misspelt one is refused."""
    for name in names.split():
        if name not in _tables()["roles"]:
            raise HedgerowError(f"{_FILE} has no role {name!r}.")
    return frozenset(names.split())


@cache
def _sections() -> dict[str, frozenset[Phrase]]:
    return {kind: frozenset(phrases) for kind, phrases in _expanded("sections").items()}


def section_kind(heading: Phrase) -> str | None:
    words = name_key(heading)
    parts = {words[at : at + n] for at in range(len(words)) for n in range(1, len(words) - at + 1)}
    return next((kind for kind, own in _sections().items() if not own.isdisjoint(parts)), None)


def in_order(name: str) -> list[str]:
    text: str = _tables()["lists"][name]
    return text.split()


@cache
def word_set(*names: str) -> frozenset[str]:
    return frozenset(word for name in names for word in in_order(name))


@cache
def time_words() -> TimeWords:
    table = _tables()["days"]
    units = {name: days for names, days in table["units"].items() for name in names.split()}
    spelt = {word: number for number, word in enumerate(in_order("numbers"))}
    return TimeWords(units, spelt | table["counts"], table["ahead"], table["ago"])
