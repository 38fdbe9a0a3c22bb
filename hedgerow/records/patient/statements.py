"""Findings as modal statements about a patient, each with the words that it rests on."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cache, lru_cache
from itertools import pairwise
from typing import Literal

from hedgerow.letters.letter import Letter
from hedgerow.lexicon.courses import LASTING, Course, course_words
from hedgerow.lexicon.relations import FAMILY, RELATIONS, SUFFERS, PatientRelation, relations_for
from hedgerow.lexicon.terms.terminology import Terminology
from hedgerow.lexicon.words import split_words
from hedgerow.nlp.findings import Finding, Reading, Span, new_span
from hedgerow.reasoning.core.modals import Modal
from hedgerow.records.patient.hierarchy import Hierarchy, hierarchy_of
from hedgerow.records.patient.places import WHOLE, BodyPlace

Key = tuple[str, tuple[str, ...]]
StatementKind = Literal["claim", "narrowed", "resolved"]
_ONE_VISIT = Course("passing", 0)
_course_named, _place = cache(Course), lru_cache(maxsize=4096)(BodyPlace)
_CHARACTERS_BEFORE = 24
_WORDS_BEFORE = 2
_WORDS_OF_TERM = 4


class Phase(IntEnum):
    """Within a letter, history comes before the present, and a question before its answer."""

    HISTORY = 0
    QUESTION = 1
    PRESENT = 2


@dataclass(slots=True, eq=False)
class PatientStatement:
    """`modal (relation some (A or B))(patient)`, in negation normal form."""

    modal: Modal
    relation: str
    concepts: tuple[str, ...]
    labels: tuple[str, ...]
    letter: str
    date: datetime.date | None
    mention: Span
    sentence: Span
    cues: tuple[Span, ...]
    phase: Phase = Phase.PRESENT
    kind: StatementKind = "claim"
    """Only a claim is reasoned with. A resolution ends the claims before it."""
    narrowing: str | None = None
    time: datetime.time | None = None
    course: Course = LASTING
    place: BodyPlace = WHOLE
    finding: Finding | None = None
    """What was read, with its size, onset, dose and the like. Of a disjunction, its first side."""
    key: Key = field(init=False, repr=False)
    day: datetime.date = field(init=False, repr=False)

    def __post_init__(self) -> None:
        self.key, self.day = (self.relation, self.concepts), self.date or datetime.date.min

    @property
    def order(self) -> tuple[object, ...]:
        """The order in which things were so, which is not always that of the text."""
        finding, time = self.finding, self.time or datetime.time.min
        # A bare "she denies ..." keeps its place in the story.
        first = finding and finding.part == "complaint" and (finding.section or self.modal.low)
        return self.day, time, self.phase, self.letter, not first, self.mention.start

    @property
    def part(self) -> str | None:
        return self.finding.part if self.finding else None

    @property
    def uncertain(self) -> bool:
        return bool(self.finding and self.finding.uncertain)

    @property
    def is_anew(self) -> bool:
        """Whether it speaks of a new episode: "possible recurrence of lymphoma"."""
        return follows(self.mention, self.sentence, "anew")

    def is_with(self, other: "PatientStatement") -> bool:
        """Whether they are of one letter, or of letters whose order cannot be told."""
        return self.date == other.date and (
            self.time == other.time or not (self.time and other.time)
        )


def follows(mention: Span, sentence: Span, words: str) -> bool:
    """Whether a word of this class starts the mention, or comes just before it in its phrase."""
    start = mention.start - sentence.start
    before = sentence.text[max(0, start - _CHARACTERS_BEFORE) : start].lower().split()
    near = [*before[-_WORDS_BEFORE:], *mention.text.lower().split()[:1]]
    if before and not before[-1][-1].isalpha():
        del near[:-1]
    return not course_words(words).isdisjoint(near)


def is_story(first: PatientStatement, then: PatientStatement) -> bool:
    """Whether one letter tells of the two in turn: "initially ...", "... was later ruled out"."""
    return first.letter == then.letter and (
        _has_word(first.sentence.text, "at_first") or _has_word(then.sentence.text, "later")
    )


def _has_word(text: str, words: str) -> bool:
    return not course_words(words).isdisjoint(split_words(text))


@lru_cache(maxsize=4096)
def _is_provisional(heading: str) -> bool:
    """ "Admission diagnosis" and "preoperative diagnosis" come before the rest of their letter."""
    return _has_word(heading, "at_first") and not _has_word(heading, "later")


def denial_of(statement: PatientStatement) -> str:
    """`withdrawal`, `verdict`, `observation` or `report`."""
    finding = statement.finding
    if finding is None:
        return "observation"
    kind: str | None = finding.denial
    if kind is None and not finding.rules:
        # A stored reading of the first release has neither field.
        cues = " ".join(cue.text for cue in finding.cues).lower()
        words = split_words(cues)
        listed = course_words("verdict")
        if any(phrase in cues if " " in phrase else phrase in words for phrase in listed):
            kind = "verdict"
    if kind in (None, "observation"):
        # Neither what was once seen, nor a review of systems, answers what is asked now.
        is_told = statement.phase == Phase.HISTORY or finding.part == "complaint"
        return "report" if is_told else "observation"
    return kind


def _rest_of_term(course: Course, term: int, mention: Span, sentence: Span) -> Course:
    """ "38 weeks pregnant" has weeks to run, and not months."""
    start, end = mention.start - sentence.start, mention.end - sentence.start
    words = split_words(sentence.text[max(0, start - _CHARACTERS_BEFORE) : end])[-_WORDS_OF_TERM:]
    for number, unit in pairwise(word for word in words if word != "-"):
        if number.isdecimal() and len(number) < 3 and unit in course_words("weeks"):
            return Course(course.name, 7 * max(term - int(number), 1))
    return course


def _course(
    relation: PatientRelation, concept: str, finding: Finding, mention: Span, hierarchy: Hierarchy
) -> Course:
    if relation.course:
        return _course_named(relation.course)
    if finding.state in relation.once:
        return _ONE_VISIT
    course = hierarchy.courses.course(concept)
    if course.days is None:
        return course
    if term := hierarchy.courses.term(concept):
        return _rest_of_term(course, term, mention, finding.sentence)
    return LASTING if follows(mention, finding.sentence, "lasting") else course


def _statement(
    letter: Letter,
    relation: PatientRelation,
    sides: list[Finding],
    modal: Modal,
    hierarchy: Hierarchy,
) -> PatientStatement:
    first = sides[0]
    concept, label, site, _ = hierarchy.locate(first.concept, first.label, first.site)
    concepts: tuple[str, ...] = (concept,)
    labels: tuple[str, ...] = (label,)
    mention = new_span(first.start, sides[-1].end, letter.text[first.start : sides[-1].end])
    course = _course(relation, concept, first, mention, hierarchy)
    place = _place(site, first.side, first.about)
    if len(sides) > 1:
        named = dict(sorted(hierarchy.locate(s.concept, s.label, s.site)[:2] for s in sides))
        concepts, labels, place = tuple(named), tuple(named.values()), WHOLE
        courses = {_course(relation, one, first, mention, hierarchy) for one in concepts}
        course = course if len(courses) == 1 else LASTING
    narrowing = first.narrowing
    if not narrowing and (site or first.side or first.kin) and modal.low == 0:
        narrowing = place.words or (first.kin if relation.name == FAMILY else None)
    kind: StatementKind = "narrowed" if narrowing else "claim"
    is_early = first.part == "assessment" and _is_provisional(first.section or "")
    phase = Phase.QUESTION if first.question or is_early else Phase.PRESENT
    if first.temporality == "historical" or course is _ONE_VISIT:
        phase = Phase.HISTORY
    if first.temporality == "resolved" or first.state in relation.ending:
        # What once happened stays so, however well it has healed.
        stays = relation.rule == "record" or course.name == "event"
        kind, phase = ("claim", Phase.HISTORY) if stays else ("resolved", phase)
    return PatientStatement(
        modal, relation.name, concepts, labels, letter.id, letter.date, mention,
        first.sentence, first.cues, phase, kind, narrowing, letter.time, course, place, first,
    )  # fmt: skip


def statements_of(
    letter: Letter, reading: Reading, terminology: Terminology
) -> Iterator[PatientStatement]:
    """A risk, a warning, and a condition of someone who is no relative make no statement."""
    hierarchy = hierarchy_of(terminology)
    disjunctions: dict[int, tuple[PatientRelation, list[Finding]]] = {}
    for finding in reading.findings:
        if finding.modal is None or (finding.experiencer == "other" and not finding.relative):
            continue
        if hierarchy.locate(finding.concept, finding.label, finding.site).vague:
            continue
        relation = RELATIONS[FAMILY if finding.experiencer == "other" else SUFFERS]
        yield _statement(letter, relation, [finding], finding.modal, hierarchy)
        if finding.alternatives is not None and finding.joint != finding.modal:
            disjunctions.setdefault(finding.alternatives, (relation, []))[1].append(finding)
    for relation, sides in disjunctions.values():
        if sides[0].joint and len(sides) > 1 and sides[0].temporality != "resolved":
            yield _statement(letter, relation, sides, sides[0].joint, hierarchy)
    for link in reading.relations:
        concept, label, *_ = hierarchy.locate(link.concept, link.label, None)
        yield PatientStatement(
            link.modal, link.name, (concept,), (label,), letter.id, letter.date,
            link.span, link.sentence, link.cues, time=letter.time,
        )  # fmt: skip


def care_statements_of(
    letter: Letter, reading: Reading, terminology: Terminology
) -> Iterator[PatientStatement]:
    """What the letter says of the patient's medicines, tests, procedures, devices and facts."""
    hierarchy = hierarchy_of(terminology)
    for finding in reading.care:
        if finding.modal is None or finding.experiencer != "patient":
            continue
        for relation in relations_for(finding.kind, finding.state, finding.result):
            yield _statement(letter, relation, [finding], finding.modal, hierarchy)
