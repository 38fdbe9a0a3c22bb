"""Instances and top-k retrieval."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from hedgerow.reasoning.core.answers import Answer
from hedgerow.reasoning.core.deadline import Deadline
from hedgerow.reasoning.core.syntax import Node
from hedgerow.reasoning.engines.tableau.connectives import goedel_not
from hedgerow.reasoning.engines.tableau.prover import Prover
from hedgerow.reasoning.engines.tableau.terms import Term, at_least, const, neg

Row = Mapping[str, object]


class _RankedRow(NamedTuple):
    row: Row
    low: Fraction
    reasons: Sequence[int]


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
    best: list[_RankedRow] = []
    for row, term in candidates:
        reasons = sieve.refuted.get(goedel_not(term))
        if reasons is None:
            continue
        if not ranked:
            best.append(_RankedRow(row, Fraction(1), reasons))
            continue
        if limit and len(best) >= limit:
            # Showing that a row cannot beat the last one kept is cheaper than finding its degree.
            best = sorted(best, key=lambda found: -found.low)[:limit]
            contest = prover.impossible([at_least(const(best[-1].low), term)], deadline)
            doubts += contest.doubts
            if not contest.refuted:
                continue
        bound = prover.maximum(neg(term), deadline)
        doubts += bound.doubts
        low = Fraction(1 - bound.value)
        best.append(_RankedRow({**row, "low": low}, low, bound.reasons))
    kept = sorted(best, key=lambda found: -found.low)[:limit]
    return Answer(
        "undecided" if doubts else "ok",
        rows=tuple(found.row for found in kept),
        proof=prover.proof(conclusion, (reason for found in kept for reason in found.reasons)),
        notes=tuple(dict.fromkeys(doubts)),
    )
