"""Which part of a letter a mention is in, and what kind of denial it is."""

from hedgerow.lexicon.cues.cue import Denial, Part
from hedgerow.nlp.scope.discourse import Verdict
from hedgerow.nlp.scope.marks import Mark, Operator, has_class

_NEAR = 25
_PARTS: dict[str, Part] = {
    "complaining": "complaint",
    "examining": "examination",
    "testing": "test",
}
_TELLS_PART = frozenset(_PARTS)
_LOOKED_AT = ("examination", "test")


def _near(verdict: Verdict, index: int) -> tuple[list[Mark], list[Mark]]:
    marks = verdict.setting.resolution.marks
    return marks[max(0, index - _NEAR) : index], marks[index + 1 : index + _NEAR]


def part_of(verdict: Verdict) -> Part | None:
    """The nearest word such as "examination" or "CT" decides; else the heading."""
    heading, resolution = verdict.setting.heading, verdict.setting.resolution
    if heading.part in ("history", "form") or _TELLS_PART.isdisjoint(resolution.classes):
        return heading.part
    before, after = _near(verdict, verdict.position)
    # "No rash on examination", but not "cough, for which she had a CT".
    placed = after[1:4] if has_class(after[:1], "preposition") else []
    for mark in (*placed, *reversed(before)):
        if not _TELLS_PART.isdisjoint(mark.classes):
            return _PARTS[min(_TELLS_PART & mark.classes)]
    return heading.part


def _by_cue(operator: Operator, verdict: Verdict, before: list[Mark]) -> tuple[Denial, str] | None:
    kinds = [mark.cue.denial for mark in operator.marks if mark.cue and mark.cue.denial]
    if "withdrawal" in kinds or verdict.graded.rule == "overturned":
        return "withdrawal", "diagnosis-withdrawn"
    if "report" in kinds:
        return "report", "denied-by-the-patient"
    between = [mark for mark in before if mark.first >= operator.marks[0].first]
    if "observation" in kinds or (has_class(between, "sign") and not operator.any("firm")):
        return "observation", "not-found"
    if has_class(verdict.setting.resolution.marks[:200], "hindsight"):
        return "withdrawal", "diagnosis-withdrawn"
    if operator.any("firm") or operator.any("weak"):
        return "verdict", "writers-verdict"
    if has_class(before, "hearsay") or (verdict.timed and verdict.timed.time == "historical"):
        return "report", "denied-by-the-patient"
    # "Does not have" and "this is not" are verdicts; "has no" is none.
    negated = any(mark.cue and mark.cue.role == "not" for mark in operator.marks)
    pronoun = [m for m in before[-6:] if m.first < operator.marks[0].first][-2:]
    if negated and (operator.head.denial == "verdict" or has_class(pronoun, "anaphor")):
        return "verdict", "flatly-denied"
    return None if operator.certain or operator.head.link else ("verdict", "writers-verdict")


def kind_of_denial(verdict: Verdict, part: Part | None) -> tuple[Denial, str]:
    """The kind of a denial, and the rule that says so. One of no clear kind is an observation."""
    operator, heading = verdict.graded.operator, verdict.setting.heading
    if operator is None or operator.plain:
        if heading.denial and not verdict.mention.denied:
            return heading.denial, "denied-by-its-heading"
    elif operator.answer and not operator.any("firm") and operator.certain:
        if part not in _LOOKED_AT and not operator.head.result:
            return "report", "answer-on-a-form"
    else:
        found = _by_cue(operator, verdict, _near(verdict, verdict.position)[0])
        # "She does not have a rash" is no verdict in an examination, or in a list of complaints.
        if found and (found[1] != "flatly-denied" or part in (None, "assessment", "plan")):
            return found
    if part in ("complaint", "history", "form"):
        return "report", "denied-in-the-history"
    return "observation", "not-found"
