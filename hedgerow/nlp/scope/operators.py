"""Stack neighbouring cues into one operator, through the logic of the modals."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import takewhile
from typing import NamedTuple

from hedgerow.lexicon.cues.cue import Cue
from hedgerow.nlp.scope.direction import CueSides, passes_gate, points_forward
from hedgerow.nlp.scope.marks import NO_CLASSES, Mark, Operator, has_class, is_glue
from hedgerow.reasoning.core.modals import Modal, Scale

_MOST_STACKED = 5
_MOST_GLUE = 8
_KEPT = frozenset(
    {"verb", "be", "plural", "singular", "carrier", "informant", "linking", "retraction", "pending"}
)
_KEPT_FIRST, _KEPT_LAST = frozenset({"subject"}), frozenset({"anaphor", "elided"})
_GLUE = frozenset({"glue"})
_MOST_REMEMBERED = 10_000


def is_operator(cue: Cue | None) -> bool:
    return bool(cue and (cue.grade or cue.role == "not" or cue.time == "resolved"))


def _is_denial(cue: Cue) -> bool:
    return cue.grade is not None and cue.grade.low == 0


def _stacks(outer: Cue, inner: Cue) -> bool:
    """Whether `inner` is what `outer` speaks of, rather than the start of something new."""
    if outer.role == "not" and outer.modifies:
        return bool(inner.grade) and not (inner.plain or inner.result)  # "hardly likely"
    if inner.role == "cause" and inner.gated:
        hedges = outer.grade is not None and outer.grade.high == 1 and not outer.plain
        return hedges and not outer.result and outer.side != "after"  # "probably from"
    if inner.role == "cause":
        return not (outer.result or outer.time == "resolved" or outer.side == "after")
    if not is_operator(inner) or (outer.role == "cause" and not inner.grade):
        return False
    if outer.side == "after":
        return outer.weak and not inner.plain
    if outer.time == "resolved":
        return outer.gated
    if outer.plain:
        return not inner.question
    if _is_denial(outer) and outer.side != "before":
        # "PE excluded no pneumonia" is two statements.
        return not inner.question and not (_is_denial(inner) and inner.side == "either")
    return True


def regraded(operator: Operator, modal: Modal, scale: Scale) -> Operator:
    denies, certain = modal <= scale["unlikely"], modal <= scale["excluded"]
    return replace(operator, modal=modal, denies=denies, certain=certain)


class _Meaning(NamedTuple):
    """What a stack of cues says, wherever it stands."""

    modal: Modal
    resolved: bool
    denies: bool
    certain: bool
    plain: bool
    clausal: bool


class Stacker:
    def __init__(self, scale: Scale, classes: dict[str, frozenset[str]]) -> None:
        self._scale = scale
        self._classes = classes
        self._any = Cue("any", grade=scale["excluded"], narrows=True)
        self._meanings: dict[tuple[Cue, ...], _Meaning] = {}

    def __call__(self, marks: list[Mark], words: Sequence[str]) -> list[Mark]:
        """Replace each stack of cues, and the glue inside it, by one mark with an operator."""
        result: list[Mark] = []
        waiting: list[Mark] = []
        stop = 0
        for at, mark in enumerate(marks):
            if at < stop:
                continue
            if mark.cue is None or not is_operator(mark.cue):
                if waiting and (
                    mark.classes & {"and", "comma", "subject"}
                    or (mark.cue and mark.cue.role == "stop")
                ):
                    waiting = []
                if waiting and "any" in mark.classes and _is_object(marks, at, waiting[-1]):
                    mark, waiting = self._denial_of_any(waiting, mark), []
                result.append(mark)
                continue
            stack, stop = _stack(marks, at)
            # "Did not lose weight or have fever": the "not" is still in force.
            # So it is in "cannot walk without angina".
            again = mark.cue.plain and at and "or" in marks[at - 1].classes
            if waiting and (again or mark.cue.negated == self._scale["confirmed"]):
                stack = waiting + stack
            operator = self._operator(stack, marks, at, stop, words)
            unspent = operator is None and mark.cue.role == "not" and not mark.cue.modifies
            waiting = stack if unspent else []
            result += _as_marks(operator, marks[at:stop]) if operator else marks[at:stop]
        return result

    def _denial_of_any(self, stack: list[Mark], word: Mark) -> Mark:
        """The verb is unknown, and might be "assess", so the denial is narrowed."""
        cue, excluded = self._any, self._scale["excluded"]
        shown = [*stack, Mark(word.first, word.stop, cue=cue)]
        operator = Operator(shown, cue, "list", True, False, excluded, False, True, True)
        return Mark(word.first, word.stop, operator=operator)

    def _operator(
        self, stack: list[Mark], marks: list[Mark], at: int, stop: int, words: Sequence[str]
    ) -> Operator | None:
        cues = tuple([mark.cue for mark in stack if mark.cue])
        head, ahead = cues[-1], marks[stop : stop + _MOST_GLUE]
        glue = list(takewhile(is_glue, ahead))
        around = CueSides(marks[max(0, at - 3) : stop - 1], stack[-1], glue, ahead[len(glue) :])
        forward = points_forward(head, around)
        gated = (head.gated and head.role != "cause") or (
            "have" in stack[-1].classes and len(cues) > 1 and cues[-2].gated
        )
        if head.modifies or (forward and gated and not passes_gate(around)):
            return None
        meaning = self._meanings.get(cues)
        if meaning is None:
            meaning = self._meaning(stack, cues, words)
            if not any(cue.odds for cue in cues) and len(self._meanings) < _MOST_REMEMBERED:
                self._meanings[cues] = meaning
        shown = [
            m for m in stack if m.cue and (not m.cue.plain or m is stack[-1] or m.cue.relation)
        ]
        modal, resolved, denies, certain, plain, clausal = meaning
        # "Possible causes include A, B and C" reaches further than "possible A".
        introduces = bool(around.rest) and "explanation" in around.rest[0].classes
        that = forward and has_class(glue[:1], "that")
        that = that or "that" in self._classes.get(words[stack[-1].stop - 1], ())
        clausal = (that or clausal) and head.reach != "word"
        reach = "clause" if introduces or clausal else head.reach
        causal = (
            head.role == "cause"
            or head.explains
            or (
                not forward
                and any(
                    "explanation" in m.classes and "diagnosis" not in m.classes
                    for m in around.rest[:3]
                )
            )
        )
        # A "not" or "may" that points back needs something to say: "the pain has not improved".
        if head.gated and not forward and around.rest and not (causal or _is_last(around.rest)):
            return None
        return Operator(
            shown, head, reach, forward, plain, modal, resolved, denies, certain, causal
        )

    def _meaning(self, stack: list[Mark], cues: tuple[Cue, ...], words: Sequence[str]) -> _Meaning:
        modal, resolved = self._modal(stack, words)
        return _Meaning(
            modal,
            resolved,
            denies=modal <= self._scale["unlikely"],
            certain=self._is_certain(modal),
            plain=all(cue.plain or cue.role == "cause" for cue in cues),
            clausal=any(cue.reach == "clause" for cue in cues),
        )

    def _is_certain(self, modal: Modal) -> bool:
        return modal <= self._scale["confirmed"] or modal <= self._scale["excluded"]

    def _modal(self, stack: list[Mark], words: Sequence[str]) -> tuple[Modal, bool]:
        """Work outwards from the innermost cue. None stands for the bare statement."""
        scale = self._scale
        modal: Modal | None = None
        negated: Modal | None = None
        resolved = bare_denial = False
        for mark in reversed(stack):
            cue = mark.cue
            assert cue
            denial = cue.role == "not" or (cue.grade == scale["excluded"] and not cue.firm)
            if cue.time == "resolved":
                resolved = True
            elif denial and resolved:
                modal, resolved = scale["confirmed"], False
            elif denial:
                bare_denial = modal is None and negated is None
                modal, negated = self._denied(cue, modal, negated), cue.negated
            elif cue.plain:
                negated = ((modal is None or self._is_certain(modal)) and cue.negated) or negated
            elif cue.grade and not (cue.weak and modal and not self._is_certain(modal)):
                grade = self._odds(mark, words) if cue.odds else cue.grade
                if bare_denial and not cue.plain:
                    modal, bare_denial = grade.mirror(), False
                else:
                    modal = grade if modal is None else scale.compose(grade, modal)
                negated = cue.negated if modal == grade else None
        if resolved:
            return scale["confirmed"], modal is None or modal <= scale["likely"]
        return modal or scale["confirmed"], False

    def _denied(self, denial: Cue, modal: Modal | None, negated: Modal | None) -> Modal:
        if modal is None:
            return negated or self._scale["excluded"]
        if denial.modifies:
            return self._scale["unlikely" if modal.high == 1 else "possible"]
        # "No suspected fracture" denies the fracture; "not suspected" only doubts it.
        if denial.role != "not" and modal.high == 1:
            return self._scale["excluded"]
        return negated or max(modal.complement(), key=lambda part: part.high - part.low)

    def _odds(self, mark: Mark, words: Sequence[str]) -> Modal:
        """The interval of "a 30% chance", "20 to 30 percent" or "a 1 in 4 chance"."""
        assert mark.cue and mark.cue.grade
        phrase = words[mark.first : mark.stop]
        numbers = [Fraction(w) for w in phrase if len(w) < 12 and w.replace(".", "", 1).isdecimal()]
        if len(numbers) == 2 and any("locative" in self._classes.get(w, ()) for w in phrase):
            numbers = [100 * numbers[0] / numbers[1]] if numbers[1] else []
        if not numbers or max(numbers) > 100:
            return mark.cue.grade
        before = {
            name
            for w in words[max(0, mark.first - 2) : mark.stop]
            for name in self._classes.get(w, ())
        }
        low = Fraction(0) if "below" in before else min(numbers) / 100
        return Modal(low, Fraction(1) if "above" in before else max(numbers) / 100)


def _is_object(marks: list[Mark], at: int, denial: Mark) -> bool:
    """Whether the word at `at` starts the object of the verb that was negated."""
    between = [mark for mark in marks[max(0, at - 4) : at] if mark.first >= denial.stop]
    plain = not any(m.cue or m.mention or m.classes & {"preposition", "opaque"} for m in between)
    return len(between) == 1 and plain


def _is_last(rest: list[Mark]) -> bool:
    stops = rest[0].cue is not None and rest[0].cue.role == "stop"
    return stops or any("diagnosis" in mark.classes for mark in rest[:2])


def _stack(marks: list[Mark], at: int) -> tuple[list[Mark], int]:
    stack, stop = [marks[at]], at + 1
    while len(stack) < _MOST_STACKED:
        ahead, limit = stop, min(len(marks), stop + _MOST_GLUE)
        while ahead < limit and not is_operator(marks[ahead].cue) and is_glue(marks[ahead]):
            ahead += 1
        outer, inner = stack[-1].cue, marks[ahead].cue if ahead < limit else None
        if not (outer and inner and _stacks(outer, inner)):
            break
        stack.append(marks[ahead])
        stop = ahead + 1
    return stack, stop


def _as_marks(operator: Operator, inside: list[Mark]) -> list[Mark]:
    """The operator's mark, after those of any cues in it that also tell of time or person."""
    marks, classes = [], NO_CLASSES
    for mark in inside:
        classes |= mark.classes & _KEPT
        if mark.cue and (mark.cue.person or mark.cue.time not in (None, "resolved")):
            marks.append(Mark(mark.first, mark.stop, _GLUE, mark.cue))
    first, last = inside[0], inside[-1]
    classes = classes.union(first.classes & _KEPT_FIRST, last.classes & _KEPT_LAST)
    return [*marks, Mark(first.first, last.stop, classes, None, None, operator)]
