"""A reading as stored text. Offsets stand for the letter's words, which are kept only once.

A dataclass is a row of its fields in order, without the defaults that end it. That makes the order
of the fields in `nlp/findings.py` part of the store's format: add new ones last, with a default.
"""

import json
from collections.abc import Callable
from dataclasses import MISSING, fields, is_dataclass
from fractions import Fraction
from functools import cache, lru_cache
from types import NoneType, UnionType
from typing import Any, NamedTuple, Union, get_args, get_origin, get_type_hints

from hedgerow.nlp.findings import Finding, Reading, Span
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


class _Codec(NamedTuple):
    encode: Callable[[Any], Any]
    decode: Callable[[Any, str], Any]
    """Takes the stored value, and the letter's text."""


_CODECS: dict[Any, _Codec] = {
    Span: _Codec(lambda s: (s.start, s.end), lambda s, text: Span(s[0], s[1], text[s[0] : s[1]])),
    Modal: _Codec(modal_text, lambda stored, _: text_modal(stored)),
    Fraction: _Codec(str, lambda stored, _: Fraction(stored)),
}


def _row_codec(kind: Any) -> _Codec:
    hints, quoting = get_type_hints(kind), kind is Finding
    # A finding's words are those between its offsets.
    stored = [field for field in fields(kind) if not (quoting and field.name == "text")]
    names, defaults = [field.name for field in stored], [field.default for field in stored]
    coded = [(at, codec) for at, name in enumerate(names) if (codec := _codec(hints[name]))]

    def encode(value: Any) -> list[Any]:
        row = [getattr(value, name) for name in names]
        while row and (last := defaults[len(row) - 1]) is not MISSING and row[-1] == last:
            row.pop()
        for at, codec in coded:
            if at < len(row) and row[at] is not None:
                row[at] = codec.encode(row[at])
        return row

    def decode(row: list[Any], text: str) -> Any:
        for at, codec in coded:
            if at < len(row) and row[at] is not None:
                row[at] = codec.decode(row[at], text)
        if quoting:
            row.insert(2, text[row[0] : row[1]])
        return kind(*row)

    return _Codec(encode, decode)


@cache
def _codec(kind: Any) -> _Codec | None:
    """How to store values of a type, or None if JSON holds them as they are."""
    if kind in _CODECS:
        return _CODECS[kind]
    if get_origin(kind) in (Union, UnionType):
        return _codec(next(side for side in get_args(kind) if side is not NoneType))
    if get_origin(kind) is tuple:
        item = _codec(get_args(kind)[0])
        if item is None:
            return _Codec(list, lambda row, _: tuple(row))
        return _Codec(
            lambda values: [item.encode(value) for value in values],
            lambda row, text: tuple([item.decode(value, text) for value in row]),
        )
    return _row_codec(kind) if is_dataclass(kind) else None


_READING = _row_codec(Reading)


def encode_reading(reading: Reading) -> str:
    return json.dumps(_READING.encode(reading), separators=(",", ":"))


def decode_reading(stored: str, text: str) -> Reading:
    reading: Reading = _READING.decode(json.loads(stored), text)
    return reading
