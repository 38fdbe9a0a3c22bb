"""What a statement says of another concept: a negative test answers its question, a birth ends a
pregnancy. Only what already stands is touched, so that nothing is excluded that was never raised.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace

from hedgerow.lexicon.anatomy.sites import anatomy
from hedgerow.lexicon.answers import DecisiveTest, answer_words
from hedgerow.lexicon.courses import course_words
from hedgerow.lexicon.relations import NORMAL, SUFFERS, UNDERWENT
from hedgerow.lexicon.words import split_words
from hedgerow.reasoning.core.modals import Modal, Scale
from hedgerow.records.patient.denials import UNPLACED, beyond_place
from hedgerow.records.patient.episodes import Episode
from hedgerow.records.patient.hierarchy import Hierarchy
from hedgerow.records.patient.ledger import Ledger
from hedgerow.records.patient.onsets import is_before
from hedgerow.records.patient.places import BodyPlace
from hedgerow.records.patient.statements import PatientStatement, Phase, denial_of

_PLAIN_FILM = "proc:x-ray"
_LONGEST_ADJECTIVE = 12
_DAYS_FOR_AN_UNPLACED_TEST = 14
"""How soon after a suspicion "the CT was normal" is taken to be the CT that was meant."""


def _words(said: PatientStatement, start: int, end: int) -> tuple[str, ...]:
    at = said.sentence.start
    return split_words(said.sentence.text[max(start - at, 0) : end - at])


def _is_called_normal(test: PatientStatement) -> bool:
    """As a whole. "CT head: no bleed" and "negative for blood" say less."""
    before = _words(test, test.sentence.start, test.mention.start)
    words = (*before, *_words(test, test.mention.end, test.sentence.end), "")
    near = range(max(len(before) - 1, 0), len(words))
    at = next((n for n in near if words[n] in answer_words("normal")), None)
    if at is None or words[at + 1] in answer_words("confining"):
        return False
    return answer_words("unreal").isdisjoint(words[:at])


def _is_dismissed(suspicion: PatientStatement, test: PatientStatement) -> bool:
    """ "Appendicitis was considered, but the ultrasound was normal." """
    if (suspicion.letter, suspicion.sentence) != (test.letter, test.sentence):
        return False
    between = _words(test, suspicion.mention.end, test.mention.start)
    turn = next((n for n, word in enumerate(between) if word in answer_words("contrast")), None)
    clause = (*_words(test, test.sentence.start, suspicion.mention.start), *between[:turn])
    return turn is not None and not answer_words("considered").isdisjoint(clause)


def _answer(suspicion: Episode, by: PatientStatement, modal: Modal) -> PatientStatement:
    """The words of a test or a sign, as an observation of what was suspected."""
    asked, narrowing = suspicion.last, suspicion.place.words
    return replace(
        asked,
        modal=modal,
        letter=by.letter,
        date=by.date,
        time=by.time,
        mention=by.mention,
        sentence=by.sentence,
        cues=by.cues,
        phase=Phase.PRESENT,
        kind="narrowed" if narrowing else "claim",
        narrowing=narrowing,
        finding=by.finding and replace(by.finding, denial="observation"),
    )


class Implications:
    def __init__(self, ledger: Ledger, hierarchy: Hierarchy, scale: Scale) -> None:
        self._ledger, self._hierarchy, self._scale = ledger, hierarchy, scale
        self._answers, self._ancestors = hierarchy.answers, hierarchy.ancestors

    def of(self, said: PatientStatement) -> list[PatientStatement]:
        """The denials and resolutions that follow, from a statement that has just been told."""
        if said.phase != Phase.PRESENT and not (said.finding and said.finding.onset):
            return []
        does = self._ledger.force(said.modal)
        if not does.firm or said.kind == "resolved" or said.concepts[1:]:
            return []
        if does.denies and not self._ledger.has_suspicions:
            return []
        if does.denies:
            return [*self._by_sign(said), *self._in_place(said)] if said.relation == SUFFERS else []
        if said.relation == NORMAL:
            return list(self._by_test(said))
        ends = not self._ancestors(said.concepts[0]).isdisjoint(self._answers.ends)
        return list(self._ended(said)) if ends and said.relation in (SUFFERS, UNDERWENT) else []

    def _place(self, one: PatientStatement | Episode) -> BodyPlace:
        site = one.place.site or self._hierarchy.site_of(one.concepts[0])
        return BodyPlace(site, one.place.side)

    def _suspicions(self, answer: PatientStatement, of: Collection[str]) -> list[Episode]:
        """Those that it may answer: of any kind of these concepts, or in its own letter."""
        return [
            one
            for one in self._ledger.suspicions()
            if (
                one.last.letter == answer.letter
                or not self._ancestors(one.concepts[0]).isdisjoint(of)
            )
            and one.relation == SUFFERS
            and len(one.concepts) == 1
            and not is_before(answer, one.last.day)
        ]

    def _decides(self, row: DecisiveTest, test: PatientStatement, suspicion: Episode) -> bool:
        if row.excludes.isdisjoint(self._ancestors(suspicion.concepts[0])):
            return False
        asked, there = suspicion.last, self._place(suspicion)
        named = _words(asked, asked.mention.start - _LONGEST_ADJECTIVE, asked.mention.end)
        if row.test == _PLAIN_FILM and not answer_words("elusive").isdisjoint(named):
            return False
        site, own = self._place(test).site, asked.letter == test.letter
        if test.place.is_one_sided and there.side != test.place.side and (there.side or not own):
            return False
        if site and row.site:
            return anatomy().overlap(site, row.site)
        if self._hierarchy.site_of(row.test) or not (site or row.site or there.site):
            return own or self._hierarchy.courses.anywhere.isdisjoint(row.excludes)
        if site and there.site:
            return anatomy().within(there.site, site)
        is_soon = (test.day - asked.day).days <= _DAYS_FOR_AN_UNPLACED_TEST
        return own or (not site and is_soon and asked.course.name != "lasting")

    def _by_test(self, test: PatientStatement) -> Iterator[PatientStatement]:
        kinds = self._ancestors(test.concepts[0])
        rows = [row for row in self._answers.tests if row.test in kinds]
        excluded = {concept for row in rows for concept in row.excludes}
        near = self._suspicions(test, excluded)
        for one in near if near and _is_called_normal(test) else ():
            if any(self._decides(row, test, one) for row in rows):
                yield _answer(one, test, self._scale["excluded"])
            elif one.last.course.name == "passing" and _is_dismissed(one.last, test):
                yield _answer(one, test, self._scale["unlikely"])

    def _is_seen(self, signs: frozenset[str], place: BodyPlace) -> bool:
        claims = (one for sign in signs for one in self._ledger.asserting(SUFFERS, sign))
        firm = (one for one in claims if self._ledger.force(one.modal).firm)
        return any(not self._place(one).is_apart_from(place) for one in firm)

    def is_of_another_lump(self, denial: PatientStatement, met: Episode) -> bool:
        """ "It is a wart. She does not have cancer" is about the wart."""
        head = self._hierarchy.ancestors(denial.concepts[0])
        signs = [s for one, signs in self._answers.signs.items() if one in head for s in signs]
        there = self._place(met)
        if self._place(denial).site or not there.site or met.last.letter == denial.letter:
            return False
        seen = (one for sign in signs for one in self._ledger.asserting(SUFFERS, sign))
        lumps = [self._place(one) for one in seen if one.last.letter == denial.letter]
        return bool(lumps) and all(lump.is_apart_from(there) for lump in lumps)

    def _by_sign(self, denial: PatientStatement) -> Iterator[PatientStatement]:
        head = self._hierarchy.unplaced(denial.concepts[0])
        shown = [one for one, signs in self._answers.signs.items() if not signs.isdisjoint(head)]
        place = self._place(denial) if shown else BodyPlace()
        if not place.site or denial_of(denial) == "report" or denial.part == "examination":
            return
        if beyond_place(denial) - answer_words("of_any_lump"):
            return
        for one in self._suspicions(denial, shown):
            there, kinds = self._place(one), self._ancestors(one.concepts[0])
            is_study = denial.part == "test" or self._scale.grade(one.modal) == "possible"
            if not (is_study and there.site and place.covers(there)):
                continue
            for condition in (c for c in shown if c in kinds):
                if not self._is_seen(self._answers.signs[condition], there):
                    yield _answer(one, denial, denial.modal)

    def _in_place(self, denial: PatientStatement) -> Iterator[PatientStatement]:
        """ "No fracture of the left wrist" answers its own letter's "?fracture"."""
        asking = self._ledger.open_over(SUFFERS, denial.concepts[0])
        asking = [one for one in asking if one.last.letter == denial.letter]
        if not asking or denial_of(denial) == "report":
            return
        if not all(map(anatomy().find, beyond_place(denial) - course_words("anew"))):
            return
        for head in sorted(self._hierarchy.unplaced(denial.concepts[0])):
            for one in (one for one in asking if one.concepts == (head,)):
                asked = one.last
                is_asked = asked.phase == Phase.QUESTION
                # "?Malignancy" may be asked of the whole body.
                is_wide = (
                    head in self._hierarchy.courses.anywhere and asked.course.name == "lasting"
                )
                if is_asked and not is_wide and not one.place.words and asked.part != "assessment":
                    answer = _answer(one, denial, denial.modal)
                    yield replace(answer, kind="narrowed", narrowing=UNPLACED)

    def _ended(self, event: PatientStatement) -> Iterator[PatientStatement]:
        ends = self._answers.ends
        for above in sorted(ends.keys() & self._ancestors(event.concepts[0])):
            for one in self._ledger.asserting(SUFFERS, ends[above]):
                last = one.last
                if not (last.is_with(event) or is_before(event, last.day) or last.key == event.key):
                    yield replace(_answer(one, event, last.modal), kind="resolved", narrowing=None)
