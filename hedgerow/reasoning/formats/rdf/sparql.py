"""Run a SPARQL query over a closure, and over nothing else."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from rdflib import BNode, Dataset, Graph, Literal, Variable
from rdflib.plugins.sparql.algebra import translateQuery, traverse
from rdflib.plugins.sparql.parser import parseQuery
from rdflib.plugins.sparql.parserutils import CompValue
from rdflib.plugins.sparql.sparql import Query

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.answers import Answer
from hedgerow.reasoning.core.values import literal
from hedgerow.reasoning.formats.rdf import vocabulary as words
from hedgerow.textfiles import read_text


class Sparql:
    def __init__(self, path: Path, prefixes: dict[str, str]) -> None:
        self.path, self.uses_graphs = path, False
        text = read_text(path)
        known = {"": words.NAMES, "grade": words.GRADES, **words.PREFIXES, **prefixes}
        try:
            tree = parseQuery(text)
            traverse(tree, visitPre=self._inspect)
            self._query: Query = translateQuery(tree, initNs=known)
        except HedgerowError:
            raise
        except Exception as error:  # The parser raises its own errors, and rdflib bare ones.
            line, column = getattr(error, "lineno", None), getattr(error, "col", None)
            place = f"{path}, line {line}, column {column}" if line else path
            reason = str(getattr(error, "msg", error))[:120]
            raise HedgerowError(f"{place}: this is not a SPARQL query ({reason}).") from None

    def _inspect(self, node: Any) -> None:
        if isinstance(node, CompValue):
            self.uses_graphs |= node.name == "GraphGraphPattern"
            if node.name in ("ServiceGraphPattern", "DatasetClause"):
                raise HedgerowError(
                    f"{self.path}: SERVICE and FROM would reach beyond the files that you named."
                    " Remove them, and use GRAPH for a grade."
                )

    def run(self, dataset: Dataset) -> Answer:
        traverse(self._query.algebra, visitPost=lambda node: _reorder(node, dataset.default_graph))
        try:
            result = dataset.query(self._query)
            if result.type == "ASK":
                return Answer(holds=bool(result.askAnswer))
            names = [str(name) for name in result.vars or ()] or ["subject", "predicate", "object"]
            rows: list[Any] = list(result)
        except Exception as error:  # A bad pattern in REGEX, say, surfaces only here.
            raise HedgerowError(f"{self.path}: the query failed ({str(error)[:120]}).") from None
        return Answer(rows=tuple(dict(zip(names, map(_cell, row), strict=True)) for row in rows))


def _reorder(node: Any, graph: Graph) -> None:
    """rdflib joins patterns by how many variables they have, which can make a cross product.

    So a block of patterns becomes a chain, each link sharing a variable with those before it.
    """
    if not isinstance(node, CompValue) or node.name != "BGP" or len(node["triples"]) < 3:
        return
    rest, chain = list(node["triples"]), None
    bound: set[Any] = set()

    def free(triple: Any) -> set[Any]:
        return {term for term in triple if isinstance(term, Variable | BNode)}

    def size(triple: Any) -> int:
        a, b, c = (None if term in free(triple) else term for term in triple)
        return len(list(graph.triples((a, b, c))))

    sizes = {triple: size(triple) for triple in rest}
    while rest:
        best = min(rest, key=lambda x: (bool(free(x) - bound), not free(x) & bound, sizes[x]))
        rest.remove(best)
        bound |= free(best)
        link = CompValue("BGP", triples=[best], _vars=free(best))
        chain = (
            link
            if chain is None
            else CompValue("Join", p1=chain, p2=link, lazy=True, _vars=set(bound))
        )
    assert chain is not None
    node.name = chain.name
    node.update(chain)


def _cell(node: Any) -> object:
    if isinstance(node, Literal):
        value = literal(str(node), node.datatype and words.name_of(str(node.datatype)))
        return value if not node.language else s.Literal(str(node), f"@{node.language}")
    if node is None:
        return None
    return f"_:{node}" if isinstance(node, BNode) else words.name_of(str(node))
