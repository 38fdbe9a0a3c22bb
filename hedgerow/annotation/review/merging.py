"""Several label sets as one, with their disagreements left open."""

from collections.abc import Sequence
from dataclasses import replace

from hedgerow.annotation.labels import (
    CARE,
    FINDINGS,
    MODEL,
    REVIEWED_BY,
    Document,
    Label,
    Vote,
    jointly,
)
from hedgerow.annotation.review.aspects import DECIDED, differences
from hedgerow.annotation.scoring.alignment import align


def _vote(label: Label | None, letter: Document, name: str) -> Vote:
    """Only what someone has reviewed is theirs. That goes for a finding's absence too."""
    if label:
        label, unreviewed = replace(label.without(DECIDED), votes=()), label.by == MODEL
    else:
        begun = any(one.by == MODEL for one in letter.marks)
        unreviewed = begun and not letter.extra.get(REVIEWED_BY)
    return Vote(MODEL, label, name) if unreviewed else Vote(name, label)


def label_from_votes(votes: Sequence[Vote]) -> Label:
    labels = [vote.label for vote in votes if vote.label]
    if not differences(vote.label for vote in votes):
        people = ((vote.label and vote.label.by) or vote.by for vote in votes)
        fullest = max(labels, key=lambda label: (label.by != MODEL, len(label.extra)))
        return replace(fullest, by=jointly(*(one for one in people if one != MODEL)) or MODEL)

    def support(label: Label) -> tuple[int, int]:
        alike = [other for other in labels if not differences([label, other])]
        return sum(other.by != MODEL for other in alike), len(alike)

    return replace(max(labels, key=support), by=None, votes=tuple(votes))


def _layer(layer: str, present: Sequence[tuple[Document, str]]) -> list[Label]:
    voters = [(one, name) for one, name in present if layer == FINDINGS or one.care is not None]
    units = align(
        [replace(one, labels=tuple(m for m in one.marks if m.layer == layer)) for one, _ in voters]
    )
    return [
        label_from_votes([_vote(label, *voter) for label, voter in zip(unit, voters, strict=True)])
        for unit in units
    ]


def merge(versions: Sequence[Document | None], names: Sequence[str]) -> Document:
    """One letter. A set that lacks the letter has no vote on it."""
    present = [(one, name) for one, name in zip(versions, names, strict=True) if one]
    documents = [one for one, _ in present]
    marks = [label for layer in (FINDINGS, *CARE) for label in _layer(layer, present)]
    extra = {key: value for key, value in documents[0].extra.items() if key != REVIEWED_BY}
    people = [one.extra.get(REVIEWED_BY) for one in documents]
    if all(people) and not any(label.votes for label in marks):
        extra[REVIEWED_BY] = jointly(*people)
    return replace(documents[0].with_marks(marks), extra=extra)
