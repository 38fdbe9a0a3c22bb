"""Turn a solution of the constraints into a real model, or send the rules that it still lacks.

Starting from the facts, ask of each term only the least degree that explains the solution. What is
never asked for is 0 in the model, so it needs no witness and triggers no axiom.
"""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterable
from itertools import combinations, product

from hedgerow.reasoning.core.deadline import Deadline, UndecidedError
from hedgerow.reasoning.engines.tableau import concepts as c
from hedgerow.reasoning.engines.tableau.blocking import Blocking, ModelElement
from hedgerow.reasoning.engines.tableau.concepts import Exists, Role
from hedgerow.reasoning.engines.tableau.demands import demands
from hedgerow.reasoning.engines.tableau.expansion import Expansion
from hedgerow.reasoning.engines.tableau.nodes import Cell, Edge, Same, TableauNode
from hedgerow.reasoning.engines.tableau.roles import Reasons
from hedgerow.reasoning.engines.tableau.solver import Solution
from hedgerow.reasoning.engines.tableau.terms import TRUE, Number, Term, greatest, meaning, neg
from hedgerow.reasoning.engines.tableau.theory import IDEMPOTENT, Constraint, Key

MOST_NODES = 50_000


class Completion:
    """`choices` are the degrees asked where there was a choice; it prefers those made `earlier`.

    With `exact`, each literal is asked for its whole degree, so equal degrees give equal labels.
    """

    def __init__(
        self,
        expansion: Expansion,
        solution: Solution,
        deadline: Deadline,
        earlier: Container[Term] = (),
        exact: bool = False,
    ) -> None:
        self.choices: dict[Term, Number] = {}
        self._earlier = earlier
        self.expansion, self.solution = expansion, solution
        self.is_model = True
        self.doubt = ""
        self._deadline, self._exact = deadline, exact
        self._theory = expansion.theory
        self._obeyed = len(expansion.sent)
        self._asked: dict[Term, Number] = {}
        self._waiting: list[tuple[Term, Number]] = []
        self._points: dict[TableauNode, ModelElement] = {}
        self._merged: dict[ModelElement, ModelElement] = {}
        self._occupants: dict[TableauNode, TableauNode] = {}
        self._everywhere: dict[Term, None] = {}
        self._arrivals: list[TableauNode] = []

    def run(self, roots: Iterable[TableauNode], goals: Iterable[tuple[Term, Number]]) -> Blocking:
        for node in roots:
            self.point(node)
        self._waiting.extend(goals)
        while True:
            self._saturate()
            blocking = Blocking(self._live(), self.point, bool(self._theory.roles.disjoint))
            for point in blocking.open:
                self._witness(point)
            if not self._waiting:
                return blocking

    def point(self, node: TableauNode) -> ModelElement:
        point = self._points.get(node)
        if point is None:
            point = self._points[node] = ModelElement(node)
            self._arrivals.append(node)
        while point in self._merged:
            point = self._merged[point]
        return point

    def _live(self) -> list[ModelElement]:
        return [point for point in self._points.values() if point not in self._merged]

    def _follow(self, literal: Term, degree: Number, consequence: Term, why: Reasons = ()) -> bool:
        """Ask for a rule's consequence, if the solution has obeyed the rule. Else send the rule."""
        if consequence is TRUE:
            return True
        if self.expansion.sent.get((literal, consequence), self._obeyed) < self._obeyed:
            if self._asked.get(consequence, consequence.low) < degree:
                self._waiting.append((consequence, degree))
            return True
        self.expansion.send(literal, consequence, why)
        self.is_model = False
        return False

    def _hold(self, claim: Constraint, node: TableauNode) -> None:
        self._follow(TRUE, 1, self.expansion.ground(claim.term, node), claim.reasons)

    def _saturate(self) -> None:
        while self._waiting or self._arrivals:
            self._deadline.left()
            while self._waiting or self._arrivals:
                if self._arrivals:
                    self._welcome(self._arrivals.pop())
                else:
                    self._ask(*self._waiting.pop())
            for point in self._live():
                self._count(point)
                self._separate_values(point)
            for key in self._theory.keys:
                self._identify(key)

    def _welcome(self, node: TableauNode) -> None:
        for claim in self.expansion.terminology.universal:
            self._hold(claim, node)
        for literal in self._everywhere:
            self._bound_at(literal, node)
        if node.individual is not None:
            self._acquire(self.point(node), c.Nominal(node.individual))

    def _bound_at(self, literal: Term, node: TableauNode) -> None:
        filler = meaning(literal).concept.data.filler
        self._follow(literal, self._asked[literal], neg(self.expansion.ground(filler, node)))

    def _ask(self, term: Term, degree: Number) -> None:
        earlier = self._asked.get(term)
        if degree <= (term.low if earlier is None else earlier):
            return
        is_literal = term.op in ("leaf", "not")
        if term.crisp:
            degree = 1
        elif earlier is not None or (self._exact and is_literal):
            # Asking for everything the second time stops a cycle from raising it bit by bit.
            degree = max(degree, self.solution[term])
        self._asked[term] = degree
        if not is_literal:
            parts = demands(term, degree, self.solution, self._asked, self._earlier)
            self._waiting.extend(parts)
            if term.op in ("max", "sum"):
                self.choices.update(part for part in parts if part[1] > part[0].low)
            return
        for consequence, reasons in self.expansion.local(term):
            self._follow(term, degree, consequence, reasons)
        what, positive = meaning(term), term.op == "leaf"
        if isinstance(what, Cell):
            self._ask_cell(term, what, degree)
        elif isinstance(what, Edge) and positive:
            self._connect(self.point(what.source), Role(what.role), what.target, degree)
            if not what.target.is_data:
                self._connect(self.point(what.target), Role(what.role, True), what.source, degree)
        elif isinstance(what, Same) and not what.left.is_data:
            ends = (what.left, what.right)
            for node, other in (ends, ends[::-1]):
                if node.slot:
                    ends = (self._occupants.setdefault(node, other), other)
            left, right = map(self.point, ends)
            if positive and left is not right:
                self._merge(left, right)

    def _ask_cell(self, literal: Term, cell: Cell, degree: Number) -> None:
        concept, positive = cell.concept.data, literal.op == "leaf"
        if isinstance(concept, c.Anywhere) and positive:
            value, nodes = self.expansion.witnesses(literal)
            if self._follow(literal, degree, value):
                self.point(nodes[0])
        elif isinstance(concept, c.Anywhere):
            self._everywhere[literal] = None
            for node in list(self._points):
                self._bound_at(literal, node)
        elif isinstance(concept, c.Aspect):
            if not concept.free:
                self.doubt = f"Values cannot be checked against {concept.name}."
        elif cell.node and not isinstance(concept, c.Feature):
            signed = cell.concept if positive else neg(cell.concept)
            self._label(self.point(cell.node), signed, literal, degree)

    def _label(self, point: ModelElement, signed: Term, literal: Term, degree: Number) -> None:
        if point.label.get(signed, 0) >= degree:
            return
        point.label[signed] = degree
        point.cells.setdefault(signed, literal)
        concept, positive = meaning(signed), signed.op == "leaf"
        if isinstance(concept, c.Atomic) and positive:
            self._acquire(point, concept)
        elif isinstance(concept, Exists) and positive:
            if (target := self.expansion.fixed_witness(concept)) is None:
                point.unmet[signed] = None
            elif not target.is_data:
                point.reached[target] = None
                self.point(target)
        elif isinstance(concept, Exists) and self.expansion.watches_edges(concept):
            point.watchers.setdefault(concept.role, {})[signed] = None
            if concept.count == 1:
                for neighbour in point.edges.get(concept.role, ()):
                    self._cross(point, signed, neighbour)

    def _cross(self, point: ModelElement, signed: Term, neighbour: TableauNode) -> None:
        literal = point.cells[signed]
        self._follow(literal, point.label[signed], self.expansion.across(literal, neighbour))

    def _connect(
        self, point: ModelElement, role: Role, neighbour: TableauNode, degree: Number
    ) -> None:
        neighbours = point.edges.setdefault(role, {})
        neighbours[neighbour] = max(degree, neighbours.get(neighbour, 0))
        self._acquire(point, role)
        for signed in point.watchers.get(role, ()):
            if meaning(signed).count == 1:
                self._cross(point, signed, neighbour)

    def _acquire(self, point: ModelElement, key: Hashable) -> None:
        if key not in point.keys:
            point.keys[key] = None
            for trigger, claim in self.expansion.terminology.waiting.get(key, ()):
                if all(part in point.keys for part in trigger):
                    self._hold(claim, point.node)

    def _merge(self, left: ModelElement, right: ModelElement) -> None:
        kept, gone = sorted((left, right), key=lambda point: (point.node.depth, point.node.number))
        self._merged[gone] = kept
        kept.reached.update(gone.reached)
        for key in gone.keys:
            self._acquire(kept, key)
        for role, neighbours in gone.edges.items():
            for neighbour, degree in neighbours.items():
                self._connect(kept, role, neighbour, degree)
        for signed, degree in gone.label.items():
            self._label(kept, signed, gone.cells[signed], degree)

    def _witness(self, point: ModelElement) -> None:
        for signed in list(point.unmet):
            if self.expansion.size + signed.data.count > MOST_NODES:
                raise UndecidedError(f"No model was found within {MOST_NODES:,} elements.")
            self._deadline.left()
            # Merged nodes take turns to bring a demand. Their first node keeps the same witnesses.
            literal = self.expansion.ground(signed, point.node)
            value, nodes = self.expansion.witnesses(literal)
            if self._follow(literal, point.label[signed], value):
                del point.unmet[signed]
                for node in nodes:
                    if not node.is_data:
                        point.reached[node] = None
                        self.point(node)

    def _count(self, point: ModelElement) -> None:
        """Keep upper limits on the number of neighbours, where there are enough to break them."""
        for role, watchers in point.watchers.items():
            limits = [signed for signed in watchers if meaning(signed).count > 1]
            if not limits:
                continue
            nodes = point.edges.get(role, ())
            neighbours = list(dict.fromkeys(n if n.is_data else self.point(n).node for n in nodes))
            for signed in limits:
                restriction = meaning(signed)
                if len(neighbours) < restriction.count:
                    continue
                if restriction.link in IDEMPOTENT:
                    for neighbour in nodes:
                        self._cross(point, signed, neighbour)
                    continue
                literal, expansion = point.cells[signed], self.expansion
                for group in combinations(neighbours, restriction.count):
                    self._deadline.left()
                    short = neg(expansion.jointly(restriction, meaning(literal).node, group))
                    alike = (expansion.same(*pair) for pair in combinations(group, 2))
                    self._follow(literal, point.label[signed], greatest(short, *alike))

    def _separate_values(self, point: ModelElement) -> None:
        """Disjoint data properties share no value, though equal values may be different nodes."""
        expansion, roles = self.expansion, self._theory.roles
        for role, values in point.edges.items() if roles.disjoint else ():
            for other, reasons in roles.disjoint.get(role, ()) if role.name in roles.data else ():
                for one, two in product(values, point.edges.get(other, ())):
                    edges = (
                        expansion.edge(role, point.node, one),
                        expansion.edge(other, point.node, two),
                    )
                    apart = greatest(*map(neg, edges), neg(expansion.same(one, two)))
                    self._follow(TRUE, 1, apart, reasons)

    def _identify(self, key: Key) -> None:
        """Named individuals of a class that share a value of each role in its key are the same."""
        expansion = self.expansion
        named = {
            self.point(n): n for n in list(self._points) if n.individual in self._theory.individuals
        }

        def values(point: ModelElement, role: Role) -> list[TableauNode]:
            nodes = point.edges.get(role, ())
            return [
                n if n.is_data else named[self.point(n)]
                for n in nodes
                if n.is_data or self.point(n) in named
            ]

        keyed = [point for point in named if all(role in point.edges for role in key.roles)]
        for one, two in combinations(keyed, 2):
            self._deadline.left()
            ends = named[one], named[two]
            choices = (product(values(one, role), values(two, role)) for role in key.roles)
            for pairs in product(*choices):
                ways_out = [neg(expansion.same(*pair)) for pair in pairs]
                if TRUE not in ways_out:
                    for role, pair in zip(key.roles, pairs, strict=True):
                        ways_out += [
                            neg(expansion.edge(role, *edge))
                            for edge in zip(ends, pair, strict=True)
                        ]
                    ways_out += [neg(expansion.ground(key.concept, end)) for end in ends]
                    self._follow(TRUE, 1, greatest(*ways_out, expansion.same(*ends)), key.reasons)
