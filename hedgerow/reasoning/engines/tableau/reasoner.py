"""Queries of the language, answered by the tableau."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from math import prod

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import modals
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.answers import Answer, Proof
from hedgerow.reasoning.core.deadline import Deadline, check_time
from hedgerow.reasoning.engines.tableau.concepts import at, everywhere
from hedgerow.reasoning.engines.tableau.depth import depth_checked
from hedgerow.reasoning.engines.tableau.entailment import counterexample, roll_up
from hedgerow.reasoning.engines.tableau.expressions import UnsupportedError
from hedgerow.reasoning.engines.tableau.prover import Prover
from hedgerow.reasoning.engines.tableau.ranking import rank
from hedgerow.reasoning.engines.tableau.signature import RoleKinds
from hedgerow.reasoning.engines.tableau.terms import Term, greatest
from hedgerow.reasoning.engines.tableau.translation import TheoryBuilder, read_sets
from hedgerow.reasoning.engines.topk.rolling import roll_up as without_hidden

MOST_BINDINGS = 250_000
_X = s.Variable("x")
_ARBITRARY = ("arbitrary",)
_CLASS_AXIOMS = (s.SubClassOf, s.EquivalentTo, s.DisjointWith, s.Domain, s.Range)


def _substitute(binding: Mapping[s.Variable, s.Term], node: s.Node) -> object:
    return binding[node] if isinstance(node, s.Variable) else node


def _rolled_up(body: s.Expression, shown: Sequence[s.Variable]) -> s.Expression:
    """As a restriction, a variable that is not shown also ranges over what has no name."""
    if not isinstance(body, s.Graded):
        return without_hidden(body, shown)[0]
    is_floor = isinstance(body.grade, modals.Modal) and body.grade >= modals.TRUE
    return s.Graded(body.grade, _rolled_up(body.operand, shown)) if is_floor else body


class Tableau:
    """A knowledge base in one of `TABLEAU_LOGICS`. Each call has `timeout` seconds.

    An `undecided` answer keeps what is certain: outer bounds, or rows that may be too few.
    """

    @depth_checked()
    def __init__(
        self, knowledge: s.KnowledgeBase, timeout: float = 30.0, explain: bool = True
    ) -> None:
        if knowledge.logic not in s.TABLEAU_LOGICS:
            raise HedgerowError(f"The tableau reasons in {', '.join(s.TABLEAU_LOGICS)}.")
        self.knowledge, self.timeout, self._explain = knowledge, timeout, explain
        self._sets = read_sets(knowledge)
        self._stated_signature = self._signature = RoleKinds(knowledge.statements, self._sets)
        self._compile()

    def _compile(self) -> None:
        self._translation = TheoryBuilder(self.knowledge, self._signature, self._sets)
        self.prover = Prover(self._translation.theory, self._explain)

    def _notice(self, *queries: s.Statement) -> None:
        """A query may be the first to show that a property has data values. The next need not."""
        signature = self._stated_signature.copy()
        signature.learn(node for query in queries for node in s.walk(query.body))
        changed, self._signature = signature.data != self._signature.data, signature
        if changed:
            self._compile()
        self._translation.signature = signature

    @property
    def individuals(self) -> tuple[s.Term, ...]:
        names = self._translation.theory.individuals
        return tuple(name for name in names if isinstance(name, str | s.Literal))

    @depth_checked()
    def consistent(self) -> Answer:
        """If it is not, the proof's premises are a small set of statements that clash."""
        self._notice()
        return self.prover.consistent(Deadline(self.timeout))

    @depth_checked()
    def entails(self, statements: Iterable[s.Statement]) -> Answer:
        """Whether all of them follow. A blank node, `_:x`, says only that something exists."""
        deadline, stated = Deadline(self.timeout), set(self.knowledge.statements)
        wanted = list(statements)
        self._notice(*wanted)
        try:
            wanted = roll_up(wanted)
        except UnsupportedError as error:
            return Answer("undecided", notes=(str(error),))
        answers = [self.prover.consistent(deadline.share(0.5))]
        if answers[0].status == "inconsistent":
            return replace(answers[0], holds=True)
        answers.clear()
        for statement in wanted:
            try:
                answer = self._holds(statement, deadline)
            except UnsupportedError as error:
                if statement in stated:
                    continue
                answer = Answer("undecided", notes=(str(error),))
            if answer.holds is False:
                return answer
            answers.append(answer)
        if doubts := tuple(dict.fromkeys(note for answer in answers for note in answer.notes)):
            return Answer("undecided", notes=doubts)
        proofs = tuple(answer.proof for answer in answers if answer.proof)
        if len(proofs) > 1:
            whole = s.And(
                tuple(p.conclusion for p in proofs if isinstance(p.conclusion, s.Expression))
            )
            proofs = (Proof(whole, "and", proofs),)
        return Answer(holds=True, proof=proofs[0] if proofs else None)

    @depth_checked()
    def instances(self, concept: s.Expression, among: Iterable[s.Term] | None = None) -> Answer:
        query = s.Statement(s.Member(concept, _X))
        self._notice(query)
        names = self.individuals if among is None else among
        return self._rows(query, [{_X: name} for name in names], (_X,), None)

    @depth_checked()
    def answer(self, query: s.Statement) -> Answer:
        """Rows for variables or a bare class; `holds` under a grade; otherwise the best bounds."""
        self._notice(query)
        body, shown, limit = query.body, None, None
        if isinstance(body, s.Select):
            if body.order is not None:
                raise HedgerowError("Rows are ranked by their degree here. Leave out `order by`.")
            shown, limit, body = body.variables, body.limit, body.where
        if not isinstance(body, s.Expression):
            raise HedgerowError("A rule or a definition is not a query.")
        if not s.is_formula(body):
            body = (
                s.Graded(body.grade, s.Member(body.operand, _X))
                if isinstance(body, s.Graded)
                else s.Member(body, _X)
            )
        query = replace(query, body=body)
        if variables := s.variables(body):
            if missing := set(shown or ()) - set(variables):
                raise HedgerowError(
                    f"{min(missing, key=str)} is selected, but not used in `where`."
                )
            if shown:
                body = _rolled_up(body, shown)
                query, variables = replace(query, body=body), s.variables(body)
            return self._rows(query, self._bindings(body, variables), shown or variables, limit)
        graded_axiom = isinstance(body, _CLASS_AXIOMS) and not self.prover.theory.two_valued
        is_axiom = any(isinstance(node, s.Axiom) for node in s.walk(body))
        if isinstance(body, s.Graded) or (is_axiom and not graded_axiom):
            answer = self._holds(query, Deadline(self.timeout))
            return replace(answer, holds=None) if answer.status == "inconsistent" else answer
        return self._bounds(query, body)

    def _holds(self, query: s.Statement, deadline: Deadline) -> Answer:
        read = self._translation.reader(query)
        term = counterexample(query, read, pointwise=self.knowledge.logic == "alcu")
        return self.prover.refute(term, query.body, deadline)

    def _bounds(self, query: s.Statement, body: s.Expression) -> Answer:
        read = self._translation.reader(query)
        pointwise = read.pointwise(body)
        low = high = read.formula(body) if pointwise is None else at(pointwise, _ARBITRARY)
        if pointwise is not None and self.knowledge.logic != "alcu":
            high = everywhere(pointwise)
        answer = self.prover.bounds(low, high, body, Deadline(self.timeout))
        if answer.proof and answer.low is not None and answer.high is not None:
            ends = Fraction(answer.low), Fraction(answer.high), answer.low_open, answer.high_open
            conclusion = s.Graded(modals.Modal(*ends), body)
            return replace(answer, proof=replace(answer.proof, conclusion=conclusion))
        return answer

    def _bindings(
        self, body: s.Expression, variables: Sequence[s.Variable]
    ) -> list[Mapping[s.Variable, s.Term]]:
        data = self._signature.data
        relations = (node for node in s.walk(body) if isinstance(node, s.Relation))
        valued = {relation.terms[-1] for relation in relations if relation.name in data}
        domains = [
            tuple(self._signature.values) if v in valued else self.individuals for v in variables
        ]
        if prod(map(len, domains)) > MOST_BINDINGS:
            raise HedgerowError(
                f"The query has over {MOST_BINDINGS:,} possible rows. Use fewer variables."
            )
        return [dict(zip(variables, names, strict=True)) for names in product(*domains)]

    def _rows(
        self,
        query: s.Statement,
        bindings: Sequence[Mapping[s.Variable, s.Term]],
        shown: Sequence[s.Variable],
        limit: int | None,
    ) -> Answer:
        deadline, read = Deadline(self.timeout), self._translation.reader(query)
        cases: dict[tuple[s.Term, ...], list[Term]] = {}
        for binding in bindings:
            bound = s.rewrite(query.body, partial(_substitute, binding))
            assert isinstance(bound, s.Expression)
            check_time()
            cases.setdefault(tuple(binding[v] for v in shown), []).append(read.formula(bound))
        # A row may hold by cases, though no one value of the other variables must serve.
        candidates = [
            ({v.name: term for v, term in zip(shown, row, strict=True)}, greatest(*terms))
            for row, terms in cases.items()
        ]
        ranked = not (self.prover.theory.two_valued or isinstance(query.body, s.Graded))
        return rank(self.prover, candidates, query.body, deadline, ranked=ranked, limit=limit)
