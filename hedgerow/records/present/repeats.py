"""Which conditions a summary has told already, in other words."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from hedgerow.lexicon.anatomy.placing import placing
from hedgerow.lexicon.anatomy.sites import anatomy
from hedgerow.lexicon.courses import SERIOUS
from hedgerow.lexicon.summaries import summary_data
from hedgerow.records.patient.case import Case
from hedgerow.records.patient.conditions import Condition
from hedgerow.records.patient.hierarchy import Hierarchy
from hedgerow.records.patient.statements import PatientStatement, Phase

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
def descriptions(hierarchy: Hierarchy) -> frozenset[str]:
    return concepts_named(hierarchy, summary_data()["descriptions"])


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


def _is_anywhere(site: str) -> bool:
    """A joint or a vein, which could be any."""
    return site in summary_data()["anywhere"]


def _is_at(site: str, place: str) -> bool:
    """A lung cancer may be the tumour of a bronchus. A cancer "of the chest" says too little."""
    body = anatomy()
    is_organ = site in body.sites and not body.sites[site].region
    return body.within(site, place) or (is_organ and body.within(place, site))


def _is_named_within(one: Condition, other: Condition) -> bool:
    """ "The cyst" of the jaw is the "dentigerous cyst", unless that is known to be elsewhere."""
    hierarchy, site, other_site = one.hierarchy, _site(one), _site(other)
    is_kind = unplaced(one) in hierarchy.ancestors(other.concept) - {unplaced(other)}
    return is_kind and not (site and other_site and not _is_at(other_site, site))


def _says_more(other: Condition, one: Condition) -> bool:
    hierarchy, site, other_site = one.hierarchy, _site(one), _site(other)
    if unplaced(one) == unplaced(other):
        if other_site is None or _is_anywhere(other_site):
            return other_site is not None and not site
        body = anatomy()
        is_part = other_site in body.sites and not body.sites[other_site].tissue
        return not site or (is_part and _is_anywhere(site)) or body.within(other_site, site)
    is_bare = one.concept in hierarchy.courses.anywhere or one.concept not in hierarchy.terminology
    if is_bare and _is_named_within(one, other):
        return True
    kinds, plainer = hierarchy.ancestors(other.concept) | {unplaced(other)}, _plainer(hierarchy)
    if hierarchy.site_of(one.concept) and not kinds.isdisjoint(plainer.get(one.concept, ())):
        return True
    if kinds.isdisjoint(plainer.get(unplaced(one), ())):
        return False
    return not site or (other_site is not None and _is_at(other_site, site))


def _only_qualifies(one: Condition, starts: set[tuple[str, int]]) -> bool:
    """ "Calcified", in "a calcified plaque", is no finding of its own."""
    return unplaced(one) in descriptions(one.hierarchy) and all(
        said.mention.text.lower().endswith(placing().participles)
        and (said.letter, said.mention.end + 1) in starts
        for said in one.asserted
    )


def _names_its_removal(one: Condition, care: Mapping[str, list[PatientStatement]]) -> bool:
    """ "Cataract surgery" is among the procedures, and says it all."""
    is_bare = one.concept in one.hierarchy.courses.anywhere and one.gravity < SERIOUS
    return (one.status == "resolved" or (is_bare and one.status == "confirmed")) and all(
        any(overlap(said, done) for done in care.get(said.letter, ())) for said in one.evidence
    )


def overlap(one: PatientStatement, other: PatientStatement) -> bool:
    """Whether they rest on the same words."""
    first, second = one.mention, other.mention
    return one.letter == other.letter and first.start < second.end and second.start < first.end


def repeats(conditions: Sequence[Condition], case: Case) -> list[Condition]:
    """Those that another says more of: "the mass", beside the lymphoma that it is."""
    by_letter: dict[str, dict[str, Condition]] = {}
    for one in conditions:
        for said in one.asserted:
            by_letter.setdefault(said.letter, {})[one.concept] = one
    starts = {(said.letter, said.mention.start) for said in case.statements}
    care: dict[str, list[PatientStatement]] = {}
    for said in case.care_statements:
        care.setdefault(said.letter, []).append(said)
    found: dict[str, Condition] = {}
    for one in conditions:
        if _names_its_removal(one, care):
            found[one.concept] = one
        if one.status not in ("confirmed", "past", "resolved") or not one.asserted:
            continue
        if _only_qualifies(one, starts) or any(
            other is not one
            and other.concept not in found
            and other.status in ("confirmed", one.status)
            and _says_more(other, one)
            and _is_of_one_thing(one, other)
            for other in by_letter[one.asserted[-1].letter].values()
        ):
            found[one.concept] = one
    return list(found.values())
