"""What follows from a set of statements, and the answers to queries about it."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.answers import Answer, Proof
from hedgerow.reasoning.core.modals import UNKNOWN, Modal
from hedgerow.reasoning.core.normal import about, has_modal, spread
from hedgerow.reasoning.engines.modal import listing, proofs
from hedgerow.reasoning.engines.modal.bounds import TOO_LARGE, Bounds
from hedgerow.reasoning.engines.modal.clauses import Witness, substituted
from hedgerow.reasoning.engines.modal.conflicts import ConflictSet
from hedgerow.reasoning.engines.modal.degrees import ONE, lukasiewicz
from hedgerow.reasoning.engines.modal.matching import Matcher
from hedgerow.reasoning.engines.modal.rules import CustomRule, Runner
from hedgerow.reasoning.engines.modal.state import SettledFacts
from hedgerow.reasoning.engines.modal.store import ENDLESS, CrowdedError
from hedgerow.reasoning.engines.rows import X, tabulate

MOST_NAMED = 6
REACHES = (6, 2, 0)
MOST_CLAIMS_BEYOND_RL = 5_000
"""With more statements than this, axioms outside OWL 2 RL are followed only as far as RL does."""


class Closure:
    def __init__(
        self,
        state: SettledFacts,
        rules: Sequence[CustomRule],
        untranslated: Sequence[str] = (),
        folds: bool = False,
    ) -> None:
        self._state, self._rules, self._untranslated, self._folds = (
            state,
            rules,
            untranslated,
            folds,
        )
        runner = Runner(rules, state)
        for reach in REACHES[folds:] if len(state.claims) <= MOST_CLAIMS_BEYOND_RL else (0,):
            with contextlib.suppress(CrowdedError):
                while not self._close(reach, runner):
                    pass
                break
        state.store.finished = True
        self._gaps = state.standing_gaps() | state.gaps

    def _close(self, reach: int, runner: Runner) -> bool:
        state = self._state
        state.restart(reach, self._folds)
        if state.set_conflicts_aside():
            return False
        return not any(state.set_conflicts_aside() for _ in runner.rounds())

    @cached_property
    def _folded(self) -> Closure | None:
        """Cutting an endless chain of witnesses short derives too little; folding it, too much.

        So where this closure and the folded one agree, nothing was missed.
        """
        if self._folds or self._untranslated:
            return None
        old = self._state
        state = SettledFacts(old.program.fork(), old.reading, old.scale, old.claims)
        try:
            folded = Closure(state, self._rules, folds=True)
        except HedgerowError:  # Folding can make a rule look endless.
            return None
        return folded if len(folded.conflicts) == len(self.conflicts) and not folded.gaps else None

    def _checked(self, question: Callable[[Closure], Answer]) -> Answer:
        answer = self._tried(question)
        if answer.status != "undecided" or not self._folded:
            return answer
        other = self._folded._tried(question)
        same = replace(answer, status="ok", notes=other.notes, proof=other.proof) == other
        return replace(other, proof=answer.proof) if same else answer

    def _tried(self, question: Callable[[Closure], Answer]) -> Answer:
        state = self._state
        state.gaps, state.weakened_by = set(self.gaps), {}
        with state.bounder.trial():
            answer = question(self)
        if answer.holds or answer.status == "conflict" or not state.weakened_by:
            return answer
        return replace(answer, notes=(*answer.notes, _set_aside(state.weakened_by)))

    @cached_property
    def _matcher(self) -> Matcher:
        return Matcher(self._state)

    @property
    def conflicts(self) -> Sequence[ConflictSet]:
        return [self._state.broken] if self._state.broken else self._state.conflicts

    @property
    def individuals(self) -> Sequence[s.Term]:
        return self._matcher.individuals

    @property
    def gaps(self) -> tuple[str, ...]:
        """Where reasoning stopped short. With none, what was not found does not follow."""
        return tuple(sorted({*self._gaps, *self._untranslated[:1]}))

    def bounds(self, formula: s.Expression, *, explain: bool = False) -> Bounds:
        """The bounds of a ground formula that has no modal in it."""
        with self._state.bounder.trial():
            return self._state.bounder.bounds(formula, explain)

    def memberships(self, individual: s.Term) -> dict[s.Expression, Modal]:
        """The bounds of each class `A` and `r some A` in which the individual has a lower one."""
        with self._state.bounder.trial():
            return listing.memberships(self._state, individual)

    def statements(self) -> Iterator[tuple[s.Expression, Modal]]:
        """Each atom about named individuals that has a lower bound or inherits a denial."""
        return listing.statements(self._state)

    def superclasses(self, name: str, arity: int = 1) -> list[str]:
        return listing.implied(self._state, name, arity)

    def notes(self) -> tuple[str, ...]:
        """Why a listing of the closure may lack something."""
        loose = ("Some bounds come from propagation alone. Ask with -q for the tightest.",)
        return _notes(self.gaps) + loose * bool(self._state.unsolved)

    def consistent(self) -> Answer:
        if self.conflicts:
            each = tuple(x.proof for x in sorted(self.conflicts, key=lambda x: not x.error))
            proof = Proof(proofs.CONTRADICTION, "conflicts", each) if each[1:] else each[0]
            is_error = any(conflict.error for conflict in self.conflicts)
            return Answer("inconsistent" if is_error else "conflict", holds=False, proof=proof)
        is_safe = self.gaps == (ENDLESS,) and not self._rules and self._state.program.always_holds()
        if self.gaps and not is_safe and not self._folded:
            return Answer("undecided", notes=_notes(self.gaps))
        return Answer(holds=True)

    def ask(self, query: s.Statement | s.Expression | s.Select, *, explain: bool = True) -> Answer:
        """Bounds; with a grade in front, or for an axiom, `holds`; with variables, rows.

        Undecided bounds are sound, and undecided rows certain, but more may follow.
        """
        body = query.body if isinstance(query, s.Statement) else query
        if not isinstance(body, s.Select | s.Expression):
            raise HedgerowError("a rule or a definition is not a query. Put it in a file.")
        if self._state.broken:
            return Answer("inconsistent", proof=self._state.broken.proof)
        if isinstance(body, s.Expression) and not s.is_formula(body):
            body = about(body, X)
        if isinstance(body, s.Select) or s.variables(body):
            select = body if isinstance(body, s.Select) else s.Select(s.variables(body), body)
            return self._checked(lambda closure: closure._rows(select, explain and closure is self))
        if has_modal(spread(body)) or isinstance(body, s.Axiom):
            return self.entails(body, explain=explain)
        return self._checked(lambda closure: closure._bounded(body, explain and closure is self))

    def entails(self, formula: s.Expression, *, explain: bool = True) -> Answer:
        """Whether a formula holds with its grades; with none, for certain."""
        answer = self._checked(lambda closure: closure._holding(formula, explain))
        return replace(answer, holds=None, proof=None) if answer.status == "undecided" else answer

    def entails_some(self, formula: s.Expression) -> Answer:
        """Whether a formula holds of some individuals or other, named or not, for its variables."""
        return self._tried(lambda closure: closure._holding_of_some(formula))

    def _holding_of_some(self, formula: s.Expression) -> Answer:
        if has_modal(formula):
            found = self._rows(s.Select((), formula), False)
            holds, notes = bool(found.rows), found.notes
        else:
            degree, gaps = self._state.bounder.floor(s.And((formula,)))
            holds, notes = degree == ONE, _notes({*self.gaps, *gaps})
        return Answer("undecided", notes=notes) if notes and not holds else Answer(holds=holds)

    def _bounded(self, formula: s.Expression, explain: bool) -> Answer:
        found = self._state.bounder.bounds(formula, explain)
        self._state.weakened_by.update(dict.fromkeys(found.weakened_by))
        modal = UNKNOWN if found.conflicts else found.modal
        gaps = set() if modal.low == modal.high or found.conflicts else {*self.gaps, *found.gaps}
        return Answer(
            "conflict" if found.conflicts else "undecided" if gaps - {TOO_LARGE} else "ok",
            low=modal.low,
            high=modal.high,
            low_open=modal.low_open,
            high_open=modal.high_open,
            proof=found.proof,
            notes=_notes(gaps),
        )

    def _holding(self, formula: s.Expression, explain: bool) -> Answer:
        state = self._state
        condition = state.maker.normal(formula)
        holds = state.holds(condition)
        if not holds and (clash := self._in_conflict(condition)):
            return Answer("conflict", holds=False, proof=clash.proof)
        notes = _notes(state.gaps) if not holds or _rests_on_silence(condition) else ()
        proof = self._proof(formula, condition) if holds and explain else None
        return Answer("undecided" if notes else "ok", holds=holds, proof=proof, notes=notes)

    def _in_conflict(self, condition: s.Expression) -> Bounds | None:
        parts = condition.operands if isinstance(condition, s.And) else (condition,)
        may_clash = self.conflicts or self._state.reading.combine is not lukasiewicz
        graded = (part for part in parts if isinstance(part, s.Graded) and may_clash)
        found = (self._state.bounder.bounds(part.operand) for part in graded)
        return next((bounds for bounds in found if bounds.conflicts), None)

    def _proof(self, formula: s.Expression, condition: s.Expression) -> Proof:
        premises = proofs.distinct(self._state.why(condition))
        if len(premises) == 1 and premises[0].conclusion in (formula, condition):
            return premises[0]
        single = len(premises) == 1 and isinstance(condition, s.Graded)
        return Proof(formula, "generalisation" if single else "meaning", premises)

    def _rows(self, query: s.Select, explain: bool) -> Answer:
        state = self._state
        _ = self._matcher.individuals  # Before the query can add names of its own.
        where = state.maker.normal(query.where)
        conditions = where.operands if isinstance(where, s.And) else (where,)
        bindings = [
            binding
            for partial in self._matcher.matches(conditions, {})
            for binding in self._matcher.completed(query.variables, partial)
            if not any(isinstance(binding[variable], Witness) for variable in query.variables)
        ]
        by_cases = list(self._matcher.by_cases(query, conditions, bindings))
        rows, chosen = tabulate(query, [*bindings, *(binding for binding, _ in by_cases)])
        answer = Answer("undecided" if state.gaps else "ok", rows=rows, notes=_notes(state.gaps))
        if state.gaps and _rests_on_silence(where):
            return replace(answer, rows=None)
        if not (explain and rows):
            return answer
        either = {id(binding): formula for binding, formula in by_cases}
        said = (either.get(id(x)) or substituted(query.where, x) for x in chosen)
        each = (self._proof(formula, state.maker.normal(formula)) for formula in said)
        return replace(answer, proof=Proof(query, "rows", tuple(each)))


def _rests_on_silence(condition: s.Expression) -> bool:
    return any(isinstance(x, s.Not) and isinstance(x.operand, s.Known) for x in s.walk(condition))


def _set_aside(conflicts: Iterable[ConflictSet]) -> str:
    claims = (claim.proof() for conflict in conflicts for claim in conflict.claims)
    said = sorted({f"`{proof.conclusion}`" for proof in claims})
    return (
        "More would follow from statements that conflict, and so were set aside:"
        f" {', '.join(said[:MOST_NAMED])}{' and others' * (len(said) > MOST_NAMED)}."
    )


def _notes(gaps: set[str] | Sequence[str]) -> tuple[str, ...]:
    notes = []
    if others := sorted(set(gaps) - {TOO_LARGE}):
        notes.append(f"More may follow: reasoning stopped short at {'; '.join(others)}.")
    if TOO_LARGE in gaps:
        notes.append(
            "Too many statements bear on this to solve it exactly, so bounds may be loose."
        )
    return tuple(notes)
