"""The things about a label that people can disagree on, and which of them are still in dispute."""

from collections.abc import Iterable
from dataclasses import replace

from hedgerow.annotation.labels import FINDINGS, MEDICINES, PLANS, Label
from hedgerow.annotation.prelabel import DERIVED
from hedgerow.nlp.findings import HYPOTHETICAL

PRESENCE = "presence"
DECIDED = "decided"
"""The field that lists the aspects of a disputed label on which the settler has spoken."""
CODES = ("icd10", "hpo")
FIELDS = {
    FINDINGS: ("side", "site", "size", "onset", *CODES),
    MEDICINES: ("state", "name", "dose"),
    PLANS: ("kind", "what", "days", "due", "conditional", "cancelled", "side", "site"),
}
"""What can be corrected in each layer, besides the span and a condition's four main labels."""


def aspects_of(label: Label) -> dict[str, object]:
    """An aspect is left out where the label has no view on it."""
    said: dict[str, object] = {"span": label.extent}
    if label.layer == FINDINGS:
        said |= {"grade": label.category, "experiencer": label.experiencer}
        said |= {} if label.temporality == HYPOTHETICAL else {"temporality": label.temporality}
        said |= {"concept": label.concept}
    for name in FIELDS[label.layer]:
        # Most formats hold no codes, so that a missing one is no opinion.
        if name in label.extra or name not in CODES:
            said[name] = label.extra.get(name)
    return said


def differences(labels: Iterable[Label | None]) -> list[str]:
    labels = list(labels)
    views = [aspects_of(label) for label in labels if label]
    names = dict.fromkeys(name for view in views for name in view)
    differing = [n for n in names if len({repr(view[n]) for view in views if n in view}) > 1]
    if "concept" in differing:
        differing = [name for name in differing if name not in CODES]
    return [PRESENCE] * (len(views) < len(labels)) + differing


def in_dispute(label: Label) -> list[str]:
    decided = label.extra.get(DECIDED, ())
    return [name for name in differences(v.label for v in label.votes) if name not in decided]


def with_decided(label: Label, disputed: Label) -> Label:
    """One side of a dispute, but for what the settler has already decided."""

    def with_fields(label: Label, *names: str) -> Label:
        fields = {name: disputed.extra[name] for name in names if name in disputed.extra}
        return label.without(*names).having(**fields)

    decided = disputed.extra.get(DECIDED, ())
    for name in decided:
        if name == "span":
            label = replace(label, start=disputed.start, end=disputed.end)
        elif name == "experiencer":
            label = replace(label, experiencer=disputed.experiencer)
        elif name == "concept":
            label = replace(label, concept=disputed.concept, name=disputed.name)
            label = with_fields(label, *CODES)
        elif name == "grade":
            label = replace(label, grade=disputed.grade, cues=disputed.cues, scope=disputed.scope)
            label = with_fields(label, *DERIVED)
            if HYPOTHETICAL in (label.temporality, disputed.temporality):
                label = replace(label, temporality=disputed.temporality)
        elif name in FIELDS[label.layer]:
            label = with_fields(label, name)
    if "temporality" in decided and label.grade and disputed.grade:
        label = replace(label, temporality=disputed.temporality)
    return label
