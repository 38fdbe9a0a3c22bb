"""Forms and shorthand. Boxes, letters and signs become a colon, then "yes" or "no"."""

from itertools import pairwise

from hedgerow.lexicon.cues.cue import Cue
from hedgerow.nlp.scope.marks import Mark
from hedgerow.reasoning.core.modals import Scale

_COLON, _COMMA = frozenset({"colon"}), frozenset({"comma"})
_ANSWER = frozenset({"yes", "no", "answer"})
_BOX = frozenset({"ticked", "unticked"})


class FormAnswers:
    def __init__(self, scale: Scale) -> None:
        self._yes = Cue("tick box", grade=scale["confirmed"], side="after", plain=True)
        self._no = Cue("tick box", grade=scale["excluded"], side="after")
        self._minus = Cue("minus sign", grade=scale["excluded"], reach="word")
        # An empty box may mean no, or that nobody asked.
        self._empty = Cue("tick box", grade=scale["excluded"], side="after", narrows=True)

    def answers(self, marks: list[Mark], classes: frozenset[str]) -> list[Mark]:
        """ "Fever? No", "fever: N", and "+cough, -fever". `classes` are all those of the marks."""
        signed = "plus" in classes and any(
            "plus" in m.classes | n.classes and (m.mention or n.mention) for m, n in pairwise(marks)
        )
        kept: list[Mark] = []
        for at, mark in enumerate(marks):
            ahead = marks[at + 1 : at + 3]
            last = not ahead or "comma" in ahead[0].classes
            if "query" in mark.classes and kept and ahead and ahead[0].classes & _ANSWER:
                mark = (
                    mark if ahead[1:] and ahead[1].mention else Mark(mark.first, mark.stop, _COLON)
                )
            elif mark.classes & {"yes", "no"} and kept and "colon" in kept[-1].classes:
                if last or any("colon" in m.classes for m in ahead[1:]):
                    mark = Mark(
                        mark.first, mark.stop, cue=self._yes if "yes" in mark.classes else self._no
                    )
            elif signed and "dash" in mark.classes and last and kept and kept[-1].mention:
                mark = Mark(mark.first, mark.stop, cue=self._no)
            elif signed and "minus" in mark.classes and ahead and ahead[0].mention:
                mark = Mark(mark.first, mark.stop, cue=self._minus)
            kept.append(mark)
        return kept

    def boxes(self, marks: list[Mark]) -> list[Mark]:
        marks = _join_brackets(marks)
        boxes = [at for at, mark in enumerate(marks) if mark.classes & _BOX]
        if not boxes:
            return marks
        answers = [at for at, mark in enumerate(marks) if mark.classes & {"yes", "no"}]
        beside = [at for at in answers if {at - 1, at + 1} & set(boxes)] if len(boxes) < 200 else []
        if len(beside) > 1:
            return self._answered(marks, set(beside), -1 if boxes[0] < beside[0] else 1)
        mentions = [at for at, mark in enumerate(marks) if mark.mention]
        return self._ticked(marks, leading=bool(mentions) and boxes[0] < mentions[0])

    def _value(self, box: Mark, cue: Cue) -> list[Mark]:
        place = (box.first, box.stop)
        return [Mark(*place, _COLON), Mark(*place, cue=cue), Mark(*place, _COMMA)]

    def _answered(self, marks: list[Mark], answers: set[int], side: int) -> list[Mark]:
        """ "Fever: yes [ ] no [x]". `side` says where an answer's box is."""
        kept: list[Mark] = []
        for at, mark in enumerate(marks):
            if at in answers:
                if 0 <= at + side < len(marks) and "ticked" in marks[at + side].classes:
                    kept += self._value(mark, self._yes if "yes" in mark.classes else self._no)
            elif not mark.classes & _BOX:
                kept.append(mark)
        return kept

    def _ticked(self, marks: list[Mark], leading: bool) -> list[Mark]:
        """ "[x] fever [ ] cough", or "fever [x] cough [ ]"."""
        kept: list[Mark] = []
        waiting: list[Mark] = []
        for mark in marks:
            if mark.classes & _BOX:
                value = self._value(mark, self._yes if "ticked" in mark.classes else self._empty)
                kept += waiting if leading else value
                waiting = value if leading else []
            else:
                # "[x] No fever" says its own grade.
                waiting = waiting[-1:] if mark.cue and mark.cue.grade else waiting
                kept.append(mark)
        return kept + waiting


def _join_brackets(marks: list[Mark]) -> list[Mark]:
    joined: list[Mark] = []
    for mark in marks:
        if "close" in mark.classes and joined:
            inside = int("tick" in joined[-1].classes)
            if len(joined) > inside and "open" in joined[-1 - inside].classes:
                first = joined[-1 - inside].first
                del joined[-1 - inside :]
                joined.append(
                    Mark(first, mark.stop, frozenset({"ticked" if inside else "unticked"}))
                )
                continue
        joined.append(mark)
    return joined
