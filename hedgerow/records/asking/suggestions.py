"""Names to suggest for one that is not known. A far-fetched suggestion is worse than none."""

from collections.abc import Iterable

from hedgerow.lexicon.care.catalogue import load_catalogue
from hedgerow.lexicon.terms.terminology import Terminology

_MOST = 3
_LETTERS_A_SLIP = 4
_MOST_SLIPS = 3


def misspelt(phrase: str, names: Iterable[str]) -> list[str]:
    """The nearest names, if they are within one slip of the hand for every four letters."""
    from rapidfuzz import process
    from rapidfuzz.distance import OSA

    slips = min(max(len(phrase) - 1, 0) // _LETTERS_A_SLIP, _MOST_SLIPS)
    found = process.extract(
        phrase, list(names), scorer=OSA.distance, processor=str.lower, score_cutoff=slips
    )
    return [name for name, distance, _ in found if distance == found[0][1]][:_MOST]


def near_conditions(phrase: str, terminology: Terminology) -> list[str]:
    concepts = (one for label in terminology.near(phrase) for one in terminology.lookup(label))
    names = (name for one in concepts for name in (terminology.label(one), *terminology.names(one)))
    return misspelt(phrase, dict.fromkeys(name.lower() for name in names))


def near_care(phrase: str) -> list[str]:
    names = load_catalogue().names.values()
    return misspelt(phrase, dict.fromkeys(name.written for name in names if not name.weak))
