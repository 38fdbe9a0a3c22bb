"""A patient on one screen: where things stand, what changed, and what conflicts."""

import datetime
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from hedgerow.lexicon import wording
from hedgerow.lexicon.relations import SUFFERS
from hedgerow.nlp.care_shapes import medicine_json, plan_json
from hedgerow.nlp.shapes import measurement_json
from hedgerow.reasoning.core.modals import GRADES
from hedgerow.records.patient.case import Case, Condition
from hedgerow.records.patient.changes import Timeline, timelines
from hedgerow.records.patient.loose_ends import still_loose
from hedgerow.records.present import paraphrase
from hedgerow.records.present.recommendations import recommended
from hedgerow.records.present.report import stated_and_entailed
from hedgerow.records.present.worklist import WorkItem

if TYPE_CHECKING:
    from hedgerow.records.present.outline import SummaryOutline

STATUSES = ("conflict", *GRADES, "resolved", "past")
SIGNS = dict(zip(STATUSES, "!●◕◑◔○✓◌", strict=True)) | {
    "overdue": "▲",
    "disputed": "≠",
}
"""Each status has a sign as well as a colour, for those who see no colour."""
_MEDICINE_STATES = (
    ("allergy", ("allergicTo", "confirmed")),
    ("taking", ("takes", "confirmed")),
    ("stopped", ("takes", "resolved")),
    ("given", ("wasGiven", "confirmed")),
)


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

    @cached_property
    def work(self) -> list[WorkItem]:
        """Every open suspicion and recommendation, due or not."""
        today, letters = self.as_of or datetime.date.today(), self.case.letters
        return [WorkItem(one, str(letters[-1][0].date), today) for one in still_loose(self.case)]

    @property
    def extent(self) -> str:
        dates = [letter.date for letter, _ in self.case.letters]
        span = " to ".join(dict.fromkeys(map(paraphrase.day, dates[:1] + dates[-1:])))
        as_of = f"as of {paraphrase.day(self.as_of)}" if self.as_of else ""
        return ", ".join(filter(None, [wording.plural(len(dates), "letter"), span, as_of]))

    def outline(self) -> "SummaryOutline":
        from hedgerow.records.present.outline import SummaryOutline

        return SummaryOutline(self)

    def with_status(self, status: str) -> list[Condition]:
        return [one for one in self.stated if one.status == status and one.relation == SUFFERS]

    @property
    def background(self) -> list[Condition]:
        """Family history and vaccinations."""
        return [one for one in self.stated if one.relation != SUFFERS]

    def disagreement(self, concept: str) -> tuple[Fraction, Fraction] | None:
        return self.case.contested(concept)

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

    def _medicines_json(self, care: list[Condition]) -> list[dict[str, Any]]:
        """One row a medicine, from the mention that gives its state."""
        rows: dict[str, dict[str, Any]] = {}
        for state, meant in _MEDICINE_STATES:
            for one in care:
                if (one.relation, one.status) == meant and (said := one.evidence[-1]).finding:
                    where = {"state": state, "letter": said.letter, "date": str(said.date)}
                    rows.setdefault(one.concept, medicine_json(said.finding) | where)
        return list(rows.values())

    def _plans_json(self) -> list[dict[str, Any]]:
        return [
            plan_json(one.plan)
            | {"letter": one.letter.id, "date": str(one.raised), "outcome": one.outcome}
            | {"due_by": one.due and str(one.due), "english": recommended(one)}
            for one in self.case.recommendations
        ]

    def to_json(self) -> dict[str, Any]:
        case, care = self.case, self.case.care()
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
            "medicines": self._medicines_json(care),
            "plans": self._plans_json(),
            "care": [paraphrase.condition_json(one, case) for one in care],
            "outstanding": [one.json() for one in self.work if one.end.is_listed(one.today)],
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
