"""Make plans of requests: what is asked for, and by when."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from hedgerow.lexicon.care.catalogue import CareConcept, load_catalogue
from hedgerow.lexicon.care.phrases import word_set
from hedgerow.nlp.care.passage import CarePassage
from hedgerow.nlp.care.requests import ANY_TEST, REFERRAL, VISIT, CareRequest
from hedgerow.nlp.dates import age_ahead, date_at, intervals
from hedgerow.nlp.findings import Finding, Plan, When

IMAGING = "proc:imaging"
_REACH = 40
_NEXT_SENTENCE = 200
_BESIDE = 4
"""Characters that may part a name from an interval that has no "in"."""


def _due_date(passage: CarePassage, first: int, stop: int) -> When | None:
    tokens = passage.tokens
    for at in range(first, stop):
        word = passage.words[at]
        if word in word_set("before_old_date"):
            break
        if (
            word in word_set("months")
            or (word[:1].isdigit() and passage.words[at - 1] in word_set("before_due"))
        ) and (found := date_at(tokens.text, tokens.starts[at], tokens.ends[stop - 1])):
            return found
    return None


def _extent(passage: CarePassage, request: CareRequest, later: list[CareRequest]) -> int:
    """Where the words that may date a request stop: at the next request, or at a condition."""
    where, own = request.where, request.stance.cue
    high = min(passage.sentence.stop, where.stop + _REACH)
    for other in later:
        cue = other.stance.cue
        if cue is not own:
            if cue and request.item.first < cue.first < other.item.first:
                high = min(high, cue.first)
            elif other.concept.kind == "visit":
                high = min(high, other.item.first)
    for item in passage.after(request.item):
        if item.first > where.stop + 1 and not item.roles.isdisjoint(("if", "sooner", "stop")):
            high = min(high, item.first)
    return max(high, where.stop)


def _timing(
    passage: CarePassage, request: CareRequest, later: list[CareRequest]
) -> tuple[int | None, When | None]:
    """The interval just before the name; else the next after it; else one earlier in the clause."""
    tokens, sentence, where = passage.tokens, passage.sentence, request.where
    low, high = max(sentence.first, where.first - _REACH), _extent(passage, request, later)
    named = range(tokens.starts[request.item.first], tokens.ends[request.item.stop - 1])
    # The "24 hour" of "24 hour tape" is part of its name.
    found = [
        one
        for one in intervals(tokens.text, tokens.starts[low], tokens.ends[high - 1])
        if not (request.item.name and one.end - 1 in named)
    ]
    start, end = tokens.starts[where.first], tokens.ends[where.stop - 1]
    earlier = [one for one in found if one.end <= start]
    between = (
        tokens.text[earlier[-1].end : start].lower().replace("-", " ").split() if earlier else []
    )
    if earlier and word_set("before_plan").issuperset(between):
        return earlier[-1].days, None
    for one in found:
        if one.end > start and (one.is_led or one.start <= end + _BESIDE):
            return one.days, None
    if due := _due_date(passage, where.stop, high):
        return None, due
    if earlier and earlier[-1].is_led:
        is_shared = not word_set("same_time").isdisjoint(
            [*between, *passage.words[where.stop : high]]
        )
        if is_shared or earlier[-1].start <= tokens.starts[sentence.body]:
            return earlier[-1].days, None
    return None, None


def _relative_days(
    passage: CarePassage, request: CareRequest, age: float | None, last: Plan | None
) -> int | None:
    """ "At age 50" goes by the patient's age, and "at that time" by the last plan."""
    tokens, stop = passage.tokens, min(passage.sentence.stop, request.where.stop + _REACH)
    start, end = tokens.ends[request.where.stop - 1], tokens.ends[stop - 1]
    if age is not None and (then := age_ahead(tokens.text, start, end)) and then > age:
        return round((then - age) * 365.25)
    is_near = last is not None and start - last.sentence.end < _NEXT_SENTENCE
    is_with_it = any("same_visit" in one.roles for one in passage.after(request.item))
    return last.days if last and is_near and is_with_it else None


def describe(concept: CareConcept, sites: Sequence[str], side: str | None) -> str:
    """ "CT chest and abdomen", "left mastectomy"."""
    side = "bilateral" if side == "both" else side
    if concept.site or not sites:
        return " ".join(filter(None, [side, concept.label]))
    listed = " and ".join(filter(None, [", ".join(sites[:-1]), sites[-1]]))
    return " ".join(filter(None, [concept.label, side, listed]))


def _what(passage: CarePassage, request: CareRequest) -> str:
    concept, where = request.concept, request.where
    if concept.kind == "referral" and concept.id != REFERRAL:
        return f"referral to {concept.label}"
    if concept.kind == "visit":
        for one in passage.after(request.item)[:5]:
            if (
                one.kind == "referral"
                and one.name
                and not (one.name.weak or one.name.concept.group)
            ):
                return f"follow-up with {one.name.concept.label}"
    if load_catalogue().is_unlisted_test(concept) and not concept.label.endswith(" level"):
        written = passage.tokens.written(request.item.first, request.item.stop).split()
        concept = replace(concept, label=" ".join(written))
    return describe(concept, where.sites, where.side)


def plans_of(
    passage: CarePassage,
    request: CareRequest,
    later: list[CareRequest],
    age: float | None,
    last: Plan | None,
) -> list[Plan]:
    """One plan for each of its sites, so that a scan of one closes no other."""
    item, concept, where, stance = request
    days, due = _timing(passage, request, later)
    if days is None and due is None:
        days = _relative_days(passage, request, age, last)
    is_hedged = passage.word(where.first - 1) in ("possible", "possibly", "probable")
    is_conditional = is_hedged or stance.role == "maybe" or passage.condition(item) is not None
    kind: Any = "procedure" if concept.kind == "device" else concept.kind
    what, span = _what(passage, request), passage.span(where.first, where.stop)
    return [
        Plan(
            *(what, kind, concept.id, span, passage.quote(item), site, where.side, days),
            *(is_conditional, stance.role == "cancel", due),
        )
        for site in where.sites or (None,)
    ]


def _as(plan: Plan, concept: str, studies: Sequence[Finding]) -> list[Plan]:
    """The plan as one for this concept, at the places of these studies."""
    sites = [plan.site] if plan.site else list(dict.fromkeys(s.site for s in studies if s.site))
    named = load_catalogue().get(concept)
    what = describe(named, sites, plan.side) if named else plan.what
    test = replace(plan, what=what, kind="test", concept=concept)
    return [replace(test, site=site) for site in sites] or [test]


def completed(plan: Plan, done: Sequence[Finding], title: Sequence[Finding]) -> list[Plan]:
    """Fill in what a plan leaves unsaid, from the tests before it and from its report's title.

    "Repeat it" is the last test, "repeat CT" is of the place of the last CT, and "follow-up" in a
    report of a scan is another scan.
    """
    catalogue = load_catalogue()
    is_scan = bool(title) and catalogue.is_a(title[0].concept, IMAGING)
    if plan.concept == VISIT and is_scan and not plan.cancelled:
        said = plan.sentence.text.lower().replace("-", " ").split()
        is_clinical = plan.what != "follow-up" or not word_set("clinical").isdisjoint(said)
        return [plan] if is_clinical else _as(plan, IMAGING, title)
    if plan.concept == ANY_TEST:
        is_again = "repeat" in plan.sentence.text.lower() or "recheck" in plan.span.text.lower()
        same = [one for one in done[-6:] if one.sentence == plan.sentence]
        last = same or title or done[-6:]
        if is_again and last:
            return _as(plan, last[-1].concept, [one for one in last if one.start == last[-1].start])
        return [plan]
    if plan.site or not catalogue.is_a(plan.concept, IMAGING):
        return [plan]
    alike = [
        one for one in done[-_REACH:] if one.site and catalogue.is_a(one.concept, plan.concept)
    ]
    latest = [one for one in alike if one.start == alike[-1].start]
    is_clear = {one.site for one in alike} == {one.site for one in latest}
    return _as(plan, plan.concept, latest) if latest and is_clear else [plan]


def without_repeats(plans: Sequence[Plan]) -> list[Plan]:
    """What is asked for twice is one plan, and "labs, including a CBC" is the CBC."""
    catalogue = load_catalogue()
    kept: dict[tuple[object, ...], Plan] = {}
    for plan in plans:
        key = (plan.concept, plan.what, plan.site, plan.conditional, plan.cancelled)
        kept[*key, plan.days, plan.due and (plan.due.year, plan.due.month, plan.due.day)] = plan
    timed = {key[:-2] for key in kept if key[-2:] != (None, None)}
    firm = {
        (p.sentence, above) for p in plans for above in catalogue.ancestors(p.concept) - {p.concept}
    }
    return [
        plan
        for key, plan in kept.items()
        if not (key[-2:] == (None, None) and key[:-2] in timed)
        if plan.cancelled or (plan.sentence, plan.concept) not in firm or not _is_group(plan)
    ]


def _is_group(plan: Plan) -> bool:
    concept = load_catalogue().get(plan.concept)
    return bool(concept and concept.group)
