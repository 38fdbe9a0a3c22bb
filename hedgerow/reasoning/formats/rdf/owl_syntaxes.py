"""OWL's functional, Manchester and XML syntaxes, turned into triples by Horned-OWL."""

from __future__ import annotations

import re
from itertools import accumulate
from pathlib import Path

from hedgerow import limits
from hedgerow.errors import HedgerowError
from hedgerow.reasoning.formats.rdf.documents import RdfDocument
from hedgerow.reasoning.formats.rdf.vocabulary import PREFIXES

NAMES = {"ofn": "OWL functional syntax", "omn": "Manchester syntax", "owx": "OWL/XML"}
_OPAQUE = r""""(?:[^"\\]|\\.)*+"|<[^\s<>]*>|#.*"""
"""A string, an IRI or a comment."""
_NESTS = re.compile(r"\b(?:not|some|only|min|max|exactly)\s")
_DECLARED = re.compile(r"\bPrefix\s*[(:]\s*([\w.-]*):\s*=?\s*<([^>]*)>")
_DECLARED_IN_XML = re.compile(r"""<Prefix\s+name=["']([\w.-]*)["']\s+IRI=["']([^"']*)""")
_SHORTHANDS = {"that": "and", **{x: f"xsd:{x}" for x in ("integer", "decimal", "float", "string")}}
"""Words of Manchester syntax that the library does not know."""
_SHORTHAND = re.compile(rf"{_OPAQUE}|(?<![\w:.@-])(?:{'|'.join(_SHORTHANDS)})(?![\w:.-])")


def _nesting(text: str) -> int:
    """Manchester syntax also nests without brackets, as in `r some r some A`."""
    bare = re.sub(_OPAQUE, "X", text)
    depths = accumulate(1 if mark == "(" else -1 for mark in re.findall(r"[()]", bare))
    phrases = re.split(r",|:\s|\b(?:and|or|that)\b", bare)
    words = (len(_NESTS.findall(one)) for one in phrases if len(one) > limits.NESTING)
    return max(max(depths, default=0), max(words, default=0))


def _completed(text: str, syntax: str, prefixes: dict[str, str]) -> str:
    """With the prefixes that OWL takes for granted declared, and every line where it was."""
    line = "Prefix({}:=<{}>) " if syntax == "ofn" else "Prefix: {}: <{}> "
    if syntax == "omn":
        text = _SHORTHAND.sub(lambda found: _SHORTHANDS.get(found[0], found[0]), text)
    standard = ((x, PREFIXES[x]) for x in ("rdf", "rdfs", "owl", "xsd") if x not in prefixes)
    return "".join(line.format(*pair) for pair in standard) + text


def _invalid(path: Path, syntax: str, text: str, error: BaseException) -> HedgerowError:
    message, line = str(error), None
    if found := re.search(r"line_col: \w+\(\((\d+)", message):
        line = int(found[1])
    elif found := re.search(r"Byte(?:Span|Position)\((\d+)", message):
        line = text.encode()[: int(found[1])].count(b"\n") + 1
    said = re.search(r'ValidityError\("([^"]{1,120})', message)
    return HedgerowError(
        f"{path}{f', line {line}' if line else ''}: this is not valid {NAMES[syntax]}"
        f"{f' ({said[1]})' if said else ''}. Mend it or save it again."
    )


def read_owl(text: str, syntax: str, path: Path) -> RdfDocument:
    import pyhornedowl

    prefixes = dict((_DECLARED_IN_XML if syntax == "owx" else _DECLARED).findall(text))
    if syntax != "owx":
        # The library recurses, and too deep a text would end the process.
        if _nesting(text) > limits.NESTING:
            raise HedgerowError(
                f"{path}: it is nested over the limit of {limits.NESTING}. Flatten it."
            )
        text = _completed(text, syntax, prefixes)
    try:
        ontology = pyhornedowl.open_ontology_from_string(text, syntax)  # type: ignore[arg-type]
        triples = ontology.save_to_string("nt")  # type: ignore[arg-type]
        document = RdfDocument.parsed(triples, "nt", path.resolve().as_uri())
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in Rust is no Exception.
        raise _invalid(path, syntax, text, error) from None
    document.prefixes = prefixes
    return document
