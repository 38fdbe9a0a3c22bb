"""What the review page can ask for. Words from letters travel in bodies, never in addresses."""

from collections.abc import Callable
from dataclasses import asdict

from flask import abort

from hedgerow.annotation.review import listing, recurring
from hedgerow.annotation.review.concepts import search
from hedgerow.annotation.review.details import one_of
from hedgerow.annotation.review.edits import PLACE
from hedgerow.annotation.review.mentions import GROUPINGS
from hedgerow.annotation.review.workspace import Workspace
from hedgerow.annotation.rows import Row, part
from hedgerow.lexicon.terms.terminology import Terminology

_FOR_MANY = ("accept", "delete", "grade", "experiencer", "temporality", "concept", "side", "site")


class Routes:
    """Each takes the number in its address, if it has one, and then the request's JSON."""

    def __init__(self, workspace: Workspace, terminology: Terminology) -> None:
        self._work, self._terminology = workspace, terminology
        self._letters = listing.LetterList(workspace)

    def table(self) -> dict[tuple[str, str], Callable[..., object]]:
        return {
            ("GET", "/letters/<int:at>"): self.letter,
            ("POST", "/letters/<int:at>/edit"): self.edit,
            ("POST", "/letters/<int:at>/undo"): self.undo,
            ("POST", "/letters/<int:at>/place"): self.keep_place,
            ("POST", "/letters"): self.letters,
            ("POST", "/concepts"): self.concepts,
            ("POST", "/groups"): self.groups,
            ("POST", "/mentions"): self.mentions,
            ("POST", "/mentions/edit"): self.edit_all,
            ("POST", "/mentions/undo"): self.undo_all,
            ("POST", "/corrections"): self.corrections,
            ("POST", "/merge"): self.merge_again,
        }

    def _known(self, at: int) -> int:
        return at if 0 <= at < len(self._work.documents) else abort(404, "There is no such letter.")

    def opening(self) -> Row:
        """What the page starts with."""
        work, place = self._work, self._work.bookmark.read()
        kept = next(
            (at for at, one in enumerate(work.documents) if one.id == place.get("id")), None
        )
        return {
            "start": (work.next_unfinished(-1) or 0) if kept is None else kept,
            "place": None if kept is None else place.get("place"),
            "person": work.editor.person,
            "name": work.saved.path.name,
            "notice": work.notice,
        }

    def letter(self, at: int) -> Row:
        return self._work.view(self._known(at))

    def edit(self, at: int, asked: Row) -> Row:
        added = self._work.edit(self._known(at), asked)
        return self._work.view(at) | {"added": added}

    def undo(self, at: int, asked: Row) -> Row:
        self._work.undo({self._known(at): part(asked, "revision", int, PLACE)})
        return self._work.view(at)

    def keep_place(self, at: int, asked: Row) -> None:
        letter = self._work.documents[self._known(at)]
        self._work.bookmark.write({"id": letter.id, "place": part(asked, "place", str, PLACE)})

    def letters(self, asked: Row) -> Row:
        return self._letters.page(asked)

    def concepts(self, asked: Row) -> list[dict[str, str]]:
        return search(self._terminology, part(asked, "query", str, listing.PLACE))

    def groups(self, asked: Row) -> list[Row]:
        by = one_of(part(asked, "by", str, listing.PLACE), GROUPINGS)
        return self._work.mentions.groups(by, part(asked, "query", str, listing.PLACE, ""))

    def mentions(self, asked: Row) -> Row:
        return listing.mention_list(self._work, asked)

    def _number(self, target: Row) -> int:
        return self._known(part(target, "number", int, PLACE))

    def edit_all(self, asked: Row) -> list[Row]:
        """Returns what undoing it needs."""
        one_of(part(asked, "kind", str, PLACE), _FOR_MANY)
        targets = {
            (self._number(one), part(one, "finding", int, PLACE)): one
            for one in part(asked, "targets", list, PLACE)
        }
        revisions = self._work.edit_all({key: asked.get(key) for key in ("kind", "value")}, targets)
        return [{"number": at, "revision": revision} for at, revision in revisions.items()]

    def undo_all(self, asked: Row) -> None:
        letters = part(asked, "letters", list, PLACE)
        self._work.undo({self._number(one): part(one, "revision", int, PLACE) for one in letters})

    def corrections(self, asked: Row) -> Row:
        """The corrections that recur, and a file of each kind with all but those in `without`."""
        lexicon, without = self._work.editor.reader.lexicon, part(asked, "without", list, PLACE, [])
        found = recurring.recurring(self._work.documents, lexicon)
        wanted = [one for one in found if [one.words, one.aspect] not in without]
        cues = [one for one in wanted if one.file == "lexicon"]
        terms = [one for one in wanted if one.file == "terminology"]
        return {
            "corrections": [asdict(one) | {"file": one.file} for one in found],
            "lexicon": recurring.lexicon_file(cues, lexicon) if cues else None,
            "terminology": recurring.terminology_file(terms, self._terminology) if terms else None,
        }

    def merge_again(self, _: Row) -> Row:
        self._work.merge_again()
        return {"notice": self._work.notice or "The label sets have changed, with no new disputes."}
