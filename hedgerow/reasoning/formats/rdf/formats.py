"""Which files are RDF or OWL. This is apart from the loader, so that asking starts fast."""

from pathlib import Path

SUFFIXES = {
    ".ttl": "turtle",
    ".n3": "turtle",
    ".nt": "nt",
    ".nq": "nquads",
    ".trig": "trig",
    ".jsonld": "json-ld",
    ".json": "json-ld",
    ".owl": None,
    ".rdf": None,
    ".rdfs": None,
    ".xml": "xml",
}
ONTOLOGY_SUFFIXES = {".obo": "obo", ".ofn": "ofn", ".omn": "omn", ".owx": "owx"}
"""These are read as RDF is, but never written."""
_OPENINGS = (
    *(b"<?xml", b"<rdf:", b"<!DOC", b"@prefix", b"@base", b"PREFIX "),
    *(b"Prefix(:", b"Prefix: ", b"Ontology: ", b"Ontology(<", b"format-version:"),
)


def suffix(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix


def is_rdf(path: Path) -> bool:
    """By its suffix, else by how it starts."""
    if suffix(path) in SUFFIXES or suffix(path) in ONTOLOGY_SUFFIXES:
        return True
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(200).lstrip(b"\xef\xbb\xbf \t\r\n")
    return start.startswith(_OPENINGS)


FORMATS = {
    "turtle": "turtle",
    "rdfxml": "xml",
    "ntriples": "nt",
    "jsonld": "json-ld",
    "nquads": "nquads",
    "trig": "trig",
}
"""The formats that can be written, with rdflib's name for each."""
QUAD_FORMATS = ("nquads", "trig")


def format_for(path: Path) -> str | None:
    if suffix(path) not in SUFFIXES:
        return None
    return next(name for name, x in FORMATS.items() if x == (SUFFIXES[suffix(path)] or "xml"))
