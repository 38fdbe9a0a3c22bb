"""What a name in a question means, by the rules that read letters. It does not need spaCy."""

from typing import NamedTuple

from hedgerow.lexicon.anatomy.sites import Side, anatomy
from hedgerow.lexicon.terms.keys import spaced
from hedgerow.lexicon.terms.terminology import Terminology


class NamedCondition(NamedTuple):
    concept: str
    side: Side | None = None
    site: str | None = None
    """Only where it is narrower than the concept's own: the lower lobe, for a lung nodule."""


def resolve_name(name: str, terminology: Terminology) -> list[NamedCondition]:
    """Each thing that the whole name can mean. A word that is not understood leaves none."""
    if found := terminology.lookup(name):
        return [NamedCondition(concept) for concept in found]
    first, _, rest = spaced(name).partition(" ")
    site = anatomy().find(first) if rest else None
    heads = terminology.lookup(rest) if site else []
    return [NamedCondition(terminology.placed(head, site)) for head in heads[:1]]
