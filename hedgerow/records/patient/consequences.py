"""The few consequences that inform, out of everything that a patient's statements entail."""

from hedgerow.lexicon.relations import SUFFERS
from hedgerow.records.patient.case import Case, Condition

_MOST = 24
_MOST_UP = 2
_MOST_DOWN = 2


def _nearest_above(case: Case, concept: str) -> list[str]:
    terminology = case.background.terminology
    # "Chest pain, so pain" tells nobody anything; "hepatitis B, so hepatitis" is what people ask.
    above = {
        one
        for one in terminology.ancestors(concept) - {concept}
        if terminology.is_everyday(one) and terminology.is_diagnosis(one)
    }
    nearest = sorted(above, key=lambda one: (-len(terminology.ancestors(one) & above), one))
    return list(dict.fromkeys([*nearest[:_MOST_UP], *filter(terminology.is_landmark, nearest)]))


def _nearest_below(case: Case, concept: str) -> list[str]:
    terminology = case.background.terminology
    if not terminology.is_diagnosis(concept):
        return []
    kinds = filter(terminology.is_everyday, terminology.children(concept))
    return sorted(kinds, key=lambda kind: (-len(terminology.children(kind)), kind))[:_MOST_DOWN]


def consequences(case: Case, conditions: list[Condition]) -> list[Condition]:
    """Grades that no letter states of these concepts themselves. What climbs comes first."""
    stated = {one.concept: one for one in conditions if one.relation == SUFFERS}
    graded = [(one.concept, bool(one.modal.low)) for one in stated.values() if one.modal]
    wanted = [
        *(other for concept, up in graded if up for other in _nearest_above(case, concept)),
        *(other for concept, up in graded if not up for other in _nearest_below(case, concept)),
    ]
    fresh = [concept for concept in dict.fromkeys(wanted) if concept not in stated]
    return [one for one in map(case.condition, fresh[:_MOST]) if one.modal]
