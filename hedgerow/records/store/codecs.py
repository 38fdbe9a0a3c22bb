"""Typed values as JSON, by their annotations. A record is a row, without the defaults that end it.

Decoding takes a column of values at a time, which is several times faster than a call for each.
"""

import datetime
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import MISSING, fields, is_dataclass
from enum import Enum
from fractions import Fraction
from functools import cache, lru_cache
from itertools import chain, islice
from types import NoneType, UnionType
from typing import Any, NamedTuple, Union, get_args, get_origin, get_type_hints

from hedgerow.frozen import quick
from hedgerow.reasoning.core.modals import Modal


class Codec(NamedTuple):
    encode: Callable[[Any], Any]
    decode: Callable[[Sequence[Any], Any], Iterable[Any]]
    """Takes a column of stored values, and whatever they refer to, such as their letter's text."""


def scalar(encode: Callable[[Any], Any], decode: Callable[[Any], Any]) -> Codec:
    return Codec(encode, lambda column, _: map(decode, column))


@lru_cache(maxsize=1024)
def modal_text(modal: Modal | None) -> str | None:
    if modal is None:
        return None
    return (
        f"{'(' if modal.low_open else '['}{modal.low},{modal.high}{')' if modal.high_open else ']'}"
    )


@lru_cache(maxsize=1024)
def text_modal(text: str) -> Modal:
    low, high = text[1:-1].split(",")
    return Modal(Fraction(low), Fraction(high), text[0] == "(", text[-1] == ")")


_SCALARS = {
    Modal: scalar(modal_text, text_modal),
    Fraction: scalar(str, lru_cache(maxsize=4096)(Fraction)),
    datetime.date: scalar(str, datetime.date.fromisoformat),
    datetime.time: scalar(str, datetime.time.fromisoformat),
}


def _optional(codec: Codec) -> Codec:
    def decode(column: Sequence[Any], context: Any) -> Iterable[Any]:
        present = [one for one in column if one is not None]
        if not present:
            return column
        values = iter(codec.decode(present, context))
        return [None if one is None else next(values) for one in column]

    return Codec(lambda value: None if value is None else codec.encode(value), decode)


def _collection(kind: type, item: Codec | None) -> Codec:
    if item is None:
        return scalar(sorted if kind is frozenset else list, kind)

    def decode(column: Sequence[Any], context: Any) -> list[Any]:
        if len(column) == 1:
            return [kind(item.decode(column[0], context) if column[0] else ())]
        items = iter(item.decode(list(chain(*column)), context) if any(column) else ())
        return [kind(islice(items, len(row))) if row else kind() for row in column]

    return Codec(lambda values: [item.encode(value) for value in values], decode)


def _row(
    parts: Sequence[Codec | None],
    defaults: Sequence[Any],
    unpack: Callable[[Any], list[Any]],
    build: Callable[[list[Any], Any], Iterable[Any]],
) -> Codec:
    coded = [(at, codec) for at, codec in enumerate(parts) if codec]
    least = max((at + 1 for at, default in enumerate(defaults) if default is MISSING), default=0)
    padding = [
        codec.encode(default) if codec and at >= least else default
        for at, (codec, default) in enumerate(zip(parts, defaults, strict=True))
    ]

    def encode(value: Any) -> list[Any]:
        row = unpack(value)
        while len(row) > least and row[-1] == defaults[len(row) - 1]:
            row.pop()
        for at, codec in coded:
            if at < len(row):
                row[at] = codec.encode(row[at])
        return row

    def decode(column: Sequence[Any], context: Any) -> Iterable[Any]:
        width = max(map(len, column)) or 1
        rows = [row + padding[len(row) : width] for row in column]
        columns: list[Any] = list(zip(*rows, strict=True))
        for at, codec in coded:
            if at < width:
                columns[at] = codec.decode(columns[at], context)
        return build(columns, context)

    return Codec(encode, decode)


@cache
def _constructor(kind: Any) -> Any:
    is_frozen = hasattr(kind, "__dataclass_params__") and kind.__dataclass_params__.frozen
    return quick(kind) if is_frozen else kind


def _defaults(kind: Any) -> dict[str, Any]:
    if is_dataclass(kind):
        return {one.name: one.default for one in fields(kind) if one.init}
    return {name: kind._field_defaults.get(name, MISSING) for name in kind._fields}


class Codecs:
    """The codecs of dataclasses, named tuples, enums and collections of them."""

    def __init__(self, own: Mapping[Any, Codec | None]) -> None:
        """`own` are for types that are stored in some other way. None is "as it is"."""
        self.own: dict[Any, Codec | None] = {**_SCALARS, **own}
        self._names = {kind.__name__: kind for kind in own}
        self.layout: list[str] = []
        """The fields of each record met so far. Stored rows fit only the same layout."""

    def of(self, kind: Any) -> Codec | None:
        """How to store values of a type, or None if JSON holds them as they are."""
        if kind not in self.own:
            self.own[kind] = self._derive(kind)
        return self.own[kind]

    def _derive(self, kind: Any) -> Codec | None:
        origin, parts = get_origin(kind), get_args(kind)
        if origin in (Union, UnionType):
            codec = self.of(next(side for side in parts if side is not NoneType))
            return codec and _optional(codec)
        if origin is dict:
            pairs = _collection(dict, self._pair(parts))
            return pairs._replace(encode=lambda table: pairs.encode(table.items()))
        if origin is tuple and ... not in parts:
            return self._pair(parts)
        if origin in (tuple, list, frozenset):
            return _collection(origin, self.of(parts[0]))
        if isinstance(kind, type) and issubclass(kind, Enum):
            return scalar(lambda member: member.value, {one.value: one for one in kind}.__getitem__)
        return self.record(kind) if is_dataclass(kind) or hasattr(kind, "_fields") else None

    def _pair(self, kinds: Sequence[Any]) -> Codec:
        parts = [self.of(kind) for kind in kinds]
        return _row(parts, [MISSING] * len(parts), list, lambda both, _: zip(*both, strict=True))

    def record(
        self,
        kind: Any,
        without: str | None = None,
        build: Callable[[list[Any], Any], Iterable[Any]] | None = None,
    ) -> Codec:
        """A record in full. If it is stored `without` a field, `build` makes it from the rest."""
        hints = get_type_hints(kind, localns=self._names)
        defaults = {name: one for name, one in _defaults(kind).items() if name != without}
        self.layout += defaults
        return _row(
            [self.of(hints[name]) for name in defaults],
            list(defaults.values()),
            lambda value: [getattr(value, name) for name in defaults],
            build or (lambda columns, _: map(_constructor(kind), *columns)),
        )
