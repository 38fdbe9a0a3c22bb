"""One front for every logic: it hands each question to the engine that can answer it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.answers import Answer, Proof
from hedgerow.reasoning.core.deadline import UndecidedError, time_limit
from hedgerow.reasoning.core.modals import FALSE, TRUE, Modal
from hedgerow.reasoning.core.names import names_in, renamed
from hedgerow.reasoning.core.normal import has_modal
from hedgerow.reasoning.engines.modal import Closure, Theory
from hedgerow.reasoning.engines.modal.axioms import within_rl
from hedgerow.reasoning.engines.modal.closure import MOST_CLAIMS_BEYOND_RL

if TYPE_CHECKING:
    from hedgerow.reasoning.engines.belief import Beliefs
    from hedgerow.reasoning.engines.known.oracle import Oracle
    from hedgerow.reasoning.engines.tableau.reasoner import Tableau
    from hedgerow.reasoning.engines.topk.retrieval import Retriever


SEARCH_SECONDS, HERMIT_SECONDS = 30.0, 600.0
MOST_AXIOMS_BEYOND_RL = 20
"""Past this the rules would only run out of effort, so plain OWL goes straight to the tableau."""


class Reasoner:
    """`timeout` is in seconds, for each question.

    With none, whatever may search for ever has a default, and the rules of OWL 2 RL run to the end.
    """

    def __init__(
        self,
        kb: s.KnowledgeBase,
        *,
        timeout: float | None = None,
        oracle: str = "builtin",
        explain: bool = False,
        tableau: bool = True,
    ) -> None:
        self.kb, self._limit, self._explain = kb, timeout, explain
        self._timeout = timeout or (SEARCH_SECONDS if oracle == "builtin" else HERMIT_SECONDS)
        self._may_use_tableau = tableau
        self._oracle_name, self._external = oracle, oracle != "builtin"
        self._modal = kb.logic in s.MODAL_LOGICS and not self._external

    @cached_property
    def theory(self) -> Theory:
        return Theory(self.kb)

    @cached_property
    def closure(self) -> Closure:
        return self.theory.reason()

    @cached_property
    def _beliefs(self) -> Beliefs:
        from hedgerow.reasoning.engines.belief import Beliefs

        return Beliefs(self.kb)

    @cached_property
    def _tableau(self) -> Tableau:
        from hedgerow.reasoning.engines.tableau.reasoner import Tableau

        kb = replace(self.kb, logic="classical") if self._modal else self.kb
        return Tableau(kb, timeout=self._timeout, explain=self._explain)

    @cached_property
    def _oracle(self) -> Oracle:
        from hedgerow.reasoning.engines.known.opening import open_oracle

        kb = replace(self.kb, logic="classical") if self._is_classical else self.kb
        return open_oracle(kb, self._oracle_name, self._timeout)

    @cached_property
    def _retriever(self) -> Retriever:
        from hedgerow.reasoning.engines.topk.retrieval import Retriever

        return Retriever(self._oracle)

    @cached_property
    def _is_classical(self) -> bool:
        """With nothing graded the modal logics are plain OWL, which the tableau can finish off."""
        return (
            self._may_use_tableau
            and self.kb.logic in s.MODAL_LOGICS
            and len(self.kb.statements) <= MOST_CLAIMS_BEYOND_RL
            and all(
                isinstance(x.body, s.Expression) and _is_plain(x.body) for x in self.kb.statements
            )
        )

    @cached_property
    def _beyond_rl(self) -> list[s.Statement]:
        axioms = (x for x in self.kb.statements if isinstance(x.claim, s.Axiom))
        return [x for x in axioms if not within_rl(x.claim)] if self._modal else []

    @property
    def _needs_tableau(self) -> bool:
        return len(self._beyond_rl) > MOST_AXIOMS_BEYOND_RL and self._is_classical

    def outside_rl(self) -> list[s.Statement]:
        """The axioms that the engine for this input follows only so far."""
        return [] if self._needs_tableau else self._beyond_rl

    def _in_time(self, question: Callable[[], Answer]) -> Answer:
        seconds = self._limit
        if seconds is None and self._beyond_rl and len(self.kb.statements) <= MOST_CLAIMS_BEYOND_RL:
            seconds = self._timeout
        try:
            with time_limit(seconds):
                return question()
        except UndecidedError as reason:
            return Answer("undecided", notes=(str(reason),))

    def consistent(self) -> Answer:
        return self._in_time(self._consistent)

    def ask(self, query: s.Statement) -> Answer:
        return self._in_time(lambda: self._ask(query))

    def entails(self, conclusion: s.KnowledgeBase) -> Answer:
        """Whether every statement follows. A blank node stands for some individual or other."""
        return self._in_time(lambda: self._entails(conclusion))

    def _consistent(self) -> Answer:
        if self._external:
            return self._oracle.consistent()
        if not self._modal or self._needs_tableau:
            return (self._beliefs if self.kb.logic == "belief" else self._tableau).consistent()
        answer = self.closure.consistent()
        if answer.status == "undecided" and self._is_classical:
            return self._tableau.consistent()
        return answer

    def _ask(self, query: s.Statement) -> Answer:
        nodes = list(s.walk(query.body))
        if self.kb.logic == "belief" and not self._external:
            return self._beliefs.ask(query)
        knows = any(isinstance(node, s.Known | s.KnownRole) for node in nodes)
        if self._modal and not (
            knows and (_needs_rewriting(nodes) or self._is_classical_query(nodes))
        ):
            if query.functions:
                raise HedgerowError("`with` chooses functions, which needs `logic alcu`.")
            return self._by_rules(query, knows)
        if isinstance(query.body, s.Select) and (
            knows or self._external or self.kb.logic == "classical"
        ):
            return self._retriever.answer(query.body)
        if knows or self._external:
            from hedgerow.reasoning.engines.known import queries

            return queries.answer(self._oracle, query)
        return self._tableau.answer(query)

    def _by_rules(self, query: s.Statement, knows: bool) -> Answer:
        if self._needs_tableau and not knows and (whole := self._classically(query)):
            return whole
        answer = self.closure.ask(query, explain=self._explain)
        is_loose = answer.status == "undecided" or (answer.notes and not self.closure.conflicts)
        if not is_loose or knows or not self._is_classical:
            return answer
        whole = self._classically(query)
        return answer if whole is None or whole.status == "undecided" else whole

    def _is_classical_query(self, nodes: list[s.Node]) -> bool:
        return self._is_classical and not any(isinstance(node, s.Graded) for node in nodes)

    def _classically(self, query: s.Statement) -> Answer | None:
        """The tableau's answer, in the shape that the rules give; None if it has none to give."""
        claim, grade = query.claim, query.grade
        if not _is_plain(claim) or not isinstance(grade, Modal):
            return None
        if isinstance(claim, s.Select):
            return self._retriever.answer(claim)
        if not isinstance(claim, s.Expression) or (grade >= TRUE) == (grade >= FALSE):
            return None
        asked = claim if grade >= TRUE else s.Not(claim)
        if not s.is_formula(claim) or len(free := s.variables(claim)) == 1:
            return self._tableau.answer(s.Statement(asked))
        if free:
            return self._retriever.answer(s.Select(free, asked))
        yes = self._tableau.entails([s.Statement(asked)])
        if isinstance(query.body, s.Graded | s.Axiom) or yes.status == "inconsistent":
            return yes
        no = Answer(holds=False)
        if not yes.holds:
            no = self._tableau.entails([s.Statement(s.Not(claim))])
        if yes.holds or no.holds:
            value = int(bool(yes.holds))
            return Answer(low=value, high=value, proof=yes.proof or no.proof)
        notes = tuple(dict.fromkeys((*yes.notes, *no.notes)))
        return Answer("undecided" if notes else "ok", low=0, high=1, notes=notes)

    def _entails(self, conclusion: s.KnowledgeBase) -> Answer:
        statements = [x for x in conclusion.statements if not _is_declaration(x)]
        for statement in statements:
            if not isinstance(statement.body, s.Expression):
                raise HedgerowError(f"{statement.source}: only facts and axioms can be entailed.")
        is_owl = self._needs_tableau and all(_is_plain(x.body) for x in statements)
        if is_owl or (self.kb.logic in s.TABLEAU_LOGICS and not self._external):
            answer = self._tableau.entails(statements)
        else:
            answer = self._entails_each(statements)
        if answer.status == "ok" and answer.holds and conclusion.untranslated:
            return Answer("undecided", notes=(f"Not checked: {conclusion.untranslated[0]}.",))
        return answer

    def _entails_each(self, statements: list[s.Statement]) -> Answer:
        if self._modal and (whole := self.closure.consistent()).status == "inconsistent":
            return replace(whole, holds=True)
        stated = {x.body: x for x in self.kb.statements if isinstance(x.claim, s.Axiom)}
        left_open: list[s.Statement] = []
        proofs, doubt = [], None
        for group in _linked_by_blanks(statements):
            if not group[1:] and group[0].body in stated:
                answer = Answer(holds=True, proof=Proof.stated(stated[group[0].body]))
            else:
                answer = self._entails_group(group)
            if answer.status == "undecided":
                left_open, doubt = left_open + group, answer
            elif not answer.holds or answer.status == "inconsistent":
                failed = () if answer.holds else (f"This does not follow: {group[0]}",)
                return replace(answer, notes=(*failed, *answer.notes))
            proofs += [answer.proof] if answer.proof else []
        if doubt:
            plain = all(_is_plain(x.body) for x in left_open) and self._modal and self._is_classical
            return self._tableau.entails(left_open) if plain else doubt
        said = s.And(tuple(proof.conclusion for proof in proofs))  # type: ignore[misc]
        return Answer(holds=True, proof=Proof(said, "rows", tuple(proofs)) if proofs else None)

    def _entails_group(self, group: list[s.Statement]) -> Answer:
        bodies = [x.body for x in group if isinstance(x.body, s.Expression)]
        formula = s.And(tuple(bodies)) if bodies[1:] else bodies[0]
        if self.kb.logic == "belief":
            return self._beliefs.entails(formula)
        blanks = _blanks(group)
        if self._external:
            from hedgerow.reasoning.engines.known import queries

            if blanks:
                return Answer("undecided", notes=("HermiT is not asked about blank nodes.",))
            return queries.answer(self._oracle, s.Statement(formula))
        answer = self.closure.entails(formula, explain=self._explain)
        if not blanks or answer.holds:
            return answer
        if any(
            isinstance(x, s.OneOf | s.HasValue) and _blanks([s.Statement(x)])
            for x in s.walk(formula)
        ):
            return Answer("undecided", notes=("A class in the conclusion holds a blank node.",))
        opened = renamed(formula, lambda name: s.Variable(name) if name in blanks else name)  # type: ignore[arg-type,return-value]
        return self.closure.entails_some(opened)

    def materialize(self) -> Iterator[tuple[s.Expression, s.Grade]]:
        """Every derived atom with its grade. A conflict has the empty modal."""
        if self.kb.logic == "belief":
            return self._beliefs.statements()
        if self.kb.logic in (*s.MODAL_LOGICS, "classical"):
            return self.closure.statements()
        raise HedgerowError(f"logic {self.kb.logic} has no closure to list. Ask with -q instead.")


def _is_plain(node: s.Node) -> bool:
    if isinstance(node, s.Expression) and has_modal(node):
        return False
    return all(
        type(part).__module__ == s.__name__ and not isinstance(part, s.Graded)
        for part in s.walk(node)
    )


def _needs_rewriting(nodes: list[s.Node]) -> bool:
    """The closure reads `known` before a modal or a fact, but not in an axiom or a restriction."""
    holders = (node for node in nodes if isinstance(node, s.Axiom) or hasattr(node, "role"))
    return any(isinstance(x, s.Known | s.KnownRole) for node in holders for x in s.walk(node))


def _is_declaration(statement: s.Statement) -> bool:
    return isinstance(statement.body, s.Characteristic) and statement.body.kind == "DataProperty"


def _blanks(statements: Sequence[s.Statement]) -> set[str]:
    return {name for name in names_in(statements) if name.startswith("_:")}


def _linked_by_blanks(statements: Sequence[s.Statement]) -> Iterator[list[s.Statement]]:
    groups: list[tuple[set[str], list[s.Statement]]] = []
    for statement in statements:
        if not (blanks := _blanks([statement])):
            yield [statement]
            continue
        met = [group for group in groups if group[0] & blanks]
        groups = [group for group in groups if not group[0] & blanks]
        groups.append(
            (blanks.union(*(x[0] for x in met)), [statement, *(y for x in met for y in x[1])])
        )
    yield from (members for _, members in groups)
