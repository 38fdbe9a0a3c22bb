"""Where one concept stands for one patient, with all that the letters say of it."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from hedgerow.lexicon.courses import Course
from hedgerow.nlp.findings import Finding, Side
from hedgerow.reasoning.core.answers import Proof
from hedgerow.reasoning.core.modals import Modal, Scale
from hedgerow.records.patient.entailment import GUIDELINE
from hedgerow.records.patient.episodes import FOREVER, Episode
from hedgerow.records.patient.grading import Standing, force
from hedgerow.records.patient.hierarchy import Hierarchy
from hedgerow.records.patient.onsets import Onset, onset_of
from hedgerow.records.patient.statements import PatientStatement


@dataclass(frozen=True)
class Condition:
    relation: str
    concept: str
    label: str
    status: str
    """One of the five grades, `conflict`, `resolved`, `past` or `unknown`."""
    modal: Modal | None
    evidence: tuple[PatientStatement, ...]
    """What gives the status. It may be of a broader or a narrower concept."""
    proof: Proof | None
    """Given where the status rests on a user's knowledge, or on a disjunction and a denial."""
    uncertain: bool
    """The status rests on a reading that is in doubt."""
    episodes: Sequence[Episode]
    """Those of this very concept, whether they still stand or not."""
    hierarchy: Hierarchy
    scale: Scale

    @property
    def by_guideline(self) -> bool:
        """Whether the status rests on a user's knowledge, and not on the letters alone."""
        return self.proof is not None and self.proof.rule == GUIDELINE

    @property
    def since(self) -> datetime.date | None:
        """The date of the latest evidence."""
        return max((one.date for one in self.evidence if one.date), default=None)

    def _assertions(self) -> Iterator[Episode]:
        for one in self.episodes:
            if one.standing == Standing.CLAIM and not force(one.modal, self.scale).denies:
                yield one

    @cached_property
    def asserted(self) -> list[PatientStatement]:
        """Each assertion of it that still stands, in order; if none does, each that ever did."""
        every = list(self._assertions())
        episodes = [one for one in every if one.until == FOREVER] or every
        return sorted((said for one in episodes for said in one.said), key=lambda s: s.order)

    def _findings(self) -> Iterator[Finding]:
        """The latest first."""
        return (said.finding for said in reversed(self.asserted) if said.finding)

    @property
    def course(self) -> Course:
        stated = self.asserted[-1].course if self.asserted else None
        return stated or self.hierarchy.courses.course(self.concept)

    @property
    def gravity(self) -> int:
        """From 0, a passing complaint, to 3, a threat to life."""
        return self.hierarchy.courses.gravity(self.concept)

    @property
    def firmest(self) -> list[Episode]:
        """The assertions that give its grade. A suspicion of the other side is not among them."""
        every = list(self._assertions())
        episodes = [one for one in every if one.until == FOREVER] or every
        low = max((one.modal.low for one in episodes), default=0)
        return [one for one in episodes if one.modal.low == low]

    @property
    def side(self) -> Side | None:
        sides: set[Side] = {one.place.side for one in self.firmest if one.place.side}
        return "both" if len(sides) > 1 else min(sides, default=None)

    @property
    def site(self) -> str | None:
        return next((one.site for one in self._findings() if one.site), None)

    @property
    def size(self) -> float | None:
        """As last stated, in millimetres."""
        return next((one.size for one in self._findings() if one.size), None)

    @property
    def dose(self) -> str | None:
        return next((one.dose for one in self._findings() if one.dose), None)

    @property
    def onsets(self) -> list[Onset]:
        """Each date that a letter gives for it, the earliest first."""
        dated = {onset.date: onset for said in self.asserted if (onset := onset_of(said))}
        return [dated[date] for date in sorted(dated)]

    @property
    def onset(self) -> Onset | None:
        return next(iter(self.onsets), None)

    @property
    def icd10(self) -> str | None:
        if self.hierarchy.is_care(self.concept):
            return None
        return self.hierarchy.terminology.icd10(self.concept, self.side, self.site)

    @property
    def hpo(self) -> str | None:
        return self.hierarchy.terminology.hpo(self.concept)

    @property
    def first(self) -> datetime.date | None:
        """The date of the letter that first asserted or raised it."""
        return next((one.said[0].date for one in self._assertions()), None)

    @property
    def last(self) -> datetime.date | None:
        """The date of the last letter that spoke of it at all."""
        dates = (one.last.date for one in self.episodes if one.said)
        return max(filter(None, dates), default=None)

    @property
    def disagreements(self) -> list[PatientStatement]:
        """Denials that could not overturn it, and that no later letter has answered."""
        standing = (one for one in self._assertions() if one.until == FOREVER)
        return list(dict.fromkeys(said for one in standing for said in one.disagreements))

    @property
    def open(self) -> Episode | None:
        """The oldest suspicion of it that nothing has settled. It may be beside a diagnosis."""
        questions = [e for e in self.episodes if e.standing == Standing.OPEN and e.until == FOREVER]
        return min(questions, key=lambda one: one.raised or one.since, default=None)

    def _denied(self, *, firm: bool) -> Episode | None:
        ended = (
            one
            for one in reversed(list(self._assertions()))
            if one.ended_by
            and one.ended_by.kind != "resolved"
            and force(one.ended_by.modal, self.scale).denies
            and force(one.modal, self.scale).firm == firm
        )
        return next(ended, None)

    @property
    def suspected(self) -> Episode | None:
        """The last suspicion of it that a denial answered, which is its `ended_by`."""
        return self._denied(firm=False)

    @property
    def overturned(self) -> Episode | None:
        """The last firm assertion of it that a denial ended, which is its `ended_by`."""
        return self._denied(firm=True)
