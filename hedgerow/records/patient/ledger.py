"""The episodes of one patient, with those that still stand at hand by concept."""

import datetime
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache, partial

from hedgerow.reasoning.core.modals import Modal, Scale
from hedgerow.records.patient.episodes import FOREVER, Episode
from hedgerow.records.patient.grading import ENDED, Force, Standing, force
from hedgerow.records.patient.statements import Key, PatientStatement

_NOTED = (*ENDED, Standing.NARROWED, Standing.OVERRULED)
_Shelf = defaultdict[str, defaultdict[str, dict[Episode, None]]]
"""By relation and concept. The innermost dictionaries are sets that keep their order."""


def _filed_under(concepts: frozenset[str], filed: dict[str, list[Episode]]) -> list[Episode]:
    found: list[Episode] = []
    for concept in sorted(filed.keys() & concepts):
        found += filed[concept]
    return found


def _take_out(episode: Episode, concept: str, filed: dict[str, list[Episode]]) -> None:
    filed[concept].remove(episode)
    if not filed[concept]:
        del filed[concept]


@dataclass(slots=True)
class Entries:
    """All that a ledger holds. The rest of it is only ways to find these."""

    episodes: list[Episode] = field(default_factory=list)
    passing: dict[Episode, int] = field(default_factory=dict)
    """The claims that will lapse, each with the ordinal of its last day."""
    open: dict[Episode, Episode] = field(default_factory=dict)
    """For each suspicion that is open, the episode that says so."""


@lru_cache(maxsize=8)
def _forces(scale: Scale) -> Callable[[Modal], Force]:
    return lru_cache(maxsize=4096)(partial(force, scale=scale))


def _note_key(said: PatientStatement, standing: Standing) -> tuple[object, ...]:
    """A concept is past or resolved, whichever it was last."""
    return said.key, said.place, said.modal, standing in ENDED or (standing, said.narrowing)


class Ledger:
    def __init__(
        self, ancestors: Callable[[str], frozenset[str]], scale: Scale, entries: Entries
    ) -> None:
        """It goes on from these entries, and adds to them."""
        self.ancestors = ancestors
        self.force = _forces(scale)
        self.episodes, self._passing, self._open = entries.episodes, entries.passing, entries.open
        self._same: defaultdict[Key, list[Episode]] = defaultdict(list)
        self._kinds: _Shelf = defaultdict(partial(defaultdict, dict))
        self._limits: defaultdict[str, dict[str, list[Episode]]] = defaultdict(dict)
        self._asked: defaultdict[str, dict[str, list[Episode]]] = defaultdict(dict)
        self._notes: dict[tuple[object, ...], Episode] = {}
        for one in self.episodes:
            if one.until == FOREVER and one.standing == Standing.CLAIM:
                self._file(one)
            elif one.until == FOREVER and one.standing in _NOTED:
                self._notes[_note_key(one.said[0], one.standing)] = one
        for suspicion in self._open:
            self._ask(suspicion)

    def above(self, concepts: tuple[str, ...]) -> frozenset[str]:
        """All that any of these concepts is a kind of."""
        if len(concepts) == 1:
            return self.ancestors(concepts[0])
        return frozenset().union(*map(self.ancestors, concepts))

    def same(self, key: Key) -> list[Episode]:
        return list(self._same.get(key, ()))

    def asserting(self, relation: str, concept: str) -> list[Episode]:
        """The claims that assert a kind of the concept, alone or as an alternative."""
        return list(self._kinds[relation].get(concept, ()))

    def limiting(self, relation: str, concepts: tuple[str, ...]) -> list[Episode]:
        """The claims that put an upper bound on any of the concepts."""
        return _filed_under(self.above(concepts), self._limits[relation])

    def is_open(self, suspicion: Episode) -> bool:
        return suspicion in self._open

    @property
    def has_suspicions(self) -> bool:
        return bool(self._open)

    def suspicions(self) -> list[Episode]:
        return list(self._open)

    def open_over(self, relation: str, concept: str) -> list[Episode]:
        """The open suspicions that the concept is a kind of, alone or as an alternative."""
        found = _filed_under(self.ancestors(concept), self._asked[relation])
        return found and list(dict.fromkeys(found))

    def begin(self, claim: Episode) -> None:
        self.episodes.append(claim)
        self._file(claim)
        if self.force(claim.modal).asserts:
            self._keep(claim, claim.last)

    def _file(self, claim: Episode) -> None:
        self._same[claim.key].append(claim)
        does = self.force(claim.modal)
        if does.asserts:
            kinds = self._kinds[claim.relation]
            for concept in self.above(claim.concepts):
                kinds[concept][claim] = None
        if does.limits and len(claim.concepts) == 1:
            self._limits[claim.relation].setdefault(claim.concepts[0], []).append(claim)

    def repeat(self, claim: Episode, said: PatientStatement) -> None:
        if claim.disagreements and not claim.disagreements[-1].is_with(said):
            claim.disagreements.clear()
        claim.add(said)
        if claim in self._open:
            self._open[claim].add(said)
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
            kinds = self._kinds[claim.relation]
            for concept in self.above(claim.concepts):
                del kinds[concept][claim]
        if does.limits and len(claim.concepts) == 1:
            _take_out(claim, claim.concepts[0], self._limits[claim.relation])

    def lapsed_by(self, day: datetime.date) -> list[Episode]:
        today = day.toordinal()
        return [claim for claim, last_day in self._passing.items() if last_day < today]

    def open(self, suspicion: Episode, day: datetime.date) -> None:
        if suspicion not in self._open and suspicion.until == FOREVER:
            self._open[suspicion] = question = Episode(
                *(*suspicion.key, Standing.OPEN, suspicion.modal, list(suspicion.said), day),
                place=suspicion.place,
                raised=suspicion.raised,
                uncertain=suspicion.uncertain,
            )
            self.episodes.append(question)
            self._ask(suspicion)

    def _ask(self, suspicion: Episode) -> None:
        for side in suspicion.concepts:
            self._asked[suspicion.relation].setdefault(side, []).append(suspicion)

    def close(self, suspicion: Episode, day: datetime.date) -> None:
        if question := self._open.pop(suspicion, None):
            question.until = day
            for side in suspicion.concepts:
                _take_out(suspicion, side, self._asked[suspicion.relation])

    def note(self, said: PatientStatement, standing: Standing, day: datetime.date) -> None:
        """Record what gives no grade."""
        key = _note_key(said, standing)
        before = self._notes.get(key)
        if before and before.standing == standing:
            before.add(said)
            return
        if before:
            before.until = day
        self._notes[key] = note = Episode.of(said, standing)
        note.since = day
        self.episodes.append(note)
