"""What each joined concept takes from its name and from those above it: a site, and a code."""

import re
from functools import cache

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.anatomy.sites import anatomy
from hedgerow.lexicon.terms.icd import Classification
from hedgerow.lexicon.terms.join import Concept, Joined
from hedgerow.lexicon.terms.places import label_at

_GROWTH = "neoplasm"
_ICD = "ICD10CM:"
# Chapter R, but for ascites, lumps, coma, shock, sepsis and what tests find.
_SIGNS = re.compile(r"R(?!18|19\.0|22|40\.2|57|65)[0-6]")


def give_sites(joined: Joined, icd: Classification) -> None:
    """A kind of something that occurs anywhere does so too, unless it has a site of its own."""
    growth, body = joined.named(_GROWTH), anatomy()
    titles = {f"{_ICD}{row.code}": row.title for row in icd.rows}
    seen: set[Concept] = set()

    def settle(concept: Concept) -> None:
        if concept in seen:
            return
        seen.add(concept)
        for parent in concept.parents:
            settle(parent)
        if concept is growth or any("growth" in parent.options for parent in concept.parents):
            concept.options |= {"growth"}
        if concept.site or concept.takes_a_site:
            return
        key = joined.key(concept.label)
        own = joined.parts(key).sites or body.named_in(key)
        anywhere = "core" not in concept.options and any(p.takes_a_site for p in concept.parents)
        if anywhere and not own:
            # Only its code's title may say so: "Labyrinthine fistula, unspecified ear".
            coded = (titles.get(one, "") for one in (concept.id, *concept.aliases))
            own = body.named_in(" ".join(coded))
        concept.site = body.narrowest(own or filter(None, (p.site for p in concept.parents)))
        if anywhere and not (own or concept.site):
            concept.options |= {"sited"}

    for concept in joined.concepts():
        settle(concept)


def drop_false_aliases(joined: Joined) -> None:
    """ICD lists "glomerulonephritis" under a code for its secondary forms, which is no alias."""
    for concept in joined.concepts():
        if concept.code:
            own = _ICD + concept.code.lstrip("(")[:3]
            concept.aliases = [
                one for one in concept.aliases if one.startswith(own) or not one.startswith(_ICD)
            ]


def mark_signs(joined: Joined) -> None:
    """What ICD-10-CM files among symptoms and signs is no diagnosis, wherever it is."""
    for concept in joined.concepts():
        head = concept.head
        placed = head and "sign" in head.options and "growth" not in head.options
        if placed or _SIGNS.match(concept.code or ""):
            concept.options |= {"sign"}


def give_plain_labels(joined: Joined) -> None:
    """ICD's "secondary malignant neoplasm of lung" is a clinician's "lung metastasis"."""
    for concept in joined.concepts():
        head, own = concept.head, concept.hpo or "core" in concept.options
        if head and concept.site and head.takes_a_site and not own:
            concept.label = label_at(head.label, concept.site)


def give_codes(joined: Joined, icd: Classification) -> None:
    """The core layer's code counts; then that of the label; then one that the synonyms agree on."""
    known = {row.code for row in icd.rows}

    @cache
    def coded(key: str) -> str | None:
        return icd.codes.get(joined.parts(key).bag)

    by_synonym: dict[Concept, set[str]] = {}
    for key, meanings in joined.names.items():
        concept, name = meanings[0]
        if not (name.inexact or name.denied or name.support) and (code := coded(key)):
            by_synonym.setdefault(concept, set()).add(code)
    for concept in joined.concepts():
        if concept.code is None:
            others = by_synonym.get(concept, set())
            agreed = min(others) if len({code[:3] for code in others}) == 1 else None
            concept.code = coded(joined.key(concept.label)) or agreed
            # "Carcinoma NOS" is coded as cancer is, and so it is at each site.
            if concept.takes_a_site and any(p.code == concept.code for p in concept.parents):
                concept.code = None
        elif concept.code != "-" and concept.code.strip("()") not in known:
            # A later ICD-10-CM may retire a code, but keeps its category.
            concept.code = concept.code.strip("()")[:3]
            if concept.code not in known:
                raise HedgerowError(f"{concept.label!r} has a code that ICD-10-CM does not.")
