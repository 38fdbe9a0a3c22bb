"""What a letter says of each medicine: taking, stopped, given, an allergy, or none of these."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hedgerow.frozen import amended
from hedgerow.lexicon.care.catalogue import ANY_MEDICINE, CareConcept, load_catalogue
from hedgerow.lexicon.care.phrases import word_set
from hedgerow.nlp.care.doses import dose_after, dose_before, is_regular
from hedgerow.nlp.care.governors import Said, names_next, said_of
from hedgerow.nlp.care.items import Item
from hedgerow.nlp.care.passage import CarePassage
from hedgerow.nlp.dating import time_of
from hedgerow.nlp.findings import Finding, When

_SECTIONS = {
    "allergies": "allergy",
    "old_medicines": "stopped",
    "given": "given",
    "medicines": "taking",
    "discharge_medicines": "taking",
    "plan": "start",
}
_AROUND_THEATRE = ("indication", "history", "story", "conclusion")
_PRONOUNS = ("it", "this")
_SHORT_ITEM = 4
_SUBJECT_AND_VERB = 5
_IN_USE = ("taking", "on")
Standing = tuple[str, str | None]
"""A state and its grade."""
_UNSTATED: Standing = ("other", None)


class Mentioned(NamedTuple):
    passage: CarePassage
    item: Item
    concept: CareConcept
    dose: str | None
    operative: bool
    """The letter is the record of a procedure."""

    def is_a(self, kinds: str) -> bool:
        return not word_set(kinds).isdisjoint(load_catalogue().ancestors(self.concept.id))

    def is_near(self, name: str) -> bool:
        passage, item = self.passage, self.item
        return not word_set(name).isdisjoint(passage.words[max(0, item.first - 2) : item.stop + 2])

    @property
    def is_by_drip(self) -> bool:
        following = self.passage.words[self.item.stop : self.item.stop + 3 * bool(self.dose) + 1]
        return self.is_near("by_drip") or not word_set("by_drip").isdisjoint(following)

    @property
    def is_given_at_once(self) -> bool:
        return self.is_a("given_at_once") and not self.is_near("kept_at_home")


def _in_past_tense(passage: CarePassage, cue: Item) -> bool:
    said = passage.words[max(passage.sentence.first, cue.first - 3) : cue.stop]
    return not word_set("past_verbs").isdisjoint(said)


def _is_of_home(passage: CarePassage) -> bool:
    """Whether the heading says that these are the patient's own: "Current medications"."""
    section = passage.sentence.section
    return section is not None and not word_set("own").isdisjoint(section.title.lower().split())


def _is_long_ago(passage: CarePassage, item: Item, cue: Item | None) -> bool:
    """ "Previously on warfarin", "took it in the past", "was on it until 2018"."""
    if past := passage.governed(cue or item, "long_ago", 2):
        return "and" not in passage.words[past.stop : item.first][:2]
    opening = passage.items[0]
    if "long_ago" in opening.roles and passage.opens(opening) and cue:
        # "In the past, he has been on it".
        between = passage.words[opening.stop : cue.first]
        if len(between) <= _SUBJECT_AND_VERB and between[-1:] in (["been"], ["was"]):
            return True
    later = (one for one in passage.after(item) if one.first - item.stop <= 8)
    return _in_past_tense(passage, cue or item) and any(
        not one.roles.isdisjoint(("long_ago", "until")) for one in later
    )


def _is_supported(mentioned: Mentioned, said: Said | None) -> bool:
    """Whether a name with other meanings is a medicine here: "iron", "potassium"."""
    passage, item, _, dose, _ = mentioned
    if passage.word(item.stop)[:1].isdigit() and not dose:
        return False
    if said and said.cue and said.role not in ("unused", "none"):
        head = names_next(passage, said.cue)
        is_listed = head is not None and passage.word(item.first - 1) in word_set("joiners")
        is_direct = head is item or said.cue.first == item.stop
        if (is_listed or is_direct) and passage.word(said.cue.first) not in word_set("of_levels"):
            return True
    return bool(dose) or (passage.section in _SECTIONS and passage.section != "plan")


def _allergy(passage: CarePassage, item: Item, cue: Item | None) -> Standing:
    if passage.is_answered_no(item.stop) or passage.is_answered_no(item.stop + 1):
        return "allergy", "excluded"
    is_denied = cue and (passage.is_negated(cue) or passage.governed(cue, "no_allergy", 0))
    if is_denied or (cue and "not" in cue.roles):
        return "allergy", "excluded"
    if cue and (passage.governed(cue, "if") or passage.governed(cue, "risks")):
        return _UNSTATED
    is_hedged = passage.governed(item, "hedge", 4) or passage.word(item.stop) == "?"
    return "allergy", "possible" if is_hedged else "confirmed"


def _is_only_supposed(mentioned: Mentioned, said: Said) -> bool:
    passage, item, _, dose, _ = mentioned
    role, cue = said
    if cue and (passage.is_supposed(cue) or passage.governed(cue, "doubt")):
        is_aside = passage.words[cue.first] in ("on", "takes", "continues")
        return not is_aside or passage.governed(cue, "spoken", 0) is not None
    condition = passage.condition(item) if cue else None
    if not (cue and condition and "if" in condition.roles):
        return False
    if role in _IN_USE:
        return 0 <= cue.first - condition.stop <= 3
    return condition.first < item.first or role == "stopped" or not is_regular(dose)


def _taken_or_given(mentioned: Mentioned, said: Said) -> str:
    """`given` also serves for what was started once, where nothing says that it goes on."""
    passage, item, _, dose, operative = mentioned
    role, cue = said
    is_listed = passage.section in _SECTIONS and passage.section != "given"
    if operative and passage.section != "plan" and mentioned.is_by_drip:
        return "given"
    if _is_long_ago(passage, item, cue):
        if role in _IN_USE:
            return "stopped"
        if role == "given" or passage.governed(cue or item, "long_ago", 2):
            return "given"
    is_told = cue is not None and _in_past_tense(passage, cue)
    if role == "given":
        is_unmeasured = operative and not any(map(str.isdigit, dose or ""))
        if is_told and (mentioned.is_by_drip or (is_unmeasured and not is_listed)):
            return "given"
        is_kept_up = cue and passage.words[cue.first] == "treated" and not mentioned.is_a("courses")
        before = passage.preceding(cue.first, 12) if cue else []
        is_lasting = is_kept_up and word_set("past_verbs").isdisjoint(before)
        is_regular_by_mouth = is_regular(dose) and not mentioned.is_by_drip
        return "taking" if is_listed or is_lasting or is_regular_by_mouth else "given"
    if is_listed:
        # In the note of a procedure, a list of single doses is what was used for it.
        is_used = dose or (mentioned.is_a("sedatives") and not _is_of_home(passage))
        is_one_dose = operative and passage.section == "medicines" and not is_regular(dose)
        return "given" if is_one_dose and is_used else "taking"
    if mentioned.is_given_at_once or (is_told and mentioned.is_by_drip):
        return "given"
    in_theatre = operative and passage.section not in _AROUND_THEATRE
    is_ahead = (
        (role == "on" and passage.section != "steps")
        or is_regular(dose)
        or passage.governed(item, "future")
    )
    is_prescribed = cue is not None and passage.words[cue.first].startswith("prescri")
    return "given" if in_theatre and not (is_ahead or is_prescribed) else "taking"


def _standing(mentioned: Mentioned, said: Said) -> Standing:
    passage, item = mentioned.passage, mentioned.item
    role, cue = said
    if role == "allergy":
        return _allergy(passage, item, cue)
    if role == "none" or passage.is_answered_no(item.stop):
        return ("allergy" if passage.section == "allergies" else "taking"), "excluded"
    if role == "unused" or _is_only_supposed(mentioned, said):
        return _UNSTATED
    if cue and (("not" in cue.roles and role != "stopped") or passage.is_negated(cue)):
        if role == "stopped" or any("partly_after" in one.roles for one in passage.after(item)):
            return "taking", "confirmed"
        is_advice = passage.governed(cue, "future", 3) or passage.word(cue.first - 1) == "to"
        return ("taking", "excluded") if role in _IN_USE and not is_advice else _UNSTATED
    return ("stopped" if role == "stopped" else _taken_or_given(mentioned, said)), "confirmed"


def _by_default(mentioned: Mentioned) -> Said:
    passage, item, concept, dose, operative = mentioned
    role, sentence = _SECTIONS.get(passage.section or ""), passage.sentence
    is_prose = passage.has_verb(sentence.body, item.first)
    if role and not (is_prose and role == "start"):
        return Said(role)
    if is_regular(dose):
        return Said("taking")
    if (operative and passage.section != "history") or mentioned.is_given_at_once:
        return Said("given")
    if dose or passage.word(item.first - 1) in word_set("possessives"):
        return Said("taking")
    if passage.section == "course" and _in_past_tense(passage, item):
        return Said("given")
    is_alone = sentence.stop - item.stop <= _SHORT_ITEM or not passage.word(item.stop).isalpha()
    is_bare = is_alone and not (concept.group or passage.has_verb(sentence.body, sentence.stop))
    is_taken = (is_bare and passage.opens(item)) or _is_only_a_list(passage)
    return Said("taking" if is_taken else "unused")


def _is_only_a_list(passage: CarePassage) -> bool:
    """Whether a sentence is several medicines and nothing else: "Aspirin and ramipril"."""
    names, at = [one for one in passage.items if one.kind == "medicine"], passage.sentence.body
    for one in names:
        if not passage.only(at, one.first, word_set("and")):
            return False
        at = one.stop
    return len(names) > 1 and passage.words[at : passage.sentence.stop] in ([], ["."])


def _among_allergies(passage: CarePassage, said: Said | None) -> Said | None:
    """Under "Allergies", a medicine is one unless it is tolerated, denied, or taken."""
    if said is None or said.cue is None or said.role in ("none", "allergy"):
        return said
    if said.role in (*_IN_USE, "start"):
        is_told = passage.is_negated(said.cue) or passage.governed(said.cue, "if")
        return (
            None if is_told or passage.words[said.cue.first] in ("gives", "medications") else said
        )
    return said if passage.words[said.cue.first] in ("tolerates", "tolerated", "can") else None


def _is_recalled(passage: CarePassage, item: Item, said: Said) -> bool:
    """Whether a medicine was stopped at some earlier time, and not by this letter."""
    role, cue = said
    if cue is None or role != "stopped":
        return True
    is_tried = not word_set("recalling").isdisjoint(passage.words[cue.first : cue.stop])
    return is_tried or _is_long_ago(passage, item, cue)


def _date(passage: CarePassage, item: Item, cue: Item | None, stop: int) -> When | None:
    """When it was started, given or stopped. "For 7 days" is a course, unless it "has been"."""
    first, stop = (min(item.first, cue.first), max(stop, cue.stop)) if cue else (item.first, stop)
    when = time_of(passage.tokens, passage.sentence, first, stop + (passage.word(stop) == "until"))
    is_length = when and when.days_ago and when.span.text.lower().startswith(("for", "x", "over"))
    return (
        None if is_length and "been" not in passage.words[max(0, first - 2) : item.first] else when
    )


def _medicine(passage: CarePassage, item: Item, operative: bool) -> Finding | None:
    assert item.name
    concept = item.name.concept
    dose, stop = dose_after(passage, item.stop)
    said = said_of(passage, item, stop if dose else item.stop)
    mentioned = Mentioned(
        passage, item, concept, dose or dose_before(passage, item.first), operative
    )
    if item.name.weak and not _is_supported(mentioned, said):
        return None
    if passage.section == "allergies":
        said = _among_allergies(passage, said)
    said = said or _by_default(mentioned)
    state, grade = _UNSTATED if passage.is_unticked(item.first) else _standing(mentioned, said)
    if state != "allergy" and not load_catalogue().is_a(concept.id, ANY_MEDICINE):
        return None
    is_dated = grade == "confirmed" and state != "allergy" and said.cue
    return passage.finding(
        *(item, concept, grade, said.cue),
        "historical" if state == "stopped" and _is_recalled(passage, item, said) else "recent",
        state=state,
        dose=mentioned.dose,
        onset=_date(passage, item, said.cue, stop if dose else item.stop) if is_dated else None,
    )


def medicines_in(passage: CarePassage, operative: bool) -> Iterator[Finding]:
    """`operative` says that the letter is the record of a procedure."""
    catalogue, reached = load_catalogue(), -1
    for item in passage.items:
        if "no_allergy" in item.roles:
            if passage.word(item.stop) not in ("to", "but") and "except" not in passage.roles:
                any_medicine = catalogue.concepts[ANY_MEDICINE]
                yield passage.finding(item, any_medicine, "excluded", state="allergy")
        elif item.kind == "medicine" and item.name and item.name.concept.id != ANY_MEDICINE:
            # The second word of "diclofenac sodium" or "salbutamol inhaler" is no second medicine.
            only_describes = item.name.concept.group or catalogue.is_salt(passage.words[item.first])
            is_second, reached = reached == item.first and only_describes, item.stop
            if not is_second and (found := _medicine(passage, item, operative)):
                yield found


def stopped_next(found: Sequence[Finding], passage: CarePassage) -> Iterator[Finding]:
    """ "It was stopped", of the one medicine that the sentence before says is taken."""
    concept = load_catalogue().get(found[0].concept)
    is_clear = all(one.concept == found[0].concept and one.state == "taking" for one in found)
    if not (concept and is_clear) or any(item.kind for item in passage.items):
        return
    for cue in (item for item in passage.items if "stopped_after" in item.roles):
        is_object = passage.word(cue.stop - 1) in _PRONOUNS
        is_subject = passage.word(cue.first - 1) in _PRONOUNS and cue.stop - cue.first > 1
        is_real = not (
            passage.is_negated(cue) or passage.is_supposed(cue) or passage.condition(cue)
        )
        if (is_object or is_subject) and is_real and passage.word(cue.stop) not in ("with", "by"):
            onset = time_of(passage.tokens, passage.sentence, cue.first, cue.stop)
            stopped = passage.finding(cue, concept, cue=cue, state="stopped", onset=onset)
            yield amended(stopped, experiencer=found[0].experiencer)


def at_discharge(found: Sequence[tuple[Finding, str | None]]) -> list[Finding]:
    """What was started in hospital, and is not among the discharge medicines, was only given."""
    listed = {one.concept for one, section in found if section == "discharge_medicines"}
    kept = frozenset[str]().union(*map(load_catalogue().ancestors, listed))
    return [
        amended(one, state="given")
        if listed and section == "course" and one.state == "taking" and one.concept not in kept
        else one
        for one, section in found
    ]
