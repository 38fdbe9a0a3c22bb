"""How far the axioms put one class expression under another, whatever the individuals.

A chain of axioms is as strong as its weakest link, and the strongest chain counts.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.deadline import check_time
from hedgerow.reasoning.core.normal import negation_inside
from hedgerow.reasoning.engines.belief.weights import FULL, NONE, Weight, strongest, weakest

Above = dict[s.Expression, Weight]


def in_order(node: s.Expression) -> s.Expression:
    """One spelling for `B or C`, `C or B` and `C or B or C`, at every depth."""
    match node:
        case s.And(operands) | s.Or(operands):
            parts = sorted(set(map(in_order, operands)), key=repr)
            return parts[0] if len(parts) == 1 else type(node)(tuple(parts))
        case s.Some(role, filler) | s.Only(role, filler):
            return type(node)(role, in_order(filler))
        case s.Cardinality(kind, count, role, filler):
            return s.Cardinality(kind, count, role, in_order(filler))
        case s.OneOf(members):
            return s.OneOf(tuple(sorted(set(members), key=repr)))
    return node


def _plain(node: s.Expression) -> s.Expression:
    return in_order(negation_inside(node))


class Inclusions:
    def __init__(
        self,
        axioms: Mapping[s.Expression, Sequence[tuple[s.Expression, Weight]]],
        role_within: Callable[[s.Role, s.Role], Weight],
    ) -> None:
        self._axioms = {sub: [(_plain(c), w) for c, w in sups] for sub, sups in axioms.items()}
        self._compound = [sub for sub in axioms if not isinstance(sub, s.Named | s.Not)]
        self._role_within = role_within
        self._above: dict[s.Expression, Above] = {}
        self._open: list[s.Expression] = []

    def weight(self, sub: s.Expression, sup: s.Expression) -> Weight:
        sub, sup = _plain(sub), _plain(sup)
        while True:
            weight = self._within(sub, sup)
            if not self._open:
                return weight
            self._settle()

    def above(self, concept: s.Expression) -> Above:
        found = self._of(_plain(concept))
        self._settle()
        return found

    def _of(self, concept: s.Expression) -> Above:
        """What is so far known to lie above a concept. A new one is left for `_settle`."""
        if concept not in self._above:
            self._above[concept] = {concept: FULL, s.THING: FULL}
            self._open.append(concept)
        return self._above[concept]

    def _settle(self) -> None:
        """Concepts may lean on each other through cycles, so all grow together until none does."""
        size = -1
        while size != len(self._open):
            size = len(self._open)
            if any([self._grow(self._above[concept]) for concept in self._open]):  # noqa: C419
                size = -1
        self._open.clear()

    def _grow(self, above: Above) -> bool:
        check_time()
        grew = False
        for concept, weight in list(self._consequences(above)):
            if weight.value > above.get(concept, NONE).value:
                above[concept], grew = weight, True
        return grew

    def _consequences(self, above: Above) -> Iterator[tuple[s.Expression, Weight]]:
        for concept, weight in above.items():
            if isinstance(concept, s.And):
                yield from ((part, weight) for part in concept.operands)
            elif isinstance(concept, s.Or):
                sides = [self._of(side) for side in concept.operands]
                for common in sides[0]:
                    yield common, weakest((weight, *(side.get(common, NONE) for side in sides)))
            for sup, axiom in self._axioms.get(concept, ()):
                yield sup, weakest((weight, axiom))
        for sub in self._compound:
            if (met := self._meets(above, sub)).value:
                yield from ((sup, weakest((met, axiom))) for sup, axiom in self._axioms[sub])

    def _within(self, sub: s.Expression, sup: s.Expression) -> Weight:
        if isinstance(sub, s.Or):
            by_sides = weakest([self._within(side, sup) for side in sub.operands])
            return strongest((by_sides, self._meets(self._of(sub), sup)))
        return FULL if sub == s.NOTHING else self._meets(self._of(sub), sup)

    def _meets(self, above: Above, wanted: s.Expression) -> Weight:
        ways = [above.get(wanted, NONE)]
        if isinstance(wanted, s.And | s.Or):
            parts = [self._meets(above, part) for part in wanted.operands]
            ways.append((weakest if isinstance(wanted, s.And) else strongest)(parts))
        ways += [
            weakest((weight, self._narrower(known, wanted)))
            for known, weight in above.items()
            if type(known) is type(wanted) and known != wanted
        ]
        return strongest(ways)

    def _narrower(self, known: s.Expression, wanted: s.Expression) -> Weight:
        """For two expressions of one form, by their parts."""
        roles, within = self._role_within, self._within
        match known, wanted:
            case s.Or(sides), s.Or(others):
                return weakest([strongest([within(x, y) for y in others]) for x in sides])
            case s.Some(r, c), s.Some(q, d):
                return weakest((roles(r, q), within(c, d)))
            case s.Only(r, c), s.Only(q, d):
                return weakest((roles(q, r), within(c, d)))
            case s.Cardinality("min", n, r, c), s.Cardinality("min", m, q, d) if n >= m:
                return weakest((roles(r, q), within(c, d)))
            case s.Cardinality("max", n, r, c), s.Cardinality("max", m, q, d) if n <= m:
                return weakest((roles(q, r), within(d, c)))
        return NONE
