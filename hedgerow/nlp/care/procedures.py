"""Tests, procedures and devices: their state, place, date and result."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import Literal

from hedgerow.lexicon.care.phrases import word_set
from hedgerow.nlp.care.items import Item
from hedgerow.nlp.care.passage import Passage
from hedgerow.nlp.care.plans import ASKING, Request
from hedgerow.nlp.care.stances import Stance, has_result, stance_of
from hedgerow.nlp.care.studies import Placed, placed
from hedgerow.nlp.dating import time_of
from hedgerow.nlp.findings import Finding

Result = Literal["normal", "abnormal"]
_KINDS = ("test", "procedure", "device")
_STATES = {"order": "planned", "ordered": "planned", "denied": "done"} | {
    role: role for role in ("done", "missed", "declined", "removed")
}


def _is_part_of_another(passage: Passage, item: Item) -> bool:
    """ "Ultrasound-guided biopsy" is a biopsy, and the "study" of "Doppler study" is no second."""
    assert item.name
    if passage.word(item.stop + (passage.word(item.stop) == "-")) in word_set("not_the_study"):
        return True
    is_vague = item.name.weak or item.name.concept.group
    if not is_vague:
        return False
    neighbours = passage.items[max(0, item.index - 1) : item.index + 2]
    return any(
        other is not item
        and other.kind in (*_KINDS, "referral")
        and (other.stop == item.first or (other.first == item.stop and not other.name.weak))  # type: ignore[union-attr]
        for other in neighbours
    )


def _is_supported(passage: Passage, item: Item, where: Placed, stance: Stance) -> bool:
    """Whether a name with other meanings is a test here: "US", "study", "cholesterol"."""
    assert item.name
    cue = stance.cue
    is_close = cue is not None and max(where.first - cue.stop, cue.first - where.stop) <= 3
    if item.name.concept.group:
        if stance.role in ASKING and passage.word(item.first - 1) in ("for", "the", "this"):
            return False
        return is_close and (stance.role in ASKING or bool(where.sites))
    is_listed = passage.word(item.first - 1) in (",", "and", "/") and stance.role in ASKING
    is_placed = where.stop - where.first > item.stop - item.first
    return is_close or is_listed or is_placed or (passage.section == "plan" and passage.opens(item))


def studies_in(passage: Passage) -> Iterator[Request]:
    """Each test, procedure and device that the sentence names, whatever it says of it."""
    reached = 0
    for item in passage.items:
        if item.kind not in _KINDS or not item.name or item.first < reached:
            continue
        if _is_part_of_another(passage, item):
            continue
        where = placed(passage, item)
        stance = stance_of(passage, item, where)
        if item.kind == "device" and stance.role == "none":
            stance = Stance("done")
        if not item.name.weak or _is_supported(passage, item, where, stance):
            reached = where.stop
            yield Request(item, item.name.concept, where, stance)


def result_among(conditions: Sequence[Finding], start: int, end: int) -> Result | None:
    """Abnormal if a condition is found between two offsets; normal if some are only denied."""
    first = bisect_left(conditions, start, key=lambda one: one.start)
    stop = bisect_left(conditions, end, first, key=lambda one: one.start)
    grades = {one.grade for one in conditions[first:stop] if one.experiencer == "patient"}
    if not grades.isdisjoint(("confirmed", "likely")):
        return "abnormal"
    return "normal" if grades == {"excluded"} else None


def _result(
    passage: Passage, study: Request, others: list[Request], conditions: Sequence[Finding]
) -> Result | None:
    item, _, where, _stance = study
    before = next(passage.before(item), None)
    if (
        before
        and before.stop >= where.first - 1
        and (said := before.roles & {"normal", "abnormal"})
    ):
        return "normal" if "normal" in said else "abnormal"
    tokens, stop = passage.tokens, passage.sentence.stop
    for other in others:
        between = passage.words[where.stop : other.where.first]
        if (
            not passage.only(where.stop, other.where.first, word_set("joiners", "fillers"))
            and between
        ):
            stop = other.where.first
            break
    shown = [one for one in passage.after(item) if where.stop <= one.first < stop]
    tells = any("shows_after" in one.roles for one in shown) or has_result(passage, item, where)
    if not tells and {":", "-", "("}.isdisjoint(passage.words[where.stop : where.stop + 8]):
        return None
    if where.stop >= stop:
        return None
    found = result_among(conditions, tokens.starts[where.stop], tokens.ends[stop - 1])
    for one in shown:
        is_denied = passage.governed(one, "not") is not None
        if "abnormal" in one.roles:
            found = (found or "normal") if is_denied else "abnormal"
        elif "normal" in one.roles:
            found = "abnormal" if passage.is_negated(one) else found or "normal"
    return found


def findings_of(
    passage: Passage, study: Request, others: list[Request], conditions: Sequence[Finding]
) -> list[Finding]:
    """One finding for each of its sites."""
    item, concept, where, stance = study
    state = _STATES.get(stance.role, "other")
    if state == "removed" and concept.kind != "device":
        state = "other"
    grade = "excluded" if stance.role == "denied" else None if state == "other" else "confirmed"
    is_done = stance.role == "done"
    is_recalled = passage.section == "history" or any(
        "past" in one.roles and where.first - one.stop <= 3 for one in passage.before(item)
    )
    whole = Item(where.first, where.stop, item.roles, item.name, item.kind, item.index)
    has_result = is_done and concept.kind == "test"
    result = _result(passage, study, others, conditions) if has_result else None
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
