"""How much a label needs a person's eye, from 0 to 1. It is an order, not a probability."""

from hedgerow.annotation.labels import FINDINGS, Label

_BY_GRADE = {"confirmed": 0.0, "excluded": 0.1, "likely": 0.25, "unlikely": 0.3, "possible": 0.3}
_FAR = 200
_MOST_STATED = 0.99
_MOST_GUESSED = 0.5
"""Disputes, and findings that the reader marks as uncertain, all lie above this."""


def _guessed(label: Label) -> float:
    """For a label that came with no `doubt`: hedges, odd cues and unlisted words go wrong most."""
    gaps = [max(0, label.start - end, start - label.end) for start, end in label.cues]
    doubt = (
        _BY_GRADE.get(label.grade or "", 0.25)
        + 0.05 * (len(gaps) > 1)
        + 0.2 * min(max(gaps, default=0) / _FAR, 1)
        + 0.1 * (label.experiencer == "other" or label.temporality == "resolved")
        + 0.05 * (label.concept or "local:").startswith("local:")
    )
    return min(doubt, _MOST_GUESSED)


def doubt(label: Label) -> float:
    if label.votes:
        return 1.0
    stated = label.extra.get("doubt")
    if not isinstance(stated, int | float):
        stated = _guessed(label) if label.layer == FINDINGS else 0.0
    stated = min(stated, _MOST_STATED)
    if label.extra.get("uncertain") is True:
        return _MOST_GUESSED + (1 - _MOST_GUESSED) * max(stated, 1 - _MOST_STATED)
    return stated
