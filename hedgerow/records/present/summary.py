"""A patient on one screen: where things stand, what changed, and what conflicts."""

import datetime
from fractions import Fraction
from typing import Any

from hedgerow.lexicon import wording
from hedgerow.lexicon.relations import SUFFERS
from hedgerow.nlp.findings import Measurement
from hedgerow.nlp.shapes import measurement_json
from hedgerow.reasoning.core.modals import GRADES
from hedgerow.records.patient.case import Case, Condition
from hedgerow.records.patient.changes import Timeline, timelines
from hedgerow.records.present import paraphrase
from hedgerow.records.present.report import stated_and_entailed

STATUSES = ("conflict", *GRADES, "resolved", "past")
SIGNS = dict(zip(STATUSES, "!●◕◑◔○✓◌", strict=True))
"""Each status has a sign as well as a colour, for those who see no colour."""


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
        self.narrowed = [said for said in case.narrowed() if said.key not in graded]

    def with_status(self, status: str) -> list[Condition]:
        return [one for one in self.stated if one.status == status and one.relation == SUFFERS]

    @property
    def background(self) -> list[Condition]:
        """Family history and vaccinations."""
        return [one for one in self.stated if one.relation != SUFFERS]

    def disagreement(self, concept: str) -> tuple[Fraction, Fraction] | None:
        pooled = self.case.belief(concept)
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
            "guideline": paraphrase.guideline_json(case),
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
