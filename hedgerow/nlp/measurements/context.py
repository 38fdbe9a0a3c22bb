"""Whether a value is the patient's own, real and present."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

from hedgerow.nlp.measurements.quantities import words

if TYPE_CHECKING:
    from hedgerow.nlp.layout import Sentence
    from hedgerow.nlp.tokens import Tokens

Standing = Literal["present", "past", "none"]
"""`none` is a value that is someone else's, or only wished for."""
PEOPLE = ("female_relatives", "male_relatives", "other_people")
_REACH = 80
"""Words looked back over, so that a table run into one sentence takes linear time."""
_YEAR = re.compile(r"(?:19|20)\d\d")
_CLAUSE_ENDS = frozenset({",", ";", "(", ".", "and", "but", "from", "compared", "with", "versus"})
_OBSERVATIONS = frozenset(
    {"obs", "observations", "vitals", "vital", "bloods", "today", "she", "he"}
)


def _is_past(said: Sequence[str], at: int) -> bool:
    word = said[at]
    if word in words("past"):
        return True
    if word in ("in", "since") and at + 1 < len(said):
        following = said[at + 1]
        if following in words("months") or _YEAR.fullmatch(following):
            return True
    return word in ("last", "history", "h", "at", "in") and any(
        " ".join(said[at : at + length]) in words("past_phrases") for length in (2, 3)
    )


def names_another(said: Sequence[str], at: int) -> bool:
    """Whether the word at `at` makes what follows someone else's."""
    return (
        said[at] in words(*PEOPLE)
        and not {"with", "by", "per", "to"}.intersection(said[max(0, at - 2) : at])
        and not words("reporting").intersection(said[at + 1 : at + 3])
    )


def _by_lead(said: Sequence[str]) -> Standing:
    """What the words before a name make of its value."""
    past = other = unreal = False
    for at, word in enumerate(said):
        if word in words("present"):
            past = False
            unreal = unreal and word not in ("but", ";", "today", "currently")
        elif word in words("unreal"):
            unreal = True
        elif word == "patient":
            other = False
        elif word in words("samples") or names_another(said, at):
            other = True
        elif _is_past(said, at):
            # "A man with a history of gout has a pulse of 80": a history reaches only so far.
            past = past or word not in ("history", "h") or len(said) - at < 6
    clause = list(said[-3:])
    denied = "," not in clause and "and" not in clause and words("denials").intersection(clause)
    return "none" if other or unreal or denied else "past" if past else "present"


def _by_tail(said: Sequence[str]) -> Standing:
    """What the words after a value make of it: "in 2019", "is the target"."""
    for at, word in enumerate(said):
        if word in _CLAUSE_ENDS or word in words("present") or word in ("down", "up", "which"):
            break
        if word in words("unreal_after", "samples"):
            return "none"
        if _is_past(said, at):
            return "past"
    return "present"


def continues_another(tokens: "Tokens", sentence: "Sentence", before: "Sentence | None") -> bool:
    """Whether "he" or "she" means the relative of the last sentence."""
    opening = tokens.words[sentence.body] if sentence.body < len(tokens.words) else ""
    if before is None or opening not in ("he", "his", "she", "her"):
        return False
    kin = words("male_relatives" if opening in ("he", "his") else "female_relatives")
    said = tokens.words[before.body : min(before.body + 6, before.stop)]
    return not kin.isdisjoint(said) and any(
        word in kin and names_another(said, at) for at, word in enumerate(said[:3])
    )


def _by_section(tokens: "Tokens", sentence: "Sentence", first: int) -> Standing:
    section = sentence.section
    if section is None:
        return "present"
    rule = section.rule
    if rule is None:
        is_observed = sentence.first < first and tokens.words[sentence.first] in _OBSERVATIONS
        is_apart = words("samples", "unreal").intersection(section.title.lower().split())
        return "none" if is_apart and not is_observed else "present"
    if rule.skip or rule.time == "hypothetical":
        return "none"
    # A history's section runs on to the next heading, and observations often have none.
    if sentence.body == sentence.first and (
        first == sentence.first or tokens.words[sentence.first] in _OBSERVATIONS
    ):
        return "present"
    return "none" if rule.person else "past" if rule.time else "present"


def standing(tokens: "Tokens", sentence: "Sentence", first: int, after: range) -> Standing:
    """Of the value that is named at token `first`, and followed by the tokens `after`."""
    said = tokens.words[max(sentence.first, first - _REACH) : first]
    if lead := sentence.lead:
        said = [*tokens.words[max(lead.first, lead.stop - _REACH) : lead.stop], *said]
    tail = tokens.words[after.start : min(after.stop, after.start + 8)]
    each = {_by_section(tokens, sentence, first), _by_lead(said), _by_tail(tail)}
    return "none" if "none" in each else "past" if "past" in each else "present"
