"""The leaves of a concept: what a term asks of the element at which it is read."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from hedgerow.reasoning.core.values import Datum
from hedgerow.reasoning.engines.tableau.connectives import Binary
from hedgerow.reasoning.engines.tableau.terms import Number, Term, leaf, literals, meaning, neg

Individual = Hashable


class Role(NamedTuple):
    name: str
    inverted: bool = False

    @property
    def inverse(self) -> Role:
        return Role(self.name, not self.inverted)


@dataclass(frozen=True, slots=True)
class Atomic:
    name: Hashable


@dataclass(frozen=True, slots=True)
class Nominal:
    individual: Individual


@dataclass(frozen=True, slots=True)
class Loop:
    """The degree to which an element has a role to itself."""

    role: Role


@dataclass(frozen=True, slots=True)
class Exists:
    """The best `link(edge, filler)` that `count` different neighbours reach together.

    A `direct` one looks only at single edges, and not at what chains of roles imply.
    """

    role: Role
    link: Binary
    filler: Term
    count: int = 1
    direct: bool = False


@dataclass(frozen=True, slots=True)
class Along:
    """The best that `restriction` reaches from one state of its role's automaton."""

    restriction: Exists
    state: int


@dataclass(frozen=True, slots=True)
class Anywhere:
    """The greatest degree of `filler` in the whole domain."""

    filler: Term


@dataclass(frozen=True, slots=True)
class At:
    """The degree of `filler` at one individual, wherever this is read."""

    filler: Term
    individual: Individual


@dataclass(frozen=True, slots=True)
class Unknown:
    """A number that is the same everywhere."""

    name: Hashable


@dataclass(frozen=True, slots=True)
class Feature:
    """A number that each element has. It is read only inside a `FeatureDegree`."""

    name: str
    whole: bool
    low: Number
    high: Number


@dataclass(frozen=True, slots=True)
class FeatureDegree:
    """A degree that depends on features. As a leaf, it tells elements apart in blocking."""

    filler: Term


# A data value is a kind and a number. These leaves, and `Datum`, are read at data values.


@dataclass(frozen=True, slots=True)
class Aspect:
    """A value's `kind` or `number`, whether the number is `whole`, or any other named test.

    The solver learns a `test` only on the values that are written down. If it is not `free`, a
    value of the solver's own invention may not exist.
    """

    name: str
    test: Callable[[Datum], bool | None] | None = field(default=None, compare=False)
    free: bool = True


KIND = leaf(Aspect("kind"), False, -inf, inf)
NUMBER = leaf(Aspect("number"), False, -inf, inf)
WHOLE = leaf(Aspect("whole"), True)


def nominal(individual: Individual) -> Term:
    return leaf(Nominal(individual), True)


def at(filler: Term, individual: Individual) -> Term:
    return leaf(At(filler, individual), filler.crisp, filler.low, filler.high)


def anywhere(filler: Term) -> Term:
    return filler if filler.op == "const" else leaf(Anywhere(filler), filler.crisp)


def everywhere(filler: Term) -> Term:
    return neg(anywhere(neg(filler)))


def nested(term: Term) -> Iterator[Term]:
    """Every literal of a term, with those inside its restrictions, each with its real sign."""
    seen, waiting = {term}, [term]
    while waiting:
        for literal in literals(waiting.pop()):
            yield literal
            filler = getattr(meaning(literal), "filler", None)
            if filler is not None:
                filler = filler if literal.op == "leaf" else neg(filler)
                if filler not in seen:
                    seen.add(filler)
                    waiting.append(filler)
