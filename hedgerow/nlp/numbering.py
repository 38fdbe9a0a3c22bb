"""The distinct words that have been seen, numbered, so that each is looked at only once.

Reading asks some twenty things of every word. Each answer is kept in a column, by the word's
number, and one indexing of that column then gives the answers for a whole text.
"""

import sys
from collections.abc import Callable
from threading import RLock
from typing import Any, Generic, TypeVar

import numpy
from numpy.typing import DTypeLike, NDArray

from hedgerow.lexicon.words import fold

_Value = TypeVar("_Value")
_Other = TypeVar("_Other")
_FIRST_SIZE = 1024
_BLANK = 0


class _Column:
    def __init__(self, dtype: DTypeLike, lock: RLock) -> None:
        self.values: NDArray[Any] = numpy.empty(_FIRST_SIZE, dtype)
        self.size = 0
        self._lock = lock
        self._derived: dict[Callable[[Any], Any], _Column] = {}

    def make_room(self, size: int) -> None:
        if size > len(self.values):
            self.values = numpy.resize(self.values, 2 * size)

    def derive(self, of: Callable[[Any], Any], dtype: DTypeLike) -> "_Column":
        """The column of a function of this one's values, brought up to date."""
        with self._lock:
            column = self._derived.get(of)
            if column is None:
                column = self._derived[of] = _Column(dtype, self._lock)
            done, size = column.size, self.size
            if done < size:
                column.make_room(size)
                new = map(of, self.values[done:size].tolist())
                column.values[done:size] = numpy.fromiter(new, dtype, size - done)
                column.size = size
        return column


class Series(Generic[_Value]):
    """A value for each of a text's words.

    A function that is given here is remembered with its answers. It must therefore last as long as
    the reader, as a method does, and not be made for the call.
    """

    __slots__ = ("_column", "_numbers")

    def __init__(self, column: _Column, numbers: NDArray[numpy.intp]) -> None:
        self._column, self._numbers = column, numbers

    def map(self, of: Callable[[_Value], _Other]) -> "Series[_Other]":
        return Series(self._column.derive(of, object), self._numbers)

    def tolist(self) -> list[_Value]:
        values: list[_Value] = self._column.values[self._numbers].tolist()
        return values

    def array(self, of: Callable[[_Value], Any], dtype: DTypeLike = bool) -> NDArray[Any]:
        return self._column.derive(of, dtype).values[self._numbers]

    def where(self, test: Callable[[_Value], object]) -> list[int]:
        """Where the values that pass a test stand."""
        return indices(self.array(test))


def indices(flags: NDArray[Any]) -> list[int]:
    found: list[int] = flags.nonzero()[0].tolist()
    return found


class WordNumbers:
    def __init__(self) -> None:
        self._lock = RLock()
        self._words = _Column(object, self._lock)
        self._words.values[_BLANK], self._words.size = " ", 1
        self._numbers: dict[str, int] = {}

    def number(self, written: str) -> int:
        """The number of a token, which all spellings of its word share. White space has 0."""
        if written.isspace():
            return _BLANK
        word, words = fold(written), self._words
        with self._lock:
            number = self._numbers.setdefault(word, words.size)
            if number == words.size:
                words.make_room(number + 1)
                words.values[number], words.size = sys.intern(word), number + 1
        return number

    def words(self, numbers: NDArray[numpy.intp]) -> Series[str]:
        return Series(self._words, numbers)
