"""OBO files, read as OWL by the mapping of the OBO 1.4 specification.

Horned-OWL reads them too, but drops chains of relations, and reads `all_only` as `some`.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.formats.rdf.documents import DEFAULT_GRAPH, RdfDocument
from hedgerow.reasoning.formats.rdf.expressions import junction
from hedgerow.reasoning.formats.rdf.vocabulary import PREFIXES, name_of

OBO = "http://purl.obolibrary.org/obo/"
_KINDS = {
    f"is_{tag}": kind
    for tag, kind in {
        "transitive": "Transitive",
        "symmetric": "Symmetric",
        "asymmetric": "Asymmetric",
        "reflexive": "Reflexive",
        "functional": "Functional",
        "inverse_functional": "InverseFunctional",
    }.items()
}
_LOGICAL = (
    *("id", "name", "is_a", "relationship", "intersection_of", "union_of", "equivalent_to"),
    *("disjoint_from", "domain", "range", "inverse_of", "transitive_over", "holds_over_chain"),
    *("equivalent_to_chain", "instance_of", "is_metadata_tag", "is_obsolete", "is_class_level"),
    *("ontology", "import", "idspace", "owl-axioms", r"treat-xrefs-as-[\w-]+", *_KINDS),
)
_LINE = re.compile(
    rf"^[ \t]*(?:\[(\w+)\]|({'|'.join(_LOGICAL)}|xref(?=: *(?:BFO|RO):)):(.*))", re.MULTILINE
)
_COMMENT = re.compile(r"(?<!\\)(?:^|\s)!.*")
_QUALIFIERS = re.compile(r"(?<!\\)\{(\s*[\w:-]+\s*=.*?)\}\s*(?:!.*)?$")
_COUNTS = {"cardinality": "exactly", "minCardinality": "min", "maxCardinality": "max"}
_DECLARATIONS = {"Term": "owl:Class", "Typedef": "owl:ObjectProperty"}


class _Clause(NamedTuple):
    tag: str
    words: list[str]
    qualifiers: dict[str, str]
    line: int


def _stanzas(text: str) -> Iterator[tuple[str, list[_Clause]]]:
    kind, clauses, line, seen = "header", list[_Clause](), 1, 0
    for found in _LINE.finditer(text):
        if found[1]:
            yield kind, clauses
            kind, clauses = found[1], []
            continue
        line, seen = line + text.count("\n", seen, found.start()), found.start()
        value, qualifiers = found[3], {}
        if "{" in value and (listed := _QUALIFIERS.search(value)):
            value = value[: listed.start()]
            qualifiers = dict(re.findall(r'([\w:-]+)\s*=\s*"?([^",]*)', listed[1]))
        value = _COMMENT.sub("", value) if "!" in value else value
        value = re.sub(r"\\(.)", r"\1", value) if "\\" in value else value
        clauses.append(_Clause(found[2], value.split(), qualifiers, line))
    yield kind, clauses


def _first(clauses: list[_Clause], tag: str) -> str | None:
    return next((" ".join(one.words) for one in clauses if one.tag == tag), None)


class _OboReader:
    def __init__(self, text: str, path: Path) -> None:
        (_, header), *self._stanzas = _stanzas(text)
        self._file, self.document = str(path), RdfDocument(prefixes={"obo": OBO})
        self._triples = self.document.graphs[DEFAULT_GRAPH]
        self._ontology = (_first(header, "ontology") or "TEMP").removesuffix(".obo")
        self._spaces = {
            x.words[0]: x.words[1] for x in header if x.tag == "idspace" and x.words[1:]
        }
        self._spaces |= {name: PREFIXES[name] for name in ("owl", "xsd", "rdf", "rdfs")}
        self._iris: dict[str, str] = {}
        self._remarks: set[str] = set()
        self._read_header(header)
        for kind, clauses in self._stanzas:
            if kind == "Typedef" and (name := _first(clauses, "id")):
                if ":" not in name and (shared := _first(clauses, "xref")):
                    self._iris[name] = self._iri(shared.split()[0])
                if "true" in (
                    _first(clauses, "is_metadata_tag"),
                    _first(clauses, "is_class_level"),
                ):
                    self._remarks.add(name)

    def _read_header(self, header: list[_Clause]) -> None:
        whole = f"{OBO}{self._ontology}.owl"
        self._triples[whole, "rdf:type", "owl:Ontology"] = None
        for clause in header:
            if clause.tag == "import" and clause.words:
                self._triples[whole, "owl:imports", clause.words[0]] = None
            elif clause.tag.startswith(("owl-axioms", "treat-xrefs")):
                self._skip(clause)

    def _skip(self, clause: _Clause) -> None:
        self.document.untranslated.append(f"`{clause.tag}`, in {self._file}, line {clause.line}")

    def _iri(self, name: str) -> str:
        if name not in self._iris:
            space, colon, rest = name.partition(":")
            if rest.startswith("//"):
                iri = name
            elif colon:
                iri = self._spaces.get(space, f"{OBO}{space}_") + quote(rest, safe=":/#%")
            else:
                iri = f"{OBO}{self._ontology}#{quote(name)}"
            self._iris[name] = name_of(iri)
        return self._iris[name]

    def run(self) -> RdfDocument:
        for kind, clauses in self._stanzas:
            identifier = _first(clauses, "id")
            if not identifier or identifier in self._remarks:
                continue
            name = self._iri(identifier)
            if kind in _DECLARATIONS:
                self._triples[name, "rdf:type", _DECLARATIONS[kind]] = None
            self._stanza(kind, name, clauses)
        return self.document

    def _stanza(self, kind: str, name: str, clauses: list[_Clause]) -> None:
        read = {"Term": self._of_class, "Typedef": self._of_role}.get(kind, self._of_individual)
        parts: dict[str, list[_Clause]] = defaultdict(list)
        for clause in clauses:
            tag, words = clause.tag, clause.words
            if tag == "name":
                self._triples[name, "rdfs:label", s.Literal(" ".join(words))] = None
            elif tag == "is_obsolete":
                flag = s.Literal("".join(words), "xsd:boolean")
                self._triples[name, "owl:deprecated", flag] = None
            elif (
                tag in ("id", "xref") or words == ["false"] or (words and words[0] in self._remarks)
            ):
                continue
            elif kind == "Term" and tag in ("intersection_of", "union_of") and words:
                parts[tag].append(clause)
            elif words and (axiom := read(name, clause)):
                self._state(axiom, clause)
            else:
                self._skip(clause)
        for tag, listed in parts.items():
            whole = junction(tag == "union_of", list(map(self._filler, listed)))
            self._state(s.EquivalentTo(s.Named(name), whole), listed[0])

    def _state(self, body: s.Expression, clause: _Clause) -> None:
        self.document.statements.append(s.Statement(body, s.Place(self._file, clause.line)))

    def _filler(self, clause: _Clause) -> s.Expression:
        if not clause.words[1:]:
            return s.Named(self._iri(clause.words[0]))
        role, filler = self._iri(clause.words[0]), s.Named(self._iri(clause.words[1]))
        said = clause.qualifiers
        parts: list[s.Expression] = [
            s.Cardinality(kind, int(said[key]), role, filler)
            for key, kind in _COUNTS.items()
            if said.get(key, "").isdecimal()
        ]
        if said.get("all_only") == "true":
            parts.append(s.Only(role, filler))
        if said.get("all_some") == "true" or not parts:
            parts.append(s.Some(role, filler))
        return junction(False, parts)

    def _of_class(self, name: str, clause: _Clause) -> s.Expression | None:
        links = {"equivalent_to": s.EquivalentTo, "disjoint_from": s.DisjointWith}
        subject: s.Expression = s.Named(name)
        if (said := clause.qualifiers).keys() >= {"gci_relation", "gci_filler"}:
            where = s.Some(self._iri(said["gci_relation"]), s.Named(self._iri(said["gci_filler"])))
            subject = s.And((subject, where))
        if (clause.tag, len(clause.words)) in (("is_a", 1), ("relationship", 2)):
            return s.SubClassOf(subject, self._filler(clause))
        return links[clause.tag](subject, self._filler(clause)) if clause.tag in links else None

    def _of_role(self, name: str, clause: _Clause) -> s.Expression | None:
        if clause.tag in _KINDS:
            return s.Characteristic(_KINDS[clause.tag], name)
        match clause.tag, [self._iri(word) for word in clause.words]:
            case "is_a", [other]:
                return s.SubPropertyOf((name,), other)
            case "domain" | "range" as end, [other]:
                return (s.Domain if end == "domain" else s.Range)(name, s.Named(other))
            case "inverse_of", [other]:
                return s.InverseOf(name, other)
            case "equivalent_to", [other]:
                return s.EquivalentProperty(name, other)
            case "disjoint_from", [other]:
                return s.DisjointProperty(name, other)
            case "transitive_over", [other]:
                return s.SubPropertyOf((name, other), name)
            case "holds_over_chain" | "equivalent_to_chain", [first, second]:
                return s.SubPropertyOf((first, second), name)
        return None

    def _of_individual(self, name: str, clause: _Clause) -> s.Expression | None:
        match clause.tag, [self._iri(word) for word in clause.words]:
            case "instance_of", [kind]:
                return s.Member(s.Named(kind), name)
            case "relationship", [role, other]:
                return s.Relation(role, (name, other))
        return None


def read_obo_ontology(text: str, path: Path) -> RdfDocument:
    """Names are kept as labels. Definitions, synonyms and other annotations are not read."""
    if not re.search(r"^\s*(?:\[(?:Term|Typedef|Instance)\]|format-version:)", text, re.MULTILINE):
        raise HedgerowError(f"{path}: it has no [Term] or [Typedef]. Is it an OBO file?")
    return _OboReader(text, path).run()
