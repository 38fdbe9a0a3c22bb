"""Users' names, read from the index as letters need them, and never at the cost of a cue."""

import marshal
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

from hedgerow.lexicon.cues.cue import Cue
from hedgerow.lexicon.cues.lexicon import Lexicon
from hedgerow.lexicon.terms.forms import Forms, medical_forms
from hedgerow.lexicon.terms.keys import key_of_words, stem
from hedgerow.lexicon.terms.terminology import Meaning, Phrases

_Meanings = tuple[Meaning, ...]
_Words = tuple[str, ...]
_SHORTEST_RARE_WORD = 6
_LONGEST_CUE = 8


def _changes_a_finding(cue: Cue) -> bool:
    return bool((cue.grade and not cue.plain) or cue.person or cue.time or cue.role == "not")


def _runs(words: _Words) -> Iterator[tuple[int, int]]:
    for first in range(len(words)):
        for stop in range(first + 1, min(len(words), first + _LONGEST_CUE) + 1):
            yield first, stop


class OwnMeanings(Mapping[str, _Meanings]):
    """`Phrases.meanings`, with users' names. There may be a million, so none is loaded ahead."""

    def __init__(
        self,
        rows: Callable[..., list[Any]],
        builtin: Phrases,
        renamed: Mapping[str, str],
        lexicon: Lexicon,
    ) -> None:
        self._rows, self._builtin, self._renamed = rows, builtin.meanings, renamed
        self._known_words = frozenset(builtin.words)
        self._forms = medical_forms() if lexicon.builtin else Forms()
        self._cues = {key_of_words(phrase): cue for phrase, cue in lexicon.cues.items()}
        self._headings = {key_of_words(phrase) for phrase in lexicon.headings}
        self._grammar = {stem(word) for word in lexicon.classes} if lexicon.builtin else set()
        self._found: Callable[[str], _Meanings | None] = lru_cache(200_000)(self._look_up)

    def _is_a_name(self, words: Sequence[str]) -> bool:
        key = " ".join(words)
        if self._builtin.get(key) or self._forms.names_a_condition(key):
            return True
        return bool(self._rows("SELECT 1 FROM own_phrases WHERE key = ?", key))

    def _holds_a_name(self, words: _Words) -> bool:
        return any(self._is_a_name(words[first:stop]) for first, stop in _runs(words))

    def _swallows_a_cue(self, key: str) -> bool:
        """ "Excluded", "No complaints" and "Suspected asthma" do."""
        words = tuple(key.split())
        if key in self._cues or key in self._headings or self._grammar.issuperset(words):
            return True
        for first, stop in _runs(words):
            cue = self._cues.get(" ".join(words[first:stop]))
            if cue is None or not _changes_a_finding(cue):
                continue
            before, after = words[:first], words[stop:]
            if self._holds_a_name(before) or self._holds_a_name(after):
                return True
            # With no condition of its own, the cue may be that of the words beside the name.
            plain = all(
                len(word) < _SHORTEST_RARE_WORD or word in self._known_words
                for word in (*before, *after)
            )
            if (
                plain
                and not (before and after)
                and words[-1] not in self._forms.heads - {"disease"}
            ):
                return True
        return False

    def _is_a_pair(self, key: str) -> bool:
        """ "No nausea and vomiting" denies each."""
        words = key.split()
        return any(
            self._is_a_name(words[:at]) and self._is_a_name(words[at + 1 :])
            for at, word in enumerate(words)
            if word in self._forms.conjunctions
        )

    def _look_up(self, key: str) -> _Meanings | None:
        listed = self._builtin.get(key)
        if listed and self._renamed:
            listed = tuple(
                Meaning._make((self._renamed.get(one[0], one[0]), *one[1:])) for one in listed
            )
        # "!" follows the space, so this is the key itself, or else a longer one that it starts.
        query = "SELECT * FROM own_phrases WHERE key >= ? AND key < ? ORDER BY key LIMIT 1"
        storable = key.encode(errors="replace").decode()
        for found, packed in self._rows(query, storable, storable + "!"):
            if found != key or self._swallows_a_cue(key) or self._is_a_pair(key):
                return listed or ()
            own = tuple(map(Meaning._make, marshal.loads(packed)))
            return (*(listed or ()), *own) if own[0].capitals else own
        return listed

    def get(self, key: str, default: Any = None) -> Any:
        found = self._found(key)
        return default if found is None else found

    def __getitem__(self, key: str) -> _Meanings:
        if (found := self._found(key)) is None:
            raise KeyError(key)
        return found

    def __iter__(self) -> Iterator[str]:
        own = (key for (key,) in self._rows("SELECT key FROM own_phrases"))
        return iter({*self._builtin, *own})

    def __len__(self) -> int:
        return sum(1 for _ in self)
