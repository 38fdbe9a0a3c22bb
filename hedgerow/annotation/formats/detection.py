"""The corpus formats, and how to tell a file's."""

import re
from enum import StrEnum
from pathlib import Path

from hedgerow.errors import HedgerowError
from hedgerow.textfiles import open_text

_HEAD = 1 << 16


class Format(StrEnum):
    JSONL = "jsonl"
    BRAT = "brat"
    BIOC_XML = "bioc-xml"
    BIOC_JSON = "bioc-json"
    LABEL_STUDIO = "label-studio"
    DOCBIN = "docbin"
    CONLL = "conll"


BY_SUFFIX = {
    ".jsonl": Format.JSONL,
    ".ndjson": Format.JSONL,
    ".ann": Format.BRAT,
    ".spacy": Format.DOCBIN,
    ".conll": Format.CONLL,
    ".iob": Format.CONLL,
    ".bio": Format.CONLL,
}
_SIGNS = {
    Format.BIOC_JSON: r'"passages"\s*:\s*\[|"documents"\s*:\s*\[\s*\]',
    Format.LABEL_STUDIO: r'"data"\s*:\s*\{|"from_name"\s*:',
    Format.JSONL: r'"findings"\s*:\s*\[',
}


def _head(path: Path) -> str:
    try:
        with open_text(path) as file:
            return file.read(_HEAD).lstrip()
    except HedgerowError:
        # Whoever is given the file next reports what is wrong with it.
        return ""


def format_of(path: Path) -> Format | None:
    """The corpus format of a file, or None for anything else, such as a letter."""
    suffix = path.suffix.lower()
    if suffix in BY_SUFFIX:
        return BY_SUFFIX[suffix]
    if path.name.lower().endswith(".jsonl.gz"):
        return Format.JSONL
    head = _head(path)
    if head.startswith("<"):
        return Format.BIOC_XML if re.search(r"<collection[\s>]", head) else None
    if head.startswith("-DOCSTART-"):
        return Format.CONLL
    if not re.match(r'\[?\s*\{\s*"', head):
        return None
    return next((form for form, sign in _SIGNS.items() if re.search(sign, head)), None)
