"""Find the sets of statements that cannot hold together."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import combinations

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.answers import Proof
from hedgerow.reasoning.core.modals import ERROR, UNKNOWN
from hedgerow.reasoning.engines.modal import proofs
from hedgerow.reasoning.engines.modal.claims import Claim
from hedgerow.reasoning.engines.modal.clauses import CLASH
from hedgerow.reasoning.engines.modal.degrees import ONE
from hedgerow.reasoning.engines.modal.ground import Problem, TooLargeError, Uses, gather, pruned
from hedgerow.reasoning.engines.modal.solver import Semantics, WorldSolver
from hedgerow.reasoning.engines.modal.store import Fact, FactStore

MOST_SUSPECTS = 120


@dataclass(frozen=True, slots=True, eq=False)
class ConflictSet:
    """Statements that cannot all hold. It is an `error` when all of them are certain."""

    claims: tuple[Claim, ...] = field(repr=False)
    proof: Proof
    error: bool

    @property
    def sources(self) -> tuple[object, ...]:
        """The sources of the statements that clash, without those of the axioms between them."""
        found = (source for claim in self.claims for source in claim.proof().sources())
        return tuple({id(source): source for source in found}.values())


def _conflict(claims: list[Claim], grounds: list[Proof]) -> ConflictSet:
    error = all(claim.is_certain for claim in claims)
    atoms = (atom for claim in claims for seeds in claim.alternatives for atom, _ in seeds)
    said = next(filter(None, (proofs.subject(*atom) for atom in atoms)), None)
    conclusion = s.Graded(ERROR if error else UNKNOWN, said) if said else proofs.CONTRADICTION
    premises = proofs.distinct([*(claim.proof() for claim in claims), *grounds])
    return ConflictSet(
        tuple(claims), Proof(conclusion, "error" if error else "conflict", premises), error
    )


class ConflictSearch:
    """One look at a store. `complete` is false if some part was too large to settle."""

    def __init__(
        self, store: FactStore, uses: Uses, reading: Semantics, set_aside: set[Claim]
    ) -> None:
        self._store, self._uses, self._reading, self._aside = store, uses, reading, set_aside
        self.complete = True
        self.conflicts: list[ConflictSet] = []
        seen: set[Fact] = set()
        for fact in store.facts(CLASH):
            # One outright contradiction among endless witnesses is enough to go on with.
            if fact not in seen and not (self.conflicts and store.gaps()):
                self._examine(fact, seen)
        if not self.conflicts:
            # What no solver could settle may still show by propagation alone.
            clashes = (fact for fact in store.facts(CLASH) if fact.low > 0)
            self.conflicts = [self._traced([fact], []) for fact in clashes]

    def _live(self, problem: Problem) -> list[Claim]:
        return [claim for claim in problem.claims if claim not in self._aside]

    def _examine(self, start: Fact, seen: set[Fact]) -> None:
        try:
            for part in pruned(gather(self._store, [start], self._uses, seen=seen)):
                self.complete &= not part.truncated
                if WorldSolver(part, self._reading).refutation(self._live(part)) is None:
                    self.conflicts += self._diagnose(part)
        except TooLargeError:
            self.complete = False

    def _diagnose(self, part: Problem) -> list[ConflictSet]:
        clashes = [x.support[2][0] for x in part.instances if not x.heads]
        try:
            wider = gather(self._store, clashes, self._uses, doubting=True)
            found = [conflict for piece in pruned(wider) for conflict in self._minimal_sets(piece)]
            if found and all(conflict.claims for conflict in found):
                return found
        except TooLargeError:
            pass
        instances = proofs.needed_instances(part, self._reading, self._live(part), None, None)
        given = [p for x in instances for p in x.support[1] if p.low == ONE]
        axioms = [Proof.stated(axiom) for x in instances if (axiom := x.support[0].axiom)]
        return [self._traced(given, self._live(part), axioms)]

    def _traced(
        self, facts: list[Fact], claims: list[Claim], axioms: list[Proof] | None = None
    ) -> ConflictSet:
        """Blame whatever the best derivations of `facts` start from."""
        grounds, seen = list(axioms or ()), set(facts)
        for fact in facts:
            if isinstance(fact.best, Claim):
                claims.append(fact.best)
            elif fact.best:
                clause, premises, _ = fact.best
                grounds += [Proof.stated(clause.axiom)] if clause.axiom else []
                facts += [premise for premise in premises if premise not in seen]
                seen.update(premises)
        return _conflict(list(dict.fromkeys(claims)), grounds)

    def _minimal_sets(self, problem: Problem) -> list[ConflictSet]:
        """Every single and pair that fails, then larger sets among the rest, in a fixed order."""
        solver = WorldSolver(problem, self._reading)
        claims = sorted(self._live(problem), key=Claim.rank)
        if len(claims) > MOST_SUSPECTS:
            raise TooLargeError

        def fails(chosen: list[Claim]) -> bool:
            return solver.refutation(chosen) is None

        def shrunk(chosen: list[Claim]) -> list[Claim]:
            for claim in list(chosen):
                if fails(rest := [other for other in chosen if other is not claim]):
                    chosen = rest
            return chosen

        sets: list[list[Claim]] = []
        for size in range(3):
            sets += [list(some) for some in combinations(claims, size) if fails(list(some))]
            claims = [claim for claim in claims if not any(claim in found for found in sets)]
            if [] in sets:
                claims = []
                break
        while claims and fails(claims):
            core = shrunk(claims)
            others = [claim for claim in claims if claim not in core]
            # A statement that could take the place of one in the set is no less to blame.
            swaps = (
                [*core[:n], *core[n + 1 :], other] for other in others for n in range(len(core))
            )
            sets += [core, *(shrunk(swap) for swap in swaps if fails(swap))]
            claims = [claim for claim in others if not any(claim in found for found in sets)]
        unique = {frozenset(found): found for found in sets}.values()
        return [_conflict(x, proofs.grounds(problem, self._reading, x, None, None)) for x in unique]
