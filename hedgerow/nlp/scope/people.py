"""Whom a finding is about."""

from dataclasses import dataclass

from hedgerow.nlp.scope import backward
from hedgerow.nlp.scope.chunks import Chunk
from hedgerow.nlp.scope.marks import Mark, Verdict, is_glue

_FAR = 20
"""Tokens after which a person is no longer taken for the subject of the first mention."""


def _stamp(verdicts: list[Verdict], mark: Mark) -> None:
    assert mark.cue
    for verdict in verdicts:
        verdict.person = mark.cue.person
        verdict.cues.append(mark)
        # That one relative lacks a condition says nothing of the others.
        if verdict.operator and verdict.operator.denies and not mark.cue.time:
            verdict.narrowing = verdict.narrowing or [mark]


def _governor(marks: list[Mark], at: int) -> Mark | None:
    """The word before a person's noun phrase: "with" in "with her elder sister"."""
    for before in reversed(marks[max(0, at - 4) : at]):
        if (
            before.classes & {"preposition", "linking", "of", "verb"}
            or before.operator
            or before.verdict
        ):
            return before
    return None


def _opens(chunks: list[Chunk], index: int, at: int) -> bool:
    """Stamp what stands before a person. Returns whether what follows is about them too."""
    chunk = chunks[index]
    mark, ahead = chunk.marks[at], chunk.marks[at + 1 : at + 3]
    assert mark.cue
    governor = _governor(chunk.marks, at)
    following = chunks[index + 1] if index + 1 < len(chunks) else None
    if mark.cue.time or any("genitive" in m.classes for m in ahead[:1]):
        return True
    if mark.cue.side == "after" or (governor and "locative" in governor.classes):
        found = backward.clause(chunks, index, at)
        _stamp(found, mark)
        return not found
    alone = not chunk.verdicts and not chunk.predicate
    if alone and chunk.link == "colon" and not (following and following.link == "colon"):
        _stamp(backward.label(chunks, index), mark)
        return False
    if governor and governor.classes & {"preposition", "linking"}:
        # "Lives with her husband" says no more of him, unless "who" follows.
        described = len(ahead) > 1 and "comitative" in ahead[0].classes and ahead[1].verdict
        if described and "comitative" not in governor.classes and "linking" not in governor.classes:
            return True  # "cares for a neighbour with dementia"
        return bool(following and not ahead and _is_relative_clause(following))
    return True


def _is_relative_clause(chunk: Chunk) -> bool:
    return bool(chunk.joiner and "subordinate" in chunk.joiner.classes)


def _informs(marks: list[Mark], at: int) -> bool:
    """Whether a relative is only telling about the patient: "her mother says that ..."."""
    if "object" in marks[at].classes:
        return True
    passive = any("be" in m.classes for m in marks[max(0, at - 1) : at]) and bool(
        marks[at].operator
    )
    infinitive = any("preposition" in m.classes and is_glue(m) for m in marks[at + 1 : at + 2])
    return "informant" in marks[at].classes and not (passive or infinitive)


@dataclass(slots=True)
class _Subject:
    mark: Mark
    stamped: bool = False
    has_verb: bool = False
    paused: bool = False
    """It has no verb yet, and the sentence has moved on: "her mother, aged 70, has ..."."""

    def ends_before(self, chunk: Chunk) -> bool:
        assert self.mark.cue
        if not chunk.marks or _is_relative_clause(chunk):
            return False
        first, heading = chunk.marks[0], bool(self.mark.cue.time)
        now = bool(first.cue and first.cue.time == "recent")
        if "subject" in first.classes or ("definite" in first.classes and chunk.predicate):
            return True
        if chunk.joiner and "semicolon" in chunk.joiner.classes:
            return self.stamped and (chunk.predicate or not heading)
        if heading:
            return self.stamped and (chunk.starts_clause or now)
        self.has_verb = self.has_verb or chunk.link == "colon"
        if not (self.stamped or self.has_verb):
            self.paused = not chunk.starts_clause and "preposition" not in first.classes
        return "possessive" in first.classes or (now and "linking" in first.classes)


def mark_person(chunks: list[Chunk], inherited: Mark | None = None) -> Mark | None:
    """Stamp each mention with its person. Returns a cue that is still waiting for its mentions."""
    subject = _Subject(inherited, has_verb=True) if inherited else None
    for index, chunk in enumerate(chunks):
        if index and subject and subject.ends_before(chunk):
            subject = None
        for at, mark in enumerate(chunk.marks):
            if mark.cue and mark.cue.person:
                subject = _Subject(mark) if _opens(chunks, index, at) else None
            elif subject is None or subject.paused:
                continue
            elif mark.verdict:
                _stamp([mark.verdict], subject.mark)
                subject.stamped = True
            elif not subject.stamped and not (subject.mark.cue and subject.mark.cue.time):
                subject.has_verb |= "verb" in mark.classes
                far = mark.first - subject.mark.stop > _FAR and not inherited
                subject = None if far or _informs(chunk.marks, at) else subject
    return subject.mark if subject and not subject.stamped else None
