"""A concept as one source gives it, before the sources are joined."""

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
