"""Cues whose subject is a pronoun, or is left out: "... but this was later ruled out"."""

from hedgerow.nlp.scope.chunks import Chunk
from hedgerow.nlp.scope.marks import Mark, Operator, Verdict

_NEAR = 6


def is_open(verdict: Verdict) -> bool:
    """Whether a mention was left in doubt, so that later words may settle it."""
    operator = verdict.operator
    return bool(operator and 0 < operator.modal.high - operator.modal.low and not operator.certain)


def antecedents(operator: Operator, chunk: Chunk, recent: list[Verdict]) -> list[Verdict]:
    """What "this" means: the mentions last left in doubt, else the last one."""
    earlier = [verdict for verdict in recent if verdict not in chunk.verdicts[-2 * _NEAR :]]
    doubted = [verdict for verdict in earlier if is_open(verdict)]
    if not doubted or not (operator.denies or operator.head.result):
        return earlier[-1:]
    if any("plural" in mark.classes for mark in chunk.marks[:_NEAR]):
        return [verdict for verdict in doubted if verdict.operator is doubted[-1].operator]
    return doubted[-1:]


def has_pronoun_object(operator: Operator, chunk: Chunk, at: int) -> bool:
    """ "The scan ruled this out", "the scan excluded it"."""
    pronoun = any(mark.classes & {"anaphor", "elided"} for mark in chunk.marks[at : at + 2])
    return operator.head.result and pronoun and not chunk.verdicts


def can_refer(operator: Operator, chunk: Chunk, own: list[Mark]) -> bool:
    """Whether a cue with only `own` before it may speak of an earlier mention."""
    head = operator.head
    person = any("subject" in mark.classes and "anaphor" not in mark.classes for mark in own)
    if operator.plain or head.of_diagnosis or (person and not head.firm):
        return False
    if head.role == "not" and own:
        return False
    # A bare "no" or "negative" answers the words right before it, or nothing.
    if len(operator.marks) == 1 and operator.certain and operator.denies and not head.firm:
        return False
    settles = head.result or operator.resolved or operator.denies
    return chunk.link != "start" or (bool(own) and settles)
