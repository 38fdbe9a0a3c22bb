"""Which files are RDF. This is apart from the loader so that asking does not import rdflib."""

from pathlib import Path

SUFFIXES = {
    **{".ttl": "turtle", ".n3": "turtle", ".nt": "nt", ".nq": "nquads", ".trig": "trig"},
    **{".jsonld": "json-ld", ".json": "json-ld", ".owl": None, ".rdf": None, ".rdfs": None},
    ".xml": "xml",
}


def suffix(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix


def is_rdf(path: Path) -> bool:
    """By its suffix, else by how it starts."""
    if suffix(path) in SUFFIXES:
        return True
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(200).lstrip(b"\xef\xbb\xbf \t\r\n")
    return start.startswith((b"<?xml", b"<rdf:", b"<!DOC", b"@prefix", b"@base", b"PREFIX "))
