"""The one rule that turns what stands into a grade, for one patient and for a cohort alike.

What is said of a concept bears on others. Its lower bound climbs to broader concepts, and its upper
bound descends to narrower ones. The bounds that reach a concept intersect.
"""

from collections.abc import Callable, Iterable
from enum import IntEnum
from fractions import Fraction
from functools import lru_cache, reduce
from typing import NamedTuple

from hedgerow.reasoning.core.modals import ERROR, UNKNOWN, Modal, Scale

SILENT = "not mentioned"


class Standing(IntEnum):
    """The way in which something stands. The store's index holds these numbers."""

    CLAIM = 0
    DERIVED = 1
    """No letter says it: it follows from a disjunction and a denial."""
    DISPUTED = 2
    RESOLVED = 3
    PAST = 4
    NARROWED = 5
    OVERRULED = 6
    """A denial that met what it could not overturn."""
    OPEN = 7
    """A suspicion that nothing has settled. It is a claim too."""
    GUIDED = 8
    """No letter says it: a user's guideline does."""


class Bearing:
    """How what was said bears on the concept that is asked about. These are bits."""

    CLIMBS = 1
    DESCENDS = 2
    EXACT = CLIMBS | DESCENDS


class Bound(NamedTuple):
    bearing: int
    standing: Standing
    modal: Modal
    uncertain: bool = False


class Grade(NamedTuple):
    status: str
    """One of the five grades, `conflict`, `resolved`, `past` or `unknown`."""
    modal: Modal | None
    """None without one of the five grades."""
    shown: str
    """The status as a table gives it, which tells silence from a denial of part."""
    uncertain: bool = False
    """Without the readings that are in doubt, it would be another."""

    def meets(self, wanted: Modal) -> bool:
        if wanted.is_empty:
            return self.status == "conflict"
        return (self.modal or UNKNOWN) <= wanted


class Force(NamedTuple):
    """What a modal does in a letter."""

    asserts: bool
    limits: bool
    denies: bool
    doubts: bool
    """It is at most unlikely."""
    firm: bool
    """It is confirmed, or excluded."""


GRADING = (Standing.CLAIM, Standing.DERIVED, Standing.GUIDED)
_POOLED = (Standing.CLAIM, Standing.DISPUTED, Standing.OVERRULED)
ENDED = {Standing.PAST: "past", Standing.RESOLVED: "resolved"}


@lru_cache(maxsize=4096)
def force(modal: Modal, scale: Scale) -> Force:
    doubts, limits = modal <= scale["unlikely"], modal.high < 1
    firm = modal <= scale["confirmed"] or modal <= scale["excluded"]
    return Force(modal.low > 0, limits, doubts or (limits and modal.low == 0), doubts, firm)


@lru_cache(maxsize=4096)
def reach(modal: Modal, bearing: int) -> Modal:
    """What a modal says of a concept on which it has this bearing."""
    low = (modal.low, modal.low_open) if bearing & Bearing.CLIMBS else (Fraction(0), False)
    high = (modal.high, modal.high_open) if bearing & Bearing.DESCENDS else (Fraction(1), False)
    return Modal(low[0], high[0], low[1], high[1])


@lru_cache(maxsize=4096)
def clash(kind: Modal, whole: Modal) -> bool:
    """Whether more is asserted of a kind than is allowed of the whole."""
    return (reach(kind, Bearing.CLIMBS) & reach(whole, Bearing.DESCENDS)).is_empty


_both = lru_cache(maxsize=4096)(Modal.__and__)


def _reaching(bounds: Iterable[Bound], standings: tuple[Standing, ...]) -> list[Modal]:
    return [reach(one.modal, one.bearing) for one in bounds if one.standing in standings]


def _ungraded(bounds: frozenset[Bound]) -> Grade:
    for bearings in ((Bearing.EXACT,), (Bearing.CLIMBS,)):
        near = {one.standing for one in bounds if one.bearing in bearings}
        if ended := next((name for standing, name in ENDED.items() if standing in near), None):
            return Grade(ended, None, ended)
    partial = (Standing.NARROWED, Standing.OVERRULED)
    if any(one.bearing == Bearing.EXACT and one.standing in partial for one in bounds):
        return Grade("unknown", None, "denied in part")
    kinds = (one for one in bounds if one.bearing == Bearing.CLIMBS and one.standing in GRADING)
    return Grade("unknown", None, "a kind excluded" if any(kinds) else SILENT)


@lru_cache(maxsize=4096)
def _graded(modal: Modal, scale: Scale) -> Grade:
    status = scale.grade(modal)
    return Grade(
        status, modal, "not confirmed" if status == "possible" and not modal.low else status
    )


def _with_doubt(
    decide: Callable[[frozenset[Bound], Scale], Grade], bounds: frozenset[Bound], scale: Scale
) -> Grade:
    found, sure = decide(bounds, scale), frozenset([one for one in bounds if not one.uncertain])
    doubtful = sure != bounds and decide(sure, scale).status != found.status
    return found._replace(uncertain=True) if doubtful else found


@lru_cache(maxsize=65_536)
def grade(bounds: frozenset[Bound], scale: Scale) -> Grade:
    """Where a concept stands, given all that stands at one moment and bears on it."""
    return _with_doubt(_at_once, bounds, scale)


def _is_disputed(bounds: frozenset[Bound]) -> bool:
    return (Bearing.EXACT, Standing.DISPUTED) in [one[:2] for one in bounds]


def _at_once(bounds: frozenset[Bound], scale: Scale) -> Grade:
    modal = reduce(_both, _reaching(bounds, GRADING), UNKNOWN)
    if modal == ERROR or _is_disputed(bounds):
        return Grade("conflict", None, "conflict")
    return _ungraded(bounds) if modal == UNKNOWN else _graded(modal, scale)


def ever_met(bounds: frozenset[Bound], wanted: Modal) -> bool:
    """Whether anything that ever stood gave this grade."""
    if wanted.is_empty:
        return _is_disputed(bounds)
    return any(modal <= wanted for modal in (UNKNOWN, *_reaching(bounds, GRADING)))


@lru_cache(maxsize=65_536)
def firmest_ever(bounds: frozenset[Bound], scale: Scale) -> Grade:
    """The most telling grade that ever stood: an assertion before a denial as firm."""
    return _with_doubt(_firmest, bounds, scale)


def _firmest(bounds: frozenset[Bound], scale: Scale) -> Grade:
    grades = [_graded(modal, scale) for modal in _reaching(bounds, GRADING) if modal != UNKNOWN]
    order = ("confirmed", "likely", "excluded", "unlikely", "possible", "not confirmed")
    grades.sort(key=lambda one: (order.index(one.shown), str(one.modal)))
    return grades[0] if grades else _ungraded(bounds)


def belief(bounds: frozenset[Bound]) -> tuple[Fraction, Fraction]:
    """Belief and disbelief: the most that any letter ever said for the concept, and against it."""
    return _pooled(frozenset([UNKNOWN, *_reaching(bounds, _POOLED)]))


@lru_cache(maxsize=4096)
def _pooled(said: frozenset[Modal]) -> tuple[Fraction, Fraction]:
    return max(one.low for one in said), 1 - min(one.high for one in said)
