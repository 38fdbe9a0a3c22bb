"""Words that make a denial narrower than its concept, and mentions that are alternatives.

Any word that is not known to be neutral narrows: a missed exclusion is safer than a wrong one.
"""

from itertools import pairwise

from hedgerow.nlp.scope.chunks import Chunk
from hedgerow.nlp.scope.marks import Mark, Verdict, is_glue

_NEAR = 8
_MOST_LISTED = 30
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
            mark.verdict and mark.stop < marks[at].first and marks[at - 1] is mark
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
            mark.verdict and not tail and mark.first > marks[at].stop
        ):
            tail.append(mark)
    telling = [
        m
        for m in tail
        if _says_something(m) and ("preposition" not in m.classes or "narrowing" in m.classes)
    ]
    dated = [m for m in tail if m.cue and m.cue.time == "recent" and m.cue.reach == "word"]
    return tail if telling or dated else []


def _is_denied(verdict: Verdict) -> bool:
    operator = verdict.operator
    return verdict.mention.denied or bool(operator and (operator.denies or operator.resolved))


def mark_narrowing(chunks: list[Chunk]) -> None:
    setting: list[Mark] = []
    shared: list[Mark] = []
    listed: list[Verdict] = []
    for index, chunk in enumerate(chunks):
        if chunk.link == "stop" and chunk.joiner and chunk.joiner.cue and chunk.joiner.cue.narrows:
            for denied in listed:
                denied.narrowing = [*denied.narrowing, chunk.joiner, *chunk.marks[:_NEAR]]
        # "On the left, there is no effusion": a scene that was set before the clause began.
        if chunk.link == "stop" or (index and chunks[index - 1].verdicts and chunk.starts_clause):
            setting = []
        for at, mark in enumerate(chunk.marks):
            verdict = mark.verdict
            if verdict is None:
                # "No significant, persistent cough": an adjective with no noun waits for one.
                waits = "shared" in mark.classes and not chunk.verdicts and mark is chunk.marks[-1]
                if (waits or "narrowing" in mark.classes) and not listed and len(setting) < _NEAR:
                    setting.append(mark)
                continue
            if not _is_denied(verdict):
                setting, listed = [], []
                continue
            own, tail = _before(chunk.marks, at), _after(chunk.marks, at)
            if not listed or listed[-1].operator is not verdict.operator:
                setting = [m for m in setting if not listed or m.first > listed[-1].mention.first]
                listed = []
                shared = [
                    m for m in own if m.classes & {"narrowing", "modifier", "affirming", "shared"}
                ]
            operator = verdict.operator
            if operator and operator.denies and not (operator.forward or operator.head.result):
                # "Her seizures are absent" speaks of a known condition, and only of now.
                own = own or [
                    m for m in chunk.marks[max(0, at - 1) : at] if "possessive" in m.classes
                ]
            if operator and operator.answer:
                tail = tail or _answer_tail(chunks, index)
            verdict.narrowing = sorted({*setting, *shared, *own, *tail}, key=lambda m: m.first)
            # "No pain or swelling in the calf" narrows both.
            if (
                tail
                and tail[0].classes & {"preposition", "of", "narrowing"}
                and chunk.link in ("or", "and")
            ):
                whole_list = not tail[0].classes.isdisjoint(("narrowing", "locative"))
                for other in listed if whole_list or len(listed) == 1 else ():
                    other.narrowing = other.narrowing or tail
            listed = [*listed[-_MOST_LISTED:], verdict]


def mark_disowned(chunks: list[Chunk]) -> None:
    """Narrow the denials that their own sentence goes on to take back, or only reports."""
    denied: list[Verdict] = []
    doubts: list[Mark] = []
    for chunk in chunks:
        found = [mark for mark in chunk.marks if "retraction" in mark.classes]
        contrast = chunk.joiner if chunk.joiner and "contrast" in chunk.joiner.classes else None
        # "..., but the scan was positive", "..., but it is".
        affirms = not chunk.verdicts and any(
            (mark.operator and not mark.operator.denies) or "anaphor" in mark.classes
            for mark in chunk.marks[:_NEAR]
        )
        for mark in (*found[:1], *([contrast] if contrast and affirms else [])):
            for verdict in denied:
                _disown(verdict, mark, chunk)
        doubts = found[:1] or doubts
        for verdict in filter(_is_denied, chunk.verdicts):
            denied = [*denied[-_MOST_LISTED:], verdict]
            for mark in doubts:
                _disown(verdict, mark, None)
        for before, mark in pairwise(chunk.marks):
            if "early" in before.classes and mark.operator:
                for verdict in (one for one in denied if one.operator is mark.operator):
                    verdict.narrowing = verdict.narrowing or [before]


def _disown(verdict: Verdict, reason: Mark, chunk: Chunk | None) -> None:
    operator = verdict.operator
    own = operator and any(
        m.operator and m.operator.marks == operator.marks
        for m in (chunk.marks[:_NEAR] if chunk else [reason])
    )
    if operator and not (own or operator.resolved):
        verdict.narrowing = verdict.narrowing or [reason]


def _answer_tail(chunks: list[Chunk], index: int) -> list[Mark]:
    """ "Seizures: none since March"."""
    for chunk in chunks[index + 1 : index + 3]:
        if chunk.link == "colon" and chunk.marks:
            return _after(chunk.marks, 0) if len(chunk.marks) > 1 and not chunk.verdicts else []
    return []


def mark_alternatives(chunks: list[Chunk]) -> None:
    """Group "A or B", "A, B or C" and "A versus B", unless they are denied or ranked."""
    group: list[Verdict] = []
    for index, chunk in enumerate(chunks):
        if not chunk.verdicts:
            group = []
            continue
        verdict = chunk.verdicts[0]
        lead = chunk.marks[: next(n for n, mark in enumerate(chunk.marks) if mark.verdict)]
        word = chunk.joiner.classes if chunk.joiner else frozenset()
        joins = chunk.link in ("or", "versus") or (
            chunk.link == "comma" and chunk.closed_by in ("or", "versus")
        )
        # A slash may as well mean "and": "nausea/vomiting".
        joins = joins and not ("slash" in word and (not verdict.operator or verdict.operator.plain))
        plain_lead = all(
            is_glue(m) or not (m.operator or m.classes & {"preposition", "verb"}) for m in lead
        )
        last = chunks[index - 1].marks[-1:] if index else []
        adjacent = bool(group and last and last[0].verdict is group[-1]) or chunk.link == "versus"
        same = bool(group) and _same_operator(group[-1], verdict)
        if (
            joins
            and plain_lead
            and adjacent
            and same
            and not _is_denied(verdict)
            and len(group) < _MOST_LISTED
        ):
            group.append(verdict)
            group[0].alternatives = verdict.alternatives = group
            if len(chunk.verdicts) == 1:
                continue
        group = [chunk.verdicts[-1]]


def _same_operator(one: Verdict, other: Verdict) -> bool:
    operators = [
        None if v.operator is None or v.operator.plain else v.operator for v in (one, other)
    ]
    return operators[0] is operators[1]
