"""What a letter says of each medicine: taking, stopped, given, an allergy, or none of these."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from hedgerow.lexicon.care.catalogue import ANY_MEDICINE, CareConcept, load_catalogue
from hedgerow.lexicon.care.phrases import roles, word_set
from hedgerow.nlp.care.doses import dose_after, is_regular
from hedgerow.nlp.care.items import Item
from hedgerow.nlp.care.passage import Passage
from hedgerow.nlp.findings import Finding

# In order of precedence, where one phrase has several roles.
_BEFORE = ("allergy", "unused", "stopped", "switched", "switch", "start", "taking", "given", "on")
_AFTER = ("allergy", "unused", "stopped", "start", "taking", "given")
_BEFORE_ROLES = roles(" ".join(_BEFORE))
_AFTER_ROLES = roles(" ".join(f"{role}_after" for role in _AFTER) + " switched")
_SECTIONS = {
    "allergies": "allergy",
    "old_medicines": "stopped",
    "given": "given",
    "medicines": "taking",
    "discharge_medicines": "taking",
    "plan": "start",
}
_FAR = 12
"""Words that may part a phrase from the first medicine that it speaks of."""


class Said(NamedTuple):
    role: str
    cue: Item | None = None


@cache
def _between_names() -> frozenset[str]:
    return word_set("dosing", "units", "frequencies", "joiners") | {"(", ")"}


def _names_next(passage: Passage, cue: Item) -> Item | None:
    """The medicine that stands straight after a phrase."""
    for other in passage.after(cue):
        if other.kind == "medicine" and other.first >= cue.stop:
            allowed = word_set("fillers", "units") | {"on", "with", "to", "/"}
            return other if passage.only(cue.stop, other.first, allowed) else None
    return None


def _said_after(passage: Passage, item: Item, stop: int) -> tuple[Said, bool] | None:
    """The phrase that follows a medicine, and whether other medicines come between."""
    shared = False
    for other in passage.after(item):
        if other.kind == "medicine" and "given_after" not in other.roles:
            if not passage.only(stop, other.first, _between_names()):
                break
            shared, stop = True, other.stop
        elif not other.roles.isdisjoint(_AFTER_ROLES):
            if "switched" in other.roles:
                return (Said("stopped", other), shared) if other.first <= stop + 1 else None
            role = next(role for role in _AFTER if f"{role}_after" in other.roles)
            refers_back = passage.word(other.first - 1) in word_set("referring")
            if passage.word(other.first - 1) in ("and", ",") and role != "stopped":
                break
            if refers_back or passage.only(stop, other.first, _between_names() | {":"}):
                is_noun = other.stop - other.first == 1 and role in ("allergy", "given")
                if (is_noun and other.first > stop + 1) or _names_next(passage, other):
                    break
                return Said(role, other), shared
            if role == "stopped" and passage.word(other.stop - 1) in word_set("referring"):
                return Said(role, other), shared
            break
    return None


def _said_before(passage: Passage, item: Item) -> Said | None:
    """The phrase that governs a medicine, or the list that it is in."""
    head = item
    for other in passage.before(item):
        if passage.has_verb(other.stop, head.first):
            return None
        if other.kind == "medicine" and other.roles.isdisjoint(_BEFORE_ROLES):
            head = other
            continue
        if (
            "not" in other.roles
            and passage.only(other.stop, head.first, word_set("fillers"))
            and (head is item or "," not in passage.words[head.stop : item.first])
        ):
            return Said("none", other)
        if "maybe" in other.roles:
            return Said("unused", other)
        role = next((role for role in _BEFORE if role in other.roles), None)
        if role is None or head.first - other.stop > _FAR:
            continue
        if role == "on" and not _names_next(passage, other):
            continue
        between = passage.words[head.stop : item.first]
        if role == "switch":
            return Said(_side_of_switch(passage, other, item), other)
        if role == "stopped" and ("for" in between[-1:] or "to" in between[-1:]):
            return Said("start", other)
        return Said("start" if role == "switched" else role, other)
    return None


def _side_of_switch(passage: Passage, cue: Item, item: Item) -> str:
    """In "change A to B", A is stopped. In "change A to 10 mg" it is not."""
    into = [one for one in passage.after(cue) if "into" in one.roles and _names_next(passage, one)]
    if not into:
        return "taking"
    return "stopped" if item.first < into[0].first else "start"


def _said_by_lead(passage: Passage) -> Said | None:
    for other in reversed(passage.lead.items) if passage.lead else ():
        if role := next((role for role in _BEFORE if role in other.roles), None):
            return Said(role if role in _AFTER else "taking")
    return None


def _said(passage: Passage, item: Item, stop: int) -> Said | None:
    before, after = _said_before(passage, item), _said_after(passage, item, stop)
    if after:
        said, shared = after
        is_firm = said.role in ("allergy", "unused", "stopped")
        if before and before.role == "none":
            return Said(said.role if is_firm else "none", before.cue)
        if not before or (is_firm and not shared and before.role != "allergy"):
            return said
    return before or _said_by_lead(passage)


def _is_past(passage: Passage, item: Item, cue: Item | None) -> bool:
    """ "Previously on warfarin", "took it in the past"."""
    if cue and any("past" in one.roles and cue.first - one.stop < 4 for one in passage.before(cue)):
        return True
    was = passage.words[max(passage.sentence.first, (cue or item).first - 3) : (cue or item).stop]
    return not word_set("past_verbs").isdisjoint(was) and any(
        "past" in one.roles or one.roles & {"until"} for one in passage.after(item)[:6]
    )


def _is_supported(passage: Passage, item: Item, said: Said | None, dose: str | None) -> bool:
    """Whether a name with other meanings is a medicine here: "iron", "potassium"."""
    if passage.word(item.stop)[:1].isdigit() and not dose:
        return False
    if said and said.cue and said.role not in ("unused", "none"):
        head = _names_next(passage, said.cue)
        is_listed = head is not None and passage.word(item.first - 1) in word_set("joiners")
        is_direct = head is item or said.cue.first == item.stop
        if (is_listed or is_direct) and passage.word(said.cue.first) not in word_set("of_levels"):
            return True
    return bool(dose) or (passage.section in _SECTIONS and passage.section != "plan")


def _state(passage: Passage, item: Item, said: Said, dose: str | None) -> tuple[str, str | None]:
    """The state, and its grade."""
    role, cue = said
    if role == "none":
        return ("allergy" if passage.section == "allergies" else "taking"), "excluded"
    is_denied = cue is not None and ("not" in cue.roles or passage.is_negated(cue))
    if role == "allergy":
        if is_denied:
            return role, "excluded"
        if cue and passage.governed(cue, "if"):
            return "other", None
        return role, "possible" if passage.governed(item, "hedge") else "confirmed"
    if role == "unused" or (cue and passage.governed(cue, "maybe")):
        return "other", None
    condition = passage.condition(item)
    if (
        condition
        and "if" in condition.roles
        and role != "taking"
        and role != "on"
        and (condition.first < item.first or role == "stopped" or (cue and not is_regular(dose)))
    ):
        return "other", None
    if is_denied:
        if role == "stopped" or any("partly_after" in one.roles for one in passage.after(item)):
            return "taking", "confirmed"
        return ("taking", "excluded") if role in ("taking", "on") else ("other", None)
    if role == "stopped":
        return role, "confirmed"
    if role == "given":
        goes_home = passage.section in ("plan", "discharge_medicines", "medicines")
        if (goes_home or is_regular(dose)) and not _is_past(passage, item, cue):
            return "taking", "confirmed"
        return ("stopped" if _is_past(passage, item, cue) else role), "confirmed"
    if role != "start" and _is_past(passage, item, cue):
        return "stopped", "confirmed"
    return "taking", "confirmed"


def _is_given_at_once(concept: CareConcept) -> bool:
    return not word_set("given_at_once").isdisjoint(load_catalogue().ancestors(concept.id))


def _by_default(passage: Passage, item: Item, dose: str | None, operative: bool) -> Said:
    role = _SECTIONS.get(passage.section or "")
    is_prose = passage.has_verb(passage.sentence.body, item.first)
    if role and not (is_prose and role in ("start", "allergy")):
        return Said(role)
    if is_regular(dose):
        return Said("taking")
    if operative or (item.name and _is_given_at_once(item.name.concept)):
        return Said("given")
    is_bare = not passage.has_verb(passage.sentence.body, passage.sentence.stop)
    return Said("taking" if dose or (is_bare and passage.opens(item)) else "unused")


def _medicine(passage: Passage, item: Item, operative: bool) -> Finding | None:
    assert item.name
    concept, catalogue = item.name.concept, load_catalogue()
    dose, stop = dose_after(passage, item.stop)
    said = _said(passage, item, stop if dose else item.stop)
    if item.name.weak and not _is_supported(passage, item, said, dose):
        return None
    if passage.section == "allergies" and said and said.role in ("given", "unused", "stopped"):
        said = None if said.role != "unused" or passage.opens(item) else said
    said = said or _by_default(passage, item, dose, operative)
    state, grade = _state(passage, item, said, dose)
    if state != "allergy" and not catalogue.is_a(concept.id, ANY_MEDICINE):
        return None
    if concept.id == ANY_MEDICINE:
        return None
    if state == "taking" and grade == "confirmed" and passage.section not in _SECTIONS:
        in_theatre = operative and passage.section not in ("indication", "history", "conclusion")
        if (in_theatre or _is_given_at_once(concept)) and not is_regular(dose):
            is_ahead = passage.governed(item, "future") or said.role == "on"
            state = state if is_ahead and not _is_given_at_once(concept) else "given"
    return passage.finding(item, concept, grade, state=state, dose=dose, cue=said.cue)


def medicines_in(passage: Passage, operative: bool) -> Iterator[Finding]:
    """`operative` says that the letter is the record of a procedure."""
    catalogue, last = load_catalogue(), None
    for item in passage.items:
        if "no_allergy" in item.roles:
            following = passage.word(item.stop)
            if following not in ("to", "except", "other", "apart", "besides", "but"):
                any_medicine = catalogue.concepts[ANY_MEDICINE]
                yield passage.finding(item, any_medicine, "excluded", state="allergy")
        elif item.kind == "medicine" and item.name:
            # The "sodium" of "diclofenac sodium" is no second medicine.
            if last and last.stop == item.first and catalogue.is_salt(passage.words[item.first]):
                continue
            last = item
            if found := _medicine(passage, item, operative):
                yield found


def at_discharge(found: Sequence[tuple[Finding, str | None]]) -> list[Finding]:
    """What was started in hospital, and is not among the discharge medicines, was only given."""
    listed = {one.concept for one, section in found if section == "discharge_medicines"}
    kept = frozenset[str]().union(*map(load_catalogue().ancestors, listed))
    return [
        replace(one, state="given")
        if listed and section == "course" and one.state == "taking" and one.concept not in kept
        else one
        for one, section in found
    ]
