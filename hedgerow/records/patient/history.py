"""Which statements stand, and when. Each is told in order, and only ever acts on what came before.

So the state on any past day is this one's episodes that stood on that day.
"""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import groupby
from operator import attrgetter

from hedgerow.lexicon.relations import relation_named
from hedgerow.reasoning.core.modals import Scale
from hedgerow.records.patient.denials import VERDICTS, DenialEffect, Meeting
from hedgerow.records.patient.episodes import TODAY, Episode
from hedgerow.records.patient.grading import Bearing, Standing, clash, reach
from hedgerow.records.patient.hierarchy import Hierarchy
from hedgerow.records.patient.implied import Implications
from hedgerow.records.patient.ledger import Entries, Ledger
from hedgerow.records.patient.places import OTHER_SIDE
from hedgerow.records.patient.statements import PatientStatement, Phase, denial_of, is_story

_MOST_SIDES_ALIKE = 3
_OVERRULED = "against an earlier word"


@dataclass(slots=True, eq=False)
class Conflict:
    sides: list[PatientStatement] = field(default_factory=list)
    episodes: list[Episode] = field(default_factory=list)


@dataclass(slots=True)
class HistorySoFar:
    """All that a history remembers from one day to the next. A checkpoint stores just this."""

    entries: Entries = field(default_factory=Entries)
    open_conflicts: list[Conflict] = field(default_factory=list)
    beside: dict[Episode, None] = field(default_factory=dict)
    """Suspicions that were raised while a diagnosis of the same already stood."""
    settled: dict[Episode, list[Episode]] = field(default_factory=dict)
    """For each diagnosis, the suspicions that it settled."""


class History:
    def __init__(
        self,
        statements: Iterable[PatientStatement],
        days: Iterable[datetime.date],
        hierarchy: Hierarchy,
        scale: Scale,
        so_far: HistorySoFar,
    ) -> None:
        """Go on from `so_far`, which is of earlier days, and bring it up to date.

        `days` are those of the patient's letters, which are all that tells of time passing.
        """
        self._hierarchy, self._ancestors = hierarchy, hierarchy.ancestors
        self._ledger = Ledger(hierarchy.ancestors, scale, so_far.entries)
        self._force, self.episodes = self._ledger.force, self._ledger.episodes
        self._implications = Implications(self._ledger, hierarchy, scale)
        self.open_conflicts = so_far.open_conflicts
        self._beside, self._settled = so_far.beside, so_far.settled
        ordered = sorted(statements, key=attrgetter("order"))
        told = {day: list(those) for day, those in groupby(ordered, attrgetter("day"))}
        for day in sorted({*days, *told}):
            for claim in self._ledger.lapsed_by(day):
                self._ledger.end(claim, day, None)
                self._ledger.note(claim.last, Standing.PAST, day)
            for statement in told.get(day, ()):
                self._tell(statement)
                for implied in self._implications.of(statement):
                    self._tell(implied)

    @staticmethod
    def standing_on(day: datetime.date, episodes: Iterable[Episode]) -> list[PatientStatement]:
        """The claims that stood on a day, each as it was last stated."""
        return [
            latest(one, day)
            for one in episodes
            if one.standing == Standing.CLAIM and one.stood_on(day)
        ]

    @property
    def standing(self) -> list[PatientStatement]:
        return self.standing_on(TODAY, self.episodes)

    def _tell(self, said: PatientStatement) -> None:
        if said.kind == "resolved":
            self._resolve(said)
        elif self.open_conflicts and said.kind == "claim" and self._meets_conflict(said):
            return
        elif said.kind == "narrowed" or self._force(said.modal).denies:
            self._deny(said)
        else:
            self._assert(said)

    # What opposes what.

    def _covers(
        self, denied: PatientStatement | Episode, asserted: PatientStatement | Episode
    ) -> bool:
        for side in asserted.concepts:
            if denied.concepts[0] not in self._ancestors(side):
                return False
        return asserted.relation == denied.relation

    def _opposed(
        self, asserted: PatientStatement | Episode, denied: PatientStatement | Episode
    ) -> bool:
        return self._covers(denied, asserted) and clash(asserted.modal, denied.modal)

    def _no_room_for(
        self, either: PatientStatement | Episode, denials: list[Episode]
    ) -> list[Episode]:
        """Denials of every side that together allow less than a disjunction asserts."""
        best = []
        for side in either.concepts:
            above = [one for one in denials if one.concepts[0] in self._ancestors(side)]
            if not above:
                return []
            best.append(min(above, key=lambda one: one.modal.high))
        best = list(dict.fromkeys(best))
        return best if sum(one.modal.high for one in best) < either.modal.low else []

    # Assertions.

    def _displace_denials(self, said: PatientStatement) -> list[Episode]:
        """A later assertion replaces any denial. Returns those that were replaced."""
        denials = self._ledger.limiting(said.relation, said.concepts)
        if not denials:
            return []
        jointly = self._no_room_for(said, denials) if said.concepts[1:] else []
        replaced = [
            one
            for one in denials
            if one in jointly
            or self._opposed(said, one)
            or (
                self._force(one.modal).doubts
                and self._covers(one, said)
                and not one.last.is_with(said)
                and not self._force(said.modal).denies
            )
        ]
        for one in replaced:
            self._ledger.end(one, said.day, said)
        return replaced

    def _assert(self, said: PatientStatement) -> None:
        ledger, firm = self._ledger, self._force(said.modal).firm
        rule = relation_named(said.relation).rule
        displaced = self._displace_denials(said)
        opposing = (
            [one.last for one in displaced if _is_at_once(one.last, said)]
            if firm and displaced
            else []
        )
        if opposing and rule == "diagnosis" and (verdicts := self._firm_verdicts(opposing)):
            self._dispute(Conflict(), [*verdicts, said])
            return
        if said.phase == Phase.HISTORY and said.course.days is not None:
            self._once_so(said, Standing.PAST)
            return
        if rule == "rival":
            self._replace_rivals(said)
        claim = self._claim(said)
        if opposing and rule == "diagnosis":
            lasts = said.course.days is None
            claim.disagreements += [s for s in opposing if lasts or s.letter != said.letter]
        if firm:
            self._settle_suspicions(claim)
        elif len(claim.said) == 1 or not ledger.is_open(claim):
            self._raise(claim)

    def _firm_verdicts(self, denials: list[PatientStatement]) -> list[PatientStatement]:
        return [s for s in denials if denial_of(s) == "verdict" and self._force(s.modal).firm]

    def _once_so(self, said: PatientStatement, standing: Standing) -> None:
        """What is over was once there, so `ever` finds it."""
        once = Episode.of(said, Standing.CLAIM)
        once.until = said.day
        self.episodes.append(once)
        self._ledger.note(said, standing, said.day)

    def _replace_rivals(self, said: PatientStatement) -> None:
        for rival in self._hierarchy.rivals(said.concepts[0]):
            for old in self._ledger.same((said.relation, (rival,))):
                if old.place == said.place and self._force(old.modal).asserts:
                    self._ledger.end(old, said.day, said)

    def _claim(self, said: PatientStatement) -> Episode:
        """Repeat the episode that says the same, or begin one in place of those that it revises."""
        ledger, does = self._ledger, self._force(said.modal)
        raised, repeated = said.day, None
        for old in ledger.same(said.key):
            if old.place != said.place:
                continue
            last, did = old.last, self._force(old.modal)
            if last.modal == said.modal:
                repeated = old
                continue
            answered = (
                old.said[0].letter == said.letter
                and last.phase == Phase.QUESTION
                and said.phase == Phase.PRESENT
            )
            # A suspicion is open beside a diagnosis, and a diagnosis settles a suspicion.
            apart = did.firm != does.firm and not (did.denies or does.denies)
            if answered or not (apart or last.is_with(said)):
                raised = min(raised, old.raised or raised) if ledger.is_open(old) else raised
                ledger.end(old, said.day, said)
        if repeated:
            ledger.repeat(repeated, said)
            return repeated
        claim = Episode.of(said, Standing.CLAIM)
        claim.raised = raised
        if does.limits and not does.denies:
            self._make_room(claim)
        ledger.begin(claim)
        return claim

    def _make_room(self, hedged: Episode) -> None:
        """ "Perhaps" has an upper bound, which replaces a suspicion but lowers no diagnosis."""
        kinds = self._ledger.asserting(hedged.relation, hedged.concepts[0])
        opposed = [one for one in kinds if self._opposed(one, hedged)]
        if any(one.key != hedged.key or self._force(one.modal).firm for one in opposed):
            hedged.modal = reach(hedged.modal, Bearing.CLIMBS)
            return
        for one in opposed:
            self._ledger.end(one, hedged.since, hedged.last)

    def _raise(self, suspicion: Episode) -> None:
        ledger, said = self._ledger, suspicion.last
        diagnoses = [
            one
            for side in said.concepts
            for one in ledger.asserting(said.relation, side)
            if self._force(one.modal).firm
            and len(one.concepts) == 1
            and not one.place.is_apart_from(said.place)
        ]
        if len(suspicion.said) > 1:
            suspicion.raised = said.day
        if diagnoses:
            self._beside[suspicion] = None
        stated = [d for d in diagnoses if d.last.is_with(said) and d.last.phase == Phase.PRESENT]
        doubted = any(
            self._force(one.modal).doubts and self._covers(one, said)
            for one in ledger.limiting(said.relation, said.concepts)
        )
        if stated and not said.is_anew:
            self._settled.setdefault(stated[0], []).append(suspicion)
        elif not doubted:
            ledger.open(suspicion, said.day)

    def _settle_suspicions(self, diagnosis: Episode) -> None:
        ledger, said = self._ledger, diagnosis.last
        if len(said.concepts) > 1:
            return
        for suspicion in ledger.open_over(said.relation, said.concepts[0]):
            if suspicion.place.is_apart_from(said.place):
                continue
            if suspicion in self._beside:
                # To name the old diagnosis again says nothing of the new suspicion.
                own = suspicion.key == said.key and suspicion.place.side == said.place.side
                telling = own and (not suspicion.last.is_anew or said.is_anew or bool(said.cues))
                first = len(diagnosis.said) == 1 and suspicion.key != said.key
                if said.phase == Phase.HISTORY or not (first or telling):
                    continue
            ledger.close(suspicion, said.day)
            self._settled.setdefault(diagnosis, []).append(suspicion)

    # Denials and resolutions.

    def _met_by(self, denial: PatientStatement) -> list[Episode]:
        ledger, doubts = self._ledger, self._force(denial.modal).doubts
        met = []
        for one in ledger.asserting(denial.relation, denial.concepts[0]):
            if self._covers(denial, one):
                lowers = doubts and not self._force(one.modal).denies
                hit = lowers or clash(one.modal, denial.modal)
            else:
                others = ledger.limiting(one.relation, one.concepts)
                hit = bool(self._no_room_for(one, [*others, Episode.of(denial, Standing.CLAIM)]))
            if hit:
                met.append(one)
        return met

    def _outcomes(self, denial: PatientStatement) -> dict[Episode, DenialEffect]:
        met = self._met_by(denial)
        if not met:
            return {}
        meeting = Meeting(
            denial,
            anywhere=denial.concepts[0] in self._hierarchy.courses.anywhere,
            answering=any(map(self._ledger.is_open, met)),
        )
        outcomes = {
            one: meeting.outcome(one, firm=self._force(one.modal).firm, beside=one in self._beside)
            for one in met
        }
        for one in met:
            if outcomes[one] == DenialEffect.ENDS and self._implications.is_of_another_lump(
                denial, one
            ):
                outcomes[one] = DenialEffect.MISSES
        firm = self._force(denial.modal).firm
        return {
            one: DenialEffect.ENDS if outcome == DenialEffect.CONFLICTS and not firm else outcome
            for one, outcome in outcomes.items()
        }

    def _deny(self, denial: PatientStatement) -> None:
        ledger, day = self._ledger, denial.day
        if denial.concepts[1:]:
            # A denied disjunction is the denial of each side, and those are stated too.
            return
        outcomes = self._outcomes(denial)
        spared = [
            one
            for one, to in outcomes.items()
            if to in (DenialEffect.DISAGREES, DenialEffect.MISSES)
        ]
        rivals = [one.last for one, to in outcomes.items() if to == DenialEffect.CONFLICTS]
        excludes = denial.kind == "claim" and not spared
        if denial.kind == "claim" and spared:
            denial = replace(denial, kind="narrowed", narrowing=_OVERRULED)
        for one, outcome in outcomes.items():
            if outcome == DenialEffect.DISAGREES:
                one.disagreements.append(denial)
            elif outcome == DenialEffect.MISSES:
                continue
            elif excludes and one.last.is_with(denial) and not clash(one.modal, denial.modal):
                # "Unlikely, though it cannot be excluded" says both.
                ledger.close(one, day)
            else:
                self._overturn(one, denial, resolves=not (excludes or rivals))
        if rivals and denial.kind == "claim":
            self._dispute(Conflict(), [*rivals, denial])
        elif excludes:
            if self._force(denial.modal).asserts:
                self._displace_denials(denial)
            self._claim(denial)
        else:
            overruled = denial.narrowing == _OVERRULED
            ledger.note(denial, Standing.OVERRULED if overruled else Standing.NARROWED, day)
            if rivals:
                self._dispute(Conflict(), [*rivals, replace(denial, kind="claim", narrowing=None)])

    def _overturn(self, claim: Episode, by: PatientStatement, *, resolves: bool) -> None:
        ledger, last = self._ledger, claim.last
        ledger.end(claim, by.day, by)
        if resolves and self._force(claim.modal).firm and last.course.name == "passing":
            ledger.note(_resolution(claim, by), Standing.RESOLVED, by.day)
        for suspicion in self._settled.pop(claim, ()):
            if suspicion.key == claim.key or by.kind == "resolved":
                ledger.end(suspicion, by.day, by)
            else:
                ledger.open(suspicion, by.day)

    def _resolve(self, said: PatientStatement) -> None:
        ledger, concept = self._ledger, said.concepts[0]
        self._displace_denials(said)
        self._once_so(said, Standing.RESOLVED)
        standing = ledger.asserting(said.relation, concept)
        sided = any(one.place.is_apart_from(said.place) for one in standing)
        for one in standing:
            last = one.last
            outlasts = last.course.name == "event" or (
                said.course.days is not None and last.course.days is None and one.key != said.key
            )
            # "The left effusion has resolved" leaves an effusion that the same letter reports.
            partly = said.narrowing or said.place.words
            doubtful = partly and not one.place.words and (sided or last.is_with(said))
            if outlasts or doubtful or one.place.is_apart_from(said.place):
                continue
            if one.place.side == "both" and said.place.side in OTHER_SIDE:
                left = one.place._replace(side=OTHER_SIDE[said.place.side])
                rest = replace(one, said=list(one.said), since=said.day, place=left)
                rest.disagreements = list(one.disagreements)
                ledger.end(one, said.day, said)
                ledger.begin(rest)
                continue
            self._overturn(one, said, resolves=False)
            if len(one.concepts) == 1 and one.key != said.key:
                ledger.note(_resolution(one, said), Standing.RESOLVED, said.day)
        if relation_named(said.relation).rule == "latest":
            self._end_classes(said)
        for conflict in list(self.open_conflicts):
            if any(side.key == said.key for side in conflict.sides):
                self._end_conflict(conflict, said)

    def _end_classes(self, stopped: PatientStatement) -> None:
        """Once warfarin is stopped, an earlier "on anticoagulation" needs another to stand on."""
        ledger, relation = self._ledger, stopped.relation
        above = self._ancestors(stopped.concepts[0])
        for concept in sorted(above):
            for one in ledger.same((relation, (concept,))):
                kinds = {kind.concepts[0] for kind in ledger.asserting(relation, concept)}
                unsupported = self._force(one.modal).asserts and kinds <= above
                if unsupported and concept != stopped.concepts[0]:
                    ledger.end(one, stopped.day, stopped)

    # Conflicts.

    def _meets_conflict(self, said: PatientStatement) -> bool:
        """Let a statement settle or join the conflicts that it touches. True if that is all."""
        does = self._force(said.modal)
        decides = not does.denies or denial_of(said) in VERDICTS or said.course.days is not None
        for conflict in list(self.open_conflicts):
            own = any(side.key == said.key for side in conflict.sides)
            if not own and not any(
                self._opposed(side, said) or self._opposed(said, side) for side in conflict.sides
            ):
                continue
            first = conflict.sides[0]
            if first.is_with(said) and first.phase == said.phase:
                self._dispute(conflict, [said])
                return True
            if not decides:
                overruled = replace(said, kind="narrowed", narrowing=_OVERRULED)
                self._ledger.note(overruled, Standing.OVERRULED, said.day)
                return True
            if does.firm or own:
                self._end_conflict(conflict, said)
        return False

    def _end_conflict(self, conflict: Conflict, by: PatientStatement) -> None:
        self.open_conflicts.remove(conflict)
        for one in conflict.episodes:
            one.until, one.ended_by = by.day, by

    def _dispute(self, conflict: Conflict, sides: list[PatientStatement]) -> None:
        if not conflict.sides:
            self.open_conflicts.append(conflict)
        for side in sides:
            for weaker in self._ledger.same(side.key):
                if not weaker.place.is_apart_from(side.place):
                    self._ledger.end(weaker, side.day, side)
            alike = sum((s.key, s.modal) == (side.key, side.modal) for s in conflict.sides)
            if alike < _MOST_SIDES_ALIKE:
                conflict.sides.append(side)
            if not alike:
                disputed = Episode.of(side, Standing.DISPUTED)
                conflict.episodes.append(disputed)
                self.episodes.append(disputed)
        for disputed in conflict.episodes:
            disputed.said = list(conflict.sides)
            disputed.uncertain = all(side.uncertain for side in conflict.sides)


def _is_at_once(first: PatientStatement, then: PatientStatement) -> bool:
    return first.is_with(then) and first.phase == then.phase and not is_story(first, then)


def _resolution(claim: Episode, by: PatientStatement) -> PatientStatement:
    """The words that ended a claim, as a statement that the claim's own concept has resolved."""
    last = claim.last
    return replace(
        by, kind="resolved", concepts=last.concepts, labels=last.labels, modal=last.modal
    )


def latest(episode: Episode, day: datetime.date) -> PatientStatement:
    """The episode's last statement up to a day, with the modal that the episode kept of it."""
    said = next((one for one in reversed(episode.said) if one.day <= day), episode.said[0])
    return said if said.modal == episode.modal else replace(said, modal=episode.modal)
