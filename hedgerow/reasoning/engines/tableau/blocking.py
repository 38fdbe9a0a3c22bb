"""Which elements need no witnesses of their own, since a copy of another can take their place.

A point is blocked only by one that meets all its demands *with their degrees*, so unravelling the
graph gives a real model, which may be infinite. Points whose copies would be noticed are pinned.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field

from hedgerow.reasoning.engines.tableau.concepts import Exists, Role
from hedgerow.reasoning.engines.tableau.nodes import TableauNode
from hedgerow.reasoning.engines.tableau.terms import Number, Term, meaning

# Comparing each point with every earlier one would be quadratic. Equal ones are found by hashing.
_MOST_CANDIDATES = 40


@dataclass(slots=True, eq=False)
class ModelElement:
    """An element of the model being built: one node, or several that were merged into it.

    `label` gives the least degree demanded of each literal of a concept, and `cells` that literal
    as the solver knows it. `reached` holds the witnesses that the point has called for.
    """

    node: TableauNode
    label: dict[Term, Number] = field(default_factory=dict)
    cells: dict[Term, Term] = field(default_factory=dict)
    edges: dict[Role, dict[TableauNode, Number]] = field(default_factory=dict)
    watchers: dict[Role, dict[Term, None]] = field(default_factory=dict)
    keys: dict[Hashable, None] = field(default_factory=dict)
    unmet: dict[Term, None] = field(default_factory=dict)
    reached: dict[TableauNode, None] = field(default_factory=dict)

    def counts(self, role: Role) -> bool:
        """Whether it has an upper limit on its number of neighbours in the role."""
        return any(meaning(literal).count > 1 for literal in self.watchers.get(role, ()))


class Blocking:
    def __init__(
        self,
        points: Sequence[ModelElement],
        find: Callable[[TableauNode], ModelElement],
        disjoint_roles: bool,
    ) -> None:
        self._find = find
        self._disjoint_roles = disjoint_roles
        self.open: list[ModelElement] = []
        self._blockers: list[ModelElement] = []
        pinned = self._pinned(points)
        blocked: set[ModelElement] = set()
        seen: set[Hashable] = set()
        alike: dict[Hashable, list[ModelElement]] = defaultdict(list)
        for point in sorted(points, key=lambda point: (point.node.depth, point.node.number)):
            parent = self.parent(point)
            if parent is None or point in pinned:
                self.open.append(point)
                continue
            if parent in blocked:
                blocked.add(point)
                continue
            upward = self.between(point, parent)
            paired = self._is_paired(point, parent, upward)
            context = self._context(parent, upward) if paired else None
            signature = (frozenset(point.label.items()), frozenset(upward), context)
            others = [] if paired else alike[frozenset(upward)]
            if signature in seen or any(_covers(o, point, upward) for o in others):
                blocked.add(point)
                continue
            seen.add(signature)
            if len(others) < _MOST_CANDIDATES:
                others.append(point)
            self.open.append(point)
            self._blockers.append(point)

    def parent(self, point: ModelElement) -> ModelElement | None:
        return self._find(point.node.parent) if point.node.parent else None

    def between(self, point: ModelElement, other: ModelElement) -> dict[Role, Number]:
        found: dict[Role, Number] = {}
        for role, neighbours in point.edges.items():
            for node, degree in neighbours.items():
                if not node.is_data and self._find(node) is other:
                    found[role] = max(degree, found.get(role, 0))
        return found

    def _is_paired(
        self, point: ModelElement, parent: ModelElement, upward: dict[Role, Number]
    ) -> bool:
        """Whether the point counts its parent, or uses it as a witness."""
        return any(map(point.counts, upward)) or any(self._find(n) is parent for n in point.reached)

    def _context(self, parent: ModelElement, upward: dict[Role, Number]) -> Hashable:
        above = frozenset(parent.label.items()) if parent.node.parent else parent
        return above, frozenset(upward.items())

    def _pinned(self, points: Sequence[ModelElement]) -> set[ModelElement]:
        pinned: set[ModelElement] = set()
        for point in points:
            for node in point.reached:
                for end in self._out_of_tree(point, self._find(node)):
                    above: ModelElement | None = end
                    while above and above not in pinned:
                        pinned.add(above)
                        above = self.parent(above)
        return pinned

    def _out_of_tree(self, point: ModelElement, witness: ModelElement) -> tuple[ModelElement, ...]:
        """The ends of an edge to a witness, if copying the edge could change what is true."""
        if self.parent(witness) is point:
            return ()
        if witness.node.parent:
            return () if self.parent(point) is witness else (point, witness)
        if point.node.parent is None:
            return ()
        counted = any(witness.counts(role.inverse) for role in self.between(point, witness))
        several = any(
            literal.op == "leaf" and isinstance(literal.data, Exists) and literal.data.count > 1
            for literal in point.label
        )
        return (point,) if counted or several or self._disjoint_roles else ()

    def near_loops(self) -> Iterator[tuple[ModelElement, ModelElement]]:
        """Points that lack witnesses, each with an earlier one that differs only in degrees."""
        latest: dict[Hashable, ModelElement] = {}
        for point in self._blockers:
            parent = self.parent(point)
            assert parent is not None
            upward = self.between(point, parent)
            above = frozenset(parent.label) if self._is_paired(point, parent, upward) else None
            shape = (frozenset(point.label), frozenset(upward), above)
            if point.unmet and shape in latest:
                yield point, latest[shape]
                if above is not None and (other := self.parent(latest[shape])):
                    yield parent, other
            else:
                latest[shape] = point


def _covers(blocker: ModelElement, point: ModelElement, upward: dict[Role, Number]) -> bool:
    """Whether the blocker meets the point's demands, and asks no more of the point's parent."""
    label = blocker.label
    return all(label.get(literal, 0) >= degree for literal, degree in point.label.items()) and all(
        point.label.get(literal) == label[literal]
        for role in upward
        for literal in blocker.watchers.get(role, ())
    )
