"""Every subsumption between named classes.

One model holds a member of each class, and rules out nearly all superclasses at once. Then each
member is asked to escape one of those that are left: a clash confirms them all, and a new model
rules out more.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction

from hedgerow.reasoning.core.deadline import Deadline, UndecidedError
from hedgerow.reasoning.core.syntax import THING
from hedgerow.reasoning.engines.tableau.concepts import at
from hedgerow.reasoning.engines.tableau.model import Model
from hedgerow.reasoning.engines.tableau.prover import Prover
from hedgerow.reasoning.engines.tableau.ranking import rank
from hedgerow.reasoning.engines.tableau.search import Goal, Search
from hedgerow.reasoning.engines.tableau.terms import FALSE, at_least, greatest, least, neg

CLASSES_TO_A_MODEL = 50
_MOST_HOPES = 40
_ANYONE = ("member",)


class Subsumptions:
    """`above` starts with what is known to follow, and stays sound at every moment.

    None there marks a class that can have no members.
    """

    def __init__(self, prover: Prover, above: dict[str, set[str] | None]) -> None:
        self._prover, self._above = prover, above
        self._atoms = {name: prover.theory.atom(name) for name in above}
        self.satisfiable: set[str] = set()
        self._unsure: dict[str, list[str]] = {}

    def run(self, deadline: Deadline) -> None:
        """Raises UndecidedError if it could not finish."""
        names = sorted(self._above, key=lambda name: (len(self._above[name] or ()), name))
        # Facts that bear on the classes are in every model, so then fewer models are worth more.
        parts = self._prover.parts
        size = CLASSES_TO_A_MODEL + parts.is_tied * len(parts.facts[0]) // 4
        for start in range(0, len(names), size):
            batch = names[start : start + size]
            search = self._prover.search_afresh()
            while batch := [name for name in batch if not self._is_settled(name)]:
                self._round(search, batch, deadline)

    def _is_settled(self, name: str) -> bool:
        known = self._above[name]
        for other in list(known or ()):
            if (further := self._above[other]) is None or known is None:
                known = self._above[name] = None
            else:
                known |= further - {name}
        if known is None or name not in self._unsure:
            return known is None
        self._unsure[name] = [other for other in self._unsure[name] if other not in known]
        return not self._unsure[name]

    def _goal(self, search: Search, name: str) -> Goal:
        term = self._atoms[name]
        if name in self._unsure:
            term = least(term, greatest(*(neg(self._atoms[x]) for x in self._unsure[name])))
        return Goal(search.expansion.ground(at(term, (*_ANYONE, name)), None))

    def _hopes(self, search: Search, names: Sequence[str]) -> list[Goal]:
        """Once few superclasses are left, one model may well rule them all out."""
        pairs = [(name, other) for name in names for other in self._unsure.get(name, ())]
        escapes = (at(neg(self._atoms[other]), (*_ANYONE, name)) for name, other in pairs)
        few = escapes if len(pairs) <= _MOST_HOPES else ()
        return [Goal(search.expansion.ground(term, None)) for term in few]

    def _round(self, search: Search, names: Sequence[str], deadline: Deadline) -> None:
        """Settle at least one class, or rule out one of its superclasses."""
        goals = {name: self._goal(search, name) for name in names}
        hopes = self._hopes(search, names)
        while not search.satisfiable([*goals.values(), *hopes], deadline):
            blamed = search.blamed([*goals.values(), *hopes])
            if vain := set(blamed).intersection(hopes).difference(goals.values()):
                hopes = [goal for goal in hopes if goal not in vain]
                continue
            suspects = [name for name, goal in goals.items() if goal in blamed] or list(goals)
            alone = [x for x in suspects if not suspects[1:] or search.refutes(goals[x], deadline)]
            for name in alone:
                known = self._above[name]
                is_empty = known is None or name not in self._unsure
                self._above[name] = None if is_empty else {*(known or ()), *self._unsure[name]}
            # Nominals can keep classes from all having members at once. Those wait their turn.
            for name in alone or suspects[1:]:
                del goals[name]
            if not goals:
                return
        model = Model(*search.last_model)
        for name in goals:
            node = search.expansion.named((*_ANYONE, name))
            others = self._unsure.get(name) or (other for other in self._atoms if other != name)
            kept = [x for x in others if model.holds(self._atoms[x], node) is not False]
            self._unsure[name] = kept
            self.satisfiable.add(name)


def degrees_above(
    prover: Prover, name: str, names: Sequence[str], deadline: Deadline
) -> Mapping[str, Fraction] | None:
    """In a graded logic, each class that includes this one to some degree, with that degree."""
    theory = prover.theory
    atom = theory.atom(name)
    empty = prover.refute(at(at_least(atom, FALSE, strict=True), _ANYONE), THING, deadline)
    if empty.holds:
        return None
    candidates = [
        ({"class": other}, at(theory.connectives.includes(atom, theory.atom(other)), _ANYONE))
        for other in names
        if other != name
    ]
    found = rank(prover, candidates, THING, deadline, ranked=True)
    if doubts := (*empty.notes, *found.notes):
        raise UndecidedError(doubts[0])
    degrees = {str(row["class"]): row["low"] for row in found.rows or ()}
    return {other: low for other, low in degrees.items() if isinstance(low, Fraction) and low}
