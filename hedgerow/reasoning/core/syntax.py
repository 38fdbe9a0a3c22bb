"""The one syntax tree of every logic. Names are plain strings, without their quotes.

The connectives (`Not`, `And`, `Or`, `Graded`, `Known`, `Ever`) join class expressions and formulas
alike; `is_formula` tells which. Data ranges are class expressions over literals, since only a
knowledge base can tell whether `High` in `hasSpeed some High` is a class or a fuzzy set.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from typing import Any, TypeAlias, TypeVar

from hedgerow.reasoning.core.modals import TRUE, Modal, Scale

MODAL_LOGICS = ("probability", "plausible")
TABLEAU_LOGICS = ("alcu", "zadeh", "lukasiewicz", "goedel", "product", "classical")
LOGICS = (*MODAL_LOGICS, "belief", *TABLEAU_LOGICS)
COMBINATIONS = ("lukasiewicz", "product", "minimum")
MEASURES = ("belief", "disbelief", "inclination", "utility", "plausibility", "ignorance")


class Node:
    """Anything in the tree."""

    __slots__ = ()

    def __str__(self) -> str:
        from hedgerow.reasoning.core.printer import show

        return show(self)


# Terms. An individual is a plain string.


@dataclass(frozen=True, slots=True)
class Variable(Node):
    name: str


@dataclass(frozen=True, slots=True)
class Literal(Node):
    """A data value. Exact numbers are fractions, with no datatype; nor has a plain string one.

    Any other value keeps its lexical form, with `xsd:boolean`, say, or `@en` as its datatype.
    """

    value: Fraction | str
    datatype: str | None = None


Term: TypeAlias = str | Variable | Literal


@dataclass(frozen=True, slots=True)
class Pair(Node):
    belief: Fraction
    disbelief: Fraction


Grade: TypeAlias = Modal | Pair

# Roles. A named role is a plain string.


@dataclass(frozen=True, slots=True)
class Inverse(Node):
    name: str


@dataclass(frozen=True, slots=True)
class KnownRole(Node):
    role: str | Inverse


Role: TypeAlias = str | Inverse | KnownRole
TOP_ROLE = "owl:topObjectProperty"
BOTTOM_ROLE = "owl:bottomObjectProperty"


class Expression(Node):
    """A class expression, a data range or a formula."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Named(Expression):
    """A class, a fuzzy set, or a datatype such as `xsd:integer`."""

    name: str


THING = Named("Thing")
NOTHING = Named("Nothing")
ANY_LITERAL = Named("rdfs:Literal")


@dataclass(frozen=True, slots=True)
class Not(Expression):
    operand: Expression


@dataclass(frozen=True, slots=True)
class And(Expression):
    operands: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Or(Expression):
    operands: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Graded(Expression):
    grade: Grade
    operand: Expression


@dataclass(frozen=True, slots=True)
class Known(Expression):
    operand: Expression


@dataclass(frozen=True, slots=True)
class Ever(Expression):
    operand: Expression


@dataclass(frozen=True, slots=True)
class Measure(Expression):
    """`belief(X)`; or `disbelief`, `inclination`, `utility`, `plausibility`, `ignorance`."""

    name: str
    operand: Expression


@dataclass(frozen=True, slots=True)
class Hedged(Expression):
    """`very High`."""

    modifier: str
    operand: Expression


@dataclass(frozen=True, slots=True)
class Some(Expression):
    role: Role
    filler: Expression


@dataclass(frozen=True, slots=True)
class Only(Expression):
    role: Role
    filler: Expression


@dataclass(frozen=True, slots=True)
class HasValue(Expression):
    role: Role
    value: Term


@dataclass(frozen=True, slots=True)
class HasSelf(Expression):
    role: Role


@dataclass(frozen=True, slots=True)
class Cardinality(Expression):
    """`kind` is `min`, `max` or `exactly`."""

    kind: str
    count: int
    role: Role
    filler: Expression = THING


@dataclass(frozen=True, slots=True)
class OneOf(Expression):
    members: tuple[Term, ...]


@dataclass(frozen=True, slots=True)
class Comparison(Expression):
    """The values that are `<`, `<=`, `=`, `>=` or `>` a literal.

    As a facet, the operator may also be `length`, `minLength`, `maxLength`, `pattern`, `langRange`.
    """

    operator: str
    value: Literal


@dataclass(frozen=True, slots=True)
class Restricted(Expression):
    """`xsd:integer[>= 0, < 18]`."""

    datatype: str
    facets: tuple[Comparison, ...]


# Atoms


@dataclass(frozen=True, slots=True)
class Member(Expression):
    """`A(x)` or `(expression)(x)`."""

    concept: Expression
    term: Term


@dataclass(frozen=True, slots=True)
class Relation(Expression):
    """`r(a, b, ...)`, of two or more places."""

    name: str
    terms: tuple[Term, ...]


class Axiom(Expression):
    """An expression, so that `Graded` can grade it."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class SubClassOf(Axiom):
    sub: Expression
    sup: Expression


@dataclass(frozen=True, slots=True)
class EquivalentTo(Axiom):
    left: Expression
    right: Expression


@dataclass(frozen=True, slots=True)
class DisjointWith(Axiom):
    left: Expression
    right: Expression


@dataclass(frozen=True, slots=True)
class SubPropertyOf(Axiom):
    """`r SubPropertyOf s` has a chain of one; `r o s SubPropertyOf t`, of two."""

    chain: tuple[Role, ...]
    sup: Role


@dataclass(frozen=True, slots=True)
class EquivalentProperty(Axiom):
    left: Role
    right: Role


@dataclass(frozen=True, slots=True)
class DisjointProperty(Axiom):
    left: Role
    right: Role


@dataclass(frozen=True, slots=True)
class InverseOf(Axiom):
    left: Role
    right: Role


@dataclass(frozen=True, slots=True)
class Domain(Axiom):
    role: Role
    concept: Expression


@dataclass(frozen=True, slots=True)
class Range(Axiom):
    role: Role
    concept: Expression


CHARACTERISTICS = (
    *("Functional", "InverseFunctional", "Transitive", "Symmetric", "Asymmetric"),
    *("Reflexive", "Irreflexive", "DataProperty"),
)


@dataclass(frozen=True, slots=True)
class Characteristic(Axiom):
    """`Transitive r`. `DataProperty r` declares that the values of `r` are literals."""

    kind: str
    role: Role


@dataclass(frozen=True, slots=True)
class HasKey(Axiom):
    concept: Expression
    roles: tuple[Role, ...]


@dataclass(frozen=True, slots=True)
class SameAs(Axiom):
    left: Term
    right: Term


@dataclass(frozen=True, slots=True)
class DifferentFrom(Axiom):
    left: Term
    right: Term


# Definitions, rules and queries


@dataclass(frozen=True, slots=True)
class Definition(Node):
    """A fuzzy set, `High = right_shoulder(80, 250)`, or a modifier, `very = power(2)`."""

    name: str
    function: str
    arguments: tuple[Fraction, ...]


@dataclass(frozen=True, slots=True)
class Call(Node):
    """Arithmetic: `+`, `-`, `*` or `/` of two arguments, or a function such as `max`."""

    function: str
    arguments: tuple[Score, ...]


Score: TypeAlias = Call | Variable | Literal


@dataclass(frozen=True, slots=True)
class Test(Expression):
    """`?x != ?y` or `?age >= 18` in a rule's body or a `where`: `=`, `!=`, `<`, `<=`, `>=`, `>`."""

    __test__ = False

    operator: str
    left: Term
    right: Term


@dataclass(frozen=True, slots=True)
class Rule(Node):
    body: tuple[Expression, ...]
    head: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Select(Node):
    """The highest score comes first, unless `ascending`."""

    variables: tuple[Variable, ...]
    where: Expression
    order: Score | None = None
    limit: int | None = None
    ascending: bool = False


@dataclass(frozen=True, slots=True)
class Place:
    file: str
    line: int | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}, line {self.line}"


@dataclass(frozen=True, slots=True)
class Statement(Node):
    """A line of a knowledge file, or a query.

    `functions` is what follows `with`. `source` is a `Place`, or whatever the caller wants proofs
    to hand back; it takes no part in comparisons.
    """

    body: Expression | Definition | Rule | Select
    source: object = field(default=None, compare=False)
    functions: tuple[str, ...] = ()

    @property
    def grade(self) -> Grade:
        """The outermost grade; none means `true`."""
        return self.body.grade if isinstance(self.body, Graded) else TRUE

    @property
    def claim(self) -> Expression | Definition | Rule | Select:
        """The body without its outermost grade."""
        return self.body.operand if isinstance(self.body, Graded) else self.body


@dataclass(frozen=True, slots=True)
class KnowledgeBase:
    """`untranslated` describes input that has no statement here, so that "no" may be wrong.

    `combine` names the ⊙ that joins the lower bounds of several premises, if not the logic's own.
    """

    statements: tuple[Statement, ...] = ()
    logic: str = "probability"
    scale: Scale = field(default_factory=Scale, compare=False)
    untranslated: tuple[str, ...] = ()
    combine: str | None = None


def children(node: Node) -> Iterator[Node]:
    for part in fields(node):  # type: ignore[arg-type]
        if part.compare:
            value = getattr(node, part.name)
            for child in value if isinstance(value, tuple) else (value,):
                if isinstance(child, Node):
                    yield child


def walk(node: Node) -> Iterator[Node]:
    """A node and all beneath it, from left to right."""
    waiting = [node]
    while waiting:
        node = waiting.pop()
        yield node
        waiting.extend(reversed(list(children(node))))


N = TypeVar("N", bound=Node)


def rewrite(node: N, change: Callable[[Any], Any]) -> N:
    """Rebuild a tree from the leaves up, passing each node through `change`."""

    def visit(value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(map(visit, value))
        if not isinstance(value, Node):
            return value
        parts = {p.name: visit(getattr(value, p.name)) for p in fields(value) if p.compare}  # type: ignore[arg-type]
        return change(replace(value, **parts))  # type: ignore[type-var]

    rebuilt: N = visit(node)
    return rebuilt


def variables(node: Node) -> tuple[Variable, ...]:
    return tuple(dict.fromkeys(part for part in walk(node) if isinstance(part, Variable)))


def is_formula(node: Node) -> bool:
    """Whether an expression says something, as `A(x)` does, rather than naming a class."""
    while isinstance(node, Not | And | Or | Graded | Known | Ever | Measure):
        node = node.operands[0] if isinstance(node, And | Or) else node.operand
    return isinstance(node, Member | Relation | Axiom | Test)
