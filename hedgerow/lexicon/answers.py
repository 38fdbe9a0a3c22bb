"""What settles a suspicion or ends a condition without naming it, from `data/answers.toml`."""

import tomllib
from collections.abc import Callable, Iterable
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.anatomy.sites import anatomy
from hedgerow.lexicon.care.catalogue import load_catalogue

FILE = Path(__file__).parent / "data" / "answers.toml"


class DecisiveTest(NamedTuple):
    test: str
    site: str | None
    excludes: frozenset[str]


@cache
def answer_data() -> dict[str, Any]:
    return tomllib.loads(FILE.read_text("utf-8"))


@cache
def answer_words(name: str) -> frozenset[str]:
    return frozenset(answer_data()["words"][name])


class Answers:
    def __init__(self, named: Callable[[str], list[str]]) -> None:
        """`named` gives the concept of a condition's name, if the terminology has it."""
        self._named = named

    def _concepts(self, names: Iterable[str]) -> frozenset[str]:
        return frozenset(one for name in names for one in self._named(name))

    def _test(self, written: str, excluded: list[str]) -> DecisiveTest:
        name, _, place = written.partition(" @")
        test, site = load_catalogue().lookup(name), anatomy().find(place) if place else None
        if test is None or (place and site is None):
            raise HedgerowError(f"{FILE}: {written!r} is not a known test and site.")
        return DecisiveTest(test.concept.id, site, self._concepts(excluded))

    @cached_property
    def tests(self) -> list[DecisiveTest]:
        return [self._test(*row) for row in answer_data()["tests"].items()]

    @cached_property
    def signs(self) -> dict[str, frozenset[str]]:
        """How each condition shows."""
        rows = answer_data()["signs"].items()
        return {one: self._concepts(signs) for name, signs in rows for one in self._named(name)}

    @cached_property
    def ends(self) -> dict[str, str]:
        """The condition that each event or procedure ends."""
        ending: dict[str, str] = {}
        for name, events in answer_data()["ends"].items():
            care = (found.concept.id for e in events if (found := load_catalogue().lookup(e)))
            for condition in self._named(name):
                ending |= dict.fromkeys((*care, *self._concepts(events)), condition)
        return ending
