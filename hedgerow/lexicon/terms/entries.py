"""A concept as one source gives it, before the sources are joined."""

from collections.abc import Iterable
from dataclasses import dataclass, field

SETTINGS = ("course", "days", "gravity")


@dataclass(slots=True)
class Entry:
    id: str
    label: str
    synonyms: list[str] = field(default_factory=list)
    """Exact synonyms only: a broader or related one would turn into a wrong exclusion."""
    parents: list[str] = field(default_factory=list)
    aliases: list[str] = field(default_factory=list)
    """Other identifiers of the same concept."""
    settings: dict[str, str] = field(default_factory=dict)
    """Any of `SETTINGS`, as written."""


@dataclass(frozen=True, slots=True)
class Source:
    name: str
    version: str
    credit: str
    entries: list[Entry]
    is_table: bool = False
    """It is a user's own list, whose names and links are meant as they are written."""


def below(entries: Iterable[Entry], roots: Iterable[str]) -> set[str]:
    """The identifiers of the roots, and of all their kinds."""
    children: dict[str, list[str]] = {}
    for entry in entries:
        for parent in entry.parents:
            children.setdefault(parent, []).append(entry.id)
    todo = list(roots)
    found = set(todo)
    while todo:
        fresh = set(children.get(todo.pop(), ())) - found
        found |= fresh
        todo.extend(fresh)
    return found
