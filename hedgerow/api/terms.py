"""Looking concepts up."""

from typing import Any

from hedgerow.api.arguments import Files, as_paths
from hedgerow.api.notices import Notices
from hedgerow.lexicon.terms.terminology import Terminology, load_terminology


def open_terminology(files: Files, notices: Notices) -> Terminology:
    return load_terminology(as_paths(files), progress=notices.indexing)


def _entry(terminology: Terminology, concept: str) -> dict[str, Any]:
    def labelled(concepts: Any) -> list[dict[str, str]]:
        ordered = sorted(
            concepts, key=lambda c: (not terminology.is_everyday(c), terminology.label(c))
        )
        return [{"concept": one, "label": terminology.label(one)} for one in ordered]

    return {
        "concept": concept,
        "label": terminology.label(concept),
        "names": terminology.names(concept),
        "aliases": terminology.aliases(concept),
        "parents": labelled(terminology.parents(concept)),
        "children": labelled(terminology.children(concept)),
    }


def look_up(terminology: Terminology, name: str) -> list[dict[str, Any]]:
    """Each concept that has this name or id, with its parents and children."""
    concepts = terminology.lookup(name)
    if not concepts:
        raise terminology.unknown(name)
    return [_entry(terminology, concept) for concept in concepts]
