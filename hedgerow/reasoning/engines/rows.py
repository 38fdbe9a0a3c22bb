"""From the bindings that meet a query to its rows: distinct, in order, and up to the limit."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.values import number_of

X = s.Variable("x")
"""The column of a query that names no variable."""

Binding = dict[s.Variable, Any]


def tabulate(
    query: s.Select, bindings: Iterable[Binding]
) -> tuple[tuple[Mapping[str, object], ...], list[Binding]]:
    """The rows, and for each the binding that gave it."""
    scores = _scored(query, bindings) if query.order else ((None, x) for x in bindings)
    best: dict[tuple[Any, ...], tuple[Any, Binding]] = {}
    for score, binding in scores:
        best.setdefault(
            tuple([binding[variable] for variable in query.variables]), (score, binding)
        )
    sign = 1 if query.ascending else -1
    ranked = sorted(best, key=lambda row: (sign * (best[row][0] or 0), [*map(str, row)]))
    names, rows = [variable.name for variable in query.variables], []
    for row in ranked[: query.limit]:
        score = {"score": best[row][0]} if query.order else {}
        rows.append({**dict(zip(names, row, strict=True)), **score})
    return tuple(rows), [best[row][1] for row in ranked[: query.limit]]


def _scored(query: s.Select, bindings: Iterable[Binding]) -> list[tuple[Any, Binding]]:
    """Best first. A binding whose score cannot be worked out is left out."""
    from hedgerow.reasoning.engines.topk.scores import Scorer

    assert query.order is not None
    scorer, needed, scored = Scorer(query.order, ()), s.variables(query.order), []
    for binding in bindings:
        numbers = {v: number_of(binding[v]) for v in needed if isinstance(binding[v], s.Literal)}
        usable = {v: number for v, number in numbers.items() if isinstance(number, Fraction)}
        if len(usable) == len(needed) and (score := scorer.value(usable)) is not None:
            scored.append((score, binding))
    return sorted(scored, key=lambda pair: pair[0], reverse=not query.ascending)
