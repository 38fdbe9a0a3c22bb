"""When a finding holds: now, in the past, or only in some event."""

from hedgerow.lexicon.cues.cue import Cue, Time
from hedgerow.nlp.scope import backward
from hedgerow.nlp.scope.chunks import Chunk
from hedgerow.nlp.scope.marks import Mark, Verdict

_NEAR = 12


def _stamp(verdicts: list[Verdict], mark: Mark) -> None:
    cue = mark.cue
    assert cue and cue.time
    for verdict in verdicts:
        if verdict.time != "hypothetical" and (cue.time != "recent" or verdict.time is None):
            verdict.time, verdict.relation = cue.time, cue.relation
            if cue.time != "recent":
                verdict.cues.append(mark)


def _condition_ends(chunk: Chunk, stamped: bool, trailing: bool) -> bool:
    """`trailing`: advice came first, so that all the rest is the condition."""
    if chunk.link == "stop":
        return stamped
    if chunk.link == "or" or chunk.closed_by == "or" or not chunk.marks:
        return False
    first = chunk.marks[0]
    if chunk.link != "comma":
        return "subject" in first.classes and stamped
    if trailing or first.verdict or ("verb" in first.classes and "subject" not in first.classes):
        return False
    # "If tolerated, increase the dose for her gout": a bare instruction follows the condition.
    instruction = not stamped and any("preposition" in m.classes for m in chunk.marks[:_NEAR])
    return chunk.starts_clause or chunk.predicate or instruction


def _ends(cue: Cue, chunk: Chunk, stamped: bool, trailing: bool) -> bool:
    if chunk.link == "colon":
        return False
    if cue.reach == "phrase":
        return chunk.link not in ("or", "versus")
    if cue.time == "hypothetical":
        return _condition_ends(chunk, stamped, trailing)
    if cue.side == "around" and chunk.link != "stop":
        return stamped and (chunk.starts_clause or chunk.link == "comma")
    return chunk.starts_clause or (chunk.predicate and chunk.link != "or")


def _interrupts(cue: Cue, mark: Mark, stamped: bool) -> bool:
    if cue.link and "purpose" in mark.classes:
        return False  # "status post colectomy for cancer"
    if cue.reach == "phrase":
        return not mark.classes.isdisjoint(("preposition", "verb")) or bool(mark.operator)
    if cue.advice and not stamped and "routine" in mark.classes:
        return True
    if cue.time == "hypothetical":
        # "At risk of falls because of neuropathy": the reason is real.
        reason = (
            mark.cue.role == "cause" if mark.cue else bool(mark.classes & {"reason", "setting"})
        )
        return stamped and reason
    return stamped and "verb" in mark.classes and cue.side != "around"


def _looks_back(chunks: list[Chunk], index: int, at: int, cue: Cue) -> bool:
    """Stamp what stands before a cue of time. Returns whether the cue has done its work."""
    chunk = chunks[index]
    mark, own = chunk.marks[at], chunk.marks[max(0, at - _NEAR) : at]
    if cue.side == "around":
        following = any(m.verdict for m in chunk.marks[at + 1 : at + _NEAR])
        if following and (cue.role or not any(m.verdict for m in own)):
            return False
        found = backward.clause(chunks, index, at)
        _stamp(found, mark)
        return bool(found) and not following
    if cue.side != "after":
        return cue.reach == "word" or (cue.opens and at > 0)
    if cue.reach == "word":
        _stamp([m.verdict for m in own[-1:] if m.verdict], mark)
    elif chunk.link == "colon" and backward.has_no_subject(own):
        _stamp(backward.label(chunks, index), mark)
    else:
        _stamp(backward.subjects(chunks, index, at), mark)
    return True


def _is_owned(marks: list[Mark], at: int, cue: Mark) -> bool:
    """ "If her epilepsy worsens" does not make the epilepsy hypothetical."""
    own = [mark for mark in marks[max(0, at - 2) : at] if mark.first > cue.first]
    return any("possessive" in m.classes for m in own) or any(
        "definite" in m.classes for m in own[-1:]
    )


def mark_time(chunks: list[Chunk], active: Mark | None = None) -> Mark | None:
    """Stamp each mention with its time. Returns a cue that is still waiting for its mentions."""
    stamped = advised = False
    for index, chunk in enumerate(chunks):
        if index and active and active.cue and _ends(active.cue, chunk, stamped, advised):
            active = None
        for at, mark in enumerate(chunk.marks):
            cue, ruling = mark.cue, active.cue if active else None
            supposing = ruling is not None and ruling.time == "hypothetical"
            if cue and cue.time and cue.time != "resolved":
                if cue.opens and chunk.link not in ("start", "stop", "comma"):
                    continue
                # "History of stroke in 2005, prior MI, gout" is all one history.
                listing = (
                    ruling
                    and ruling.time == cue.time
                    and (ruling.reach, ruling.side) == ("list", "before")
                )
                if _looks_back(chunks, index, at, cue):
                    active = None if cue.side == "around" and not (supposing or listing) else active
                elif not listing and (not supposing or cue.time == "hypothetical"):
                    active, stamped, advised = mark, False, advised or cue.advice
            elif active and mark.verdict:
                _stamp(
                    [] if supposing and _is_owned(chunk.marks, at, active) else [mark.verdict],
                    active,
                )
                stamped = True
            elif ruling and _interrupts(ruling, mark, stamped):
                active = None
    return None if stamped else active


def time_of(verdict: Verdict, default: Time | None) -> Time:
    operator = verdict.operator
    if verdict.time == "hypothetical":
        # A test that has its result is no longer hypothetical: "the HIV test was negative".
        tested = any(mark.cue and mark.cue.result for mark in verdict.cues)
        return "recent" if tested and operator and not operator.forward else "hypothetical"
    if operator and operator.resolved:
        return "resolved"
    return verdict.time or default or "recent"
