"""Search the terminology as someone types."""

from hedgerow.lexicon.terms.terminology import Terminology, local_concept

_MOST = 9
_LONGEST_QUERY = 200


def search(terminology: Terminology, query: str) -> list[dict[str, str]]:
    """Exact names first, then completions, then near spellings; and last the words themselves."""
    query = " ".join(query[:_LONGEST_QUERY].split())
    if not query:
        return []
    names = [query, *terminology.complete(query)]
    found = [concept for name in names for concept in terminology.lookup(name)]
    if not found:
        found = [c for name in terminology.near(query, _MOST) for c in terminology.lookup(name)]
    concepts = dict.fromkeys([*list(dict.fromkeys(found))[:_MOST], local_concept(query)])
    return [{"concept": concept, "name": terminology.label(concept)} for concept in concepts]
