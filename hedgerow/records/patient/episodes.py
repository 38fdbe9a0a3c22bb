"""A stretch of time for which something stood. A patient's state is a list of these."""

import datetime
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from hedgerow.reasoning.core.modals import Modal
from hedgerow.records.patient.grading import Standing
from hedgerow.records.patient.places import WHOLE, BodyPlace
from hedgerow.records.patient.statements import Key, PatientStatement

if TYPE_CHECKING:
    from hedgerow.records.patient.entailment import Derived

FOREVER = datetime.date.max
TODAY = FOREVER - datetime.timedelta(1)
"""After every letter: what stood on this day stands now."""


@dataclass(slots=True, eq=False)
class Episode:
    relation: str
    concepts: tuple[str, ...]
    standing: Standing
    modal: Modal
    said: list[PatientStatement]
    """Each statement of it, in order."""
    since: datetime.date
    until: datetime.date = FOREVER
    """The first day on which it no longer stood. That may be the day that it began."""
    ended_by: PatientStatement | None = None
    place: BodyPlace = WHOLE
    raised: datetime.date | None = None
    """Of a suspicion: when the question was first raised, at whatever grade."""
    disagreements: list[PatientStatement] = field(default_factory=list)
    """The denials that could not overturn it, since it was last asserted."""
    uncertain: bool = False
    """Every reading that it rests on is in doubt."""
    derived: "Derived | None" = None

    @classmethod
    def of(cls, said: PatientStatement, standing: Standing) -> "Episode":
        episode = cls(said.relation, said.concepts, standing, said.modal, [said], said.day)
        episode.place, episode.uncertain = said.place, said.uncertain
        return episode

    def add(self, said: PatientStatement) -> None:
        self.said.append(said)
        self.uncertain = self.uncertain and said.uncertain

    @property
    def key(self) -> Key:
        return self.relation, self.concepts

    @property
    def last(self) -> PatientStatement:
        return self.said[-1]

    @property
    def dates(self) -> list[datetime.date]:
        """The days on which a letter spoke of it."""
        said = self.derived.evidence if self.derived else self.said
        return sorted({one.day for one in said}) or [self.since]

    def stood_on(self, day: datetime.date) -> bool:
        return self.since <= day < self.until
