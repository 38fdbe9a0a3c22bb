"""A patient's measurements over time."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from hedgerow.letters.letter import Letter
from hedgerow.nlp.findings import Measurement, Reading
from hedgerow.nlp.onsets import resolve_when

CHOICES = ("last", "first", "highest", "lowest")


class Measured(NamedTuple):
    letter: Letter
    measurement: Measurement
    taken: str
    """An ISO date, as exact as the text gave it; else the letter's."""
    present: bool
    """False for a value that the letter only recalls, which is never the last."""


def _of_letter(letter: Letter, reading: Reading) -> Iterator[Measured]:
    written = str(letter.date or "")
    for one in reading.past_measurements:
        taken = resolve_when(one.when, letter.date) if one.when else None
        yield Measured(letter, one, taken or written, False)
    yield from (Measured(letter, one, written, True) for one in reading.measurements)


def values_of(letters: Iterable[tuple[Letter, Reading]]) -> dict[str, list[Measured]]:
    """Each quantity's values, in the order in which they were taken."""
    values: dict[str, list[Measured]] = {}
    for letter, reading in letters:
        for one in _of_letter(letter, reading):
            values.setdefault(one.measurement.quantity, []).append(one)
    return {name: sorted(series, key=lambda one: one.taken) for name, series in values.items()}


def _middle(value: Measured) -> Fraction:
    ends = [end for end in (value.measurement.low, value.measurement.high) if end is not None]
    return sum(ends, Fraction(0)) / len(ends)


def chosen(series: Sequence[Measured], choice: str) -> Measured | None:
    """The `last`, `first`, `highest` or `lowest` of one quantity's values."""
    if choice == "last":
        return next((one for one in reversed(series) if one.present), None)
    if choice == "first":
        return next(iter(series), None)
    return (max if choice == "highest" else min)(series, key=_middle, default=None)
