"""Where each of a patient's conditions belongs in a summary, if it belongs there at all."""

import datetime

from hedgerow.lexicon.courses import GRAVEST, SERIOUS, course_data
from hedgerow.lexicon.relations import SUFFERS
from hedgerow.lexicon.summaries import summary_data
from hedgerow.records.patient.conditions import Condition
from hedgerow.records.patient.statements import PatientStatement, denial_of
from hedgerow.records.present.repeats import (
    FIRMNESS,
    concepts_named,
    descriptions,
    repeats,
    specific,
    unplaced,
)
from hedgerow.records.present.summary import Summary
from hedgerow.records.present.theatre import (
    is_operative_detail,
    is_remarkable,
    is_stressed,
    section_of,
    word_before,
)

_SYMPTOM_CHAPTER = "R"
"""Of ICD-10."""


def _without_echoes(denied: list[Condition]) -> list[Condition]:
    """ "?Bleed" and "?subdural", which the same words answer, are one line: the narrower."""
    answers = [(one, one.suspected and one.suspected.ended_by) for one in denied]
    covered = {
        (broader, answer)
        for one, answer in answers
        for broader in one.hierarchy.ancestors(one.concept) - {one.concept}
    }
    return [one for one, answer in answers if not answer or (one.concept, answer) not in covered]


def _is_disputed(one: Condition) -> bool:
    """Within one letter, symptoms come and go, and a bare "no stenosis" speaks of another place."""
    letters = {said.letter for said in one.asserted}
    is_constant = one.course.name == "lasting" and one.hierarchy.terminology.is_diagnosis(
        one.concept
    )
    bare = one.hierarchy.label(unplaced(one)) if one.site or unplaced(one) != one.concept else None
    return any(
        said.letter not in letters
        or (is_constant and said.concepts == (one.concept,) and said.mention.text.lower() != bare)
        or (denial_of(said) != "observation" and section_of(said) != "allergies")
        for said in one.disagreements
    )


class Sorting:
    def __init__(self, summary: Summary) -> None:
        case = summary.case
        self._case, self._terminology = case, case.background.terminology
        self.diagnoses: list[Condition] = []
        self.suspected: list[Condition] = []
        """Suspicions that are on no worklist, as those of a patient who has died."""
        self.symptoms: list[Condition] = []
        self.earlier: list[Condition] = []
        """Signs that last, and that no recent letter mentions."""
        self.past: list[Condition] = []
        self.reactions: list[Condition] = []
        """What the patient's allergies brought on."""
        self.not_found: list[Condition] = []
        self.routine: list[Condition] = []
        self.forgotten: list[Condition] = []
        """Symptoms that passed long ago, fragments, and what another line says better."""
        self._concluded = {said.letter for said in case.statements if said.part == "assessment"}
        self._fragments = concepts_named(case.background.hierarchy, summary_data()["fragments"])
        denied = [one for one in case.ruled_out() if one.status not in FIRMNESS]
        self.ruled_out = _without_echoes(denied)
        answered = {one.concept for one in denied}
        own = [c for c in summary.stated if c.relation == SUFFERS and c.status != "conflict"]
        allergies = (
            c for c in case.care() if (c.relation, c.status) == ("allergicTo", "confirmed")
        )
        self._allergies = {(s.letter, s.sentence) for one in allergies for s in one.asserted}
        self._listed = {(item.end.letter_id, item.end.sentence) for item in summary.work}
        self.operative = [
            c
            for c in own
            if c.status != "possible" and is_operative_detail(c, case, self._concluded)
        ]
        """What an operation's note mentions only in passing."""
        aside = {one.concept for one in self.operative}
        own = specific([one for one in own if one.concept not in aside])
        self.forgotten += repeats(own, case)
        aside = answered | {one.concept for one in self.forgotten}
        for one in sorted(own, key=lambda one: -one.gravity):
            is_told = one.concept in aside or self._is_a_listed_allergy(one)
            if not is_told and (place := self._place(one)) is not None:
                place.append(one)
        self.disputed = [one for one in self.diagnoses if _is_disputed(one)]
        self.telling = specific([one for one in summary.entailed if self._is_telling(one)])

    def _is_diagnosis(self, one: Condition) -> bool:
        """What is serious is one. What is slight is one only where the writer lists it as one."""
        if one.gravity >= SERIOUS:
            return True
        is_symptom = (one.icd10 or "").startswith(_SYMPTOM_CHAPTER)
        if is_symptom or not self._terminology.is_diagnosis(one.concept):
            return False
        return one.gravity > 0 or any(said.part == "assessment" for said in one.evidence)

    def _only_describes(self, one: Condition) -> bool:
        """ "Thickening" of this or that, or a loose name such as "linguistic deficit"."""
        if one.concept in self._terminology:
            return one.concept in descriptions(one.hierarchy) and one.gravity < SERIOUS
        is_loose = one.label.islower() and one.label.split()[-1] in summary_data()["loose_endings"]
        is_listed = any(said.part in ("history", "complaint") for said in one.asserted)
        return unplaced(one) in descriptions(one.hierarchy) or (is_loose and not is_listed)

    def _has_company(self, said: PatientStatement) -> bool:
        """Whether its sentence gives another diagnosis: "pneumothorax, from trauma"."""
        return any(
            (other.letter, other.sentence) == (said.letter, said.sentence)
            and other.concepts != said.concepts
            and other.modal.low > 0
            for other in self._case.statements
        )

    def _is_fragment(self, one: Condition) -> bool:
        """A word such as "stenosis" or "bleeding", in passing, that nothing gives a place."""
        if all(word_before(said) in summary_data()["negligible"] for said in one.asserted):
            return bool(one.asserted) and one.gravity < SERIOUS
        if one.concept in self._fragments and not one.site:
            return all(s.part != "assessment" or self._has_company(s) for s in one.asserted)
        if self._only_describes(one) and not (one.size or any(map(is_remarkable, one.asserted))):
            return all(s.part != "assessment" and s.letter in self._concluded for s in one.asserted)
        anywhere = self._case.background.hierarchy.courses.anywhere
        if one.concept not in anywhere or one.site or one.size or one.gravity >= SERIOUS:
            return False
        return not any(
            s.part in ("assessment", "complaint") or is_stressed(s) for s in one.asserted
        )

    def _is_told_with_allergies(self, one: Condition) -> bool:
        return {(said.letter, said.sentence) for said in one.evidence} <= self._allergies

    def _is_a_listed_allergy(self, one: Condition) -> bool:
        """The line of allergies has it already."""
        if not self._is_told_with_allergies(one):
            return False
        hierarchy = self._case.background.hierarchy
        is_allergy = not hierarchy.ancestors(one.concept).isdisjoint(hierarchy.named("allergy"))
        return is_allergy and not self._terminology.site_of(one.concept)

    def _is_recent(self, one: Condition) -> bool:
        latest = self._case.letters[-1][0].date
        span = datetime.timedelta(course_data()["days"])
        return not (latest and one.last) or latest - one.last <= span

    def _place(self, one: Condition) -> list[Condition] | None:
        if one.status == "past" and self._is_told_with_allergies(one):
            return self.reactions
        if one.status in ("confirmed", "past", "resolved") and self._is_fragment(one):
            return self.forgotten
        if one.status in ("past", "resolved"):
            matters = self._is_diagnosis(one) or one.gravity or self._is_recent(one)
            return self.past if matters else self.forgotten
        if one.status in ("likely", "possible"):
            raised = (said for e in one.episodes if e is one.open for said in e.said[:1])
            is_listed = any((said.letter, said.sentence.text) in self._listed for said in raised)
            return None if is_listed else self.suspected
        if one.status != "confirmed":
            return self._place_of_denial(one)
        if self._is_diagnosis(one) or one.size:
            return self.diagnoses
        return self.symptoms if self._is_recent(one) else self.earlier

    def _place_of_denial(self, one: Condition) -> list[Condition]:
        """A denial is routine unless someone weighed the diagnosis, or a test looked for it."""
        if not self._is_diagnosis(one):
            return self.routine
        if one.overturned:
            return self.past if one.course.name == "passing" else self.ruled_out
        kinds = set(map(denial_of, one.evidence))
        if one.status == "unlikely" or not kinds.isdisjoint({"verdict", "withdrawal"}):
            return self.ruled_out
        tested = "observation" in kinds and all(s.part != "examination" for s in one.evidence)
        return self.not_found if tested and one.gravity == GRAVEST else self.routine

    def _is_telling(self, one: Condition) -> bool:
        """It comes from a rule or a disjunction. The rest is the hierarchy, which doctors know."""
        return bool(one.proof) or any(len(said.concepts) > 1 for said in one.evidence)
