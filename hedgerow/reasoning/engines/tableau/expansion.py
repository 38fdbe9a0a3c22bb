"""The rules of the tableau. Each says that one literal is at most some term.

Read a generated node as the element at which its restriction takes its value, and every rule is
true in every model. So the constraints only ever relax the knowledge base: if they clash, so does
it, and their bounds are outer bounds. `completion` decides whether a solution is a real model.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import count

from hedgerow.reasoning.core.values import Datum
from hedgerow.reasoning.engines.tableau import concepts as c
from hedgerow.reasoning.engines.tableau.absorption import Absorption
from hedgerow.reasoning.engines.tableau.concepts import Exists, Individual, Role
from hedgerow.reasoning.engines.tableau.connectives import goedel_not
from hedgerow.reasoning.engines.tableau.nodes import Cell, Distinct, Edge, Same, TableauNode
from hedgerow.reasoning.engines.tableau.roles import FINISH, START, Reasons
from hedgerow.reasoning.engines.tableau.solver import SmtSolver
from hedgerow.reasoning.engines.tableau.terms import (
    FALSE,
    TRUE,
    Term,
    const,
    greatest,
    leaf,
    least,
    meaning,
    neg,
    rebuild,
)
from hedgerow.reasoning.engines.tableau.theory import IDEMPOTENT, Constraint

Consequence = tuple[Term, Reasons]


class Expansion:
    def __init__(self, terminology: Absorption, *, reasons: bool = True) -> None:
        self.terminology = terminology
        self.theory = terminology.theory
        self.solver = SmtSolver(switches=reasons)
        self.size = self.individuals = 0
        # The order in which rules were sent tells which of them a solution has obeyed.
        self.sent: dict[tuple[Term, Term], int] = {}
        self._numbers = count()
        self._named: dict[Hashable, TableauNode] = {}
        self._tests: dict[Term, None] = {}
        self._ground: dict[tuple[Term, TableauNode | None], Term] = {}
        self._local: dict[Term, list[Consequence]] = {}
        self._witnesses: dict[Term, tuple[Term, list[TableauNode]]] = {}
        self._across: dict[tuple[Term, TableauNode], Term] = {}
        self._slots: dict[Term, list[TableauNode]] = defaultdict(list)
        self._active: set[Term] = set()
        self._waiting: list[Term] = []
        self._newcomers: list[TableauNode] = []
        self._keys: dict[TableauNode, set[Hashable]] = defaultdict(set)
        self._watchers: dict[tuple[TableauNode, Role], list[Term]] = defaultdict(list)
        self._neighbours: dict[tuple[TableauNode, Role], list[TableauNode]] = defaultdict(list)

    def _node(self, parent: TableauNode | None = None, is_data: bool = False) -> TableauNode:
        self.size += 1
        node = TableauNode(
            next(self._numbers), parent, parent.depth + 1 if parent else 0, None, is_data
        )
        if not is_data:
            self._newcomers.append(node)
        return node

    def _welcome(self, node: TableauNode) -> None:
        for claim in self.terminology.universal:
            self.apply(claim, node)
        if node.individual is not None:
            self._acquire(node, c.Nominal(node.individual))

    def named(self, individual: Individual) -> TableauNode:
        if individual not in self._named:
            number = next(self._numbers)
            if isinstance(individual, Datum):
                node = self._named[individual] = TableauNode(number, is_data=True, datum=individual)
                for test in self._tests:
                    self._teach(test, node)
            else:
                node = self._named[individual] = TableauNode(number, individual=individual)
                self._newcomers.append(node)
                self.individuals += 1
        return self._named[individual]

    def ground(self, term: Term, node: TableauNode | None) -> Term:
        """A concept read at a node."""
        found = self._ground.get((term, node))
        if found is None:
            if term.op == "leaf":
                found = self._ground_leaf(term, node)
            else:
                found = rebuild(term, lambda part: self.ground(part, node))
            self._ground[term, node] = found
        return found

    def _ground_leaf(self, term: Term, node: TableauNode | None) -> Term:
        what = term.data
        if isinstance(what, c.At):
            return self.ground(what.filler, self.named(what.individual))
        if isinstance(what, c.Anywhere | c.Unknown):
            return leaf(Cell(term, None), term.crisp, term.low, term.high)
        assert node is not None
        if isinstance(what, c.Nominal):
            return self.same(node, self.named(what.individual))
        if isinstance(what, Datum):
            return self.same(node, self.named(what))
        if node.datum and term in (c.KIND, c.NUMBER, c.WHOLE):
            kind, number = node.datum.kind, node.datum.number
            return const({c.KIND: kind, c.NUMBER: number, c.WHOLE: int(number % 1 == 0)}[term])
        if isinstance(what, c.Aspect) and what.test:
            if term not in self._tests:
                self._tests[term] = None
                for known in list(self._named.values()):
                    self._teach(term, known)
            if node.datum and (passes := what.test(node.datum)) is not None:
                return const(int(passes))
        return leaf(Cell(term, node), term.crisp, term.low, term.high)

    def _teach(self, test: Term, node: TableauNode) -> None:
        if node.datum and (passes := test.data.test(node.datum)) is not None:
            cell = leaf(Cell(test, node), True)
            self.send(TRUE, cell if passes else neg(cell))

    def same(self, left: TableauNode, right: TableauNode) -> Term:
        if left is right or (left.datum and right.datum):
            return TRUE if left is right else FALSE
        return leaf(Same(*sorted((left, right), key=lambda node: node.number)), True)

    def edge(self, role: Role, source: TableauNode, target: TableauNode) -> Term:
        ends = (target, source) if role.inverted else (source, target)
        return leaf(Edge(role.name, *ends), self.theory.is_crisp(role))

    def link(self, restriction: Exists, source: TableauNode, target: TableauNode) -> Term:
        edge = self.edge(restriction.role, source, target)
        return restriction.link(edge, self.ground(restriction.filler, target))

    def send(self, literal: Term, consequence: Term, reasons: Reasons = ()) -> None:
        if consequence is not TRUE and (literal, consequence) not in self.sent:
            self.sent[literal, consequence] = len(self.sent)
            self.solver.require(literal, consequence, reasons)
            self._waiting.append(consequence)

    def apply(self, claim: Constraint, node: TableauNode | None) -> None:
        self.send(TRUE, self.ground(claim.term, node), claim.reasons)

    def settle(self, *goals: Term) -> None:
        """Apply every rule that makes no new node, to whatever has been sent and to the goals."""
        waiting = self._waiting
        waiting.extend(goals)
        while waiting or self._newcomers:
            if self._newcomers:
                self._welcome(self._newcomers.pop())
                continue
            term = waiting.pop()
            if term not in self._active:
                self._active.add(term)
                if term.op in ("leaf", "not"):
                    self._activate(term)
                else:
                    waiting.extend(term.args)

    def _activate(self, literal: Term) -> None:
        what, positive = meaning(literal), literal.op == "leaf"
        for consequence, reasons in self.local(literal):
            self.send(literal, consequence, reasons)
        if isinstance(what, Edge) and positive:
            self._connect(what.source, Role(what.role), what.target)
            if not what.target.is_data:
                self._connect(what.target, Role(what.role, True), what.source)
        elif isinstance(what, Cell) and what.node:
            concept = what.concept.data
            if positive and isinstance(concept, c.Atomic):
                self._acquire(what.node, concept)
            elif not positive and isinstance(concept, Exists) and self._is_eager(concept):
                self._watchers[what.node, concept.role].append(literal)
                for neighbour in self._neighbours[what.node, concept.role]:
                    self.send(literal, self.across(literal, neighbour))

    def _is_eager(self, restriction: Exists) -> bool:
        if restriction.count == 1:
            return self.watches_edges(restriction)
        return restriction.count == 2 and restriction.link in IDEMPOTENT

    def watches_edges(self, restriction: Exists) -> bool:
        """Whether an upper bound on the restriction is kept edge by edge, not by an automaton."""
        return (
            restriction.direct
            or restriction.count > 1
            or self.theory.roles.automaton(restriction.role) is None
        )

    def _connect(self, node: TableauNode, role: Role, neighbour: TableauNode) -> None:
        self._neighbours[node, role].append(neighbour)
        self._acquire(node, role)
        for literal in self._watchers[node, role]:
            self.send(literal, self.across(literal, neighbour))

    def _acquire(self, node: TableauNode, key: Hashable) -> None:
        keys = self._keys[node]
        if key not in keys:
            keys.add(key)
            for trigger, claim in self.terminology.eager.get(key, ()):
                if keys.issuperset(trigger):
                    self.apply(claim, node)

    def local(self, literal: Term) -> list[Consequence]:
        """What a literal implies, whatever other nodes there are."""
        if literal not in self._local:
            what, found = meaning(literal), []
            if isinstance(what, Edge) and literal.op == "leaf":
                found = list(self._of_edge(what))
            elif isinstance(what, Cell) and what.node:
                found = list(self._of_cell(what.concept, what.node, literal.op == "leaf"))
            self._local[literal] = found
        return self._local[literal]

    def _of_edge(self, edge: Edge) -> Iterator[Consequence]:
        roles, role = self.theory.roles, Role(edge.role)
        for inclusion in roles.above.get(role, ()):
            wider = self.edge(inclusion.sup, edge.source, edge.target)
            yield self.theory.connectives.includes(inclusion.degree, wider), inclusion.reasons
        for other, reasons in roles.disjoint.get(role, ()):
            yield goedel_not(self.edge(other, edge.source, edge.target)), reasons

    def _of_cell(self, concept: Term, node: TableauNode, positive: bool) -> Iterator[Consequence]:
        what = concept.data

        def signed(term: Term) -> Term:
            return term if positive else neg(term)

        if definition := self.terminology.definitions.get(concept):
            yield signed(self.ground(definition.term, node)), definition.reasons
        elif isinstance(what, c.FeatureDegree):
            yield signed(self.ground(what.filler, node)), ()
        elif isinstance(what, c.Loop):
            yield signed(self.edge(what.role, node, node)), ()
        elif isinstance(what, Exists) and positive:
            if (target := self.fixed_witness(what)) is not None:
                yield self.link(what, node, target), ()
        elif isinstance(what, Exists) and not self.watches_edges(what):
            yield neg(self.ground(leaf(c.Along(what, START), concept.crisp), node)), ()
        elif isinstance(what, c.Along):
            for term, reasons in self._moves(what, concept.crisp):
                yield neg(self.ground(term, node)), reasons

    def _moves(self, along: c.Along, crisp: bool) -> Iterator[Consequence]:
        restriction = along.restriction
        automaton = self.theory.roles.automaton(restriction.role)
        assert automaton is not None
        if along.state == FINISH:
            yield restriction.filler, ()
        for move in automaton.moves[along.state]:
            onward = leaf(c.Along(restriction, move.target), crisp)
            if move.role is None:
                yield restriction.link(move.degree, onward), move.reasons
            else:
                yield leaf(Exists(move.role, restriction.link, onward, direct=True), crisp), ()

    def fixed_witness(self, restriction: Exists) -> TableauNode | None:
        """The individual or data value that `R value v` names."""
        filler = restriction.filler.data if restriction.count == 1 else None
        if isinstance(filler, c.Nominal | Datum):
            return self.named(filler if isinstance(filler, Datum) else filler.individual)
        return None

    def witnesses(self, literal: Term) -> tuple[Term, list[TableauNode]]:
        """The new nodes at which a restriction takes its value, and that value."""
        if literal not in self._witnesses:
            what, node = literal.data.concept.data, literal.data.node
            if isinstance(what, c.Anywhere):
                nodes = [self._node()]
                value = self.ground(what.filler, nodes[0])
            else:
                is_data = what.role.name in self.theory.roles.data
                nodes = [self._node(node, is_data) for _ in range(what.count)]
                value = self.jointly(what, node, nodes)
                if what.count > 1:
                    value = least(value, leaf(Distinct(tuple(nodes)), True))
            self._witnesses[literal] = value, nodes
        return self._witnesses[literal]

    def jointly(
        self, restriction: Exists, node: TableauNode, neighbours: Sequence[TableauNode]
    ) -> Term:
        links = [self.link(restriction, node, neighbour) for neighbour in neighbours]
        if restriction.link in IDEMPOTENT:
            return least(*links)
        value, *rest = links
        for link in rest:
            value = restriction.link(value, link)
        return value

    def across(self, literal: Term, neighbour: TableauNode) -> Term:
        """What an upper bound on a restriction asks of a neighbour: fall short, or take a slot."""
        if (literal, neighbour) not in self._across:
            cell = meaning(literal)
            restriction, slots = cell.concept.data, self._slots[literal]
            # The nth neighbour gets only the first n slots, so that no order is tried twice.
            if len(slots) < restriction.count - 1:
                slots.append(TableauNode(next(self._numbers), is_data=neighbour.is_data, slot=True))
            short = neg(self.link(restriction, cell.node, neighbour))
            taken = (self.same(neighbour, slot) for slot in slots)
            self._across[literal, neighbour] = greatest(short, *taken)
        return self._across[literal, neighbour]
