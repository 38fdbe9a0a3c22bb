"""Questions about a compiled theory, answered with a status and the statements that force them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from hedgerow.reasoning.core.answers import Answer, Proof
from hedgerow.reasoning.core.deadline import TOO_LATE, Deadline, UndecidedError
from hedgerow.reasoning.core.syntax import NOTHING, THING, Node, SubClassOf
from hedgerow.reasoning.engines.tableau.absorption import Absorption
from hedgerow.reasoning.engines.tableau.concepts import Exists, Loop, Role, nested
from hedgerow.reasoning.engines.tableau.parts import IndependentParts
from hedgerow.reasoning.engines.tableau.search import Bracket, Goal, Search, simplest
from hedgerow.reasoning.engines.tableau.terms import Number, Term, bounded, meaning, neg
from hedgerow.reasoning.engines.tableau.theory import TermTheory

# The domain is never empty, even if no individual is named.
_SOMETHING = ("something",)
# Nodes left by earlier questions slow every later one, so a search is begun afresh past this.
_MOST_LEFTOVER_RULES = 3_000


@dataclass(frozen=True, slots=True)
class UpperBound:
    """A sound upper bound. With no `doubts` it is the least one. If `open`, no model meets it."""

    value: Number
    open: bool = False
    reasons: tuple[int, ...] = ()
    doubts: tuple[str, ...] = ()


@dataclass(slots=True)
class Sieve:
    """Terms that no model makes 1, with the reasons. With `doubts`, there may be others."""

    doubts: list[str]
    refuted: dict[Term, list[int]] = field(default_factory=dict)


class Prover:
    def __init__(self, theory: TermTheory, explain: bool) -> None:
        self.theory, self.explain = theory, explain
        self._terminology = Absorption(theory)
        self.parts = IndependentParts(theory)
        self._current: tuple[tuple[int, ...], Search, int | None] | None = None
        self._consistency: Answer | None = None
        claims = [claim.term for claim in (*theory.axioms, *theory.facts)]
        claims += [side for e in theory.equations for side in (e.term, neg(e.term))]
        self._gaps = tuple(self._role_gaps(claims, general=True))

    def _role_gaps(self, terms: Iterable[Term], general: bool = False) -> Iterator[str]:
        """Uses of chained roles that OWL 2 forbids, since they make reasoning undecidable."""
        roles = self.theory.roles
        if all(len(i.chain) == 1 for inclusions in roles.below.values() for i in inclusions):
            return
        simple: list[Role] = []
        if general:
            simple += [*roles.disjoint, *(role for key in self.theory.keys for role in key.roles)]
            for role in list(roles.below):
                automaton = roles.automaton(role)
                if automaton and not automaton.complete:
                    yield f"The chains that imply {role.name} are not regular."
                if automaton and role.name in roles.crisp:
                    simple += [r for r in roles.narrower(role) if r.name not in roles.crisp]
        for literal in (literal for term in terms for literal in nested(term)):
            what = meaning(literal)
            limited = isinstance(what, Loop) or (isinstance(what, Exists) and what.count > 1)
            if limited and literal.op == "not":
                simple.append(what.role)
        for role in simple:
            if roles.automaton(role):
                yield f"{role.name} is transitive or implied by a chain, and is also restricted."

    def gaps(self, *terms: Term) -> tuple[str, ...]:
        """Why a model of the constraints might not be one of the knowledge base and the terms."""
        return tuple(dict.fromkeys([*self.theory.gaps, *self._gaps, *self._role_gaps(terms)]))

    def _search(self, parts: tuple[int, ...]) -> Search:
        if self._current and self._current[0] == parts:
            _, search, settled = self._current
            size = len(search.expansion.sent)
            if settled is None:
                self._current = (parts, search, size)
            if settled is None or size <= 2 * settled + _MOST_LEFTOVER_RULES:
                return search
        facts = [fact for part in parts for fact in self.parts.facts[part]]
        search = Search(self._terminology, facts, self.parts.shared or [_SOMETHING])
        self._current = (parts, search, None)
        return search

    def search_afresh(self) -> Search:
        """For questions about no one in particular, once the facts are known to have a model."""
        facts = self.parts.facts[0] if self.parts.is_tied else []
        return Search(self._terminology, facts, self.parts.shared or [_SOMETHING], reasons=False)

    def proof(self, conclusion: Node, reasons: Iterable[int]) -> Proof | None:
        if not self.explain:
            return None
        stated = (Proof.stated(self.theory.statements[n]) for n in sorted(set(reasons)))
        return Proof(conclusion, "tableau", tuple(stated))

    def consistent(self, deadline: Deadline) -> Answer:
        if self._consistency is None:
            self._consistency = self._check_parts(deadline)
        return self._consistency

    def _check_parts(self, deadline: Deadline) -> Answer:
        doubts = list(self.gaps())
        for part in range(len(self.parts.facts)):
            try:
                deadline.left()
                search = self._search((part,))
                if not search.satisfiable([], deadline):
                    return self._clash(search, deadline)
            except UndecidedError as error:
                doubts.append(str(error))
                self._current = None
        if doubts:
            return Answer("undecided", notes=tuple(dict.fromkeys(doubts)))
        return Answer(holds=True)

    def _clash(self, search: Search, deadline: Deadline) -> Answer:
        # A clash is named even if no proof was asked for: it is what a user must mend.
        stated = (
            Proof.stated(self.theory.statements[n])
            for n in search.reasons([], deadline.with_grace())
        )
        proof = Proof(SubClassOf(THING, NOTHING), "clash", tuple(stated))
        return Answer("inconsistent", holds=False, proof=proof)

    def _known_clash(self) -> Answer | None:
        known = self._consistency
        return replace(known, holds=None) if known and known.status == "inconsistent" else None

    def refute(self, term: Term, conclusion: Node, deadline: Deadline) -> Answer:
        """`holds` if no model makes the crisp term 1."""
        consistency = self.consistent(deadline.share(0.5))
        if consistency.status == "inconsistent":
            return replace(consistency, holds=True)
        parts = self.parts.touching(term)
        try:
            deadline.left()
            search = self._search(parts)
            goals = [Goal(search.expansion.ground(term, None))]
            if not search.satisfiable(goals, deadline):
                reasons = search.reasons(goals, deadline) if self.explain else ()
                return Answer(holds=True, proof=self.proof(conclusion, reasons))
        except UndecidedError as error:
            self._current = None
            return Answer("undecided", notes=(str(error),))
        whole = len(parts) == len(self.parts.facts)
        doubts = self.gaps(term) or (() if whole else consistency.notes)
        return Answer("undecided", notes=doubts) if doubts else Answer(holds=False)

    def impossible(self, terms: Sequence[Term], deadline: Deadline) -> Sieve:
        """Which of many crisp terms no model makes 1. Most fall to a single model of them all."""
        sieve = Sieve(doubts=[*self.consistent(deadline.share(0.5)).notes, *self.gaps(*terms)])
        groups: dict[tuple[int, ...], list[Term]] = defaultdict(list)
        for term in dict.fromkeys(terms):
            groups[self.parts.touching(term)].append(term)
        for parts, group in groups.items():
            try:
                deadline.left()
                self._sift(self._search(parts), group, sieve, deadline)
            except UndecidedError as error:
                self._current = None
                sieve.doubts.append(str(error))
        return sieve

    def _sift(self, search: Search, terms: list[Term], sieve: Sieve, deadline: Deadline) -> None:
        goals = {term: Goal(search.expansion.ground(term, None)) for term in terms}
        batches = [terms]
        while batches:
            batch = batches.pop()
            if not batch or search.satisfiable([goals[term] for term in batch], deadline):
                continue
            rest = []
            for term in batch:
                if not search.refutes(goals[term], deadline):
                    rest.append(term)
                    continue
                sieve.refuted[term] = []
                if self.explain:
                    sieve.refuted[term] = search.reasons([goals[term]], deadline.share(0.02))
            half = len(rest) // 2
            batches += [rest] if len(rest) < len(batch) else [rest[:half], rest[half:]]

    def maximum(
        self, term: Term, deadline: Deadline, given: Sequence[tuple[Term, Number]] = ()
    ) -> UpperBound:
        """The least upper bound of a term, over models that give other terms their degrees."""
        terms = [term, *(other for other, _ in given)]
        doubts: tuple[str, ...] = ()
        # With one part, the model that meets the bound also shows that there are models.
        if len(self.parts.facts) > 1:
            doubts = self.consistent(deadline.share(0.5)).notes
        doubts += self.gaps(*terms)
        bracket = Bracket(None, term.high)
        if deadline.has_passed:
            return UpperBound(term.high, doubts=(*doubts, TOO_LATE))
        search = self._search(self.parts.touching(*terms))
        goals = [Goal(search.expansion.ground(other, None), degree) for other, degree in given]
        try:
            if not search.maximise(search.expansion.ground(term, None), bracket, deadline, goals):
                self._consistency = self._clash(search, deadline) if not given else None
                return UpperBound(term.low, doubts=("No model fits.",))
        except UndecidedError as error:
            doubts += (str(error),)
            bracket.reached = self._current = None
        value, refuted = bracket.limit, bracket.refuted
        if bracket.reached is not None:
            value = simplest(min(bracket.reached, value), value)
        reasons = (
            search.reasons([*goals, refuted], deadline.with_grace())
            if refuted and self.explain
            else []
        )
        # An irrational bound also ends at a refuted fraction, but at one with a huge denominator.
        is_open = bool(refuted and not refuted.strict and value == refuted.degree)
        is_open = is_open and bounded(value) and Fraction(value).denominator < 10**4
        return UpperBound(value, is_open, tuple(reasons), tuple(dict.fromkeys(doubts)))

    def bounds(
        self, low: Term | None, high: Term | None, conclusion: Node, deadline: Deadline
    ) -> Answer:
        """The least value of one term and the greatest of another, which is usually the same."""
        if len(self.parts.facts) > 1 or not all(t.low == 0 for t in (low, high) if t):
            self.consistent(deadline.share(0.5))
        below = above = None
        if low and not self._known_clash():
            below = self.maximum(neg(low), deadline.share(0.5) if high else deadline)
        if high and not self._known_clash():
            above = self.maximum(high, deadline)
        if clash := self._known_clash():
            return clash
        found = [bound for bound in (below, above) if bound]
        doubts = tuple(dict.fromkeys(doubt for bound in found for doubt in bound.doubts))
        return Answer(
            "undecided" if doubts else "ok",
            low=Fraction(1 - below.value) if below and bounded(below.value) else None,
            high=Fraction(above.value) if above and bounded(above.value) else None,
            low_open=bool(below and below.open),
            high_open=bool(above and above.open),
            proof=self.proof(conclusion, (n for bound in found for n in bound.reasons)),
            notes=doubts,
        )
