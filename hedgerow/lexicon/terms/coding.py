"""The ICD-10-CM code and the HPO term of a concept. A wrong one is worse than none."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from hedgerow.lexicon.anatomy.sites import anatomy
from hedgerow.lexicon.terms.keys import key_of
from hedgerow.lexicon.terms.places import places

if TYPE_CHECKING:
    from hedgerow.lexicon.terms.terminology import Facts, Terminology

_MOST_STEPS = 4
_NO_CODE = "-"


def _code_at(terminology: "Terminology", concept: str, sites: Iterable[str]) -> str | None:
    named, listed = (
        terminology.named_at(concept),
        places().codes.get(terminology.label(concept), {}),
    )
    for site in sites:
        own = terminology.facts(named[site]).code if site in named else None
        if code := listed.get(site) or own:
            return code
    return None


def _reached(facts: "Facts", sites: Sequence[str]) -> Sequence[str]:
    """An injury to the head is not one to the brain in it: only a part takes its whole's code."""
    if not sites or facts.label not in places().of_the_surface:
        return sites
    return [site for site in sites if site in anatomy().wholes(sites[0])]


def _passes_down(above: "Facts", below: "Facts") -> bool:
    """Whether a code fits a kind too. That of "heart disease" does not: each kind has its own."""
    if "core" in above.options:
        return not (above.code or "").startswith("(")
    return set(key_of(above.label).split()) <= set(key_of(below.label).split())


def _inherited(
    terminology: "Terminology", concept: str, sites: Sequence[str]
) -> tuple[str | None, bool]:
    """The code of the nearest concept, from this one up, that has one; and if it is the site's."""
    own, level = terminology.facts(concept), [concept]
    for _ in range(_MOST_STEPS):
        # "Spastic tetraplegia" is a tetraplegia before it is a spasticity.
        known = sorted(
            ((one, terminology.facts(one)) for one in level),
            key=lambda pair: not own.label.endswith(pair[1].label),
        )
        giving = [
            (one, facts) for one, facts in known if one == concept or _passes_down(facts, own)
        ]
        for one, facts in giving:
            sited = facts.takes_a_site or one == concept
            if sited and (code := _code_at(terminology, one, _reached(facts, sites))):
                return code, True
        for _, facts in giving:
            if facts.code:
                return facts.code, False
        uncoded = [one for one, facts in known if not facts.code]
        level = [parent for one in uncoded for parent in terminology.stated_parents(one)]
    return None, False


def _is_a_kind(terminology: "Terminology", concept: str, head: str) -> bool:
    return head in terminology.stated_parents(concept) or "broad" in terminology.facts(head).options


def _candidates(terminology: "Terminology", concept: str, site: str | None) -> Iterator[str | None]:
    facts, body = terminology.facts(concept), anatomy()
    if facts.site and not (site and body.within(site, facts.site)):
        site = facts.site
    sites = body.enclosing(site) if site else ()
    inner = [one for one in sites if one != facts.site and body.within(one, facts.site or one)]
    if not (facts.head and _is_a_kind(terminology, concept, facts.head)):
        yield _inherited(terminology, concept, inner if facts.code else sites)[0]
        return
    code, sited = _inherited(terminology, facts.head, inner) if inner else (None, False)
    yield code if sited else None
    yield facts.code
    code, sited = _inherited(terminology, facts.head, sites)
    yield code if sited else None
    head = terminology.facts(facts.head)
    # A scar's own code is of the skin, and fits no kidney.
    if not ("vague" in head.options and head.label in places().codes):
        yield _inherited(terminology, concept, ())[0]
        yield code


def best_code(terminology: "Terminology", concept: str, site: str | None) -> str | None:
    """The code, before its side is known."""
    code = next(filter(None, _candidates(terminology, concept, site)), _NO_CODE)
    return None if code == _NO_CODE else code.strip("()")


def best_hpo(terminology: "Terminology", concept: str) -> str | None:
    """The concept's own term; else that of the nearest concept that it is a kind of."""
    facts = terminology.facts(concept)
    if facts.hpo:
        return facts.hpo
    return next(
        filter(None, (terminology.facts(one).hpo for one in terminology.parents(concept))), None
    )
