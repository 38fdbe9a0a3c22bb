"""Tests, procedures and devices: their state, place, date and result."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import Literal

from hedgerow.lexicon.care.catalogue import CareName, load_catalogue
from hedgerow.lexicon.care.phrases import roles, word_set
from hedgerow.nlp.care.items import STUDIES, Item
from hedgerow.nlp.care.passage import CarePassage
from hedgerow.nlp.care.requests import ASKING, CareRequest
from hedgerow.nlp.care.stances import has_result, is_due, stance_of
from hedgerow.nlp.care.studies import placed
from hedgerow.nlp.care.verbs import Stance
from hedgerow.nlp.dating import time_of
from hedgerow.nlp.findings import Finding

Result = Literal["normal", "abnormal"]
_ASKS_OR_TELLS = roles(
    "order order_after ordered imperative future maybe maybe_after cancel cancel_after again"
    " shows_after"
)
_LONGEST_RESULT = 60
_LONGEST_TITLE = 8
_BESIDE = 5
STATES = {
    **dict.fromkeys(("order", "ordered", "pending"), "planned"),
    **dict.fromkeys(("done", "titled", "denied"), "done"),
    **{role: role for role in ("missed", "declined", "removed")},
}


def _is_part_of_another(passage: CarePassage, item: Item, name: CareName) -> bool:
    """ "Ultrasound-guided biopsy" is a biopsy, and the "study" of "Doppler study" is no second."""
    if passage.word(item.stop + (passage.word(item.stop) == "-")) in word_set("not_the_study"):
        return True
    if not (name.weak or name.concept.group):
        return False
    return (item.first < passage.sentence.body and name.concept.group) or any(
        other.stop == item.first or (other.first == item.stop and not other.name.weak)
        for other in passage.items[max(0, item.index - 1) : item.index + 2]
        if other is not item and other.name and other.kind in (*STUDIES, "referral")
    )


def _is_supported(passage: CarePassage, study: CareRequest) -> bool:
    """Whether a name with other meanings is a test here: "US", "study", "cholesterol"."""
    item, concept, where, stance = study
    cue, before = stance.cue, passage.word(item.first - 1)
    is_close = cue is not None and max(where.first - cue.stop, cue.first - where.stop) <= 3
    if concept.group:
        if stance.role not in ASKING:
            return is_close and bool(where.sites) and concept.id == "proc:imaging"
        is_further = concept.id == "proc:imaging" or passage.governed(item, "again", 1)
        return is_close and bool(is_further) and before not in ("for", "this")
    if concept.kind == "device" and passage.governed(item, "has", 2):
        return True
    is_listed = before in (",", "and", "/") and stance.role in ASKING
    is_placed = where.stop - where.first > item.stop - item.first
    return is_close or is_listed or is_placed or (passage.section == "plan" and passage.opens(item))


def _is_only_foreseen(study: CareRequest) -> bool:
    """ "Will manage the six-minute walk test" is a goal. An unlisted name needs more."""
    role, cue = study.stance
    is_unlisted = load_catalogue().is_unlisted_test(study.concept)
    return is_unlisted and role == "order" and cue is not None and cue.roles == {"future"}


def _with_its_removal(passage: CarePassage, device: CareRequest) -> list[CareRequest]:
    """A device that is to be taken out is in place, and what is asked for is its removal."""
    item, concept, where, stance = device
    after = passage.words[where.stop : min(where.stop + _BESIDE, passage.sentence.stop)]
    if word_set("removing").isdisjoint([*passage.preceding(where.first, _BESIDE), *after]):
        return [device]
    if stance.role == "removed" and stance.cue:
        is_told = passage.has_verb(stance.cue.first, stance.cue.stop)
        is_ahead = (
            passage.governed(stance.cue, "future", _BESIDE)
            or passage.governed(stance.cue, "order", 2)
            or is_due(passage, where._replace(stop=max(where.stop, stance.cue.stop)))
        )
        stance = Stance("order", stance.cue) if is_ahead and not is_told else stance
    removal = load_catalogue().removal_of(concept.id)
    if stance.role not in ASKING or not removal:
        return [device]
    return [
        device._replace(stance=Stance("done")),
        CareRequest(item, removal, where._replace(sites=()), stance),
    ]


def studies_in(passage: CarePassage) -> Iterator[CareRequest]:
    """Each test, procedure and device that the sentence names, whatever it says of it."""
    reached = 0
    for item in passage.items:
        name = item.name
        if item.kind not in STUDIES or not name or item.first < reached:
            continue
        if name.weak and name.concept.group and passage.roles.isdisjoint(_ASKS_OR_TELLS):
            continue
        if _is_part_of_another(passage, item, name):
            continue
        where = placed(passage, item)
        stance = stance_of(passage, item, where)
        is_at_hand = item.kind == "device" and not passage.governed(item, "future")
        study = CareRequest(
            item,
            name.concept,
            where,
            Stance("done") if is_at_hand and stance.role == "none" else stance,
        )
        if _is_only_foreseen(study):
            continue
        if not name.weak or _is_supported(passage, study):
            reached = where.stop
            yield from _with_its_removal(passage, study) if item.kind == "device" else [study]


def result_among(conditions: Sequence[Finding], start: int, end: int) -> Result | None:
    """Abnormal if a condition is found between two offsets; normal if some are only denied."""
    first = bisect_left(conditions, start, key=lambda one: one.start)
    stop = bisect_left(conditions, end, first, key=lambda one: one.start)
    grades = {
        one.grade
        for one in conditions[first:stop]
        if one.experiencer == "patient" and one.temporality == "recent"
        if one.label not in word_set("healthy")
    }
    if not grades.isdisjoint(("confirmed", "likely")):
        return "abnormal"
    return "normal" if grades == {"excluded"} else None


def worded_result(
    passage: CarePassage, items: Sequence[Item], found: Result | None
) -> Result | None:
    """What such words as "normal" and "spikes" add to the result that the conditions give."""
    for one in items:
        if "gone_after" in one.roles:
            found = None
        elif "abnormal" in one.roles:
            found = (found or "normal") if passage.governed(one, "not") else "abnormal"
        elif "normal" in one.roles:
            is_partly = passage.word(one.first - 1) == "otherwise" or passage.is_negated(one)
            found = "abnormal" if is_partly else found or "normal"
    return found


def _end_of_result(passage: CarePassage, study: CareRequest, later: list[CareRequest]) -> int:
    """What a test showed runs to the next test that is not in its list, or to the next clause."""
    reached, stop = study.where.stop, min(passage.sentence.stop, study.where.stop + _LONGEST_RESULT)
    for other in later:
        if not passage.only(reached, other.where.first, word_set("joiners", "fillers")):
            stop = min(stop, other.where.first)
            break
        reached = other.where.stop
    turns = (at for at in range(reached + 2, stop) if passage.words[at] in word_set("new_clause"))
    return next(turns, stop)


def _result(
    passage: CarePassage,
    study: CareRequest,
    later: list[CareRequest],
    conditions: Sequence[Finding],
) -> Result | None:
    item, _, where, stance = study
    described = [
        one for one in passage.items[max(0, item.index - 3) : item.index] if one.stop == where.first
    ]
    if found := worded_result(passage, described, None):
        return found
    at = where.stop
    is_reason = "for" in passage.words[at : at + _LONGEST_TITLE] and passage.section == "study"
    if is_reason and not passage.has_verb(at, passage.sentence.stop):
        return None  # "CT for trauma" gives its reason
    while passage.word(at)[:1].isdigit() or passage.word(at) in word_set("before_colon", "months"):
        at += 1
    is_shown = stance.cue is not None and stance.cue.first >= where.stop
    is_noted = at > where.stop or passage.section == "results"
    is_entry = passage.word(at) in (":", "-") or (
        is_noted and not passage.has_verb(passage.sentence.body, at + 1)
    )
    if not (is_shown or is_entry or has_result(passage, item, where)):
        return None
    tokens, stop = passage.tokens, _end_of_result(passage, study, later)
    if where.stop >= stop:
        return None
    shown = [one for one in passage.after(item) if where.stop <= one.first < stop]
    found = result_among(conditions, tokens.starts[where.stop], tokens.ends[stop - 1])
    is_done_for = (
        stance.cue and "done_after" in stance.cue.roles and "shows_after" not in passage.roles
    )
    return worded_result(passage, shown, None if is_done_for else found)


def findings_of(
    passage: CarePassage,
    study: CareRequest,
    later: list[CareRequest],
    conditions: Sequence[Finding],
) -> list[Finding]:
    """One finding for each of its sites."""
    item, concept, where, stance = study
    state, grade = STATES[stance.role], "excluded" if stance.role == "denied" else "confirmed"
    if state == "removed" and concept.kind != "device":
        return []
    is_done = stance.role in ("done", "titled")
    is_recalled = passage.section == "history" or passage.governed(
        item, "past", 3 + item.first - where.first
    )
    whole = Item(where.first, where.stop, item.roles, item.name, item.kind, item.index)
    is_test = is_done and concept.kind == "test"
    result = _result(passage, study, later, conditions) if is_test else None
    onset = time_of(passage.tokens, passage.sentence, where.first, where.stop) if is_done else None
    return [
        passage.finding(
            *(whole, concept, grade),
            temporality="historical" if is_done and is_recalled else "recent",
            state=state,
            site=site,
            side=where.side,
            onset=onset,
            result=result,
            cue=stance.cue,
        )
        for site in where.sites or (None,)
    ]
