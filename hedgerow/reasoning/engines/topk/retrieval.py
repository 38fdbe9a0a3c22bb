"""Answering `select`: by rewriting where DL-Lite is enough, and through the oracle where not."""

from collections.abc import Sequence
from contextlib import closing
from functools import cached_property

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.answers import Answer
from hedgerow.reasoning.engines.known.oracle import Oracle
from hedgerow.reasoning.engines.known.queries import QueryEvaluator, guarded
from hedgerow.reasoning.engines.topk import consistency
from hedgerow.reasoning.engines.topk.database import FactDatabase
from hedgerow.reasoning.engines.topk.ontology import Ontology
from hedgerow.reasoning.engines.topk.ranking import Ranking
from hedgerow.reasoning.engines.topk.rewriting import (
    NotConjunctiveError,
    Query,
    QueryAtom,
    RowChoice,
    Unfolder,
    rewrite,
)
from hedgerow.reasoning.engines.topk.rolling import names_suffice, roll_up
from hedgerow.reasoning.engines.topk.scores import Scorer


class Retriever:
    """Answers any number of queries over one knowledge base, whose facts it loads once."""

    def __init__(self, oracle: Oracle) -> None:
        self._oracle = oracle
        self.rows_read = 0
        """How many rows the last query took from SQL."""

    @cached_property
    def _ontology(self) -> Ontology:
        return Ontology(self._oracle.kb)

    @cached_property
    def _database(self) -> FactDatabase:
        rows = (row for rows in self._ontology.wide.values() for row in rows)
        return FactDatabase(self._ontology.facts, (term for row in rows for term in row))

    @cached_property
    def _definitions(self) -> list[s.Definition]:
        return [st.body for st in self._oracle.kb.statements if isinstance(st.body, s.Definition)]

    @cached_property
    def _is_consistent(self) -> bool:
        ontology = self._ontology
        beyond = ontology.outside or ontology.unchecked
        return consistency.is_consistent(ontology) and (not beyond or self._oracle.is_consistent())

    @cached_property
    def _can_rewrite(self) -> bool:
        return self._oracle.is_two_valued and not consistency.merging_role(self._ontology)

    def answer(self, select: s.Select) -> Answer:
        if select.order and s.Variable("score") in select.variables:
            raise HedgerowError("`score` is the column of the `order by`. Rename ?score.")
        return guarded(self._oracle, lambda: self._answer(select))

    def _answer(self, select: s.Select) -> Answer:
        scorer = Scorer(select.order, self._definitions) if select.order else None
        queries = self.rewritings(select)
        if queries is None:
            return self._through_oracle(select, scorer)
        if not self._is_consistent:
            return Answer("inconsistent")
        unread = self._oracle.kb.untranslated
        doubt = f"Some of the input was not read ({unread[0]})." if unread else None
        return self._ranked(self._database, queries, select, scorer, doubt)

    def rewritings(self, select: s.Select) -> list[Query] | None:
        """The queries to run over the stated facts, or None if those could miss an answer."""
        if not self._can_rewrite:
            return None
        try:
            choices = Unfolder(self._ontology).unfold(select.where)
        except NotConjunctiveError:
            return None
        atoms = (part for choice in choices for part in choice if isinstance(part, QueryAtom))
        wide = (node.name for node in s.walk(select.where) if isinstance(node, s.Relation))
        if self._ontology.obstacle([*wide, *(p for atom in atoms for p in atom.predicates)]):
            return None
        outputs = _outputs(select)
        found = (q for choice in choices for q in rewrite(Query(outputs, choice), self._ontology))
        return list(dict.fromkeys(found))

    def _through_oracle(self, select: s.Select, scorer: Scorer | None) -> Answer:
        oracle, outputs = self._oracle, _outputs(select)
        where, hidden = (
            roll_up(select.where, outputs) if oracle.is_two_valued else (select.where, [])
        )
        if not oracle.is_consistent():
            return Answer("inconsistent")
        bindings = QueryEvaluator(oracle, where).bindings(where)
        rows = frozenset(tuple(binding[variable] for variable in outputs) for binding in bindings)
        doubt = None
        if hidden and not names_suffice(oracle.kb):
            doubt = f"Beyond DL-Lite, {hidden[0]} is tried only for individuals that have names."
        with closing(FactDatabase([], (term for row in rows for term in row))) as database:
            query = Query(outputs, frozenset([RowChoice(rows, outputs)]))
            return self._ranked(database, [query], select, scorer, doubt)

    def _ranked(
        self,
        database: FactDatabase,
        queries: Sequence[Query],
        select: s.Select,
        scorer: Scorer | None,
        doubt: str | None,
    ) -> Answer:
        ranking = Ranking(database, select, scorer)
        names = [variable.name for variable in select.variables]
        rows = tuple(
            {**dict(zip(names, row.terms, strict=True)), **({"score": row.score} if scorer else {})}
            for row in ranking.top(queries)
        )
        self.rows_read = ranking.rows_read
        if doubt:
            return Answer("undecided", rows=rows, notes=(f"{doubt} Rows may be missing.",))
        return Answer(rows=rows)


def _outputs(select: s.Select) -> tuple[s.Variable, ...]:
    return (*select.variables, *(s.variables(select.order) if select.order else ()))
