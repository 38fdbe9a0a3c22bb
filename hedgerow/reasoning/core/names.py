"""The names in a knowledge base, and the short forms that stand for its IRIs."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, replace
from functools import cache, cached_property
from typing import Any

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s

_NAMELESS = (s.Variable, s.Literal, s.Pair, s.Definition, s.Comparison, s.Restricted, s.Call)
_NO_NAMES = ("kind", "operator", "modifier", "functions", "source")


def renamed(node: Any, change: Callable[[str], str]) -> Any:
    """A tree with every name of a class, role or individual passed through `change`."""
    if isinstance(node, str):
        return change(node)
    if isinstance(node, tuple):
        return tuple([renamed(item, change) for item in node])
    if not isinstance(node, s.Node) or isinstance(node, _NAMELESS):
        return node
    names = ["operand"] if isinstance(node, s.Measure) else [part.name for part in fields(node)]  # type: ignore[arg-type]
    parts = {name: renamed(getattr(node, name), change) for name in names if name not in _NO_NAMES}
    return replace(node, **parts)  # type: ignore[type-var]


def names_in(statements: Iterable[s.Statement]) -> set[str]:
    found: set[Any] = set()

    def note(name: str) -> str:
        found.add(name)
        return name

    for statement in statements:
        match claim := statement.claim:
            case s.Relation(name, terms):
                found.update((name, *terms))
            case s.Member(s.Named(name), term):
                found.update((name, term))
            case s.Definition(name):
                found.add(name)
            case _:
                renamed(claim, note)
    return {name for name in found if isinstance(name, str)}


def local_part(iri: str) -> str:
    return re.split(r"[#/]" if "/" in iri else ":", iri)[-1]


@cache
def _well_known() -> dict[str, str]:
    """Such as `foaf` and `skos`, which serve without being declared."""
    from rdflib import Graph

    return {prefix: str(iri) for prefix, iri in Graph().namespaces()}


class Names:
    """Lets `Wine` or `vin:Wine` stand for an IRI of the RDF statements."""

    def __init__(self, statements: list[s.Statement], prefixes: Mapping[str, str]) -> None:
        self._statements, self._prefixes = statements, prefixes

    @cached_property
    def _all(self) -> set[str]:
        return names_in(self._statements)

    @cached_property
    def _by_local(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for name in self._all:
            if ":/" in name or name.startswith("urn:"):
                found[local_part(name)].append(name)
        return found

    def full(self, name: str) -> str:
        prefix, colon, rest = name.partition(":")
        if (
            name in self._all
            or name in ("Thing", "Nothing")
            or prefix in ("xsd", "owl", "rdf", "rdfs")
        ):
            return name
        if colon and prefix in self._prefixes and not rest.startswith("//"):
            return self._prefixes[prefix] + rest
        if colon and prefix.islower() and rest[:1] != "/" and prefix in _well_known():
            return _well_known()[prefix] + rest
        # HP:0002090 is how OBO ontologies shorten .../obo/HP_0002090.
        found = sorted(self._by_local.get(name) or self._by_local.get(name.replace(":", "_"), []))
        if len(found) > 1:
            raise HedgerowError(f"{name} could be <{found[0]}> or <{found[1]}>. Write it in full.")
        return found[0] if found else name

    def short(self, name: str) -> str:
        local = local_part(name)
        if local and self._by_local.get(local) == [name] and local not in self._all:
            return local if local not in ("Thing", "Nothing") else name
        return name

    def resolved(self, node: Any) -> Any:
        return renamed(node, self.full) if self._statements else node

    def shortened(self, node: Any) -> Any:
        return renamed(node, self.short) if self._statements else node
