"""A patient on one screen: where things stand, what changed, and what conflicts."""

import datetime
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from hedgerow.lexicon import wording
from hedgerow.nlp.findings import Measurement
from hedgerow.nlp.shapes import measurement_json
from hedgerow.reasoning.core.modals import GRADES
from hedgerow.records.patient.case import Case, Condition
from hedgerow.records.patient.statements import SUFFERS, Statement
from hedgerow.records.present import paraphrase
from hedgerow.records.present.report import stated_and_entailed

STATUSES = ("conflict", *GRADES, "resolved")
SIGNS = dict(zip(STATUSES, "!●◕◑◔○✓", strict=True))
"""Each status has a sign as well as a colour, for those who see no colour."""


@dataclass(frozen=True, slots=True)
class Step:
    status: str
    statement: Statement
    """What gave the status. It may be of a broader or a narrower concept."""


@dataclass(frozen=True, slots=True)
class Timeline:
    """How one concept's grade moved."""

    concept: str
    label: str
    steps: tuple[Step, ...]


def _order(step: Step) -> tuple[datetime.date, int, str, int]:
    said = step.statement
    return said.date or datetime.date.min, said.phase, said.letter, said.mention.start


def _changes(before: Step, after: Step) -> bool:
    one, other = before.statement, after.statement
    # A weaker word in the same letter adds to a firmer one, and changes nothing.
    graded = before.status in GRADES and after.status in GRADES
    adds = graded and one.date == other.date and one.modal <= other.modal
    return before.status != after.status and not adds


def timelines(case: Case) -> list[Timeline]:
    """The concepts whose status has changed, the latest change last."""
    scale, history = case.background.scale, case.history
    disputed = [side for conflict in history.conflicts for side in conflict.sides]
    steps: dict[str, list[Step]] = {}

    def note(about: Statement, said: Statement) -> None:
        status = "resolved" if said.kind == "resolved" else scale.grade(said.modal)
        if about.relation == SUFFERS and len(about.concepts) == 1:
            step = Step("conflict" if said in disputed else status, said)
            steps.setdefault(about.concepts[0], []).append(step)

    for side in disputed:
        note(side, side)
    for spell in history.spells:
        note(spell.statement, spell.statement)
        if spell.ended_by and spell.ended_by.key != spell.statement.key:
            note(spell.statement, spell.ended_by)
    found = []
    for concept, own in steps.items():
        kept: list[Step] = []
        for step in sorted(own, key=_order):
            if not kept or _changes(kept[-1], step):
                kept.append(step)
        if len(kept) > 1:
            found.append(Timeline(concept, case.label(concept), tuple(kept)))
    return sorted(found, key=lambda timeline: (_order(timeline.steps[-1]), timeline.label))


def belief(case: Case, concept: str) -> tuple[Fraction, Fraction]:
    """Belief and disbelief, pooled over all that any letter has said of a concept."""
    ancestors = case.background.terminology.ancestors
    claims = [s for s in case.statements if s.relation == SUFFERS and s.kind != "narrowed"]
    lows = (s.modal.low for s in claims if all(concept in ancestors(c) for c in s.concepts))
    highs = (
        s.modal.high for s in claims if s.concepts[1:] == () and s.concepts[0] in ancestors(concept)
    )
    return max(lows, default=Fraction(0)), 1 - min(highs, default=Fraction(1))


def value_text(measurement: Measurement) -> str:
    low, high = (
        None if end is None else f"{round(float(end), 1):g}"
        for end in (measurement.low, measurement.high)
    )
    if low is None or high is None:
        sign = (
            ("<" if measurement.high_open else "≤")
            if low is None
            else (">" if measurement.low_open else "≥")
        )
        number = f"{sign} {low or high}"
    else:
        number = low if low == high else f"{low}–{high}"
    return f"{number} {measurement.unit}".strip()


class Summary:
    def __init__(self, case: Case, as_of: datetime.date | None = None) -> None:
        self.case, self.as_of = case, as_of
        stated, self.entailed = stated_and_entailed(case)
        self.stated = sorted(stated, key=lambda one: STATUSES.index(one.status))
        self.timelines = timelines(case)
        graded = {
            (one.relation, (one.concept,))
            for one in stated
            if one.status in ("excluded", "resolved")
        }
        self.narrowed = list(
            {s.key: s for s in case.history.narrowed if s.key not in graded}.values()
        )

    def with_status(self, status: str) -> list[Condition]:
        return [one for one in self.stated if one.status == status and one.relation == SUFFERS]

    @property
    def background(self) -> list[Condition]:
        """Family history and vaccinations."""
        return [one for one in self.stated if one.relation != SUFFERS]

    def disagreement(self, concept: str) -> tuple[Fraction, Fraction] | None:
        pooled = belief(self.case, concept)
        return pooled if sum(pooled) > 1 else None

    def change_english(self, timeline: Timeline) -> str:
        before, after = timeline.steps[-2:]
        return wording.sentence(
            f"{timeline.label} went from {before.status} to {after.status}"
            f" {paraphrase.cited(after.statement)}"
        )

    def _pooled_json(self, concept: str) -> dict[str, float]:
        pooled = self.disagreement(concept)
        return {"belief": float(pooled[0]), "disbelief": float(pooled[1])} if pooled else {}

    def timeline_json(self, timeline: Timeline) -> dict[str, Any]:
        scale = self.case.background.scale
        return {
            "concept": timeline.concept,
            "label": timeline.label,
            "english": self.change_english(timeline),
            "steps": [
                {"status": step.status, **paraphrase.evidence_json(step.statement, scale)}
                for step in timeline.steps
            ],
            **self._pooled_json(timeline.concept),
        }

    def to_json(self) -> dict[str, Any]:
        case = self.case
        return {
            "patient": case.patient,
            "as_of": self.as_of and str(self.as_of),
            "letters": [{"id": letter.id, "date": str(letter.date)} for letter, _ in case.letters],
            "conditions": [
                paraphrase.condition_json(one, case)
                | (self._pooled_json(one.concept) if one.relation == SUFFERS else {})
                for one in self.stated
            ],
            "consequences": [paraphrase.condition_json(one, case) for one in self.entailed],
            "changes": [self.timeline_json(timeline) for timeline in self.timelines],
            "narrowed": [
                {
                    "label": s.labels[0],
                    "narrowing": s.narrowing,
                    **paraphrase.evidence_json(s, case.background.scale),
                }
                for s in self.narrowed
            ],
            "measurements": [
                {**measurement_json(one), "letter": letter.id, "date": str(letter.date)}
                for letter, one in case.measurements().values()
            ],
        }
