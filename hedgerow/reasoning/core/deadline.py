"""Giving up: the one error for it, and the time limit that every engine obeys."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

TOO_LATE = "Time ran out. A longer --timeout may settle it."
_GRACE = 0.5
_end: ContextVar[float] = ContextVar("end", default=math.inf)


class UndecidedError(Exception):
    """The search was given up. The message says why, for the answer's notes."""


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    """Bound all the reasoning inside, whichever engines it passes through."""
    token = _end.set(min(_end.get(), time.monotonic() + (math.inf if seconds is None else seconds)))
    try:
        yield
    finally:
        _end.reset(token)


def check_time() -> None:
    if time.monotonic() >= _end.get():
        raise UndecidedError(TOO_LATE)


class Deadline:
    """A share of the time. It never ends after the `time_limit` that it is made under."""

    def __init__(self, seconds: float) -> None:
        self.end = min(time.monotonic() + seconds, _end.get())

    def left(self) -> float:
        """Raises UndecidedError once there is no time left."""
        seconds = self.end - time.monotonic()
        if seconds <= 0:
            raise UndecidedError(TOO_LATE)
        return seconds

    @property
    def has_passed(self) -> bool:
        return time.monotonic() >= self.end

    def with_grace(self) -> Deadline:
        """Long enough to say why, even when the answer came at the last moment."""
        later = Deadline(0)
        later.end = max(self.end, time.monotonic() + _GRACE)
        return later

    def share(self, fraction: float) -> Deadline:
        return Deadline((self.end - time.monotonic()) * fraction)
