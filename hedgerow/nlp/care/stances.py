"""Whether a test, a procedure or a referral was done, is asked for, or is only spoken of."""

from functools import cache
from typing import NamedTuple

from hedgerow.lexicon.care.phrases import roles, word_set
from hedgerow.nlp.care.items import Item
from hedgerow.nlp.care.passage import Passage
from hedgerow.nlp.care.studies import Placed
from hedgerow.nlp.dates import intervals

# In order of precedence, where one phrase has several roles.
_BEFORE = (
    *("cancel", "missed", "declined", "removed", "maybe", "order", "refer", "referred"),
    *("ordered", "done", "imperative"),
)
_AFTER = ("cancel", "missed", "declined", "removed", "maybe", "order", "ordered", "shows", "done")
_BEFORE_ROLES = roles(" ".join(_BEFORE))
_AFTER_ROLES = roles(" ".join(f"{role}_after" for role in _AFTER))
_RESULTS = roles("normal abnormal")
_AHEAD = ("order", "ordered", "maybe", "refer", "referred", "imperative")
_NAMED = ("test", "procedure", "device", "referral", "visit")
_NEAR = 6
"""Words that may part a phrase from the first name that it speaks of."""
_SUBJECT = 14
"""Words that may part a name from the verb of which it is the subject."""


class Stance(NamedTuple):
    role: str
    """done, denied, missed, declined, removed, cancel, maybe, order, ordered or none."""
    cue: Item | None = None


NO_STANCE = Stance("none")


@cache
def _clause_words() -> frozenset[str]:
    return word_set("verbs") | {";", "but", "because", "who", "when", "if"}


def _after(passage: Passage, item: Item, where: Placed) -> Stance | None:
    """The verb of which the name is the subject: "CT of the chest is recommended"."""
    stop = where.stop
    for other in passage.after(item):
        if other.first < where.stop and other.stop <= where.stop:
            continue
        between = passage.words[stop : other.first]
        if other.roles.isdisjoint(_AFTER_ROLES):
            if other.kind in _NAMED and _clause_words().isdisjoint(between):
                stop = max(stop, other.stop)
            continue
        role = next(role for role in _AFTER if f"{role}_after" in other.roles)
        if role in ("declined", "missed") and other.first - stop <= _SUBJECT:
            is_last = not any(one.kind in _NAMED for one in passage.after(other)[:2])
            if is_last and stop == where.stop:
                return Stance(role, other)
        if between[-1:] in (["which"], ["this"], ["it"], ["that"]):
            between = between[:-2]
        elif between[-1:] in (["and"], [","]) and role != "shows":
            return None
        is_bare = other.stop - other.first == 1 and role != "shows"
        if len(between) > (2 if is_bare else _SUBJECT) or not _clause_words().isdisjoint(between):
            return None
        if (
            is_bare
            and not other.roles.isdisjoint(_BEFORE_ROLES)
            and other.first > stop
            and any(one.kind in _NAMED for one in passage.after(other)[:2])
        ):
            return None
        return Stance(role, other)
    return None


def _before(passage: Passage, item: Item, where: Placed) -> Stance | None:
    """The phrase that governs the name, or the list that it is in."""
    head, nearest = where.first, None
    for other in passage.before(item):
        if other.stop < head and passage.has_verb(other.stop, head):
            break
        role = next((role for role in _BEFORE if role in other.roles), None)
        if other.kind in _NAMED and role is None:
            head = min(head, other.first)
            continue
        if head - other.stop > _NEAR + 3 * (role in _AHEAD):
            break
        if "not" in other.roles and passage.only(other.stop, head, word_set("before_denied")):
            return Stance("denied", other)
        if role == "imperative" and not _is_command(passage, other):
            continue
        if role == "done" and passage.word(other.first) in word_set("relative_times"):
            # "After" is weak: "will be seen after the scan", but "a stroke after surgery".
            is_ahead = passage.section == "plan" or passage.governed(other, "future")
            if head == where.first and other.stop + 3 >= head:
                return NO_STANCE if is_ahead else Stance(role, other)
            continue
        if role == "imperative":
            nearest = Stance("order", other)
        elif role:
            return Stance(role, other)
    return nearest


def _is_command(passage: Passage, cue: Item) -> bool:
    joined = passage.word(cue.first - 1) in ("and", ",", "then", "to", "please")
    if passage.words[cue.first] == "for":
        return passage.opens(cue) or (
            passage.section == "plan" and passage.word(cue.first - 1) == ","
        )
    return passage.opens(cue) or (passage.section == "plan" and joined)


def has_result(passage: Passage, item: Item, where: Placed) -> bool:
    """ "CT head: no bleed", "his EEG was normal", "a normal ECG", "INR 2.4"."""
    at = where.stop
    for other in passage.after(item)[:6]:
        if (
            not other.roles.isdisjoint(_RESULTS)
            and other.first >= at
            and passage.only(at, other.first, word_set("before_result", "months"))
        ):
            return True
    before = next(passage.before(item), None)
    if before and before.stop >= where.first - 1 and not before.roles.isdisjoint(_RESULTS):
        return True
    if passage.word(at) in ("was", "were") or (passage.word(at) == "is" and item.kind == "test"):
        return item.kind == "test" and passage.word(at + 1) not in word_set("not_results")
    return False


def is_due(passage: Passage, where: Placed) -> bool:
    """Whether "in 3 months" follows."""
    if where.stop >= passage.sentence.stop:
        return False
    near = passage.words[where.stop : min(where.stop + 8, passage.sentence.stop)]
    if "in" not in near and "within" not in near:
        return False
    tokens = passage.tokens
    last = min(where.stop + 14, passage.sentence.stop) - 1
    found = next(intervals(tokens.text, tokens.starts[where.stop], tokens.ends[last]), None)
    return found is not None and tokens.text[found.start : found.start + 2].lower() in ("in", "wi")


def _by_default(passage: Passage, item: Item, where: Placed) -> Stance:
    sentence, section = passage.sentence, passage.section
    is_bare = not passage.has_verb(sentence.body, where.first)
    if has_result(passage, item, where):
        return Stance("done")
    if passage.lead:
        for other in reversed(passage.lead.items):
            if role := next((r for r in ("order", "maybe", "done") if r in other.roles), None):
                return Stance(role)
    if cue := passage.governed(item, "future"):
        return Stance("order", cue) if where.first - cue.stop <= 2 * _NEAR else NO_STANCE
    if is_bare and is_due(passage, where):
        return Stance("order")
    if section == "plan" and is_bare and item.first >= sentence.body:
        return NO_STANCE if passage.has_verb(where.stop, where.stop + 2) else Stance("order")
    if (
        cue := next((one for one in passage.before(item) if "past" in one.roles), None)
    ) and where.first - cue.stop <= 3:
        return Stance("done", cue)
    if section in ("history", "study", "results", "steps") or item.first < sentence.body:
        return Stance("done")
    if passage.opens(Item(where.first, where.stop, item.roles, None)) and section != "indication":
        return Stance("done") if not passage.has_verb(where.stop, sentence.stop) else NO_STANCE
    return NO_STANCE


def stance_of(passage: Passage, item: Item, where: Placed) -> Stance:
    before, after = _before(passage, item, where), _after(passage, item, where)
    if before and before.role == "denied":
        called_off = after is not None and after.role in ("order", "cancel", "maybe")
        is_further = any("again" in one.roles for one in passage.items[: item.index][-2:])
        if called_off or (is_further and not after):
            return Stance("cancel", before.cue)
        return Stance("missed", before.cue) if after else before
    if after and before and before.role in _AHEAD and after.role in ("shows", "done"):
        # "Will get a CT to show ..." asks, but "ordered a CT, which showed" tells.
        is_command = before.cue is not None and "imperative" in before.cue.roles
        is_past = after.cue and passage.words[after.cue.stop - 1].endswith(("ed", "shows", "done"))
        if not (is_command or before.role != "order" or is_past) or _is_causative(passage, before):
            after = None
    if after and before and after.role in _AHEAD and before.role == "done" and before.cue:
        # In "review after surgery is advised", it is not the surgery that is advised.
        after = after if "past" in before.cue.roles else None
    role, cue = after or before or _by_default(passage, item, where)
    if role == "order" and cue and "imperative" in cue.roles and has_result(passage, item, where):
        return Stance("done")
    role = {"shows": "done", "refer": "order", "referred": "ordered"}.get(role, role)
    if cue and cue.first < item.first:
        if passage.is_negated(cue):
            role = {"done": "denied", "order": "cancel"}.get(role, "none")
        elif role in ("order", "ordered", "done") and passage.governed(cue, "maybe"):
            role = "maybe" if role != "done" else role
    if role == "done" and cue and passage.governed(cue, "if"):
        role = "none"
    return Stance(role, cue)


def _is_causative(passage: Passage, before: Stance) -> bool:
    """ "Will have a CT done"."""
    return before.cue is not None and passage.words[before.cue.stop - 1] in ("have", "get")
