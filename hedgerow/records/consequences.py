"""The few consequences that inform, out of everything that a patient's statements entail."""

from hedgerow.records.case import Case, Condition
from hedgerow.records.statements import SUFFERS

_MOST_UP = 2
_MOST_DOWN = 2


def _nearest_above(case: Case, concept: str) -> list[str]:
    terminology = case.background.terminology
    above = {
        one for one in terminology.ancestors(concept) - {concept} if terminology.is_everyday(one)
    }
    # "Chest pain, so pain" tells nobody anything; "hepatitis B, so hepatitis" is what people ask.
    above = {one for one in above if terminology.is_diagnosis(one)}
    return sorted(above, key=lambda one: (-len(terminology.ancestors(one) & above), one))[:_MOST_UP]


def _nearest_below(case: Case, concept: str) -> list[str]:
    terminology = case.background.terminology
    if not terminology.is_diagnosis(concept):
        return []
    return sorted(filter(terminology.is_everyday, terminology.children(concept)))[:_MOST_DOWN]


def consequences(case: Case, conditions: list[Condition], most: int = 12) -> list[Condition]:
    """Grades that no letter states of these concepts themselves."""
    stated = {one.concept: one for one in conditions if one.relation == SUFFERS}
    wanted: dict[str, None] = {}
    for one in stated.values():
        if one.modal:
            nearest = _nearest_above if one.modal.low else _nearest_below
            wanted.update(dict.fromkeys(nearest(case, one.concept)))
    found = []
    for concept in wanted:
        if len(found) == most:
            break
        entailed = case.condition(concept)
        before = stated.get(concept)
        if entailed.modal and (
            before is None or (before.modal and before.status != entailed.status)
        ):
            found.append(entailed)
    return found
