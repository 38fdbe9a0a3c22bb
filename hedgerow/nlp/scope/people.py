"""Whom a finding is about."""

from dataclasses import dataclass, replace
from itertools import pairwise

from hedgerow.nlp.scope import backward
from hedgerow.nlp.scope.chunks import Chunk
from hedgerow.nlp.scope.marks import Mark, has_class, is_glue
from hedgerow.nlp.scope.rulings import Whose

_FAR = 20
"""Tokens after which a person is no longer taken for the subject of the first mention."""


def _governor(marks: list[Mark], at: int) -> Mark | None:
    """The word before a person's noun phrase: "with" in "with her elder sister"."""
    near = marks[max(0, at - 5) : at]
    for number, before in reversed(list(enumerate(near))):
        if "of" in before.classes and has_class(near[number - 1 : number], "figure", "anaphor"):
            continue  # "in two of his brothers"
        if (
            before.classes & {"preposition", "linking", "of", "verb"}
            or before.operator
            or before.mention
        ):
            return before
    return None


def _behind(chunks: list[Chunk], index: int, at: int) -> tuple[list[Mark], bool]:
    """The mentions before a person that are theirs, and whether those that follow are too."""
    chunk = chunks[index]
    mark, ahead = chunk.marks[at], chunk.marks[at + 1 : at + 3]
    assert mark.cue
    governor = _governor(chunk.marks, at)
    following = chunks[index + 1] if index + 1 < len(chunks) else None
    if mark.cue.time and backward.trails(chunks, index):
        return backward.label(chunks, index), False
    if mark.cue.time or any("genitive" in m.classes for m in ahead[:1]):
        return [], True
    if mark.cue.side == "after" or (governor and "locative" in governor.classes):
        found = backward.clause(chunks, index, at)
        return found, not found
    alone = not chunk.mentions and not chunk.predicate
    if alone and chunk.link == "colon" and not (following and following.link == "colon"):
        return backward.label(chunks, index), False
    if following and _picks_from_them(following):
        return [], True
    if governor and "clausal" in governor.classes and has_class(ahead[:1], "verb"):
        return [], True
    if governor and governor.classes & {"preposition", "linking"}:
        # "Lives with her husband" says no more of him, unless "who" follows.
        described = len(ahead) > 1 and "comitative" in ahead[0].classes and ahead[1].mention
        if described and "comitative" not in governor.classes and "linking" not in governor.classes:
            return [], True  # "cares for a neighbour with dementia"
        return [], bool(following and not ahead and _is_relative_clause(following))
    return [], True


def _picks_from_them(chunk: Chunk) -> bool:
    """ "She has three brothers, one of whom ..."."""
    return has_class(chunk.marks[1:2], "of") and has_class(chunk.marks[2:3], "whom")


def _is_relative_clause(chunk: Chunk) -> bool:
    return bool(chunk.joiner and "subordinate" in chunk.joiner.classes)


def _informs(marks: list[Mark], at: int) -> bool:
    """Whether a relative is only telling about the patient: "her mother says that ..."."""
    if "object" in marks[at].classes:
        return True
    passive = any("be" in m.classes for m in marks[max(0, at - 1) : at]) and bool(
        marks[at].operator
    )
    if "told" in marks[at].classes and has_class(marks[max(0, at - 2) : at], "be"):
        return True
    infinitive = any("preposition" in m.classes and is_glue(m) for m in marks[at + 1 : at + 2])
    operator = marks[at].operator
    owns = operator and operator.head.result and "verb" in marks[at].classes  # "has proven asthma"
    return "informant" in marks[at].classes and not (passive or infinitive or owns)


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
        if _picks_from_them(chunk):
            return False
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


def _by_marriage(marks: list[Mark], at: int) -> Mark:
    """The person at `at`, who is no blood relative in "her husband's mother"."""
    mark = marks[at]
    assert mark.cue
    near = marks[max(0, at - 4) : at]
    owners = [one for one, after in pairwise(near) if "genitive" in after.classes]
    if has_class(marks[at + 1 : at + 2], "of"):
        owners += marks[at + 2 : at + 4]
    unrelated = any(one.cue and one.cue.person == "other" for one in owners)
    if unrelated and mark.cue.person == "relative":
        return replace(mark, cue=replace(mark.cue, person="other"))
    return mark


def _whose(mark: Mark, rule: str) -> Whose:
    assert mark.cue and mark.cue.person
    return Whose(mark.cue.person, rule, mark)


def find_people(
    chunks: list[Chunk], inherited: Mark | None
) -> tuple[dict[Mark, Whose], Mark | None]:
    """Whose each mention is, if a cue says; and a cue that is still waiting for its mentions."""
    people: dict[Mark, Whose] = {}
    subject = _Subject(inherited, has_verb=True) if inherited else None
    for index, chunk in enumerate(chunks):
        if index and subject and subject.ends_before(chunk):
            subject = None
        for at, mark in enumerate(chunk.marks):
            if mark.cue and mark.cue.person and not has_class(chunk.marks[at - 1 : at], "title"):
                found, opens = _behind(chunks, index, at)
                person = _by_marriage(chunk.marks, at)
                people.update(dict.fromkeys(found, _whose(person, "person-after")))
                # Within a family history, every relative who is named is a sufferer.
                listed = subject and subject.mark.cue and subject.mark.cue.time and not found
                subject = _Subject(person) if opens or listed else None
            elif subject is None or subject.paused:
                continue
            elif mark.mention:
                people[mark] = _whose(subject.mark, "person-before")
                subject.stamped = True
            elif not subject.stamped and not (subject.mark.cue and subject.mark.cue.time):
                subject.has_verb |= "verb" in mark.classes
                far = mark.first - subject.mark.stop > _FAR and not inherited
                subject = None if far or _informs(chunk.marks, at) else subject
    return people, subject.mark if subject and not subject.stamped else None
