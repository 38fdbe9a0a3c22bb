"""Signs that the rules may have misread a mention. The lexicon's doubts.toml weighs each."""

from functools import lru_cache
from itertools import filterfalse

from hedgerow.lexicon.cues.cue import Cue
from hedgerow.nlp.scope.discourse import Verdict
from hedgerow.nlp.scope.marks import Mark, has_class, is_glue
from hedgerow.nlp.scope.resolver import Resolution

_NEAR = 10
_FAR = 6


def heeded_cues(resolution: Resolution) -> set[Mark]:
    """The cues that govern some mention of a sentence."""
    heeded: set[Mark] = set()
    for operator, _ in resolution.grades.values():
        if operator:
            heeded.update(operator.marks)
    for timed in resolution.times.values():
        heeded.update(timed.cues)
    for whose in resolution.people.values():
        if whose.cue:
            heeded.add(whose.cue)
    return heeded


@lru_cache(maxsize=10_000)
def _idle(cue: Cue) -> str | None:
    if cue.plain or cue.time == "recent":
        return None
    if cue.person:
        return "idle-person"
    if cue.time:
        return "idle-time"
    if cue.role == "not" or (cue.grade and cue.grade.high < 1):
        return "idle-denial"
    return "idle-hedge" if cue.grade else None


def _around(
    verdict: Verdict, near: list[Mark], heeded: set[Mark], telltale: dict[str, str]
) -> set[str]:
    """What stands near a mention, and was given no part in its reading."""
    operator, words = verdict.graded.operator, verdict.setting.words
    signs = set()
    for mark in near:
        if cue := mark.cue:
            if mark in heeded:
                if cue.grade and not (cue.plain or (operator and mark in operator.marks)):
                    signs.add("cue-of-another")
                continue
            if idle := _idle(cue):
                signs.add(idle)
        if words[mark.first] in telltale and mark.stop == mark.first + 1:
            signs.add(telltale[words[mark.first]])
    return signs


def _is_spoken_of(verdict: Verdict, before: list[Mark], after: list[Mark]) -> bool:
    """Whether it is the subject of its sentence, of which something unknown is said."""
    if verdict.position >= 4 or has_class(before, "verb", "subject", "preposition"):
        return False
    said = next(filterfalse(is_glue, after), None)
    if said is None or said.mention:
        return False
    return has_class(after[:1], "verb") or has_class(before, "definite", "possessive")


def _is_unframed(before: list[Mark], after: list[Mark]) -> bool:
    """Whether it stands in a clause, and in none of the frames that plainly assert."""
    framed = has_class(before[-3:], "comitative", "possessive", "comma", "colon", "affirming")
    return not framed and has_class(before + after, "verb")


def signs_of_doubt(verdict: Verdict, heeded: set[Mark], telltale: dict[str, str]) -> set[str]:
    marks, at = verdict.setting.resolution.marks, verdict.position
    before, after = marks[max(0, at - _NEAR) : at], marks[at + 1 : at + _NEAR]
    signs = _around(verdict, before + after, heeded, telltale)
    operator = verdict.graded.operator
    if operator and not operator.plain:
        if not operator.certain:
            signs.add("hedged")
        elif operator.head.link and not operator.denies:
            signs.add("only-compatible")
        cue = operator.marks[-1]
        if max(verdict.mark.first - cue.stop, cue.first - verdict.mark.stop) > _FAR:
            signs.add("far-from-its-cue")
    elif not (verdict.timed and verdict.timed.cues):
        if signs:
            signs.add("nothing-heeded")
        if len(signs) > 2:
            signs.add("several-signs")
        if operator is None and _is_unframed(before, after):
            signs.add("unframed")
        if _is_spoken_of(verdict, before, after):
            signs.add("unknown-predicate")
    return signs
