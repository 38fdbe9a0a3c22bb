"""The words by which a text says where a finding is."""

import tomllib
from dataclasses import dataclass
from functools import cache

from hedgerow.lexicon.anatomy.sites import SITES, Side
from hedgerow.lexicon.terms.keys import stem

_LABELS = ("travels", "companions", "lumps", "spreading")


@dataclass(frozen=True)
class Placing:
    """`data/placing.toml` explains each field."""

    placers: frozenset[str]
    directions: frozenset[str]
    travels: frozenset[str]
    bridges: frozenset[str]
    modifiers: frozenset[str]
    trailers: frozenset[str]
    adjectives: tuple[str, ...]
    companions: frozenset[str]
    joiners: frozenset[str]
    lumps: frozenset[str]
    spread: frozenset[str]
    spreading: frozenset[str]
    definite: frozenset[str]
    recalled: frozenset[str]
    denying: frozenset[str]
    people: frozenset[str]
    turns: frozenset[str]
    studies: frozenset[str]
    examinations: frozenset[str]
    repairs: frozenset[str]
    titling: frozenset[str]
    telling: frozenset[str]
    report_headings: frozenset[str]
    belonging: frozenset[str]
    sided: frozenset[str]
    measuring: frozenset[str]
    sideless: frozenset[str]
    changing: frozenset[str]
    distances: frozenset[str]
    by: frozenset[str]
    relatives: frozenset[str]
    participles: tuple[str, ...]
    report_parts: frozenset[str]
    imaged: dict[str, dict[str, list[str]]]
    sought_in: dict[str, list[str]]
    sides: dict[str, Side]
    millimetres: dict[str, int]


@cache
def placing() -> Placing:
    data = tomllib.loads(SITES.with_name("placing.toml").read_text("utf-8"))
    for name, words in data.items():
        if name in ("adjectives", "participles"):
            data[name] = tuple(words)
        elif isinstance(words, list):
            data[name] = frozenset(words if name in _LABELS else map(stem, words))
    return Placing(**data)
