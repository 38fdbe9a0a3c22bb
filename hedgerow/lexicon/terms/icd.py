"""ICD-10-CM as a source of names, and as a classification that gives a name its code."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from rapidfuzz.distance import Prefix

from hedgerow.lexicon.terms.bags import parts_of
from hedgerow.lexicon.terms.entries import Entry, Source
from hedgerow.lexicon.terms.keys import key_of, slug
from hedgerow.lexicon.terms.tables import read_data

_SHORTEST_NAME = 4


class _Style(NamedTuple):
    """`data/icd.toml` explains each field."""

    conditions: re.Pattern[str]
    confined: re.Pattern[str]
    secondary: re.Pattern[str]
    padding: re.Pattern[str]
    lacking: re.Pattern[str]
    residual: re.Pattern[str]
    sided: frozenset[str]
    joining: frozenset[str]
    sides: dict[str, str]
    blocks: dict[str, re.Pattern[str]]


@cache
def _style() -> _Style:
    data = read_data("icd")
    sided, joining, sides, blocks = map(data.pop, ("sided", "joining", "sides", "blocks"))
    return _Style(
        **{name: re.compile(pattern, re.IGNORECASE) for name, pattern in data.items()},
        sided=frozenset(sided),
        joining=frozenset(joining),
        sides=sides,
        blocks={kind: re.compile(pattern) for kind, pattern in blocks.items()},
    )


class CodeRow(NamedTuple):
    code: str
    title: str
    fullest: str
    """The deepest code under it that asserts nothing more: G43.909, for G43."""
    left: str | None
    right: str | None
    both: str | None


class Classification(NamedTuple):
    rows: list[CodeRow]
    codes: dict[int, str]
    """By the bag of each title and inclusion term that leads to one category alone."""


@dataclass(slots=True, eq=False)
class _Class:
    code: str
    title: str
    terms: list[str]
    parent: "_Class | None"
    children: list["_Class"] = field(default_factory=list)
    key: str = ""
    """What its title asserts."""
    words: frozenset[str] = frozenset()
    """Those words, but for its side."""
    side: str | None = None


def unpadded(title: str) -> str:
    """A title without the words that say nothing."""
    return " ".join(_style().padding.sub(" ", title).split()).replace(" ,", ",").strip(", ")


def _asserted(title: str) -> str:
    return key_of(_style().lacking.sub("", unpadded(title)).replace(",", "").lower())


def _classes(node: ElementTree.Element, parent: _Class | None) -> Iterator[_Class]:
    style = _style()
    for diag in node.findall("diag"):
        terms = [note.text or "" for note in diag.findall("inclusionTerm/note")]
        one = _Class(diag.findtext("name") or "", diag.findtext("desc") or "", terms, parent)
        if style.conditions.match(one.code):
            one.key = _asserted(one.title)
            words = set(one.key.split())
            one.side = next((style.sides[word] for word in words & style.sides.keys()), None)
            one.words = frozenset(words - style.sides.keys() - style.sided - style.joining)
        if parent:
            parent.children.append(one)
        yield one
        yield from _classes(diag, one)


def _name(text: str) -> str | None:
    name = unpadded(text)
    return name if len(name) >= _SHORTEST_NAME and not _style().residual.search(name) else None


def _entries(one: _Class) -> Iterator[Entry]:
    blocks = [f"name:{kind}" for kind, block in _style().blocks.items() if block.match(one.code)]
    # The tree groups classes for coding. A link means "a kind of" where the title above is
    # repeated whole: "acute maxillary sinusitis" under "acute sinusitis".
    above = one.parent
    while above and not (_name(above.title) and above.words <= one.words):
        above = above.parent
    if name := _name(one.title):
        yield Entry(f"ICD10CM:{one.code}", name, parents=blocks + _linked(above))
    # What is listed under a code is coded there, but is seldom the same disease.
    for term in filter(None, map(_name, one.terms)):
        repeats = name and one.words <= set(key_of(term).split())
        parents = blocks + _linked(one if repeats else None)
        yield Entry(f"ICD10CM:{one.code}/{slug(term)}", term, parents=parents)


def _linked(above: _Class | None) -> list[str]:
    return [f"ICD10CM:{above.code}"] if above else []


def _fullest(one: _Class) -> _Class:
    plain = [child for child in one.children if not child.side and child.words <= one.words]
    same = [child for child in plain if child.words == one.words]
    open_ended = [child for child in same or plain if "unspecified" in child.title.lower()]
    if not (same or len(open_ended) == 1):
        return one
    return _fullest((open_ended or same)[-1])


def _nearest(one: _Class, codes: list[str]) -> str | None:
    """A code that lies much deeper is a kind, and no side: "right heart failure"."""
    level = [] if one.side else [code for code in codes if len(code) <= len(one.code) + 1]
    return max(level, key=lambda code: Prefix.similarity(code, one.code), default=None)


def _rows(classes: list[_Class]) -> Iterator[CodeRow]:
    sided: dict[tuple[str, frozenset[str], str | None], list[str]] = {}
    for one in classes:
        if one.side and not one.children:
            sided.setdefault((one.code[:3], one.words, one.side), []).append(one.code)
    for one in classes:
        fullest = _fullest(one) if one.key else one
        left, right, both = (
            _nearest(fullest, sided.get((one.code[:3], fullest.words, side), []))
            for side in ("left", "right", "both")
        )
        yield CodeRow(one.code, one.title, fullest.code, left, right, both)


def _codes(classes: list[_Class]) -> dict[int, str]:
    """A title outranks an inclusion term, and "NOS" a term that is only filed there."""
    style = _style()
    claims: dict[int, list[tuple[tuple[bool, ...], str]]] = {}
    for one in (one for one in classes if one.key and not one.side):
        if style.secondary.search(one.title):
            continue
        confined = bool(style.confined.match(one.code))
        for name in (one.title, *one.terms):
            listed, plain = name is not one.title, "NOS" in name
            lacking = bool(style.lacking.search(name)) and "unspecified" not in name.lower()
            rank = (confined and listed, lacking, listed and not plain, not plain)
            key = _asserted(name) if listed else one.key
            claims.setdefault(parts_of(key).bag, []).append((rank, one.code))
    codes = {}
    for bag, rivals in claims.items():
        best = min(rivals)[0]
        tied = [code for rank, code in rivals if rank == best]
        if len({code[:3] for code in tied}) == 1:
            codes[bag] = min(reversed(tied), key=len)
    return codes


def read_icd(path: Path) -> tuple[Source, Classification]:
    root = ElementTree.parse(path).getroot()
    classes = [one for section in root.iter("section") for one in _classes(section, None)]
    entries = [entry for one in classes if one.key for entry in _entries(one)]
    entries.sort(key=lambda entry: "/" in entry.id)
    credit = "US National Center for Health Statistics, through simple-icd-10-cm"
    source = Source("ICD-10-CM", root.findtext("version") or "", credit, entries)
    return source, Classification(list(_rows(classes)), _codes(classes))
