"""Whether a value is the patient's own, real and present."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from hedgerow.nlp.measurements.quantities import words

if TYPE_CHECKING:
    from hedgerow.nlp.layout import Sentence
    from hedgerow.nlp.tokens import Tokens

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


def _lead_allows(said: Sequence[str]) -> bool:
    """Whether the words before a name leave it the patient's present value."""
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
    return not (past or other or unreal or denied)


def _tail_allows(said: Sequence[str]) -> bool:
    """Whether the words after a value leave it so: not "in 2019", nor "is the target"."""
    for at, word in enumerate(said):
        if word in _CLAUSE_ENDS or word in words("present") or word in ("down", "up", "which"):
            break
        if _is_past(said, at) or word in words("unreal_after", "samples"):
            return False
    return True


def continues_another(tokens: "Tokens", sentence: "Sentence", before: "Sentence | None") -> bool:
    """Whether "he" or "she" means the relative of the last sentence."""
    opening = tokens.words[sentence.body : sentence.body + 1]
    if before is None or opening not in (["he"], ["his"], ["she"], ["her"]):
        return False
    kin = words("male_relatives" if opening[0] in ("he", "his") else "female_relatives")
    said = tokens.words[before.body : min(before.body + 6, before.stop)]
    return any(word in kin and names_another(said, at) for at, word in enumerate(said[:3]))


def _section_allows(tokens: "Tokens", sentence: "Sentence", first: int) -> bool:
    section = sentence.section
    if section is None:
        return True
    rule = section.rule
    if rule is None:
        title = section.title.lower().split()
        return not words("samples", "unreal").intersection(title) or (
            sentence.first < first and tokens.words[sentence.first] in _OBSERVATIONS
        )
    if rule.skip or rule.time == "hypothetical":
        return False
    # A history's section runs on to the next heading, and observations often have none.
    fresh = sentence.body == sentence.first and (
        first == sentence.first or tokens.words[sentence.first] in _OBSERVATIONS
    )
    return fresh or not (rule.person or rule.time)


def is_present(tokens: "Tokens", sentence: "Sentence", first: int, after: range) -> bool:
    """Whether the value named at token `first`, and followed by the tokens `after`, counts."""
    said = tokens.words[max(sentence.first, first - _REACH) : first]
    if lead := sentence.lead:
        said = [*tokens.words[max(lead.first, lead.stop - _REACH) : lead.stop], *said]
    return (
        _section_allows(tokens, sentence, first)
        and _lead_allows(said)
        and _tail_allows(tokens.words[after.start : min(after.stop, after.start + 8)])
    )
