"""Satisfiability and best bounds, for one independent part of a knowledge base."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import floor

from hedgerow.reasoning.tableau.absorption import Terminology
from hedgerow.reasoning.tableau.blocking import Blocking
from hedgerow.reasoning.tableau.completion import Completion
from hedgerow.reasoning.tableau.concepts import Individual
from hedgerow.reasoning.tableau.encoding import numeral
from hedgerow.reasoning.tableau.expansion import Expansion
from hedgerow.reasoning.tableau.solver import Deadline, UndecidedError
from hedgerow.reasoning.tableau.terms import Number, Term, bounded, tidy
from hedgerow.reasoning.tableau.theory import Claim

TOLERANCE = Fraction(1, 10**9)
# Degrees along a cycle may change for ever. Classical labels must repeat, and so have no limit.
DEEPEST = 50
_UNBOUNDED = 10**18
_ROUNDS_BEFORE_BISECTING = 3


@dataclass(frozen=True, slots=True)
class Goal:
    """A term is at least a degree, or above it if `strict`."""

    term: Term
    degree: Number = 1
    strict: bool = False


@dataclass(slots=True)
class Bracket:
    """What is known of a maximum: `reached` is met, and the goal `refuted` cannot be."""

    reached: Number | None
    limit: Number
    refuted: Goal | None = None


def simplest(low: Number, high: Number) -> Number:
    """The fraction with the least denominator in a closed interval."""
    whole = floor(low)
    if whole == low or whole + 1 <= high:
        return min(max(0, whole + (whole != low)), floor(high))
    inverse = simplest(1 / Fraction(high - whole), 1 / Fraction(low - whole))
    return tidy(whole + 1 / Fraction(inverse))


class Search:
    def __init__(
        self, terminology: Terminology, facts: Sequence[Claim], roots: Iterable[Individual]
    ) -> None:
        self.expansion = expansion = Expansion(terminology)
        self._solver = expansion.solver
        self._roots = [expansion.named(individual) for individual in roots]
        self._facts = [(expansion.ground(fact.term, None), 1) for fact in facts]
        for fact in facts:
            expansion.apply(fact, None)

    def _formula(self, goal: Goal) -> str:
        encoding = self._solver.encoding
        if goal.term.crisp and (0 <= goal.degree < 1 if goal.strict else 0 < goal.degree <= 1):
            return encoding.truth(goal.term)
        order = ">" if goal.strict else ">="
        return f"({order} {encoding.degree(goal.term)} {numeral(goal.degree)})"

    def _check(self, goals: Sequence[Goal], deadline: Deadline, *extra: str) -> bool:
        self.expansion.settle(*(goal.term for goal in goals))
        return self._solver.check([*map(self._formula, goals), *extra], deadline)

    def _complete(
        self, goals: Sequence[Goal], deadline: Deadline, exact: bool = False
    ) -> tuple[Completion, Blocking]:
        solution = self._solver.solution()
        completion = Completion(self.expansion, solution, deadline, exact)
        asked = [(g.term, solution[g.term] if g.strict else g.degree) for g in goals]
        blocking = completion.run(self._roots, [*self._facts, *asked])
        if completion.is_model and completion.doubt:
            raise UndecidedError(completion.doubt)
        return completion, blocking

    def satisfiable(self, goals: Sequence[Goal], deadline: Deadline) -> bool:
        """Deepen until the constraints clash, or their solution is a model."""
        graded = not self.expansion.theory.two_valued
        while self._check(goals, deadline):
            completion, blocking = self._complete(goals, deadline)
            if completion.is_model:
                return True
            if graded and completion.depth > DEEPEST:
                raise UndecidedError(f"A cycle of axioms did not settle within {DEEPEST} steps.")
            loops = self._loops(blocking) if graded else ""
            closed = loops and self._check(goals, deadline, loops)
            if closed and self._complete(goals, deadline, exact=True)[0].is_model:
                return True
        return False

    def refutes(self, goal: Goal, deadline: Deadline) -> bool:
        """Whether the constraints so far already rule a goal out."""
        return not self._check([goal], deadline)

    def _loops(self, blocking: Blocking) -> str:
        """A formula that gives each leaf the degrees of a node before it, to close the tree."""
        degree = self._solver.encoding.degree
        equations = [
            f"(= {degree(cell)} {degree(earlier.cells[signed])})"
            for point, earlier in blocking.near_loops()
            for signed, cell in point.cells.items()
            if not cell.crisp
        ]
        return f"(and true {' '.join(equations)})" if equations else ""

    def maximise(
        self, term: Term, bracket: Bracket, deadline: Deadline, given: Sequence[Goal] = ()
    ) -> None:
        """Close a bracket on the term's least upper bound. Its limit is sound at every moment.

        The constraints alone give an outer bound cheaply. Only then is a model sought that meets it.
        """

        def outer(goal: Goal) -> bool:
            return self._check([*given, goal], deadline)

        def real(goal: Goal) -> bool:
            return self.satisfiable([*given, goal], deadline)

        for _ in range(_ROUNDS_BEFORE_BISECTING):
            bracket.reached = None
            self._narrow(term, bracket, outer)
            assert bracket.reached is not None
            goal = Goal(term, bracket.reached)
            if bracket.reached <= term.low or real(goal):
                return
            bracket.limit, bracket.refuted = bracket.reached, goal
        bracket.reached = None
        self._narrow(term, bracket, real)

    def _narrow(self, term: Term, bracket: Bracket, holds: Callable[[Goal], bool]) -> None:
        def attempt(degree: Number, strict: bool = False) -> bool:
            goal = Goal(term, degree, strict)
            if not holds(goal):
                bracket.limit, bracket.refuted = degree, goal
                return False
            value = degree if degree == bracket.limit else self._solver.value(term)
            # A rounded irrational value may lie just above the true one.
            rounded = value.as_integer_ratio()[1] > _UNBOUNDED
            bracket.reached = max(degree, value - TOLERANCE / 8) if rounded else value
            return True

        if bounded(bracket.limit) and bracket.refuted is None and attempt(bracket.limit):
            return
        if bounded(term.low):
            bracket.reached = term.low
        elif not attempt(-_UNBOUNDED):
            raise UndecidedError("The value has no bound.")
        if not bounded(bracket.limit) and attempt(_UNBOUNDED):
            raise UndecidedError("The value has no bound.")
        assert bracket.reached is not None
        raised = True
        while bracket.limit - bracket.reached > TOLERANCE:
            if raised and not attempt(bracket.reached, strict=True):
                return
            # Bounds are nearly always simple fractions, which plain halving would never hit.
            margin = Fraction(bracket.limit - bracket.reached) / 5
            raised = attempt(simplest(bracket.reached + margin, bracket.limit - margin))

    def reasons(self, goals: Sequence[Goal], deadline: Deadline) -> list[int]:
        """Statements that refute the goals, none of which the constraints could do without."""
        formulas = [self._formula(goal) for goal in goals]
        needed: list[int] = []
        rest = self._solver.statements()
        try:
            if not self._solver.check(formulas, deadline):
                rest = self._solver.core()
            while rest:
                if self._solver.check(formulas, deadline, [*needed, *rest[:-1]]):
                    needed.append(rest.pop())
                else:
                    core = set(self._solver.core())
                    rest = [reason for reason in rest[:-1] if reason in core]
        except UndecidedError:
            pass  # What is left still refutes the goals; it is only less small.
        return sorted([*needed, *rest])
