"""Hedgerow's own engines as oracles."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.answers import Answer
from hedgerow.reasoning.core.deadline import UndecidedError
from hedgerow.reasoning.core.modals import TRUE
from hedgerow.reasoning.engines.known.oracle import Oracle, by_class, member

if TYPE_CHECKING:
    from hedgerow.reasoning.engines.modal import Closure
    from hedgerow.reasoning.engines.tableau.reasoner import Tableau


class _BuiltinOracle(Oracle):
    @abstractmethod
    def _ask(self, formula: s.Expression) -> Answer: ...

    def _decide(self, formulas: Sequence[s.Expression]) -> list[bool]:
        answers = []
        for formula in formulas:
            self.seconds_left()
            answers.append(self._holds(self._ask(formula)))
        return answers

    def _holds(self, answer: Answer) -> bool:
        if answer.status == "undecided" and not answer.holds:
            advice = " Try --oracle hermit." if self.is_two_valued else ""
            reasons = " ".join(answer.notes)
            raise UndecidedError(
                f"The built-in engine cannot tell what is known. {reasons}{advice}"
            )
        # What is in conflict is settled neither way, and so is not known.
        return bool(answer.holds) and answer.status != "conflict"


class TableauOracle(_BuiltinOracle):
    @cached_property
    def _tableau(self) -> "Tableau":
        from hedgerow.reasoning.engines.tableau.reasoner import Tableau

        return Tableau(self.kb, timeout=self._timeout or float("inf"), explain=False)

    def _check_consistency(self) -> bool:
        # If this is undecided, then so is every "no" that follows, and that is reported there.
        return self._tableau.consistent().status != "inconsistent"

    def _ask(self, formula: s.Expression) -> Answer:
        return self._tableau.entails([s.Statement(formula)])

    def _decide(self, formulas: Sequence[s.Expression]) -> list[bool]:
        """Ask about each class once: one model can show that many individuals are not in it."""
        classes = by_class(formulas) if self.is_two_valued else {}
        decided: dict[s.Expression, bool] = {}
        for concept, terms in classes.items():
            self.seconds_left()
            answer = self._tableau.instances(concept, terms)
            found = {row["x"] for row in answer.rows or ()}
            verdict = replace(answer, holds=answer.status == "inconsistent" or found >= set(terms))
            every = self._holds(verdict)
            decided |= {member(concept, term): every or term in found for term in terms}
        rest = [formula for formula in formulas if formula not in decided]
        decided.update(zip(rest, super()._decide(rest), strict=True))
        return [decided[formula] for formula in formulas]


class ModalOracle(_BuiltinOracle):
    @cached_property
    def _closure(self) -> "Closure":
        from hedgerow.reasoning.engines.modal import Theory

        return Theory(self.kb).reason(())

    def _check_consistency(self) -> bool:
        """Always: in the modal logics a conflict stays local."""
        return True

    def _ask(self, formula: s.Expression) -> Answer:
        has_grade = any(isinstance(node, s.Graded) for node in s.walk(formula))
        return self._closure.ask(s.Statement(formula if has_grade else s.Graded(TRUE, formula)))
