"""A question about patients, in negation normal form and with its names resolved."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from hedgerow.reasoning.core import syntax
from hedgerow.reasoning.core.modals import Modal
from hedgerow.records.patient.places import WHOLE, BodyPlace
from hedgerow.records.patient.topics import Topic


@dataclass(frozen=True, slots=True)
class Has:
    """The letters entail this grade for the concept: now, or at some time if `ever`."""

    relation: str
    concept: str
    modal: Modal
    ever: bool = False
    place: BodyPlace = WHOLE
    among: frozenset[str] | None = None
    """As in `Topic`."""
    title: str | None = None
    """What to call it, where the concept's label does not say it all."""

    @property
    def topic(self) -> Topic:
        return Topic(self.relation, self.concept, self.place, self.among)


class Limit(NamedTuple):
    role: str
    sign: str
    value: Fraction | str
    """A number, or an ISO date."""


@dataclass(frozen=True, slots=True)
class Detailed:
    """One of the statements that give the grade meets all the limits: of date, say, or size."""

    has: Has
    limits: tuple[Limit, ...]


@dataclass(frozen=True, slots=True)
class Several:
    """It is so of at least this many different kinds of the concept."""

    has: Has
    count: int


@dataclass(frozen=True, slots=True)
class Joint:
    """One grade for several concepts together, `likely (A or B)`. Only the reasoner can tell."""

    relation: str
    concept: syntax.Expression
    modal: Modal


@dataclass(frozen=True, slots=True)
class LeftOpen:
    """A kind of the concept was raised, and is neither confirmed nor denied."""

    concept: str | None
    modal: Modal
    days: tuple[str, Fraction] | None = None


@dataclass(frozen=True, slots=True)
class Awaits:
    """A letter recommended a kind of the concept, with no condition, and none has closed that."""

    concept: str | None
    title: str
    place: BodyPlace = WHOLE
    late: tuple[tuple[str, Fraction], ...] = ()
    """Operators and numbers, all of which the days since it was due must meet."""
    ever: bool = False
    """Closed ones count too, as they stood on their last day."""
    limits: tuple[Limit, ...] = ()
    """On the `date` that it was asked for, the day it is `due`, and the `days` of waiting."""


@dataclass(frozen=True, slots=True)
class Value:
    quantity: str
    tests: tuple[tuple[str, Fraction], ...]
    """Operators and numbers, all of which one value must meet."""
    which: str = "last"
    """`last`, `first`, `highest`, `lowest`, or `any`."""
    limits: tuple[Limit, ...] = ()
    """On the date when it was taken."""


@dataclass(frozen=True, slots=True)
class Degree:
    """How far a value lies in a fuzzy set."""

    quantity: str
    name: str
    shape: syntax.Definition
    modifiers: tuple[syntax.Definition, ...] = ()
    """The innermost first."""
    negated: bool = False
    which: str = "last"


@dataclass(frozen=True, slots=True)
class Rank:
    """The degree that a fuzzy guideline gives. With `within`, whether it lies there."""

    concept: str
    within: Modal | None = None
    negated: bool = False
    ever: bool = False


@dataclass(frozen=True, slots=True)
class Written:
    """The patient has a letter whose date meets the limits."""

    limits: tuple[Limit, ...]


@dataclass(frozen=True, slots=True)
class Among:
    patients: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class NotKnown:
    operand: "Cohort"


@dataclass(frozen=True, slots=True)
class All:
    operands: tuple["Cohort", ...]


@dataclass(frozen=True, slots=True)
class Either:
    operands: tuple["Cohort", ...]


Leaf = (
    Has | Detailed | Several | Joint | LeftOpen | Awaits | Value | Degree | Rank | Written | Among
)
Cohort = Leaf | NotKnown | All | Either


def leaves(cohort: Cohort) -> Iterator[Cohort]:
    if isinstance(cohort, All | Either):
        for operand in cohort.operands:
            yield from leaves(operand)
    elif isinstance(cohort, NotKnown):
        yield from leaves(cohort.operand)
    else:
        yield cohort


def topics_in(leaf: Cohort) -> list[Topic]:
    if isinstance(leaf, Joint):
        names = (node.name for node in syntax.walk(leaf.concept) if isinstance(node, syntax.Named))
        return [Topic(leaf.relation, name) for name in names]
    return [leaf.topic] if isinstance(leaf, Has) else []
