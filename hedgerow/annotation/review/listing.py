"""The page's lists, of letters and of mentions, a stretch at a time."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable
from itertools import islice

from hedgerow.annotation.review.details import one_of
from hedgerow.annotation.review.mentions import GROUPINGS, context
from hedgerow.annotation.review.workspace import Workspace
from hedgerow.annotation.rows import Row, part

PLACE = "the search"
_LETTERS, _MENTIONS = 50, 100
_SHOWN: dict[str, Callable[[Counter[str]], bool]] = {
    "all": lambda tally: True,
    "unfinished": lambda tally: not tally["finished"],
    "disputed": lambda tally: bool(tally["disputed"]),
}


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())


class LetterList:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._searched: list[str] = []
        self._add_new_letters()

    def _add_new_letters(self) -> None:
        """A letter's text never changes, so each is folded only once."""
        for one in self._workspace.documents[len(self._searched) :]:
            patient = one.extra.get("patient") or ""
            self._searched.append("\n".join(map(_plain, (one.id, str(patient), one.text))))

    def _row(self, at: int, query: str) -> Row:
        document = self._workspace.documents[at]
        row: Row = {"number": at, "id": document.id, "tally": self._workspace.tallies[at]}
        if query:
            text = " ".join(document.text.split())
            # Folding changes the length of a few letters, such as ß, and offsets with it.
            text = text if len(text.casefold()) == len(text) else text.casefold()
            if (start := text.casefold().find(query)) >= 0:
                row["found"] = context(text, (start, start + len(query)))
        return row

    def page(self, asked: Row) -> Row:
        """The letters that match, from `offset`; or else the stretch with the letter `near`."""
        self._add_new_letters()
        query, tallies = _plain(part(asked, "query", str, PLACE, "")), self._workspace.tallies
        is_shown = _SHOWN[one_of(part(asked, "show", str, PLACE, "all"), list(_SHOWN))]
        found = [
            at for at, text in enumerate(self._searched) if is_shown(tallies[at]) and query in text
        ]
        if query:
            found.sort(key=lambda at: not self._searched[at].startswith(f"{query}\n"))
        near = 0 if query else bisect_left(found, part(asked, "near", int, PLACE, 0))
        offset = max(0, min(part(asked, "offset", int, PLACE, near), len(found) - 1))
        offset -= offset % _LETTERS
        rows = [self._row(at, query) for at in found[offset : offset + _LETTERS]]
        return {"total": len(found), "offset": offset, "size": _LETTERS, "letters": rows}


def mention_list(workspace: Workspace, asked: Row) -> Row:
    by, key = one_of(part(asked, "by", str, PLACE), GROUPINGS), part(asked, "key", str, PLACE)
    show = part(asked, "show", str, PLACE, "all")
    total = workspace.mentions.total(by, key, show)
    most = max(0, min(total, part(asked, "most", int, PLACE, _MENTIONS)))
    found = islice(workspace.mentions.find(by, key, show, workspace.documents), most)
    rows = [
        {
            "number": at,
            "id": workspace.documents[at].id,
            "revision": workspace.revisions[at],
            "finding": index,
            "start": label.start,
            "end": label.end,
            "grade": label.grade,
            "experiencer": label.experiencer,
            "temporality": label.temporality,
            "label": label.name,
            "side": label.extra.get("side"),
            "open": label.is_open,
            "uncertain": label.extra.get("uncertain"),
            "disputed": bool(label.votes),
            "line": context(workspace.documents[at].text, label.extent, label.cues),
        }
        for at, index, label in found
    ]
    return {"total": total, "mentions": rows}
