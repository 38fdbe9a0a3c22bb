"""Whether a test, a procedure or a referral was done, is asked for, or is only spoken of."""

from functools import cache
from typing import NamedTuple

from hedgerow.lexicon.care.phrases import roles, word_set
from hedgerow.nlp.care.items import Item
from hedgerow.nlp.care.passage import Passage
from hedgerow.nlp.care.studies import Placed
from hedgerow.nlp.dates import intervals
from hedgerow.nlp.dating import time_of

# In order of precedence, where one phrase has several roles.
_BEFORE = (
    *("cancel", "missed", "declined", "removed", "maybe", "spoken", "risks", "order", "refer"),
    *("referred", "ordered", "done", "imperative"),
)
_AFTER = (
    *("cancel", "missed", "declined", "removed", "maybe", "pending", "order", "ordered"),
    *("shows", "done"),
)
_BEFORE_ROLES = roles(" ".join(_BEFORE))
_AFTER_ROLES = roles(" ".join(f"{role}_after" for role in _AFTER))
_RESULTS = roles("normal abnormal")
_AHEAD = ("order", "ordered", "maybe", "refer", "referred", "imperative")
_SYNONYMS = {"shows": "done", "refer": "order", "referred": "ordered", "risks": "spoken"}
_NAMED = ("test", "procedure", "device", "referral", "visit")
_LEADS = frozenset({"in", "within", "every", "at"})
_BE = ("was", "were", "is", "are", "been")
_NEAR = 6
"""Words that may part a phrase from the first name that it speaks of."""
_SUBJECT = 14
"""Words that may part a name from the verb of which it is the subject."""


class Stance(NamedTuple):
    role: str
    """done, denied, missed, declined, removed, pending, cancel, maybe, order, ordered, spoken or
    none; or `titled`, where a bare name is all that says that it was done."""
    cue: Item | None = None


NO_STANCE = Stance("none")


@cache
def _clause_words() -> frozenset[str]:
    return word_set("verbs") | {";", "but", "because", "who", "when", "if"}


def _names_next(passage: Passage, cue: Item) -> bool:
    following = next((one for one in passage.after(cue)[:3] if one.kind in _NAMED), None)
    return bool(following and following.first <= cue.stop + 3 and not passage.has_no_object(cue))


def _after(passage: Passage, item: Item, where: Placed) -> Stance | None:
    """The verb of which the name is the subject: "CT of the chest is recommended"."""
    stop = where.stop
    for other in passage.after(item):
        if other.stop <= where.stop:
            continue
        between = passage.words[stop : other.first]
        if not other.roles.isdisjoint(_AFTER_ROLES):
            role = next(role for role in _AFTER if f"{role}_after" in other.roles)
        elif not other.roles.isdisjoint(_RESULTS) and (verb := _linking_verb(between)) is not None:
            role, between = (
                "shows",
                [word for word in between[:verb] if word not in ("has", "have")],
            )
        else:
            if other.kind in _NAMED and _clause_words().isdisjoint(between):
                stop = max(stop, other.stop)
            continue
        if len(between) > _SUBJECT:
            break
        if (
            other.first == stop
            and passage.word(other.stop) in ("is", "has", "will", "was")
            and role == "done"
        ):
            # The verb of "pacemaker insertion is planned" is still to come.
            stop = other.stop
            continue
        looks_ahead = not other.roles.isdisjoint(_BEFORE_ROLES) and _names_next(passage, other)
        if role == "declined" and passage.word(other.stop) not in word_set("no_object") | {""}:
            break
        if role in ("declined", "missed") and stop == where.stop and not looks_ahead:
            return Stance(role, other)
        if between[-1:] in (["which"], ["this"], ["it"], ["that"]):
            between = between[:-2]
        elif between[-1:] in (["and"], [","]) and role != "shows":
            break
        is_bare = other.stop - other.first == 1 and role != "shows"
        if is_bare and (len(between) > 2 or (looks_ahead and other.first > stop)):
            break
        return Stance(role, other) if _clause_words().isdisjoint(between) else None
    return None


def _linking_verb(between: list[str]) -> int | None:
    """Where the "was" of "was entirely normal" stands."""
    return next(
        (at for at in range(max(0, len(between) - 3), len(between)) if between[at] in _BE), None
    )


def _before(passage: Passage, item: Item, where: Placed) -> Stance | None:
    """The phrase that governs the name, or the list that it is in."""
    head, command = where.first, None
    for other in passage.before(item):
        if other.stop < head and passage.has_verb(other.stop, head):
            break
        role = None if other.roles.isdisjoint(_BEFORE_ROLES) else _role_of(other)
        if other.kind in _NAMED and role is None:
            head = min(head, other.first)
            continue
        if head - other.stop > _NEAR + 3 * (role in _AHEAD) or (
            role and passage.has_no_object(other)
        ):
            break
        if "not" in other.roles and passage.only(other.stop, head, word_set("before_denied")):
            return Stance(role if role in ("cancel", "missed") else "denied", other)
        if role == "imperative":
            command = Stance("order", other) if _is_command(passage, other) else command
        elif role == "done" and passage.word(other.first) in word_set("relative_times"):
            # "Will be seen after the scan" looks ahead, and "a stroke after surgery" back.
            if head == where.first and other.stop + 3 >= head:
                is_ahead = passage.section == "plan" or passage.governed(other, "future")
                return Stance("spoken" if is_ahead else role, other)
        elif role:
            return Stance(role, other)
    return command


def _role_of(cue: Item) -> str:
    return next(role for role in _BEFORE if role in cue.roles)


def _is_command(passage: Passage, cue: Item) -> bool:
    """ "Repeat CT" at the start of a sentence, or "GP to repeat", or joined on in a plan."""
    before, in_plan = passage.word(cue.first - 1), passage.section == "plan"
    if passage.opens(cue) or passage.governed(cue, "future", 1):
        return True
    if passage.words[cue.first] == "for":
        return in_plan and before == ","
    if "to" in (before, passage.words[cue.first]):
        is_told = passage.has_verb(passage.sentence.body, cue.first)
        return not is_told or (in_plan and not passage.governed(cue, "not"))
    return in_plan and before in ("and", ",", "then", "please")


def has_result(passage: Passage, item: Item, where: Placed) -> bool:
    """ "CXR clear", "a normal ECG", "the scan was of good quality"."""
    at = where.stop
    if not passage.roles.isdisjoint(_RESULTS):
        for other in passage.items[max(0, item.index - 3) : item.index + 7]:
            is_after = other.first >= at and passage.only(
                at, other.first, word_set("before_result", "months")
            )
            if not other.roles.isdisjoint(_RESULTS) and (is_after or other.stop == where.first):
                return True
    is_described = item.kind == "test" and passage.word(at) in ("was", "were")
    return is_described and passage.word(at + 1) not in word_set("not_results")


def is_due(passage: Passage, where: Placed) -> bool:
    """Whether "in 3 months" follows, or "6/52" straight after."""
    stop, tokens = passage.sentence.stop, passage.tokens
    at = where.stop + (passage.word(where.stop) in (":", "-"))
    near = passage.words[at : min(at + 8, stop)]
    is_number = bool(near) and (near[0][:1].isdigit() or near[0] in word_set("numbers"))
    if not (is_number or not _LEADS.isdisjoint(near)):
        return False
    found = next(
        intervals(tokens.text, tokens.starts[at], tokens.ends[min(at + 14, stop) - 1]), None
    )
    if found is None:
        return False
    if is_number and found.start == tokens.starts[at]:
        return _ends_there(passage, found.end)
    return tokens.text[found.start : found.end].split()[0].lower() in _LEADS


def _ends_there(passage: Passage, offset: int) -> bool:
    """ "RTC 3 months", but not "MRI 3 months after his fall"."""
    end = min(offset + 20, passage.tokens.ends[passage.sentence.stop - 1])
    rest = passage.tokens.text[offset:end].split()
    return not rest or rest[0].lower() in (
        ".",
        ",",
        "'",
        "time",
        "or",
        "if",
        "with",
        "for",
        "to",
        "inb",
    )


def _by_its_place(passage: Passage, item: Item, where: Placed) -> Stance:
    """With no phrase of its own, a name goes by its list, its tense, its section or its date."""
    sentence, section = passage.sentence, passage.section
    is_bare = not passage.has_verb(sentence.body, where.first)
    for other in reversed(passage.lead.items) if passage.lead else ():
        if role := next((r for r in ("order", "maybe", "risks", "done") if r in other.roles), None):
            return Stance(role)
    if cue := passage.governed(item, "past", 3 + item.first - where.first):
        return Stance("done", cue)
    if cue := passage.governed(item, "future"):
        if passage.word(cue.stop) == "not":
            return NO_STANCE
        is_along = "with" in passage.words[max(cue.stop, where.first - _NEAR) : where.first]
        is_at_visit = is_along and any(
            one.kind == "visit" or "visit" in one.roles for one in passage.before(item)
        )
        return (
            Stance("order", cue)
            if is_at_visit or where.first - cue.stop <= 2 * _NEAR
            else NO_STANCE
        )
    said = passage.words[max(sentence.body, where.first - _SUBJECT) : where.stop + _NEAR]
    if word_set("past_verbs").isdisjoint(said) and is_due(passage, where):
        return Stance("order")
    if section == "plan" and is_bare and item.first >= sentence.body:
        is_told = passage.has_verb(where.stop, where.stop + 2) or passage.governed(
            item, "taking", 2
        )
        return NO_STANCE if is_told or passage.word(where.first - 1) == "the" else Stance("order")
    if section in ("history", "results", "steps") or passage.word(where.first - 1) == "on":
        return Stance("done")
    if section in ("study", "operation") or item.first < sentence.body:
        return Stance("titled")
    if (
        when := time_of(passage.tokens, sentence, where.first, where.stop)
    ) and "for" not in when.span.text:
        return Stance("done") if when.year or when.days_ago else NO_STANCE
    is_fragment = is_bare and not passage.has_verb(where.stop, sentence.stop)
    is_listed = where.first <= sentence.body + 3 or passage.word(where.first - 1) in (
        ",",
        "and",
        "&",
    )
    is_asked = "for" in passage.words[
        max(sentence.body, where.first - _SUBJECT) : where.first
    ] or "?" in (
        passage.word(where.first - 1),
        passage.word(sentence.stop - 1),
    )
    return (
        Stance("titled")
        if is_fragment and is_listed and not is_asked and section != "indication"
        else NO_STANCE
    )


def _of_both(passage: Passage, before: Stance, after: Stance) -> Stance:
    """Which counts, of a phrase before the name and one after it."""
    assert before.cue and after.cue
    if before.role == "denied":
        role = "cancel" if after.role in ("order", "cancel", "maybe") else "missed"
        return Stance(role, before.cue)
    if (
        before.role == "order"
        and after.role == "missed"
        and "yet" in passage.words[after.cue.first : after.cue.stop + 1]
    ):
        return before
    if before.role in _AHEAD and after.role in ("shows", "done"):
        # "Will get a CT to show ..." asks, but "ordered a CT, which showed" tells.
        is_told = passage.words[after.cue.stop - 1].endswith(("ed", "shows", "done"))
        is_causative = passage.words[before.cue.stop - 1] in ("have", "get")
        asks = before.role == "order" and "imperative" not in before.cue.roles and not is_told
        return before if asks or is_causative else after
    # In "review after surgery is advised", it is not the surgery that is advised.
    is_object = passage.word(before.cue.first) in word_set("relative_times")
    return before if is_object and after.role in _AHEAD else after


def _is_still_wanted(passage: Passage, cue: Item) -> bool:
    """A test that the patient cancelled, or that a broken scanner did, is not called off."""
    if any("cancel_after" in one.roles and one is not cue for one in passage.after(cue)):
        return False
    rest = passage.words[cue.stop : min(cue.stop + _SUBJECT, passage.sentence.stop)]
    subject = passage.words[max(passage.sentence.first, cue.first - 2) : cue.first]
    is_patients = not {"he", "she", "patient", "pt"}.isdisjoint(subject)
    return is_patients or passage.is_negated(cue) or not word_set("put_off").isdisjoint(rest)


def _in_context(passage: Passage, item: Item, where: Placed, stance: Stance) -> str:
    """The role, once "not", "could" and "if" have had their say."""
    role, cue = _SYNONYMS.get(stance.role, stance.role), stance.cue
    if cue and not word_set("cancelled").isdisjoint(passage.words[cue.first : cue.stop]):
        return "missed" if _is_still_wanted(passage, cue) else "cancel"
    if role == "denied":
        return "cancel" if passage.governed(item, "again", 3) else role
    if role == "order" and cue and "imperative" in cue.roles and has_result(passage, item, where):
        return "done"
    if role == "ordered" and any("shows_after" in one.roles for one in passage.after(item)):
        return "done"
    if role in ("order", "maybe") and passage.governed(item, "doubt"):
        return "cancel"
    if passage.governed(item, "risks") and role in ("order", "maybe", "none", "titled"):
        return "spoken"
    if cue and cue.first < item.first:
        if passage.is_negated(cue):
            return {"done": "denied", "order": "cancel"}.get(role, "spoken")
        if role in ("order", "ordered") and passage.is_supposed(cue):
            return "maybe"
    if role == "done" and cue:
        if passage.words[cue.first] in word_set("results") and passage.governed(cue, "future"):
            return "pending"
        is_ahead = (
            cue.first < item.first
            and "past" not in cue.roles
            and passage.governed(cue, "future", 2)
        )
        return (
            "spoken"
            if is_ahead or passage.governed(cue, "if") or passage.is_supposed(cue)
            else role
        )
    return role


def stance_of(passage: Passage, item: Item, where: Placed) -> Stance:
    following = passage.word(where.stop)
    if passage.is_answered_no(where.stop):
        return Stance("denied")
    if passage.is_unticked(where.first):
        return Stance("spoken")
    before, after = _before(passage, item, where), _after(passage, item, where)
    stance = _of_both(passage, before, after) if before and after else before or after
    if following in word_set("results") and not (after and after.role in ("shows", "pending")):
        is_awaited = "future" in passage.roles or (stance and stance.role in _AHEAD)
        return Stance("pending" if is_awaited or passage.section == "plan" else "titled")
    if stance is None and has_result(passage, item, where):
        return Stance("spoken" if following in word_set("modals") else "done")
    stance = stance or _by_its_place(passage, item, where)
    if (
        following in word_set("paperwork")
        and stance.role in ("titled", "done")
        and item.kind != "referral"
    ):
        return Stance("spoken")
    return Stance(_in_context(passage, item, where, stance), stance.cue)
