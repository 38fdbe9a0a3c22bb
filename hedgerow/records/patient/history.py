"""Which statements stand, and when: the latest word decides, and a conflict stays open."""

import datetime
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from hedgerow.reasoning.core.modals import Scale
from hedgerow.records.patient.statements import FAMILY, Phase, Statement

Key = tuple[str, tuple[str, ...]]
_MOST_REPEATS = 8


@dataclass(slots=True, eq=False)
class Spell:
    """The time for which a statement stood."""

    statement: Statement
    ended_by: Statement | None = None
    disputed: bool = False
    """It is a side of a conflict, and so never stood."""


@dataclass(slots=True, eq=False)
class Conflict:
    sides: list[Statement]
    ended_by: Statement | None = None


def _time(statement: Statement) -> tuple[datetime.date, Phase]:
    return statement.date or datetime.date.min, statement.phase


@dataclass(eq=False)
class History:
    ancestors: Callable[[str], frozenset[str]]
    scale: Scale
    spells: list[Spell] = field(default_factory=list)
    conflicts: list[Conflict] = field(default_factory=list)
    resolutions: list[Statement] = field(default_factory=list)
    narrowed: list[Statement] = field(default_factory=list)
    _standing: dict[Key, list[Spell]] = field(default_factory=dict)
    _below: dict[str, set[Key]] = field(default_factory=dict)
    """For each concept, the keys of the statements that have asserted a kind of it."""

    def tell(self, statements: Iterable[Statement]) -> "History":
        for statement in sorted(statements, key=lambda s: (*_time(s), s.letter, s.mention.start)):
            if statement.kind == "narrowed":
                self.narrowed.append(statement)
            elif statement.kind == "resolved":
                self._resolve(statement)
            else:
                self._claim(statement)
        return self

    @property
    def standing(self) -> list[Statement]:
        return [spell.statement for spell in self.spells if not (spell.ended_by or spell.disputed)]

    @property
    def open_conflicts(self) -> list[Conflict]:
        return [conflict for conflict in self.conflicts if not conflict.ended_by]

    def _end(self, spell: Spell, by: Statement) -> None:
        if not spell.ended_by:
            spell.ended_by = by
            self._standing[spell.statement.key].remove(spell)

    def _asserting(self, relation: str, concept: str) -> list[Spell]:
        """The standing statements that assert a kind of `concept`, alone or as an alternative."""
        keys = sorted(key for key in self._below.get(concept, ()) if key[0] == relation)
        return [spell for key in keys for spell in self._standing[key] if spell.statement.modal.low]

    def _denying(self, relation: str, concept: str) -> list[Spell]:
        keys = [(relation, (above,)) for above in self.ancestors(concept)]
        spells = [
            spell
            for key in sorted(filter(self._standing.get, keys))
            for spell in self._standing[key]
        ]
        return [spell for spell in spells if spell.statement.modal.high < 1]

    def _opposed(self, asserted: Statement, denied: Statement) -> bool:
        """Whether one asserts more of a concept than the other allows of a broader one."""
        low, high = asserted.modal, denied.modal
        apart = low.low > high.high or (low.low == high.high and (low.low_open or high.high_open))
        return (
            apart
            and asserted.relation == denied.relation
            and all(denied.concepts[0] in self.ancestors(c) for c in asserted.concepts)
        )

    def _squeezing(self, either: Statement, denials: list[Statement]) -> list[Statement]:
        """Denials of every side that together leave too little room for a disjunction."""
        best = []
        for side in either.concepts:
            above = [denial for denial in denials if denial.concepts[0] in self.ancestors(side)]
            if not above:
                return []
            best.append(min(above, key=lambda denial: denial.modal.high))
        best = list(dict.fromkeys(best))
        return best if sum(denial.modal.high for denial in best) < either.modal.low else []

    def _denials_of(self, statement: Statement) -> list[Spell]:
        return [s for side in statement.concepts for s in self._denying(statement.relation, side)]

    def _clashing(self, new: Statement) -> list[Spell]:
        clashing = []
        if new.modal.low:
            denials = self._denials_of(new)
            together = self._squeezing(new, [s.statement for s in denials]) if denials else []
            clashing += [
                s for s in denials if s.statement in together or self._opposed(new, s.statement)
            ]
        if new.modal.high < 1 and len(new.concepts) == 1:
            for spell in self._asserting(new.relation, new.concepts[0]):
                old = spell.statement
                others = (
                    [s.statement for s in self._denials_of(old)] if len(old.concepts) > 1 else []
                )
                if self._opposed(old, new) or (others and self._squeezing(old, [*others, new])):
                    clashing.append(spell)
        return list(dict.fromkeys(clashing))

    def _firm(self, statement: Statement) -> bool:
        modal = statement.modal
        return modal <= self.scale["confirmed"] or modal <= self.scale["excluded"]

    def _touches(self, new: Statement, conflict: Conflict) -> bool:
        return any(
            side.key == new.key or self._opposed(side, new) or self._opposed(new, side)
            for side in conflict.sides
        )

    def _claim(self, new: Statement) -> None:
        spell = Spell(new)
        dispute = None
        for conflict in self.open_conflicts if self.conflicts else ():
            if not self._touches(new, conflict):
                continue
            if _time(conflict.sides[0]) < _time(new):
                # A later word on a broader or narrower concept leaves the question as it was.
                settles = self._firm(new) or any(side.key == new.key for side in conflict.sides)
                conflict.ended_by = new if settles else None
            elif dispute is None:
                dispute = conflict
        rivals = []
        for old in self._clashing(new):
            if _time(old.statement) == _time(new) and self._firm(old.statement) and self._firm(new):
                old.disputed = True
                rivals.append(old.statement)
            self._end(old, new)
        same = self._standing.setdefault(new.key, [])
        for old in list(same):
            answered = old.statement.phase == Phase.QUESTION and new.phase == Phase.PRESENT
            # One relative's condition does not replace another's.
            if answered or (old.statement.date != new.date and new.relation != FAMILY):
                self._end(old, new)
        if rivals or dispute:
            if dispute is None:
                self.conflicts.append(dispute := Conflict([]))
            self._dispute(dispute, [*rivals, new])
            return
        if len(same) < _MOST_REPEATS or all(old.statement.modal != new.modal for old in same):
            self.spells.append(spell)
            same.append(spell)
        if new.modal.low:
            for above in frozenset().union(*map(self.ancestors, new.concepts)):
                self._below.setdefault(above, set()).add(new.key)

    def _dispute(self, conflict: Conflict, sides: list[Statement]) -> None:
        for side in sides:
            for weaker in list(self._standing.get(side.key, ())):
                self._end(weaker, side)
            if (
                sum(other.key == side.key and other.modal == side.modal for other in conflict.sides)
                < 3
            ):
                conflict.sides.append(side)

    def _resolve(self, resolution: Statement) -> None:
        self.resolutions.append(resolution)
        # What has resolved was once there.
        self.spells.append(Spell(resolution, resolution))
        concept = resolution.concepts[0]
        for spell in self._asserting(resolution.relation, concept):
            old = spell.statement
            # "The left effusion has resolved" leaves the right one, which the same letter reports.
            spared = resolution.narrowing and _time(old) == _time(resolution)
            if not spared:
                self._end(spell, resolution)
                if len(old.concepts) == 1 and old.key != resolution.key:
                    self.resolutions.append(
                        replace(resolution, concepts=old.concepts, labels=old.labels)
                    )
        for conflict in self.open_conflicts:
            if any(side.concepts == resolution.concepts for side in conflict.sides):
                conflict.ended_by = resolution
