"""Concepts by name: searching as someone types, and naming those that a file gives by id."""

from dataclasses import replace

from hedgerow.annotation.labels import Document, Label
from hedgerow.lexicon.terms.terminology import Terminology, local_concept

_MOST = 9
_LONGEST_QUERY = 200


def search(terminology: Terminology, query: str) -> list[dict[str, str]]:
    """Exact names first, then completions, then near spellings; and last the words themselves."""
    query = " ".join(query[:_LONGEST_QUERY].split())
    if not query:
        return []
    source, colon, code = query.partition(":")
    cases = (str.upper, str.lower)
    ids = [f"{one(source)}{colon}{other(code)}" for one in cases for other in cases]
    # "j18.9" is a code with its source left off.
    ids.append(f"ICD10CM:{query.upper()}")
    known = [one for one in ids if terminology.canonical(one) in terminology]
    names = [query, *known, *terminology.complete(query)]
    found = [concept for name in names for concept in terminology.lookup(name)]
    if not found:
        found = [c for name in terminology.near(query, _MOST) for c in terminology.lookup(name)]
    concepts = dict.fromkeys([*list(dict.fromkeys(found))[:_MOST], local_concept(query)])
    return [{"concept": concept, "name": terminology.label(concept)} for concept in concepts]


def _named(label: Label, terminology: Terminology) -> Label:
    if label.votes:
        votes = (replace(v, label=v.label and _named(v.label, terminology)) for v in label.votes)
        label = replace(label, votes=tuple(votes))
    if label.name or not label.concept or terminology.canonical(label.concept) not in terminology:
        return label
    return replace(label, name=terminology.label(terminology.canonical(label.concept)))


def with_names(document: Document, terminology: Terminology) -> Document:
    return replace(document, labels=tuple(_named(o, terminology) for o in document.labels or ()))
