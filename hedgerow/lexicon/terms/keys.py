"""Keys: one spelling for all the ways in which a term is written."""

import re
from collections.abc import Iterable
from functools import lru_cache

from hedgerow.lexicon.words import split_words

SKIPPED = frozenset({"-", "'", "the"})
"""Words that a term may have or lack. So is the "s" after an apostrophe."""

_IRREGULAR = {
    "emboli": "embolus",
    "thrombi": "thrombus",
    "calculi": "calculus",
    "diverticula": "diverticulum",
    "metastases": "metastasis",
    "bullae": "bulla",
    "fistulae": "fistula",
    "vertebrae": "vertebra",
    "nevi": "nevus",
    "naevi": "nevus",
    "headaches": "headache",
    "aches": "ache",
    "viruses": "virus",
    "foetal": "fetal",
}
_SPELLING = re.compile(
    r"[ao](?=e\w\w)|(?<=rrh)o(?=ea)|(?<=pn)o(?=e[ai])|(?<=\w\wo)u(?=r(?:s|al)?$)"
)
_ENDINGS = (
    ("isation", "ization"),
    ("ised", "ized"),
    ("ising", "izing"),
    ("ysed", "yzed"),
    ("tre", "ter"),
    ("oses", "osis"),
    ("ies", "y"),
    ("sses", "ss"),
    ("ches", "ch"),
    ("shes", "sh"),
    ("xes", "x"),
)


@lru_cache(maxsize=200_000)
def stem(word: str) -> str:
    """The American singular of a folded word. It need not be a real word, only a stable one."""
    if len(word) < 4:
        return word
    if word in _IRREGULAR:
        return _IRREGULAR[word]
    word = _SPELLING.sub("", word)
    for ending, plain in _ENDINGS:
        if word.endswith(ending) and len(word) > len(ending) + 1:
            return word[: -len(ending)] + plain
    if word.endswith("s") and not word.endswith(("ss", "us", "is")):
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
    return key_of_words(split_words(name))


def spaced(name: str) -> str:
    """`ViralHepatitisB` and `viral_hepatitis_B` as words."""
    return re.sub(r"(?<=[a-z])(?=[A-Z0-9])|(?<=[A-Z0-9])(?=[A-Z][a-z])|_", " ", name)


def slug(name: str) -> str:
    return re.sub(r"[\W_]+", "-", name.lower()).strip("-")
