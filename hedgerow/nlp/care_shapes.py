"""Medicines, plans and stated times as the JSON that other programs rely on."""

from collections.abc import Iterable
from typing import Any

from hedgerow.lexicon.care.catalogue import load_catalogue
from hedgerow.nlp.findings import Finding, Plan, Reading, When
from hedgerow.nlp.shapes import span_json

_WHERE_GIVEN = ("site", "side", "conditional", "cancelled")
_WEIGHTS = {"given": 1, "taking": 2, "stopped": 2, "allergy": 3}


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
        "name": medicine.label.lower(),
        "state": (is_stated and medicine.state) or "other",
        "start": medicine.start,
        "end": medicine.end,
        "text": medicine.text,
        **({"dose": medicine.dose} if medicine.dose else {}),
        **({"date": when_json(medicine.onset)} if medicine.onset else {}),
    }


def plan_json(plan: Plan) -> dict[str, Any]:
    given = {name: value for name in _WHERE_GIVEN if (value := getattr(plan, name))}
    if plan.due:
        given["due"] = when_json(plan.due)
    return {"what": plan.what, "kind": plan.kind, "days": plan.days} | span_json(plan.span) | given


def study_json(finding: Finding) -> dict[str, Any]:
    """Any finding of care but a named medicine."""
    names = ("state", "result", "site", "side", "dose", "about")
    shape = {"kind": finding.kind, "name": finding.label, "concept": finding.concept}
    shape |= {name: value for name in names if (value := getattr(finding, name))}
    dated = {"date": when_json(finding.onset)} if finding.onset else {}
    place = {"start": finding.start, "end": finding.end, "text": finding.text}
    return shape | {"grade": finding.grade} | dated | place


def _is_ingredient(finding: Finding) -> bool:
    concept = load_catalogue().get(finding.concept)
    return finding.kind == "medicine" and not (concept and concept.group)


def last_words(medicines: Iterable[Finding]) -> list[Finding]:
    """For each medicine, the mention that says where it stands at the end of the letter.

    An allergy outranks the rest, and a dose that was given does not end a medicine that is taken.
    """
    chosen: dict[str, Finding] = {}
    for one in medicines:
        earlier = chosen.setdefault(one.concept, one)
        if _weight(one) >= _weight(earlier):
            keeps_dose = earlier.dose and not one.dose and one.state == earlier.state
            chosen[one.concept] = earlier if keeps_dose and one.grade == earlier.grade else one
    return list(chosen.values())


def _weight(medicine: Finding) -> int:
    is_denied_allergy = medicine.state == "allergy" and medicine.grade == "excluded"
    if medicine.experiencer != "patient" or is_denied_allergy:
        return 0
    return _WEIGHTS.get(medicine.state or "", 0)


def care_json(reading: Reading) -> dict[str, Any]:
    """A plan of several sites is one row, and those that may never fall due are kept apart."""
    plans: dict[str, dict[object, Plan]] = {
        name: {} for name in ("plans", "conditional_plans", "cancelled_plans")
    }
    for plan in reading.plans:
        apart = "cancelled_" if plan.cancelled else "conditional_" if plan.conditional else ""
        plans[f"{apart}plans"].setdefault((plan.span, plan.concept), plan)
    rest = [one for one in reading.care if not _is_ingredient(one) and one.experiencer == "patient"]
    return {
        "medicines": list(map(medicine_json, last_words(filter(_is_ingredient, reading.care)))),
        **{name: list(map(plan_json, rows.values())) for name, rows in plans.items()},
        "care": list(map(study_json, rest)),
    }
