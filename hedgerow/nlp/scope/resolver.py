"""Run the passes over one sentence."""

from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

from hedgerow.lexicon.cues.lexicon import Lexicon
from hedgerow.nlp.findings import Mention
from hedgerow.nlp.scope.alternatives import find_alternatives
from hedgerow.nlp.scope.certainty import find_grades
from hedgerow.nlp.scope.chunks import split_asides, split_chunks
from hedgerow.nlp.scope.forms import FormAnswers
from hedgerow.nlp.scope.hazards import Hazards
from hedgerow.nlp.scope.insertions import drop_insertions
from hedgerow.nlp.scope.marks import COLON, NO_CLASSES, Mark, Marker, Operator
from hedgerow.nlp.scope.narrowing import find_narrowings
from hedgerow.nlp.scope.operators import Stacker, is_operator
from hedgerow.nlp.scope.people import find_people
from hedgerow.nlp.scope.rulings import GradeRuling, Grades, Narrowed, Timed, Whose
from hedgerow.nlp.scope.times import find_times
from hedgerow.nlp.tokens import Tokens

_CUE, _CLASSES = attrgetter("cue"), attrgetter("classes")
_BRACKETS = frozenset({"open", "ticked", "unticked"})


class Waiting(NamedTuple):
    """Cues that reached the end of their line with nothing to govern: "She denies:"."""

    operator: Operator | None = None
    time: Mark | None = None
    person: Mark | None = None


NOTHING_WAITING = Waiting()


class Resolution(NamedTuple):
    """What the passes say of one sentence. `grades` may also hold mentions from before it."""

    marks: list[Mark]
    mentions: list[Mark]
    classes: frozenset[str]
    grades: Grades
    times: dict[Mark, Timed]
    people: dict[Mark, Whose]
    narrowings: dict[Mark, Narrowed]
    alternatives: dict[Mark, Mark]
    waiting: Waiting


class Resolver:
    def __init__(self, lexicon: Lexicon) -> None:
        self.marker = Marker(lexicon)
        self._stack = Stacker(lexicon.scale, lexicon.classes)
        self._forms = FormAnswers(lexicon.scale)
        self._hazards = Hazards(lexicon)
        self._scale = lexicon.scale

    def __call__(
        self,
        tokens: Tokens,
        words: list[str],
        within: range,
        mentions: Sequence[Mention],
        inherited: Waiting,
        earlier: dict[Mark, GradeRuling],
    ) -> Resolution:
        """`earlier` holds the mentions that the sentence before left in doubt."""
        marks = every = self.marker(tokens, words, within.start, within.stop, mentions)
        asides: list[tuple[list[Mark], Mark | None]] = []
        classes = _all_classes(marks)
        if not classes.isdisjoint(_BRACKETS):
            marks, asides = split_asides(self._forms.boxes(marks))
        answered = "colon" in classes and ("yes" in classes or "no" in classes)
        if answered or "query" in classes or "plus" in classes:
            marks = self._forms.answers(marks, classes)
        if "comma" in classes:
            marks = drop_insertions(marks)
        whole = self._passes(marks, words, classes, inherited, earlier)
        for inner, before in asides:
            # "Pneumonia (resolved)" is read as the field "pneumonia: resolved".
            label = [before, Mark(before.stop, before.stop, COLON)] if before else []
            known = {before: whole.grades[before]} if before else {}
            aside = self._passes(label + inner, words, classes, NOTHING_WAITING, known)
            _merge(whole, aside, before)
        for mention, supposed in self._hazards(every, words, within).items():
            if not _is_absent(mention, whole.grades):
                whole.times[mention] = supposed
        return whole if marks is every else whole._replace(marks=every, mentions=_mentions(every))

    def _passes(
        self,
        marks: list[Mark],
        words: list[str],
        classes: frozenset[str],
        inherited: Waiting,
        earlier: dict[Mark, GradeRuling],
    ) -> Resolution:
        """A pass is run only if the sentence has something for it."""
        graded = timed = peopled = False
        mentions = _mentions(marks)
        for cue in filter(None, map(_CUE, marks)):
            graded = graded or is_operator(cue)
            timed = timed or bool(cue.time)
            peopled = peopled or bool(cue.person)
        either = len(mentions) > 1 and ("or" in classes or "versus" in classes)
        grades, operator = Grades(earlier), None
        if not (
            graded
            or timed
            or peopled
            or either
            or any(inherited)
            or any(map(grades.denies, mentions))
        ):
            return Resolution(marks, mentions, classes, grades, {}, {}, {}, {}, NOTHING_WAITING)
        chunks = split_chunks(self._stack(marks, words) if graded else marks)
        if graded or inherited.operator:
            grades, operator = find_grades(chunks, self._scale, inherited.operator, earlier)
        times, time = find_times(chunks, inherited.time) if timed or inherited.time else ({}, None)
        people, person = (
            find_people(chunks, inherited.person) if peopled or inherited.person else ({}, None)
        )
        denied = any(map(grades.denies, mentions))
        narrowings = find_narrowings(chunks, grades, classes) if denied else {}
        alternatives = find_alternatives(chunks, grades) if either else {}
        waiting = Waiting(operator, time, person)
        return Resolution(
            marks, mentions, classes, grades, times, people, narrowings, alternatives, waiting
        )


def _mentions(marks: list[Mark]) -> list[Mark]:
    return [mark for mark in marks if mark.mention]


def _all_classes(marks: list[Mark]) -> frozenset[str]:
    return NO_CLASSES.union(*filter(None, map(_CLASSES, marks)))


def _is_absent(mention: Mark, grades: Grades) -> bool:
    """ "... and there was no complication" tells what happened, whatever was feared."""
    operator, rule = grades[mention]
    return bool(operator and operator.denies and operator.certain and rule == "cue-before")


def _merge(whole: Resolution, aside: Resolution, before: Mark | None) -> None:
    """Add what a bracket says. Its own mentions take the time and person of the one before it."""
    if before and aside.grades[before].operator is not whole.grades[before].operator:
        whole.narrowings.pop(before, None)
    elif before:
        aside.narrowings.pop(before, None)
    whole.grades.update(aside.grades)
    whole.times.update(aside.times)
    whole.people.update(aside.people)
    whole.narrowings.update(aside.narrowings)
    whole.alternatives.update(aside.alternatives)
    for mark in aside.marks:
        if mark.mention and before in whole.times:
            whole.times.setdefault(mark, whole.times[before])
        if mark.mention and before in whole.people:
            whole.people.setdefault(mark, whole.people[before])
