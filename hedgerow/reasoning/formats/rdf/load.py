"""Parse RDF and OWL files, without ever touching the network."""

from __future__ import annotations

import gzip
import io
import json
import logging
import re
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote, urlsplit
from xml.parsers import expat

from hedgerow import limits
from hedgerow.errors import HedgerowError
from hedgerow.reasoning.formats.obo import read_obo_ontology
from hedgerow.reasoning.formats.rdf.documents import RdfDocument
from hedgerow.reasoning.formats.rdf.formats import ONTOLOGY_SUFFIXES, SUFFIXES, suffix
from hedgerow.reasoning.formats.rdf.owl_syntaxes import NAMES, read_owl
from hedgerow.textfiles import decode, read_bytes

if TYPE_CHECKING:
    from rdflib import Dataset, Graph

ENTITY_CHARACTERS = 2_000
"""What one XML entity may expand to. Ontologies use entities for namespaces."""

_NAMES = {"xml": "RDF/XML", "turtle": "Turtle", "nt": "N-Triples", "nquads": "N-Quads"}
_XML_START = re.compile(r"\s*<(?:\?xml|!--|!DOCTYPE|[\w.-]+(?::[\w.-]+)?\s)")
_RDF_XML = re.compile(r"\srdf:(?:about|ID|resource)=")
_DECLARED = re.compile(rb"""<\?xml[^>]*encoding=["']((?i:iso|windows|latin)[\w-]*)""")


def load_graph(path: Path) -> Graph:
    """Every triple of an RDF file, whichever named graph it is in."""
    from rdflib import Graph

    text, syntax = _prepared(path)
    if syntax in ONTOLOGY_SUFFIXES.values():
        name = NAMES.get(syntax, "OBO")
        raise HedgerowError(f"{path}: this is {name}. Save it as Turtle or RDF/XML.")
    graphs = [graph for graph in _by_rdflib(text, syntax, path).graphs() if len(graph)]
    whole = graphs.pop() if graphs else Graph()
    for graph in graphs:
        whole += graph
    return whole


def load_document(path: Path) -> RdfDocument:
    text, syntax = _prepared(path)
    if syntax == "obo":
        return read_obo_ontology(text, path)
    if syntax in NAMES:
        return read_owl(text, syntax, path)
    if syntax != "json-ld":
        # rdflib has the last word: it forgives more, and says better what it cannot.
        with suppress(SyntaxError, ValueError):
            return RdfDocument.parsed(text, syntax, path.resolve().as_uri())
    return RdfDocument.of_rdflib(_by_rdflib(text, syntax, path))


def _prepared(path: Path) -> tuple[str, str]:
    """A text that is safe to parse, and its syntax."""
    text = _text(path)
    syntax = _syntax(path, text)
    if syntax == "xml":
        text = re.sub(r"^\s*<\?xml[^>]*\?>", "", text)
        if _check_xml(text, path).rpartition(":")[2] == "Ontology" and not _RDF_XML.search(text):
            return _without_entities(text), "owx"
        text = _without_repeated_ids(text)
    elif syntax == "json-ld":
        text = json.dumps(_with_local_contexts(_json(text, path), path, 0))
    return text, syntax


def _without_entities(text: str) -> str:
    """Protégé 4 shortens IRIs with entities, which Horned-OWL does not expand."""
    if "<!ENTITY" not in text:
        return text
    from lxml import etree

    return etree.tostring(etree.fromstring(text), encoding="unicode")


def _by_rdflib(text: str, syntax: str, path: Path) -> Dataset:
    from rdflib import Dataset

    dataset = Dataset()
    try:
        with verbatim():
            dataset.parse(data=text, format=syntax, publicID=path.resolve().as_uri())
    except RecursionError:
        raise _too_deep(path) from None
    except Exception as error:  # rdflib's parsers share no base exception.
        raise _invalid(path, syntax, error) from None
    return dataset


@contextmanager
def verbatim() -> Iterator[None]:
    """Keep literals as written, and keep rdflib from logging them with a traceback."""
    import rdflib

    logger = logging.getLogger("rdflib.term")
    before = rdflib.NORMALIZE_LITERALS, logger.disabled
    rdflib.NORMALIZE_LITERALS, logger.disabled = False, True
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        rdflib.NORMALIZE_LITERALS, logger.disabled = before


def _invalid(path: Path, syntax: str, error: Exception) -> HedgerowError:
    line = getattr(error, "lineno", None)
    if hasattr(error, "getLineNumber"):
        line = error.getLineNumber()
    elif isinstance(getattr(error, "lines", None), int):
        line = error.lines + 1  # type: ignore[attr-defined]
    reason = getattr(error, "_why", None) or str(error).strip().partition("\n")[0][:120]
    place = f"{path}, line {line}" if line else path
    name = _NAMES.get(syntax, "TriG" if syntax == "trig" else "JSON-LD")
    return HedgerowError(f"{place}: this is not valid {name} ({reason}). Mend it or save it again.")


def _too_deep(path: Path) -> HedgerowError:
    return HedgerowError(f"{path}: it is nested over the limit of {limits.NESTING}. Flatten it.")


def _text(path: Path) -> str:
    data = read_bytes(path)
    if data.startswith(b"\x1f\x8b"):
        pieces, size = [], 0
        try:
            with gzip.open(io.BytesIO(data)) as file:
                while size <= limits.FILE_BYTES and (piece := file.read(limits.MEGABYTE)):
                    pieces.append(piece)
                    size += len(piece)
        except (OSError, EOFError, zlib.error):
            raise HedgerowError(f"{path}: its gzip data is damaged. Pack it again.") from None
        if size > limits.FILE_BYTES:
            megabytes = limits.FILE_BYTES // limits.MEGABYTE
            raise HedgerowError(f"{path}: it unpacks past the limit of {megabytes} MB. Split it.")
        data = b"".join(pieces)
    if declared := _DECLARED.match(data):
        try:
            return data.decode(declared[1].decode())
        except (LookupError, UnicodeDecodeError):
            pass
    return decode(data, path).replace("\r\n", "\n").replace("\r", "\n")


def _syntax(path: Path, text: str) -> str:
    """`.owl` and `.rdf` files come in every syntax, so what a file holds counts before its name."""
    if _XML_START.match(text):
        return "xml"
    if re.match(r'\s*(?:\[\s*)?\{\s*"', text):
        return "json-ld"
    if opening := re.match(r"(?:\s|#.*\n)*+(?:Prefix|Ontology)\s*(\(|:\s)", text):
        return "ofn" if opening[1] == "(" else "omn"
    if re.match(r"(?:\s|!.*\n)*+(?:format-version:|\[(?:Term|Typedef)\])", text):
        return "obo"
    if suffix(path) in ONTOLOGY_SUFFIXES:
        return ONTOLOGY_SUFFIXES[suffix(path)].replace("owx", "xml")
    return SUFFIXES.get(suffix(path)) or "turtle"


def _check_xml(text: str, path: Path) -> str:
    """Refuse entity bombs, external entities and deep nesting. Gives the root's name."""
    sizes: dict[str, int] = {}
    depth, seen, root = 0, 0, ""
    budget = max(20 * len(text), limits.MEGABYTE)
    bomb = HedgerowError(f"{path}: its XML entities expand too far. Write them out in full.")

    def entity(name: str, parameter: bool, value: str | None, *_: object) -> None:
        if value is None or parameter:
            raise HedgerowError(f"{path}: the XML entity `{name}` is not plain text. Write it out.")
        sizes[name] = len(value) + sum(sizes.get(n, 0) for n in re.findall(r"&([^;&]+);", value))
        if sizes[name] > ENTITY_CHARACTERS:
            raise bomb

    def characters(data: str) -> None:
        nonlocal seen
        seen += len(data)
        if seen > budget:
            raise bomb

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth, root
        depth, root = depth + 1, root or name
        characters("".join(attributes.values()) + name)
        if depth > 4 * limits.NESTING:
            raise _too_deep(path)

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1

    parser = expat.ParserCreate()
    parser.EntityDeclHandler, parser.CharacterDataHandler = entity, characters
    parser.StartElementHandler, parser.EndElementHandler = start, end
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise _invalid(path, "xml", error) from None
    return root


def _without_repeated_ids(text: str) -> str:
    """Published ontologies give an `rdf:ID` twice, which other tools accept and rdflib refuses."""
    seen = set()

    def once(match: re.Match[str]) -> str:
        repeated = match[2] in seen
        seen.add(match[2])
        return f"rdf:about={match[1]}#{match[2]}{match[1]}" if repeated else match[0]

    return re.sub(r"""\brdf:ID=(["'])([^"'<>]+)\1""", once, text)


def _json(text: str, path: Path) -> Any:
    try:
        return json.loads(text)
    except RecursionError:
        raise _too_deep(path) from None
    except ValueError as error:
        raise _invalid(path, "json-ld", error) from None


def _with_local_contexts(node: Any, path: Path, depth: int) -> Any:
    """Replace each reference to a JSON-LD context by the file of that name beside `path`."""
    if depth > limits.NESTING:
        raise _too_deep(path)
    if isinstance(node, list):
        return [_with_local_contexts(item, path, depth + 1) for item in node]
    if not isinstance(node, dict):
        return node
    node = dict(node)
    while "@import" in node:
        depth += 1
        imported = _context(node.pop("@import"), path, depth)
        node = {**(imported if isinstance(imported, dict) else {}), **node}
    return {
        key: (_context if key == "@context" else _with_local_contexts)(value, path, depth + 1)
        for key, value in node.items()
    }


def _context(context: Any, path: Path, depth: int) -> Any:
    if depth > limits.NESTING:
        raise _too_deep(path)
    if isinstance(context, list):
        parts = [_context(part, path, depth + 1) for part in context]
        return [item for part in parts for item in (part if isinstance(part, list) else [part])]
    if not isinstance(context, str):
        return _with_local_contexts(context, path, depth)
    name = local_name(context) or "context.jsonld"
    found = next(
        (p for p in (path.parent / name, path.parent / f"{name}.jsonld") if p.is_file()), None
    )
    if found is None:
        raise HedgerowError(
            f"{path}: it needs the context {context}, and nothing is fetched from the network."
            f" Save that context beside it as {name}."
        )
    document = _json(_text(found), found)
    if not isinstance(document, dict) or "@context" not in document:
        raise HedgerowError(f"{found}: it has no @context. Save the JSON-LD context there.")
    return _context(document["@context"], path, depth + 10)


def local_name(iri: str) -> str:
    """The name of the file that would hold a copy of `iri`."""
    try:
        return Path(unquote(urlsplit(iri).path).replace("\0", "")).name[:200]
    except ValueError:
        return ""
