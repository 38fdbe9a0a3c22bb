"""Modals: confidence intervals with exact, open or closed ends."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache
from types import MappingProxyType
from typing import NamedTuple
from weakref import WeakValueDictionary

from hedgerow.errors import HedgerowError

_MADE: WeakValueDictionary[object, Modal] = WeakValueDictionary()
_MAKING = threading.RLock()


class Opinion(NamedTuple):
    belief: Fraction
    disbelief: Fraction
    uncertainty: Fraction


@dataclass(frozen=True, slots=True, weakref_slot=True, init=False, eq=False)
class Modal:
    """An interval of probabilities. `a <= b` says that `a` entails `b`, and `a & b` says both.

    Equal modals are one object. They key the hottest tables, and fractions are slow to compare.
    """

    low: Fraction
    high: Fraction
    low_open: bool = False
    high_open: bool = False

    def __new__(
        cls, low: Fraction, high: Fraction, low_open: bool = False, high_open: bool = False
    ) -> Modal:
        key = low.as_integer_ratio(), high.as_integer_ratio(), low_open, high_open
        with _MAKING:
            if (modal := _MADE.get(key)) is None:
                modal = _MADE[key] = object.__new__(cls)
                values = Fraction(low), Fraction(high), bool(low_open), bool(high_open)
                for name, value in zip(cls.__match_args__, values, strict=True):
                    object.__setattr__(modal, name, value)
        return modal

    def __reduce__(self) -> tuple[object, ...]:
        return Modal, (self.low, self.high, self.low_open, self.high_open)

    @classmethod
    def between(
        cls,
        low: Fraction | float | str,
        high: Fraction | float | str,
        low_open: bool = False,
        high_open: bool = False,
    ) -> Modal:
        """Build a modal from numbers as people write them, so that 0.1 is exactly a tenth."""
        modal = cls(Fraction(str(low)), Fraction(str(high)), low_open, high_open)
        if modal.is_empty or modal.low < 0 or modal.high > 1:
            raise HedgerowError(
                f"[{low}, {high}] is not a confidence interval: it needs 0 <= low <= high <= 1."
            )
        return modal

    @property
    def is_empty(self) -> bool:
        return self.low > self.high or (self.low == self.high and (self.low_open or self.high_open))

    def __le__(self, other: Modal) -> bool:
        return self.is_empty or (
            (self.low, self.low_open) >= (other.low, other.low_open)
            and (self.high, not self.high_open) <= (other.high, not other.high_open)
        )

    def __and__(self, other: Modal) -> Modal:
        low, low_open = max((self.low, self.low_open), (other.low, other.low_open))
        high, high_closed = min((self.high, not self.high_open), (other.high, not other.high_open))
        both = Modal(low, high, low_open, not high_closed)
        return ERROR if both.is_empty else both

    def hull(self, other: Modal) -> Modal:
        """The least upper bound: the smallest interval that holds both."""
        if self.is_empty or other.is_empty:
            return other if self.is_empty else self
        low, low_open = min((self.low, self.low_open), (other.low, other.low_open))
        high, high_closed = max((self.high, not self.high_open), (other.high, not other.high_open))
        return Modal(low, high, low_open, not high_closed)

    def mirror(self) -> Modal:
        """The modal of the negated statement: `likely not A` is `unlikely A`."""
        return Modal(1 - self.high, 1 - self.low, self.high_open, self.low_open)

    def complement(self) -> tuple[Modal, ...]:
        """What the denial of this modal leaves: two intervals for a modal in the middle."""
        if self.is_empty:
            return (UNKNOWN,)
        below = Modal(Fraction(0), self.low, high_open=not self.low_open)
        above = Modal(self.high, Fraction(1), low_open=not self.high_open)
        return tuple(part for part in (below, above) if not part.is_empty) or (ERROR,)

    def dual(self) -> tuple[Modal, ...]:
        """The modal of `not modal not A`."""
        return self.mirror().complement()

    def opinion(self) -> Opinion:
        if self.is_empty:
            return Opinion(Fraction(1, 2), Fraction(1, 2), Fraction(0))
        return Opinion(self.low, 1 - self.high, self.high - self.low)

    def __str__(self) -> str:
        if self.is_empty:
            return "∅"
        left, right = "(" if self.low_open else "[", ")" if self.high_open else "]"
        return f"{left}{float(self.low):g}, {float(self.high):g}{right}"


ERROR = Modal(Fraction(1), Fraction(0))
UNKNOWN = Modal.between(0, 1)
TRUE = Modal.between(1, 1)
FALSE = Modal.between(0, 0)
CONFIRMED = Modal.between("0.9", 1)
EXCLUDED = Modal.between(0, "0.1")
LIKELY = Modal.between("0.7", 1)
UNLIKELY = Modal.between(0, "0.3")
POSSIBLE = Modal.between("0.1", 1, low_open=True)
PERHAPS = Modal.between("0.5", "0.6")
PERHAPS_NOT = Modal.between("0.4", "0.5")
FIFTY_FIFTY = Modal.between("0.45", "0.55")

MODALS: Mapping[str, Modal] = MappingProxyType(
    {
        "true": TRUE,
        "confirmed": CONFIRMED,
        "likely": LIKELY,
        "possible": POSSIBLE,
        "perhaps": PERHAPS,
        "fifty-fifty": FIFTY_FIFTY,
        "perhaps-not": PERHAPS_NOT,
        "unlikely": UNLIKELY,
        "excluded": EXCLUDED,
        "false": FALSE,
        "unknown": UNKNOWN,
        "error": ERROR,
    }
)

GRADES = ("confirmed", "likely", "possible", "unlikely", "excluded")


@dataclass(frozen=True, eq=False)
class Scale:
    """The modals' names and intervals, which users may change, and how stacked ones compose."""

    modals: Mapping[str, Modal] = field(default_factory=lambda: dict(MODALS))
    stacked: Mapping[tuple[Modal, Modal], Modal] = field(default_factory=dict)

    @classmethod
    def of(
        cls, modals: Mapping[str, Modal], stacked: Mapping[tuple[Modal, Modal], Modal] | None = None
    ) -> Scale:
        """Check changed intervals, and keep `possible` the complement of `excluded`."""
        named = dict(modals)
        if named["possible"] == POSSIBLE:
            named["possible"] = named["excluded"].complement()[-1]
        confirmed, likely, possible, unlikely, excluded = (named[name] for name in GRADES)
        if not (
            TRUE <= confirmed <= likely <= possible
            and FALSE <= excluded <= unlikely
            and (likely & unlikely).is_empty
        ):
            raise HedgerowError(
                "the five grades must keep their order: confirmed within likely within possible,"
                " up to 1; excluded within unlikely, from 0; likely and unlikely apart."
            )
        return cls(named, dict(stacked or {}))

    def __getitem__(self, name: str) -> Modal:
        return self.modals[name]

    def name(self, modal: Modal) -> str | None:
        return self._names.get(modal)

    @cached_property
    def _names(self) -> dict[Modal, str]:
        return {modal: name for name, modal in reversed(list(self.modals.items()))}

    def grade(self, modal: Modal) -> str:
        """The firmest of the five grades that `modal` entails, else `possible`."""
        return _grade(self, modal)

    def compose(self, outer: Modal, inner: Modal) -> Modal:
        """Rule 9: the one modal for `outer inner A`. Unless `stacked` says, the weaker one."""
        if (outer, inner) in self.stacked:
            return self.stacked[outer, inner]
        if outer <= self["confirmed"]:
            return inner if inner.low < outer.low or inner.high < 1 else outer
        if inner <= self["confirmed"]:
            return outer
        if outer.low == 0 and outer.high < 1:
            denied = inner.complement()
            return self.compose(outer.mirror(), denied[0]) if len(denied) == 1 else UNKNOWN
        if inner.low == 0 and inner.high < 1:
            return self.compose(outer, inner.mirror()).mirror()
        return (
            outer.hull(inner)
            if outer.high == inner.high == 1
            else min(inner, outer, key=lambda modal: modal.high)
        )


@lru_cache(maxsize=4096)
def _grade(scale: Scale, modal: Modal) -> str:
    firmest_first = ("confirmed", "excluded", "likely", "unlikely")
    return next((name for name in firmest_first if modal <= scale[name]), "possible")
