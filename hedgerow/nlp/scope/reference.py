"""Cues whose subject is a pronoun, or is left out: "... but this was later ruled out"."""

from hedgerow.nlp.scope.chunks import Chunk
from hedgerow.nlp.scope.marks import Mark, Operator
from hedgerow.nlp.scope.rulings import Grades

_NEAR = 6


def antecedents(operator: Operator, chunk: Chunk, recent: list[Mark], grades: Grades) -> list[Mark]:
    """What "this" means: the mentions last left in doubt, else the last one."""
    earlier = [mark for mark in recent if mark not in chunk.mentions[-2 * _NEAR :]]
    doubted = [mark for mark in earlier if grades[mark].is_open]
    if not doubted or not (operator.denies or operator.head.result or operator.plain):
        return (
            earlier if any("plural" in mark.classes for mark in chunk.marks[-3:]) else earlier[-1:]
        )
    if any("plural" in mark.classes for mark in chunk.marks[:_NEAR]):
        return [mark for mark in doubted if grades[mark].operator is grades[doubted[-1]].operator]
    return doubted[-1:]


def has_pronoun_object(operator: Operator, chunk: Chunk, at: int) -> bool:
    """ "The scan ruled this out", "the scan excluded it"."""
    pronoun = any(mark.classes & {"anaphor", "elided"} for mark in chunk.marks[at : at + 2])
    pronoun = pronoun or ["diagnosis" in m.classes for m in chunk.marks[at + 1 :][:3]] == [
        False,
        True,
    ]
    relative = chunk.joiner is not None and "anaphor" in chunk.joiner.classes
    # "..., which the scan disproved".
    pronoun = pronoun or (relative and operator.head.firm and at == len(chunk.marks) - 1)
    return (operator.head.result or operator.head.side == "verb") and pronoun and not chunk.mentions


def can_refer(operator: Operator, chunk: Chunk, own: list[Mark], *, doubt: bool) -> bool:
    """Whether a cue with only `own` before it may speak of an earlier mention.

    `doubt` says that one was left in doubt. The weaker the cue, the more it needs to go on.
    """
    head, after = operator.head, chunk.marks[len(own) + 1 : len(own) + 3]
    person = any("subject" in mark.classes and "anaphor" not in mark.classes for mark in own)
    pronoun = any("anaphor" in mark.classes for mark in after[:1])
    if any("that" in mark.classes for mark in after[:1]) and len(after) > 1:
        return False  # "it is unlikely that ..." has its subject still to come
    if head.explains:
        return False  # "a lesion, which might explain it" is there all the same
    if head.firm or head.of_diagnosis:
        return chunk.link != "start" or bool(own)
    if pronoun and operator.denies and head.side == "verb" and not head.plain:
        return chunk.link != "start"  # "she denied them all"
    if person and not (head.weak and chunk.link == "comma" and not after):
        return False
    if head.plain or head.role == "not":
        # "..., which was not found", "... but the scan showed it": these answer a doubt.
        return doubt and chunk.link in ("stop", "and") and (pronoun or not operator.plain)
    # A bare "no" or "negative" answers the words right before it, or nothing.
    if len(operator.marks) == 1 and operator.certain and operator.denies:
        return False
    return chunk.link != "start" or (bool(own) and (head.result or operator.resolved))
