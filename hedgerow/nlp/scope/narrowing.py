"""Words that make a denial narrower than its concept.

Any word that is not known to be neutral narrows: a missed exclusion is safer than a wrong one.
"""

from collections.abc import Iterator
from itertools import pairwise

from hedgerow.nlp.scope.chunks import Chunk
from hedgerow.nlp.scope.marks import Mark, has_class
from hedgerow.nlp.scope.rulings import Grades, Narrowed

_NEAR = 8
_MOST_LISTED = 30
_SHARED = frozenset({"narrowing", "modifier", "affirming", "shared"})
_EMPTY = frozenset({"neutral", "glue", "definite", "possessive", "article", "dash", "end", "verb"})


def _says_something(mark: Mark) -> bool:
    if mark.operator or (mark.cue and mark.cue.role != "cause" and "narrowing" not in mark.classes):
        return False
    return "narrowing" in mark.classes or mark.classes.isdisjoint(_EMPTY)


def _before(marks: list[Mark], at: int) -> list[Mark]:
    found: list[Mark] = []
    for mark in reversed(marks[max(0, at - _NEAR) : at]):
        if mark.operator or "verb" in mark.classes or (mark.cue and mark.cue.role == "bridge"):
            break
        if "preposition" in mark.classes:
            break
        if _says_something(mark) and not (
            mark.mention and mark.stop < marks[at].first and marks[at - 1] is mark
        ):
            found.insert(0, mark)
    return found


def _after(marks: list[Mark], at: int) -> list[Mark]:
    """What follows a mention in its phrase, if that says where, when or of what kind."""
    tail: list[Mark] = []
    for mark in marks[at + 1 : at + 1 + _NEAR]:
        if mark.operator and mark.operator.forward and not mark.operator.plain:
            break
        if mark.operator or "verb" in mark.classes:
            if any(map(_says_something, tail)):
                break
            tail = []
        elif "source" in mark.classes and not tail:
            break
        elif "end" not in mark.classes and not (
            mark.mention and not tail and mark.first > marks[at].stop
        ):
            tail.append(mark)
    telling = [
        m
        for m in tail
        if _says_something(m) and ("preposition" not in m.classes or "narrowing" in m.classes)
    ]
    dated = [m for m in tail if m.cue and m.cue.time == "recent" and m.cue.reach == "word"]
    return tail if telling or dated else []


def _answer_tail(chunks: list[Chunk], index: int) -> list[Mark]:
    """ "Seizures: none since March"."""
    for chunk in chunks[index + 1 : index + 3]:
        if chunk.link == "colon" and chunk.marks:
            return _after(chunk.marks, 0) if len(chunk.marks) > 1 and not chunk.mentions else []
    return []


def _within_its_name(
    own: list[Mark], tail: list[Mark], before: list[Mark]
) -> tuple[list[Mark], list[Mark]]:
    """A diagnosis is withdrawn as it was named: when, why and for what other do not narrow that."""
    start = max((mark.stop for mark in before if "of" in mark.classes), default=0)
    placed = has_class(tail[:1], "of", "locative") or not has_class(tail[:1], "preposition")
    return [
        mark for mark in own if mark.first >= start and "possessive" not in mark.classes
    ], tail if placed else []


def _own_words(
    chunks: list[Chunk], index: int, at: int, grades: Grades
) -> tuple[list[Mark], list[Mark]]:
    """The words before a denied mention that narrow it, and those after it."""
    marks = chunks[index].marks
    operator = grades[marks[at]].operator
    own, tail = _before(marks, at), _after(marks, at)
    if operator and operator.denies and not (operator.forward or operator.head.result):
        # "Her seizures are absent" speaks of a known condition, and only of now.
        own = own or [m for m in marks[max(0, at - 1) : at] if "possessive" in m.classes]
    if operator and operator.head.denial == "withdrawal":
        own, tail = _within_its_name(own, tail, marks[max(0, at - _NEAR) : at])
    if grades[marks[at]].rule == "denied-together":
        own = marks[at - 2 : at]
    if operator and operator.answer:
        tail = tail or _answer_tail(chunks, index)
    return own, tail


def _qualified(chunks: list[Chunk], grades: Grades) -> dict[Mark, list[Mark]]:
    """The words that say where, when or of what kind each denial is."""
    found: dict[Mark, list[Mark]] = {}
    setting: list[Mark] = []
    shared: list[Mark] = []
    listed: list[Mark] = []
    for index, chunk in enumerate(chunks):
        if chunk.link == "stop" and chunk.joiner and chunk.joiner.cue and chunk.joiner.cue.narrows:
            for denied in listed:
                found[denied] = [*found[denied], chunk.joiner, *chunk.marks[:_NEAR]]
        # "On the left, there is no effusion": a scene that was set before the clause began.
        if chunk.link == "stop" or (index and chunks[index - 1].mentions and chunk.starts_clause):
            setting = []
        for at, mark in enumerate(chunk.marks):
            if mark.mention is None:
                # "No significant, persistent cough": an adjective with no noun waits for one.
                waits = "shared" in mark.classes and not chunk.mentions and mark is chunk.marks[-1]
                if (waits or "narrowing" in mark.classes) and not listed and len(setting) < _NEAR:
                    setting.append(mark)
                continue
            if not grades.denies(mark):
                setting, listed = [], []
                continue
            own, tail = _own_words(chunks, index, at, grades)
            if not listed or grades[listed[-1]].operator is not grades[mark].operator:
                setting = [m for m in setting if not listed or m.first > listed[-1].first]
                listed = []
                shared = [m for m in own if not m.classes.isdisjoint(_SHARED)]
            found[mark] = sorted({*setting, *shared, *own, *tail}, key=lambda m: m.first)
            # "No pain or swelling in the calf" narrows both.
            placed = has_class(tail[:1], "preposition", "of", "narrowing")
            whole_list = len(listed) == 1 or has_class(tail[:1], "narrowing", "locative")
            if placed and whole_list and chunk.link in ("or", "and"):
                found.update({other: tail for other in listed if not found[other]})
            listed = [*listed[-_MOST_LISTED:], mark]
    return found


def _takes_back(mention: Mark, grades: Grades, words: list[Mark]) -> bool:
    """Whether these words are other than the denial's own."""
    operator = grades[mention].operator
    if operator is None or operator.resolved or operator.head.denial == "withdrawal":
        return False
    return not any(m.operator and m.operator.marks == operator.marks for m in words)


def _disowned(chunks: list[Chunk], grades: Grades) -> Iterator[tuple[Mark, Mark]]:
    """The denials that their sentence takes back or only reports, each with the word that does."""
    denied: list[Mark] = []
    doubts: list[Mark] = []
    for chunk in chunks:
        opening = chunk.marks[:_NEAR]
        reasons = [mark for mark in chunk.marks if "retraction" in mark.classes][:1]
        doubts = reasons or doubts
        # "..., but the scan was positive", "..., but it is".
        if chunk.joiner and "contrast" in chunk.joiner.classes and not chunk.mentions:
            affirms = any(mark.operator and not mark.operator.denies for mark in opening)
            reasons = (
                [*reasons, chunk.joiner] if affirms or has_class(opening, "anaphor") else reasons
            )
        for reason in reasons:
            yield from ((one, reason) for one in denied if _takes_back(one, grades, opening))
        for one in filter(grades.denies, chunk.mentions):
            denied = [*denied[-_MOST_LISTED:], one]
            yield from ((one, doubt) for doubt in doubts if _takes_back(one, grades, [doubt]))
        for before, mark in pairwise(chunk.marks):
            if mark.operator and "early" in before.classes:
                yield from (
                    (one, before) for one in denied if grades[one].operator is mark.operator
                )


def _after_no_condition(chunks: list[Chunk], grades: Grades) -> Iterator[Mark]:
    """In "no urine output, kidney injury", nothing shows that the two are one list."""
    for before, chunk in pairwise(chunks):
        if chunk.link == "comma" and chunk.last and not (chunk.closed_by or before.mentions):
            for mention in chunk.mentions:
                operator = grades[mention].operator
                if operator and any(mark.operator is operator for mark in before.marks[:-1]):
                    yield mention


def find_narrowings(
    chunks: list[Chunk], grades: Grades, classes: frozenset[str]
) -> dict[Mark, Narrowed]:
    """What narrows each denial that is narrowed. `classes` are all those in the sentence."""
    narrowings = {
        mention: Narrowed("qualified-denial", tuple(words))
        for mention, words in _qualified(chunks, grades).items()
        if words
    }
    for mention in _after_no_condition(chunks, grades):
        narrowings.setdefault(mention, Narrowed("perhaps-no-list"))
    if not classes.isdisjoint(("retraction", "contrast", "early")):
        for mention, reason in _disowned(chunks, grades):
            narrowings.setdefault(mention, Narrowed("denial-taken-back", (reason,)))
    return narrowings
