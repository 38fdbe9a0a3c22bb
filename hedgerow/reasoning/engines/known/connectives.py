"""`not`, `and` and `or` that simplify as they build, with `Thing` and `Nothing` as constants."""

from collections.abc import Iterable

from hedgerow.reasoning.core.syntax import NOTHING, THING, And, Expression, Not, Or


def truth(holds: bool) -> Expression:
    return THING if holds else NOTHING


def negation(operand: Expression) -> Expression:
    if operand in (THING, NOTHING):
        return truth(operand == NOTHING)
    return operand.operand if isinstance(operand, Not) else Not(operand)


def conjunction(operands: Iterable[Expression]) -> Expression:
    return _junction(And, operands, THING)


def disjunction(operands: Iterable[Expression]) -> Expression:
    return _junction(Or, operands, NOTHING)


def _junction(
    kind: type[And | Or], operands: Iterable[Expression], neutral: Expression
) -> Expression:
    kept = tuple(dict.fromkeys(operand for operand in operands if operand != neutral))
    if negation(neutral) in kept:
        return negation(neutral)
    return kind(kept) if len(kept) > 1 else kept[0] if kept else neutral
