"""Saying an idiom in words that the grammar has: "switched from A to B"."""

import re
from collections.abc import Sequence

from hedgerow.lexicon.question_words import question_words
from hedgerow.records.asking.english.words import Word, keys


def reworded(words: Sequence[Word]) -> list[Word]:
    """The words that a pattern's groups hold are kept as they were written."""
    said = list(words)
    for pattern, plainer in question_words().idioms.items():
        text = keys(said).rstrip()
        if match := re.search(rf"(?<!\S)(?:{pattern})(?!\S)", text):
            made: list[Word] = []
            for word in plainer.split():
                is_group = word.startswith("\\")
                made += said[_covered(match, int(word[1:]))] if is_group else [Word(word, word)]
            said[_covered(match, 0)] = made
    return said


def _covered(match: re.Match[str], group: int) -> slice:
    start, end = match.span(group)
    return slice(match.string.count(" ", 0, start), match.string.count(" ", 0, end) + 1)
