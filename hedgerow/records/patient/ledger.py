"""The episodes of one patient, with those that still stand at hand by concept."""

import datetime
from collections import defaultdict
from collections.abc import Callable

from hedgerow.reasoning.core.modals import Modal, Scale
from hedgerow.records.patient.episodes import FOREVER, Episode
from hedgerow.records.patient.grading import Force, Standing, force
from hedgerow.records.patient.statements import Key, PatientStatement

_Shelf = defaultdict[tuple[str, str], dict[Episode, None]]
"""By relation and concept. The inner dictionaries are sets that keep their order."""


class Ledger:
    def __init__(self, ancestors: Callable[[str], frozenset[str]], scale: Scale) -> None:
        self.ancestors, self._scale = ancestors, scale
        self.episodes: list[Episode] = []
        self._forces: dict[int, tuple[Force, Modal]] = {}
        self._same: defaultdict[Key, list[Episode]] = defaultdict(list)
        self._kinds: _Shelf = defaultdict(dict)
        self._limits: defaultdict[str, dict[str, list[Episode]]] = defaultdict(dict)
        self._asked: defaultdict[str, dict[str, list[Episode]]] = defaultdict(dict)
        self._passing: dict[Episode, int] = {}
        self._notes: dict[tuple[object, ...], Episode] = {}
        self._open: dict[Episode, Episode] = {}

    def force(self, modal: Modal) -> Force:
        # By identity, since hashing fractions is slow. Keeping the modal keeps its identity.
        known = self._forces.get(id(modal))
        if known is None:
            known = self._forces[id(modal)] = force(modal, self._scale), modal
        return known[0]

    def above(self, concepts: tuple[str, ...]) -> frozenset[str]:
        """All that any of these concepts is a kind of."""
        if len(concepts) == 1:
            return self.ancestors(concepts[0])
        return frozenset().union(*map(self.ancestors, concepts))

    def same(self, key: Key) -> list[Episode]:
        return list(self._same.get(key, ()))

    def asserting(self, relation: str, concept: str) -> list[Episode]:
        """The claims that assert a kind of the concept, alone or as an alternative."""
        return list(self._kinds.get((relation, concept), ()))

    def limiting(self, relation: str, concepts: tuple[str, ...]) -> list[Episode]:
        """The claims that put an upper bound on any of the concepts."""
        limits = self._limits[relation]
        return [one for c in sorted(self.above(concepts) & limits.keys()) for one in limits[c]]

    def is_open(self, suspicion: Episode) -> bool:
        return suspicion in self._open

    @property
    def has_suspicions(self) -> bool:
        return bool(self._open)

    def suspicions(self) -> list[Episode]:
        return list(self._open)

    def open_over(self, relation: str, concept: str) -> list[Episode]:
        """The open suspicions that the concept is a kind of, alone or as an alternative."""
        asked = self._asked[relation]
        found = sorted(self.ancestors(concept) & asked.keys())
        return list(dict.fromkeys(one for above in found for one in asked[above]))

    def begin(self, claim: Episode) -> None:
        self.episodes.append(claim)
        self._same[claim.key].append(claim)
        does = self.force(claim.modal)
        if does.asserts:
            for concept in self.above(claim.concepts):
                self._kinds[claim.relation, concept][claim] = None
            self._keep(claim, claim.last)
        if does.limits and len(claim.concepts) == 1:
            self._limits[claim.relation].setdefault(claim.concepts[0], []).append(claim)

    def repeat(self, claim: Episode, said: PatientStatement) -> None:
        if claim.disagreements and not claim.disagreements[-1].is_with(said):
            claim.disagreements.clear()
        claim.said.append(said)
        if claim in self._passing:
            self._keep(claim, said)

    def _keep(self, claim: Episode, said: PatientStatement) -> None:
        if said.course.days is None:
            self._passing.pop(claim, None)
        else:
            self._passing[claim] = said.day.toordinal() + said.course.days

    def end(self, claim: Episode, day: datetime.date, by: PatientStatement | None) -> None:
        if claim.until != FOREVER:
            return
        claim.until, claim.ended_by = day, by
        self.close(claim, day)
        self._same[claim.key].remove(claim)
        self._passing.pop(claim, None)
        does = self.force(claim.modal)
        if does.asserts:
            for concept in self.above(claim.concepts):
                del self._kinds[claim.relation, concept][claim]
        if does.limits and len(claim.concepts) == 1:
            self._limits[claim.relation][claim.concepts[0]].remove(claim)

    def lapsed_by(self, day: datetime.date) -> list[Episode]:
        today = day.toordinal()
        return [claim for claim, last_day in self._passing.items() if last_day < today]

    def open(self, suspicion: Episode, day: datetime.date) -> None:
        if suspicion not in self._open and suspicion.until == FOREVER:
            self._open[suspicion] = question = Episode(
                *(*suspicion.key, Standing.OPEN, suspicion.modal, suspicion.said, day),
                place=suspicion.place,
                raised=suspicion.raised,
            )
            self.episodes.append(question)
            for side in suspicion.concepts:
                self._asked[suspicion.relation].setdefault(side, []).append(suspicion)

    def close(self, suspicion: Episode, day: datetime.date) -> None:
        if question := self._open.pop(suspicion, None):
            question.until, question.said = day, list(question.said)
            for side in suspicion.concepts:
                self._asked[suspicion.relation][side].remove(suspicion)

    def note(self, said: PatientStatement, standing: Standing, day: datetime.date) -> None:
        """Record what gives no grade. A concept is past or resolved, whichever it was last."""
        ending = standing in (Standing.PAST, Standing.RESOLVED)
        key = (said.key, said.place, said.modal, ending or (standing, said.narrowing))
        before = self._notes.get(key)
        if before and before.standing == standing:
            before.said.append(said)
            return
        if before:
            before.until = day
        self._notes[key] = note = Episode.of(said, standing)
        note.since = day
        self.episodes.append(note)
