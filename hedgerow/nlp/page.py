"""A text's lines, and the marks that open them."""

import re
from bisect import bisect_left

from hedgerow.nlp.tokens import Tokens

_LINE_BREAK = re.compile(r"[\n\r\f\v\x85\u2028\u2029]\s*")
_BLANK_LINE = re.compile(r"(?:\r\n|\r(?!\n)|\n)[^\S\r\n]*[\r\n]|[\f\u2029]")
_NO_CLASSES: frozenset[str] = frozenset()


class Page:
    def __init__(
        self, tokens: Tokens, words: list[str], classes: dict[str, frozenset[str]]
    ) -> None:
        self.tokens, self.words, self._classes = tokens, words, classes
        self.lines = {0: True} | {
            at: bool(_BLANK_LINE.search(found[0]))
            for found in _LINE_BREAK.finditer(tokens.text)
            if 0 < (at := bisect_left(tokens.starts, found.end())) < len(words)
        }
        """The tokens that start a line, in order, and whether a blank line comes before."""

    def word(self, at: int) -> str:
        return self.words[at] if 0 <= at < len(self.words) else ""

    def classes(self, at: int) -> frozenset[str]:
        return self._classes.get(self.word(at), _NO_CLASSES)

    def initial(self, at: int) -> str:
        return self.tokens.text[self.tokens.starts[at]] if at < len(self.words) else ""

    def touches(self, at: int) -> bool:
        """Whether nothing stands between this token and the one before."""
        return 0 < at < len(self.words) and self.tokens.starts[at] == self.tokens.ends[at - 1]

    def indent(self, at: int) -> int:
        if at not in self.lines or at >= len(self.words):
            return 0
        gap = self.tokens.gap_before(at)
        return len(gap[len(gap.rstrip(" \t\xa0")) :].expandtabs(4))

    def bullet(self, at: int) -> int:
        """How many tokens of a bullet or an item's number start at `at`."""
        if at >= len(self.words) or len(word := self.words[at]) > 2:
            return 0
        is_bullet = "bullet" in self._classes.get(word, _NO_CLASSES)
        if len(word) == 2 and not (is_bullet or word.isdigit()):
            return 0
        following = self.word(at + 1)
        if is_bullet:
            attached = self.touches(at + 1) and (word.isalpha() or "plus" in self.classes(at))
            signed = attached or "signed" in self.classes(at + 1)
            return int(not signed and following != "/")
        if word.isdigit() or (len(word) == 1 and following == ")"):
            return 2 * (following in (".", ")") and self.touches(at + 1))
        return 3 * (word == "(" and following.isalnum() and self.word(at + 2) == ")")
