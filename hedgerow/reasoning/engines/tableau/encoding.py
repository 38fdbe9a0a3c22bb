"""Terms as SMT-LIB text, which z3 reads far faster than its Python API can build.

The variable of a compound term is only bounded above by its operation. That is enough, since
every operation rises with its arguments, and it keeps a conjunction free of case splits.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from hedgerow.reasoning.engines.tableau.concepts import Aspect, Feature
from hedgerow.reasoning.engines.tableau.nodes import Cell, Distinct, Edge, Same, TableauNode
from hedgerow.reasoning.engines.tableau.terms import TRUE, Number, Term, bounded


@lru_cache(maxsize=1024)
def numeral(number: Number) -> str:
    top, bottom = number.as_integer_ratio()
    text = f"{abs(top)}.0" if bottom == 1 else f"(/ {abs(top)}.0 {bottom}.0)"
    return text if top >= 0 else f"(- {text})"


PREAMBLE = "(declare-sort Element 0)"


def _raised(base: str, exponent: int) -> str:
    return base if exponent == 1 else f"(* {' '.join([base] * exponent)})"


class Encoding:
    """Collects declarations and assertions in `lines`, for the solver to take away."""

    def __init__(self, numbers: Iterator[int]) -> None:
        self._numbers = numbers
        self.lines: list[str] = []
        self.names: dict[Term, str] = {}
        self.reals: set[str] = set()
        self._declared: dict[object, str] = {}
        self._comparable: set[TableauNode] = set()
        self._untied: dict[TableauNode, list[Term]] = defaultdict(list)
        self._tied: set[Term] = set()

    def truth(self, term: Term) -> str:
        """A crisp term, as a formula."""
        if term.op == "const":
            return "true" if term.data else "false"
        return f"(not {self._name(term.args[0])})" if term.op == "not" else self._name(term)

    def degree(self, term: Term) -> str:
        if term.op == "const":
            return numeral(term.data)
        if term.crisp:
            return f"(ite {self.truth(term)} 1.0 0.0)"
        if term.op == "not":
            return f"(- 1.0 {self._name(term.args[0])})"
        if term.op == "sum":
            addends = (
                self.degree(part) if weight == 1 else f"(* {numeral(weight)} {self.degree(part)})"
                for weight, part in zip(term.data[0], term.args, strict=True)
            )
            return f"(+ {numeral(term.data[1])} {' '.join(addends)})"
        return self._name(term)

    def at_most(self, lower: Term, upper: Term) -> str:
        if lower is TRUE and upper.crisp:
            return self.truth(upper)
        if lower.crisp and upper.crisp:
            return f"(=> {self.truth(lower)} {self.truth(upper)})"
        if lower.crisp and upper.low >= 0:
            return f"(=> {self.truth(lower)} (>= {self.degree(upper)} 1.0))"
        if upper.crisp and lower.high <= 1:
            return f"(or {self.truth(upper)} (<= {self.degree(lower)} 0.0))"
        return f"(<= {self.degree(lower)} {self.degree(upper)})"

    def _name(self, term: Term) -> str:
        name = self.names.get(term)
        if name is None:
            name = self.names[term] = f"t{next(self._numbers)}"
            self.lines.append(f"(declare-const {name} {'Bool' if term.crisp else 'Real'})")
            if not term.crisp:
                self.reals.add(name)
            if not term.crisp and bounded(term.low):
                self._assert(f"(>= {name} {numeral(term.low)})")
            if not term.crisp and bounded(term.high):
                self._assert(f"(<= {name} {numeral(term.high)})")
            if term.op == "leaf":
                self._leaf(term, name)
            else:
                self._assert(self._operation(term, name))
        return name

    def _assert(self, formula: str) -> None:
        self.lines.append(f"(assert {formula})")

    def _operation(self, term: Term, name: str) -> str:
        if term.op == "step":
            return f"(=> {name} ({'>' if term.data else '>='} {self.degree(term.args[0])} 0.0))"
        if term.op in ("min", "max"):
            joint = "and" if term.op == "min" else "or"
            if term.crisp:
                return f"(=> {name} ({joint} {' '.join(map(self.truth, term.args))}))"
            return f"({joint} {' '.join(self.at_most(term, part) for part in term.args)})"
        dual, exponent = term.data
        value, *args = (f"(- 1.0 {x})" if dual else x for x in (name, *map(self.degree, term.args)))
        order = ">=" if dual else "<="
        if term.op == "product":
            return f"({order} {value} (* {args[0]} {args[1]}))"
        if term.op == "power":
            top, bottom = Fraction(exponent).as_integer_ratio()
            return f"({order} {_raised(value, bottom)} {_raised(args[0], top)})"
        premise = f"(- 1.0 {args[0]})"
        scaled = f"({order} (* {value} {premise}) {args[1]})"
        return f"(or (>= {value} 1.0) (and (> {premise} {args[1]}) {scaled}))" if dual else scaled

    def _declare(self, key: object, domain: str, sort: str) -> str:
        if key not in self._declared:
            self._declared[key] = f"u{next(self._numbers)}"
            self.lines.append(f"(declare-fun {self._declared[key]} ({domain}) {sort})")
        return self._declared[key]

    def _leaf(self, term: Term, name: str) -> None:
        match term.data:
            case Same(left, right):
                self._assert(f"(= {name} {self._same(left, right)})")
            case Distinct(nodes) if nodes[0].is_data:
                # Witnesses are interchangeable, so they may as well be in order.
                steps = (self._before(*pair) for pair in pairwise(nodes))
                self._assert(f"(=> {name} (and {' '.join(steps)}))")
            case Distinct(nodes):
                self._assert(f"(=> {name} (distinct {' '.join(map(self._element, nodes))}))")
            case Cell(concept, TableauNode() as node) if isinstance(concept.data, Aspect):
                self._assert(f"(= {name} {self._aspect(concept.data.name, node)})")
            case Cell(concept, TableauNode() as node):
                if isinstance(concept.data, Feature) and concept.data.whole:
                    self._assert(f"(is_int {name})")
                self._tie_later(term, node)
            case Edge(_, source, target):
                self._tie_later(term, source)
                self._tie_later(term, target)

    def _aspect(self, name: str, node: TableauNode) -> str:
        if name == "kind":
            if node.datum:
                return numeral(node.datum.kind)
            return f"(to_real {self._declare((name, node), '', 'Int')})"
        if name == "number":
            if node.datum:
                return numeral(node.datum.number)
            return self._declare((name, node), "", "Real")
        number = self._aspect("number", node)
        if name == "whole":
            return f"(is_int {number})"
        test = self._declare(Aspect(name), "Real Real", "Bool")
        return f"({test} {self._aspect('kind', node)} {number})"

    def _before(self, left: TableauNode, right: TableauNode) -> str:
        kinds, numbers = (
            f"{self._aspect(name, left)} {self._aspect(name, right)}" for name in ("kind", "number")
        )
        return f"(or (< {kinds}) (and (= {kinds}) (< {numbers})))"

    def _same(self, left: TableauNode, right: TableauNode) -> str:
        if not left.is_data:
            return f"(= {self._element(left)} {self._element(right)})"
        both = (f"(= {self._aspect(a, left)} {self._aspect(a, right)})" for a in ("kind", "number"))
        return f"(and {' '.join(both)})"

    # Equal nodes must have equal degrees. Most nodes are never compared, so a variable is tied to
    # a function of its nodes only once one of them is.

    def _element(self, node: TableauNode) -> str:
        if node not in self._comparable:
            self._comparable.add(node)
            for term in self._untied.pop(node, ()):
                self._tie(term)
        return self._declare(node, "", "Element")

    def _tie_later(self, term: Term, node: TableauNode) -> None:
        if node in self._comparable:
            self._tie(term)
        else:
            self._untied[node].append(term)

    def _tie(self, term: Term) -> None:
        if term in self._tied:
            return
        self._tied.add(term)
        what = term.data
        key: object
        if isinstance(what, Cell):
            key, nodes = what.concept, [what.node]
        elif what.target.is_data:
            key, nodes = (what.role, what.target, "edge"), [what.source]
        else:
            key, nodes = (what.role, "edge"), [what.source, what.target]
        function = self._declare(key, "Element " * len(nodes), "Bool" if term.crisp else "Real")
        elements = " ".join(self._declare(node, "", "Element") for node in nodes)
        self._assert(f"(= {self.names[term]} ({function} {elements}))")
