"""The patient's age now, among the many other ages that a letter gives."""

import re
from bisect import bisect_left
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING

from hedgerow.nlp.measurements.context import PEOPLE, names_another
from hedgerow.nlp.measurements.quantities import any_of, listed, quantities, words
from hedgerow.nlp.measurements.values import StatedValue

if TYPE_CHECKING:
    from hedgerow.nlp.layout import Sentence
    from hedgerow.nlp.tokens import Tokens

AGE_WORDS = frozenset({"old", "age", "aged", "yo", "y", "yom", "yof"})
_THEN = frozenset(
    {"when", "since", "at", "until", "by", "from", "before", "after", "than", "under", "over"}
    | {"gestational", "bone", "mental", "developmental", "onset", "died", "diagnosed", "as"}
)
_OWNED = frozenset({"her", "his", "their", "has", "have", "had", "with", "of", "to", "for"})
_INTRODUCING = frozenset({",", ":", "saw", "seeing", "reviewed", "referring"})
_TITLED = r"(?:Mrs?|Ms|Miss)\.?(?: [A-Z][\w'-]*){1,2}"
_BARE = re.compile(
    rf"(?:\b(?:[Ss]he|[Hh]e|[Pp]atient|{_TITLED}) is (?:now |only )?|^(?=\d\d ?[MF]\b)"
    rf"|\b{_TITLED}, (?=\d\d, [a-z]))(?P<number>\d{{1,3}})"
    r"(?= ?[MF]\b(?! *(?:[Ff]oley|cath))|[,.;](?!\d)| (?:and|with|now|but)\b|$)"
)
_WHOLE_YEARS = re.compile(r"\b(\d\d?)[ -]years?,?[ -](?:and )?$")
"""Of "a 2-year, 10-month-old"."""
_OPENING = 400
_INTRODUCED = frozenset({"with", "who", "presents", "presenting", "presented", "admitted", ","})


@cache
def _patterns() -> tuple[re.Pattern[str], re.Pattern[str]]:
    small, tens = any_of(listed("numbers")), any_of(listed("tens"))
    number = rf"(?P<number>\d{{1,3}}(?:\.\d)?|\b(?:{tens})(?:[ -](?:{small}))?|\b(?:{small}))"
    unit = any_of(written for unit in quantities()["age"].units for written in unit.written)
    gap = r"[\s‐‑–-]{0,3}"
    return (
        re.compile(
            rf"(?<![\d./])(?<!\d-){number}(?:-1/2)?{gap}"
            rf"(?:(?P<unit>{unit}){gap}(?:old|of age)\b|y[/.]?o[mf]?\b)",
            re.IGNORECASE,
        ),
        re.compile(
            rf"aged?\s{{0,3}}[:=]?\s{{0,3}}{number}(?: ?(?P<unit>{unit}))?\b(?![-/.]\d| to \d)",
            re.IGNORECASE,
        ),
    )


@cache
def _spelled() -> dict[str, int]:
    small = {word: n for n, word in enumerate(listed("numbers"))}
    return small | {word: 10 * n for n, word in enumerate(listed("tens"), 2)}


def _years(found: re.Match[str]) -> Fraction | None:
    written = found["number"].lower()
    spelled, parts = _spelled(), re.split("[ -]", written)
    number = Fraction(written if written[0].isdigit() else sum(spelled.get(p, 0) for p in parts))
    name = (found["unit"] or "years").lower()
    unit = next((unit for unit in quantities()["age"].units if name in unit.written), None)
    return unit.convert(number) if unit and number <= unit.range[1] else None


def _describes_patient(before: list[str], after: list[str]) -> bool:
    """Whether "45-year-old" stands for the patient, and not a son or a scar."""
    near = before[-2:]
    noun = next((word for word in after if word in words("patients", *PEOPLE)), None)
    if (
        noun in words(*PEOPLE)
        and after.index(noun) < 2
        and after[after.index(noun) + 1 :][:1] != ["of"]
    ):
        return False
    if not words("things").isdisjoint(after[:2]):
        return False
    if before[-1:] == ["this"] or (
        before[-1:] in (["a"], ["an"]) and _INTRODUCING.issuperset(before[-2:-1]) and after
    ):
        return True
    if "is" in before[-6:] and not _OWNED.intersection(before[before.index("is") :]):
        subject = before[: before.index("is")]
        return bool(noun or words("patients").union(("he", "she")).intersection(subject))
    if _OWNED.intersection(near):
        return noun in words("patients") and not {"her", "his", "has", "had"}.intersection(near)
    opens = len(before) < 2 or before[-2] == ":" or "this" in near
    return bool(noun) or bool(after and after[0] in _INTRODUCED and opens)


def age_at(tokens: "Tokens", sentence: "Sentence", at: int) -> tuple[int, StatedValue] | None:
    """The age that the token `at` is part of, and where it starts."""
    trailing, leading = _patterns()
    text, start = tokens.text, tokens.starts[at]
    found = leading.match(text, start) or next(
        (
            m
            for m in trailing.finditer(text, max(0, start - 30), start + 12)
            if m.end() > start >= m.start()
        ),
        None,
    )
    if not found or (years := _years(found)) is None:
        return None
    if years < 1 and (
        whole := _WHOLE_YEARS.search(text, max(0, found.start() - 20), found.start())
    ):
        years += int(whole[1])
    first, stop = (bisect_left(tokens.starts, offset) for offset in found.span())
    before = tokens.words[max(sentence.first, first - 30) : first]
    after = tokens.words[stop : min(stop + 8, sentence.stop)]
    others = [at for at in range(len(before)) if names_another(before, at)]
    if others and not {"this", "patient"}.intersection(before[others[-1] :]):
        return None
    if before[-3:-1] in (["born", "to"], ["delivered", "to"]):
        return None  # the mother's
    if _THEN.intersection(before[-1:]) or {"when", "since", "until"}.intersection(before[-5:]):
        return None
    rule = sentence.section.rule if sentence.section else None
    if rule and (rule.person or (rule.time and "patient" not in before)):
        return None
    if found.re is trailing:
        counts = _describes_patient(before, after)
    else:
        named = words("patients").intersection(before[-6:]) or before[-1:] in (["is"], ["now"])
        heading = ":" in found[0] or (not before and len(after) < 2)
        counts = bool(named or heading) and not _THEN.intersection(before[-3:])
    return (
        (found.start(), StatedValue(quantities()["age"], years, years, found.end()))
        if counts
        else None
    )


def bare_age(tokens: "Tokens") -> tuple[int, StatedValue] | None:
    """ "She is 31" or "67M" near the start of a letter, and the token at which it starts."""
    found = _BARE.search(tokens.text, 0, _OPENING)
    if not found or found.end() == _OPENING:
        return None
    age, years = quantities()["age"], Fraction(found["number"])
    if years > age.units[0].range[1]:
        return None
    return bisect_left(tokens.starts, found.start()), StatedValue(age, years, years, found.end())
