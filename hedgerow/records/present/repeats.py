"""Which conditions a summary has told already, in other words."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from hedgerow.lexicon.anatomy.sites import anatomy
from hedgerow.lexicon.summaries import summary_data
from hedgerow.records.patient.conditions import Condition
from hedgerow.records.patient.hierarchy import Hierarchy
from hedgerow.records.patient.statements import Phase

FIRMNESS = {"confirmed": 4, "likely": 3, "possible": 2, "past": 1, "resolved": 1}


def specific(conditions: Sequence[Condition]) -> list[Condition]:
    """A broad mention folds into a narrower one that is at least as firm."""
    covered: dict[str, int] = {}
    for one in conditions:
        for broader in one.hierarchy.ancestors(one.concept) - {one.concept}:
            covered[broader] = max(covered.get(broader, 0), FIRMNESS.get(one.status, 0))
    return [c for c in conditions if covered.get(c.concept, 0) < FIRMNESS.get(c.status, 9)]


def unplaced(one: Condition) -> str:
    """What it is, wherever it is: a cyst, for a kidney cyst."""
    return one.hierarchy.terminology.facts(one.concept).head or one.concept


def concepts_named(hierarchy: Hierarchy, names: Iterable[str]) -> frozenset[str]:
    return frozenset(concept for name in names for concept in hierarchy.named(name))


@lru_cache(maxsize=4)
def _plainer(hierarchy: Hierarchy) -> dict[str, frozenset[str]]:
    return {
        concept: concepts_named(hierarchy, names)
        for name, names in summary_data()["vaguer"].items()
        for concept in hierarchy.named(name)
    }


def _site(one: Condition) -> str | None:
    return one.site or one.hierarchy.site_of(one.concept)


def _is_of_one_thing(one: Condition, other: Condition) -> bool:
    """A lump in a later letter, on the other side or of another size may be a new one."""
    if (one.side and other.side not in (one.side, "both")) or one.size not in (None, other.size):
        return False
    telling = {s.letter for s in other.asserted if _site(one) or s.phase != Phase.HISTORY}
    return all(said.letter in telling for said in one.asserted)


def _is_at(site: str, place: str) -> bool:
    """A lung cancer may be the tumour of a bronchus. A cancer "of the chest" says too little."""
    body = anatomy()
    is_organ = site in body.sites and not body.sites[site].region
    return body.within(site, place) or (is_organ and body.within(place, site))


def _says_more(other: Condition, one: Condition) -> bool:
    hierarchy, site, other_site = one.hierarchy, _site(one), _site(other)
    if unplaced(one) == unplaced(other):
        return other_site is not None and (not site or anatomy().within(other_site, site))
    kinds, plainer = hierarchy.ancestors(other.concept) | {unplaced(other)}, _plainer(hierarchy)
    if one.concept != unplaced(one) and not kinds.isdisjoint(plainer.get(one.concept, ())):
        return True
    if kinds.isdisjoint(plainer.get(unplaced(one), ())):
        return False
    return not site or (other_site is not None and _is_at(other_site, site))


def repeats(conditions: Sequence[Condition]) -> list[Condition]:
    """Those that another says more of: "the mass", beside the lymphoma that it is."""
    by_letter: dict[str, dict[str, Condition]] = {}
    for one in conditions:
        for said in one.asserted:
            by_letter.setdefault(said.letter, {})[one.concept] = one
    found: dict[str, Condition] = {}
    for one in conditions:
        if one.status not in ("confirmed", "past", "resolved") or not one.asserted:
            continue
        if any(
            other is not one
            and other.concept not in found
            and other.status in ("confirmed", one.status)
            and _says_more(other, one)
            and _is_of_one_thing(one, other)
            for other in by_letter[one.asserted[-1].letter].values()
        ):
            found[one.concept] = one
    return list(found.values())
