"""Letters as JSON: one object a line, or one array or object over many lines."""

import json
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import TextIO

from hedgerow import limits
from hedgerow.errors import HedgerowError
from hedgerow.records.readers.columns import chosen_columns, wanted_columns
from hedgerow.records.readers.entries import Entry, OnWarning, ReadOptions
from hedgerow.records.readers.fhir import fhir_entries
from hedgerow.tables import match_columns

_OPENS_DOCUMENT = re.compile(r"\[|\{\s*$|\{.*[\[{,]\s*$(?<!\},)", re.DOTALL)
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


def _values(file: TextIO, name: str) -> Iterator[tuple[str, object]]:
    """Each value with its place. A broken line gives its error as the value."""
    started = False
    for number, line in enumerate(iter(lambda: file.readline(limits.FILE_BYTES + 1), ""), 1):
        if len(line) > limits.FILE_BYTES:
            raise _too_long(f"{name}:{number}")
        if not (written := line.strip(" \t\r\n\0\x1a")):
            continue
        try:
            yield from list(_parse(written, name, number))
        except HedgerowError as error:
            if not started and _OPENS_DOCUMENT.match(written):
                rest = file.read(limits.FILE_BYTES + 1)
                if len(rest) > limits.FILE_BYTES:
                    raise _too_long(name) from None
                yield from _parse(line + rest, name, number)
            else:
                yield name, error
        started = True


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
) -> Iterator[Entry | HedgerowError]:
    keys_of = _key_finder(options)
    for place, value in _unwrapped(_values(file, name)):
        if isinstance(value, HedgerowError):
            yield value
        elif not isinstance(value, dict):
            yield HedgerowError(f'{place}: a letter is an object, such as {{"text": "..."}}.')
        elif "resourceType" in value:
            yield from fhir_entries(value, place, warn)
        elif absent := [c for c in chosen_columns(options) if c not in keys_of(tuple(value))]:
            field = chosen_columns(options)[absent[0]]
            yield HedgerowError(f'{place}: it has no "{field}". Check --{absent[0]}-column.')
        elif "text" in (keys := keys_of(tuple(value))):
            yield Entry(place, **{column: value[key] for column, key in keys.items()})
        else:
            yield HedgerowError(f'{place}: it has no "text". Add it, or give --text-column.')
