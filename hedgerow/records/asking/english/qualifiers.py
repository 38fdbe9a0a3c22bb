"""Limits on one topic: "larger than 8 mm", "by more than 3 months", "three or more"."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from hedgerow.reasoning.core import syntax as s
from hedgerow.records.asking.english.measures import one_of
from hedgerow.records.asking.english.vocabulary import LISTS, NUMBERS, TABLES
from hedgerow.records.asking.english.words import Word, keys

SIZE, DAYS, COUNT = "size", "days", "count"
_LONGEST = 12
_MOST_COUNTED = 20
_MOST_YEARS = 10
"""More years than this are an age: "patients over 65 years overdue a CT"."""


class Qualifier(NamedTuple):
    role: str
    sign: str
    number: Fraction

    def tree(self) -> s.Expression:
        return s.Some(self.role, s.Comparison(self.sign, s.Literal(self.number)))


def _amount(lead: str, units: Sequence[str], tail: str) -> re.Pattern[str]:
    unit = f" ?(?P<unit>{one_of(units)})" if units else "(?P<unit>)"
    return re.compile(
        rf"(?:(?:{one_of(LISTS[lead])}) )?(?:(?P<sign>{one_of(TABLES['comparisons'])}) )?"
        rf"(?P<number>\d{{1,4}}(?:\.\d{{1,3}})?|{one_of(NUMBERS)}|an?){unit} "
        rf"(?:(?P<side>{one_of(TABLES['sides-of-a-limit'])}) )?(?:(?:{one_of(LISTS[tail])}) )?"
    )


_FORMS = {
    SIZE: _amount("before-size", list(TABLES["millimetres"]), "after-size"),
    DAYS: _amount("before-wait", list(TABLES["days"]), "after-wait"),
    COUNT: _amount("before-count", (), "after-count"),
}


def match_qualifier(words: Sequence[Word], role: str) -> tuple[int, Qualifier] | None:
    """The limit of this kind that `words` begin with, and how many words it takes."""
    if role == COUNT and (fewest := TABLES["counts"].get(words[0].key)):
        return 1, Qualifier(COUNT, ">=", Fraction(fewest))
    match = _FORMS[role].match(keys(words[:_LONGEST]))
    if match is None or (match["sign"] and match["side"]):
        return None
    sign = TABLES["comparisons"].get(match["sign"]) or TABLES["sides-of-a-limit"].get(match["side"])
    written = match["number"]
    number = Fraction(written if written[0].isdigit() else NUMBERS.get(written, 1))
    if role == COUNT:
        if written in ("a", "an") or number > _MOST_COUNTED or number.denominator > 1:
            return None
    elif role == SIZE:
        number *= Fraction(TABLES["millimetres"][match["unit"]])
    elif sign is None or (match["unit"].startswith("y") and number > _MOST_YEARS):
        return None
    else:
        number = Fraction(round(number * Fraction(TABLES["days"][match["unit"]])))
    return match[0].count(" "), Qualifier(role, sign or "=", number)
