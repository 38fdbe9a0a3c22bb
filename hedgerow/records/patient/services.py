"""The services that a line of a letter names: "Cardiology Clinic"."""

from collections.abc import Collection, Iterator
from functools import cache

from hedgerow.lexicon.care.catalogue import load_catalogue, name_key
from hedgerow.lexicon.words import split_words
from hedgerow.records.patient.topics import Ancestors

_LONGEST_NAME, _LONGEST_UNLISTED = 3, 5


@cache
def _service_words() -> frozenset[str]:
    """The words that begin the name of a service."""
    names = load_catalogue().names
    return frozenset(key[0] for key, name in names.items() if name.concept.kind == "referral")


def services_in(text: str) -> list[str]:
    names, words = load_catalogue().names, name_key(split_words(text))
    found = (
        names.get(words[at : at + length])
        for at, word in enumerate(words)
        if word in _service_words()
        for length in range(1, _LONGEST_NAME + 1)
    )
    return [
        one.concept.id for one in found if one and one.concept.kind == "referral" and not one.weak
    ]


def unlisted_services_in(text: str) -> Iterator[str]:
    """Whatever "... clinic" may name. Many are places, so they only answer a referral to them."""
    catalogue, words = load_catalogue(), name_key(split_words(text))
    for stop in (at + 1 for at, word in enumerate(words) if word in catalogue.heads):
        for first in range(max(0, stop - _LONGEST_UNLISTED), stop - 1):
            found = catalogue.by_head(words[first:stop])
            if found and found.kind == "referral":
                yield found.id


def are_other_services(
    these: Collection[str], those: Collection[str], ancestors: Ancestors
) -> bool:
    """Whether both are known, and none of one is, or is a kind of, any of the other."""
    related = (a in ancestors(b) or b in ancestors(a) for a in these for b in those)
    return bool(these and those) and not any(related)
