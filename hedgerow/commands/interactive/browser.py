"""Walking the terminology by number."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from hedgerow.commands.terminal import printable
from hedgerow.errors import HedgerowError

if TYPE_CHECKING:
    from hedgerow.lexicon.terms.terminology import Terminology

_PAGE = 20


class Browser:
    def __init__(self, terminology: "Terminology") -> None:
        self._terminology = terminology
        self._numbered: list[str] = []
        self._unshown: list[str] = []

    def close(self) -> None:
        """Forget the numbers on show, so that a number can be a patient again."""
        self._numbered, self._unshown = [], []

    def offers(self, line: str) -> bool:
        if line == "more":
            return bool(self._unshown)
        return line in map(str, range(1, len(self._numbered) + 1))

    def follow(self, line: str) -> None:
        if line == "more":
            self._list(self._unshown)
        else:
            self._show(self._numbered[int(line) - 1])

    def search(self, name: str) -> None:
        if not name:
            raise HedgerowError("name a concept, or the start of one, as in `terms hepatitis`.")
        terminology = self._terminology
        exact = terminology.lookup(name)
        if len(exact) == 1:
            self._show(exact[0])
            return
        names = [] if exact else terminology.complete(name, 5 * _PAGE) or terminology.near(name)
        found = exact or [concept for other in names for concept in terminology.lookup(other)]
        if not found:
            raise HedgerowError(f"no concept is called '{name}', or anything like it.")
        self.close()
        print("Which one?")
        self._list(dict.fromkeys(found))

    def _show(self, concept: str) -> None:
        terminology = self._terminology
        label = terminology.label(concept)
        self.close()
        print(printable(f"{label}  {concept}"))
        if others := [name for name in terminology.names(concept) if name.lower() != label.lower()]:
            print(printable(f"Also called: {'; '.join(others)}"))
        for title, related in (
            ("A kind of:", terminology.parents(concept)),
            ("Its kinds:", terminology.children(concept)),
        ):
            if related:
                print(title)
                self._list(sorted(related, key=self._everyday_first))

    def _everyday_first(self, concept: str) -> tuple[bool, str]:
        return not self._terminology.is_everyday(concept), self._terminology.label(concept).lower()

    def _list(self, concepts: Iterable[str]) -> None:
        waiting = list(concepts)
        for concept in waiting[:_PAGE]:
            self._numbered.append(concept)
            print(printable(f"{len(self._numbered):>4}  {self._terminology.label(concept)}"))
        self._unshown = waiting[_PAGE:]
        if self._unshown:
            print(f"Type `more` for the other {len(self._unshown)}.")
