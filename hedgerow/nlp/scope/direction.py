"""Which way a cue points: "CT excluded appendicitis", but "appendicitis was excluded"."""

from typing import NamedTuple

from hedgerow.lexicon.cues.cue import Cue
from hedgerow.nlp.scope.marks import Mark, has_class

_NOT_AN_OBJECT = frozenset(
    {"comma", "and", "or", "versus", "colon", "open", "close", "preposition", "explanation", "verb"}
)
_NOUN_PHRASE = frozenset({"modifier", "neutral", "narrowing", "affirming", "explanation"})


class CueSides(NamedTuple):
    before: list[Mark]
    """The few marks before the last cue of a stack, the stack's own included."""
    last: Mark
    passed: list[Mark]
    """The glue after the stack."""
    rest: list[Mark]


def _nothing_follows(around: CueSides) -> bool:
    rest = around.rest
    if not rest or has_class(around.passed[:1], "reason"):
        return True
    # "No new or enlarging nodules": the first adjective is not the end of the phrase.
    timed = any(mark.cue for mark in around.passed[-1:])
    if (timed and has_class(rest[:1], "or")) or (
        has_class(around.passed[-1:], "narrowing") and has_class(rest[:1], "and", "comma")
    ):
        return False
    if "definite" in rest[0].classes and len(rest) > 1:
        return has_class(rest[1:3], "explanation")
    return bool(rest[0].cue and rest[0].cue.role in ("stop", "cause")) or has_class(
        rest[:1], *_NOT_AN_OBJECT
    )


def _explanation_follows(head: Cue, around: CueSides) -> bool:
    """ "The likely cause is X", but "X is the likely cause"."""
    before, _, passed, rest = around
    if has_class(rest[:1], "diagnosis") and has_class(rest[1:2], "of"):
        return True  # "it is hard to sustain a diagnosis of X"
    named = any(mark.mention for mark in before[-2:]) and not head.question
    if named and not has_class(rest[1:], "be", "colon"):
        return False  # "this makes X the likely cause"
    return not has_class([*before, *passed], "be")


def points_forward(head: Cue, around: CueSides) -> bool:
    before, passed, rest = around.before, around.passed, around.rest
    if head.side == "after":
        return False
    if has_class(before[-1:], "dash") and head.side == "either":
        return False  # "node-negative cancer"
    if head.side == "verb" and not rest and has_class(passed, "anaphor"):
        return False
    if head.result and head.side == "either" and "linking" not in around.last.classes and before:
        subject = before[-1]
        if subject.mention or not (
            subject.cue or subject.classes - {"neutral", "narrowing", "attribute", "testing"}
        ):
            return False  # "smear negative tuberculosis"
    if has_class(rest[:1], "comma") and has_class(before[-2:], "or") and not before[-1].mention:
        return True  # "gout or, less likely, sepsis"
    if has_class(rest[:1], "explanation") and not head.plain:
        return _explanation_follows(head, around)
    if head.side in ("before", "around") and not head.gated:
        return head.link or not (has_class(rest[:1], "definite") and _nothing_follows(around))
    if has_class(rest[:1], "colon"):
        return not (before and (before[-1].mention or "colon" in before[-1].classes))
    # In "fever: no cough: yes" the next words are another field's label.
    if _nothing_follows(around) or (
        has_class(before[-1:], "colon") and has_class(rest[1:3], "colon")
    ):
        return False
    if head.side != "verb":
        return True
    passive = has_class(before[-2:], "be") and not has_class(before[-1:], "linking")
    if head.time == "resolved":
        return bool(rest[0].mention and not passed and not passive)
    linked = "linking" in around.last.classes or has_class(passed, "preposition", "have", "anaphor")
    return linked or not passive or not any(mark.mention for mark in before)


def passes_gate(around: CueSides) -> bool:
    """Whether "not" or "may" reaches a condition, and not some verb: "did not help the pain"."""
    rest, has = around.rest, "have" in around.last.classes
    if not rest:
        return False
    if rest[0].mention or has_class(around.passed, "article"):
        return True
    if has_class(rest[:1], *_NOUN_PHRASE):
        return has or "definite" not in rest[0].classes
    if has or has_class(around.passed, "be"):
        return any(mark.mention for mark in rest[1:3]) and not has_class(
            rest[:2], "definite", "possessive", "gerund"
        )
    after_verb = (
        has_class([*around.before[-1:], around.last], "do", "have")
        or "linking" in around.last.classes
    )
    return (
        not after_verb and any(m.mention for m in rest[1:2]) and not has_class(rest[:1], "gerund")
    )
