"""Corpus formats. Each module reads a path into drafts, and writes documents."""

import re
from enum import StrEnum
from pathlib import Path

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


def format_of(path: Path) -> Format | None:
    """The corpus format of a file, or None for anything else, such as a letter."""
    suffix = path.suffix.lower()
    if suffix in BY_SUFFIX:
        return BY_SUFFIX[suffix]
    if suffix not in (".xml", ".bioc", ".json"):
        return None
    with open_text(path) as file:
        head = file.read(_HEAD).lstrip()
    if head.startswith("<"):
        return Format.BIOC_XML if re.search(r"<collection[\s>]", head) else None
    if re.search(r'"(documents|passages)"\s*:\s*\[', head):
        return Format.BIOC_JSON
    if re.search(r'"data"\s*:\s*\{|"from_name"\s*:', head):
        return Format.LABEL_STUDIO
    if re.match(r'\{\s*".*\}\s*(\n\s*\{|$)', head) and '"text"' in head:
        return Format.JSONL
    return None
