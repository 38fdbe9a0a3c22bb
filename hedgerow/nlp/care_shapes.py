"""Medicines, plans and stated times as the JSON that other programs rely on."""

from typing import Any

from hedgerow.nlp.findings import Finding, Plan, When
from hedgerow.nlp.shapes import span_json

_WHERE_GIVEN = ("site", "side", "conditional", "cancelled")


def when_json(when: When) -> dict[str, Any]:
    """The words, with `date` as far as they state it (2020, 2020-01, 2020-01-15) or `days_ago`."""
    shape = span_json(when.span)
    if when.year:
        parts = (when.year, when.month, when.month and when.day)
        shape["date"] = "-".join(f"{part:02}" for part in parts if part)
    if when.days_ago is not None:
        shape["days_ago"] = when.days_ago
    return shape


def medicine_json(medicine: Finding) -> dict[str, Any]:
    """A medicine that is denied, supposed or someone else's is in the state `other`."""
    is_stated = medicine.experiencer == "patient" and medicine.grade in ("confirmed", "likely")
    return {
        "name": medicine.label,
        "state": (is_stated and medicine.state) or "other",
        "start": medicine.start,
        "end": medicine.end,
        "text": medicine.text,
    } | ({"dose": medicine.dose} if medicine.dose else {})


def plan_json(plan: Plan) -> dict[str, Any]:
    given = {name: value for name in _WHERE_GIVEN if (value := getattr(plan, name))}
    return {"what": plan.what, "kind": plan.kind, "days": plan.days} | span_json(plan.span) | given
