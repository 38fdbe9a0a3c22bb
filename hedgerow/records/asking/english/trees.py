"""Small builders of the syntax tree."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from hedgerow.reasoning.core import syntax as s
from hedgerow.records.asking.english.dates import AskedPeriod
from hedgerow.records.asking.english.question import NameFinder

if TYPE_CHECKING:
    from hedgerow.records.asking.english.measures import MeasurePhrase


@dataclass(slots=True)
class Context:
    """What holds for a whole question, and what reading its parts finds out."""

    names: NameFinder
    is_moment: bool = False
    """The question asks how things stood on one day, so its past tense does not mean "ever"."""
    notes: list[str] = field(default_factory=list)
    used: set[AskedPeriod] = field(default_factory=set)
    """The periods that date a topic. Any other chooses the letters that count."""
    ranking: "MeasurePhrase | None" = None
    ranks_ever: bool = False
    """Patients are ranked by their highest or lowest value, and not by their latest."""

    def graded(self, grade: str, claim: s.Expression) -> s.Expression:
        return s.Graded(self.names.scale[grade], claim)

    def dated(self, period: AskedPeriod | None, role: str = "date") -> s.Expression:
        if period is None:
            return s.THING
        self.used.add(period)
        ends = ((">=", period.since), ("<=", period.as_of))
        limits = (s.Comparison(sign, s.Literal(str(day))) for sign, day in ends if day)
        return s.Some(role, all_of(*limits))


def _joined(kind: type[s.And] | type[s.Or], parts: Iterable[s.Expression]) -> s.Expression:
    flat = (one for part in parts for one in (part.operands if isinstance(part, kind) else (part,)))
    distinct = tuple(dict.fromkeys(flat))
    return distinct[0] if len(distinct) == 1 else kind(distinct) if distinct else s.THING


def all_of(*parts: s.Expression) -> s.Expression:
    return _joined(s.And, (part for part in parts if part != s.THING))


def any_of(*parts: s.Expression) -> s.Expression:
    return _joined(s.Or, parts)


def not_known(claim: s.Expression) -> s.Expression:
    return s.Not(s.Known(claim))


def at_times(claim: s.Expression, ever: bool) -> s.Expression:
    return s.Ever(claim) if ever else claim
