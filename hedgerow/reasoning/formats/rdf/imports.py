"""Follow `owl:imports` to local files. Nothing is fetched."""

from __future__ import annotations

import re
from collections.abc import Sequence
from html import unescape
from pathlib import Path

from rdflib import OWL, RDF, Dataset

from hedgerow.reasoning.formats.rdf.load import load_dataset, local_name
from hedgerow.textfiles import read_text

CATALOGUE = "catalog-v001.xml"
"""Where Protégé records which file holds which ontology."""


def load_with_imports(paths: Sequence[Path]) -> tuple[list[tuple[str, Dataset]], list[str]]:
    """The files and all that they import, and a phrase for each import that no file holds."""
    loaded = {path.resolve(): (path, load_dataset(path)) for path in paths}
    waiting, missing = list(loaded.values()), {}
    for path, dataset in waiting:
        for iri in sorted(str(quad[2]) for quad in dataset.quads((None, OWL.imports, None, None))):
            if _bare(iri) in _held(waiting):
                continue
            found = _local_copy(iri, path.parent)
            if found is None:
                missing[iri] = path
            elif found.resolve() not in loaded:
                loaded[found.resolve()] = found, load_dataset(found)
                waiting.append(loaded[found.resolve()])
    phrases = [
        f"the import {iri}, which is not fetched (name its file too, or save it beside {path})"
        for iri, path in missing.items()
        if _bare(iri) not in _held(waiting)
    ]
    return [(str(path), dataset) for path, dataset in waiting], phrases


def _bare(iri: object) -> str:
    return str(iri).rstrip("#/")


def _held(files: list[tuple[Path, Dataset]]) -> set[str]:
    held = {_bare(iri) for iri in (OWL, RDF, "http://www.w3.org/2000/01/rdf-schema#")}
    for _, dataset in files:
        held.update(_bare(quad[0]) for quad in dataset.quads((None, RDF.type, OWL.Ontology, None)))
        held.update(_bare(quad[2]) for quad in dataset.quads((None, OWL.versionIRI, None, None)))
    return held


def _local_copy(iri: str, folder: Path) -> Path | None:
    name = local_name(iri)
    candidates = [name + suffix for suffix in ("", ".owl", ".ttl", ".rdf", ".nt") if name]
    if (folder / CATALOGUE).is_file():
        for entry in re.findall(r"<uri\s[^>]*>", read_text(folder / CATALOGUE)):
            attributes = {k: unescape(v) for k, v in re.findall(r'(\w+)="([^"]*)"', entry)}
            if attributes.get("name") == iri:
                candidates.insert(0, attributes.get("uri", "").replace("%20", " "))
    return next((folder / name for name in candidates if (folder / name).is_file()), None)
