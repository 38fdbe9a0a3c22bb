"""Whether a test, a procedure or a referral was done, is asked for, or is only spoken of."""

from hedgerow.lexicon.care.catalogue import load_catalogue
from hedgerow.lexicon.care.phrases import word_set
from hedgerow.nlp.care.items import Item
from hedgerow.nlp.care.passage import CarePassage
from hedgerow.nlp.care.studies import StudyPlace
from hedgerow.nlp.care.verbs import (
    AHEAD,
    NEAR,
    NO_STANCE,
    RESULTS,
    SUBJECT,
    Stance,
    phrase_after,
    phrase_before,
)
from hedgerow.nlp.dates import intervals
from hedgerow.nlp.dating import time_of

_LEADS = frozenset({"in", "within", "every", "at"})
_SYNONYMS = {"shows": "done", "refer": "order", "referred": "ordered", "risks": "spoken"}


def has_result(passage: CarePassage, item: Item, where: StudyPlace) -> bool:
    """ "CXR clear", "a normal ECG", "the scan was of good quality"."""
    at = where.stop
    if not passage.roles.isdisjoint(RESULTS):
        for other in passage.items[max(0, item.index - 3) : item.index + 7]:
            is_after = other.first >= at and passage.only(
                at, other.first, word_set("before_result", "months")
            )
            if not other.roles.isdisjoint(RESULTS) and (is_after or other.stop == where.first):
                return True
    is_described = item.kind == "test" and passage.word(at) in ("was", "were")
    return is_described and passage.word(at + 1) not in word_set("not_results")


def is_due(passage: CarePassage, where: StudyPlace) -> bool:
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


def _ends_there(passage: CarePassage, offset: int) -> bool:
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


def _follows_its_interval(passage: CarePassage, where: StudyPlace) -> bool:
    """ "Surveillance in 3 years by colonoscopy"."""
    tokens, body = passage.tokens, passage.sentence.body
    if (
        passage.word(where.first - 1) not in ("by", "with", "for")
        or not 0 < where.first - body <= SUBJECT
    ):
        return False
    found = intervals(tokens.text, tokens.starts[body], tokens.starts[where.first])
    return not passage.roles.isdisjoint(("again", "visit")) and any(one.is_led for one in found)


def _is_scheduled(passage: CarePassage, where: StudyPlace) -> bool:
    """ "6 month CT", "6-week X-ray to confirm resolution" and "retinal screening annually"."""
    tokens, sentence, following = passage.tokens, passage.sentence, passage.word(where.stop)
    if following in word_set("recurring"):
        return where.first == sentence.body
    if not 0 < where.first - sentence.body <= NEAR or passage.has_verb(where.stop, sentence.stop):
        return False
    start, end = tokens.starts[sentence.body], tokens.ends[where.first - 1]
    found = next(intervals(tokens.text, start, end), None)
    if not found or (found.start, found.end) != (start, end):
        return False
    # A "20 week scan" is named for the pregnancy, and a "48 hour ECG" for its length.
    return following == "to" or ("month" in tokens.text[start:end].lower() and following in ".")


def _by_its_place(passage: CarePassage, item: Item, where: StudyPlace) -> Stance:
    """With no phrase of its own, a name goes by its list, its tense, its section or its date."""
    sentence, section = passage.sentence, passage.section
    is_bare = not passage.has_verb(sentence.body, where.first)
    for other in reversed(passage.lead.items) if passage.lead else ():
        if role := next((r for r in ("order", "maybe", "risks", "done") if r in other.roles), None):
            return Stance(role)
    if cue := passage.governed(item, "past", 3 + item.first - where.first):
        return Stance("done", cue)
    if cue := passage.governed(item, "future"):
        if passage.word(cue.stop) == "not" or item.kind == "device":
            return NO_STANCE
        is_along = "with" in passage.words[max(cue.stop, where.first - NEAR) : where.first]
        is_at_visit = is_along and any(
            one.kind == "visit" or "visit" in one.roles for one in passage.before(item)
        )
        return (
            Stance("order", cue) if is_at_visit or where.first - cue.stop <= 2 * NEAR else NO_STANCE
        )
    if passage.words[item.first] in word_set("told_in_the_past"):
        return Stance("done")
    said = passage.words[max(sentence.body, where.first - SUBJECT) : where.stop + NEAR]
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
    if is_bare and (_follows_its_interval(passage, where) or _is_scheduled(passage, where)):
        return Stance("order")
    is_label = item.kind == "test" and passage.word(where.stop) == ":"
    is_fragment = is_bare and (is_label or not passage.has_verb(where.stop, sentence.stop))
    is_listed = where.first <= sentence.body + 3 or passage.word(where.first - 1) in (
        ",",
        "and",
        "&",
    )
    is_asked = "for" in passage.words[
        max(sentence.body, where.first - SUBJECT) : where.first
    ] or "?" in (
        passage.word(where.first - 1),
        passage.word(sentence.stop - 1),
    )
    return (
        Stance("titled")
        if is_fragment and is_listed and not is_asked and section != "indication"
        else NO_STANCE
    )


def _of_both(passage: CarePassage, before: Stance, after: Stance) -> Stance:
    """Which counts, of a phrase before the name and one after it."""
    if not (before.cue and after.cue):
        return before
    if before.role == "denied":
        role = "cancel" if after.role in ("order", "cancel", "maybe") else "missed"
        return Stance(role, before.cue)
    if (
        before.role == "order"
        and after.role == "missed"
        and "yet" in passage.words[after.cue.first : after.cue.stop + 1]
    ):
        return before
    if before.role in AHEAD and after.role in ("shows", "done"):
        # "Will get a CT to show ..." asks, but "ordered a CT, which showed" tells.
        is_told = passage.words[after.cue.stop - 1].endswith(("ed", "shows", "done"))
        is_causative = passage.words[before.cue.stop - 1] in ("have", "get")
        asks = before.role == "order" and "imperative" not in before.cue.roles and not is_told
        return before if asks or is_causative else after
    # In "review after surgery is advised", it is not the surgery that is advised.
    is_object = passage.word(before.cue.first) in word_set("relative_times")
    return before if is_object and after.role in AHEAD else after


def _is_still_wanted(passage: CarePassage, cue: Item) -> bool:
    """A test that the patient cancelled, or that a broken scanner did, is not called off."""
    if any("cancel_after" in one.roles and one is not cue for one in passage.after(cue)):
        return False
    rest = passage.words[cue.stop : min(cue.stop + SUBJECT, passage.sentence.stop)]
    subject = passage.preceding(cue.first, 2)
    is_patients = not {"he", "she", "patient", "pt"}.isdisjoint(subject)
    return is_patients or passage.is_negated(cue) or not word_set("put_off").isdisjoint(rest)


def _in_context(passage: CarePassage, item: Item, where: StudyPlace, stance: Stance) -> str:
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


def _is_chased(passage: CarePassage, item: Item, where: StudyPlace) -> bool:
    """ "Follow up biopsies" is to look at their results, unless it says when."""
    body = passage.sentence.body
    if (
        passage.words[body : body + 2] != ["follow", "up"]
        or not item.name
        or is_due(passage, where)
    ):
        return False
    kinds = load_catalogue().ancestors(item.name.concept.id)
    return passage.word(body + 2) != "with" and not word_set("sent_away").isdisjoint(kinds)


def _is_asked_about(passage: CarePassage) -> bool:
    """ "Has she had her MRI?" """
    sentence = passage.sentence
    return passage.word(sentence.stop - 1) == "?" and passage.has_verb(
        sentence.body, sentence.body + 1
    )


def stance_of(passage: CarePassage, item: Item, where: StudyPlace) -> Stance:
    following = passage.word(where.stop)
    if passage.is_answered_no(where.stop):
        return Stance("denied")
    if passage.is_unticked(where.first):
        return Stance("spoken")
    before, after = phrase_before(passage, item, where), phrase_after(passage, item, where)
    if after and after.role == "removed" and item.kind != "device":
        # "At colonoscopy two polyps were removed".
        after = Stance("done") if passage.word(where.first - 1) in ("at", "during") else after
    stance = _of_both(passage, before, after) if before and after else before or after
    if following in word_set("results") and not (after and after.role in ("shows", "pending")):
        is_awaited = "future" in passage.roles or (stance and stance.role in AHEAD)
        return Stance("pending" if is_awaited or passage.section == "plan" else "titled")
    if stance is None and has_result(passage, item, where):
        return Stance("spoken" if following in word_set("modals") else "done")
    if stance is None and _is_chased(passage, item, where):
        return Stance("pending")
    stance = stance or _by_its_place(passage, item, where)
    is_paperwork = following in word_set("paperwork") and item.kind != "referral"
    if stance.role in ("titled", "done") and (is_paperwork or _is_asked_about(passage)):
        return Stance("spoken")
    return Stance(_in_context(passage, item, where, stance), stance.cue)
