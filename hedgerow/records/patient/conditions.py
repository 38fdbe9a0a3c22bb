"""Where one concept stands for one patient, with all that the letters say of it."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import TypeVar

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

Detail = TypeVar("Detail")


@dataclass(slots=True, eq=False)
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
    _assertions: list[Episode] = field(init=False, repr=False)
    _current: list[Episode] = field(init=False, repr=False)
    """The assertions that still stand; if none does, all of them."""
    asserted: list[PatientStatement] = field(init=False, repr=False)
    """Each statement of those, in order."""
    side: Side | None = field(init=False)
    site: str | None = field(init=False)

    def __post_init__(self) -> None:
        self._assertions = every = [
            one
            for one in self.episodes
            if one.standing == Standing.CLAIM and not force(one.modal, self.scale).denies
        ]
        self._current = [one for one in every if one.until == FOREVER] or every
        self.asserted = [said for one in self._current for said in one.said]
        if self._current[1:]:
            self.asserted.sort(key=attrgetter("order"))
        sides = {one.place.side for one in self.firmest} - {None}
        self.side = "both" if len(sides) > 1 else sides.pop() if sides else None
        self.site = self._last_stated(lambda finding: finding.site)

    @property
    def by_guideline(self) -> bool:
        """Whether the status rests on a user's knowledge, and not on the letters alone."""
        return self.proof is not None and self.proof.rule == GUIDELINE

    @property
    def since(self) -> datetime.date | None:
        """The date of the latest evidence."""
        return max(dates) if (dates := [one.date for one in self.evidence if one.date]) else None

    def _last_stated(self, detail: Callable[[Finding], Detail | None]) -> Detail | None:
        for said in reversed(self.asserted):
            if said.finding and (value := detail(said.finding)):
                return value
        return None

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
        if not self._current[1:]:
            return self._current
        low = max(one.modal.low for one in self._current)
        return [one for one in self._current if one.modal.low == low]

    @property
    def size(self) -> float | None:
        """As last stated, in millimetres."""
        return self._last_stated(lambda finding: finding.size)

    @property
    def dose(self) -> str | None:
        return self._last_stated(lambda finding: finding.dose)

    @property
    def onsets(self) -> list[Onset]:
        """Each date that a letter gives for it, the earliest first."""
        told = [said for said in self.asserted if said.finding and said.finding.onset]
        if not told:
            return []
        dated = {onset.date: onset for said in told if (onset := onset_of(said))}
        return [dated[date] for date in sorted(dated)]

    @property
    def onset(self) -> Onset | None:
        return onsets[0] if (onsets := self.onsets) else None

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
        return next((one.said[0].date for one in self._assertions), None)

    @property
    def last(self) -> datetime.date | None:
        """The date of the last letter that spoke of it at all."""
        dates = (one.last.date for one in self.episodes if one.said)
        return max(filter(None, dates), default=None)

    @property
    def disagreements(self) -> list[PatientStatement]:
        """Denials that could not overturn it, and that no later letter has answered."""
        standing = (one for one in self._assertions if one.until == FOREVER)
        return list(dict.fromkeys(said for one in standing for said in one.disagreements))

    @property
    def open(self) -> Episode | None:
        """The oldest suspicion of it that nothing has settled. It may be beside a diagnosis."""
        questions = [e for e in self.episodes if e.standing == Standing.OPEN and e.until == FOREVER]
        return min(questions, key=lambda one: one.raised or one.since, default=None)

    def _denied(self, *, firm: bool) -> Episode | None:
        ended = (
            one
            for one in reversed(self._assertions)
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
