"""Print a syntax tree so that it parses back to itself."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import MODALS, Scale

KEYWORDS = frozenset(
    {
        *MODALS,
        *s.CHARACTERISTICS,
        *("and", "or", "not", "known", "ever", "some", "only", "value", "Self", "min", "max"),
        *("exactly", "inverse", "o", "with", "select", "where", "order", "by", "limit", "asc"),
        *("desc", "SubClassOf", "EquivalentTo", "DisjointWith", "SubPropertyOf", "InverseOf"),
        *("EquivalentProperty", "DisjointProperty", "Domain", "Range", "HasKey", "SameAs"),
        *("DifferentFrom", "logic", "modal", "combine"),
    }
)
_BARE = re.compile(r"(?!rule:):?[^\W\d]\w*(?:[-.:]\w+)*")
_IRI = re.compile(r"[A-Za-z][\w+.-]*:/[^\s<>]*")
_PLAIN_SCALE = Scale()
_OR, _AND, _UNARY = range(3)


def _quoted(text: str, mark: str) -> str:
    for plain, escaped in (("\\", "\\"), (mark, mark), ("\n", "n"), ("\r", "r"), ("\t", "t")):
        text = text.replace(plain, "\\" + escaped)
    return mark + text + mark


def show_name(name: str) -> str:
    if _BARE.fullmatch(name) and name not in KEYWORDS:
        return name
    return f"<{name}>" if _IRI.fullmatch(name) else _quoted(name, "'")


def show_number(number: Fraction) -> str:
    """A decimal where that is exact, else a ratio."""
    places = next((n for n in range(40) if 10**n % number.denominator == 0), None)
    if not places:
        return str(number)
    digits = str(abs(number.numerator) * 10**places // number.denominator).rjust(places + 1, "0")
    return f"{'-' if number < 0 else ''}{digits[:-places]}.{digits[-places:]}"


def show_grade(grade: s.Grade, scale: Scale = _PLAIN_SCALE) -> str:
    if isinstance(grade, s.Pair):
        return f"<{show_number(grade.belief)}, {show_number(grade.disbelief)}>"
    left, right = "(" if grade.low_open else "[", ")" if grade.high_open else "]"
    return scale.name(grade) or f"{left}{show_number(grade.low)}, {show_number(grade.high)}{right}"


def show(node: s.Node, scale: Scale | None = None) -> str:
    return _Printer(scale or _PLAIN_SCALE).node(node)


@dataclass(frozen=True)
class _Printer:
    scale: Scale

    def node(self, node: s.Node | str) -> str:
        match node:
            case str():
                return show_name(node)
            case s.Statement(body, _, functions):
                return self.node(body) + (f" with {', '.join(functions)}" if functions else "")
            case s.Axiom():
                return self.axiom(node)
            case s.Expression():
                return self.expression(node, _OR)
            case s.Definition(name, function, arguments):
                return f"{show_name(name)} = {function}({', '.join(map(show_number, arguments))})"
            case s.Rule(body, head):
                return f"rule: {self.listed(body)} -> {self.listed(head)}"
            case s.Select():
                return self.select(node)
        return self.small(node)

    def small(self, node: s.Node) -> str:
        match node:
            case s.Variable(name):
                return f"?{name}"
            case s.Literal(Fraction() as number):
                return show_number(number)
            case s.Literal("true" | "false" as truth, "xsd:boolean"):
                return str(truth)
            case s.Literal(str(text), kind):
                suffix = kind if not kind or kind[0] == "@" else f"^^{show_name(kind)}"
                return _quoted(text, '"') + (suffix or "")
            case s.Pair():
                return show_grade(node)
            case s.Inverse(name):
                return f"inverse {show_name(name)}"
            case s.KnownRole(role):
                return f"known {self.node(role)}"
            case s.Call("+" | "-" | "*" | "/" as operator, parts):
                shown = (f"({p})" if isinstance(p, s.Call) else self.node(p) for p in parts)
                return f" {operator} ".join(shown)
            case s.Call(function, arguments):
                return f"{function}({self.listed(arguments)})"
        # Other syntaxes add nodes of their own, which print themselves.
        return repr(node) if type(node).__str__ is s.Node.__str__ else str(node)

    def listed(self, nodes: tuple[s.Node | str, ...]) -> str:
        return ", ".join(map(self.node, nodes))

    def select(self, query: s.Select) -> str:
        text = f"select {self.listed(query.variables)} where {self.node(query.where)}"
        if query.order is not None:
            text += f" order by {self.node(query.order)}{' asc' if query.ascending else ''}"
        return text if query.limit is None else f"{text} limit {query.limit}"

    def axiom(self, axiom: s.Axiom) -> str:
        if isinstance(axiom, s.Characteristic):
            return f"{axiom.kind} {self.node(axiom.role)}"
        if isinstance(axiom, s.SubPropertyOf):
            return f"{' o '.join(map(self.node, axiom.chain))} SubPropertyOf {self.node(axiom.sup)}"
        left, right = (getattr(axiom, part) for part in axiom.__match_args__)  # type: ignore[attr-defined]
        first = left
        while isinstance(first, s.And | s.Or):
            first = first.operands[0]
        # Unbracketed, a leading grade would grade the whole axiom.
        subject = f"({self.node(left)})" if isinstance(first, s.Graded) else self.node(left)
        rest = self.listed(right if isinstance(right, tuple) else (right,))
        return f"{subject} {type(axiom).__name__} {rest}"

    def expression(self, node: s.Expression, context: int) -> str:
        match node:
            case s.Or(operands) | s.And(operands):
                level, word = (_OR, " or ") if isinstance(node, s.Or) else (_AND, " and ")
                text = word.join(self.expression(operand, level + 1) for operand in operands)
                return f"({text})" if context > level else text
            case s.Not(operand):
                return f"not {self.operand(operand)}"
            case s.Graded(grade, operand):
                return f"{show_grade(grade, self.scale)} {self.operand(operand)}"
            case s.Known(operand):
                return f"known {self.operand(operand)}"
            case s.Ever(operand):
                return f"ever {self.operand(operand)}"
            case s.Some(role, filler) | s.Only(role, filler):
                return f"{self.node(role)} {type(node).__name__.lower()} {self.operand(filler)}"
            case s.HasValue(role, value):
                return f"{self.node(role)} value {self.node(value)}"
            case s.HasSelf(role):
                return f"{self.node(role)} Self"
            case s.Cardinality(kind, count, role, filler):
                text = f"{self.node(role)} {kind} {count}"
                return text if filler == s.THING else f"{text} {self.operand(filler)}"
        return self.primary(node)

    def operand(self, node: s.Expression) -> str:
        text = self.expression(node, _UNARY)
        return f"({text})" if hasattr(node, "role") and not isinstance(node, s.Axiom) else text

    def primary(self, node: s.Expression) -> str:
        match node:
            case s.Named(name):
                return show_name(name)
            case s.Member(s.Named(name), term) if name not in s.MEASURES:
                return f"{show_name(name)}({self.node(term)})"
            case s.Member(concept, term):
                return f"({self.node(concept)})({self.node(term)})"
            case s.Relation(name, terms):
                return f"{show_name(name)}({self.listed(terms)})"
            case s.Hedged(modifier, s.Named() | s.Hedged() as operand):
                return f"{show_name(modifier)} {self.node(operand)}"
            case s.Measure(name, operand) | s.Hedged(name, operand):
                return f"{show_name(name)}({self.node(operand)})"
            case s.OneOf(members):
                return f"{{{self.listed(members)}}}"
            case s.Comparison(operator, value):
                return f"{operator} {self.node(value)}"
            case s.Restricted(datatype, facets):
                return f"{show_name(datatype)}[{self.listed(facets)}]"
            case s.Test(operator, left, right):
                return f"{self.node(left)} {operator} {self.node(right)}"
            case s.Axiom():
                return self.axiom(node)
        return self.small(node)
