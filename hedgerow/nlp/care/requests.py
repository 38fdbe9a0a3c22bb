"""The visits and referrals that a sentence asks for, and tests that it asks for by a pronoun."""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from hedgerow.lexicon.care.catalogue import CareConcept, load_catalogue
from hedgerow.lexicon.care.phrases import roles, word_set
from hedgerow.nlp.care.items import NO_ROLES, Item
from hedgerow.nlp.care.passage import CarePassage
from hedgerow.nlp.care.stances import is_due, stance_of
from hedgerow.nlp.care.studies import StudyPlace
from hedgerow.nlp.care.unlisted import service_after
from hedgerow.nlp.care.verbs import NO_STANCE, Stance
from hedgerow.nlp.dates import intervals

VISIT, REFERRAL, ANY_TEST = "proc:follow-up", "proc:referral", "proc:test"
ASKING = ("order", "ordered", "maybe", "cancel")
_AHEAD = roles("future order ordered")
_LONGEST_ENTRY = 12
_SENDING = roles("refer referred")


class CareRequest(NamedTuple):
    """A test, procedure, referral or visit, and what its sentence says of it."""

    item: Item
    concept: CareConcept
    where: StudyPlace
    stance: Stance


def _bare(item: Item) -> StudyPlace:
    return StudyPlace(item.first, item.stop, (), None)


def _is_no_visit(passage: CarePassage, item: Item, is_weak: bool) -> bool:
    """ "Review her EEG", "return to work", "follow up during this admission"."""
    rest = passage.words[item.stop : min(item.stop + _LONGEST_ENTRY, passage.sentence.stop)]
    following, gap = passage.word(item.stop), int(passage.words[item.stop - 1] == "her")
    has_object = (is_weak and following in word_set("objects")) or any(
        one.first <= item.stop + gap and one.kind in ("test", "medicine")
        for one in passage.after(item)[:2]
    )
    is_of_results = item.kind == "visit" and rest[:2] in (["with", "result"], ["with", "results"])
    goes_to = following == "to" and passage.words[item.first].startswith("return")
    goes_elsewhere = goes_to and word_set("clinics").isdisjoint(rest[:5])
    is_citation = passage.word(item.first - 1) == "please" and "'" in rest
    is_on_ward = not word_set("inpatient").isdisjoint(rest)
    return has_object or is_of_results or goes_elsewhere or is_citation or is_on_ward


def _visit_by_tense(passage: CarePassage, item: Item, is_weak: bool) -> Stance | None:
    """ "Will see her", "was told to return"."""
    for other in passage.before(item):
        if item.first - other.stop > (3 if is_weak else 10):
            break
        if "cancel" in other.roles:
            return Stance("cancel", other)
        if not other.roles.isdisjoint(_AHEAD):
            is_denied = passage.is_negated(other) or passage.word(other.stop) == "not"
            is_told = other.roles.isdisjoint(("future", "order"))
            return Stance("cancel" if is_denied else "ordered" if is_told else "order", other)
    return None


def _is_bare_visit(passage: CarePassage, item: Item, is_weak: bool) -> bool:
    """ "Review in 2w", or "follow up" in a plan."""
    body, before = passage.sentence.body, passage.word(item.first - 1)
    if not word_set("past_verbs").isdisjoint(passage.preceding(item.first, 20)):
        return "discharged" in passage.preceding(item.first, 4) and is_due(passage, _bare(item))
    is_led = before in ("to", "for", "please") and not passage.has_verb(body, item.first)
    in_plan = passage.section == "plan" and item.first >= body
    goes_on = passage.word(item.stop) in ("with", "if", "as", "prn", "p")
    is_command = (is_led or passage.opens(item)) and (in_plan or goes_on)
    is_listed = in_plan and not is_weak and before not in ("upon", "on", "at")
    return is_command or is_listed or is_due(passage, _bare(item))


def _visit_stance(passage: CarePassage, item: Item) -> Stance:
    """A verb such as "return" asks for a visit only if it looks ahead."""
    is_weak = bool(item.name and item.name.weak)
    if _is_no_visit(passage, item, is_weak):
        return NO_STANCE
    role, cue = stance = stance_of(passage, item, _bare(item)) if item.name else NO_STANCE
    if role == "denied":
        return Stance("cancel", cue) if item.first < passage.sentence.body else stance
    if cue:
        is_asked = role in ASKING and (not is_weak or item.first - cue.stop <= 3)
        is_only_named = role == "spoken" and cue.first > item.first
        if is_asked or is_only_named or role in ("cancel", "missed", "declined", "done"):
            return stance
    if found := _visit_by_tense(passage, item, is_weak):
        return found
    return Stance("order") if _is_bare_visit(passage, item, is_weak) else NO_STANCE


def _names_nobody(passage: CarePassage, item: Item) -> bool:
    """ "Refer to the notes" sends the patient nowhere."""
    is_named = not word_set("whom").isdisjoint(passage.words[item.first : item.stop + 8])
    is_asking = passage.words[item.stop - 1].startswith("ask")
    is_planned = passage.section == "plan" and not is_asking
    return _is_heading(passage, item) or not (is_named or is_planned)


def _referral_stance(passage: CarePassage, item: Item) -> Stance:
    said = passage.preceding(item.first, 16)
    if "thank" in said or "thanks" in said:
        return NO_STANCE
    if not item.name or item.name.concept.id == REFERRAL:
        if _names_nobody(passage, item) or passage.is_negated(item):
            return NO_STANCE
        if "refer" in item.roles and (not item.name or passage.opens(item)):
            return Stance("maybe" if passage.is_supposed(item) else "order", item)
    assert item.name
    stance = stance_of(passage, item, _bare(item))
    cue = stance.cue
    is_named = passage.word(item.stop) in word_set("consults")
    is_sent = cue and not cue.roles.isdisjoint(_SENDING) and item.first <= cue.stop + 2
    if item.name.weak and not (is_named or is_sent or (cue and item.name.concept.id == REFERRAL)):
        return NO_STANCE
    # A specialty is more often who did something than where the patient is sent.
    before, following = passage.word(item.first - 1), passage.word(item.stop)
    is_governed = cue is not None and "future" not in cue.roles
    is_item = not following.isalpha() or following in word_set("no_object", "prepositions")
    is_asked = is_governed or is_named or (is_item and before not in ("from", "between", "by"))
    return stance if is_asked and "per" not in passage.preceding(item.first, 2) else NO_STANCE


def _is_by_a_test(passage: CarePassage, item: Item, tests: list[CareRequest]) -> bool:
    """ "Follow-up CT" and "follow up with an ultrasound" ask for the test alone."""
    at = bisect_left(tests, item.stop, key=lambda one: one.where.first)
    if at and tests[at - 1].where.stop == item.first:
        return True
    test = tests[at] if at < len(tests) else None
    if test is None or not passage.only(item.stop, test.where.first, word_set("by_means")):
        return False
    return (
        item.kind == "visit"
        or "up" in passage.words[item.first : item.stop + 1]
        or test.where.first <= item.stop + 1
    )


def _is_second_visit(passage: CarePassage, first: Item, second: Item) -> bool:
    between = passage.words[max(first.stop, second.first - 5) : second.first]
    return "and" in between and len(between) > 4 and is_due(passage, _bare(second))


def _is_heading(passage: CarePassage, item: Item) -> bool:
    return item.first < passage.sentence.body or (
        passage.opens(item) and ":" in passage.words[item.stop : item.stop + 3]
    )


def _listed_visit(passage: CarePassage) -> Iterator[CareRequest]:
    """Under "Follow-up", a person or a time is enough: "Dr Young in one week"."""
    tokens, sentence = passage.tokens, passage.sentence
    if sentence.body >= sentence.stop or "taking" in passage.roles or "start" in passage.roles:
        return
    timed = next(
        intervals(tokens.text, tokens.starts[sentence.body], tokens.ends[sentence.stop - 1]), None
    )
    said = passage.words[sentence.body : sentence.stop]
    is_named = not word_set("whom").isdisjoint(said) and not passage.has_verb(
        sentence.body, sentence.stop
    )
    if is_named or (timed and (timed.is_led or timed.start == tokens.starts[sentence.body])):
        later = [one.index for one in passage.items if one.first > sentence.body]
        index = (later[0] if later else len(passage.items)) - 1
        item = Item(
            sentence.body,
            min(sentence.body + _LONGEST_ENTRY, sentence.stop),
            NO_ROLES,
            None,
            "visit",
            max(index, 0),
        )
        yield CareRequest(item, load_catalogue().concepts[VISIT], _bare(item), Stance("order"))


def requests_in(passage: CarePassage, tests: list[CareRequest]) -> Iterator[CareRequest]:
    """One visit however many words ask for it, and a bare "refer" only if it names nobody."""
    concepts = load_catalogue().concepts
    visits: list[CareRequest] = []
    referrals: list[CareRequest] = []
    for item in passage.items:
        if "repeat" in item.roles:
            is_repeated = tests and tests[0].item.first < item.first
            if not (is_repeated or passage.is_negated(item)):
                role = "maybe" if passage.is_supposed(item) else "order"
                yield CareRequest(item, concepts[ANY_TEST], _bare(item), Stance(role, item))
        elif item.kind == "visit" or "visit" in item.roles:
            if visits and _is_heading(passage, visits[-1].item):
                visits.pop()
            is_new = not visits or _is_second_visit(passage, visits[-1].item, item)
            if is_new and not _is_by_a_test(passage, item, tests):
                stance = _visit_stance(passage, item)
                visits += [CareRequest(item, concepts[VISIT], _bare(item), stance)] * (
                    stance.role in ASKING
                )
        elif item.kind == "referral" or "refer" in item.roles:
            is_place = passage.words[max(0, item.first - 2) : item.first] in (
                ["in", "the"],
                ["at", "the"],
            )
            if visits and (
                is_place or passage.only(visits[-1].item.stop, item.first, word_set("with_whom"))
            ):
                continue
            if (stance := _referral_stance(passage, item)).role in ASKING:
                concept = item.name.concept if item.name else concepts[REFERRAL]
                if concept.id == REFERRAL:
                    concept = service_after(passage, item) or concept
                referrals.append(CareRequest(item, concept, _bare(item), stance))
    if passage.is_follow_up and not tests and all(_is_heading(passage, one.item) for one in visits):
        cancelled = [one for one in visits if one.stance.role == "cancel"]
        visits = cancelled or list(_listed_visit(passage))
        referrals = [] if visits else referrals
    yield from visits
    named = [one for one in referrals if one.concept.id != REFERRAL]
    named = [one for one in named if one.concept.id in concepts] or named
    if not named and referrals and not any(t.item.first > referrals[0].item.first for t in tests):
        named = referrals[:1]
    yield from {one.concept.id: one for one in reversed(named)}.values()
