"""Words between commas that only interrupt a clause: "the pain is, I think, angina"."""

from itertools import pairwise

from hedgerow.nlp.scope.marks import Mark, has_class

_LONGEST = 8


def _interrupts(before: Mark, inner: list[Mark], after: Mark) -> bool:
    if not 0 < len(inner) <= _LONGEST:
        return False
    for mark in inner:
        if mark.mention or (mark.cue and mark.cue.result):
            return False
    cue = before.cue
    if cue and cue.role == "not":
        return has_class(inner[:1], "and")
    if cue and cue.role != "stop":
        opens = cue.side == "before" or cue.weak or cue.role == "bridge"
        return opens and has_class(inner[:1], "preposition", "and", "contrast", "subject", "adverb")
    if before.mention:
        # "Sarcoma, although conceivable, was thought unlikely".
        set_off = has_class(inner[:1], "contrast", "preposition", "filler", "glue")
        return set_off and "verb" in after.classes and "subject" not in inner[0].classes
    return "be" in before.classes


def _kept(before: Mark, inner: list[Mark]) -> list[Mark]:
    """An insertion's hedge counts if the clause has none yet."""
    if "be" not in before.classes:
        return []
    return [mark for mark in inner if mark.cue and mark.cue.grade and not mark.cue.plain]


def drop_insertions(marks: list[Mark]) -> list[Mark]:
    commas = [at for at, mark in enumerate(marks) if "comma" in mark.classes and not mark.cue]
    if len(commas) < 2:
        return marks
    kept: list[Mark] = []
    done = 0
    for first, last in pairwise(commas):
        if first > done and last + 1 < len(marks):
            before, inner = marks[first - 1], marks[first + 1 : last]
            if _interrupts(before, inner, marks[last + 1]):
                kept += marks[done:first] + _kept(before, inner)
                done = last + 1
    return kept + marks[done:] if done else marks
