"""What the name of a medicine, test, procedure, device or referral means in a question."""

from typing import NamedTuple

from hedgerow.lexicon.anatomy.sites import Side, anatomy
from hedgerow.lexicon.care.catalogue import CareConcept, load_catalogue
from hedgerow.lexicon.question_words import question_words
from hedgerow.lexicon.words import split_words

_PLACED = ("test", "procedure", "device")
_SIDES: dict[str, Side] = {"left": "left", "right": "right", "bilateral": "both"}


class NamedCare(NamedTuple):
    concept: CareConcept
    site: str | None = None
    """Only where it is not the concept's own: the head, for "CT of the head"."""
    side: Side | None = None
    weak: bool = False
    """The name is an everyday word too."""

    @property
    def label(self) -> str:
        place = " ".join(filter(None, (self.side, self.site)))
        if not self.site:
            return f"{place} {self.concept.label}".strip()
        return f"{self.concept.label} of the {place}"


def resolve_care(name: str) -> NamedCare | None:
    """All of `name` must be understood: "Epilim", "head CT", "X-ray of the left wrist"."""
    catalogue = load_catalogue()
    if concept := catalogue.get(name):
        return NamedCare(concept)
    words = split_words(name)
    if found := catalogue.lookup(words):
        site = None if found.site == found.concept.site else found.site
        return NamedCare(found.concept, site, weak=found.weak)
    if not words or not {words[0], words[-1]}.isdisjoint(question_words().lists["site-links"]):
        return None
    side = next((_SIDES[word] for word in words if word in _SIDES), None)
    if side:
        words = tuple(w for w in words if _SIDES.get(w) != side and w not in ("-", "sided"))
    for length in range(len(words), 0, -1):
        ends = ((words[:length], words[length:]), (words[-length:], words[:-length]))
        for head, rest in ends:
            if (found := catalogue.lookup(head)) and (
                whole := _qualified(found.concept, rest, side)
            ):
                return whole
    return None


def _qualified(concept: CareConcept, rest: tuple[str, ...], side: Side | None) -> NamedCare | None:
    lists = question_words().lists
    other = " ".join(word for word in rest if word not in lists["site-links"])
    if side is None and rest and rest[-1] in lists.get(f"after-{concept.kind}", ()):
        # "Statin therapy" and "cardiology referral" add nothing to their first word.
        return NamedCare(concept) if other == rest[-1] else None
    if concept.kind not in _PLACED:
        return None
    if not other:
        return NamedCare(concept, side=side) if side else None
    site = anatomy().find(other)
    if site is None or not anatomy().overlap(site, concept.site or site):
        return None
    return NamedCare(concept, None if site == concept.site else site, side)
