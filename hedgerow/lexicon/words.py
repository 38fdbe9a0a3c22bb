"""What counts as a word. Letters, cues and terms are all split and folded by these rules."""

import re
import unicodedata
from functools import lru_cache

# Accents typed as combining marks, soft hyphens and zero-width joiners belong to their word.
_INSIDE = "\u0300-\u036f\u00ad\u200c\u200d\u2060"
_LETTER = rf"(?:[^\W_]|[{_INSIDE}])"
# A word ends where a capital starts another that was run into it: "painNo fever".
# So does a heading that was run into its text: "ALLERGIES1. Penicillin", "DIAGNOSISGout".
_RUN_TOGETHER = r"(?<=[a-z]{3})[A-Z][a-z]|(?<=[A-Z]{7})(?:1\.(?!\d)|[A-Z][a-z]{2})"

TOKEN = re.compile(rf"\d+(?:\.\d+)+|[^\W_][a-z]*(?:(?!{_RUN_TOGETHER}){_LETTER}[a-z]*)*|\S")

_PLAIN = str.maketrans(
    dict.fromkeys("‘’ʼ`´", "'")
    | dict.fromkeys("“”", '"')
    | dict.fromkeys("‐‑‒–—−", "-")
    | dict.fromkeys("\u00ad\u200b\u200c\u200d\u2060\ufeff", "")
)


@lru_cache(maxsize=100_000)
def fold(token: str) -> str:
    """Lower the case, and drop accents and typographic variety."""
    if token.isascii():
        return "'" if token == "`" else token.lower()
    letters = unicodedata.normalize("NFKD", token.translate(_PLAIN).casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def split_words(phrase: str) -> tuple[str, ...]:
    """Split a phrase into folded words and punctuation marks, as a letter would be."""
    return tuple(word for token in TOKEN.findall(phrase) if (word := fold(token)))
