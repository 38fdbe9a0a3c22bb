"""OBO files, the Human Phenotype Ontology among them."""

import gzip
import io
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.terms.entries import SETTINGS, Entry, Source
from hedgerow.textfiles import buffered, decode, read_all, read_bytes

_SYNONYM = re.compile(r'"((?:[^"\\]|\\.)*)"\s*(\w+)?\s*([\w:]+)?')
_PROPERTY = re.compile(rf'(?:\S*[:#/])?({"|".join(SETTINGS)})\s+"?([^"\s]+)')
_TRAILER = re.compile(r"\s+(?:\{.*\}\s*)?(?:!.*)?$")


def _stanzas(text: str) -> Iterator[tuple[str, list[tuple[str, str]]]]:
    kind = "header"
    tags: list[tuple[str, str]] = []
    for line in text.splitlines():
        if line.lstrip().startswith("["):
            yield kind, tags
            kind, tags = line.partition("!")[0].strip(), []
        elif ":" in line:
            tag, _, value = line.partition(":")
            tags.append((tag.strip(), value.strip()))
    yield kind, tags


def _unescaped(value: str) -> str:
    return re.sub(r"\\(.)", r"\1", value) if "\\" in value else value


def _plain(value: str) -> str:
    return _unescaped(_TRAILER.sub("", value) if "!" in value or "{" in value else value)


def _entry(tags: list[tuple[str, str]]) -> Entry | None:
    entry = Entry("", "")
    for tag, value in tags:
        if tag == "id":
            entry.id = _plain(value)
        elif tag == "name":
            entry.label = _plain(value)
        elif tag == "is_a":
            entry.parents.extend(value.split()[:1])
        elif tag == "alt_id":
            entry.aliases.append(_plain(value))
        elif tag == "property_value" and (found := _PROPERTY.match(value)):
            entry.settings[found[1]] = found[2]
        elif tag == "is_obsolete" and value.startswith("true"):
            return None
        elif tag in ("synonym", "exact_synonym") and (found := _SYNONYM.match(value)):
            exact = tag == "exact_synonym" or found[2] == "EXACT"
            if exact and found[3] != "obsolete_synonym":
                entry.synonyms.append(_unescaped(found[1]))
    return entry if entry.id and entry.label else None


def _text(path: Path) -> str:
    data = read_bytes(path)
    if data.startswith(b"\x1f\x8b"):
        try:
            with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
                data = read_all(buffered(file), path)
        except (OSError, EOFError, zlib.error):
            raise HedgerowError(f"{path}: its gzip data is damaged. Pack it again.") from None
    return decode(data, path)


def read_obo(path: Path) -> Source:
    stanzas = _stanzas(_text(path))
    version = dict(next(stanzas)[1]).get("data-version", "")
    entries = [entry for kind, tags in stanzas if kind == "[Term]" and (entry := _entry(tags))]
    if not entries:
        raise HedgerowError(f"{path}: no [Term] with an id and a name. Is it an OBO file?")
    return Source(path.name, version, "", entries)


def obo_text(source: Source) -> str:
    """A source's names and links, as `read_obo` reads them."""
    escapes = str.maketrans({mark: f"\\{mark}" for mark in '\\"!{'})
    lines = ["format-version: 1.2", f"data-version: {source.version}"]
    for entry in source.entries:
        lines += ("", "[Term]", f"id: {entry.id}", f"name: {entry.label.translate(escapes)}")
        lines += (f'synonym: "{name.translate(escapes)}" EXACT []' for name in entry.synonyms)
        lines += (f"is_a: {parent}" for parent in entry.parents)
    return "\n".join(lines) + "\n"
