"""Stack neighbouring cues into operators through the logic, and find which way each one points."""

from collections.abc import Sequence
from fractions import Fraction

from hedgerow.lexicon.cues.cue import Cue
from hedgerow.nlp.scope.marks import Mark, Operator
from hedgerow.reasoning.modals import Modal, Scale

_MOST_STACKED = 5
_MOST_GLUE = 8
_LOOK_AHEAD = 8
BOUNDARY = frozenset({"comma", "and", "or", "versus", "colon", "open", "close", "end"})
_GLUE = frozenset({"glue", "article", "dash"})
_NOT_AN_OBJECT = BOUNDARY | {"preposition", "culprit", "verb"}


def _is_operator(cue: Cue | None) -> bool:
    return bool(cue and (cue.grade or cue.role == "not" or cue.time == "resolved"))


def is_glue(mark: Mark) -> bool:
    cue = mark.cue
    if cue is None:
        return not mark.classes.isdisjoint(_GLUE)
    if cue.plain and "have" in mark.classes:
        return True
    return cue.time in ("historical", "recent") and not (cue.grade or cue.role or cue.person)


def _stacks(outer: Cue, inner: Cue) -> bool:
    """Whether `inner` is what `outer` speaks of, rather than the start of something new."""
    if outer.side == "after":
        return outer.weak and not inner.plain
    if outer.time == "resolved" and not outer.gated:
        return False
    determiner = inner.grade is not None and inner.grade.low == 0 and inner.side == "either"
    if outer.plain or (outer.grade and outer.grade.low == 0 and outer.side != "before"):
        return not (determiner and not outer.plain) and not inner.question
    return True


class Stacker:
    def __init__(self, scale: Scale) -> None:
        self._scale = scale
        self._confirmed = scale["confirmed"]

    def __call__(self, marks: list[Mark], words: Sequence[str]) -> list[Mark]:
        """Replace each stack of cues, and the glue inside it, by one mark with an operator."""
        result: list[Mark] = []
        at = 0
        while at < len(marks):
            mark = marks[at]
            if not _is_operator(mark.cue):
                result.append(mark)
                at += 1
                continue
            stack, stop = self._stack(marks, at)
            operator = self._operator(stack, marks, at, stop, words)
            if operator is None:
                result.extend(marks[at:stop])
            else:
                inside = marks[at:stop]
                classes = frozenset().union(*(m.classes for m in inside))
                classes &= {"verb", "be", "plural", "singular", "carrier"}
                # Cues of time inside the stack still have their own work to do.
                timed = [m for m in inside if m.cue and m.cue.time and m.cue.time != "resolved"]
                result.extend(Mark(m.first, m.stop, frozenset({"glue"}), m.cue) for m in timed)
                classes |= mark.classes & {"subject"}
                result.append(Mark(mark.first, marks[stop - 1].stop, classes, operator=operator))
            at = stop
        return result

    def _stack(self, marks: list[Mark], at: int) -> tuple[list[Mark], int]:
        stack, stop = [marks[at]], at + 1
        while len(stack) < _MOST_STACKED:
            ahead, limit = stop, min(len(marks), stop + _MOST_GLUE)
            while ahead < limit and not _is_operator(marks[ahead].cue) and is_glue(marks[ahead]):
                ahead += 1
            outer, inner = stack[-1].cue, marks[ahead].cue if ahead < limit else None
            if not (outer and inner and (_is_operator(inner) or inner.role == "cause")):
                break
            if not _stacks(outer, inner) or (outer.role == "cause" and not inner.grade):
                break
            stack.append(marks[ahead])
            stop = ahead + 1
        return stack, stop

    def _operator(
        self, stack: list[Mark], marks: list[Mark], at: int, stop: int, words: Sequence[str]
    ) -> Operator | None:
        cues = [mark.cue for mark in stack if mark.cue]
        head = cues[-1]
        ahead = marks[stop : stop + _LOOK_AHEAD]
        glue = next((n for n, mark in enumerate(ahead) if not is_glue(mark)), len(ahead))
        passed, rest = ahead[:glue], ahead[glue:]
        before = marks[max(0, at - 3) : at]
        forward = _points_forward(head, [*before, *marks[at : stop - 1]], passed, rest)
        gated = head.gated or ("have" in stack[-1].classes and len(cues) > 1 and cues[-2].gated)
        if forward and gated and not _passes_gate(stack, before, passed, rest):
            return None
        modal, resolved = self._modal(stack, words)
        plain = all(cue.plain or cue.role == "cause" for cue in cues)
        shown = [
            m for m in stack if m.cue and (not m.cue.plain or m is stack[-1] or m.cue.relation)
        ]
        answer = not forward and bool(before) and "colon" in before[-1].classes
        denies = modal.low == 0 and modal.high <= self._scale["unlikely"].high
        return Operator(shown, head, modal, forward, resolved, denies, plain, answer)

    def _modal(self, stack: list[Mark], words: Sequence[str]) -> tuple[Modal, bool]:
        """Work outwards from the innermost cue. None stands for the bare statement."""
        modal: Modal | None = None
        negated: Modal | None = None
        resolved = False
        for mark in reversed(stack):
            cue = mark.cue
            assert cue
            denial = cue.role == "not" or (cue.grade == self._scale["excluded"] and not cue.firm)
            if cue.time == "resolved":
                resolved = True
            elif denial and resolved:
                modal, resolved = self._confirmed, False
            elif denial:
                modal, negated = self._denied(cue, modal, negated), None
            elif cue.plain and modal is None:
                negated = cue.negated or negated
            elif cue.grade and not (cue.weak and modal and not _is_firm(modal, self._scale)):
                grade = _odds(mark, words) if cue.odds else cue.grade
                modal = grade if modal is None else self._scale.compose(grade, modal)
                negated = cue.negated if modal == grade else None
        if resolved:
            return self._confirmed, modal is None or modal <= self._scale["likely"]
        return modal or self._confirmed, False

    def _denied(self, denial: Cue, modal: Modal | None, negated: Modal | None) -> Modal:
        excluded = self._scale["excluded"]
        if modal is None:
            return negated or excluded
        # "No suspected fracture" denies the fracture; "not suspected" only doubts it.
        if denial.role != "not" and modal.high == 1:
            return excluded
        return negated or max(modal.complement(), key=lambda part: part.high - part.low)


def _is_firm(modal: Modal, scale: Scale) -> bool:
    return modal <= scale["confirmed"] or modal <= scale["excluded"]


def _odds(mark: Mark, words: Sequence[str]) -> Modal:
    """The interval of "a 30% chance", "20 to 30 percent" or "a 1 in 4 chance"."""
    phrase = words[mark.first : mark.stop]
    numbers = [Fraction(word) for word in phrase if word.replace(".", "", 1).isdecimal()]
    assert mark.cue and mark.cue.grade
    if len(numbers) == 2 and "in" in phrase:
        numbers = [100 * numbers[0] / numbers[1]] if numbers[1] else []
    if not numbers or max(numbers) > 100:
        return mark.cue.grade
    low, high = min(numbers) / 100, max(numbers) / 100
    before = set(words[max(0, mark.first - 3) : mark.first])
    if before & {"<", "less", "under", "below", "most"}:
        low = Fraction(0)
    elif before & {">", "more", "greater", "over", "above", "least"}:
        high = Fraction(1)
    return Modal(low, high)


def _ends_here(rest: list[Mark]) -> bool:
    """Whether nothing follows that a cue could grade."""
    if not rest:
        return True
    first = rest[0]
    if "definite" in first.classes and len(rest) > 1:
        return any("culprit" in mark.classes for mark in rest[1:3])
    if first.cue and first.cue.role in ("stop", "cause"):
        return True
    # In "fever: no cough: yes" the next words are another field's label.
    return not first.classes.isdisjoint(_NOT_AN_OBJECT)


def _points_forward(head: Cue, before: list[Mark], passed: list[Mark], rest: list[Mark]) -> bool:
    if head.side == "after":
        return False
    if rest and "culprit" in rest[0].classes and not head.plain:
        # "The likely cause is X", but "X is the likely cause".
        return not any("be" in mark.classes for mark in before)
    if head.side in ("before", "around") and not head.gated:
        return not (rest and "definite" in rest[0].classes and _ends_here(rest) and not head.link)
    if rest and "colon" in rest[0].classes:
        return not (before and (before[-1].verdict or "colon" in before[-1].classes))
    if before and "colon" in before[-1].classes and any("colon" in m.classes for m in rest[1:3]):
        return False
    if _ends_here(rest):
        return False
    if head.side != "verb":
        return True
    passive = any("be" in mark.classes for mark in before[-2:])
    linked = any(mark.classes & {"preposition", "have", "anaphor"} for mark in passed)
    if head.time == "resolved":
        return bool(rest[0].verdict and not passed and not passive)
    return linked or not passive or not any(mark.verdict for mark in before)


def _passes_gate(
    stack: list[Mark], before: list[Mark], passed: list[Mark], rest: list[Mark]
) -> bool:
    """Whether "not" or "may" reaches a condition, and not some verb: "did not help the pain"."""
    if not rest:
        return False
    if rest[0].verdict or any("article" in mark.classes for mark in passed):
        return True
    if not rest[0].classes.isdisjoint({"modifier", "neutral", "narrowing", "affirming", "culprit"}):
        return "definite" not in rest[0].classes or "have" in stack[-1].classes
    if "have" in stack[-1].classes or any("be" in mark.classes for mark in passed):
        return any(mark.verdict for mark in rest[1:3]) and not rest[1].classes & {
            "definite",
            "possessive",
        }
    after_verb = any(m.classes & {"do", "have"} for m in (*before[-1:], stack[-1]))
    return (
        not after_verb
        and len(rest) > 1
        and bool(rest[1].verdict)
        and "gerund" not in rest[0].classes
    )
