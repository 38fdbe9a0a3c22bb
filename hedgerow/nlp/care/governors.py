"""Find the phrase that speaks of a medicine: before it, before its list, or after it."""

from functools import cache
from typing import NamedTuple

from hedgerow.lexicon.care.phrases import roles, word_set
from hedgerow.nlp.care.items import Item
from hedgerow.nlp.care.passage import CarePassage

# In order of precedence, where one phrase has several roles.
_BEFORE = ("allergy", "unused", "switched", "stopped", "switch", "start", "taking", "given", "on")
_AFTER = ("allergy", "unused", "stopped", "start", "taking", "given")
_BEFORE_ROLES = roles(" ".join(_BEFORE))
_AFTER_ROLES = roles(" ".join(f"{role}_after" for role in _AFTER) + " switched")
_SUPPOSING = roles("maybe spoken risks")
_TURNING = roles("stopped_after restarted_after")
_FAR = 12
"""Words that may part a phrase from the first medicine that it speaks of."""


class Said(NamedTuple):
    role: str
    """One of the roles above; or `none`, for a bare "no"."""
    cue: Item | None = None


@cache
def _between_names() -> frozenset[str]:
    return word_set("dosing", "units", "frequencies", "joiners") | {"(", ")", ":"}


@cache
def _before_name() -> frozenset[str]:
    return word_set("fillers", "units") | {"on", "with", "to", "/"}


def names_next(passage: CarePassage, cue: Item) -> Item | None:
    """The medicine that stands straight after a phrase."""
    for other in passage.after(cue):
        if other.kind == "medicine" and other.first >= cue.stop:
            return other if passage.only(cue.stop, other.first, _before_name()) else None
    return None


def _turn(passage: CarePassage, item: Item) -> Said | None:
    """A later verb with no object of its own: "..., which he stopped", "and has been restarted"."""
    found = None
    for other in passage.after(item):
        if other.kind == "medicine":
            break
        if other.roles.isdisjoint(_TURNING) or names_next(passage, other):
            continue
        at = other.first
        while passage.word(at - 1) in word_set("before_turn"):
            at -= 1
        refers_back = passage.word(other.stop - 1) in word_set("referring")
        is_joined = passage.word(at - 1) in ("which", "but", "and") and passage.has_no_object(other)
        if refers_back or is_joined:
            found = Said("taking" if "restarted_after" in other.roles else "stopped", other)
    return found


def _said_after(passage: CarePassage, item: Item, stop: int) -> tuple[Said, bool] | None:
    """The phrase that follows a medicine, and whether other medicines come between."""
    shared = False
    for other in passage.after(item):
        if other.kind == "medicine":
            if not passage.only(stop, other.first, _between_names()):
                break
            shared, stop = True, other.stop
        elif not other.roles.isdisjoint(_AFTER_ROLES):
            if "switched" in other.roles:
                is_own = other.first <= stop + 1 and names_next(passage, other)
                return (Said("stopped", other), shared) if is_own else None
            role = next(role for role in _AFTER if f"{role}_after" in other.roles)
            is_noun = other.stop - other.first == 1 and role in ("allergy", "given")
            if (
                role == "unused"
                and other.first <= stop + 1
                and passage.words[other.first] == "which"
            ):
                return Said(role, other), shared
            if (
                passage.word(other.first - 1) in ("and", ",")
                or not passage.only(stop, other.first, _between_names())
                or (is_noun and other.first > stop + 1)
                or (names_next(passage, other) and not other.roles.isdisjoint(_BEFORE_ROLES))
            ):
                break
            return Said(role, other), shared
    return None


def _is_denied_list(passage: CarePassage, denial: Item, head: Item, item: Item) -> bool:
    """ "No A, B or C" denies all three, but "no A, B 5 mg" only the first."""
    if not passage.only(denial.stop, head.first, word_set("fillers")):
        return False
    rest = passage.words[head.stop : min(item.stop + _FAR, passage.sentence.stop)]
    return "," not in passage.words[head.stop : item.first] or "or" in rest


def _said_before(passage: CarePassage, item: Item) -> Said | None:
    """The phrase that governs a medicine, or the list that it is in."""
    head = item
    for other in passage.before(item):
        if passage.has_verb(other.stop, head.first):
            return None
        own = other.roles
        if other.kind == "medicine" and own.isdisjoint(_BEFORE_ROLES):
            head = other
        elif "except" in own and names_next(passage, other):
            is_allergy = passage.section == "allergies" or {"no_allergy", "allergy"} & passage.roles
            return (
                Said("allergy" if is_allergy else "taking")
                if "not" in passage.roles or is_allergy
                else None
            )
        elif head.first - other.stop > _FAR:
            return None
        elif role := next((role for role in _BEFORE if role in own), None):
            if passage.has_no_object(other):
                return None
            if role != "on" or names_next(passage, other):
                return _in_its_place(passage, Said(role, other), head, item)
        elif "not" in own and passage.word(other.stop) == "to" and "allergy" in passage.roles:
            return Said("allergy", other)
        elif "not" in own and _is_denied_list(passage, other, head, item):
            return Said("unused" if passage.words[other.first] == "without" else "none", other)
        elif not own.isdisjoint(_SUPPOSING):
            return Said("unused", other)
    return None


def _in_its_place(passage: CarePassage, said: Said, head: Item, item: Item) -> Said:
    """In "change A to B" and "stop A for B", only A is stopped."""
    role, cue = said
    if role == "switch" and cue:
        into = [
            one for one in passage.after(cue) if "into" in one.roles and names_next(passage, one)
        ]
        role = "taking" if not into else "stopped" if item.first < into[0].first else "start"
    elif role == "stopped" and cue and "of" in passage.words[cue.stop + 1 : cue.stop + 2]:
        # "Completed four of six cycles".
        role = "taking"
    elif role == "switched" or (
        role == "stopped" and head is not item and passage.word(item.first - 1) in ("for", "to")
    ):
        role = "start"
    return Said(role, cue)


def _said_by_lead(passage: CarePassage) -> Said | None:
    for other in reversed(passage.lead.items) if passage.lead else ():
        if role := next((role for role in _BEFORE if role in other.roles), None):
            return Said(role if role in _AFTER else "taking")
        if not other.roles.isdisjoint(_SUPPOSING):
            return Said("unused")
    return None


def said_of(passage: CarePassage, item: Item, stop: int) -> Said | None:
    """`stop` is the token after the medicine and its dose."""
    if not passage.roles.isdisjoint(_TURNING) and (turn := _turn(passage, item)):
        return turn
    if "taking" in item.roles:
        return Said("taking", item)
    before = _said_before(passage, item)
    if not passage.roles.isdisjoint(_AFTER_ROLES) and (after := _said_after(passage, item, stop)):
        said, shared = after
        is_firm = said.role in ("allergy", "unused", "stopped")
        if before and before.role == "none":
            return Said(said.role if is_firm else "unused", before.cue)
        if not before or (is_firm and not shared and before.role != "allergy"):
            return said
    return before or _said_by_lead(passage)
