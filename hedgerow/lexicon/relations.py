"""How a patient can be linked to a concept. `data/relations.toml` explains each field."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from hedgerow.errors import HedgerowError

SUFFERS = "suffersFrom"
FAMILY = "familyHistory"
NORMAL = "hadNormal"
UNDERWENT = "underwent"
FACTS = "hasFact"
IS = "is"
"""Stands in place of a relation where the patient is in a class of the user's knowledge."""

_FILE = Path(__file__).parent / "data" / "relations.toml"
_RULES = ("diagnosis", "latest", "rival", "record")


@dataclass(frozen=True, slots=True)
class PatientRelation:
    name: str
    subject: str
    kinds: Sequence[str]
    rule: str
    states: Sequence[str] = ()
    ending: Sequence[str] = ()
    once: Sequence[str] = ()
    result: str | None = None
    over: str = "resolved"
    course: str | None = None

    @property
    def is_care(self) -> bool:
        return "condition" not in self.kinds


def _read(path: Path) -> dict[str, PatientRelation]:
    table = {}
    for name, row in tomllib.loads(path.read_text("utf-8")).items():
        try:
            table[name] = PatientRelation(name, **row)
        except TypeError as error:
            raise HedgerowError(f"{path}: [{name}]: {error}.") from None
        if row["rule"] not in _RULES:
            raise HedgerowError(f"{path}: [{name}]: the rules are {', '.join(_RULES)}.")
    return table


RELATIONS: Mapping[str, PatientRelation] = _read(_FILE)
_MEMBERSHIP = PatientRelation(IS, "{}", ("condition",), "latest")


@cache
def relation_named(name: str) -> PatientRelation:
    """A lexicon may name a relation of its own, in which the latest word stands."""
    if name == IS:
        return _MEMBERSHIP
    return RELATIONS.get(name) or PatientRelation(
        name, "{}", ("condition",), "latest", course="lasting"
    )


@cache
def relations_for(kind: str, state: str | None, result: str | None) -> tuple[PatientRelation, ...]:
    """The relations that a finding of care makes a statement of."""
    return tuple(
        one
        for one in RELATIONS.values()
        if kind in one.kinds
        and (state or "") in (*one.states, *one.ending, *one.once)
        and one.result in (None, result)
    )
