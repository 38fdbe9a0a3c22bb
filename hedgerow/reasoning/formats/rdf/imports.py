"""Follow `owl:imports` to local files. Nothing is fetched."""

from __future__ import annotations

import re
from collections.abc import Sequence
from html import unescape
from pathlib import Path

from hedgerow.reasoning.formats.rdf.documents import RdfDocument
from hedgerow.reasoning.formats.rdf.formats import ONTOLOGY_SUFFIXES
from hedgerow.reasoning.formats.rdf.load import load_document, local_name
from hedgerow.reasoning.formats.rdf.vocabulary import PREFIXES
from hedgerow.textfiles import read_text

CATALOGUE = "catalog-v001.xml"
"""Where Protégé records which file holds which ontology."""


def load_with_imports(paths: Sequence[Path]) -> tuple[list[tuple[str, RdfDocument]], list[str]]:
    """The files and all that they import, and a phrase for each import that no file holds."""
    loaded = {path.resolve(): (path, load_document(path)) for path in paths}
    waiting, missing = list(loaded.values()), {}
    for path, document in waiting:
        for iri in sorted(str(triple[2]) for triple in document.triples("owl:imports")):
            if _bare(iri) in _held(waiting):
                continue
            found = _local_copy(iri, path.parent)
            if found is None:
                missing[iri] = path
            elif found.resolve() not in loaded:
                loaded[found.resolve()] = found, load_document(found)
                waiting.append(loaded[found.resolve()])
    phrases = [
        f"the import {iri}, which is not fetched (name its file too, or save it beside {path})"
        for iri, path in missing.items()
        if _bare(iri) not in _held(waiting)
    ]
    return [(str(path), document) for path, document in waiting], phrases


def _bare(iri: object) -> str:
    return str(iri).rstrip("#/")


def _held(files: list[tuple[Path, RdfDocument]]) -> set[str]:
    held = {_bare(iri) for iri in map(PREFIXES.get, ("owl", "rdf", "rdfs"))}
    for _, document in files:
        held.update(_bare(x[0]) for x in document.triples("rdf:type") if x[2] == "owl:Ontology")
        held.update(_bare(x[2]) for x in document.triples("owl:versionIRI"))
    return held


def _local_copy(iri: str, folder: Path) -> Path | None:
    name = local_name(iri)
    candidates = [
        name + suffix for suffix in ("", ".owl", ".ttl", ".rdf", ".nt", *ONTOLOGY_SUFFIXES) if name
    ]
    if (folder / CATALOGUE).is_file():
        for entry in re.findall(r"<uri\s[^>]*>", read_text(folder / CATALOGUE)):
            attributes = {k: unescape(v) for k, v in re.findall(r'(\w+)="([^"]*)"', entry)}
            if attributes.get("name") == iri:
                candidates.insert(0, attributes.get("uri", "").replace("%20", " "))
    return next((folder / name for name in candidates if (folder / name).is_file()), None)
