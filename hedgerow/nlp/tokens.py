"""A text as parallel lists of words and offsets, which later stages can scan quickly."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hedgerow.lexicon.words import TOKEN, fold

if TYPE_CHECKING:
    from hedgerow.nlp.numbering import Series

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
    series: "Series[str]"
    """The words again, for asking the same of each."""

    def __len__(self) -> int:
        return len(self.words)

    def written(self, first: int, stop: int) -> str:
        """The text of tokens `first` up to `stop`, as the writer gave it."""
        return self.text[self.starts[first] : self.ends[stop - 1]]

    def gap_before(self, index: int) -> str:
        return self.text[self.ends[index - 1] if index else 0 : self.starts[index]]


def tokens_of_name(name: str) -> Tokens:
    """The tokens of a few words, without the second that spaCy takes to load."""
    import numpy

    from hedgerow.nlp.numbering import WordNumbers

    found, known = [token for token in TOKEN.finditer(name) if fold(token[0])], WordNumbers()
    series = known.words(numpy.array([known.number(token[0]) for token in found], numpy.intp))
    starts, ends = [token.start() for token in found], [token.end() for token in found]
    return Tokens(name, series.tolist(), starts, ends, series)


class Tokenizer:
    """spaCy's tokenizer, set to split as `hedgerow.lexicon.words` does."""

    def __init__(self) -> None:
        self._start_afresh()

    def _start_afresh(self) -> None:
        from spacy.attrs import ID
        from spacy.tokenizer import Tokenizer as SpacyTokenizer
        from spacy.vocab import Vocab

        from hedgerow.nlp.numbering import WordNumbers

        known = WordNumbers()
        vocab = Vocab(lex_attr_getters={ID: known.number})
        split = SpacyTokenizer(vocab, infix_finditer=TOKEN.finditer)
        # spaCy 3.8 stops caching after 10,000 strings. 3.7, which medspaCy needs, has no limit.
        if hasattr(split, "max_cache_size"):
            split.max_cache_size = _MOST_STRINGS
        self._parts = split, known

    def __call__(self, text: str) -> Tokens:
        if len(self._parts[0].vocab) > _MOST_STRINGS:
            self._start_afresh()
        split, known = self._parts
        table = split(_BLANK.sub(" ", text)).to_array(["ID", "IDX", "LENGTH"]).astype("intp")
        # Blanks, which have the number 0, are left out.
        numbers, starts, lengths = table.take(table[:, 0].nonzero()[0], axis=0).T.copy()
        series = known.words(numbers)
        return Tokens(text, series.tolist(), starts.tolist(), (starts + lengths).tolist(), series)
