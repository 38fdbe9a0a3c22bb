"""The bounds of one ground formula: suppose it, or its negation, and see how firmly that fails."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.answers import Proof
from hedgerow.reasoning.core.deadline import check_time
from hedgerow.reasoning.core.modals import ERROR, UNKNOWN, Modal
from hedgerow.reasoning.engines.modal import proofs
from hedgerow.reasoning.engines.modal.claims import Claim
from hedgerow.reasoning.engines.modal.clauses import CLASH, Atom
from hedgerow.reasoning.engines.modal.compiler import Compiler
from hedgerow.reasoning.engines.modal.conflicts import ConflictSet
from hedgerow.reasoning.engines.modal.degrees import ASSUMED, ONE, discharged, interval, lukasiewicz
from hedgerow.reasoning.engines.modal.ground import (
    Problem,
    TooLargeError,
    gather,
    leading_to_clashes,
    pruned,
)
from hedgerow.reasoning.engines.modal.solver import Semantics, WorldSolver
from hedgerow.reasoning.engines.modal.store import Fact, FactStore, Support

TOO_LARGE = "statements too entangled to solve exactly"


@dataclass(frozen=True, slots=True)
class Bounds:
    """In conflict, `modal` is unknown or error. With `gaps` it is sound, but may be loose."""

    modal: Modal
    conflicts: tuple[ConflictSet, ...] = ()
    gaps: tuple[str, ...] = ()
    proof: Proof | None = None
    weakened_by: tuple[ConflictSet, ...] = ()
    """Conflicts elsewhere that set aside a statement which would have tightened `modal`."""


@dataclass(slots=True)
class _Side:
    """How firmly one hypothesis is refuted, and how firmly by each half of each conflict."""

    degree: int = 0
    gaps: tuple[str, ...] = ()
    premises: list[Proof] = field(default_factory=list)
    by_halves: dict[tuple[ConflictSet, Claim, bool], int] = field(default_factory=dict)
    if_kept: dict[ConflictSet, int] = field(default_factory=dict)
    own: list[ConflictSet] = field(default_factory=list)


class Bounder:
    """Valid while the store gains no statement."""

    def __init__(
        self,
        store: FactStore,
        compiler: Compiler,
        reading: Semantics,
        aside: dict[Claim, list[ConflictSet]],
    ) -> None:
        self._store, self._compiler, self._reading, self._aside = store, compiler, reading, aside
        self._uses: tuple[int, dict[Fact, list[Support]]] | None = None

    @property
    def uses(self) -> dict[Fact, list[Support]]:
        if self._uses is None or self._uses[0] != len(self._store.log):
            self._uses = len(self._store.log), leading_to_clashes(self._store)
        return self._uses[1]

    @contextmanager
    def trial(self) -> Iterator[None]:
        """So that no query can change the answer to the next."""
        try:
            with self._store.trial():
                yield
        finally:
            if self._uses and self._uses[0] != len(self._store.log):
                self._uses = None

    def floor(self, formula: s.Expression) -> tuple[int, tuple[str, ...]]:
        """Only the lower bound and its gaps. Variables stand for some individual or other."""
        side = self._refute(self._compiler.atom(formula, negated=True), False)
        return side.degree, side.gaps

    def bounds(self, formula: s.Expression, explain: bool = False) -> Bounds:
        affirmed, denied = (self._compiler.atom(formula, negated) for negated in (False, True))
        below, above = self._refute(denied, explain), self._refute(affirmed, explain)
        crossing = (
            conflict
            for (conflict, claim, alone), low in below.by_halves.items()
            if low + above.by_halves.get((conflict, claim, not alone), 0) > ONE
        )
        if conflicts := tuple(dict.fromkeys((*below.own, *above.own, *crossing))):
            error = any(conflict.error for conflict in conflicts)
            modal = ERROR if error else UNKNOWN
            premises = proofs.distinct(x for c in conflicts for x in c.proof.premises)
            proof = Proof(s.Graded(modal, formula), "error" if error else "conflict", premises)
            return Bounds(modal, conflicts, proof=proof)
        modal = interval(below.degree, above.degree)
        gaps = tuple(sorted({*below.gaps, *above.gaps}))
        if modal.is_empty:
            return self._crossed(formula, affirmed, denied)
        weakened = tuple(
            conflict
            for side in (below, above)
            for conflict, degree in side.if_kept.items()
            if degree > side.degree
        )
        wanted = explain and modal != UNKNOWN
        why = self._proof(formula, affirmed, below, above) if wanted else None
        return Bounds(modal, gaps=gaps, proof=why, weakened_by=weakened)

    def _crossed(self, formula: s.Expression, affirmed: Atom, denied: Atom) -> Bounds:
        """A reading bolder than probability can bound a compound formula from both sides."""
        sides = (self._refute(atom, True) for atom in (denied, affirmed))
        premises = proofs.distinct(premise for side in sides for premise in side.premises)
        proof = Proof(s.Graded(UNKNOWN, formula), "conflict", premises)
        return Bounds(UNKNOWN, (ConflictSet((), proof, False),), proof=proof)

    def _proof(self, formula: s.Expression, affirmed: Atom, below: _Side, above: _Side) -> Proof:
        fact, parts = self._store.find(affirmed), []
        if below.degree:
            stepwise = fact and interval(fact.low) == interval(below.degree)
            premises = proofs.derivation(fact) if fact and stepwise else below.premises
            parts.append(_concluded(interval(below.degree), formula, proofs.distinct(premises)))
        if above.degree:
            premises = proofs.distinct(above.premises)
            parts.append(_concluded(interval(0, above.degree), formula, premises))
        if len(parts) == 1:
            return parts[0]
        modal = interval(below.degree, above.degree)
        shared = proofs.distinct(x for part in parts for x in part.premises or (part,))
        if len(shared) == 1:
            return _concluded(modal, formula, shared)
        return Proof(proofs.graded(modal, formula), "intersection", tuple(parts))

    def _refute(self, atom: Atom, explain: bool) -> _Side:
        check_time()
        store = self._store
        store.saturate()
        uses = self.uses
        with store.supposing([atom], ASSUMED) as touched:
            goal = store.find(atom)
            assert goal is not None
            own = [x for claim in goal.claims or () for x in self._aside.get(claim, ())]
            side = _Side(gaps=store.gaps(), own=own)
            starts = [fact for fact in touched if fact.predicate is CLASH or fact in uses]
            if not starts or goal.low == ONE:
                return side
            try:
                for problem in pruned(gather(store, [goal, *starts], uses), goal):
                    self._solve(problem, goal, side, explain)
            except TooLargeError:
                side.gaps += (TOO_LARGE,)
            if TOO_LARGE in side.gaps:
                self._propagated(starts, side, explain)
            return side

    def _solve(self, problem: Problem, goal: Fact, side: _Side, explain: bool) -> None:
        solver = WorldSolver(problem, self._reading)
        live = [claim for claim in problem.claims if claim not in self._aside]
        side.gaps += (TOO_LARGE,) * problem.truncated
        for conflict in dict.fromkeys(c for x in problem.claims for c in self._aside.get(x, ())):
            for claim in conflict.claims:
                rest = [other for other in conflict.claims if other is not claim]
                for alone, half in ((True, [claim]), (False, rest)):
                    side.by_halves[conflict, claim, alone] = solver.refutation(half, goal) or 0
                if claim in problem.claims:
                    side.if_kept[conflict] = max(
                        side.if_kept.get(conflict, 0), solver.refutation([*live, claim], goal) or 0
                    )
        degree = solver.refutation(live, goal)
        if degree is None:
            raise TooLargeError  # A conflict that was itself too large to find.
        side.degree = degree
        if explain and degree:
            needed = proofs.needed_claims(solver, live, goal, degree)
            side.premises = [claim.proof() for claim in needed]
            side.premises += proofs.grounds(problem, self._reading, needed, goal, degree)

    def _propagated(self, starts: list[Fact], side: _Side, explain: bool) -> None:
        clashes = [fact for fact in starts if fact.predicate is CLASH]
        worst = max(clashes, key=lambda fact: fact.low, default=None)
        degree = max(discharged(worst.low), _counted_once(worst)) if worst else 0
        if worst and degree > side.degree:
            side.degree = degree
            if explain:
                side.premises = [x for proof in proofs.derivation(worst) for x in proof.leaves()]

    def cannot_hold(self, claims: list[Claim]) -> list[Proof] | None:
        """What rules these further claims out, if anything does."""
        store = self._store
        store.saturate()
        uses = self.uses
        atoms = [atom for claim in claims for seeds in claim.alternatives for atom, _ in seeds]
        with store.supposing(atoms, 0) as touched:
            starts = [fact for fact in touched if fact.predicate is CLASH or fact in uses]
            extra = {
                claim: [
                    [(fact, low) for atom, low in seeds if (fact := store.find(atom))]
                    for seeds in claim.alternatives
                ]
                for claim in claims
            }
            try:
                whole = gather(store, starts, uses)
                whole.claims.update(extra)
                for problem in pruned(whole):
                    live = [claim for claim in problem.claims if claim not in self._aside]
                    if WorldSolver(problem, self._reading).refutation(live) is None:
                        stated = [claim.proof() for claim in live if claim not in extra]
                        return stated + proofs.grounds(problem, self._reading, live, None, None)
            except TooLargeError:
                pass
        return None


def _counted_once(goal: Fact) -> int:
    """Propagation doubts a statement each time that it is used, but it can only fail once."""
    facts, seen, degree = [goal], {goal}, ONE
    for fact in facts:
        if isinstance(fact.best, Claim):
            degree = lukasiewicz(degree, fact.low)
        elif fact.best and fact.low != ONE:
            if fact.best[2][1:]:
                return 0
            facts += dict.fromkeys(premise for premise in fact.best[1] if premise not in seen)
            seen.update(fact.best[1])
    return discharged(degree)


def _concluded(modal: Modal, formula: s.Expression, premises: tuple[Proof, ...]) -> Proof:
    conclusion = proofs.graded(modal, formula)
    if len(premises) == 1 and premises[0].conclusion in (conclusion, s.Graded(modal, formula)):
        return premises[0]
    kinds = [type(premise.conclusion) for premise in premises]
    links = sum(kind in (s.SubClassOf, s.SubPropertyOf) for kind in kinds)
    if links and len(premises) == links + 1:
        rule = "subclass" if s.SubClassOf in kinds else "subproperty"
    else:
        rule = "meaning" if len(premises) < 2 else "combination"
    return Proof(conclusion, rule, premises)
