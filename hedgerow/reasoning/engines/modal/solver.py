"""How firmly a ground problem refutes a hypothesis, under either reading."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection
from functools import reduce
from itertools import product
from typing import NamedTuple

from hedgerow.reasoning.core.deadline import check_time
from hedgerow.reasoning.engines.modal.claims import MOST_ALTERNATIVES, Claim
from hedgerow.reasoning.engines.modal.degrees import ONE, Combine, lukasiewicz
from hedgerow.reasoning.engines.modal.ground import Instance, Problem, TooLargeError
from hedgerow.reasoning.engines.modal.simplex import least_failure
from hedgerow.reasoning.engines.modal.store import Fact, clash

MOST_BOUNDS = 40
MOST_WORLDS = 512
MOST_STEPS = 400_000
MOST_CROSS_CHECKED = 40

Reasons = dict[Fact, Instance | None]
"""Each true atom, with the clause that made it so; None if it was assumed."""


class Semantics(NamedTuple):
    plausible: bool
    combine: Combine


class _Propagated(NamedTuple):
    """The worst clash, a disjunction that no side yet lives up to, and each atom's degree."""

    clash: int
    split: tuple[tuple[Fact, ...], int] | None
    degrees: dict[Fact, int]


class WorldSolver:
    def __init__(self, problem: Problem, reading: Semantics, effort: int = MOST_STEPS) -> None:
        self._effort = effort
        self.problem, self._reading = problem, reading
        self._watching: dict[Fact, list[Instance]] = defaultdict(list)
        for instance in problem.instances:
            for premise in set(instance.premises):
                self._watching[premise].append(instance)
        self._given = [instance for instance in problem.instances if not instance.premises]
        self._verdicts: dict[frozenset[Fact], frozenset[Fact] | None] = {}
        self._cores: list[frozenset[Fact]] = []
        self._steps = 0

    def refutation(self, claims: Collection[Claim], goal: Fact | None = None) -> int | None:
        """The lower bound that `claims` put on `not goal`; None if they cannot all hold."""
        options = [self.problem.claims[claim] for claim in claims if claim in self.problem.claims]
        if math.prod(map(len, options)) > MOST_ALTERNATIVES:
            raise TooLargeError
        found = []
        for choice in product(*options):
            bounds: dict[Fact, int] = {}
            for fact, low in (seed for seeds in choice for seed in seeds):
                if low > bounds.get(fact, 0):
                    bounds[fact] = low
            found.append(self._solve(bounds, goal))
        return min((degree for degree in found if degree is not None), default=None)

    def _solve(self, bounds: dict[Fact, int], goal: Fact | None) -> int | None:
        degree = self._refuted(bounds, goal)
        return None if degree is None or (goal is None and self._crosses(bounds)) else degree

    def _refuted(self, bounds: dict[Fact, int], goal: Fact | None) -> int | None:
        if self._reading.plausible:
            return self._plausibly(bounds, goal)
        exact = self._probably(bounds, goal)
        if exact is None or self._reading.combine is lukasiewicz:
            return exact
        if self._propagate(bounds).clash:
            return None
        return max(exact, self._propagate({**bounds, goal: ONE}).clash) if goal else 0

    def _crosses(self, bounds: dict[Fact, int]) -> bool:
        """Whether an atom's lower bound passes its upper one, as only bolder readings allow."""
        if self._reading.combine is lukasiewicz and not self._reading.plausible:
            return False
        degrees = self._propagate(bounds).degrees
        return len(degrees) <= MOST_CROSS_CHECKED and any(
            low + (self._refuted(bounds, fact) or 0) > ONE for fact, low in degrees.items()
        )

    def _count_work(self, steps: int) -> None:
        check_time()
        self._steps += steps
        if self._steps > self._effort:
            raise TooLargeError

    # The `probability` reading: a linear program over the worlds that make the most atoms true.

    def _probably(self, bounds: dict[Fact, int], goal: Fact | None) -> int | None:
        atoms = list(dict.fromkeys((*([goal] if goal else ()), *bounds)))
        if self._failure(frozenset(atoms), atoms) is None:
            return 0
        bit = {atom: 1 << n for n, atom in enumerate(atoms)}
        worlds = self._worlds(atoms)
        # Of atoms that hold in just the same worlds, only the firmest constrains anything.
        firmest = sorted(bounds, key=bounds.__getitem__)
        distinct = {tuple([fact in world for world in worlds]): fact for fact in firmest}
        if len(distinct) > MOST_BOUNDS:
            raise TooLargeError
        masks = [sum(map(bit.__getitem__, world)) for world in worlds]
        limits = [(bit[fact], bounds[fact]) for fact in distinct.values()]
        return least_failure(masks, limits, bit[goal] if goal else 0)

    def _worlds(self, atoms: list[Fact]) -> list[frozenset[Fact]]:
        """Satisfiable sets, the maximal ones among them. Each core must lose one of its atoms."""
        worlds: list[frozenset[Fact]] = []
        waiting: list[tuple[frozenset[Fact], frozenset[Fact]]] = [(frozenset(atoms), frozenset())]
        while waiting:
            chosen, kept = waiting.pop()
            self._count_work(len(worlds) // 8 + len(self._cores) // 8 + 1)
            if any(chosen <= world for world in worlds):
                continue
            core = self._core(chosen, atoms)
            if core is None:
                worlds = [world for world in worlds if not world <= chosen] + [chosen]
                if len(worlds) > MOST_WORLDS:
                    raise TooLargeError
                continue
            for atom in atoms:
                if atom in core and atom not in kept:
                    waiting.append((chosen - {atom}, kept))
                    kept |= {atom}
        return worlds

    def _core(self, chosen: frozenset[Fact], order: list[Fact]) -> frozenset[Fact] | None:
        known = next((core for core in self._cores if core <= chosen), None)
        if known is not None or (core := self._failure(chosen, order)) is None:
            return known
        members = [atom for atom in order if atom in core]
        for atom in members:
            if atom in core and (smaller := self._failure(core - {atom}, members)) is not None:
                core = smaller
        self._cores.append(core)
        return core

    def _failure(self, atoms: frozenset[Fact], order: list[Fact]) -> frozenset[Fact] | None:
        """Some of the atoms that cannot hold together; None if all of them can."""
        if atoms not in self._verdicts:
            self._verdicts[atoms] = self._search([atom for atom in order if atom in atoms])
        return self._verdicts[atoms]

    def _search(self, atoms: list[Fact]) -> frozenset[Fact] | None:
        """Chain forwards, and try each head of a disjunction in turn."""
        blamed: set[Fact] = set()
        branches: list[tuple[Reasons, Reasons, list[Instance]]]
        branches = [({}, dict.fromkeys(atoms), self._given)]
        while branches:
            true, fresh, pending = branches.pop()
            true, pending = dict(true), list(pending)
            self._count_work(len(true) // 16 + len(pending) // 4 + 1)
            failed = self._chain(true, fresh, pending)
            if failed is None:
                pending = [x for x in pending if true.keys().isdisjoint(x.heads)]
                if not pending:
                    return None
                failed = min(pending, key=lambda instance: len(instance.heads))
                branches += [(true, {head: failed}, pending) for head in reversed(failed.heads)]
            if not failed.heads:
                blamed.update(_assumptions(failed, true))
        return frozenset(blamed)

    def _chain(self, true: Reasons, fresh: Reasons, pending: list[Instance]) -> Instance | None:
        """The clash that `fresh` leads to, if any. Depth first, so as to meet one early."""
        waiting = list(reversed(fresh.items()))
        while waiting:
            fact, reason = waiting.pop()
            if fact not in true:
                true[fact] = reason
                watching = self._watching.get(fact, ())
                self._steps += 1 + len(watching) // 8
                for instance in watching:
                    if all(map(true.__contains__, instance.premises)):
                        if not instance.heads:
                            return instance
                        if len(instance.heads) == 1:
                            waiting.append((instance.heads[0], instance))
                        else:
                            pending.append(instance)
        return None

    # The `plausible` reading: degrees flow by ⊙, and a disjunction is graded side by side.

    def _plausibly(self, bounds: dict[Fact, int], goal: Fact | None) -> int | None:
        least, cases = None, [(bounds, {goal: ONE} if goal else {})]
        while cases:
            stated, supposed = cases.pop()
            conflict, split, _ = self._propagate(stated)
            if conflict:
                continue
            if split:
                cases += [({**stated, head: split[1]}, supposed) for head in split[0]]
                continue
            refuted, split = self._propagate({**stated, **supposed})[:2] if goal else (0, None)
            if split:
                cases += [(stated, {**supposed, head: split[1]}) for head in split[0]]
            elif least is None or refuted < least:
                least = refuted
        return least

    def _propagate(self, bounds: dict[Fact, int]) -> _Propagated:
        combine, degrees, worst, splits = self._reading.combine, dict(bounds), 0, []
        waiting = [*self._given, *(x for fact in bounds for x in self._watching.get(fact, ()))]
        for instance in waiting:
            self._count_work(8)
            lows = [
                degrees.get(p, 0) if p in instance.premises else ONE for p in instance.support[1]
            ]
            if not instance.heads:
                worst = max(worst, clash(lows, combine))
                continue
            low, head = reduce(combine, lows, ONE), instance.heads[0]
            if len(instance.heads) > 1:
                splits.append((instance.heads, low))
            elif low > degrees.get(head, 0):
                degrees[head] = low
                waiting += self._watching.get(head, ())
        unmet = (x for x in splits if all(degrees.get(head, 0) < x[1] for head in x[0]))
        return _Propagated(worst, max(unmet, key=lambda split: split[1], default=None), degrees)


def _assumptions(instance: Instance, true: Reasons) -> list[Fact]:
    facts, seen = list(instance.premises), set(instance.premises)
    for fact in facts:
        if reason := true[fact]:
            facts += [premise for premise in reason.premises if premise not in seen]
            seen.update(reason.premises)
    return [fact for fact in facts if true[fact] is None]
