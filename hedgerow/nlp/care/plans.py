"""Recommendations: what is asked for, and by when."""

from collections.abc import Iterator
from typing import NamedTuple

from hedgerow.lexicon.care.catalogue import CareConcept, load_catalogue
from hedgerow.lexicon.care.phrases import roles, word_set
from hedgerow.nlp.care.items import Item
from hedgerow.nlp.care.passage import Passage
from hedgerow.nlp.care.stances import NO_STANCE, Stance, is_due, stance_of
from hedgerow.nlp.care.studies import Placed
from hedgerow.nlp.dates import date_at, intervals
from hedgerow.nlp.findings import Plan, When

VISIT, REFERRAL = "proc:follow-up", "proc:referral"
ASKING = ("order", "ordered", "maybe", "cancel")
_AHEAD = roles("future order ordered")
_REACH = 40


class Request(NamedTuple):
    """Something that a sentence asks for, or calls off."""

    item: Item
    concept: CareConcept
    where: Placed
    stance: Stance


def _bare(item: Item) -> Placed:
    return Placed(item.first, item.stop, (), None)


def _visit_stance(passage: Passage, item: Item) -> Stance:
    """A verb such as "return" asks for a visit only if it looks ahead."""
    where, is_weak = _bare(item), bool(item.name and item.name.weak)
    stance = stance_of(passage, item, where) if item.name else NO_STANCE
    if stance.role in ("cancel", "missed", "declined") or (stance.cue and stance.role == "done"):
        return stance
    is_near = stance.cue is not None and item.first - stance.cue.stop <= 3
    if stance.role in ASKING and (is_near or not is_weak):
        return stance
    for other in passage.before(item):
        if item.first - other.stop > (3 if is_weak else 10):
            break
        if "cancel" in other.roles:
            return Stance("cancel", other)
        if not other.roles.isdisjoint(_AHEAD):
            return Stance("cancel" if passage.is_negated(other) else "order", other)
    opens = passage.opens(item) or (
        passage.word(item.first - 1) in ("to", "for", "please")
        and not passage.has_verb(passage.sentence.body, item.first)
    )
    is_told = not word_set("past_verbs").isdisjoint(
        passage.words[passage.sentence.body : item.first]
    )
    if (is_due(passage, where) and not is_told) or (
        opens and (passage.section == "plan" or passage.word(item.stop) in ("with", "if"))
    ):
        return Stance("order")
    if not is_weak and not is_told and passage.section == "plan":
        return Stance("order")
    return NO_STANCE


def _referral_stance(passage: Passage, item: Item) -> Stance:
    where = _bare(item)
    if item.kind != "referral" or ("refer" in item.roles and passage.opens(item)):
        if passage.is_negated(item):
            return NO_STANCE
        return Stance("maybe" if passage.governed(item, "maybe") else "order", item)
    assert item.name
    stance = stance_of(passage, item, where)
    is_named = passage.word(item.stop) in word_set("consults")
    cue = stance.cue
    is_sent = cue and not cue.roles.isdisjoint(("refer", "referred")) and item.first <= cue.stop + 2
    if item.name.weak and not (is_named or is_sent or (cue and item.name.concept.id == REFERRAL)):
        return NO_STANCE
    if (
        passage.word(item.first - 1) in ("per", "from")
        or passage.word(item.first - 1) == "continue"
    ):
        return NO_STANCE
    return stance


def visits_and_referrals(passage: Passage, tests: list[Request]) -> Iterator[Request]:
    """At most one visit for each verb, and a bare "refer" only if it names nobody."""
    concepts = load_catalogue().concepts
    visit: Request | None = None
    referrals: list[Request] = []
    for item in passage.items:
        if item.kind == "visit" or "visit" in item.roles:
            following = next((one for one in tests if one.where.first >= item.stop), None)
            if (
                following
                and passage.only(item.stop, following.where.first, word_set("by_means"))
                and (item.kind == "visit" or following.where.first <= item.stop + 1)
            ):
                continue
            if visit and not _is_second_visit(passage, visit.item, item):
                continue
            if (stance := _visit_stance(passage, item)).role in ASKING:
                visit = Request(item, concepts[VISIT], _bare(item), stance)
                yield visit
        elif item.kind == "referral" or "refer" in item.roles:
            if visit and passage.only(visit.item.stop, item.first, word_set("with_whom")):
                continue
            if (stance := _referral_stance(passage, item)).role in ASKING:
                concept = item.name.concept if item.name else concepts[REFERRAL]
                referrals.append(Request(item, concept, _bare(item), stance))
    named = [one for one in referrals if one.concept.id != REFERRAL]
    if not named and referrals and not any(t.item.first > referrals[0].item.first for t in tests):
        named = referrals[:1]
    yield from {one.concept.id: one for one in reversed(named)}.values()


def _is_second_visit(passage: Passage, first: Item, second: Item) -> bool:
    between = passage.words[first.stop : second.first]
    return "and" in between[-5:] and len(between) > 4 and is_due(passage, _bare(second))


def _due_date(passage: Passage, first: int, stop: int) -> When | None:
    tokens = passage.tokens
    for at in range(first, stop - 1):
        if passage.words[at] in ("on", "in", "for", "by", "of", "due", "around", "next"):
            after = at + 1 + (passage.words[at + 1] in ("the", "early", "late") and at + 2 < stop)
            if found := date_at(tokens.text, tokens.starts[after], tokens.ends[stop - 1]):
                return found
    return None


def _days(
    passage: Passage, request: Request, others: list[Request]
) -> tuple[int | None, When | None]:
    """The interval just before the name; else the next after it; else one earlier in the clause."""
    tokens, sentence, where = passage.tokens, passage.sentence, request.where
    own = request.stance.cue
    low, high = max(sentence.first, where.first - _REACH), min(sentence.stop, where.stop + _REACH)
    for other in others:
        cue = other.stance.cue
        if cue is not own and other.item.first > request.item.first:
            is_ahead = cue is not None and request.item.first < cue.first < other.item.first
            if is_ahead or other.concept.kind == "visit":
                high = min(high, cue.first if cue and is_ahead else other.item.first)
    for other in passage.after(request.item):
        if (
            other.first >= where.stop
            and not other.roles.isdisjoint(("if", "sooner", "stop"))
            and other.first > where.stop + 1
        ):
            high = min(high, other.first)
    high = max(high, where.stop)
    found = list(intervals(tokens.text, tokens.starts[low], tokens.ends[high - 1]))
    start = tokens.starts[where.first]
    earlier, later = [i for i in found if i.end <= start], [i for i in found if i.end > start]
    if earlier and _leads_to(tokens.text[earlier[-1].end : start]):
        return earlier[-1].days, None
    if later:
        return later[0].days, None
    if due := _due_date(passage, where.stop, high):
        return None, due
    if earlier:
        interval = earlier[-1]
        joined = tokens.text[interval.end : start].lower().split()
        is_shared = not word_set("same_time").isdisjoint(
            joined[:3] + passage.words[where.stop : high]
        )
        if is_shared or interval.start <= tokens.starts[sentence.body]:
            return interval.days, None
    return None, None


def _leads_to(between: str) -> bool:
    """Whether an interval describes the name after it: "a 6-month repeat CT"."""
    return word_set("before_plan").issuperset(between.lower().replace("-", " ").split())


def _what(passage: Passage, request: Request) -> str:
    concept, where = request.concept, request.where
    if concept.kind == "referral":
        return concept.label if concept.id == REFERRAL else f"referral to {concept.label}"
    if concept.kind == "visit":
        whom = next(
            (one for one in passage.after(request.item)[:4] if one.kind == "referral"), None
        )
        is_named = whom and whom.name and not whom.name.concept.group
        return (
            f"follow-up with {whom.name.concept.label}"
            if whom and whom.name and is_named
            else concept.label
        )
    return describe(concept, where.sites, where.side)


def describe(concept: CareConcept, sites: tuple[str, ...], side: str | None) -> str:
    """ "CT chest and abdomen", "left mastectomy"."""
    side = "bilateral" if side == "both" else side
    if concept.site or not sites:
        return " ".join(filter(None, [side, concept.label]))
    listed = " and ".join(filter(None, [", ".join(sites[:-1]), sites[-1]]))
    return " ".join(filter(None, [concept.label, side, listed]))


def plans_of(passage: Passage, request: Request, others: list[Request]) -> list[Plan]:
    """One plan for each of its sites, so that a scan of one closes no other."""
    item, concept, where, stance = request
    days, due = _days(passage, request, others)
    is_conditional = stance.role == "maybe" or passage.condition(item) is not None
    if passage.word(where.first - 1) in ("possible", "possibly", "probable"):
        is_conditional = True
    kind = "procedure" if concept.kind == "device" else concept.kind
    what, span = _what(passage, request), passage.span(where.first, where.stop)
    return [
        Plan(
            *(what, kind, concept.id, span, passage.quote(item), site, where.side, days),  # type: ignore[arg-type]
            conditional=is_conditional,
            cancelled=stance.role == "cancel",
            due=due,
        )
        for site in where.sites or (None,)
    ]
