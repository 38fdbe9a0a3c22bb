"""Instances and top-k retrieval."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from hedgerow.reasoning.answers import Answer
from hedgerow.reasoning.syntax import Node
from hedgerow.reasoning.tableau.connectives import goedel_not
from hedgerow.reasoning.tableau.prover import Prover
from hedgerow.reasoning.tableau.solver import Deadline
from hedgerow.reasoning.tableau.terms import Term, neg

Row = Mapping[str, object]


def rank(
    prover: Prover,
    candidates: Sequence[tuple[Row, Term]],
    conclusion: Node,
    deadline: Deadline,
    *,
    ranked: bool,
    limit: int | None = None,
) -> Answer:
    """The rows whose degree is above 0 in every model; if `ranked`, best lower bound first."""
    consistency = prover.consistent(deadline.share(0.5))
    if consistency.status == "inconsistent":
        return replace(consistency, holds=None)
    sieve = prover.impossible([goedel_not(term) for _, term in candidates], deadline)
    doubts = sieve.doubts
    found: list[tuple[Row, Sequence[int]]] = []
    for row, term in candidates:
        if (reasons := sieve.refuted.get(goedel_not(term))) is None:
            continue
        if not ranked:
            found.append((row, reasons))
        elif (bound := prover.maximum(neg(term), deadline)).value < 1 or not bound.doubts:
            found.append(({**row, "low": Fraction(1 - bound.value)}, bound.reasons))
        if ranked:
            doubts += bound.doubts
    if ranked:
        found.sort(key=lambda item: -Fraction(str(item[0]["low"])))
    best: dict[tuple[object, ...], tuple[Row, Sequence[int]]] = {}
    for row, why in found:
        best.setdefault(tuple(cell for key, cell in row.items() if key != "low"), (row, why))
    kept = list(best.values())[:limit]
    return Answer(
        "undecided" if doubts else "ok",
        rows=tuple(row for row, _ in kept),
        proof=prover.proof(conclusion, (reason for _, why in kept for reason in why)),
        notes=tuple(dict.fromkeys(doubts)),
    )
