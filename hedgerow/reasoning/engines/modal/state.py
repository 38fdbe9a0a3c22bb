"""A store with its conflicts set aside, and the test of whether a graded formula holds in it."""

from __future__ import annotations

from collections.abc import Iterable

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.answers import Proof
from hedgerow.reasoning.core.datatypes import passes
from hedgerow.reasoning.core.modals import Modal, Scale
from hedgerow.reasoning.core.normal import as_modal
from hedgerow.reasoning.engines.modal import proofs
from hedgerow.reasoning.engines.modal.bounds import TOO_LARGE, Bounder
from hedgerow.reasoning.engines.modal.claims import Claim, ClaimMaker
from hedgerow.reasoning.engines.modal.clauses import CLASH
from hedgerow.reasoning.engines.modal.compiler import Compiler
from hedgerow.reasoning.engines.modal.conflicts import ConflictSearch, ConflictSet
from hedgerow.reasoning.engines.modal.degrees import halves, interval
from hedgerow.reasoning.engines.modal.program import Program
from hedgerow.reasoning.engines.modal.solver import Semantics
from hedgerow.reasoning.engines.modal.store import FactStore


class SettledFacts:
    def __init__(
        self, program: Program, reading: Semantics, scale: Scale, claims: list[Claim]
    ) -> None:
        self.program, self.reading, self.scale, self.claims = program, reading, scale, claims
        self.compiler = Compiler(program, plausible=reading.plausible)
        self.maker = ClaimMaker(self.compiler, scale, reading.plausible)
        self.conflicts: list[ConflictSet] = []
        self.aside: dict[Claim, list[ConflictSet]] = {}
        self.broken: ConflictSet | None = None
        """A contradiction among the axioms themselves, which nothing can keep local."""
        self.gaps: set[str] = set()
        """The gaps that any test has met since this was last cleared."""
        self.weakened_by: dict[ConflictSet, None] = {}
        """Likewise, the conflicts but for which a test that failed would have had firmer bounds."""
        self.complete = True
        self.unsolved = 0
        """How often the last listing of the closure gave up on the exact solver."""

    def restart(self, reach: int, folds: bool) -> None:
        self.store = FactStore(self.program, self.reading.combine, reach, len(self.claims))
        self.store.folds = folds
        self.add([*self.claims, *self.aside])

    def add(self, claims: Iterable[Claim]) -> None:
        """A claim in conflict, or with alternatives, says only that its atoms might hold."""
        put, aside = self.store.put, self.aside
        for claim in claims:
            firm = len(claim.alternatives) == 1 and claim not in aside
            for seeds in claim.alternatives:
                for (predicate, terms), low in seeds:
                    fact = put(predicate, terms, low if firm else 0, claim)
                    if fact.claims is None:
                        fact.claims = [claim]
                    else:
                        fact.claims.append(claim)
        self.store.saturate()
        self.bounder = Bounder(self.store, self.compiler, self.reading, aside)

    def set_conflicts_aside(self) -> bool:
        """Whether there were new ones, in which case the store must be built again."""
        if self.broken or not self.store.facts(CLASH):
            return False
        search = ConflictSearch(self.store, self.bounder.uses, self.reading, set(self.aside))
        self.complete, before = search.complete, len(self.aside)
        for conflict in search.conflicts:
            if not conflict.claims:
                self.broken = conflict
                return False
            self.conflicts.append(conflict)
            for claim in conflict.claims:
                self.aside.setdefault(claim, []).append(conflict)
        return len(self.aside) > before

    def standing_gaps(self) -> set[str]:
        return {*self.store.gaps(), *([] if self.complete else [TOO_LARGE])}

    def holds(self, condition: s.Expression) -> bool:
        """Whether a ground formula in normal form is entailed."""
        match condition:
            case s.Graded(grade, s.Test() as test):
                return passes(test) == (as_modal(grade).low == 1)
            case s.Graded(grade, body):
                return self._within(as_modal(grade), body)
            case s.And(operands):
                return all(map(self.holds, operands))
            case s.Or(operands):
                return any(map(self.holds, operands)) or self._by_cases(condition) is not None
            case s.Known(operand):
                return self.holds(self.maker.normal(operand))
        assert isinstance(condition, s.Not)
        return not self.holds(condition.operand)

    def _within(self, modal: Modal, body: s.Expression) -> bool:
        support, denial = halves(modal)
        if not denial and not self.conflicts and (atom := self.compiler.plain(body)):
            fact = self.store.find(atom)
            if fact and fact.low >= support:
                return True
            if not fact and support and not self.program.needs_domain:
                return False
        bounds = self.bounder.bounds(body)
        self.gaps.update(bounds.gaps)
        if bounds.conflicts:
            return bounds.modal == modal
        holds = bounds.modal <= interval(support, denial)
        self.weakened_by.update(dict.fromkeys(() if holds else bounds.weakened_by))
        return holds

    def _by_cases(self, condition: s.Or) -> list[Proof] | None:
        """`likely A or likely B` can hold though neither side does."""
        if any(isinstance(node, s.Known | s.Test) for node in s.walk(condition)):
            return None
        denial = s.Not(condition)
        return self.bounder.cannot_hold(self.maker.claims(denial, s.Statement(denial)))

    def why(self, condition: s.Expression) -> list[Proof]:
        """The proofs of a condition that holds."""
        match condition:
            case s.Graded(_, s.Test()):
                return []
            case s.Graded(grade, body):
                fact = (atom := self.compiler.plain(body)) and self.store.find(atom)
                if fact and interval(fact.low) <= as_modal(grade):
                    return list(proofs.derivation(fact))
                proof = self.bounder.bounds(body, explain=True).proof
                return [proof] if proof else []
            case s.And(operands):
                return [proof for operand in operands for proof in self.why(operand)]
            case s.Or(operands):
                side = next(filter(self.holds, operands), None)
                return self.why(side) if side else self._by_cases(condition) or []
            case s.Known(operand):
                return self.why(self.maker.normal(operand))
        return [Proof(condition, "silence")]
