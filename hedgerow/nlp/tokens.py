"""A text as parallel lists of words and offsets, which later stages can scan quickly."""

import re
import sys
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from itertools import compress, count

from hedgerow.lexicon.words import TOKEN, fold

# spaCy keeps every string that it has seen; starting afresh keeps a long run's memory flat.
_MOST_STRINGS = 100_000
# spaCy cannot hash a lone surrogate, and would make a token of each kind of blank.
# Spelt out as one class, they are found three times as fast as by `\S`.
_BLANK = re.compile(
    "[\t-\r\x1c-\x1f\x85\xa0\u1680\u2000-\u200b\u2028\u2029\u202f\u205f\u3000\ud800-\udfff\ufeff]"
)


@dataclass(frozen=True, slots=True)
class Tokens:
    """Words and punctuation marks, folded. White space is no token: look at `text` for it."""

    text: str
    words: list[str]
    starts: list[int]
    ends: list[int]

    def __len__(self) -> int:
        return len(self.words)

    def written(self, first: int, stop: int) -> str:
        """The text of tokens `first` up to `stop`, as the writer gave it."""
        return self.text[self.starts[first] : self.ends[stop - 1]]

    def gap_before(self, index: int) -> str:
        return self.text[self.ends[index - 1] if index else 0 : self.starts[index]]


def positions(words: Iterable[str], wanted: Container[str]) -> Iterator[int]:
    """Where the wanted words stand."""
    return compress(count(), map(wanted.__contains__, words))


class _Folded(dict[int, str]):
    """Folded words by spaCy's string hash."""

    def __init__(self) -> None:
        from spacy.vocab import Vocab

        self.vocab = Vocab()

    def __missing__(self, key: int) -> str:
        word = self[key] = sys.intern(fold(self.vocab.strings[key]))
        return word


class Tokenizer:
    """spaCy's tokenizer, set to split as `hedgerow.lexicon.words` does."""

    def __init__(self) -> None:
        self._start_afresh()

    def _start_afresh(self) -> None:
        from spacy.tokenizer import Tokenizer as SpacyTokenizer

        self._folded = _Folded()
        self._split = SpacyTokenizer(self._folded.vocab, infix_finditer=TOKEN.finditer)
        # spaCy 3.8 stops caching after 10,000 strings. 3.7, which medspaCy needs, has no limit.
        if hasattr(self._split, "max_cache_size"):
            self._split.max_cache_size = _MOST_STRINGS

    def __call__(self, text: str) -> Tokens:
        if len(self._folded) > _MOST_STRINGS:
            self._start_afresh()
        import numpy

        blanked = _BLANK.sub(" ", text)
        table = self._split(blanked).to_array(["ORTH", "IDX", "LENGTH"]).reshape(-1, 3)
        points = numpy.frombuffer(blanked.encode("utf-32-le"), dtype="<u4")
        table = table[points[table[:, 1]] != ord(" ")]
        words = list(map(self._folded.__getitem__, table[:, 0].tolist()))
        return Tokens(text, words, table[:, 1].tolist(), (table[:, 1] + table[:, 2]).tolist())
