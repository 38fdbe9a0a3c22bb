"""Users' own terminologies: OBO, OWL, SKOS and CSV."""

import re
from pathlib import Path

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.terms.entries import SETTINGS, Entry, Source
from hedgerow.lexicon.terms.keys import slug
from hedgerow.lexicon.terms.obo import read_obo
from hedgerow.tables import find_header, read_delimited

_COLUMNS = {
    "label": ("label", "name", "term", "preferred_label", "preferred_term", "description"),
    "id": ("id", "code", "concept", "concept_id", "identifier"),
    "synonyms": ("synonyms", "synonym", "aliases"),
    "parents": ("parents", "parent", "is_a", "broader", "parent_id"),
    **{name: (name,) for name in SETTINGS},
}
_OBO_IRI = re.compile(r"http://purl\.obolibrary\.org/obo/([A-Za-z]+)_(\w+)$")
_EXACT_SYNONYM = "http://www.geneontology.org/formats/oboInOwl#hasExactSynonym"


def _several(cell: str) -> list[str]:
    return [part.strip() for part in re.split(r"[|;]", cell) if part.strip()]


def _read_table(path: Path) -> Source:
    columns, rows = find_header(read_delimited(path), _COLUMNS, "label", path)
    entries = []
    for line, row in rows:
        cell = {
            name: " ".join(row[at].replace("\0", "").split()) if at < len(row) else ""
            for name, at in columns.items()
        }
        if not cell["label"]:
            raise HedgerowError(f"{path}:{line}: the label is empty. Give one, or delete the row.")
        entries.append(
            Entry(
                cell.get("id") or f"user:{slug(cell['label'])}",
                cell["label"],
                _several(cell.get("synonyms", "")),
                [f"name:{parent}" for parent in _several(cell.get("parents", ""))],
                settings={name: cell[name] for name in SETTINGS if cell.get(name)},
            )
        )
    return Source(path.name, "", "", entries, is_table=True)


def _read_rdf(path: Path) -> Source:
    from rdflib import OWL, RDFS, SKOS, Literal, URIRef
    from rdflib.term import Node

    from hedgerow.reasoning.formats.rdf.load import load_graph

    graph = load_graph(path)

    def identifier(node: Node) -> str:
        return _OBO_IRI.sub(r"\1:\2", str(node))

    def names(node: Node, *properties: URIRef) -> list[str]:
        return [
            text
            for name in properties
            for text in sorted(
                str(value)
                for value in graph.objects(node, name)
                if isinstance(value, Literal) and (value.language or "en").startswith("en")
            )
        ]

    from rdflib import RDF

    nodes = {
        node
        for kind in (OWL.Class, RDFS.Class, SKOS.Concept)
        for node in graph.subjects(RDF.type, kind)
    }
    nodes.update(graph.subjects(RDFS.subClassOf), graph.subjects(SKOS.prefLabel))
    entries = []
    for node in sorted(node for node in nodes if isinstance(node, URIRef)):
        if (node, OWL.deprecated, Literal(True)) in graph or (
            node,
            RDF.type,
            SKOS.ConceptScheme,
        ) in graph:
            continue
        local = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", re.split("[#/]", node)[-1])
        label, *others = names(node, SKOS.prefLabel, RDFS.label) or [local]
        above = {*graph.objects(node, RDFS.subClassOf), *graph.objects(node, SKOS.broader)}
        above.update(graph.subjects(SKOS.narrower, node))
        entries.append(
            Entry(
                identifier(node),
                label,
                others + names(node, SKOS.altLabel, URIRef(_EXACT_SYNONYM)),
                sorted(identifier(parent) for parent in above if isinstance(parent, URIRef)),
                settings={
                    name: str(value)
                    for link, value in graph.predicate_objects(node)
                    if (name := re.split("[#/:]", str(link))[-1]) in SETTINGS
                },
            )
        )
    return Source(path.name, str(next(graph.objects(None, OWL.versionInfo), "")), "", entries)


def read_user_source(path: Path) -> Source:
    suffix = path.suffix.lower()
    if path.name.lower().removesuffix(".gz").endswith(".obo"):
        return read_obo(path)
    if path.name.startswith(("sct2_", "der2_")):
        raise HedgerowError(
            f"{path}: this is one file of SNOMED CT. Give the release's folder or ZIP file."
        )
    source = _read_table(path) if suffix in (".csv", ".tsv", ".txt") else _read_rdf(path)
    if not source.entries:
        raise HedgerowError(f"{path}: it has no concepts. Give OBO, OWL, SKOS or CSV with labels.")
    return source
