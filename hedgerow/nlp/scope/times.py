"""When a finding holds: now, in the past, or only in some event."""

from hedgerow.lexicon.cues.cue import Cue
from hedgerow.nlp.scope import backward
from hedgerow.nlp.scope.chunks import Chunk
from hedgerow.nlp.scope.marks import Mark, has_class
from hedgerow.nlp.scope.rulings import Timed

_NEAR = 12
_NO_TOPIC = frozenset({"have", "comitative", "possessive", "subject", "that"})


def _condition_ends(chunk: Chunk, stamped: bool, trailing: bool) -> bool:
    """`trailing`: advice came first, so that all the rest is the condition."""
    if chunk.link == "stop":
        return stamped
    if chunk.link == "or" or chunk.closed_by == "or" or not chunk.marks:
        return False
    first = chunk.marks[0]
    if chunk.link != "comma":
        return "subject" in first.classes and stamped
    if trailing or first.mention or ("verb" in first.classes and "subject" not in first.classes):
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
    if (cue.advice or cue.topic) and not stamped and "routine" in mark.classes:
        return True
    denies = mark.operator is not None and mark.operator.denies
    if cue.topic and not stamped and (denies or not mark.classes.isdisjoint(_NO_TOPIC)):
        return True  # "I explained that she has", "discussed with the surgeon"
    if cue.time == "hypothetical":
        # "At risk of falls because of neuropathy": the reason is real.
        reason = (
            mark.cue.role == "cause" if mark.cue else bool(mark.classes & {"reason", "setting"})
        )
        return stamped and reason
    return stamped and "verb" in mark.classes and cue.side != "around"


def _behind(chunks: list[Chunk], index: int, at: int, cue: Cue) -> tuple[list[Mark], bool]:
    """The mentions before a cue of time that it speaks of, and whether that is all its work."""
    chunk = chunks[index]
    own = chunk.marks[max(0, at - _NEAR) : at]
    if cue.side == "around":
        following = any(m.mention for m in chunk.marks[at + 1 : at + _NEAR])
        if following and (cue.role or not any(m.mention for m in own)):
            return [], False
        found = backward.clause(chunks, index, at)
        return found, bool(found) and not following
    if cue.time == "historical" and backward.trails(chunks, index):
        return backward.label(chunks, index), True  # "stroke, history of"
    if cue.side != "after":
        # "Halve the dose should oedema occur".
        ahead = chunk.marks[at + 1 : at + 2]
        inverted = "do" in chunk.marks[at].classes and any(m.mention for m in ahead)
        return [], cue.reach == "word" or (cue.opens and at > 0 and not inverted)
    if cue.reach == "word":
        return [m for m in own[-1:] if m.mention], True
    if chunk.link == "colon" and backward.has_no_subject(own):
        return backward.label(chunks, index), True
    found = backward.subjects(chunks, index, at)
    # "There is a known risk of A" and "she was not tested for A" have no subject to speak of.
    return found, bool(found) or not has_class(chunk.marks[at + 1 : at + 2], "of", "purpose")


def _is_owned(marks: list[Mark], at: int, cue: Mark) -> bool:
    """ "If her epilepsy worsens" does not make the epilepsy hypothetical."""
    mention = marks[at].mention
    if cue.cue and cue.cue.of_diagnosis and mention and mention.is_sign:
        return True  # one fears a disease, but worries about a symptom that one has
    own = [mark for mark in marks[max(0, at - 2) : at] if mark.first > cue.first]
    return any("possessive" in m.classes for m in own) or any(
        "definite" in m.classes for m in own[-1:]
    )


def _timed(earlier: Timed | None, mark: Mark, rule: str) -> Timed:
    """What is supposed stays so, and "now" does not undo a date."""
    cue = mark.cue
    assert cue and cue.time
    if earlier and (earlier.time == "hypothetical" or cue.time == "recent"):
        return earlier
    if cue.time == "recent":
        return Timed("recent", "of-now", ())
    rule = "supposed" if cue.time == "hypothetical" else rule
    return Timed(cue.time, rule, (*(earlier.cues if earlier else ()), mark), cue.relation)


def find_times(chunks: list[Chunk], active: Mark | None) -> tuple[dict[Mark, Timed], Mark | None]:
    """The time of each mention that has one, and a cue that is still waiting for its mentions."""
    times: dict[Mark, Timed] = {}
    stamped = advised = False
    for index, chunk in enumerate(chunks):
        if index and active and active.cue and _ends(active.cue, chunk, stamped, advised):
            active = None
        for at, mark in enumerate(chunk.marks):
            cue = mark.cue
            if not (cue or active):
                continue
            ruling = active.cue if active else None
            supposing = ruling is not None and ruling.time == "hypothetical"
            if cue and cue.time and cue.time != "resolved":
                if cue.topic and (supposing or has_class(chunk.marks[max(0, at - 2) : at], "be")):
                    continue  # in "the risks were discussed" the topic came first
                if cue.opens and chunk.link not in ("start", "stop", "comma"):
                    continue
                # "History of stroke in 2005, prior MI, gout" is all one history.
                listing = (
                    ruling
                    and ruling.time == cue.time
                    and (ruling.reach, ruling.side) == ("list", "before")
                )
                found, done = _behind(chunks, index, at, cue)
                for one in found:
                    times[one] = _timed(times.get(one), mark, "dated")
                if done:
                    active = None if cue.side == "around" and not (supposing or listing) else active
                elif not listing and (not supposing or cue.time == "hypothetical"):
                    active, stamped, advised = mark, False, advised or cue.advice
            elif active and mark.mention:
                if not (supposing and _is_owned(chunk.marks, at, active)):
                    times[mark] = _timed(times.get(mark), active, "history")
                stamped = True
            elif ruling and _interrupts(ruling, mark, stamped):
                active = None
    return times, None if stamped else active
