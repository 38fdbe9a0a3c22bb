"""Splitting a question into words."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple


class Word(NamedTuple):
    text: str
    key: str
    """The word in lower case, or a quotation mark for a quoted name, which no pattern matches."""


QUOTED = '"'
DATED = "<date>"
"""The key of a whole date phrase, which no word of a question can have."""

_MARKS = str.maketrans(
    {"‘": "'", "’": "'", "“": '"', "”": '"', "–": "-", "‑": "-", "≥": ">=", "≤": "<=", "º": "°"}
)
_WORD = re.compile(
    r"""
      "(?P<double>[^"]+)"
    | (?<!\w)'(?P<single>(?:[^']|'(?=\w))+)'(?!\w)
    | \w+(?:[-/.:^'](?!s\b)\w+)*
    | 's\b | [<>]=? | \S
    """,
    re.VERBOSE | re.IGNORECASE,
)
_UNSPACED = re.compile(r"(?i)(\d+(?:\.\d+)?)(c|f|kg|lbs?|bpm|mmhg|yo|yrs?)")
_CONTRACTIONS = {
    "cannot": "can not",
    "can't": "can not",
    "cant": "can not",
    "whos": "who 's",
    "whats": "what 's",
    "who've": "who have",
    "who're": "who are",
    "we've": "we have",
    "i'd": "i would",
    "&": "and",
    "and/or": "or",
    "ruled-out": "ruled out",
    **{
        f"{verb}{ending}": f"{verb} not"
        for verb in ("do", "does", "did", "has", "have", "had", "is", "are", "was", "were", "could")
        for ending in ("n't", "nt")
    },
}


def split(text: str) -> list[Word]:
    words: list[Word] = []
    plain = unicodedata.normalize("NFKC", text.translate(_MARKS)).strip().rstrip("?.! ")
    for match in _WORD.finditer(plain):
        key = match[0].lower()
        if quoted := match["double"] or match["single"]:
            words.append(Word(quoted.strip(), QUOTED))
        elif key in _CONTRACTIONS:
            words.extend(Word(part, part) for part in _CONTRACTIONS[key].split())
        elif key.endswith("-free"):
            words += [Word("free", "free"), Word("of", "of"), Word(match[0][:-5], key[:-5])]
        elif _follows_comparison(words) and (reading := _UNSPACED.fullmatch(key)):
            words.extend(Word(part, part) for part in reading.groups())
        else:
            words.append(Word(match[0], "''" if key == QUOTED else key))
    return words


def _follows_comparison(words: Sequence[Word]) -> bool:
    # Elsewhere "12F" could be a patient's identifier.
    return bool(words) and words[-1].key in {
        *("over", "above", "under", "below", "than", "least", "most", "of", "between", "and"),
        *("exceeding", "to", "<", ">", "<=", ">="),
    }


def keys(words: Sequence[Word]) -> str:
    """The words as patterns see them: in lower case, each with one space after it."""
    return "".join(f"{word.key} " for word in words)


def spelled(words: Sequence[Word]) -> str:
    return re.sub(r" (?='s\b|[,)])|(?<=\() ", "", " ".join(word.text for word in words))


def unhyphenated(word: Word) -> list[Word]:
    """The parts of "penicillin-allergic", or none. An identifier such as "MRN-07" has none."""
    parts = word.text.split("-")
    is_compound = word.key != QUOTED and parts[1:] and all(map(str.isalpha, parts))
    return [Word(part, part.lower()) for part in parts] if is_compound else []
