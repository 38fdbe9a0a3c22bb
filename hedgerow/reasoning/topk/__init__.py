"""`select ... where ... order by ... limit`: conjunctive queries with a score, run in SQL."""

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.answers import Answer
from hedgerow.reasoning.known import Oracle
from hedgerow.reasoning.syntax import Select, Statement
from hedgerow.reasoning.topk.retrieval import Retriever

__all__ = ["Retriever", "answer"]


def answer(oracle: Oracle, query: Statement) -> Answer:
    """Answer one `select`. For several over one knowledge base, keep a `Retriever`."""
    if not isinstance(query.body, Select):
        raise HedgerowError("the query must begin with `select`.")
    return Retriever(oracle).answer(query.body)
