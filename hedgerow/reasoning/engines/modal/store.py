"""Facts with their best lower bound, closed under a program semi-naively.

Facts settle from the firmest down, as in Dijkstra's algorithm, so each is joined once. Facts of
degree 0 are kept: they are what might hold, and the exact solver needs to know of them.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import reduce
from typing import TYPE_CHECKING, Any

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core.datatypes import example
from hedgerow.reasoning.core.deadline import check_time
from hedgerow.reasoning.engines.modal.clauses import (
    CLASH,
    DIFFERENT,
    DOMAIN,
    GAP,
    SAME,
    Atom,
    Clause,
    Getter,
    JoinPlan,
    Predicate,
    Row,
    Witness,
    getter,
    plans,
)
from hedgerow.reasoning.engines.modal.degrees import ONE, Combine, lukasiewicz
from hedgerow.reasoning.engines.modal.program import Program, equality, replacements

if TYPE_CHECKING:
    from hedgerow.reasoning.engines.modal.claims import Claim

MOST_FACTS = 20_000_000
MOST_SUPPORTS = 200
MOST_WITNESSES = 1_000
MOST_EFFORT = 20_000
TOO_MANY = "too many cases"
ENDLESS = "individuals that are only said to exist"

Support = tuple[Clause, tuple["Fact", ...], tuple["Fact", ...]]
"""A ground instance of a clause: its premises and its heads."""
Trail = dict["Fact", tuple[int, Any, bool, int]]
"""Each changed fact, with its degree, best reason, settledness and count of supports before."""
_NONE: dict[Any, Any] = {}


@dataclass(slots=True, eq=False)
class Fact:
    predicate: Predicate
    terms: Row
    low: int = -1
    best: Support | Claim | None = None
    settled: bool = False
    supports: list[Support] | None = None
    claims: list[Claim] | None = None


class CrowdedError(Exception):
    """Axioms outside OWL 2 RL ask for more witnesses, or more cases, than is practical."""


class FactStore:
    """`reach` is how deep the witnesses that axioms ask for may go. At 0, disjunctions go too."""

    def __init__(self, program: Program, combine: Combine, reach: int, size: int) -> None:
        self.program, self.combine, self.reach = program, combine, reach
        self.tables: dict[Predicate, dict[Row, Fact]] = {}
        self.log: list[Fact] = []
        self.folds = False
        """Whether one witness stands in for all that lie out of reach, which derives too much."""
        self.finished = False
        """Set once nothing is left that could start again with less reach."""
        self._indexes: dict[Predicate, dict[Row, tuple[Getter, dict[Row, list[Fact]]]]] = {}
        self._waiting: dict[int, list[Fact]] = {}
        self._levels: list[int] = []
        self._trail: Trail | None = None
        self._supposing = False
        self._made: dict[tuple[Clause, Row], Witness] = {}
        self._witnesses = self._effort = 0
        self._allowance = MOST_EFFORT + 20 * size
        self._beyond_rl = False
        self._has_domain = False
        self._replaced: set[Predicate] = set()
        self._seen = len(program.clauses)
        for clause in program.unconditional:
            self._start(clause)

    def find(self, atom: Atom) -> Fact | None:
        return self.tables.get(atom.predicate, _NONE).get(atom.terms)

    def facts(self, predicate: Predicate) -> Iterable[Fact]:
        return self.tables.get(predicate, _NONE).values()

    def gaps(self) -> tuple[str, ...]:
        return tuple(sorted(fact.terms[0] for fact in self.facts(GAP)))

    def index(self, predicate: Predicate, positions: Row) -> dict[Row, list[Fact]]:
        """The settled facts of a predicate, by their terms at `positions`."""
        indexes = self._indexes.setdefault(predicate, {})
        if positions not in indexes:
            key, buckets = indexes[positions] = getter(positions), {}
            for fact in self.facts(predicate):
                if fact.settled:
                    buckets.setdefault(key(fact.terms), []).append(fact)
        return indexes[positions][1]

    def put(self, predicate: Predicate, terms: Row, low: int, why: Claim | None = None) -> Fact:
        fact = self._touch(predicate, terms)
        if low > fact.low:
            self._raise(fact, low, why)
        return fact

    def _touch(self, predicate: Predicate, terms: Row) -> Fact:
        table = self.tables.get(predicate)
        if table is None:
            table = self.tables[predicate] = {}
        fact = table.get(terms)
        if fact is None:
            fact = table[terms] = Fact(predicate, terms)
        if self._trail is not None and fact not in self._trail:
            self._trail[fact] = fact.low, fact.best, fact.settled, len(fact.supports or ())
        return fact

    def _raise(self, fact: Fact, low: int, why: Support | Claim | None) -> None:
        fact.low, fact.best = low, why
        level = self._waiting.get(low)
        if level is None:
            self._waiting[low] = [fact]
            heapq.heappush(self._levels, -low)
        else:
            level.append(fact)

    def _derive(self, fact: Fact, low: int, support: Support) -> None:
        if low > fact.low:
            self._raise(fact, low, support)
        if fact.low != ONE or self.program.can_clash:
            if fact.supports is None:
                fact.supports = [support]
            elif len(fact.supports) < MOST_SUPPORTS:
                fact.supports.append(support)

    def saturate(self) -> None:
        while True:
            self._catch_up()
            if not self._levels:
                return
            while self._levels:
                low = -heapq.heappop(self._levels)
                # What follows at this same degree joins the end of the list as it is read.
                for fact in self._waiting[low]:
                    if fact.low == low:
                        self._settle(fact)
                del self._waiting[low]

    def _settle(self, fact: Fact) -> None:
        predicate, terms, low = fact.predicate, fact.terms, fact.low
        if not fact.settled:
            fact.settled = True
            self.log.append(fact)
            for key, buckets in self._indexes.get(predicate, _NONE).values():
                buckets.setdefault(key(terms), []).append(fact)
            if self._has_domain:
                self._admit(fact.predicate, fact.terms)
            if not len(self.log) & 63:
                check_time()
                if len(self.log) > MOST_FACTS:
                    raise HedgerowError(f"the closure is over the limit of {MOST_FACTS:,} facts.")
        for plan in self.program.plans_for(predicate):
            if plan.direct is None:
                self._join(plan, fact)
                continue
            head = self._touch(plan.direct, plan.layout.outputs[0](terms))
            if head.low != ONE or self.program.can_clash:
                self._derive(head, low, (plan.clause, (fact,), (head,)))

    def _count_work(self, work: int) -> None:
        """OWL 2 RL always runs to its end. What lies beyond it has only so much effort."""
        check_time()
        self._effort += work
        if self._effort > self._allowance and (
            (self.reach and not self.finished) or self._supposing
        ):
            raise CrowdedError

    def _admit(self, predicate: Predicate, terms: Row) -> None:
        if predicate not in (CLASH, GAP, DOMAIN):
            for term in terms:
                if isinstance(term, str) and not getattr(term, "is_data", False):
                    self.put(DOMAIN, (term,), ONE)

    def _admit_constants(self, clause: Clause) -> None:
        """What holds of everything holds of these too, though no fact names them yet."""
        for atom in (*clause.premises, *clause.heads):
            self._admit(*atom)

    def _join(self, plan: JoinPlan, trigger: Fact) -> None:
        clause, layout = plan.clause, plan.layout
        matches: list[tuple[Row, tuple[Fact, ...]]] = [(trigger.terms + plan.constants, (trigger,))]
        for premise, positions, key, whole in layout.steps:
            predicate = clause.premises[premise][0]
            table = self.tables.get(predicate)
            if not table:
                return
            if whole:
                matches = [
                    (row + fact.terms, (*facts, fact))
                    for row, facts in matches
                    if (fact := table.get(key(row))) and fact.settled
                ]
            else:
                buckets = self.index(predicate, positions)
                matches = [
                    (row + fact.terms, (*facts, fact))
                    for row, facts in matches
                    for fact in buckets.get(key(row), ())
                ]
            if not matches:
                return
            if self._beyond_rl:
                self._count_work(len(matches))
        for row, facts in matches:
            if not layout.equal or all(row[a] == row[b] for a, b in layout.equal):
                self._fire(clause, [output(row) for output in layout.outputs], layout.order(facts))

    def _fire(self, clause: Clause, outputs: list[Row], premises: tuple[Fact, ...]) -> None:
        if clause.guards and not self._passes(clause, outputs[len(clause.heads) :]):
            return
        if len(clause.heads) == 1:
            terms = self._invent(clause, outputs[0]) if clause.invents else outputs[0]
            if terms is None:
                return
            low = ONE
            for fact in premises:
                if fact.low != ONE:
                    low = fact.low if low == ONE else self.combine(low, fact.low)
            if clause.lifts and low and not self._supposing:
                low = ONE
            head = self._touch(clause.heads[0][0], terms)
            self._derive(head, low, (clause, premises, (head,)))
        elif not clause.heads:
            head = self._touch(CLASH, (clause, premises))
            low = clash([fact.low for fact in premises], self.combine)
            self._derive(head, low, (clause, premises, (head,)))
        elif clause.axiom and not self.reach:
            self.put(GAP, ("axioms with alternatives",), 0)
        else:
            self._beyond_rl |= clause.axiom is not None or self._supposing
            self._count_work(len(clause.heads) * self._beyond_rl)
            atoms = [Atom(head[0], row) for head, row in zip(clause.heads, outputs, strict=False)]
            if not any((held := self.find(atom)) and held.low == ONE for atom in atoms):
                heads = tuple(self._touch(*atom) for atom in atoms)
                for head in heads:
                    self._derive(head, 0, (clause, premises, heads))

    def _passes(self, clause: Clause, rows: list[Row]) -> bool:
        verdicts = [guard.test(*row) for guard, row in zip(clause.guards, rows, strict=True)]
        if None in verdicts and False not in verdicts:
            self.put(GAP, ("some data values",), 0)
        return all(verdicts)

    def _invent(self, clause: Clause, parent: Row) -> Row | None:
        if clause.value:
            role, data_range = clause.value
            stated = (fact.terms[1] for fact in self.index(role, (0,)).get(parent, ()))
            if self.folds and (value := example(data_range, stated)):
                return (*parent, value)
            self.put(GAP, ("values that are only said to exist",), 0)
        witness = self._made.get((clause, parent))
        if witness is None:
            lineage: tuple[Clause, ...] = getattr(parent[0], "lineage", ())
            crowded = len(lineage) > 1 and self._witnesses >= MOST_WITNESSES
            if clause.from_axiom or clause in lineage or crowded:
                self._beyond_rl = True
                if len(lineage) >= self.reach or self._witnesses >= MOST_WITNESSES:
                    if len(lineage) < self.reach and not (self._supposing or self.finished):
                        raise CrowdedError
                    if self.folds:
                        return (*parent, self._summary(clause, lineage))
                    self.put(GAP, (ENDLESS,), 0)
                    return None
            self._witnesses += clause.from_axiom or len(lineage) > 1
            witness = self._made[clause, parent] = Witness(f"_:some{len(self._made) + 1}")
            witness.lineage, witness.is_data = (*lineage, clause), bool(clause.value)
        return (*parent, witness)

    def _summary(self, clause: Clause, lineage: tuple[Clause, ...]) -> Witness:
        if (clause, ()) not in self._made:
            witness = self._made[clause, ()] = Witness(f"_:some{len(self._made) + 1}")
            witness.lineage, witness.is_data = (*lineage, clause), bool(clause.value)
        return self._made[clause, ()]

    def _start(self, clause: Clause) -> None:
        self._fire(clause, [terms for _, terms in (*clause.heads, *clause.guards)], ())

    def _catch_up(self) -> None:
        """Run clauses that are newer than the facts, and add those that only now are needed."""
        program = self.program
        if self.tables.get(SAME) or self.tables.get(DIFFERENT):
            self._allow_equality()
        while self._seen < len(program.clauses):
            clause = program.clauses[self._seen]
            self._seen += 1
            self._run_late(clause)
            if self._has_domain:
                self._admit_constants(clause)
        if program.needs_domain and not self._has_domain:
            self._has_domain = True
            self.put(DOMAIN, (Witness("_:anything"),), ONE)
            for clause in program.clauses:
                self._admit_constants(clause)
            for fact in list(self.log):
                self._admit(fact.predicate, fact.terms)

    def _allow_equality(self) -> None:
        named = [p for p in self.tables if p.name] if self.tables.get(SAME) else []
        for predicate in (SAME, *named):
            if predicate not in self._replaced:
                self._replaced.add(predicate)
                for clause in equality() if predicate is SAME else replacements(predicate):
                    self.program.add(clause)

    def _run_late(self, clause: Clause) -> None:
        if not clause.premises:
            self._start(clause)
            return
        sizes = [len(self.tables.get(atom.predicate, ())) for atom in clause.premises]
        if min(sizes):
            fewest = sizes.index(min(sizes))
            plan = plans(clause)[fewest]
            for fact in list(self.facts(clause.premises[fewest].predicate)):
                if fact.settled:
                    self._join(plan, fact)

    @contextmanager
    def supposing(self, atoms: Iterable[Atom], low: int) -> Iterator[list[Fact]]:
        """Add atoms for a while. Gives every fact that gained a degree or a support by it."""
        with self._undoing() as trail:
            self._supposing = True
            self._witnesses, self._effort, self._allowance = 0, 0, MOST_EFFORT
            for atom in atoms:
                self.put(*atom, low)
            try:
                self.saturate()
            except CrowdedError:
                self.put(GAP, (TOO_MANY,), 0)
            yield list(trail)

    @contextmanager
    def trial(self) -> Iterator[None]:
        """Forget afterwards the clauses that a query adds, and all that follows from them."""
        self.saturate()
        before = self._seen, self._has_domain, set(self._replaced)
        try:
            with self.program.trial(), self._undoing():
                yield
        finally:
            self._seen, self._has_domain, self._replaced = before

    @contextmanager
    def _undoing(self) -> Iterator[Trail]:
        self.saturate()
        outer, logged, made = (self._trail, self._supposing), len(self.log), len(self._made)
        counts = self._witnesses, self._effort, self._allowance, self._beyond_rl
        trail = self._trail = {}
        try:
            yield trail
        finally:
            self._trail, self._supposing = outer
            self._witnesses, self._effort, self._allowance, self._beyond_rl = counts
            self._waiting.clear()
            self._levels.clear()
            del self.log[logged:]
            while len(self._made) > made:
                self._made.popitem()
            self._undo(trail)

    def _undo(self, trail: Trail) -> None:
        for fact, (low, best, settled, supports) in trail.items():
            if fact.settled and not settled:
                for key, buckets in self._indexes.get(fact.predicate, _NONE).values():
                    buckets[key(fact.terms)].pop()
            if low < 0:
                del self.tables[fact.predicate][fact.terms]
            fact.low, fact.best, fact.settled = low, best, settled
            if fact.supports:
                del fact.supports[supports:]


def clash(degrees: list[int], combine: Combine) -> int:
    """How far premises that cannot all hold overlap. The first is set against all the others."""
    first, *rest = degrees or [ONE]
    return lukasiewicz(first, reduce(combine, rest, ONE))
