"""When a finding holds, and for whom."""

from hedgerow.lexicon.cues.cue import Cue, Time
from hedgerow.nlp.scope import backward
from hedgerow.nlp.scope.chunks import Chunk
from hedgerow.nlp.scope.marks import Mark, Verdict
from hedgerow.nlp.scope.operators import is_glue

_NEAR = 12
_MOST_LISTED = 50


def _stamp(verdicts: list[Verdict], mark: Mark) -> None:
    cue = mark.cue
    assert cue and cue.time
    for verdict in verdicts:
        if verdict.time != "hypothetical" and (cue.time != "recent" or verdict.time is None):
            verdict.time, verdict.relation = cue.time, cue.relation
            if cue.time != "recent":
                verdict.cues.append(mark)


def _clause_before(chunks: list[Chunk], index: int, at: int) -> list[Verdict]:
    """The mentions that a date speaks of: back to the verb, or to the start of the list."""
    chunk = chunks[index]
    own = chunk.marks[max(0, at - _NEAR) : at]
    found = [mark.verdict for mark in own if mark.verdict]
    while index and len(found) < _MOST_LISTED and not (chunk.predicate and found):
        joined = chunk.link in ("and", "or", "colon") or (not found and chunk.link == "comma")
        if chunk.starts_clause or not joined:
            break
        index -= 1
        chunk = chunks[index]
        if any(mark.cue and mark.cue.time for mark in chunk.marks[-_NEAR:]) or not chunk.verdicts:
            break
        found[:0] = chunk.verdicts[-_NEAR:]
    return found


def _time_ends(cue: Cue, chunk: Chunk, stamped: bool) -> bool:
    if chunk.link == "colon":
        return False
    if chunk.link == "stop":
        return not (cue.time == "hypothetical" and not stamped)
    if cue.reach == "phrase":
        return chunk.link not in ("or", "versus")
    if cue.time == "hypothetical":
        if chunk.link == "or" or chunk.closed_by == "or":
            return False
        return (chunk.starts_clause and (stamped or chunk.link == "comma")) or (
            chunk.predicate and chunk.link == "comma"
        )
    if cue.side == "around":
        return stamped and (chunk.starts_clause or chunk.link == "comma")
    return chunk.starts_clause or (chunk.predicate and chunk.link != "or")


def mark_time(chunks: list[Chunk], active: Mark | None = None) -> Mark | None:
    """Stamp each mention with its time. Returns a cue that is still waiting for its mentions."""
    stamped = False
    for index, chunk in enumerate(chunks):
        if index and active and active.cue and _time_ends(active.cue, chunk, stamped):
            active = None
        for at, mark in enumerate(chunk.marks):
            cue = mark.cue
            if mark.verdict and active and active.cue:
                # "If her epilepsy worsens" does not make the epilepsy hypothetical.
                owned = any("possessive" in m.classes for m in chunk.marks[max(0, at - 2) : at])
                if not (owned and active.cue.time == "hypothetical"):
                    _stamp([mark.verdict], active)
                stamped = True
            elif cue and cue.time and cue.time != "resolved":
                if _looks_back(chunks, index, at) or cue.reach == "word":
                    active = (
                        None if cue.side == "around" and not _is_hypothetical(active) else active
                    )
                elif not (_is_hypothetical(active) and cue.time != "hypothetical"):
                    active, stamped = mark, False
            elif active and active.cue and _interrupts(active.cue, mark, stamped):
                active = None
    return None if stamped else active


def _is_hypothetical(mark: Mark | None) -> bool:
    return bool(mark and mark.cue and mark.cue.time == "hypothetical")


def _interrupts(cue: Cue, mark: Mark, stamped: bool) -> bool:
    if cue.reach == "phrase":
        return not mark.classes.isdisjoint(("preposition", "verb")) or bool(mark.operator)
    if cue.time == "hypothetical":
        # "At risk of falls because of neuropathy": the reason is real.
        reason = bool(mark.cue and mark.cue.role == "cause") or "reason" in mark.classes
        return stamped and reason
    return stamped and "verb" in mark.classes and cue.side != "around"


def _looks_back(chunks: list[Chunk], index: int, at: int) -> bool:
    """Stamp what stands before a cue of time. Returns whether the cue has done its work."""
    chunk = chunks[index]
    mark = chunk.marks[at]
    cue = mark.cue
    assert cue
    own = chunk.marks[max(0, at - _NEAR) : at]
    if cue.side == "after" and cue.reach == "word":
        _stamp([m.verdict for m in own[-1:] if m.verdict], mark)
    elif cue.side == "after":
        labelled = chunk.link == "colon" and backward.has_no_subject(own)
        _stamp(
            backward.label(chunks, index) if labelled else backward.subjects(chunks, index, at),
            mark,
        )
    elif cue.side == "around":
        following = any(m.verdict for m in chunk.marks[at + 1 : at + _NEAR])
        if following and (cue.role or not any(m.verdict for m in own)):
            return False
        found = _clause_before(chunks, index, at)
        _stamp(found, mark)
        return bool(found) and not following
    return cue.side == "after"


def _governor(marks: list[Mark], at: int) -> Mark | None:
    """The word before a person's noun phrase: "with" in "with her elder sister"."""
    for before in reversed(marks[max(0, at - 4) : at]):
        if before.classes & {"preposition", "of", "verb"} or before.operator or before.verdict:
            return before
    return None


def _mark_person(verdicts: list[Verdict], mark: Mark) -> None:
    assert mark.cue
    for verdict in verdicts:
        verdict.person = mark.cue.person
        verdict.cues.append(mark)


def _person_opens(chunks: list[Chunk], index: int, at: int) -> bool:
    """Stamp what stands before a person. Returns whether what follows is about them too."""
    chunk = chunks[index]
    mark, ahead = chunk.marks[at], chunk.marks[at + 1 : at + _NEAR]
    assert mark.cue
    governor = _governor(chunk.marks, at)
    alone = not chunk.verdicts and not chunk.predicate
    if mark.cue.side == "after" or (governor and "locative" in governor.classes):
        _mark_person(_clause_before(chunks, index, at), mark)
        return not any(m.verdict for m in chunk.marks[max(0, at - _NEAR) : at]) and not index
    labels_next = index + 1 < len(chunks) and chunks[index + 1].link == "colon"
    if alone and chunk.link == "colon" and not labels_next:
        _mark_person(backward.label(chunks, index), mark)
        return False
    if mark.cue.time:
        return True
    if governor and "preposition" in governor.classes:
        following = chunks[index + 1].joiner if index + 1 < len(chunks) and not ahead else None
        return bool(
            following and "subject" in following.classes and following.stop - following.first == 1
        )
    return True


def mark_person(chunks: list[Chunk], active: Mark | None = None) -> Mark | None:
    """Stamp each mention with its person. Returns a cue that is still waiting for its mentions."""
    stamped = False
    for index, chunk in enumerate(chunks):
        if index and active and _person_ends(chunk, active, stamped):
            active = None
        for at, mark in enumerate(chunk.marks):
            if mark.cue and mark.cue.person:
                active, stamped = (mark if _person_opens(chunks, index, at) else None), False
            elif active and mark.verdict:
                _mark_person([mark.verdict], active)
                stamped = True
            elif (
                active
                and active.cue
                and not active.cue.time
                and not stamped
                and _informs(mark, chunk, at)
            ):
                active = None
    return None if stamped else active


def _informs(mark: Mark, chunk: Chunk, at: int) -> bool:
    """Whether a relative is only telling about the patient: "her mother says that ..."."""
    inside = mark.operator.marks if mark.operator else [mark]
    if any(not m.classes.isdisjoint(("informant", "object")) for m in inside):
        following = chunk.marks[at + 1 : at + 3]
        return (
            not any("preposition" in m.classes and is_glue(m) for m in following[:1])
            or "object" in mark.classes
        )
    return False


def _person_ends(chunk: Chunk, active: Mark, stamped: bool) -> bool:
    if not chunk.marks:
        return False
    first = chunk.marks[0]
    if chunk.joiner and "subordinate" in chunk.joiner.classes:
        return False
    if "subject" in first.classes or ("definite" in first.classes and chunk.predicate):
        return True
    if chunk.joiner and "semicolon" in chunk.joiner.classes:
        return stamped and not (active.cue and active.cue.time and not chunk.predicate)
    if active.cue and active.cue.time and stamped:
        return chunk.starts_clause or bool(first.cue and first.cue.time == "recent")
    return "possessive" in first.classes or bool(
        first.cue and first.cue.time == "recent" and first.stop - first.first > 1
    )


def time_of(verdict: Verdict, default: Time | None) -> Time:
    operator = verdict.operator
    # A test's result is no longer hypothetical: "the HIV test was negative".
    answered = operator and not operator.forward and operator.head.result and not verdict.relation
    if verdict.time == "hypothetical" and not (
        (answered and verdict.cues[-1].cue and verdict.cues[-1].cue.side == "after")
        or (answered and not operator.head.firm)
    ):  # type: ignore[union-attr]
        return "hypothetical"
    if operator and operator.resolved:
        return "resolved"
    return "recent" if verdict.time == "hypothetical" else verdict.time or default or "recent"
