"""The concepts of fuzzyDL, as terms."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from itertools import pairwise

from hedgerow.reasoning.engines.tableau import connectives as k
from hedgerow.reasoning.engines.tableau.concepts import Atomic, FeatureDegree, Role, at
from hedgerow.reasoning.engines.tableau.sets import Membership, shape
from hedgerow.reasoning.engines.tableau.terms import (
    FALSE,
    TRUE,
    Term,
    at_least,
    const,
    equal,
    greatest,
    leaf,
    least,
    neg,
    total,
)
from hedgerow.reasoning.engines.tableau.theory import TermTheory
from hedgerow.reasoning.formats.fdl import aggregations
from hedgerow.reasoning.formats.fdl.arithmetic import (
    COMPARISONS,
    is_triangle,
    linear,
    split,
    triangle,
)
from hedgerow.reasoning.formats.fdl.declarations import Declarations
from hedgerow.reasoning.formats.fdl.forms import Form, Item, as_number

IMPLICATIONS: Mapping[str, k.Binary] = {
    "g-implies": k.goedel_implies,
    "l-implies": k.lukasiewicz_implies,
    "kd-implies": k.kleene_implies,
    "z-implies": k.zadeh_implies,
}
_JOINS: Mapping[str, k.Binary] = {
    "g-and": least,
    "g-or": greatest,
    "l-and": k.bounded_and,
    "l-or": k.bounded_or,
}
# The approximations of rough sets are restrictions, listed from the outside in.
_RESTRICTIONS = {
    "some": ("some",),
    "all": ("all",),
    "ua": ("some",),
    "la": ("all",),
    "lua": ("some", "some"),
    "tua": ("all", "some"),
    "lla": ("some", "all"),
    "tla": ("all", "all"),
}
_ORDERS: Mapping[str, k.Binary] = {">=": at_least, "<=": lambda x, y: at_least(y, x), "=": equal}
Read = Callable[[Item], Term]


def degree_in(membership: Membership, value: Term) -> Term:
    return reduce(
        lambda x, step: k.apply(step, x), (membership.curve, *membership.modifiers), value
    )


def measured(term: Term) -> Term:
    return term if term.op == "const" else leaf(FeatureDegree(term), term.crisp)


def _text_number(text: str) -> Fraction:
    """A number for each string, in the same order as the strings."""
    return reduce(lambda rest, byte: (byte + 1 + rest) / 258, text.encode()[::-1], Fraction(0))


class Concepts:
    """`classes` are names known to be concepts, so that `(some R a)` can mean an individual."""

    def __init__(self, declared: Declarations, theory: TermTheory, classes: set[str]) -> None:
        self.declared, self.theory, self._classes = declared, theory, classes
        self.named: dict[str, None] = {}
        """Each atomic concept that has been read."""
        operators = theory.connectives
        default = k.lukasiewicz_implies if declared.logic == "lukasiewicz" else k.zadeh_implies
        self.implications = {**IMPLICATIONS, "implies": default}
        self._joins = {**_JOINS, "and": operators.both, "or": operators.either}

    def role(self, item: Item, form: Form) -> Role:
        if form.name(item) in self.declared.features:
            raise form.error(f"{item} has data values, so {form.keyword} cannot take it.")
        return Role(form.name(item))

    def has(self, feature: str) -> Term:
        return leaf(Atomic(("has", feature)), True)

    def value(self, feature: str) -> Term:
        declared = self.declared.features[feature]
        return leaf(declared, False, declared.low, declared.high)

    def degree(self, items: Sequence[Item], form: Form) -> Term:
        degree = linear(items, form, self.declared.unknown) if items else TRUE
        if degree.op == "const" and not 0 <= degree.data <= 1:
            raise form.error("a degree lies from 0 to 1.")
        return degree

    def read(self, item: Item, form: Form, value: Term | None = None) -> Term:
        """A concept; or, given a feature's value, a fuzzy set on it."""
        declared = self.declared
        if value is not None and is_triangle(item, declared.numbers):
            return k.apply(shape("triangular", triangle(item, form, declared.numbers)), value)
        if isinstance(item, Form):
            return self._compound(item, value)
        if item.lower() in ("*top*", "*bottom*"):
            return TRUE if item.lower() == "*top*" else FALSE
        if value is not None:
            if item not in declared.sets:
                raise form.error(f"{item} follows a feature. Define it with define-fuzzy-concept.")
            return degree_in(declared.sets[item], value)
        if item in declared.sets or item in declared.numbers:
            raise form.error(f"{item} is a set of numbers. Use it as (some FEATURE {item}).")
        self.named[str(item)] = None
        return self.theory.atom(str(item))

    def _compound(self, form: Form, value: Term | None) -> Term:
        def read(item: Item) -> Term:
            return self.read(item, form, value)

        keyword = form.keyword
        head = form.items[0] if form.items else ""
        if keyword in self._joins:
            return k.join(self._joins[keyword], list(map(read, form.arguments("CONCEPT..."))))
        if keyword == "not":
            return neg(read(*form.arguments("CONCEPT")))
        if keyword in self.implications:
            return self.implications[keyword](*map(read, form.arguments("CONCEPT CONCEPT")))
        if keyword in (*aggregations.PAIRED, *aggregations.LISTED, "q-owa"):
            return self._aggregation(form, read)
        if isinstance(head, Form) and head.bracket == "[":
            return self._threshold(head, read(*form.arguments("CONCEPT")))
        if as_number(head) is not None:
            return total([(_weight(head, form), read(*form.arguments("CONCEPT")))])
        if isinstance(head, str) and head in self.declared.modifiers:
            return k.apply(self.declared.modifiers[head], read(*form.arguments("CONCEPT")))
        if len(form.items) == 1 and isinstance(head, Form):
            return read(head)
        if value is None and (term := self._about_neighbours(form)):
            return term
        raise form.error(
            f"{head or '()'} is not supported as a concept constructor. "
            "If it is a modifier, define it with define-modifier."
        )

    def _about_neighbours(self, form: Form) -> Term | None:
        keyword = form.keyword
        if keyword in _RESTRICTIONS:
            return self.restriction(keyword, form)
        if keyword == "b-some":
            role, individual = form.arguments("ROLE INDIVIDUAL")
            return self.theory.has_value(self.role(role, form), form.name(individual))
        if keyword == "self":
            return self.theory.loop(self.role(form.arguments("ROLE")[0], form))
        if keyword in COMPARISONS:
            return self._comparison(form)
        return self._sigma_count(form) if keyword == "sigma-count" else None

    def restriction(self, keyword: str, form: Form) -> Term:
        name, filler = form.arguments("ROLE CONCEPT")
        theory, operators = self.theory, self.theory.connectives
        if keyword in ("some", "all") and (feature := form.name(name)) in self.declared.features:
            inside, has = self.read(filler, form, self.value(feature)), self.has(feature)
            if keyword == "some":
                return least(has, measured(inside))
            return greatest(neg(has), measured(inside))
        role = self.role(name, form)
        if (
            keyword == "some"
            and filler in self.declared.individuals
            and filler not in self._classes
        ):
            return theory.has_value(role, filler)
        term = self.read(filler, form)
        for quantifier in reversed(_RESTRICTIONS[keyword]):
            if quantifier == "some":
                term = theory.exists(role, operators.both, term)
            else:
                term = theory.only(role, operators.implies, term)
        return term

    def _comparison(self, form: Form) -> Term:
        name, *right = form.arguments("FEATURE VALUE...")
        feature, declared = form.name(name), self.declared
        if feature not in declared.features:
            raise form.error(f"{feature} is not a feature. Give it a range of data values.")
        value, needed = self.value(feature), [self.has(feature)]

        def operand(word: str) -> Term:
            if word not in declared.features:
                return declared.unknown(word)
            needed.append(self.has(word))
            return self.value(word)

        if len(right) == 1 and is_triangle(right[0], declared.numbers):
            low, peak, high = triangle(right[0], form, declared.numbers)
            curves = {
                ">=": shape("right_shoulder", (low, peak)),
                "<=": shape("left_shoulder", (peak, high)),
                "=": shape("triangular", (low, peak, high)),
            }
            return least(*needed, measured(k.apply(curves[form.keyword], value)))
        word = str(right[0])
        if declared.datatypes.get(feature) == "*string*" and word not in declared.features:
            other = const(_text_number(word))
        elif word.lower() in ("true", "false") and len(right) == 1:
            other = const(int(word.lower() == "true"))
        else:
            other = linear(right, form, operand)
        return least(*needed, measured(_ORDERS[form.keyword](value, other)))

    def _threshold(self, limit: Form, term: Term) -> Term:
        order, *level = split(limit.items) or [""]
        if order not in (">=", "<=") or not level:
            raise limit.error("write a threshold as [>= 0.5] or [<= x].")
        return least(term, _ORDERS[str(order)](term, self.degree(level, limit)))

    def _aggregation(self, form: Form, read: Read) -> Term:
        keyword = form.keyword
        items: Sequence[Item]
        if keyword == "q-owa":
            name, *items = form.arguments("QUANTIFIER CONCEPT...")
            quantifier = self._fuzzy_set(name, form)
            shares = (const(Fraction(n, len(items))) for n in range(1, len(items) + 1))
            levels = [Fraction(degree_in(quantifier, share).data) for share in shares]
            weights = [after - before for before, after in pairwise([Fraction(0), *levels])]
        elif keyword in aggregations.LISTED:
            numbers, items = map(form.listed, form.arguments("(WEIGHTS) (CONCEPTS)"))
            weights = [_weight(number, form) for number in numbers]
        else:
            pairs = list(map(form.listed, form.arguments("(WEIGHT_CONCEPT)...")))
            weights = [_weight(pair[0], form) for pair in pairs if len(pair) == 2]
            items = [pair[-1] if pair else "" for pair in pairs]
        if not items or len(weights) != len(items):
            raise form.error(f"{keyword} needs one weight for each concept.")
        combine = {**aggregations.PAIRED, **aggregations.LISTED}.get(keyword, aggregations.owa)
        try:
            return combine(weights, list(map(read, items)))
        except ValueError as error:
            raise form.error(f"{keyword} cannot be read: {error}.") from None

    def _fuzzy_set(self, item: Item, form: Form) -> Membership:
        if form.name(item) not in self.declared.sets:
            raise form.error(f"{item} is not a fuzzy set. Define it with define-fuzzy-concept.")
        return self.declared.sets[form.name(item)]

    def _sigma_count(self, form: Form) -> Term:
        role, concept, listed, size = form.arguments("ROLE CONCEPT {INDIVIDUALS} FUZZY_SET")
        theory, filler = self.theory, self.read(concept, form)
        names = list(map(form.name, form.listed(listed))) or self.declared.individuals
        shares = (
            theory.connectives.both(theory.has_value(self.role(role, form), name), at(filler, name))
            for name in names
        )
        return degree_in(self._fuzzy_set(size, form), total((1, share) for share in shares))


def _weight(item: Item, form: Form) -> Fraction:
    weight = form.number(item)
    if not 0 <= weight <= 1:
        raise form.error(f"the weight {item} must lie from 0 to 1.")
    return weight
