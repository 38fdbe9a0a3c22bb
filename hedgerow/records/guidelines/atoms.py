"""The things that a guideline can ask of a patient's letters. Each becomes one plain class."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce
from itertools import pairwise

from hedgerow.errors import HedgerowError
from hedgerow.nlp.findings import Measurement
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import Modal
from hedgerow.reasoning.core.values import ORDERS
from hedgerow.reasoning.engines.tableau.connectives import LOGICS
from hedgerow.reasoning.engines.tableau.sets import FuzzySets
from hedgerow.reasoning.engines.tableau.terms import const
from hedgerow.records.names import Definitions
from hedgerow.records.patient.topics import Topic

Function = Callable[[Fraction], Fraction]
_BEYOND_ANY_VALUE = Fraction(10**12)
_HAIR = Fraction(1, 10**9)


@dataclass(frozen=True, slots=True)
class Gate:
    """Whether the letters give a topic a grade: `now`, as `known`, or `ever`.

    The last two are matters of record, so that silence makes them false.
    """

    when: str
    modal: Modal
    topic: Topic


@dataclass(eq=False)
class ValueTest:
    """How far a measurement lies in a range or a fuzzy set."""

    quantity: str
    which: str
    """`last`, `first`, `highest`, `lowest` or `any`."""
    degree: Function
    corners: list[Fraction]
    """Between these, the degree only rises or only falls."""
    is_crisp: bool
    _known: dict[object, Modal] = field(default_factory=dict)

    def of(self, value: Measurement) -> Modal:
        """A value such as "over 39" has a least degree and a greatest."""
        key = value.low, value.high, value.low_open, value.high_open
        if key not in self._known:
            low = -_BEYOND_ANY_VALUE if value.low is None else value.low + _HAIR * value.low_open
            high = _BEYOND_ANY_VALUE if value.high is None else value.high - _HAIR * value.high_open
            points = sorted({low, high, *(x for x in self.corners if low < x < high)})
            points += [(a + b) / 2 for a, b in pairwise(points)]
            degrees = [self.degree(point).limit_denominator(10**6) for point in points]
            self._known[key] = Modal(min(degrees), max(degrees))
        return self._known[key]


Atom = Topic | Gate | ValueTest


def value_test(
    series: tuple[str, str], filler: s.Expression, definitions: Definitions, logic: str
) -> ValueTest:
    quantity, corners, shapes = series[0], list[Fraction](), list[str]()
    operators = LOGICS.get(logic, LOGICS["zadeh"])

    def sets(name: str, found: s.Definition | None) -> FuzzySets:
        if found is None:
            raise HedgerowError(
                f"`{name}` is not defined for {quantity}. Use High or Low, with very or somewhat,"
                f" or define it, as in `{name} = right_shoulder(1, 2)`."
            )
        shapes.append(found.function)
        corners.extend(found.arguments)
        return FuzzySets.of([found])

    def read(node: s.Expression) -> Function:
        match node:
            case s.Comparison(operator, s.Literal(Fraction() as number)) if operator in ORDERS:
                corners.append(number)
                return lambda x: Fraction(ORDERS[operator](x, number))
            case s.OneOf(members) if all(isinstance(one, s.Literal) for one in members):
                return read(s.Or(tuple(s.Comparison("=", x) for x in members)))  # type: ignore[arg-type]
            case s.Named(name) if node == s.THING or name.startswith(("xsd:", "rdfs:", "owl:")):
                return lambda x: Fraction(1)
            case s.Named(name):
                if curves := sets(name, definitions.shape(quantity, name)).sets:
                    return next(iter(curves.values()))
            case s.Hedged(name, operand):
                hedge, inner = sets(name, definitions.named(name)).modifier(name), read(operand)
                return lambda x: hedge(inner(x))
            case s.Not(operand):
                inner = read(operand)
                return lambda x: Fraction(operators.negate(const(inner(x))).low)
            case s.And(parts) | s.Or(parts) | s.Restricted(_, parts):
                each = [read(part) for part in parts]
                join = operators.either if isinstance(node, s.Or) else operators.both
                return lambda x: Fraction(reduce(join, [const(one(x)) for one in each]).low)
        raise HedgerowError(f"`{node}` is no range of {quantity}. Write `>= 38`, or `High`.")

    degree = read(filler)
    return ValueTest(quantity, series[1] or "last", degree, corners, set(shapes) <= {"crisp"})
