"""A question about patients, in negation normal form and with its names resolved."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from hedgerow.reasoning.core import syntax
from hedgerow.reasoning.core.modals import Modal


@dataclass(frozen=True, slots=True)
class Has:
    """The letters entail this grade for the concept: now, or at some time if `ever`."""

    relation: str
    concept: str
    modal: Modal
    ever: bool = False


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
class Value:
    quantity: str
    operator: str
    number: Fraction


@dataclass(frozen=True, slots=True)
class Degree:
    """How far the latest value lies in a fuzzy set."""

    quantity: str
    name: str
    shape: syntax.Definition
    modifiers: tuple[syntax.Definition, ...] = ()
    """The innermost first."""
    negated: bool = False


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


Cohort = Has | Joint | LeftOpen | Value | Degree | Among | NotKnown | All | Either


def leaves(cohort: Cohort) -> Iterator[Cohort]:
    if isinstance(cohort, All | Either):
        for operand in cohort.operands:
            yield from leaves(operand)
    elif isinstance(cohort, NotKnown):
        yield from leaves(cohort.operand)
    else:
        yield cohort


def concepts_in(leaf: Cohort) -> list[tuple[str, str]]:
    """The relations and concepts that a leaf speaks of."""
    if isinstance(leaf, Joint):
        names = (node.name for node in syntax.walk(leaf.concept) if isinstance(node, syntax.Named))
        return [(leaf.relation, name) for name in names]
    return [(leaf.relation, leaf.concept)] if isinstance(leaf, Has) else []
