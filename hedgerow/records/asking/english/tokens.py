"""A word or phrase of a question, with the part that it plays."""

from collections.abc import Container, Sequence
from typing import NamedTuple

from hedgerow.records.asking.english.dates import AskedPeriod
from hedgerow.records.asking.english.measures import MeasurePhrase
from hedgerow.records.asking.english.qualifiers import Qualifier
from hedgerow.records.asking.english.vocabulary import PHRASES, Part
from hedgerow.records.asking.english.words import (
    Word,
    keys,
    spelled,
)

CONDITION, FACT, AGE_GROUP = "condition", "fact", "age group"
RECORD = "record"
"""The kind of a topic that is about the letters themselves: "seen", "allergy status"."""
PLANS = ("overdue", "awaited", "recommended")
UNSETTLED = ("open", "suspected")
CONTROL = ("poorly-controlled", "well-controlled")

_LONGEST_PHRASE = max(phrase.count(" ") for phrase in PHRASES) + 1


class Token(NamedTuple):
    part: Part
    text: str
    value: str = ""
    """A grade, a relation, a concept's name or a patient's identifier."""
    measure: MeasurePhrase | None = None
    """A concept has one if its words also name a quantity, as "HbA1c" does."""
    kind: str = ""
    """Of a topic: a condition, a kind of care, a fact or an age group."""
    others: tuple[str, ...] = ()
    """The kinds of the concept that "other than" leaves out."""
    has_article: bool = False
    period: AskedPeriod | None = None
    qualifiers: tuple[Qualifier, ...] = ()

    @property
    def is_care(self) -> bool:
        return self.part is Part.CONCEPT and self.kind != CONDITION


Found = tuple[int, Token] | None


def longest(words: Sequence[Word], phrases: Container[str]) -> str:
    starts = (keys(words[:n]).rstrip() for n in range(min(len(words), _LONGEST_PHRASE), 0, -1))
    return next((start for start in starts if start in phrases), "")


def match_phrase(words: Sequence[Word]) -> Found:
    phrase = longest(words, PHRASES)
    # "ALL" is a leukaemia, unless the whole question is in capitals.
    is_leukaemia = words[0].text == "ALL" and (not spelled(words).isupper() or len(words) == 1)
    if not phrase or is_leukaemia:
        return None
    length, (part, meaning) = len(phrase.split()), PHRASES[phrase]
    return length, Token(part, spelled(words[:length]), meaning)
