"""Find the phrase that speaks of a test, a procedure or a referral, before it or after it."""

from functools import cache
from typing import NamedTuple

from hedgerow.lexicon.care.phrases import roles, word_set
from hedgerow.nlp.care.items import Item
from hedgerow.nlp.care.passage import CarePassage
from hedgerow.nlp.care.studies import StudyPlace

# In order of precedence, where one phrase has several roles.
_BEFORE = (
    *("cancel", "missed", "declined", "removed", "maybe", "spoken", "risks", "order", "refer"),
    *("referred", "ordered", "done", "imperative"),
)
_AFTER = (
    *("cancel", "missed", "declined", "removed", "maybe", "pending", "order", "ordered"),
    *("shows", "done", "spoken"),
)
_BEFORE_ROLES = roles(" ".join(_BEFORE))
_AFTER_ROLES = roles(" ".join(f"{role}_after" for role in _AFTER))
RESULTS = roles("normal abnormal")
AHEAD = ("order", "ordered", "maybe", "refer", "referred", "imperative")
_NAMED = ("test", "procedure", "device", "referral", "visit")
_BE = ("was", "were", "is", "are", "been")
NEAR = 6
"""Words that may part a phrase from the first name that it speaks of."""
_REACHES = dict.fromkeys(AHEAD, 9) | {"maybe": 4}
SUBJECT = 14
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


def _names_next(passage: CarePassage, cue: Item) -> bool:
    following = next((one for one in passage.after(cue)[:3] if one.kind in _NAMED), None)
    return bool(following and following.first <= cue.stop + 3 and not passage.has_no_object(cue))


def phrase_after(passage: CarePassage, item: Item, where: StudyPlace) -> Stance | None:
    """The verb of which the name is the subject: "CT of the chest is recommended"."""
    stop = where.stop
    for other in passage.after(item):
        if other.stop <= where.stop:
            continue
        between = passage.words[stop : other.first]
        if not other.roles.isdisjoint(_AFTER_ROLES):
            role = next(role for role in _AFTER if f"{role}_after" in other.roles)
        elif not other.roles.isdisjoint(RESULTS) and (verb := _linking_verb(between)) is not None:
            role, between = (
                "shows",
                [word for word in between[:verb] if word not in ("has", "have")],
            )
        else:
            if other.kind in _NAMED and _clause_words().isdisjoint(between):
                stop = max(stop, other.stop)
            continue
        if len(between) > SUBJECT:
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
        has_object = (
            role == "order"
            and passage.word(other.stop).isalpha()
            and not passage.has_no_object(other)
        )
        if has_object and is_bare and passage.word(other.stop) not in word_set("prepositions"):
            return NO_STANCE
        if is_bare and (
            len(between) > 2 + 3 * (role == "done") or (looks_ahead and other.first > stop)
        ):
            break
        return Stance(role, other) if _clause_words().isdisjoint(between) else None
    return None


def _linking_verb(between: list[str]) -> int | None:
    """Where the "was" of "was entirely normal" stands."""
    return next(
        (at for at in range(max(0, len(between) - 3), len(between)) if between[at] in _BE), None
    )


def phrase_before(passage: CarePassage, item: Item, where: StudyPlace) -> Stance | None:
    """The phrase that governs the name, or the list that it is in."""
    head, command = where.first, None
    for other in passage.before(item):
        if other.stop < head and passage.has_verb(other.stop, head):
            break
        role = None if other.roles.isdisjoint(_BEFORE_ROLES) else _role_of(other)
        if other.kind in _NAMED and role is None:
            head = min(head, other.first)
            continue
        if head - other.stop > _REACHES.get(role or "", NEAR) or (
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


def _is_command(passage: CarePassage, cue: Item) -> bool:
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
