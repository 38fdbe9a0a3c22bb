"""Satisfiability and best bounds, for one independent part of a knowledge base."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from math import floor

from hedgerow.reasoning.core.deadline import Deadline, UndecidedError
from hedgerow.reasoning.engines.tableau.absorption import Absorption
from hedgerow.reasoning.engines.tableau.blocking import Blocking
from hedgerow.reasoning.engines.tableau.completion import Completion
from hedgerow.reasoning.engines.tableau.concepts import Individual, everywhere, nominal
from hedgerow.reasoning.engines.tableau.encoding import numeral
from hedgerow.reasoning.engines.tableau.expansion import Expansion
from hedgerow.reasoning.engines.tableau.terms import Number, Term, bounded, greatest, tidy
from hedgerow.reasoning.engines.tableau.theory import Constraint

TOLERANCE = Fraction(1, 10**9)
# Degrees along a cycle may change for ever. Classical labels must repeat, and so have no limit.
MOST_TURNS = 30
_MOST_RETRACTIONS = 30
_SMALL_DOMAINS = (2, 3, 4, 6)
_NODES_BEFORE_SMALL_DOMAINS = 40
_FEW_INDIVIDUALS = 12
_DECIMAL_TURNS = 6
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


def _guess(low: Number, high: Number, turn: int) -> Number:
    """Where to try next. Bounds are nearly always short decimals or simple fractions."""
    if turn >= _DECIMAL_TURNS and turn % 2:
        margin = Fraction(high - low) / 1000
        return simplest(low + margin, high - margin)
    unit: Number = 10 ** len(str(floor(high - low)))
    while True:
        first, last = low // unit + 1, -(-high // unit) - 1
        if first <= last:
            return tidy((first + last + 1) // 2 * unit)
        unit = Fraction(unit, 10) if isinstance(unit, int) else unit / 10


class Search:
    last_model: tuple[Completion, Blocking]
    """After `satisfiable` has said yes."""

    def __init__(
        self,
        terminology: Absorption,
        facts: Sequence[Constraint],
        roots: Iterable[Individual],
        *,
        reasons: bool = True,
    ) -> None:
        self.expansion = expansion = Expansion(terminology, reasons=reasons)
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
        self,
        goals: Sequence[Goal],
        deadline: Deadline,
        earlier: Container[Term],
        exact: bool = False,
    ) -> tuple[Completion, Blocking]:
        solution = self._solver.solution()
        completion = Completion(self.expansion, solution, deadline, earlier, exact)
        asked = [(g.term, solution[g.term] if g.strict else g.degree) for g in goals]
        blocking = completion.run(self._roots, [*self._facts, *asked])
        if completion.is_model and completion.doubt:
            raise UndecidedError(completion.doubt)
        self.last_model = completion, blocking
        return completion, blocking

    def satisfiable(self, goals: Sequence[Goal], deadline: Deadline) -> bool:
        """Deepen until the constraints clash, or their solution is a model."""
        sizes = iter(_SMALL_DOMAINS if self.expansion.individuals <= _FEW_INDIVIDUALS else ())
        start, patience = self.expansion.size, _NODES_BEFORE_SMALL_DOMAINS
        for verdict in self._rounds(goals, deadline):
            if verdict:
                return True
            if self.expansion.size - start > patience and (size := next(sizes, 0)):
                if self._fits(goals, size, deadline.share(0.15)):
                    return True
                patience = (self.expansion.size - start) * 3 // 2
        return False

    def _fits(self, goals: Sequence[Goal], size: int, deadline: Deadline) -> bool:
        """Whether there is a model of a few elements, which a growing tree may never fold into."""
        domain = everywhere(greatest(*(nominal(("element", n)) for n in range(size))))
        try:
            return any(self._rounds([*goals, Goal(self.expansion.ground(domain, None))], deadline))
        except UndecidedError:
            return False

    def _rounds(self, goals: Sequence[Goal], deadline: Deadline) -> Iterator[bool]:
        """For each solution of the growing constraints, whether it gives a model."""
        graded = not self.expansion.theory.two_valued
        choices: dict[Term, Number] = {}
        turns = 0
        while self._check_keeping(goals, choices, deadline):
            completion, blocking = self._complete(goals, deadline, choices)
            yield completion.is_model
            choices = completion.choices
            loops = self._loops(blocking) if graded else ""
            turns += bool(loops)
            if turns > MOST_TURNS:
                raise UndecidedError(f"A cycle of axioms did not settle in {MOST_TURNS} turns.")
            closed = loops and self._check(goals, deadline, loops)
            if closed and self._complete(goals, deadline, choices, exact=True)[0].is_model:
                yield True

    def _check_keeping(
        self, goals: Sequence[Goal], choices: Mapping[Term, Number], deadline: Deadline
    ) -> bool:
        """Solve again, changing as few choices as may be. A changed one starts a new subtree."""
        kept = dict.fromkeys(self._formula(Goal(*choice)) for choice in choices.items())
        for _ in range(_MOST_RETRACTIONS):
            if self._check(goals, deadline, *kept):
                return True
            blamed = self._solver.blamed(kept)
            if not blamed:
                return False
            for formula in blamed:
                del kept[formula]
        return self._check(goals, deadline)

    def blamed(self, goals: Sequence[Goal]) -> list[Goal]:
        """After `satisfiable` has said no, those of its goals that the clash rested on."""
        formulas = set(self._solver.blamed(map(self._formula, goals)))
        return [goal for goal in goals if self._formula(goal) in formulas]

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
    ) -> bool:
        """Close a bracket on the term's least upper bound. Its limit is sound at every moment.

        The constraints alone give an outer bound cheaply. Only then is a model sought to meet it.
        Returns False if there is no model at all.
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
            if real(goal):
                return True
            if goal.degree <= term.low:
                return False
            bracket.limit, bracket.refuted = bracket.reached, goal
        bracket.reached = None
        self._narrow(term, bracket, real)
        return bracket.reached != term.low or real(Goal(term, term.low))

    def _narrow(self, term: Term, bracket: Bracket, holds: Callable[[Goal], bool]) -> None:
        def attempt(degree: Number) -> bool:
            goal = Goal(term, degree)
            if not holds(goal):
                bracket.limit, bracket.refuted = degree, goal
                return False
            bracket.reached = degree
            return True

        if bounded(bracket.limit) and bracket.refuted is None and attempt(bracket.limit):
            return
        if bounded(term.low):
            bracket.reached = term.low
        elif not attempt(-_UNBOUNDED):
            raise UndecidedError("No value was found.")
        if not bounded(bracket.limit) and attempt(_UNBOUNDED):
            raise UndecidedError("The value has no bound.")
        assert bracket.reached is not None
        raised = True
        for turn in count():
            low, high = bracket.reached, bracket.limit
            if high - low <= TOLERANCE:
                return
            if raised and not holds(goal := Goal(term, low, strict=True)):
                bracket.limit, bracket.refuted = low, goal
                return
            raised = attempt(_guess(low, high, turn))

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
