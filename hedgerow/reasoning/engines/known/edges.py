"""Entailed role assertions, where they can be read off with no reasoner.

Without nominals, equality or chains, an unnamed individual hangs below one name and leads to no
other. So two different names are related only through stated edges, inclusions and transitivity.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.engines.known.signature import can_equate

PlainRole = str | s.Inverse
T = TypeVar("T")

_OTHER_WAYS = (s.HasValue, s.OneOf, s.Relation, s.SubPropertyOf, s.Rule)


def inverse(role: PlainRole) -> PlainRole:
    return role.name if isinstance(role, s.Inverse) else s.Inverse(role)


def reach(starts: Iterable[T], step: Callable[[T], Iterable[T]]) -> frozenset[T]:
    seen = set(starts)
    waiting = list(seen)
    while waiting:
        for following in step(waiting.pop()):
            if following not in seen:
                seen.add(following)
                waiting.append(following)
    return frozenset(seen)


class StatedEdges:
    def __init__(self, kb: s.KnowledgeBase, data_roles: frozenset[str]) -> None:
        self._data_roles = data_roles
        self._edges: dict[tuple[PlainRole, s.Term], list[s.Term]] = defaultdict(list)
        self._subroles: dict[PlainRole, list[PlainRole]] = defaultdict(list)
        self._transitive: set[PlainRole] = set()
        self._complete = not kb.untranslated
        self._pins_values = False
        self._states_loops = False
        for statement in kb.statements:
            self._add(statement.body)

    def suffice(self, role: PlainRole) -> bool:
        is_built_in = str(role.name if isinstance(role, s.Inverse) else role).startswith("owl:")
        # A narrow data range, or a functional property above this one, can give it a value.
        is_pinned = role in self._data_roles and self._pins_values
        return self._complete and not is_built_in and not is_pinned

    def may_loop(self, role: PlainRole) -> bool:
        """Whether an individual could lead to itself with no stated edge to show it."""
        families = map(self._below, self._below(role) & self._transitive)
        return self._states_loops or any(inverse(r) in roles for roles in families for r in roles)

    def successors(self, role: PlainRole, subject: s.Term) -> set[s.Term]:
        """All of them, though with `may_loop` not always `subject` itself."""
        found = set(self._step(role, subject))
        for transitive in self._below(role) & self._transitive:
            found |= self._paths(transitive, subject)
        return found

    def _paths(self, role: PlainRole, start: s.Term) -> frozenset[s.Term]:
        return reach(self._step(role, start), lambda term: self._step(role, term))

    def _step(self, role: PlainRole, term: s.Term) -> Iterator[s.Term]:
        return (other for sub in self._below(role) for other in self._edges.get((sub, term), ()))

    def _below(self, role: PlainRole) -> frozenset[PlainRole]:
        return reach([role], lambda sup: self._subroles.get(sup, ()))

    def _add(self, claim: s.Node) -> None:
        match claim:
            case s.Relation(role, (first, second)):
                self._edges[role, first].append(second)
                self._edges[s.Inverse(role), second].append(first)
            case s.Characteristic("Transitive", str() | s.Inverse() as role):
                self._transitive |= {role, inverse(role)}
            case s.Characteristic("Symmetric", str() | s.Inverse() as role):
                self._include(role, inverse(role))
            case s.Characteristic("Functional", role) if role in self._data_roles:
                self._pins_values = True
            case s.SubPropertyOf((str() | s.Inverse() as sub,), str() | s.Inverse() as sup):
                self._include(sub, sup)
            case s.EquivalentProperty(left, str() | s.Inverse() as right):
                self._add(s.SubPropertyOf((left,), right))
                self._add(s.SubPropertyOf((right,), left))
            case s.InverseOf(left, str() | s.Inverse() as right):
                self._add(s.EquivalentProperty(left, inverse(right)))
            case _:
                for node in s.walk(claim):
                    self._states_loops |= isinstance(node, s.HasSelf) or (
                        isinstance(node, s.Characteristic) and node.kind == "Reflexive"
                    )
                    self._pins_values |= isinstance(node, s.Comparison)
                    self._complete &= not (can_equate(node) or isinstance(node, _OTHER_WAYS))

    def _include(self, sub: PlainRole, sup: PlainRole) -> None:
        self._complete &= "owl:" not in str(sub)
        self._subroles[sup].append(sub)
        self._subroles[inverse(sup)].append(inverse(sub))
