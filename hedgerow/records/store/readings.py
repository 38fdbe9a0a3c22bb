"""A reading as stored text. Offsets stand for the letter's words, which are kept only once.

A dataclass is a row of its fields in order, without the defaults that end it. That makes the order
of the fields in `nlp/findings.py` part of the store's format: add new ones last, with a default.
"""

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import MISSING, fields, is_dataclass
from fractions import Fraction
from functools import cache, lru_cache
from itertools import chain, islice
from types import NoneType, UnionType
from typing import Any, NamedTuple, Union, get_args, get_origin, get_type_hints

from hedgerow.frozen import quick
from hedgerow.nlp.findings import Finding, Reading, Span, new_span
from hedgerow.reasoning.core.modals import Modal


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


_fraction = lru_cache(maxsize=4096)(Fraction)


class _Codec(NamedTuple):
    encode: Callable[[Any], Any]
    decode: Callable[[Sequence[Any], str], Iterable[Any]]
    """Takes a column of stored values, any of which may be None, and the letter's text.

    A column at a time is several times faster than a call for each value.
    """


def _spans(column: Sequence[Any], text: str) -> list[Span | None]:
    return [ends and new_span(ends[0], ends[1], text[ends[0] : ends[1]]) for ends in column]


_CODECS: dict[Any, _Codec] = {
    Span: _Codec(lambda span: (span.start, span.end), _spans),
    Modal: _Codec(modal_text, lambda column, _: [one and text_modal(one) for one in column]),
    Fraction: _Codec(str, lambda column, _: [one and _fraction(one) for one in column]),
}


def _row_codec(kind: Any) -> _Codec:
    hints, quoting = get_type_hints(kind), kind is Finding
    # A finding's words are those between its offsets.
    stored = [field for field in fields(kind) if not (quoting and field.name == "text")]
    names, defaults = [field.name for field in stored], [field.default for field in stored]
    coded = [(at, codec) for at, name in enumerate(names) if (codec := _codec(hints[name]))]
    least, build = sum(default is MISSING for default in defaults), quick(kind)

    def encode(value: Any) -> list[Any]:
        row = [getattr(value, name) for name in names]
        while len(row) > least and row[-1] == defaults[len(row) - 1]:
            row.pop()
        for at, codec in coded:
            if at < len(row) and row[at] is not None:
                row[at] = codec.encode(row[at])
        return row

    def decode(column: Sequence[Any], text: str) -> Iterable[Any]:
        rows = [row + defaults[len(row) :] for row in column if row]
        if not rows:
            return column
        columns: list[Any] = list(zip(*rows, strict=True))
        for at, codec in coded:
            columns[at] = codec.decode(columns[at], text)
        if quoting:
            columns.insert(2, [text[row[0] : row[1]] for row in rows])
        values = map(build, *columns)
        return values if len(rows) == len(column) else [row and next(values) for row in column]

    return _Codec(encode, decode)


def _tuple_codec(item: _Codec | None) -> _Codec:
    if item is None:
        return _Codec(list, lambda column, _: map(tuple, column))

    def decode(column: Sequence[Any], text: str) -> list[tuple[Any, ...]]:
        if not any(column):
            return [()] * len(column)
        items = iter(item.decode(list(chain.from_iterable(column)), text))
        return [tuple(islice(items, len(row))) if row else () for row in column]

    return _Codec(lambda values: [item.encode(value) for value in values], decode)


@cache
def _codec(kind: Any) -> _Codec | None:
    """How to store values of a type, or None if JSON holds them as they are."""
    if kind in _CODECS:
        return _CODECS[kind]
    if get_origin(kind) in (Union, UnionType):
        return _codec(next(side for side in get_args(kind) if side is not NoneType))
    if get_origin(kind) is tuple:
        return _tuple_codec(_codec(get_args(kind)[0]))
    return _row_codec(kind) if is_dataclass(kind) else None


_READING = _row_codec(Reading)


def encode_reading(reading: Reading) -> str:
    return json.dumps(_READING.encode(reading), separators=(",", ":"))


def decode_reading(stored: str, text: str) -> Reading:
    readings: list[Reading] = list(_READING.decode([json.loads(stored)], text))
    return readings[0]
