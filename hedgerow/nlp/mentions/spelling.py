"""Each word's key, with typing errors put right where that is safe."""

from collections.abc import Iterable

from rapidfuzz import process
from rapidfuzz.distance import OSA

from hedgerow.lexicon.terms.keys import stem

_SHORTEST = 7
_VOWELS = frozenset("aeiouy")


def _is_slip(written: str, meant: str) -> bool:
    """One consonant for another makes a different word too often: "injection", "dysphasia"."""
    if len(written) > len(meant):
        at = next((n for n, letter in enumerate(meant) if letter != written[n]), len(meant))
        extra = written[at] in _VOWELS or written[at] == written[at - 1]
        return extra and written[-2:] == meant[-2:]
    if len(written) < len(meant):
        return written[-2:] == meant[-2:]
    changed = [pair for pair in zip(written, meant, strict=True) if pair[0] != pair[1]]
    return len(changed) == 2 or (_VOWELS.issuperset(changed[0]) and written[-1] == meant[-1])


class Keys:
    """A word that is no known word, and one slip away from one everyday term, is that term."""

    def __init__(self, known: Iterable[str], everyday: Iterable[str]) -> None:
        self._known = frozenset(known)
        self._targets: dict[str, list[str]] = {}
        for word in everyday:
            if len(word) >= _SHORTEST - 1:
                # A slip leaves the last letter, or swaps it with the one before.
                for last in set(word[-2:]):
                    self._targets.setdefault(word[0] + last, []).append(word)

    def __call__(self, word: str) -> str:
        key = stem(word)
        if len(word) >= _SHORTEST - 1 and key not in self._known and key.isalpha():
            targets = self._targets.get(key[0] + key[-1], ())
            near = process.extract(key, targets, scorer=OSA.distance, score_cutoff=1, limit=2)
            if len(near) == 1 and len(near[0][0]) >= _SHORTEST and _is_slip(key, near[0][0]):
                key = near[0][0]
        return key
