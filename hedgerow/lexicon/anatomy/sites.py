"""The anatomy. A site is known by its first name: "lung", "lower lobe"."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import compress, count
from pathlib import Path
from typing import Literal, NamedTuple, cast

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.terms.keys import SKIPPED, key_of

SITES = Path(__file__).parent / "data" / "sites.txt"
Side = Literal["left", "right", "both"]

_OPTIONS = frozenset({"paired", "region", "tissue"})
_LINE = re.compile(r"( *)([+.]?)([^<=|]+)(?:<([^=|]+))?(?:=([^|]+))?(?:\|(.+))?")
_NAME = re.compile(r"(\??)([~@]?)([\w -]+)(\*?)(?::(left|right|both))?")


@dataclass(frozen=True, slots=True)
class Site:
    name: str
    wholes: tuple[str, ...]
    """What it is a part of, or one of. A condition of the site is a condition of these."""
    around: tuple[str, ...]
    """What it only lies in."""
    minor: bool
    """Too small a part to have conditions of its own."""
    paired: bool
    region: bool
    tissue: bool
    """Found in many places, so that a site named beside it says more: "skin of the back"."""


class SiteName(NamedTuple):
    """What some words can mean."""

    site: str
    text: str
    adjective: bool
    study: bool
    """The words name a study of the site, and not the site: "mammogram"."""
    ambiguous: bool
    """The words mean this only where the text is about that part of the body."""
    side: Side | None
    loose: bool = False
    """The words name only a part of the site, or its surroundings: "pylorus", "perinephric"."""


class SiteAt(NamedTuple):
    """Words `first` up to `stop` name a site."""

    first: int
    stop: int
    meanings: tuple[SiteName, ...]


def _listed(text: str | None) -> tuple[str, ...]:
    return tuple(part.strip() for part in (text or "").split(";") if part.strip())


class Anatomy:
    def __init__(self, path: Path = SITES) -> None:
        self.sites: dict[str, Site] = {}
        self.names: dict[str, tuple[SiteName, ...]] = {}
        """By key. The start of a longer name is there too, with no meanings."""
        self._enclosing: dict[str, tuple[str, ...]] = {}
        self._wholes: dict[str, tuple[str, ...]] = {}
        above: list[str] = []
        for number, line in enumerate(path.read_text("utf-8").splitlines(), 1):
            if line.strip() and not line.startswith("#"):
                self._add(line, above, f"{path}:{number}")
        for site in self.sites.values():
            for other in {*site.wholes, *site.around} - self.sites.keys():
                raise HedgerowError(f"{path}: {site.name!r} lies in {other!r}, which is no site.")

    def _add(self, line: str, above: list[str], place: str) -> None:
        parts = _LINE.fullmatch(line)
        names = [_NAME.fullmatch(name) for name in _listed(parts[3])] if parts else []
        options = set((parts[6] or "").split()) if parts else set()
        if not parts or not all(names) or options - _OPTIONS:
            raise HedgerowError(f"{place}: cannot read this site.")
        name = _listed(parts[3])[0]
        if name in self.sites:
            raise HedgerowError(f"{place}: {name!r} is listed twice.")
        del above[len(parts[1]) // 2 :]
        wholes, around = ((), above[-1:]) if parts[2] == "+" else (above[-1:], ())
        self.sites[name] = Site(
            name,
            (*wholes, *_listed(parts[5])),
            (*around, *_listed(parts[4])),
            parts[2] == ".",
            "paired" in options,
            "region" in options,
            "tissue" in options,
        )
        above.append(name)
        for doubt, mark, text, loose, side in (found.groups() for found in names if found):
            key = key_of(text)
            meaning = SiteName(
                name, text, mark == "~", mark == "@", bool(doubt), cast(Side, side), bool(loose)
            )
            self.names[key] = (*self.names.get(key, ()), meaning)
            while key := key.rpartition(" ")[0]:
                self.names.setdefault(key, ())

    def at(self, keys: Sequence[str], first: int) -> tuple[int, tuple[SiteName, ...]]:
        """Where the longest name that starts at `first` stops, and its meanings, if there is one.

        `keys` are words as `keys.stem` gives them.
        """
        key, at = keys[first], first + 1
        found: tuple[int, tuple[SiteName, ...]] = (first, ())
        while (meanings := self.names.get(key)) is not None:
            if meanings:
                found = at, meanings
            if at < len(keys) and keys[at] in SKIPPED:
                at += 1
            if at >= len(keys):
                break
            key, at = f"{key} {keys[at]}", at + 1
        return found

    def scan(self, keys: Sequence[str], starts: Iterable[int] | None = None) -> list[SiteAt]:
        """The names among these words. `starts` are the words that are in `names`, if known."""
        if starts is None:
            starts = compress(count(), map(self.names.__contains__, keys))
        found, stop = [], 0
        for first in starts:
            if first >= stop:
                stop, meanings = self.at(keys, first)
                if meanings:
                    found.append(SiteAt(first, stop, meanings))
        return found

    def find(self, name: str) -> str | None:
        """The site that is called exactly this: "renal" is the kidney."""
        if name in self.sites:
            return name
        return next((m.site for m in self.names.get(key_of(name), ()) if not m.ambiguous), None)

    def named_in(self, phrase: str) -> list[str]:
        """The sites that a phrase names beyond doubt: "CT abdomen and pelvis", "mammogram"."""
        found = (meanings for _, _, meanings in self.scan(key_of(phrase).split()))
        return list(dict.fromkeys(m.site for each in found for m in each if not m.ambiguous))

    def enclosing(self, site: str) -> tuple[str, ...]:
        """The site and all that it lies within, nearest first. An unknown site lies in nothing."""
        if site not in self._enclosing:
            self._enclosing[site] = self._climb(site, through_regions=True)
        return self._enclosing[site]

    def wholes(self, site: str) -> tuple[str, ...]:
        """The site and all that it is a part of, nearest first."""
        if site not in self._wholes:
            self._wholes[site] = self._climb(site, through_regions=False)
        return self._wholes[site]

    def _climb(self, site: str, through_regions: bool) -> tuple[str, ...]:
        found = [site]
        for name in found:
            if known := self.sites.get(name):
                above = (*known.wholes, *known.around) if through_regions else known.wholes
                found.extend(other for other in above if other not in found)
        return tuple(found)

    def within(self, inner: str, outer: str) -> bool:
        """Whether one site is the other, or lies in it: the lower lobe is within the chest."""
        return outer in self.enclosing(inner)

    def overlap(self, one: str, other: str) -> bool:
        return self.within(one, other) or self.within(other, one)

    def organ(self, site: str) -> str:
        """The nearest whole that has conditions of its own: the lung, for its lower lobe."""
        return next(
            (s for s in self.wholes(site) if s in self.sites and not self.sites[s].minor), site
        )

    def narrowest(self, sites: Iterable[str]) -> str | None:
        """The site that lies within all the others, if one does."""
        listed = list(sites)
        return next((s for s in listed if all(self.within(s, other) for other in listed)), None)


@cache
def anatomy() -> Anatomy:
    return Anatomy()
