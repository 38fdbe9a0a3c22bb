"""The quantities that letters are read for, and the words around them, from `data/`."""

import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from importlib.resources import files
from typing import Any


@dataclass(frozen=True, slots=True)
class Unit:
    written: tuple[str, ...]
    plus: Fraction
    times: Fraction
    range: tuple[Fraction, ...]
    bare: tuple[Fraction, ...]
    """Where a number with no unit may be in this one. Empty where it never may."""
    parts: tuple[str, ...]
    """The smaller unit that may follow, as ounces follow pounds."""
    part: Fraction
    whole: tuple[Fraction, ...]
    """Where a whole number that could be in several units is in this one."""
    decimal: tuple[Fraction, ...]
    american: bool

    def convert(self, value: Fraction) -> Fraction:
        return value if self.times == 1 and not self.plus else (value + self.plus) * self.times


@dataclass(frozen=True, slots=True, eq=False)
class Quantity:
    name: str
    label: str
    names: tuple[str, ...]
    """What letters call it."""
    beside: tuple[str, ...]
    other: frozenset[str]
    units: tuple[Unit, ...]
    pair: str | None

    @property
    def unit(self) -> str:
        return self.units[0].written[0]


def _load(name: str) -> dict[str, Any]:
    return tomllib.loads((files(__package__) / "data" / name).read_text(encoding="utf-8"))


def _exact(value: object) -> Fraction:
    return Fraction(str(value))


def _unit(row: dict[str, Any]) -> Unit:
    return Unit(
        written=tuple(row["written"]),
        plus=_exact(row.get("plus", 0)),
        times=_exact(row.get("times", 1)),
        range=tuple(map(_exact, row["range"])),
        bare=tuple(map(_exact, row.get("bare", row["range"]))),
        parts=tuple(row.get("parts", ())),
        part=_exact(row.get("part", 0)),
        whole=tuple(map(_exact, row.get("whole", ()))),
        decimal=tuple(map(_exact, row.get("decimal", ()))),
        american=row.get("american", False),
    )


@cache
def quantities() -> dict[str, Quantity]:
    return {
        row["name"]: Quantity(
            name=row["name"],
            label=row.get("label", row["name"]),
            names=tuple(row["names"]),
            beside=tuple(row.get("beside", ())),
            other=frozenset(row.get("other", ())),
            units=tuple(map(_unit, row["units"])),
            pair=row.get("pair"),
        )
        for row in _load("quantities.toml")["quantity"]
    }


def plain_name(quantity: str) -> str:
    """ "Respiratory rate" for `respiratoryRate`, in lower case but for abbreviations."""
    known = quantities().get(quantity)
    return known.label if known else quantity


@cache
def _word_lists() -> dict[str, Any]:
    return _load("words.toml")


def listed(name: str) -> list[str]:
    text: str = _word_lists()[name]
    return [" ".join(entry.split()) for entry in text.split("," if "," in text else None)]


@cache
def words(*names: str) -> frozenset[str]:
    return frozenset(word for name in names for word in listed(name))


def any_of(phrases: Iterable[str]) -> str:
    """A pattern for the longest of some phrases, however they are spaced."""
    ordered = sorted(phrases, key=lambda phrase: (-len(phrase), phrase))
    return "|".join(r"[\s-]{1,3}".join(map(re.escape, re.split(r" |\b-\b", p))) for p in ordered)
