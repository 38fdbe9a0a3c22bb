"""Subsumptions by saturation, after Kazakov, Krötzsch and Simančík's ELK.

This is complete for OWL 2 EL without nominals, in which the large biomedical ontologies are
written. Any other expression counts as a class of its own, so what is found still follows.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.datatypes import is_data_range, is_datatype
from hedgerow.reasoning.core.deadline import check_time
from hedgerow.reasoning.core.names import names_in
from hedgerow.reasoning.engines.known.edges import reach

_THING, _NOTHING = 0, 1


class Saturation:
    """Classes are numbered. With `is_complete`, whatever is not found does not follow."""

    def __init__(self, statements: Sequence[s.Statement]) -> None:
        self.is_complete = True
        self._numbers: dict[Hashable, int] = {"Thing": _THING, "Nothing": _NOTHING}
        self._seen: set[tuple[s.Expression, bool]] = set()
        self._told: dict[int, list[int]] = defaultdict(list)
        self._with: dict[int, dict[int, int]] = defaultdict(dict)
        """For a conjunct, each other conjunct and what the two make."""
        self._gives: dict[int, tuple[Hashable, int]] = {}
        self._wanted: dict[int, list[tuple[Hashable, int]]] = defaultdict(list)
        """For a filler, each role and the restriction that they make."""
        self._wider: dict[Hashable, list[Hashable]] = defaultdict(list)
        self._chains: dict[tuple[Hashable, Hashable], list[Hashable]] = defaultdict(list)
        self._ranges: dict[Hashable, list[int]] = defaultdict(list)
        self._above: dict[int, set[int]] = {}
        self._into: dict[int, dict[Hashable, set[int]]] = defaultdict(lambda: defaultdict(set))
        self._out_of: dict[int, dict[Hashable, set[int]]] = defaultdict(lambda: defaultdict(set))
        self._supers: dict[Hashable, frozenset[Hashable]] = {}
        self._waiting: list[tuple[int, int]] = []
        for statement in _without_idle_inverses(statements):
            self._read(statement.body)
        self.is_complete &= not (self._ranges and any(map(_is_chain, statements)))

    def superclasses(self, names: Iterable[str]) -> dict[str, set[str] | None]:
        """Each class's, without itself and `Thing`; None if it can have no members."""
        numbers = {name: self._context(self._number(name)) for name in names}
        self._saturate()
        named = {number: name for name, number in numbers.items()}
        return {
            name: None
            if _NOTHING in (above := self._above[number])
            else {named[n] for n in above if n != number and n in named}
            for name, number in numbers.items()
        }

    def _number(self, key: Hashable) -> int:
        return self._numbers.setdefault(key, len(self._numbers))

    def _read(self, axiom: s.Node) -> None:
        match axiom:
            case s.SubClassOf(sub, sup):
                self._told[self._class(sub, False)].append(self._class(sup, True))
            case s.EquivalentTo(left, right):
                self._read(s.SubClassOf(left, right))
                self._read(s.SubClassOf(right, left))
            case s.DisjointWith(left, right):
                self._read(s.SubClassOf(s.And((left, right)), s.NOTHING))
            case s.Domain(role, concept):
                self._read(s.SubClassOf(s.Some(role, s.THING), concept))
            case s.Range(str(role), concept) if not is_data_range(concept):
                self._ranges[role].append(self._class(concept, True))
            case s.SubPropertyOf(chain, sup) if all(map(_is_ordinary, (*chain, sup))):
                self._include(chain, sup)
            case s.EquivalentProperty(left, right):
                self._read(s.SubPropertyOf((left,), right))
                self._read(s.SubPropertyOf((right,), left))
            case s.Characteristic("Transitive", role):
                self._read(s.SubPropertyOf((role, role), role))
            case s.Characteristic("DataProperty", _) | s.Member(s.Named(), _) | s.Relation():
                pass
            case _:
                self.is_complete = False

    def _include(self, chain: tuple[Hashable, ...], sup: Hashable) -> None:
        if len(chain) == 1:
            self._wider[chain[0]].append(sup)
            return
        first = chain[0] if len(chain) == 2 else chain[:-1]
        self._chains[first, chain[-1]].append(sup)
        if len(chain) > 2:
            self._include(chain[:-1], first)

    def _class(self, node: s.Expression, asserted: bool) -> int:
        """`asserted` is for what follows `SubClassOf`, which is taken apart, not put together."""
        if type(node) is s.Named:
            self.is_complete &= not is_datatype(node.name) and not node.name.startswith("owl:")
            return self._number(node.name)
        number = self._number(node)
        if (node, asserted) in self._seen:
            return number
        self._seen.add((node, asserted))
        match node:
            case s.And(parts) if asserted:
                self._told[number] += [self._class(part, True) for part in parts]
            case s.And((first, *rest)):
                whole = self._class(first, False)
                for part in rest:
                    whole = self._both(whole, self._class(part, False))
                self._told[whole].append(number)
            case s.Or(parts) if not asserted:
                for part in parts:
                    self._told[self._class(part, False)].append(number)
            case s.Some(role, filler) if _is_ordinary(role):
                if asserted:
                    self._gives[number] = role, self._class(filler, True)
                else:
                    self._wanted[self._class(filler, False)].append((role, number))
            case _:
                self.is_complete = False
        return number

    def _both(self, one: int, other: int) -> int:
        both = self._with[one][other] = self._with[other][one] = self._number(
            frozenset((one, other))
        )
        return both

    def _context(self, number: int, *more: int) -> int:
        if number not in self._above:
            self._above[number] = set()
            self._waiting += [(number, part) for part in (number, _THING, *more)]
        return number

    def _roles_above(self, role: Hashable) -> frozenset[Hashable]:
        if role not in self._supers:
            self._supers[role] = reach([role], lambda sub: self._wider.get(sub, ()))
        return self._supers[role]

    def _saturate(self) -> None:
        waiting, told = self._waiting, self._told
        while waiting:
            check_time()
            context, first = waiting.pop()
            above, fresh = self._above[context], [first]
            for found in fresh:
                if found not in above:
                    above.add(found)
                    fresh += told.get(found, ())
                    if others := self._with.get(found):
                        fresh += [others[other] for other in others.keys() & above]
                    if found in self._gives:
                        self._give(context, *self._gives[found])
                    if context in self._into:
                        for role, sources in self._into[context].items():
                            waiting += [(x, y) for y in self._back(role, found) for x in sources]

    def _back(self, role: Hashable, found: int) -> list[int]:
        """What holds of anything that the role leads from, to something in `found`."""
        if found == _NOTHING:
            return [_NOTHING]
        return [whole for wanted, whole in self._wanted.get(found, ()) if wanted == role]

    def _give(self, source: int, role: Hashable, filler: int) -> None:
        ranges = [n for wider in self._roles_above(role) for n in self._ranges.get(wider, ())]
        parts = frozenset((filler, *ranges))
        target = self._context(self._number(("filler", parts)) if ranges else filler, *parts)
        links = [(source, role, target)]
        for source, role, target in links:
            for wider in self._roles_above(role):
                if source in self._into[target][wider]:
                    continue
                self._into[target][wider].add(source)
                self._out_of[source][wider].add(target)
                met = (y for found in self._above[target] for y in self._back(wider, found))
                self._waiting += [(source, whole) for whole in met]
                for (left, right), sups in self._chains.items():
                    onward = self._out_of[target].get(right, ()) if left == wider else ()
                    before = self._into[source].get(left, ()) if right == wider else ()
                    links += [(source, sup, end) for end in onward for sup in sups]
                    links += [(start, sup, target) for start in before for sup in sups]


def _is_ordinary(role: s.Role) -> bool:
    return isinstance(role, str) and not role.startswith("owl:")


def _is_chain(statement: s.Statement) -> bool:
    return isinstance(statement.body, s.SubPropertyOf) and len(statement.body.chain) > 1


def _without_idle_inverses(statements: Sequence[s.Statement]) -> Sequence[s.Statement]:
    """`part_of InverseOf has_part` only names a role, if nothing else speaks of that one."""
    inverses = [x for x in statements if type(x.body) is s.InverseOf]
    if not inverses:
        return statements
    rest = [x for x in statements if type(x.body) is not s.InverseOf]
    uses = Counter([*names_in(rest), *(name for x in inverses for name in names_in([x]))])
    busy = (
        x
        for x in inverses
        if len(names := names_in([x])) < 2 or min(map(uses.__getitem__, names)) > 1
    )
    return [*rest, *busy]
