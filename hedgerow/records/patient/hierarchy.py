"""Every concept that a patient can be linked to, of conditions and of care, as one hierarchy."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from hedgerow.lexicon.anatomy.sites import anatomy
from hedgerow.lexicon.answers import Answers
from hedgerow.lexicon.care.catalogue import load_catalogue
from hedgerow.lexicon.courses import Courses
from hedgerow.lexicon.terms.terminology import Terminology

_CARE = ("drug:", "proc:", "device:", "fact:")


class Located(NamedTuple):
    concept: str
    label: str
    site: str | None
    """Only where the concept reaches beyond it."""
    vague: bool = False


class Hierarchy:
    def __init__(self, terminology: Terminology) -> None:
        self.terminology = terminology
        self.courses, self.answers = Courses(self), Answers(self.named)
        self.site_of: Callable[[str], str | None] = lru_cache(50_000)(self._site_of)
        self.unplaced: Callable[[str], frozenset[str]] = lru_cache(50_000)(self._unplaced)
        self.ancestors: Callable[[str], frozenset[str]] = lru_cache(50_000)(self._ancestors)
        self.rivals: Callable[[str], tuple[str, ...]] = lru_cache(50_000)(self._rivals)
        self.label: Callable[[str], str] = lru_cache(50_000)(self._label)
        self.locate: Callable[[str, str, str | None], Located] = lru_cache(50_000)(self._locate)

    def is_care(self, concept: str) -> bool:
        return concept.startswith(_CARE) and concept not in self.terminology

    def _ancestors(self, concept: str) -> frozenset[str]:
        source = load_catalogue() if self.is_care(concept) else self.terminology
        return source.ancestors(concept)

    def _site_of(self, concept: str) -> str | None:
        """Where the concept always is."""
        if not self.is_care(concept):
            return self.terminology.site_of(concept)
        found = load_catalogue().get(concept)
        return anatomy().find(found.site) if found and found.site else None

    def _unplaced(self, concept: str) -> frozenset[str]:
        """The concept, and those that it only gives a site to: a renal mass is a mass."""
        site, placed = self.site_of(concept), self.terminology.placed
        heads = (one for one in self.ancestors(concept) if site and placed(one, site) == concept)
        return frozenset({concept, *heads})

    def parents(self, concept: str) -> tuple[str, ...]:
        if not self.is_care(concept):
            return self.terminology.parents(concept)
        found = load_catalogue().get(concept)
        return found.parents if found else ()

    def _rivals(self, fact: str) -> tuple[str, ...]:
        return tuple(sorted(load_catalogue().rivals(fact))) if fact in load_catalogue() else ()

    def _label(self, concept: str) -> str:
        return (load_catalogue() if self.is_care(concept) else self.terminology).label(concept)

    def named(self, name: str) -> list[str]:
        return [name] if name.startswith(_CARE) else self.terminology.lookup(name)[:1]

    def icd10_category(self, concept: str) -> str | None:
        return None if self.is_care(concept) else (self.terminology.icd10(concept) or "")[:3]

    def settings(self, concept: str) -> Mapping[str, str]:
        return self.terminology.settings.get(concept, {})

    def _current(self, concept: str, label: str) -> str:
        """A stored reading may be older than the terminology, which may have renamed a concept."""
        terminology = self.terminology
        concept = terminology.canonical(concept)
        if concept in terminology or terminology.parents(concept):
            return concept
        found = terminology.lookup(label)
        return found[0] if len(found) == 1 else concept

    def _locate(self, concept: str, label: str, site: str | None) -> Located:
        """The concept that a finding makes a statement of."""
        if self.is_care(concept):
            return Located(concept, self.label(concept), site)
        terminology = self.terminology
        current = self._current(concept, label)
        placed = terminology.placed(current, site)
        own = terminology.site_of(placed) if site else None
        return Located(
            placed,
            label if placed == current else terminology.label(placed),
            None if site and own and anatomy().within(own, site) else site,
            terminology.is_vague(placed),
        )


def narrowest_over(sides: Sequence[str], ancestors: Callable[[str], frozenset[str]]) -> list[str]:
    common = frozenset.intersection(*map(ancestors, sides))
    broader = {far for near in common for far in ancestors(near) if near not in ancestors(far)}
    return sorted(common - broader)


@lru_cache(maxsize=8)
def hierarchy_of(terminology: Terminology) -> Hierarchy:
    return Hierarchy(terminology)
