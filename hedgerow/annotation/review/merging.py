"""Several label sets as one, with their disagreements left open."""

from collections.abc import Sequence
from dataclasses import replace

from hedgerow.annotation.labels import MODEL, REVIEWED_BY, Document, Label, Vote
from hedgerow.annotation.scoring.alignment import Unit, align, first_of


def _substance(label: Label | None) -> object:
    return label and (
        label.extent,
        label.grade,
        label.experiencer,
        label.temporality,
        label.concept,
    )


def _merged(unit: Unit, names: Sequence[str]) -> Label:
    said = [_substance(label) for label in unit]
    if len(set(said)) == 1:
        people = dict.fromkeys(
            label.by or name for label, name in zip(unit, names, strict=True) if label
        )
        return replace(first_of(unit), by=" and ".join(n for n in people if n != MODEL) or MODEL)
    commonest = max(filter(None, unit), key=lambda label: said.count(_substance(label)))
    votes = (
        Vote(name, label and replace(label, votes=()))
        for name, label in zip(names, unit, strict=True)
    )
    return replace(commonest, by=None, votes=tuple(votes))


def merge(versions: Sequence[Document | None], names: Sequence[str]) -> Document:
    """One letter. A set that lacks the letter has no vote on it."""
    present = [(one, name) for one, name in zip(versions, names, strict=True) if one]
    documents, voters = [one for one, _ in present], [name for _, name in present]
    labels = tuple(_merged(unit, voters) for unit in align(documents))
    extra = {key: value for key, value in documents[0].extra.items() if key != REVIEWED_BY}
    people = [one.extra.get(REVIEWED_BY) for one in documents]
    if all(people) and not any(label.votes for label in labels):
        extra[REVIEWED_BY] = " and ".join(dict.fromkeys(map(str, people)))
    return replace(documents[0], labels=labels, extra=extra)
