"""Which mentions a cue speaks of when it comes after them."""

from hedgerow.nlp.scope.chunks import Chunk
from hedgerow.nlp.scope.marks import Mark, has_class, is_glue

_MOST_LISTED = 200
_MOST_MARKS = 60
_NEAR = 12
_NO_SUBJECT = frozenset({"anaphor", "definite", "explanation", "subject"})


def blocks(mark: Mark, before: Mark | None) -> bool:
    """Whether a cue stops at this word: "no tablets for pain", "no worsening of pain"."""
    if mark.cue:
        return mark.cue.role == "cause" or (mark.cue.time == "recent" and "linking" in mark.classes)
    if "of" in mark.classes:
        return before is not None and "opaque" in before.classes
    ranging = "infinitive" in mark.classes and before is not None and "degree" in before.classes
    return "preposition" in mark.classes and not ranging


def _own_clause(marks: list[Mark], cue: Mark) -> list[Mark]:
    """The words from "as" on, in "she went home as the clot was excluded"."""
    if has_class([*marks[-2:], cue], "be", "have"):
        for at in reversed(range(len(marks))):
            if "clausal" in marks[at].classes and any(m.mention for m in marks[at:]):
                told = has_class(marks[:at], "verb") or any(m.operator for m in marks[:at])
                return marks[at + 1 :] if told else marks
    return marks


def heads(marks: list[Mark]) -> list[Mark]:
    """The mentions of a phrase that are its subject, and not inside a phrase that describes it."""
    found: list[Mark] = []
    described: list[Mark] = []
    blocked, started, before = False, False, None
    for mark in marks:
        if mark.mention:
            described = []
            if not blocked:
                found.append(mark)
        elif mark.cue and mark.cue.role == "bridge" and not found:
            blocked = False  # "causes of it such as A were ruled out"
        elif "causative" in mark.classes:
            found, blocked = [], False
        elif mark.operator and (mark.operator.plain or not mark.operator.forward):
            if mark.operator.plain and before and before.mention and "verb" not in mark.classes:
                described = found  # "the effusion seen yesterday has cleared"
            found, blocked = found if mark.operator.forward and not found else [], False
        elif blocks(mark, before):
            # A phrase that opens the sentence only sets the scene: "on examination".
            blocked = blocked or started
        elif mark.classes & {"subject", "anaphor"} and "glue" in mark.classes and not found:
            blocked = False
        started = started or (not is_glue(mark) and not blocks(mark, before))
        if before is not None and marks[0] is before and blocks(before, None):
            started = False
        before = mark
    return found or described


def has_no_subject(marks: list[Mark]) -> bool:
    """Whether these words only point back: "this was", "which has since"."""
    return all(is_glue(mark) or not mark.classes.isdisjoint(_NO_SUBJECT) for mark in marks)


def is_exception(chunks: list[Chunk], index: int) -> bool:
    """Whether a chunk's verb is of the words before it: "all but | gout have been excluded"."""
    joiner = chunks[index].joiner
    if not (joiner and joiner.cue and (joiner.cue.role, joiner.cue.reach) == ("stop", "phrase")):
        return False
    return index > 0 and bool(chunks[index - 1].marks) and not chunks[index - 1].predicate


def subjects(chunks: list[Chunk], index: int, at: int) -> list[Mark]:
    """The subject of the cue at `at` in a chunk: its own mentions, and the list that they end."""
    chunk = chunks[index]
    own = chunk.marks[max(0, at - _MOST_MARKS) : at]
    if (clause := _own_clause(own, chunk.marks[at])) is not own:
        return heads(clause)
    found = heads(own)
    if has_no_subject(own) or any(mark.operator or "causative" in mark.classes for mark in own):
        return found
    number = frozenset().union(*(mark.classes for mark in (*own, chunk.marks[at])))
    listed = chunk.link in ("or", "versus") or (chunk.link == "and" and "singular" not in number)
    if not listed and not (chunk.link == "comma" and "plural" in number):
        return found
    if own and "subject" in own[0].classes:
        return found
    earlier: list[Mark] = []
    for before in reversed(chunks[max(0, index - _MOST_LISTED) : index]):
        if before.predicate:
            break
        marks = before.marks[-_MOST_MARKS:]
        if any(mark.operator for mark in marks):
            # "She reports cough and fever was absent" is two clauses.
            break
        earlier[:0] = heads(marks)
        if before.link not in ("comma", "and", "or"):
            break
    return earlier + found


def label(chunks: list[Chunk], index: int, *, plural: bool = False) -> list[Mark]:
    """The mentions in the label before a colon: "fever or chills: no"."""
    found: list[Mark] = []
    for before in reversed(chunks[max(0, index - 10) : index]):
        marks = before.marks[-_MOST_MARKS:]
        last = max(
            (n for n, mark in enumerate(marks) if mark.operator and not mark.operator.forward),
            default=-1,
        )
        found[:0] = heads(marks[last + 1 :])
        joined = before.link in ("and", "or") or (
            before.link == "comma" and (before.closed_by or plural)
        )
        if last >= 0 or not joined:
            break
    return found


def trails(chunks: list[Chunk], index: int) -> bool:
    """Whether a cue alone follows its label, as in an index: "stroke, history of"."""
    chunk = chunks[index]
    alone = len(chunk.marks) == 1 and index == len(chunks) - 1
    return alone and chunk.link in ("comma", "colon") and bool(chunks[index - 1].mentions)


def clause(chunks: list[Chunk], index: int, at: int) -> list[Mark]:
    """The mentions that a date or a place speaks of: back to the verb, or to the list's start."""
    chunk = chunks[index]
    found = [mark for mark in chunk.marks[max(0, at - _NEAR) : at] if mark.mention]
    while index and len(found) < _MOST_MARKS and not (chunk.predicate and found):
        joined = chunk.link in ("and", "or", "colon") or (not found and chunk.link == "comma")
        if chunk.starts_clause or not joined:
            break
        index -= 1
        chunk = chunks[index]
        if any(mark.cue and mark.cue.time for mark in chunk.marks[-_NEAR:]) or not chunk.mentions:
            break
        found[:0] = chunk.mentions[-_NEAR:]
    return found
