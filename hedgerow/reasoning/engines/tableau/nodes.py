"""The nodes of a tableau, and the leaves that speak of them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from hedgerow.reasoning.core.values import Datum
from hedgerow.reasoning.engines.tableau.concepts import Individual
from hedgerow.reasoning.engines.tableau.terms import Term


@dataclass(frozen=True, slots=True, eq=False)
class TableauNode:
    """Stands for some element or data value. Two nodes may stand for the same one.

    A `slot` is one of the n neighbours that `max n` allows, whichever they turn out to be.
    """

    number: int
    parent: TableauNode | None = None
    depth: int = 0
    individual: Individual | None = None
    is_data: bool = False
    datum: Datum | None = None
    slot: bool = False


class Cell(NamedTuple):
    """A leaf of a concept, read at a node; or at none, if it is the same everywhere."""

    concept: Term
    node: TableauNode | None


class Edge(NamedTuple):
    role: str
    source: TableauNode
    target: TableauNode


class Same(NamedTuple):
    left: TableauNode
    right: TableauNode


@dataclass(frozen=True, slots=True)
class Distinct:
    nodes: tuple[TableauNode, ...]
