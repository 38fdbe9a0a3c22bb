"""Tell data properties from object properties, which the language need not declare."""

from __future__ import annotations

import copy
from collections import defaultdict
from collections.abc import Iterable, Sequence

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.datatypes import is_datatype
from hedgerow.reasoning.engines.tableau.sets import FuzzySets


def role_name(role: s.Role) -> str:
    while not isinstance(role, str):
        role = role.name if isinstance(role, s.Inverse) else role.role
    return role


class RoleKinds:
    """`subjects` are literals used as individuals, such as the keys of a table in `Patient(7)`."""

    def __init__(self, statements: Sequence[s.Statement], sets: FuzzySets) -> None:
        self._sets = sets
        self.datatypes: dict[str, s.Expression] = {}
        self.data: set[str] = {"owl:topDataProperty", "owl:bottomDataProperty"}
        self.subjects: dict[s.Literal, None] = {}
        self.values: dict[s.Literal, None] = {}
        self._objects: set[str] = set()
        self._kin: dict[str, list[str]] = defaultdict(list)
        nodes = [node for statement in statements for node in s.walk(statement.body)]
        for node in nodes:
            if isinstance(node, s.Member | s.Relation):
                subject = node.term if isinstance(node, s.Member) else node.terms[0]
                if isinstance(subject, s.Literal):
                    self.subjects[subject] = None
        self._find_datatypes([node for node in nodes if isinstance(node, s.EquivalentTo)])
        self.learn(nodes)

    def copy(self) -> RoleKinds:
        """One that can learn from a query, and leave this as it is."""
        other = copy.copy(self)
        other.values, other._objects = dict(self.values), set(self._objects)
        other._kin = defaultdict(list, {name: [*kin] for name, kin in self._kin.items()})
        return other

    def _find_datatypes(self, equations: list[s.EquivalentTo]) -> None:
        before = -1
        while len(self.datatypes) > before:
            before = len(self.datatypes)
            for equation in equations:
                name = equation.left
                if not isinstance(name, s.Named) or self.is_range(name):
                    continue
                if self.is_range(equation.right):
                    self.datatypes[name.name] = equation.right

    def is_range(self, expression: s.Expression) -> bool:
        match expression:
            case s.Named(name):
                return is_datatype(name) or name in self._sets.sets or name in self.datatypes
            case s.Not(operand) | s.Hedged(_, operand):
                return self.is_range(operand)
            case s.And(operands) | s.Or(operands):
                return any(map(self.is_range, operands))
            case s.OneOf(members):
                return bool(members) and all(map(self._is_value, members))
        return isinstance(expression, s.Comparison | s.Restricted)

    def _is_value(self, term: s.Term) -> bool:
        return isinstance(term, s.Literal) and term not in self.subjects

    def learn(self, nodes: Iterable[s.Node]) -> bool:
        """Whether the nodes show any more roles to be data properties."""
        found, declared = [], []
        for node in nodes:
            match node:
                case s.Some(role, filler) | s.Only(role, filler) | s.Range(role, filler):
                    declared += [role] if self.is_range(filler) else []
                case s.Cardinality(_, _, role, filler) if self.is_range(filler):
                    declared.append(role)
                case s.Characteristic("DataProperty", role):
                    declared.append(role)
                case s.HasValue(role, value) | s.Relation(role, (_, value)):
                    if isinstance(value, s.Literal):
                        self.values[value] = None
                    if self._is_value(value):
                        found.append(role)
                    elif not isinstance(value, s.Variable):
                        self._objects.add(role_name(role))
                case (
                    s.SubPropertyOf((one,), other)
                    | s.EquivalentProperty(one, other)
                    | s.DisjointProperty(one, other)
                ):
                    self._kin[role_name(one)].append(role_name(other))
                    self._kin[role_name(other)].append(role_name(one))
        before = len(self.data)
        waiting = [name for name in map(role_name, found) if name not in self._objects]
        waiting += [*map(role_name, declared), *self.data]
        self.data = set()
        while waiting:
            name = waiting.pop()
            if name not in self.data:
                self.data.add(name)
                waiting.extend(self._kin.get(name, ()))
        return len(self.data) > before
