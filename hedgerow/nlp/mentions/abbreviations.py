"""Abbreviations that a letter defines for itself: "dural arteriovenous fistula (DAVF)"."""

from dataclasses import replace
from itertools import compress, count

from hedgerow.lexicon.terms.forms import Forms
from hedgerow.lexicon.terms.terminology import Terminology, local_concept
from hedgerow.nlp.mentions.text import Draft, Text

_LONGEST = 10
_OPENING = frozenset("(")


def _short_form(text: Text, bracket: int) -> tuple[str, int] | None:
    """The abbreviation just inside a bracket, and the number of its tokens."""
    for length in (1, 3):
        stop = bracket + 1 + length
        if text.word(stop) in (")", ";", ","):
            short = text.tokens.written(bracket + 1, stop)
            capitals = sum(letter.isupper() for letter in short)
            if capitals > 1 and len(short) <= _LONGEST and short.replace("-", "").isalnum():
                return short, length
    return None


def _letters(short: str) -> str:
    return "".join(filter(str.isalpha, short.lower()))


def _stands_for(short: str, words: list[str]) -> bool:
    letters = _letters(short)
    initials, spelled = {word[0] for word in words if word}, "".join(words)
    found = sum(letter in spelled for letter in letters)
    return letters[0] in initials and found >= len(letters) * 0.75


def _spells(short: str, words: list[str]) -> bool:
    """Whether the words start with the first letter, and have the others in order."""
    letters, spelled = _letters(short), iter("".join(words))
    return words[0][0] == letters[0] and all(letter in spelled for letter in letters)


class DefinedAbbreviations:
    def __init__(self, terminology: Terminology, forms: Forms) -> None:
        self._facts, self._forms = terminology.facts, forms

    def _whole(self, text: Text, long: Draft, short: str) -> Draft:
        """The mention, taken back to the start of the long form if that is more than it."""
        first = long.first
        if _stands_for(short, text.words[first : long.stop]):
            return long
        while not _spells(short, text.words[first : long.stop]):
            word = text.word(first - 1)
            ended = word in self._forms.breaks or not (word.isalnum() or word == "-")
            if ended or first in text.breaks or long.first - first > 2 * len(short):
                return replace(long, exact=False)
            first -= 1
        first = text.owners[first].first if first in text.owners else first
        whole = replace(long, first=first, exact=False)
        if long.label or "local" in self._facts(long.concept).options:
            name = " ".join(text.tokens.written(first, long.stop).split())
            whole = Draft(first, long.stop, local_concept(name), label=name)
        text.claim(whole)
        return whole

    def _definitions(self, text: Text) -> dict[str, dict[str, tuple[int, Draft | None]]]:
        """By first word and as written: each one's length in tokens, and what it stands for."""
        words = text.words
        defined: dict[str, dict[str, tuple[int, Draft | None]]] = {}
        for bracket in text.tokens.series.where(_OPENING.__contains__):
            if not (found := _short_form(text, bracket)):
                continue
            short, length = found
            before = list(filter(str.isalnum, words[max(0, bracket - 2 * len(short)) : bracket]))
            long = text.owners.get(bracket - 1)
            initials = "".join(word[0] for word in before[-len(short) :]) == short.lower()
            if (
                long
                and initials
                and sum(map(str.isalnum, text.words[long.first : bracket])) > len(short)
            ):
                continue  # "Reduced visual acuity (VA)": it stands for less than the mention.
            if long and _stands_for(short, before):
                long = self._whole(text, long, short)
            elif initials:
                long = None
            else:
                continue
            defined.setdefault(words[bracket + 1], {}).setdefault(short, (length, long))
        return defined

    def find(self, text: Text) -> None:
        """Add each use of a defined abbreviation. A definition also overrides a listed meaning."""
        defined = self._definitions(text)
        for at in compress(count(), map(defined.__contains__, text.words)) if defined else ():
            for short, (length, long) in defined[text.words[at]].items():
                covered = range(at, min(at + length, len(text.words)))
                held = [text.owners[one] for one in covered if one in text.owners]
                inside = any(one.first < at or one.stop > covered.stop for one in held)
                if not inside and text.tokens.written(at, covered.stop) == short:
                    for one in covered:
                        text.owners.pop(one, None)
                    if long:
                        text.claim(replace(long, first=at, stop=covered.stop, reach=None))
