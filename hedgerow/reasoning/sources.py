"""Gather one knowledge base from files in the language, HFC rules and RDF."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from hedgerow.collector import collector_paused
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.names import Names
from hedgerow.reasoning.formats.language import read_knowledge
from hedgerow.reasoning.formats.rdf.formats import is_rdf

if TYPE_CHECKING:
    from hedgerow.reasoning.formats.rdf.translate import Translation


@dataclass(frozen=True)
class KnowledgeFiles:
    kb: s.KnowledgeBase
    names: Names = field(default_factory=lambda: Names([], {}))
    rdf: Translation | None = None


def read_sources(
    paths: Sequence[Path], logic: str | None = None, premise: KnowledgeFiles | None = None
) -> KnowledgeFiles:
    """With a `premise`, the files use its names, declarations and modals."""
    graphs = [path for path in paths if is_rdf(path)]
    scale = premise.kb.scale if premise else None
    kb = read_knowledge([path for path in paths if path not in graphs], scale, logic)
    if not graphs:
        names = premise.names if premise else Names([], {})
        return KnowledgeFiles(replace(kb, statements=names.resolved(kb.statements)), names)

    from hedgerow.reasoning.formats.rdf.imports import load_with_imports
    from hedgerow.reasoning.formats.rdf.translate import translate

    with collector_paused():
        datasets, missing = load_with_imports(graphs)
        rdf = translate(datasets, kb.scale, premise.rdf if premise else None)
    names = Names(rdf.statements, rdf.prefixes)
    merged = replace(
        kb,
        statements=(*rdf.statements, *names.resolved(kb.statements)),
        logic=logic or (kb.logic if kb.logic != "probability" else rdf.logic or kb.logic),
        untranslated=(*missing, *rdf.untranslated),
    )
    return KnowledgeFiles(merged, names, rdf)
