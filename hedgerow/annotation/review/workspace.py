"""A corpus under review: its letters, what is left to do, and what can be undone."""

from collections import Counter, defaultdict, deque
from collections.abc import Mapping, Sequence
from itertools import chain
from pathlib import Path

from hedgerow.annotation.labels import CARE, FINDINGS, REVIEWED_BY, Document, Label
from hedgerow.annotation.review.aspects import in_dispute
from hedgerow.annotation.review.doubt import doubt
from hedgerow.annotation.review.edits import PLACE, Editor
from hedgerow.annotation.review.mentions import MentionIndex
from hedgerow.annotation.review.opening import LabelSets
from hedgerow.annotation.review.saving import Bookmark, SavedCorpus
from hedgerow.annotation.rows import Row, label_row, part
from hedgerow.errors import HedgerowError

_UNDO_DEPTH = 200
_NOTHING_OPEN = -1.0


class StaleError(HedgerowError):
    """The edit was made on a view of the letter that another tab has since changed."""


def _tally(document: Document) -> Counter[str]:
    marks = document.marks
    waiting = sum(label.is_open for label in marks)
    return Counter(
        letters=1,
        finished=int(bool(document.extra.get(REVIEWED_BY)) and not waiting),
        findings=len(marks),
        checked=len(marks) - waiting,
        disputed=sum(bool(label.votes) for label in marks),
    )


def _worst(document: Document) -> tuple[float, int]:
    """The greatest doubt among a letter's open findings, and that finding."""
    waiting = ((doubt(one), at) for at, one in enumerate(document.marks) if one.is_open)
    return max(waiting, key=lambda pair: pair[0], default=(_NOTHING_OPEN, 0))


def _shown(label: Label, text: str) -> Row:
    return label_row(label, text) | {"open": label.is_open, "inDispute": in_dispute(label)}


class Workspace:
    """Not safe for threads. Totals are kept as they change, so no edit looks at every letter."""

    def __init__(
        self,
        documents: Sequence[Document],
        path: Path,
        editor: Editor,
        label_sets: LabelSets | None = None,
    ) -> None:
        self.editor, self._label_sets = editor, label_sets
        self.saved, self.bookmark = SavedCorpus(path, documents), Bookmark(path)
        self.documents: list[Document] = []
        self.tallies: list[Counter[str]] = []
        self.progress: Counter[str] = Counter()
        self.revisions: Counter[int] = Counter()
        self.mentions = MentionIndex()
        self.notice = ""
        self._doubts: list[float] = []
        self._history: dict[int, deque[tuple[int, Document]]] = defaultdict(
            lambda: deque(maxlen=_UNDO_DEPTH)
        )
        for at, document in enumerate(documents):
            self._put(at, document)

    def _put(self, at: int, document: Document) -> None:
        if at < len(self.documents):
            self.progress.subtract(self.tallies[at])
            self.mentions.remove(at, self.documents[at])
        here = slice(at, at + 1)
        self.documents[here], self.tallies[here] = [document], [_tally(document)]
        self._doubts[here] = [_worst(document)[0]]
        self.progress.update(self.tallies[at])
        self.mentions.add(at, document)

    def next_unfinished(self, after: int) -> int | None:
        """Going round the end, and back to that letter itself."""
        numbers = chain(range(after + 1, len(self.tallies)), range(after + 1))
        return next((at for at in numbers if not self.tallies[at]["finished"]), None)

    def least_certain(self) -> tuple[int, int] | None:
        """The letter and finding to look at next, or None if every finding is checked."""
        if (most := max(self._doubts)) == _NOTHING_OPEN:
            return None
        at = self._doubts.index(most)
        return at, _worst(self.documents[at])[1]

    def view(self, at: int) -> Row:
        """An edit numbers the findings, medicines and plans as one list, in that order."""
        document = self.documents[at]
        return {
            "number": at,
            "revision": self.revisions[at],
            "id": document.id,
            "text": document.text,
            "reviewedBy": document.extra.get(REVIEWED_BY),
            **{
                layer: [_shown(one, document.text) for one in document.marks if one.layer == layer]
                for layer in (FINDINGS, *CARE)
            },
            "tally": self.tallies[at],
            "progress": self.progress,
            "leastCertain": self.least_certain(),
            "nextUnfinished": self.next_unfinished(at),
            "changedFiles": self._label_sets.changed() if self._label_sets else [],
        }

    def _replace(self, letters: Mapping[int, Document]) -> None:
        if letters:
            self.saved.save(letters)
        for at, document in letters.items():
            self._put(at, document)
            self.revisions[at] += 1

    def _commit(self, letters: Mapping[int, Document]) -> dict[int, int]:
        """Save the letters that differ, and give the revision that each now has."""
        before = {at: self.documents[at] for at in letters if letters[at] != self.documents[at]}
        self._replace({at: letters[at] for at in before})
        for at, document in before.items():
            self._history[at].append((self.revisions[at], document))
        return {at: self.revisions[at] for at in before}

    def _check_fresh(self, at: int, edit: Row) -> None:
        if part(edit, "revision", int, PLACE) != self.revisions[at]:
            raise StaleError("Another tab changed this letter. Here it is now; nothing was saved.")

    def edit(self, at: int, edit: Row) -> int | None:
        """Apply and save an edit. Returns the index of the finding that it added, if any."""
        self._check_fresh(at, edit)
        after, added = self.editor.apply(self.documents[at], edit)
        self._commit({at: after})
        return added

    def edit_all(self, edit: Row, targets: Mapping[tuple[int, int], Row]) -> dict[int, int]:
        """One edit of many findings, by letter and index. All are saved, or none is."""
        letters: dict[int, Document] = {}
        # From the last, so that a deletion moves none of those that are still to come.
        for (at, finding), target in sorted(targets.items(), key=lambda p: p[0], reverse=True):
            self._check_fresh(at, target)
            document = letters.get(at, self.documents[at])
            letters[at], _ = self.editor.apply(document, edit | {"finding": finding})
        return self._commit(letters)

    def undo(self, revisions: Mapping[int, int]) -> None:
        """Take back the edit that made these revisions, provided that no other stands on it."""
        for at, revision in revisions.items():
            if not self._history[at] or self._history[at][-1][0] != revision:
                raise StaleError("The letter has changed since, so that cannot be undone.")
        self._replace({at: self._history[at][-1][1] for at in revisions})
        for at in revisions:
            self._history[at].pop()

    def take_in(self, letters: Sequence[Document], notice: str) -> None:
        """Save the label sets as they are now merged. No letter's number changes."""
        numbers = {document.id: at for at, document in enumerate(self.documents)}
        placed = {numbers.setdefault(one.id, len(numbers)): one for one in letters}
        changed = {at: one for at, one in placed.items() if self.documents[at : at + 1] != [one]}
        self._replace(changed)
        for at in changed:
            self._history.pop(at, None)
        self.notice = notice

    def merge_again(self) -> None:
        if self._label_sets:
            self.take_in(*self._label_sets.merged(self.documents))
