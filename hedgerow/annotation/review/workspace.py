"""A corpus under review: its letters, what is left to do, and what can be undone."""

from collections import Counter, defaultdict, deque
from collections.abc import Sequence
from pathlib import Path

from hedgerow.annotation.labels import REVIEWED_BY, Document
from hedgerow.annotation.review.doubt import doubt
from hedgerow.annotation.review.edits import Editor
from hedgerow.annotation.review.saving import SavedCorpus
from hedgerow.annotation.rows import Row, label_row, part
from hedgerow.errors import HedgerowError

_UNDO_DEPTH = 200
_NOTHING_OPEN = -1.0


class StaleError(HedgerowError):
    """The edit was made on a view of the letter that another tab has since changed."""


def _tally(document: Document) -> Counter[str]:
    labels = document.labels or ()
    waiting = sum(label.is_open for label in labels)
    return Counter(
        letters=1,
        finished=bool(document.extra.get(REVIEWED_BY)) and not waiting,
        findings=len(labels),
        checked=len(labels) - waiting,
        disputed=sum(bool(label.votes) for label in labels),
    )


def _worst(document: Document) -> tuple[float, int]:
    """The greatest doubt among a letter's open findings, and that finding."""
    waiting = ((doubt(one), at) for at, one in enumerate(document.labels or ()) if one.is_open)
    return max(waiting, key=lambda pair: pair[0], default=(_NOTHING_OPEN, 0))


class Workspace:
    """Not safe for threads. Totals are kept as they change, so no edit looks at every letter."""

    def __init__(self, documents: Sequence[Document], path: Path, editor: Editor) -> None:
        self.documents, self.editor = list(documents), editor
        self.saved = SavedCorpus(path, documents)
        self.progress: Counter[str] = Counter()
        for document in documents:
            self.progress.update(_tally(document))
        self._doubts = [_worst(document)[0] for document in documents]
        self._revisions: Counter[int] = Counter()
        self._history: dict[int, deque[tuple[int, Document]]] = defaultdict(
            lambda: deque(maxlen=_UNDO_DEPTH)
        )

    def first_unfinished(self) -> int:
        return next((at for at, one in enumerate(self.documents) if not _tally(one)["finished"]), 0)

    def least_certain(self) -> tuple[int, int] | None:
        """The letter and finding to look at next, or None if every finding is checked."""
        if (most := max(self._doubts)) == _NOTHING_OPEN:
            return None
        at = self._doubts.index(most)
        return at, _worst(self.documents[at])[1]

    def view(self, at: int) -> Row:
        document = self.documents[at]
        return {
            "number": at,
            "revision": self._revisions[at],
            "id": document.id,
            "text": document.text,
            "reviewedBy": document.extra.get(REVIEWED_BY),
            "findings": [
                label_row(label, document.text) | {"open": label.is_open}
                for label in document.labels or ()
            ],
            "progress": self.progress,
            "leastCertain": self.least_certain(),
        }

    def _replace(self, at: int, document: Document) -> None:
        self.saved.save(at, document)
        self.progress.subtract(_tally(self.documents[at]))
        self.progress.update(_tally(document))
        self.documents[at], self._doubts[at] = document, _worst(document)[0]
        self._revisions[at] += 1

    def edit(self, at: int, edit: Row) -> int | None:
        """Apply and save an edit. Returns the index of the finding that it added, if any."""
        if part(edit, "revision", int, "the edit") != self._revisions[at]:
            raise StaleError("Another tab changed this letter. Here it is now; nothing was saved.")
        before = self.documents[at]
        after, added = self.editor.apply(before, edit)
        if after != before:
            self._replace(at, after)
            self._history[at].append((self._revisions[at], before))
        return added

    def undo(self, at: int, revision: int) -> None:
        """Take back the edit that made `revision`, provided that no other stands on top of it."""
        history = self._history[at]
        if not history or history[-1][0] != revision:
            raise StaleError("Another tab has changed this letter since, so that cannot be undone.")
        self._replace(at, history[-1][1])
        history.pop()
