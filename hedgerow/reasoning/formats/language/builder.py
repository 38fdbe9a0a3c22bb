"""From Lark's parse tree to the syntax tree, keeping classes, formulas and terms apart."""

from __future__ import annotations

import re
from dataclasses import replace
from fractions import Fraction
from typing import Any

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import MODALS, Modal, Scale

_STARTS_GRADED = re.compile(rf"\s*(?:[\[(<]\s*[\d.]|(?:{'|'.join(MODALS)})(?![\w.:-]))")
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}
_FACETS = ("length", "minLength", "maxLength", "pattern", "langRange")
_BUILT_IN = {"owl:Thing": s.THING, "owl:Nothing": s.NOTHING}


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", lambda match: _ESCAPES.get(match[1], match[1]), text)


def _number(text: str) -> Fraction:
    try:
        return Fraction(text.strip())
    except (ValueError, ZeroDivisionError):
        raise HedgerowError(f"`{text.strip()[:40]}` is not a number.") from None


def _count(text: str) -> int:
    if not text.isdigit():
        raise HedgerowError(f"a count is a whole number, and {text[:40]} is not.")
    return int(text)


def parse_grade(text: str, scale: Scale) -> s.Grade:
    if text in scale.modals:
        return scale[text]
    first, second = map(_number, text[1:-1].split(","))
    if not (0 <= first <= 1 and 0 <= second <= 1):
        raise HedgerowError(f"the numbers in the grade {text} must lie between 0 and 1.")
    if text[0] == "<":
        return s.Pair(first, second)
    modal = Modal(first, second, text[0] == "(", text[-1] == ")")
    if modal.is_empty:
        raise HedgerowError(f"the interval {text} is empty. Put its lower end first.")
    return modal


def _expression(node: Any) -> s.Expression:
    # People put names in double quotes too, and a string is never an expression.
    if isinstance(node, s.Literal) and isinstance(node.value, str) and node.datatype is None:
        return s.Named(node.value)
    if not isinstance(node, s.Expression):
        raise HedgerowError(f"`{node}` is a value, and a class or a statement belongs here.")
    return node


def _concept(node: Any) -> s.Expression:
    match node:
        case s.Member(s.Named(modifier), str(name)):
            return s.Hedged(modifier, s.Named(name))
    if s.is_formula(node):
        raise HedgerowError(f"`{node}` is a statement, and a class belongs here.")
    return _expression(node)


def _alike(nodes: tuple[Any, ...]) -> tuple[s.Expression, ...]:
    operands = tuple(map(_expression, nodes))
    if len(set(map(s.is_formula, operands))) > 1:
        concept = next(operand for operand in operands if not s.is_formula(operand))
        raise HedgerowError(
            f"the class `{concept}` is joined to a statement. Say of whom it holds,"
            " as in A(x) or (A and B)(x)."
        )
    return operands


def _term(node: Any) -> s.Term | None:
    if isinstance(node, s.Named):
        return node.name
    return node if isinstance(node, s.Variable | s.Literal) else None


def _lift(node: s.Expression) -> tuple[s.Grade, s.Expression]:
    """Take off the leftmost grade, which at the start of an axiom grades the whole axiom."""
    if isinstance(node, s.And | s.Or):
        grade, first = _lift(node.operands[0])
        return grade, type(node)((first, *node.operands[1:]))
    return (node.grade, node.operand) if isinstance(node, s.Graded) else (MODALS["true"], node)


class Builder:
    """Each method is named for the rule of `grammar.lark` that it builds."""

    def __init__(self, scale: Scale) -> None:
        self._scale = scale

    def statement(self, tree: Any, text: str, place: s.Place | None) -> s.Statement:
        body, *functions = map(self._build, tree.children)
        if tree.children[0].data in ("class_axiom", "has_key") and _STARTS_GRADED.match(text):
            side = body.__match_args__[0]
            grade, rest = _lift(getattr(body, side))
            body = s.Graded(grade, replace(body, **{side: rest}))
        if not isinstance(body, s.Definition | s.Rule | s.Select):
            body = _expression(body)
        return s.Statement(body, place, functions[0] if functions else ())

    def _build(self, tree: Any) -> Any:
        if tree is None or isinstance(tree, str):
            return tree and str(tree)
        return getattr(self, tree.data)(*map(self._build, tree.children))

    def _word(self, word: str) -> str:
        return word

    def _all(self, *parts: Any) -> tuple[Any, ...]:
        return parts

    class_link = role_link = term_link = characteristic_kind = _word
    direction = plus = times = bound = comparator = truth = _word
    functions = selected = order = _all

    def name(self, text: str) -> str:
        if text[0] == "'":
            return _unescaped(text[1:-1])
        return text[1:-1] if text[0] in "<‘" else text

    def variable(self, text: str) -> s.Variable:
        return s.Variable(text[1:])

    def number(self, *parts: str) -> Fraction:
        return _number("".join(parts))

    def numeric(self, value: Fraction) -> s.Literal:
        return s.Literal(value)

    def text(self, quoted: str, language: str | None) -> s.Literal:
        return s.Literal(_unescaped(quoted[1:-1]), language and language.lower())

    def typed(self, quoted: str, datatype: str) -> s.Literal:
        from hedgerow.reasoning.core.values import literal

        return literal(_unescaped(quoted[1:-1]), datatype)

    def boolean(self, truth: str) -> s.Literal:
        return s.Literal(truth, "xsd:boolean")

    def grade(self, text: str) -> s.Grade:
        return parse_grade(text, self._scale)

    def named(self, name: str) -> s.Named:
        return _BUILT_IN.get(name) or s.Named(name)

    def call(self, name: str, *arguments: Any) -> s.Expression:
        if name in s.MEASURES and len(arguments) == 1:
            return s.Measure(name, _expression(arguments[0]))
        terms = tuple(term for term in map(_term, arguments) if term is not None)
        if len(terms) == len(arguments):
            return s.Relation(name, terms) if terms[1:] else s.Member(self.named(name), terms[0])
        if len(arguments) > 1:
            raise HedgerowError(f"the arguments of `{name}` must be names, values or ?variables.")
        return self.hedged(name, arguments[0])

    def hedged(self, modifier: str, operand: Any) -> s.Hedged:
        if s.is_formula(operand):
            grades = ", ".join(self._scale.modals)
            raise HedgerowError(
                f"`{modifier}` is not a grade. Use an interval or one of: {grades}."
            )
        return s.Hedged(modifier, _concept(operand))

    def member(self, concept: Any, term: s.Term) -> s.Member:
        return s.Member(_concept(concept), term)

    def one_of(self, *members: s.Term) -> s.OneOf:
        return s.OneOf(members)

    def comparison(self, operator: str, value: s.Literal) -> s.Expression:
        return s.Not(s.Comparison("=", value)) if operator == "!=" else self.facet(operator, value)

    def facet(self, operator: str, value: s.Literal) -> s.Comparison:
        if operator not in ("<", "<=", "=", ">=", ">", *_FACETS):
            raise HedgerowError(f"`{operator}` is no facet. Compare, or use {', '.join(_FACETS)}.")
        return s.Comparison(operator, value)

    def restricted(self, datatype: str, *facets: s.Comparison) -> s.Restricted:
        return s.Restricted(datatype, facets)

    def test(self, left: s.Term, operator: str, right: s.Term) -> s.Test:
        return s.Test(operator, left, right)

    def inverse(self, name: str) -> s.Inverse:
        return s.Inverse(name)

    def some(self, role: s.Role, filler: Any) -> s.Some:
        return s.Some(role, _concept(filler))

    def only(self, role: s.Role, filler: Any) -> s.Only:
        return s.Only(role, _concept(filler))

    def has_value(self, role: s.Role, value: s.Term) -> s.HasValue:
        return s.HasValue(role, value)

    def has_self(self, role: s.Role) -> s.HasSelf:
        return s.HasSelf(role)

    def cardinality(self, role: s.Role, kind: str, count: str, filler: Any) -> s.Cardinality:
        return s.Cardinality(kind, _count(count), role, _concept(filler or s.THING))

    def negation(self, operand: Any) -> s.Not:
        return s.Not(_expression(operand))

    def conjunction(self, *operands: Any) -> s.And:
        return s.And(_alike(operands))

    def disjunction(self, *operands: Any) -> s.Or:
        return s.Or(_alike(operands))

    def graded(self, grade: s.Grade, operand: Any) -> s.Graded:
        return s.Graded(grade, _expression(operand))

    graded_axiom = graded

    def ever(self, operand: Any) -> s.Ever:
        return s.Ever(_expression(operand))

    def known(self, operand: Any) -> s.Known:
        return s.Known(_expression(operand))

    def known_role(self, restriction: Any) -> Any:
        return replace(restriction, role=s.KnownRole(restriction.role))

    def class_axiom(self, left: Any, link: str, right: Any) -> Any:
        return getattr(s, link)(_concept(left), _concept(right))

    def role_axiom(self, left: Any, link: str, right: Any) -> Any:
        return getattr(s, link)(left, right)

    identity = role_axiom

    def sub_property(self, *roles: s.Role) -> s.SubPropertyOf:
        return s.SubPropertyOf(roles[:-1], roles[-1])

    def domain(self, role: s.Role, concept: Any) -> s.Domain:
        return s.Domain(role, _concept(concept))

    def range(self, role: s.Role, concept: Any) -> s.Range:
        return s.Range(role, _concept(concept))

    def characteristic(self, kind: str, role: s.Role) -> s.Characteristic:
        return s.Characteristic(kind, role)

    def has_key(self, concept: Any, *roles: s.Role) -> s.HasKey:
        return s.HasKey(_concept(concept), roles)

    def definition(self, name: str, function: str, *arguments: Fraction) -> s.Definition:
        return s.Definition(name, function, arguments)

    def atoms(self, *nodes: Any) -> tuple[s.Expression, ...]:
        for node in nodes:
            if not s.is_formula(node):
                raise HedgerowError(f"a rule is made of statements such as A(?x), not `{node}`.")
        return nodes

    def rule(self, body: tuple[s.Expression, ...], head: tuple[s.Expression, ...]) -> s.Rule:
        return s.Rule(body, head)

    def select(
        self, chosen: tuple[s.Variable, ...], where: Any, order: Any, limit: Any
    ) -> s.Select:
        score, direction = order or (None, None)
        bound = s.variables(_expression(where))
        for variable in (*chosen, *(s.variables(score) if score else ())):
            if variable not in bound:
                raise HedgerowError(f"{variable} does not occur after `where`. Put it there.")
        return s.Select(chosen, where, score, limit, direction == "asc")

    def limit(self, count: str) -> int:
        return _count(count)

    def constant(self, text: str) -> s.Literal:
        return s.Literal(_number(text))

    def negative(self, operand: s.Score) -> s.Call:
        return s.Call("-", (s.Literal(Fraction(0)), operand))

    def arithmetic(self, left: s.Score, operator: str, right: s.Score) -> s.Call:
        return s.Call(operator, (left, right))

    def function(self, name: str, *arguments: s.Score) -> s.Call:
        return s.Call(name, arguments)
