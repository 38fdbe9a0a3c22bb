"""Letters as JSON: one object a line, or one array or object over many lines."""

import json
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import chain, islice
from typing import TextIO

from hedgerow import limits
from hedgerow.errors import HedgerowError
from hedgerow.letters.columns import chosen_columns, row_entry, wanted_columns
from hedgerow.letters.entries import LetterRow, OnWarning, ReadOptions
from hedgerow.letters.fhir import fhir_entries
from hedgerow.tables import match_columns
from hedgerow.textfiles import bounded_lines

_PADDING = " \t\r\n\0\x1a"
_DECODER = json.JSONDecoder(strict=False)
_BETWEEN_VALUES = re.compile(r"[\s,\ufeff]*")


def _too_long(place: str) -> HedgerowError:
    megabytes = limits.FILE_BYTES // limits.MEGABYTE
    return HedgerowError(f"{place}: it is over the limit of {megabytes} MB. Save it as JSONL.")


def _parse(text: str, name: str, line: int) -> Iterator[tuple[str, object]]:
    """Each value in a text that starts at `line`, with its place."""
    at = counted = 0
    first = line
    while (gap := _BETWEEN_VALUES.match(text, at)) and gap.end() < len(text):
        line += text.count("\n", counted, gap.end())
        counted = gap.end()
        try:
            value, at = _DECODER.raw_decode(text, gap.end())
        except json.JSONDecodeError as error:
            raise HedgerowError(
                f"{name}:{first + error.lineno - 1}: this is not valid JSON "
                f"(column {error.colno}: {error.msg.removesuffix(' at')}). Correct it."
            ) from None
        except (RecursionError, ValueError):
            raise HedgerowError(
                f"{name}:{line}: this JSON is nested too deeply, or has a number that is too "
                "long. Correct it."
            ) from None
        if isinstance(value, list):
            yield from ((f"{name}:{line}, item {n}", item) for n, item in enumerate(value, 1))
        else:
            yield f"{name}:{line}", value


def _filled_lines(file: TextIO, name: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(bounded_lines(file, name), 1):
        if line.strip(_PADDING):
            yield number, line


def _is_one_document(head: list[tuple[int, str]], name: str) -> bool:
    """Whether the first value runs over many lines, and is not merely a broken line."""
    lines = [line.strip(_PADDING) for _, line in head]
    if len(lines) < 2 or _is_whole(lines[0], name):
        return False
    return lines[0].endswith("[") or not (lines[1].startswith("{") and _is_whole(lines[1], name))


def _is_whole(text: str, name: str) -> bool:
    try:
        return bool(list(_parse(text, name, 1)))
    except HedgerowError:
        return False


def _values(file: TextIO, name: str) -> Iterator[tuple[str, object]]:
    """Each value with its place. A broken line gives its error as the value."""
    lines = _filled_lines(file, name)
    head = list(islice(lines, 2))
    if head and head[0][1].lstrip().startswith(("{", "[")) and _is_one_document(head, name):
        (first, opening), (second, following) = head
        rest = file.read(limits.FILE_BYTES + 1)
        if len(rest) > limits.FILE_BYTES:
            raise _too_long(name)
        text = opening + "\n" * (second - first - 1) + following + rest
        yield from _parse(text.rstrip(_PADDING), name, first)
        return
    for number, line in chain(head, lines):
        try:
            yield from list(_parse(line.rstrip(_PADDING), name, number))
        except HedgerowError as error:
            yield name, error


def _key_finder(options: ReadOptions) -> Callable[[tuple[str, ...]], dict[str, str]]:
    wanted = wanted_columns(options)

    @lru_cache(maxsize=64)
    def keys(names: tuple[str, ...]) -> dict[str, str]:
        return {column: names[at] for column, at in match_columns(names, wanted).items()}

    return keys


def _unwrapped(values: Iterator[tuple[str, object]]) -> Iterator[tuple[str, object]]:
    """The items of {"letters": [...]}, and every other value as it is."""
    for place, value in values:
        wrapper = isinstance(value, dict) and not {"resourceType", "text"} & value.keys()
        fields = list(value.values()) if wrapper and isinstance(value, dict) else []
        lists = [field for field in fields if isinstance(field, list)]
        if len(lists) == 1 and len(fields) < 3 and lists[0] and isinstance(lists[0][0], dict):
            yield from ((f"{place}, item {n}", item) for n, item in enumerate(lists[0], 1))
        else:
            yield place, value


def json_entries(
    file: TextIO, name: str, options: ReadOptions, warn: OnWarning
) -> Iterator[LetterRow | HedgerowError]:
    keys_of = _key_finder(options)
    for place, value in _unwrapped(_values(file, name)):
        if isinstance(value, HedgerowError):
            yield value
        elif not isinstance(value, dict):
            yield HedgerowError(f'{place}: a letter is an object, such as {{"text": "..."}}.')
        elif "resourceType" in value:
            yield from fhir_entries(value, place, options, warn)
        elif absent := [c for c in chosen_columns(options) if c not in keys_of(tuple(value))]:
            field = chosen_columns(options)[absent[0]]
            yield HedgerowError(f'{place}: it has no "{field}". Check --{absent[0]}-column.')
        elif "text" in (keys := keys_of(tuple(value))):
            yield row_entry(place, {column: value[key] for column, key in keys.items()}, keys)
        else:
            yield HedgerowError(f'{place}: it has no "text". Add it, or give --text-column.')
