"""The names that a fuzzyDL file declares. They hold throughout it, wherever they stand."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import inf
from typing import TypeVar

from hedgerow.reasoning.engines.tableau import sets
from hedgerow.reasoning.engines.tableau.concepts import Feature, Unknown
from hedgerow.reasoning.engines.tableau.sets import ONE, ZERO, Curve, Membership
from hedgerow.reasoning.engines.tableau.terms import Term, const, leaf
from hedgerow.reasoning.formats.fdl.arithmetic import (
    COMPARISONS,
    Triangle,
    is_triangle,
    split,
    triangle,
)
from hedgerow.reasoning.formats.fdl.forms import Form, Item, Quoted

LOGICS = ("lukasiewicz", "zadeh", "classical")
DATATYPES = ("*integer*", "*real*", "*string*", "*boolean*")
DECLARATIONS = (
    *("define-fuzzy-logic", "define-truth-constant", "define-modifier", "define-fuzzy-concept"),
    *("define-fuzzy-number", "define-fuzzy-number-range", "crisp-concept", "crisp-role"),
)
_INDIVIDUALS = {"instance": 1, "related": 2}
T = TypeVar("T")


def declares_range(form: Form) -> bool:
    return (
        form.keyword == "range" and len(form.items) > 2 and str(form.items[2]).lower() in DATATYPES
    )


class Declarations:
    """`spans` holds the interval that each fuzzy set is defined over."""

    def __init__(self, forms: Sequence[Form]) -> None:
        self.logic = ""
        self.constants: dict[str, Fraction] = {}
        self.modifiers: dict[str, Curve] = {}
        self.sets: dict[str, Membership] = {}
        self.spans: dict[str, Sequence[Fraction]] = {}
        self.numbers: dict[str, Triangle] = {}
        self.features: dict[str, Feature] = {}
        self.datatypes: dict[str, str] = {}
        self.variables: dict[str, Term] = {}
        self.crisp_concepts: set[str] = set()
        self.crisp_roles: set[str] = set()
        self.individuals: dict[str, None] = {}
        # A set may be modified before the line that defines its modifier.
        for form in sorted(forms, key=lambda form: form.keyword != "define-modifier"):
            try:
                self._declare(form)
            except ValueError as error:
                raise form.error(f"{form.items[1]} cannot be defined so: {error}.") from None
        self.logic = self.logic or LOGICS[0]
        self._infer_features([inner for form in forms for inner in form.walk()])

    def _declare(self, form: Form) -> None:
        match form.keyword:
            case "define-fuzzy-logic":
                logic = form.name(*form.arguments("LOGIC")).lower()
                if logic not in LOGICS or self.logic not in ("", logic):
                    raise form.error(f"a file has one logic, of {', '.join(LOGICS)}.")
                self.logic = logic
            case "define-truth-constant":
                name, value = form.arguments("NAME NUMBER")
                _define(self.constants, form, form.number(value))
            case "define-modifier":
                _define(self.modifiers, form, _modifier(form))
            case "define-fuzzy-concept":
                _define(self.sets, form, self._fuzzy_set(form))
            case "define-fuzzy-number":
                name, value = form.arguments("NAME NUMBER")
                _define(self.numbers, form, triangle(value, form, self.numbers))
            case "define-fuzzy-number-range":
                list(map(form.number, form.arguments("LOW HIGH")))
            case "crisp-concept" | "crisp-role":
                names = self.crisp_roles if form.keyword == "crisp-role" else self.crisp_concepts
                names.update(map(form.name, form.arguments("NAME...")))
            case "range" if declares_range(form):
                self._range(form)
            case "constraints":
                for part in constraints(form):
                    if part.keyword in ("binary", "free"):
                        name = part.name(*part.arguments("VARIABLE"))
                        ends = (0, 1) if part.keyword == "binary" else (-inf, inf)
                        self.variables[name] = leaf(Unknown(name), part.keyword == "binary", *ends)
            case keyword if keyword in _INDIVIDUALS:
                self.individuals.update(
                    dict.fromkeys(map(form.name, form.items[1:][: _INDIVIDUALS[keyword]]))
                )

    def _fuzzy_set(self, form: Form) -> Membership:
        name, kind, listed = form.arguments("NAME SHAPE (NUMBERS)")
        function, items = form.name(kind).lower().replace("-", "_"), form.listed(listed)
        if function == "modified":
            names = list(map(form.name, items))
            if len(names) != 2 or names[0] not in self.modifiers or names[1] not in self.sets:
                raise ValueError("modified takes a modifier, and a fuzzy concept defined earlier")
            inner = self.sets[names[1]]
            self.spans[form.name(name)] = self.spans[names[1]]
            return Membership(inner.curve, (*inner.modifiers, self.modifiers[names[0]]))
        if function != "linear" and function not in sets.SHAPES:
            raise ValueError(f"the shape {kind} is not supported")
        numbers = list(map(form.number, items))
        wanted = 4 if function == "linear" else len(sets.SHAPES[function]) + 2
        if len(numbers) != wanted or numbers[0] > numbers[1]:
            raise ValueError(
                f"it takes {wanted} numbers, and the first two are the ends of its range"
            )
        low, high, *corners = numbers
        self.spans[form.name(name)] = (low, high)
        if function != "linear":
            return Membership(sets.shape(function, corners))
        if not (low <= corners[0] <= high and 0 <= corners[1] <= 1):
            raise ValueError("it must bend inside its range, at a degree from 0 to 1")
        return Membership(Curve.through((low, ZERO), (corners[0], corners[1]), (high, ONE)))

    def _range(self, form: Form) -> None:
        name, datatype = form.name(form.items[1]), str(form.items[2]).lower()
        feature = (
            Feature(name, True, 0, 1)
            if datatype == "*boolean*"
            else Feature(name, False, -inf, inf)
        )
        if datatype in DATATYPES[:2]:
            low, high = map(form.number, form.arguments(f"FEATURE {datatype} LOW HIGH")[2:])
            if low > high or (datatype == "*integer*" and high // 1 < low):
                raise ValueError("its range holds no value")
            feature = Feature(name, datatype == "*integer*", low, high)
        _define(self.features, form, feature)
        self.datatypes[name] = datatype

    def _infer_features(self, forms: Sequence[Form]) -> None:
        """A role with no declared range is a feature if it is compared, or meets a fuzzy set."""
        spans: dict[str, list[Fraction | float]] = {}
        for form in forms:
            if len(form.items) < 3 or form.bracket != "(" or not isinstance(form.items[1], str):
                continue
            name, filler = form.items[1:3]
            if form.keyword in COMPARISONS:
                spans.setdefault(str(name), []).extend((-inf, inf))
                if isinstance(filler, Quoted):
                    self.datatypes.setdefault(str(name), "*string*")
            elif form.keyword in ("some", "all", "range") and (span := self._span(filler)):
                spans.setdefault(str(name), []).extend(span)
        for name, ends in spans.items():
            self.features.setdefault(name, Feature(name, False, min(ends), max(ends)))

    def _span(self, filler: Item) -> Sequence[Fraction | float]:
        if is_triangle(filler, self.numbers):
            return (-inf, inf)
        if not isinstance(filler, Form):
            return self.spans.get(filler, ())
        if filler.keyword in ("some", "all", "sigma-count", "q-owa", *COMPARISONS):
            return ()
        return [end for item in filler.items[1:] for end in self._span(item)]

    def unknown(self, name: str) -> Term:
        """A truth constant, or a variable. One that is not declared free lies in [0, 1]."""
        if name in self.constants:
            return const(self.constants[name])
        return self.variables.get(name) or leaf(Unknown(name), False)


def _define(known: dict[str, T], form: Form, value: T) -> None:
    if known.setdefault(form.name(form.items[1]), value) != value:
        raise ValueError("it already has another definition")


def _modifier(form: Form) -> Curve:
    _, kind, listed = form.arguments("NAME KIND (NUMBERS)")
    numbers = list(map(form.number, form.listed(listed)))
    match form.name(kind).lower():
        case "linear-modifier":
            return sets.linear_modifier(numbers)
        case "triangular-modifier":
            return sets.shape("triangular", numbers)
    raise ValueError(f"the modifier {kind} is not supported")


def constraints(form: Form) -> Iterator[Form]:
    """Each constraint of a `constraints` form, whose brackets may be left out if it is alone."""
    items = form.arguments("(CONSTRAINT)...")
    if all(isinstance(item, Form) for item in items):
        yield from (item for item in items if isinstance(item, Form))
    else:
        yield Form(tuple(split(items)), form.place)
