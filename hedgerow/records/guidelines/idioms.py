"""Ways of writing a rule that say something simple of the patient, rewritten to say it."""

from collections.abc import Sequence
from fractions import Fraction

from hedgerow.lexicon.relations import RELATIONS
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import TRUE, Modal
from hedgerow.records.names import series_named

_TURNED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "!=": "!="}


def _split(part: s.Expression) -> tuple[s.Grade, s.Expression]:
    return (part.grade, part.operand) if isinstance(part, s.Graded) else (TRUE, part)


def _as_range(part: s.Expression, variable: s.Variable) -> s.Expression | None:
    if not isinstance(part, s.Test):
        return None
    is_first = part.left == variable
    operator, other = (
        (part.operator, part.right) if is_first else (_TURNED[part.operator], part.left)
    )
    if not (isinstance(other, s.Literal) and isinstance(other.value, Fraction)):
        return None
    return s.Not(s.Comparison("=", other)) if operator == "!=" else s.Comparison(operator, other)


def _as_one(parts: Sequence[s.Expression], variable: s.Variable) -> s.Expression | None:
    """`pulse(?x, ?p), ?p > 100` or `suffersFrom(?x, ?d), Gout(?d)`, without the second variable.

    The two atoms of a finding are one thought, so it takes the weaker grade, not their product.
    """
    links = [part for part in parts if isinstance(_split(part)[1], s.Relation)]
    rest = [part for part in parts if part not in links]
    grade, link = _split(links[0]) if len(links) == 1 else (TRUE, None)
    if not isinstance(link, s.Relation) or link.terms[1:] != (variable,):
        return None
    if link.terms[0] == variable or not isinstance(grade, Modal) or grade.high < 1:
        return None
    if series_named(link.name):
        ranges = tuple(filter(None, (_as_range(part, variable) for part in rest)))
        whole = s.Member(s.Some(link.name, s.And(ranges) if ranges else s.THING), link.terms[0])
        return whole if len(ranges) == len(rest) else None
    match [_split(part) for part in rest]:
        case [(Modal(high=1) as other, s.Member(kind, _))] if link.name in RELATIONS:
            whole, weaker = s.Member(s.Some(link.name, kind), link.terms[0]), grade.hull(other)
            return whole if weaker == TRUE else s.Graded(weaker, whole)
    return None


def simplified(rule: s.Rule) -> s.Rule:
    sides = [list(rule.body), list(rule.head)]
    for variable in s.variables(rule):
        body, head = ([x for x in side if variable in s.variables(x)] for side in sides)
        if not (body and head) and (whole := _as_one(body or head, variable)):
            n = int(not body)
            sides[n] = [*(x for x in sides[n] if x not in (body or head)), whole]
    return s.Rule(tuple(sides[0]), tuple(sides[1]))
