"""Cues whose subject is a pronoun, or is left out: "... but this was later ruled out"."""

from hedgerow.nlp.scope.chunks import Chunk
from hedgerow.nlp.scope.marks import Mark, Operator, Verdict

_NEAR = 6


def is_open(verdict: Verdict) -> bool:
    """Whether a mention was left in doubt, so that later words may settle it."""
    operator = verdict.operator
    return bool(operator and not operator.certain)


def antecedents(operator: Operator, chunk: Chunk, recent: list[Verdict]) -> list[Verdict]:
    """What "this" means: the mentions last left in doubt, else the last one."""
    earlier = [verdict for verdict in recent if verdict not in chunk.verdicts[-2 * _NEAR :]]
    doubted = [verdict for verdict in earlier if is_open(verdict)]
    if not doubted or not (operator.denies or operator.head.result or operator.plain):
        return (
            earlier if any("plural" in mark.classes for mark in chunk.marks[-3:]) else earlier[-1:]
        )
    if any("plural" in mark.classes for mark in chunk.marks[:_NEAR]):
        return [verdict for verdict in doubted if verdict.operator is doubted[-1].operator]
    return doubted[-1:]


def has_pronoun_object(operator: Operator, chunk: Chunk, at: int) -> bool:
    """ "The scan ruled this out", "the scan excluded it"."""
    pronoun = any(mark.classes & {"anaphor", "elided"} for mark in chunk.marks[at : at + 2])
    pronoun = pronoun or ["diagnosis" in m.classes for m in chunk.marks[at + 1 :][:3]] == [
        False,
        True,
    ]
    return (operator.head.result or operator.head.side == "verb") and pronoun and not chunk.verdicts


def can_refer(operator: Operator, chunk: Chunk, own: list[Mark], *, doubt: bool) -> bool:
    """Whether a cue with only `own` before it may speak of an earlier mention."""
    head = operator.head
    person = any("subject" in mark.classes and "anaphor" not in mark.classes for mark in own)
    pronoun = any("anaphor" in mark.classes for mark in chunk.marks[len(own) : len(own) + 2])
    # "... but it is not", "... but the scan showed it": only an open question is answered so.
    if operator.plain or (head.role == "not" and own):
        return doubt and chunk.link == "stop" and not person and (pronoun or not operator.plain)
    if pronoun and operator.denies and head.side == "verb":
        return chunk.link != "start" or head.result
    if person and not head.firm:
        return False
    # A bare "no" or "negative" answers the words right before it, or nothing.
    if (
        len(operator.marks) == 1
        and operator.certain
        and operator.denies
        and not (head.firm or head.of_diagnosis)
    ):
        return False
    settles = head.result or operator.resolved or operator.denies
    return chunk.link != "start" or (bool(own) and settles)
