"""Phrase patterns: `(a|b)` is a choice, `[a|b]` an optional one, and `#` any number."""

import re
from functools import lru_cache
from itertools import product

from hedgerow.lexicon.words import split_words

NUMBER = "#"
YEAR = "#year"
_MOST_PHRASES = 20_000
_PIECE = re.compile(
    r"\\(.)|\(((?:\\.|[^()\[\]\\])*)\)|\[((?:\\.|[^()\[\]\\])*)\]|([^()\[\]\\|]+)|(.)"
)


@lru_cache(maxsize=10_000)
def _words(text: str) -> tuple[str, ...]:
    words: list[str] = []
    for word in split_words(re.sub(r"\\(.)", r"\1", text)):
        if word == "year" and words[-1:] == [NUMBER] and YEAR in text:
            words[-1] = YEAR
        else:
            words.append(word)
    return tuple(words)


def expand(pattern: str) -> list[tuple[str, ...]]:
    """Every phrase that a pattern stands for. Raises ValueError for a malformed one."""
    choices: list[list[tuple[str, ...]]] = []
    count = 1
    for piece in _PIECE.finditer(pattern):
        escaped, choice, optional, text, stray = piece.groups()
        if stray:
            raise ValueError(
                f"{stray!r} is unmatched or nested; write \\{stray} for the mark itself"
            )
        options = (choice or optional or text or "").split("|")
        choices.append([(escaped,)] if escaped else [_words(option) for option in options])
        if optional is not None:
            choices[-1].append(())
        count *= len(choices[-1])
    if count > _MOST_PHRASES:
        raise ValueError(f"it stands for more than {_MOST_PHRASES} phrases")
    phrases = [sum(parts, ()) for parts in product(*choices)]
    if not all(phrases):
        raise ValueError("it can match no word at all")
    return phrases


def slips(word: str) -> set[str]:
    """Ways to mistype a word: two letters swapped, one left out or doubled, a vowel changed."""
    inner = range(1, len(word) - 1)
    return (
        {word[:i] + word[i + 1] + word[i] + word[i + 2 :] for i in inner}
        | {word[:i] + word[i + 1 :] for i in inner}
        | {word[:i] + word[i] + word[i:] for i in range(1, len(word))}
        | {word[:i] + v + word[i + 1 :] for i in inner if word[i] in "aeiou" for v in "aeiou"}
    ) - {word}
