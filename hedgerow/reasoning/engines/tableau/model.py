"""What is true of an element in the two-valued model that a completion stands for.

Blocked points are replaced there by copies of others, so of what leads to them nothing is said.
"""

from __future__ import annotations

from hedgerow.reasoning.engines.tableau.blocking import Blocking, ModelElement
from hedgerow.reasoning.engines.tableau.completion import Completion
from hedgerow.reasoning.engines.tableau.concepts import Atomic, Exists, Nominal, Role
from hedgerow.reasoning.engines.tableau.nodes import TableauNode
from hedgerow.reasoning.engines.tableau.terms import TRUE, Term, neg


class Model:
    def __init__(self, completion: Completion, blocking: Blocking) -> None:
        self._point, self._blocking = completion.point, blocking
        self._definitions = completion.expansion.terminology.definitions
        self._roles = completion.expansion.theory.roles
        self._open = set(blocking.open)
        self._values: dict[tuple[Term, ModelElement], bool | None] = {}

    def holds(self, concept: Term, node: TableauNode) -> bool | None:
        """None where the graph does not show it."""
        return self._value(concept, self._point(node))

    def _value(self, term: Term, point: ModelElement | None) -> bool | None:
        if term.op == "const":
            return term is TRUE
        if point is None:
            return None
        if (term, point) not in self._values:
            self._values[term, point] = self._evaluated(term, point)
        return self._values[term, point]

    def _evaluated(self, term: Term, point: ModelElement) -> bool | None:
        if term.op in ("min", "max"):
            deciding, answer = term.op == "max", term.op == "min"
            is_open = False
            for part in term.args:
                if (value := self._value(part, point)) is deciding:
                    return deciding
                is_open |= value is None
            return None if is_open else answer
        if term.op == "not":
            value = self._value(term.args[0], point)
            return None if value is None else not value
        if term.op != "leaf":
            return None
        if term in point.label or neg(term) in point.label:
            return term in point.label
        if definition := self._definitions.get(term):
            return self._value(definition.term, point)
        if isinstance(term.data, Atomic | Nominal):
            return term.data in point.keys
        return self._exists(term.data, point) if isinstance(term.data, Exists) else None

    def _exists(self, restriction: Exists, point: ModelElement) -> bool | None:
        role, filler = restriction.role, restriction.filler
        near = self._neighbours(point, role)
        if len({x for x in near if x and self._value(filler, x)}) >= restriction.count:
            return True
        if automaton := self._roles.automaton(role):
            steps = {move.role for moves in automaton.moves.values() for move in moves if move.role}
            near = [other for step in steps for other in self._neighbours(point, step)]
            for reached in near:
                onward = (x for step in steps for x in self._neighbours(reached, step))
                near += [other for other in dict.fromkeys(onward) if other not in near]
        possible = {other for other in near if self._value(filler, other) is not False}
        return False if None not in possible and len(possible) < restriction.count else None

    def _neighbours(self, point: ModelElement | None, role: Role) -> list[ModelElement | None]:
        """None stands for a data value, or for any number of copies."""
        if point is None:
            return []
        parent = self._blocking.parent
        found: list[ModelElement | None] = []
        for node in point.edges.get(role, ()):
            other = None if node.is_data else self._point(node)
            is_itself = other in self._open and (
                other and (parent(other) in (None, point) or parent(point) is other)
            )
            found.append(other if is_itself else None)
        return found
