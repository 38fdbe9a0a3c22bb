"""Facts about the patient: sex, smoking, death, freedom from seizures, and control."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence

from hedgerow.frozen import amended
from hedgerow.lexicon.care.catalogue import CareConcept, load_catalogue
from hedgerow.lexicon.care.phrases import roles, word_set
from hedgerow.nlp.care.items import NO_ROLES, Item
from hedgerow.nlp.care.passage import CarePassage
from hedgerow.nlp.dating import time_of
from hedgerow.nlp.findings import Finding
from hedgerow.nlp.measurements.context import PEOPLE
from hedgerow.nlp.measurements.quantities import words as listed_words
from hedgerow.nlp.tokens import Tokens

_SMOKING = roles("smoking smokes smoked never_smoked non_smoker")
_CONTROL = {"poorly_controlled": "poorly-controlled", "well_controlled": "well-controlled"}
FACT_ROLES = _SMOKING | roles("died seizure_free poorly_controlled well_controlled")
_NEAR = 60
"""Characters that may part "poorly controlled" from its condition."""
_MOST_ITEMS = 200
_OPENING = 150
_CLEAR_MAJORITY = 3


def _fact(name: str) -> CareConcept:
    return load_catalogue().concepts[f"fact:{name}"]


def _smoking(passage: CarePassage, item: Item) -> str | None:
    own = item.roles
    if "never_smoked" in own:
        return "never-smoker"
    denial = passage.governed(item, "not")
    if denial and "," in passage.words[denial.stop : item.first] and "smokes" in own:
        denial = None
    if "smoked" in own:
        if passage.governed(item, "future") or passage.governed(item, "maybe") or denial:
            return "smoker"
        return "ex-smoker"
    has_quit = any(
        "quit" in one.roles and passage.word(one.first - 1) not in ("to", "not", "about", "in")
        for one in passage.after(item)
    )
    if "non_smoker" in own or denial:
        if denial and passage.words[denial.first] == "never":
            return "never-smoker"
        return "ex-smoker" if has_quit else "non-smoker"
    if has_quit:
        return "ex-smoker"
    if passage.governed(item, "if") or passage.governed(item, "avoiding"):
        return None
    if "smokes" in own:
        return "smoker"
    if passage.words[item.first] == "smoked":
        return "ex-smoker" if passage.word(item.first - 1) != "has" else "smoker"
    following = passage.words[item.stop : min(item.stop + 3, passage.sentence.stop)]
    if any(word[:1].isdigit() for word in following) and "pack" not in following:
        return "smoker"
    return "ever-smoker" if passage.governed(item, "past") else None


def _about(passage: CarePassage, item: Item, conditions: Sequence[Finding]) -> Finding | None:
    """The condition straight after the phrase, or else the last before it."""
    span, tokens = passage.span(item.first, item.stop), passage.tokens
    at = bisect_left(conditions, span.start, key=lambda one: one.start)
    if at < len(conditions) and conditions[at].start < tokens.ends[passage.sentence.stop - 1]:
        between = tokens.text[span.end : conditions[at].start]
        if len(between.split()) <= 2 and not {",", ";", ".", "and"} & {*between, *between.split()}:
            return conditions[at]
    earliest = max(tokens.starts[passage.sentence.first], span.start - _NEAR)
    return conditions[at - 1] if at and conditions[at - 1].end > earliest else None


def facts_in(passage: CarePassage, conditions: Sequence[Finding]) -> Iterator[Finding]:
    said = [item for item in passage.items[:_MOST_ITEMS] if not item.roles.isdisjoint(_SMOKING)]
    named = [(item, name) for item in said if (name := _smoking(passage, item))]
    if named:
        item, name = min(named, key=lambda pair: pair[1] == "ever-smoker")
        yield passage.finding(item, _fact(name))
    for item in passage.items:
        if item.roles.isdisjoint(FACT_ROLES - _SMOKING):
            continue
        if passage.governed(item, "if") or passage.governed(item, "future"):
            continue
        if "died" in item.roles:
            subject = passage.words[max(passage.sentence.first, item.first - 8) : item.stop]
            if _is_patients_death(passage, item, subject):
                onset = time_of(passage.tokens, passage.sentence, item.first, item.stop)
                yield passage.finding(item, _fact("dead"), onset=onset)
            continue
        wish = passage.governed(item, "wished")
        if wish and item.first - wish.stop <= (
            10 if passage.words[wish.first] in ("until", "once") else 5
        ):
            continue
        is_denied = passage.is_negated(item)
        if "seizure_free" in item.roles:
            grade = "excluded" if is_denied else "confirmed"
            if not any("until" in one.roles for one in passage.after(item)):
                yield passage.finding(item, _fact("seizure-free"), grade)
        elif not is_denied and (about := _about(passage, item, conditions)):
            name = next(name for role, name in _CONTROL.items() if role in item.roles)
            yield passage.finding(item, _fact(name), about=about.concept)


def _is_patients_death(passage: CarePassage, item: Item, subject: list[str]) -> bool:
    """Most deaths in letters are relatives', so the sentence must point to the patient."""
    said = passage.preceding(item.first, _NEAR)
    if passage.is_negated(item) or passage.section == "ignored":
        return False
    if not listed_words(*PEOPLE).isdisjoint(said[-12:]) or {"who", "whose", "nearly", "almost"} & {
        *said
    }:
        return False
    if "patient" in subject or "death" in subject[-3:]:
        return "'" not in subject
    if (previous := passage.previous) and not listed_words(*PEOPLE).isdisjoint(
        passage.words[previous.first : previous.stop][:6]
    ):
        return False
    return passage.opens(item) or not {"he", "she", "mr", "mrs", "ms"}.isdisjoint(subject)


def sex_of(tokens: Tokens, passage_at: Callable[[int], CarePassage]) -> Finding | None:
    """From "a 52-year-old woman" or "Sex: F" near the start; else from the letter's pronouns."""
    words = tokens.words
    nouns = word_set("male", "female")
    if words[0][:-1].isdigit() and tokens.written(0, 1).endswith(("M", "F")):
        name = "male" if words[0][-1] == "m" else "female"
        return passage_at(0).finding(Item(0, 1, NO_ROLES, None), _fact(name))
    for at in tokens.series.where(nouns.__contains__):
        if at >= _OPENING:
            break
        before = words[max(0, at - 6) : at]
        is_field = before[-2:] in (["sex", ":"], ["gender", ":"])
        is_aged = not word_set("describing").isdisjoint(before) or "".join(before[-1:]).isdigit()
        if len(words[at]) == 1 and not (is_field or before[-1:] in (["yo"], ["o"], ["old"])):
            continue
        if (is_field or is_aged) and word_set("newborn").isdisjoint([*before, *words[at : at + 2]]):
            name = "male" if words[at] in word_set("male") else "female"
            found = passage_at(at).finding(Item(at, at + 1, NO_ROLES, None), _fact(name))
            if found.experiencer == "patient":
                return found
    male, female = (tokens.series.where(word_set(name).__contains__) for name in ("he", "she"))
    he, she = len(male), len(female)
    if max(he, she) <= _CLEAR_MAJORITY * min(he, she):
        return None
    at = male[0] if he > she else female[0]
    passage = passage_at(at)
    found = passage.finding(
        Item(at, at + 1, NO_ROLES, None), _fact("male" if he > she else "female")
    )
    is_few = max(he, she) < _CLEAR_MAJORITY
    if is_few and (found.experiencer != "patient" or "dr" in words[:at]):
        return None
    return amended(found, experiencer="patient")
