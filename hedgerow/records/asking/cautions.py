"""Why a list of patients may be shorter than the truth, where its rows cannot show that."""

from collections.abc import Iterator
from dataclasses import replace

from hedgerow.lexicon import wording
from hedgerow.lexicon.relations import SUFFERS
from hedgerow.reasoning.core.modals import Scale
from hedgerow.records.asking import cohort as c
from hedgerow.records.asking.details import DATE, END, ONSET, SIZE
from hedgerow.records.asking.sql import Sql
from hedgerow.records.patient import grading

_OF_LIMITS = {
    DATE: "The date is the one that the text gives, or else the letter's. An event that is"
    " recalled with no date, or too vague a one, does not count.",
    ONSET: "Where the text gives no date, the first letter to state it stands for its beginning.",
    END: "Where the text gives no date, the letter that says so stands for its end.",
    SIZE: "Only findings whose size is stated count.",
}


def of_limits(leaf: c.Detailed) -> Iterator[str]:
    return (_OF_LIMITS[limit.role] for limit in leaf.limits)


def of_the_past(sql: Sql, has: c.Has, label: str, scale: Scale) -> Iterator[str]:
    """An audit of "patients with pneumonia" may well mean those who got over it too."""
    if has.ever or has.relation != SUFFERS or not has.modal.low:
        return
    statuses = (grading.grade(one, scale).status for one in sql.bounds(has.topic).values())
    if over := sum(status in grading.ENDED.values() for status in statuses):
        records = wording.plural(over, "record")
        yield wording.sentence(
            f"{label} is past or resolved in {records}. To count those too, say 'has had'"
        )


def of_nobody(sql: Sql, has: c.Has, label: str, scale: Scale) -> Iterator[str]:
    thing = wording.subject(has.relation, [label])
    bounds = sql.bounds(has.topic, ever=True).values()
    if not any(one.bearing & grading.Bearing.CLIMBS for each in bounds for one in each):
        yield f"No letter speaks of {thing}."
        return
    unsure = sql.having(replace(has, modal=scale["possible"])) if has.modal.low else []
    if unsure and not sql.having(has):
        yield wording.sentence(f"{thing} is less sure in {wording.plural(len(unsure), 'record')}")
