"""Degrees as terms. Every logic's connectives reduce to the few operations here.

Terms are in negation normal form, so each operation rises with its arguments, and the tableau only
ever has to show that a term is *at least* some number. Equal terms are the same object.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from fractions import Fraction
from functools import partial
from math import inf
from typing import Any, Literal
from weakref import ref

# A float is only ever an infinite bound. Whole numbers stay `int`, which is many times as fast.
Number = int | Fraction | float
Operation = Literal[
    "const", "leaf", "not", "min", "max", "sum", "step", "product", "power", "residuum"
]


class Term:
    """An operation, with the range of its values. A `crisp` term is 0 or 1.

    `data` is a constant's value, a leaf's meaning, a sum's weights and offset, whether a step is
    strict, or a curved operation's `(dual, exponent)`. The dual of f(x) is 1 - f(1 - x).
    """

    __slots__ = ("__weakref__", "args", "crisp", "data", "high", "low", "negation", "op")

    def __init__(
        self,
        op: Operation,
        data: Any,
        args: tuple[Term, ...],
        low: Number,
        high: Number,
        crisp: bool,
    ) -> None:
        self.op, self.data, self.args = op, data, args
        self.low, self.high, self.crisp = low, high, crisp
        self.negation: Term | None = None


# A WeakValueDictionary would do, but this is the tableau's innermost loop, and that is pure Python.
_terms: dict[Hashable, ref[Term]] = {}


def _make(
    op: Operation, data: Hashable, args: tuple[Term, ...], low: Number, high: Number, crisp: bool
) -> Term:
    key = (data, crisp, low, high) if op == "leaf" else (op, data, args)
    known = _terms.get(key)
    term = known() if known else None
    if term is None:
        term = Term(op, data, args, low, high, crisp)
        _terms[key] = ref(term, partial(_terms.pop, key))
    return term


def tidy(number: Number) -> Number:
    return number.numerator if type(number) is Fraction and number.denominator == 1 else number


def divide(top: Number, bottom: Number) -> Number:
    if bottom == 1 or isinstance(top, float):
        return top
    return tidy(Fraction(top) / Fraction(bottom))


def const(value: Number) -> Term:
    value = tidy(value)
    return _make("const", value, (), value, value, value in (0, 1))


TRUE, FALSE = const(1), const(0)


def leaf(meaning: Hashable, crisp: bool, low: Number = 0, high: Number = 1) -> Term:
    """An unknown."""
    return _make("leaf", meaning, (), low, high, crisp)


def neg(term: Term) -> Term:
    """1 - term."""
    if term.negation is None:
        term.negation = _negate(term)
        if term.op == "leaf":
            term.negation.negation = term
    return term.negation


def _negate(term: Term) -> Term:
    match term.op:
        case "const":
            return const(1 - term.data)
        case "leaf":
            # The leaf keeps it unique. A key in the table would keep both alive for ever.
            return Term("not", None, (term,), 1 - term.high, 1 - term.low, term.crisp)
        case "min":
            return greatest(*map(neg, term.args))
        case "max":
            return least(*map(neg, term.args))
        case "sum":
            return total([(-1, term)], 1)
        case "step":
            return step(total([(-1, term.args[0])]), strict=not term.data)
    dual, exponent = term.data
    return _make(term.op, (not dual, exponent), tuple(map(neg, term.args)), 0, 1, False)


def _flatten(op: Operation, terms: Iterable[Term]) -> list[Term]:
    return list(dict.fromkeys(part for t in terms for part in (t.args if t.op == op else (t,))))


def least(*terms: Term) -> Term:
    parts = _flatten("min", terms)
    if not parts:
        return TRUE
    cap = min(parts, key=lambda part: part.high)
    parts = [part for part in parts if part is cap or part.low < cap.high]
    if len(parts) == 1:
        return cap
    low = min(part.low for part in parts)
    return _make("min", None, tuple(parts), low, cap.high, all(part.crisp for part in parts))


def greatest(*terms: Term) -> Term:
    parts = _flatten("max", terms)
    if not parts:
        return FALSE
    floor = max(parts, key=lambda part: part.low)
    parts = [part for part in parts if part is floor or part.high > floor.low]
    if len(parts) == 1:
        return floor
    high = max(part.high for part in parts)
    return _make("max", None, tuple(parts), floor.low, high, all(part.crisp for part in parts))


def total(addends: Iterable[tuple[Number, Term]], offset: Number = 0) -> Term:
    """A weighted sum, which may leave [0, 1]."""
    weights: dict[Term, Number] = {}
    waiting = list(addends)[::-1]
    while waiting:
        weight, term = waiting.pop()
        if term.op == "const":
            offset += weight * term.data
        elif term.op == "sum":
            offset += weight * term.data[1]
            inner = zip(term.data[0], term.args, strict=True)
            waiting.extend([(weight * w, part) for w, part in inner][::-1])
        elif weight < 0:
            offset += weight
            waiting.append((-weight, neg(term)))
        elif weight:
            weights[term] = tidy(weights.get(term, 0) + weight)
    if not weights:
        return const(offset)
    if offset == 0 and list(weights.values()) == [1]:
        return next(iter(weights))
    low = tidy(offset + sum(weight * term.low for term, weight in weights.items()))
    high = tidy(offset + sum(weight * term.high for term, weight in weights.items()))
    return _make("sum", (tuple(weights.values()), tidy(offset)), tuple(weights), low, high, False)


def step(term: Term, strict: bool = False) -> Term:
    """1 where the term is at least 0, or above 0 if `strict`; else 0."""
    if term.low > 0 or (term.low == 0 and not strict):
        return TRUE
    if term.high < 0 or (term.high == 0 and strict):
        return FALSE
    inner, offset, weight = term, 0, 1
    if term.op == "sum" and len(term.args) == 1:
        inner, ((weight,), offset) = term.args[0], term.data
    if inner.crisp:
        return inner
    if inner.op in ("min", "max"):
        parts = (step(total([(weight, part)], offset), strict) for part in inner.args)
        return least(*parts) if inner.op == "min" else greatest(*parts)
    return _make("step", strict, (term,), 0, 1, True)


def at_least(left: Term, right: Term, strict: bool = False) -> Term:
    """1 where left >= right, or left > right if `strict`; else 0."""
    if left.crisp and right.crisp:
        return least(left, neg(right)) if strict else greatest(neg(right), left)
    return step(total([(1, left), (-1, right)]), strict)


def equal(left: Term, right: Term) -> Term:
    return least(at_least(left, right), at_least(right, left))


def product(left: Term, right: Term) -> Term:
    if left.crisp or right.crisp:
        return least(left, right)
    if left.op == "const" or right.op == "const":
        return total([(left.data, right) if left.op == "const" else (right.data, left)])
    return _make("product", (False, None), (left, right), 0, 1, False)


def power(base: Term, exponent: Fraction) -> Term:
    if base.crisp or exponent == 1:
        return base
    if base.op == "const" and exponent.denominator == 1:
        return const(base.data**exponent.numerator)
    return _make("power", (False, exponent), (base,), 0, 1, False)


def residuum(premise: Term, conclusion: Term) -> Term:
    """min(1, conclusion / premise), and 1 where the premise is 0."""
    if premise.crisp:
        return greatest(neg(premise), conclusion)
    if conclusion.crisp:
        return at_least(conclusion, premise)
    if premise.op == "const":
        return least(TRUE, total([(divide(1, premise.data), conclusion)]))
    return _make("residuum", (False, None), (neg(premise), conclusion), 0, 1, False)


def _alike(one: Term, other: Term) -> bool:
    """Whether putting one in the other's place leaves nothing new to simplify."""
    return one.op == other.op and one.low == other.low and one.high == other.high


def rebuild(term: Term, change: Callable[[Term], Term]) -> Term:
    """The same operation on changed arguments, simplified afresh."""
    args = [change(part) for part in term.args]
    if not args:
        return term
    if term.op != "not" and all(map(_alike, args, term.args)) and len(set(args)) == len(args):
        return _make(term.op, term.data, tuple(args), term.low, term.high, term.crisp)
    match term.op:
        case "not":
            return neg(args[0])
        case "min":
            return least(*args)
        case "max":
            return greatest(*args)
        case "sum":
            return total(zip(term.data[0], args, strict=True), term.data[1])
        case "step":
            return step(args[0], term.data)
    dual, exponent = term.data
    if dual:
        args = [neg(part) for part in args]
    if term.op == "power":
        plain = power(args[0], exponent)
    else:
        plain = product(*args) if term.op == "product" else residuum(neg(args[0]), args[1])
    return neg(plain) if dual else plain


def literals(term: Term) -> Iterator[Term]:
    """Each leaf or negated leaf of a term, once."""
    seen, waiting = {term}, [term]
    while waiting:
        part = waiting.pop()
        if part.op in ("leaf", "not"):
            yield part
        else:
            waiting.extend(child for child in part.args if child not in seen)
            seen.update(part.args)


def meaning(literal: Term) -> Any:
    """What the leaf of a literal stands for."""
    return literal.data if literal.op == "leaf" else literal.args[0].data


def bounded(number: Number) -> bool:
    return not isinstance(number, float) or abs(number) != inf
