"""Where a test or a procedure is: "CT of the chest, abdomen and pelvis", "left knee X-ray"."""

from typing import NamedTuple

from hedgerow.lexicon.anatomy.sites import anatomy
from hedgerow.lexicon.care.phrases import word_set
from hedgerow.lexicon.terms.keys import stem
from hedgerow.nlp.care.items import Item
from hedgerow.nlp.care.passage import CarePassage
from hedgerow.nlp.findings import Side

_SIDES: tuple[Side, ...] = ("left", "right", "both")
_BEFORE, _AFTER = 5, 16


class StudyPlace(NamedTuple):
    """A name with the words that place it."""

    first: int
    stop: int
    sites: tuple[str, ...]
    side: Side | None


def _site(keys: list[str], at: int) -> tuple[int, str | None]:
    stop, meanings = anatomy().at(keys, at)
    sure = [one.site for one in meanings if not one.ambiguous and not one.study]
    return stop, sure[0] if sure else None


def _sites_before(passage: CarePassage, item: Item) -> tuple[int, list[str]]:
    low = max(passage.sentence.first, item.first - _BEFORE)
    keys = list(map(stem, passage.words[low : item.first]))
    if anatomy().names.keys().isdisjoint(keys):
        return item.first, []
    ending = {}
    sites: list[str]
    for at in reversed(range(len(keys))):
        if keys[at] in anatomy().names and (found := _site(keys, at))[1]:
            ending[found[0]] = (at, found[1])
    first, sites = len(keys), []
    at = first - (keys[-1:] == ["-"])
    while at in ending:
        first, site = ending[at]
        sites.insert(0, site or "")
        at = first - (first > 0 and keys[first - 1] in ("and", "/"))
    return low + first, sites


def _sites_after(passage: CarePassage, item: Item) -> tuple[int, list[str]]:
    limit, following = min(passage.sentence.stop, item.stop + _AFTER), passage.word(item.stop)
    if following not in word_set("among_sites", *_SIDES) and stem(following) not in anatomy().names:
        return item.stop, []
    named = [one for one in passage.after(item)[:8] if one.kind in ("test", "procedure")]
    other = next((one.first for one in named if one.name and not one.name.weak), limit)
    words = passage.words[item.stop : min(limit, other)]
    keys, at, stop = list(map(stem, words)), 0, 0
    sites: list[str] = []
    while at < len(keys):
        end, site = _site(keys, at) if keys[at] in anatomy().names else (at, None)
        if site:
            # In "CT head and chest X-ray", the chest belongs to the X-ray.
            if item.stop + end == other < limit or (not sites and {"and", ","} & {*words[:at]}):
                break
            sites.append(site)
            at = stop = end
        elif words[at] in word_set("among_sites", *_SIDES):
            at += 1
        else:
            break
    return item.stop + stop, sites


def placed(passage: CarePassage, item: Item) -> StudyPlace:
    assert item.name
    first, before = _sites_before(passage, item)
    stop, after = _sites_after(passage, item)
    is_sided = not word_set(*_SIDES).isdisjoint(passage.preceding(first, 2))
    if not (before or after or is_sided or item.name.site):
        return StudyPlace(first, stop, (), None)
    if passage.word(first - 1) in word_set("extents") and passage.word(first - 2) in word_set(
        *_SIDES
    ):
        first -= 1
    first -= passage.word(first - 1) in word_set(*_SIDES)
    around = passage.words[first : item.first] + passage.words[item.stop : stop]
    sides = [side for side in _SIDES if not word_set(side).isdisjoint(around)]
    own = anatomy().find(item.name.site) if item.name.site else None
    sites = list(dict.fromkeys([*before, *after]))
    if own and item.name.concept.site:
        sites = [own]
    # "Lumbar spine" and "bone of the hip" name one place each.
    places = [site for site in sites if not anatomy().sites[site].tissue] or sites
    side = "both" if len(sides) > 1 else next(iter(sides), None)
    places = places or ([own] if own else [])
    return StudyPlace(first, stop, tuple(places), None if own == "heart" else side)
