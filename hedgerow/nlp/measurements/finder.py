"""Find named values in a text."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING

from hedgerow.frozen import amended
from hedgerow.lexicon.words import split_words
from hedgerow.nlp.dating import time_of
from hedgerow.nlp.findings import Finding, Measurement, Span
from hedgerow.nlp.measurements.age import AGE_WORDS, age_at, bare_age
from hedgerow.nlp.measurements.context import continues_another, standing
from hedgerow.nlp.measurements.quantities import Quantity, any_of, quantities
from hedgerow.nlp.measurements.values import StatedValue, values_after

if TYPE_CHECKING:
    from hedgerow.nlp.layout import Sentence
    from hedgerow.nlp.tokens import Tokens

_DIGITS = "0123456789"
_BESIDE = 6
"""Tokens that may part a one-letter name from the measurement that vouches for it."""


@dataclass(frozen=True, slots=True)
class _Name:
    written: str
    quantity: Quantity
    weak: bool


@dataclass(frozen=True, slots=True)
class _Found:
    first: int
    stop: int
    values: list[StatedValue]
    weak: bool


@cache
def _pattern(name: str) -> re.Pattern[str]:
    # A digit may touch a name ("HR80") unless it could be part of one ("K2", "Cr51").
    end = r"(?![^\W\d]|\d(?![\d.]))" if name[-1].isalpha() else r"(?!\w)"
    shortened = r"(?:\.(?= \d\d))?" if len(name) in (2, 4) else ""
    return re.compile(any_of([name]) + end + shortened, re.I if name.islower() else 0)


@cache
def _names() -> dict[str, list[_Name]]:
    """The names that start with each word, longest first."""
    rows = [(name, q) for q in quantities().values() for name in (*q.names, *q.beside)]
    names: dict[str, list[_Name]] = {}
    for name, quantity in sorted(rows, key=lambda row: -len(row[0])):
        entry = _Name(name, quantity, name in quantity.beside)
        names.setdefault(split_words(name)[0], []).append(entry)
    return names


@cache
def _triggers() -> frozenset[str]:
    return frozenset(_names()) | AGE_WORDS


def _trigger(word: str) -> str | None:
    """The word, if a name starts with it. A number may be run into one: "BP120/80", "45yo"."""
    bare = word if word in _triggers() else word.strip(_DIGITS)
    return bare if bare in _triggers() else None


def _candidates(tokens: "Tokens") -> Iterator[tuple[int, str]]:
    for at in tokens.series.where(_trigger):
        yield at, _trigger(tokens.words[at]) or ""


def _named_at(tokens: "Tokens", at: int, word: str) -> _Found | None:
    for name in _names().get(word, ()):
        if found := _pattern(name.written).match(tokens.text, tokens.starts[at]):
            before = tokens.words[max(0, at - 2) : at]
            qualified = "," not in before and "." not in before
            if name.quantity.other.intersection(before if qualified else before[-1:]):
                return None
            values = values_after(name.quantity, tokens.text, found.end())
            stop = bisect_left(tokens.starts, values[-1].end) if values else at
            return _Found(at, stop, values, name.weak) if values else None
    return None


def _measurement(
    tokens: "Tokens", sentence: "Sentence", start: int, value: StatedValue
) -> Measurement:
    first = min(start, tokens.starts[sentence.first])
    last = max(value.end, tokens.ends[sentence.stop - 1])
    return Measurement(
        quantity=value.quantity.name,
        low=value.low,
        high=value.high,
        unit=value.quantity.unit,
        span=Span(start, value.end, tokens.text[start : value.end]),
        sentence=Span(first, last, tokens.text[first:last]),
        low_open=value.open and value.low is not None,
        high_open=value.open and value.high is not None,
    )


def _vouched_for(found: Sequence[_Found], index: int) -> bool:
    own = found[index]
    return not own.weak or any(
        other is not own and max(other.first - own.stop, own.first - other.stop) <= _BESIDE
        for other in found[max(0, index - 1) : index + 2]
    )


def _read(
    tokens: "Tokens", sentence: "Sentence", named: _Found, following: int
) -> Iterator[tuple[bool, Measurement]]:
    """Each of one name's values that is the patient's, and whether it is a past one."""
    start, stop = tokens.starts[named.first], min(following, sentence.stop)
    for value in named.values:
        after = bisect_left(tokens.starts, value.end)
        said = standing(tokens, sentence, named.first, range(after, stop))
        if said == "none":
            return
        has_peaked = not value.later and "peaked" in tokens.words[named.first : after]
        is_now = value.later and not {"now", "today"}.isdisjoint(
            tokens.words[max(0, after - 5) : after + 1]
        )
        measurement = _measurement(tokens, sentence, start, value)
        if value.earlier or has_peaked or (said == "past" and not is_now):
            last = min(after, sentence.stop)
            yield True, amended(measurement, when=time_of(tokens, sentence, named.first, last))
        else:
            yield False, measurement


def lesion_sizes(conditions: Iterable[Finding]) -> Iterator[Measurement]:
    for one in conditions:
        if one.size and one.experiencer == "patient" and one.grade not in (None, "excluded"):
            size, span = Fraction(str(one.size)), Span(one.start, one.end, one.text)
            when = None if one.temporality == "recent" else one.onset
            yield Measurement(
                "lesionSize", size, size, "mm", span, one.sentence, when=when, site=one.site
            )


def find_measurements(
    tokens: "Tokens", sentences: Sequence["Sentence"]
) -> tuple[list[Measurement], list[Measurement]]:
    """The present and the past values, in the text's order. Of ages, only the patient's first."""
    firsts = [sentence.first for sentence in sentences]
    read: list[tuple[bool, Measurement]] = []
    found: list[_Found] = []

    def own_sentence(at: int) -> "Sentence | None":
        index = bisect_right(firsts, at) - 1
        before = sentences[index - 1] if index else None
        return None if continues_another(tokens, sentences[index], before) else sentences[index]

    for at, word in _candidates(tokens):
        if word not in AGE_WORDS:
            if (not found or at >= found[-1].stop) and (named := _named_at(tokens, at, word)):
                found.append(named)
        elif not read and (sentence := own_sentence(at)) and (age := age_at(tokens, sentence, at)):
            read.append((False, _measurement(tokens, sentence, *age)))
    if not read and (bare := bare_age(tokens)) and (sentence := own_sentence(bare[0])):
        read.append((False, _measurement(tokens, sentence, tokens.starts[bare[0]], bare[1])))
    is_american = any(value.american for named in found for value in named.values)
    for number, named in enumerate(found):
        if is_american and any(one.guessed and not one.american for one in named.values):
            continue
        if _vouched_for(found, number) and (sentence := own_sentence(named.first)):
            following = found[number + 1].first if number + 1 < len(found) else sentence.stop
            read += _read(tokens, sentence, named, following)
    read.sort(key=lambda pair: pair[1].span.start)
    return [one for past, one in read if not past], [one for past, one in read if past]
