"""How names, values and grades are spelled in RDF."""

from __future__ import annotations

import re
from fractions import Fraction
from urllib.parse import quote, unquote

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import Scale
from hedgerow.reasoning.core.printer import show_grade, show_number
from hedgerow.reasoning.formats.language.builder import parse_grade

NAMES = "urn:hedgerow:name:"
"""Holds the names of knowledge files, which are no IRIs."""
GRADES = "urn:hedgerow:grade:"
"""Holds the named graphs, one for each grade."""
PREFIXES = {
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
    "hedgerow": "urn:hedgerow:term:",
}
GRADE, STATEMENT, LOGIC = "hedgerow:grade", "hedgerow:statement", "hedgerow:logic"
FACETS = {
    "xsd:minInclusive": ">=",
    "xsd:maxInclusive": "<=",
    "rdf:langRange": "langRange",
    "xsd:minExclusive": ">",
    "xsd:maxExclusive": "<",
    **{f"xsd:{name}": name for name in ("length", "minLength", "maxLength", "pattern")},
}
_OWN = {"owl:Thing": "Thing", "owl:Nothing": "Nothing"}
_SHORT = {namespace: prefix for prefix, namespace in PREFIXES.items()}
_ABSOLUTE = re.compile(r"""(?:[A-Za-z][\w+.-]*:/|(?:urn|mailto|tag|doi):)[^\x00-\x20<>"{}|\\^`]*""")


def name_of(iri: str) -> str:
    if iri.startswith(NAMES):
        return unquote(iri[len(NAMES) :])
    if iri.startswith(("http://www.w3.org/", "urn:hedgerow:term:")):
        cut = max(iri.rfind("#"), iri.rfind(":")) + 1
        if iri[:cut] in _SHORT:
            name = f"{_SHORT[iri[:cut]]}:{iri[cut:]}"
            return _OWN.get(name, name)
    return iri


def iri_of(name: str) -> str:
    prefix, colon, rest = (f"owl:{name}" if name in _OWN.values() else name).partition(":")
    if colon and prefix in PREFIXES and rest.isalnum():
        return PREFIXES[prefix] + rest
    return name if _ABSOLUTE.fullmatch(name) else NAMES + quote(name, safe=":", errors="replace")


def lexical(value: s.Literal) -> tuple[str, str | None]:
    """A value's text, and its datatype or `@language`."""
    if not isinstance(value.value, Fraction):
        return value.value, value.datatype
    text = show_number(value.value)
    return text, "owl:rational" if "/" in text else "xsd:decimal" if "." in text else "xsd:integer"


def graph_of(grade: s.Grade) -> str:
    return GRADES + quote(show_grade(grade).replace(" ", ""), safe=",()/")


def grade_of(text: str, scale: Scale) -> s.Grade:
    text = text.strip()
    if text not in scale.modals and not re.fullmatch(r"[\[(][^,]+,[^,]+[\])]|<[^,]+,[^,]+>", text):
        raise HedgerowError(
            f"`{text[:40]}` is no grade. Write a modal, [low, high] or <for, against>."
        )
    return parse_grade(text, scale)
