"""Keys: one spelling for all the ways in which a term is written."""

import re
from collections.abc import Iterable
from functools import lru_cache

from hedgerow.lexicon.terms.tables import read_data
from hedgerow.lexicon.words import split_words

_DATA = read_data("spelling")
SKIPPED = frozenset(_DATA["skipped"])
"""Words that a term may have or lack. So is the "s" after an apostrophe."""
_IRREGULAR: dict[str, str] = _DATA["irregular"]
_SPELLING: re.Pattern[str] = re.compile(_DATA["british"])
_ENDINGS: dict[str, str] = _DATA["endings"]
_CHANGED = (*_ENDINGS, "s")
_SINGULAR = tuple(_DATA["singular"])
_PLAIN_WORDS = re.compile(r"[A-Za-z][a-z ]*")


@lru_cache(maxsize=200_000)
def stem(word: str) -> str:
    """The American singular of a folded word. It need not be a real word, only a stable one."""
    if len(word) < 4:
        return word
    if word in _IRREGULAR:
        return _IRREGULAR[word]
    word = _SPELLING.sub("", word)
    if not word.endswith(_CHANGED):
        return word
    for ending, plain in _ENDINGS.items():
        if word.endswith(ending) and len(word) > len(ending) + 1:
            return word[: -len(ending)] + plain
    if word.endswith("s") and not word.endswith(_SINGULAR):
        return stem(word[:-1])
    return word


def key_of_words(words: Iterable[str]) -> str:
    kept, previous = [], ""
    for word in words:
        if word not in SKIPPED and (previous, word) != ("'", "s"):
            kept.append(stem(word))
        previous = word
    return " ".join(kept)


def key_of(name: str) -> str:
    if _PLAIN_WORDS.fullmatch(name):
        return key_of_words(name.lower().split())
    return key_of_words(split_words(name))


def spaced(name: str) -> str:
    """`ViralHepatitisB` and `viral_hepatitis_B` as words."""
    return re.sub(r"(?<=[a-z])(?=[A-Z0-9])|(?<=[A-Z0-9])(?=[A-Z][a-z])|_", " ", name)


def slug(name: str) -> str:
    return re.sub(r"[\W_]+", "-", name.lower()).strip("-")
