"""Bringing a settled letter up to date with label sets that have changed since it was merged."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from hedgerow.annotation.labels import AND, CARE, FINDINGS, MODEL, Document, Label, Vote
from hedgerow.annotation.review.aspects import DECIDED, aspects_of, differences
from hedgerow.annotation.review.merging import label_from_votes
from hedgerow.annotation.rows import Row
from hedgerow.annotation.scoring.alignment import align

MERGED_FROM = "merged_from"
"""The field of a letter that has digests of what each file, and each finding, was when merged."""
_SETTLER = "the settler"


def _digest(labels: Iterable[Label | None]) -> str:
    views = {repr(label and (label.layer, aspects_of(label))) for label in labels}
    return hashlib.blake2b(repr(sorted(views)).encode(), digest_size=6).hexdigest()


def _sides(label: Label) -> list[Label | None]:
    return [vote.label for vote in label.votes] or [label]


def _entry(label: Label) -> str:
    return f"{label.layer} {label.start} {label.end} {_digest(_sides(label))}"


def with_basis(merged: Document, versions: Mapping[str, Document | None]) -> Document:
    basis = {
        "files": {name: _digest(one.marks) for name, one in versions.items() if one},
        "labels": [_entry(label) for label in merged.marks],
    }
    return replace(merged, extra={**merged.extra, MERGED_FROM: basis})


def _basis(document: Document) -> Row:
    basis = document.extra.get(MERGED_FROM)
    return basis if isinstance(basis, dict) else {}


def changed_files(fresh: Document, saved: Document) -> list[str]:
    then = _basis(saved).get("files", {})
    return [name for name, now in _basis(fresh)["files"].items() if then.get(name, now) != now]


def _pairs(fresh: Document, saved: Document) -> Iterator[Sequence[Label | None]]:
    for layer in (FINDINGS, *CARE):
        both = ([one for one in letter.marks if one.layer == layer] for letter in (fresh, saved))
        yield from align([Document("", "", tuple(labels)) for labels in both])


def _assumed_entries(fresh: Document, saved: Document) -> set[str]:
    """For a letter that was saved with no digests. What one person settled is taken to stand."""
    entries: set[str] = set()
    for new, old in _pairs(fresh, saved):
        as_merged = old and (old.votes or old.by == MODEL or AND in (old.by or ""))
        entries.update(map(_entry, filter(None, [old if as_merged else new])))
    return entries


def _reopened(new: Label, old: Label | None) -> Label:
    """The sets have changed where the settler had spoken, so their word is one more side."""
    if not new.votes and not differences([new, old]):
        return old or new
    votes = new.votes or (Vote(new.by or MODEL, new),)
    return label_from_votes([*votes, Vote(f"{(old and old.by) or _SETTLER}, earlier", old)])


def _was_there(label: Label, entries: Iterable[str]) -> bool:
    return any(
        layer == label.layer and int(start) < label.end and label.start < int(end)
        for layer, start, end, _ in map(str.split, entries)
    )


def _updated(new: Label | None, old: Label | None, then: set[str], gone: set[str]) -> Label | None:
    """One label, as the sets now have it (`new`) and as it was saved (`old`)."""
    is_as_merged = old is not None and _entry(old) in then
    if new is None:
        return None if old and _entry(old) in gone else old
    if _entry(new) in then:
        # Who stands behind each side may have changed, though no side has.
        return new if old and is_as_merged and old.is_open and DECIDED not in old.extra else old
    was_settled = not (old.votes or is_as_merged) if old else _was_there(new, gone)
    return _reopened(new, old) if was_settled else new


def resettled(fresh: Document, saved: Document) -> Document:
    """Keep every decision whose grounds stand, and put the rest in dispute again."""
    basis = _basis(saved)
    then = set(basis["labels"]) if "labels" in basis else _assumed_entries(fresh, saved)
    gone = then - set(_basis(fresh)["labels"])
    marks = (_updated(new, old, then, gone) for new, old in _pairs(fresh, saved))
    letter = saved.with_marks(filter(None, marks))
    return replace(letter, extra={**saved.extra, MERGED_FROM: _basis(fresh)})
