"""How much a label needs a person's eye, from 0 to 1. It is an order, not a probability."""

from hedgerow.annotation.labels import Label

_BY_GRADE = {"confirmed": 0.0, "excluded": 0.1, "likely": 0.25, "unlikely": 0.3, "possible": 0.3}
_FAR = 200
_MOST_FROM_RULES = 0.5
"""Disagreements, between people or between the rules and a transformer, all lie above this."""


def _from_rules(label: Label) -> float:
    """Hedges, stacked or distant cues, and words that no terminology has are where rules slip."""
    gaps = [max(0, label.start - end, start - label.end) for start, end in label.cues]
    doubt = (
        _BY_GRADE.get(label.grade or "", 0.25)
        + 0.05 * (len(gaps) > 1)
        + 0.2 * min(max(gaps, default=0) / _FAR, 1)
        + 0.1 * (label.experiencer == "other" or label.temporality == "resolved")
        + 0.05 * (label.concept or "local:").startswith("local:")
    )
    return min(doubt, _MOST_FROM_RULES)


def doubt(label: Label) -> float:
    if label.votes:
        return 1.0
    stated = label.extra.get("doubt")
    return max(stated if isinstance(stated, int | float) else 0.0, _from_rules(label))
