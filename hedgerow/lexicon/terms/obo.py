"""OBO files, the Human Phenotype Ontology among them."""

import re
from collections.abc import Iterator
from pathlib import Path

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.terms.entries import SETTINGS, Entry, Source
from hedgerow.textfiles import read_text

_SYNONYM = re.compile(r'"((?:[^"\\]|\\.)*)"\s*(\w+)?\s*([\w:]+)?')
_PROPERTY = re.compile(rf'(?:\S*[:#/])?({"|".join(SETTINGS)})\s+"?([^"\s]+)')
_TRAILER = re.compile(r"\s+(?:\{.*\}\s*)?(?:!.*)?$")


def _stanzas(text: str) -> Iterator[tuple[str, list[tuple[str, str]]]]:
    kind = "header"
    tags: list[tuple[str, str]] = []
    for line in text.splitlines():
        if line.startswith("["):
            yield kind, tags
            kind, tags = line.strip(), []
        elif ":" in line:
            tag, _, value = line.partition(":")
            tags.append((tag.strip(), value.strip()))
    yield kind, tags


def _plain(value: str) -> str:
    return re.sub(r"\\(.)", r"\1", _TRAILER.sub("", value))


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
                entry.synonyms.append(re.sub(r"\\(.)", r"\1", found[1]))
    return entry if entry.id and entry.label else None


def read_obo(path: Path) -> Source:
    stanzas = list(_stanzas(read_text(path)))
    entries = [entry for kind, tags in stanzas if kind == "[Term]" and (entry := _entry(tags))]
    if not entries:
        raise HedgerowError(f"{path}: no [Term] with an id and a name. Is it an OBO file?")
    version = dict(stanzas[0][1]).get("data-version", "")
    return Source(path.name, version, "", entries)
