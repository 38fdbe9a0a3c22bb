"""JSON whose objects know their line, so that an error can name it."""

import json
import json.decoder
import json.scanner
import re
from bisect import bisect_left
from pathlib import Path
from typing import Any

from hedgerow.errors import HedgerowError
from hedgerow.textfiles import read_text


class PlacedObject(dict[str, Any]):
    place = ""


def place_of(value: object, otherwise: str) -> str:
    return value.place if isinstance(value, PlacedObject) else otherwise


def load(path: Path) -> Any:
    text = read_text(path)
    line_ends = [match.start() for match in re.finditer("\r\n?|\n", text)]

    def parse_object(at: tuple[str, int], *rest: Any) -> tuple[PlacedObject, int]:
        fields, end = json.decoder.JSONObject(at, *rest)  # type: ignore[attr-defined]
        placed = PlacedObject(fields)
        placed.place = f"{path}:{bisect_left(line_ends, at[1]) + 1}"
        return placed, end

    decoder: Any = json.JSONDecoder(strict=False)
    decoder.parse_object = parse_object
    # The compiled scanner never calls parse_object.
    decoder.scan_once = json.scanner.py_make_scanner(decoder)  # type: ignore[attr-defined]
    try:
        return decoder.decode(text)
    except json.JSONDecodeError as error:
        raise HedgerowError(
            f"{path}:{error.lineno}: this is not JSON ({error.msg}). Correct the file."
        ) from None
    except (RecursionError, ValueError):
        raise HedgerowError(
            f"{path}: its JSON is too deep or too large. Export it again."
        ) from None
