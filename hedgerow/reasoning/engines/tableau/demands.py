"""What a compound term must ask of its arguments to reach a degree, given the solver's choices."""

from __future__ import annotations

from collections.abc import Container, Mapping

from hedgerow.reasoning.engines.tableau.concepts import Anywhere, Atomic, Exists
from hedgerow.reasoning.engines.tableau.nodes import Cell, Edge, Same
from hedgerow.reasoning.engines.tableau.solver import Solution
from hedgerow.reasoning.engines.tableau.terms import Number, Term, bounded, divide, meaning


def _cost(term: Term, depth: int = 3) -> int:
    """Roughly how much a model must grow for the term to be high."""
    if term.op not in ("leaf", "not"):
        return max((_cost(part, depth - 1) for part in term.args), default=0) if depth else 3
    what = meaning(term)
    concept = what.concept.data if isinstance(what, Cell) else what
    if term.op == "not":
        return int(isinstance(concept, Exists | Anywhere))
    if isinstance(concept, Exists | Anywhere):
        return 4
    return 2 if isinstance(concept, Atomic | Edge | Same) else 0


def demands(
    term: Term,
    degree: Number,
    solution: Solution,
    asked: Mapping[Term, Number],
    earlier: Container[Term],
) -> list[tuple[Term, Number]]:
    args = term.args
    if term.op == "min":
        return [(part, degree) for part in args]
    if term.op == "max":
        if any(asked.get(part, part.low) >= degree for part in args):
            return []
        enough = [part for part in args if solution[part] >= degree]
        if len(enough) > 1:
            return [(min(enough, key=lambda part: (part not in earlier, _cost(part))), degree)]
        # None is enough only where an irrational degree has been rounded.
        return [(enough[0] if enough else max(args, key=solution.__getitem__), degree)]
    if term.op == "step":
        return [(args[0], solution[args[0]] if term.data else 0)]
    if term.op != "sum":
        return [(part, solution[part]) for part in args]
    slack, found = solution[term] - degree, []
    for weight, part in sorted(zip(term.data[0], args, strict=True), key=lambda p: -_cost(p[1])):
        value = solution[part]
        if slack > 0 and bounded(part.low):
            spared = min(slack, weight * (value - part.low))
            if not part.crisp or spared == weight:
                slack -= spared
                value -= divide(spared, weight)
        found.append((part, value))
    return found
