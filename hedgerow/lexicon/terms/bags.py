"""Bags: one number for all the orders and forms in which a name's words can be put.

Each word has a number, which its other forms share, as all the names of a body site do. A name's
bag is the sum. "Enlargement of the liver" and "hepatic enlargement" so have one bag, and every
run of words in a letter can be looked up with one subtraction.
"""

from collections.abc import Sequence
from functools import cache, lru_cache
from hashlib import blake2b
from typing import NamedTuple

from hedgerow.lexicon.anatomy.sites import SiteName, anatomy
from hedgerow.lexicon.terms.keys import stem
from hedgerow.lexicon.terms.tables import read_data

_SHORTEST_ROOT = 4
_BYTES = 7
"""Two of 100,000 bags are alike by chance once in ten million builds; sums still fit SQLite."""


class Wording(NamedTuple):
    """`data/wording.toml` explains each field."""

    fillers: frozenset[str]
    ordered: frozenset[str]
    derivations: list[list[str]]
    derived: tuple[str, ...]
    """The endings of `derivations`."""
    underived: frozenset[str]
    same: dict[str, str]


class Parts(NamedTuple):
    """A name, taken apart."""

    bag: int
    size: int
    """How many words and sites it has."""
    sites: tuple[str, ...]


@cache
def wording() -> Wording:
    data = read_data("wording")
    same: dict[str, str] = {}
    for first, *others in (list(map(stem, line.split())) for line in data["same"]):
        same |= dict.fromkeys(others, same.get(first, first))
    return Wording(
        frozenset(data["fillers"]),
        frozenset(data["ordered"]),
        data["derivations"],
        tuple(ending for ending, _ in data["derivations"]),
        frozenset(data["underived"]),
        same,
    )


def _number(text: str) -> int:
    return int.from_bytes(blake2b(text.encode(errors="replace"), digest_size=_BYTES).digest())


def _root(key: str) -> str:
    rules = wording()
    key = rules.same.get(key, key)
    if key in rules.underived or not key.endswith(rules.derived):
        return key
    for ending, plain in rules.derivations:
        if key.endswith(ending) and len(key) - len(ending) + len(plain) >= _SHORTEST_ROOT:
            return key.removesuffix(ending) + plain
    return key


@lru_cache(maxsize=100_000)
def word_number(key: str) -> int:
    return 0 if key in wording().fillers else _number(_root(key))


@cache
def site_number(site: str) -> int:
    return _number(f"@{site}")


def exact_site(meanings: Sequence[SiteName]) -> str | None:
    """The site, if these words always name just it."""
    first = meanings[0]
    return None if first.ambiguous or first.study or first.loose else first.site


def parts_of(key: str) -> Parts:
    words = key.split()
    numbers = [0 if word == "," else word_number(word) for word in words]
    sites = []
    for first, stop, meanings in anatomy().scan(words):
        if site := exact_site(meanings):
            sites.append(site)
            numbers[first:stop] = [site_number(site)] + [0] * (stop - first - 1)
    return Parts(sum(numbers), len(numbers) - numbers.count(0), tuple(sites))


def can_be_reworded(key: str) -> bool:
    """Whether a name means the same in any order: "left heart failure" has a side, and does not."""
    words = key.split()
    ordered = wording().ordered.intersection(words)
    if ordered:
        sited = {w for first, stop, _ in anatomy().scan(words) for w in words[first:stop]}
        return ordered <= sited
    return True
