"""What a file holds, in Hedgerow's own names, whichever parser read it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import TYPE_CHECKING, Any

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.values import literal
from hedgerow.reasoning.formats.rdf.expressions import Value
from hedgerow.reasoning.formats.rdf.vocabulary import PREFIXES, name_of

if TYPE_CHECKING:
    from rdflib import Graph

Triple = tuple[str, str, Value]
Spelling = tuple[str, str]
"""A value's text as the file had it, and its datatype's IRI."""

DEFAULT_GRAPH = ""
_STRING = f"{PREFIXES['xsd']}string"
_numbers = count(1)


class _Memo(dict[Any, Any]):
    def __init__(self, make: Callable[[Any], Value]) -> None:
        self._make = make

    def __missing__(self, node: Any) -> Value:
        name = self[node] = self._make(node)
        return name


@dataclass
class RdfDocument:
    """`statements` and `untranslated` are for a syntax that is not read by way of triples."""

    graphs: dict[str, dict[Triple, None]] = field(default_factory=lambda: defaultdict(dict))
    prefixes: dict[str, str] = field(default_factory=dict)
    spellings: dict[s.Literal, Spelling] = field(default_factory=dict)
    statements: list[s.Statement] = field(default_factory=list)
    untranslated: list[str] = field(default_factory=list)
    _number: int = field(default_factory=lambda: next(_numbers))
    """Blank nodes belong to their file."""

    def triples(self, predicate: str) -> Iterator[Triple]:
        return (one for graph in self.graphs.values() for one in graph if one[1] == predicate)

    def _value(self, text: str, language: str | None, datatype: str | None) -> s.Literal:
        if language or not datatype:
            return literal(text, language and f"@{language.lower()}")
        value = literal(text, name_of(datatype))
        self.spellings.setdefault(value, (text, datatype))
        return value

    @classmethod
    def of_rdflib(cls, source: Graph) -> RdfDocument:
        from rdflib import BNode, Dataset, Literal

        document = cls(prefixes={prefix: str(iri) for prefix, iri in source.namespaces()})

        def name(node: Any) -> Value:
            if isinstance(node, Literal):
                return document._value(
                    str(node), node.language, node.datatype and str(node.datatype)
                )
            return f"_:{node}-{document._number}" if type(node) is BNode else name_of(str(node))

        names = _Memo(name)
        for graph in source.graphs() if isinstance(source, Dataset) else (source,):
            triples = ((names[a], names[b], names[c]) for a, b, c in graph)
            document.graphs[names[graph.identifier]].update(dict.fromkeys(triples))
        return document

    @classmethod
    def parsed(cls, text: str, syntax: str, base: str) -> RdfDocument:
        """By Oxigraph, which is many times as fast as rdflib. Raises SyntaxError."""
        import pyoxigraph as ox

        document = cls()

        def name(node: Any) -> Value:
            kind = type(node)
            if kind is ox.NamedNode:
                return name_of(node.value)
            if kind is ox.Literal:
                datatype = node.datatype.value
                plain = datatype == _STRING
                return document._value(node.value, node.language, None if plain else datatype)
            if kind is ox.BlankNode:
                return f"_:b{node.value}-{document._number}"
            if kind is ox.DefaultGraph:
                return DEFAULT_GRAPH
            raise SyntaxError("a triple is used as a term")

        formats = {
            "turtle": ox.RdfFormat.TURTLE,
            "trig": ox.RdfFormat.TRIG,
            "nt": ox.RdfFormat.N_TRIPLES,
            "nquads": ox.RdfFormat.N_QUADS,
            "xml": ox.RdfFormat.RDF_XML,
        }
        quads, names = ox.parse(text, formats[syntax], base_iri=base), _Memo(name)
        if syntax in ("trig", "nquads"):
            for q in quads:
                triple = names[q.subject], names[q.predicate], names[q.object]
                document.graphs[names[q.graph_name]][triple] = None
        else:
            document.graphs[DEFAULT_GRAPH] = {
                (names[q.subject], names[q.predicate], names[q.object]): None for q in quads
            }
        document.prefixes = dict(quads.prefixes)
        return document
