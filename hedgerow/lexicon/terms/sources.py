"""The built-in sources, read once and kept, so that a change to the core layer only joins anew."""

import marshal
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hedgerow.lexicon.terms.builtin import hpo_file, icd_file, mesh_file, read_hpo
from hedgerow.lexicon.terms.entries import Entry, Source
from hedgerow.lexicon.terms.icd import Classification, CodeRow, read_icd
from hedgerow.lexicon.terms.mesh import read_mesh


@dataclass(frozen=True, slots=True)
class Sources:
    hpo: Source
    icd: Source
    mesh: Source
    classification: Classification
    common: set[str]
    """Ordinary words. The sources' prose has enough to tell a typing error from another word."""


def _common_words(prose: str) -> set[str]:
    """Words that are written in lower case, or else only at the start of a phrase."""
    prose = "\n".join(set(prose.splitlines()))
    names = {
        *re.findall(r" (?<=[a-z,] )([A-Z][a-z]+)", prose),
        *re.findall(r"([A-Z][a-z]+)(?:'s|-[A-Z]| syndrome| disease)", prose),
    }
    words = set(re.findall(r"\w\w+", " ".join(set(prose.split()))))
    plain = {word for word in words if word.isascii() and word.isalpha()}
    return {w.lower() for w in plain if w.islower() or (w.istitle() and w not in names)}


def _read() -> Sources:
    icd, classification = read_icd(icd_file())
    common = _common_words(hpo_file().read_text("utf-8") + icd_file().read_text("utf-8"))
    mesh = read_mesh(mesh_file())
    for entry in mesh.entries:
        entry.label = re.sub(
            r"[A-Z][a-z]+", lambda w: w[0].lower() if w[0].lower() in common else w[0], entry.label
        )
    return Sources(read_hpo(), icd, mesh, classification, common)


def _packed(source: Source) -> tuple[object, ...]:
    entries = [(e.id, e.label, e.synonyms, e.parents, e.aliases) for e in source.entries]
    return source.name, source.version, source.credit, entries


def _unpacked(name: str, version: str, credit: str, entries: list[Any]) -> Source:
    return Source(name, version, credit, [Entry(*entry) for entry in entries])


def read_sources(kept: Path) -> Sources:
    """Read the sources from `kept`; or from their packages, and keep them there."""
    with suppress(OSError, EOFError, ValueError, TypeError):
        packed, rows, codes, common = marshal.loads(kept.read_bytes())
        hpo, icd, mesh = (_unpacked(*one) for one in packed)
        return Sources(hpo, icd, mesh, Classification([CodeRow(*r) for r in rows], codes), common)
    read = _read()
    rows, codes = read.classification
    packed = list(map(_packed, (read.hpo, read.icd, read.mesh)))
    # A file that is cut short does not load, so it needs no draft.
    with suppress(OSError):
        kept.write_bytes(marshal.dumps((packed, list(map(tuple, rows)), codes, read.common)))
    return read
