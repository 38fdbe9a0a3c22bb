"""When a condition began, or a test was done."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cache, lru_cache

from hedgerow.frozen import amended
from hedgerow.lexicon.care.phrases import time_words, word_set
from hedgerow.nlp.dates import past_at
from hedgerow.nlp.findings import Finding, Span, When
from hedgerow.nlp.layout import Sentence
from hedgerow.nlp.tokens import Tokens

_AFTER, _BEFORE = 8, 14
_AT_AGE = re.compile(
    r"[\s,(]+(?:(?:first |was )?(?:diagnosed|began|started) )?(?:(?:at|since|from) )?(?:the )?"
    r"(?P<said>(?:aged?(?: of)?|when s?he was) (?P<age>\d\d?))\b(?![ -]*(?:months|weeks|days))",
    re.IGNORECASE,
)


@cache
def _openers() -> frozenset[str]:
    """The words, other than numbers, with which a time can start."""
    phrases = [*time_words().counts, *time_words().ago]
    own = {phrase.split()[0] for phrase in phrases} | {"for", "over", "x", "sept"}
    return word_set("months", "short_months") | own


@lru_cache(maxsize=20_000)
def _may_open_a_time(word: str) -> bool:
    return word in _openers() or word.removeprefix("x")[:1].isdigit()


def _time_at(tokens: Tokens, sentence: Sentence, at: int) -> When | None:
    if not _may_open_a_time(tokens.words[at]):
        return None
    return past_at(tokens.text, tokens.starts[at], tokens.ends[sentence.stop - 1])


def _following(tokens: Tokens, sentence: Sentence, stop: int) -> When | None:
    """ "Stroke in January 2020", "asthma (diagnosed 1998)", "cough for 3 weeks"."""
    words, allowed = tokens.words, word_set("before_date")
    if words[stop : stop + 1] == ["("] and ")" in (aside := words[stop : stop + _AFTER]):
        # In "haemorrhage (right MCA) 2017", the bracket only says where.
        inside = aside[: aside.index(")") + 1]
        stop += 0 if any(word[:1].isdigit() for word in inside) else len(inside)
    for at in range(stop, min(stop + _AFTER, sentence.stop)):
        if found := _time_at(tokens, sentence, at):
            # In "2015 gout, 2019 stroke", each date belongs to what follows it.
            end = bisect_left(tokens.starts, found.span.end)
            is_next = words[at - 1] == "," and end < sentence.stop and words[end] not in ",.;)and"
            return None if is_next else found
        if words[at] not in allowed:
            break
    return None


def _preceding(tokens: Tokens, sentence: Sentence, first: int) -> When | None:
    """ "In 2019 he had a stroke", "a 3-day history of cough", "2019: stroke"."""
    words, allowed = tokens.words, word_set("after_date")
    low, edge = max(sentence.first, first - _BEFORE), first
    while edge > low and words[edge - 1] in allowed:
        edge -= 1
    if edge == low or not (words[edge - 1][:1].isdigit() or words[edge - 1] in _closers()):
        return None
    for at in range(max(low, edge - 6), edge):
        found = _time_at(tokens, sentence, at)
        if found and found.span.end >= tokens.ends[edge - 1]:
            lead = at
            while lead > sentence.first and words[lead - 1] in word_set("opening_date"):
                lead -= 1
            opens = lead <= sentence.body or words[lead - 1] in (",", ";", ":", "and", "but")
            is_length = words[edge] in ("history", "hx", "h") or "duration" in found.span.text
            return found if opens or is_length else None
    return None


@cache
def _closers() -> frozenset[str]:
    own = {phrase.split()[-1] for phrase in time_words().ago} | {"ago", "earlier", "previously"}
    return word_set("months", "short_months") | own | set(time_words().units)


def time_of(tokens: Tokens, sentence: Sentence, first: int, stop: int) -> When | None:
    """The time that the sentence gives to tokens `first` up to `stop`."""
    return _following(tokens, sentence, stop) or _preceding(tokens, sentence, first)


def _by_age(tokens: Tokens, sentence: Sentence, stop: int, age: float) -> When | None:
    """ "Meningitis at the age of 12", of a patient whose age now is known."""
    if stop >= sentence.stop or not {"age", "aged", "when"}.intersection(
        tokens.words[stop : stop + 6]
    ):
        return None
    found = _AT_AGE.match(tokens.text, tokens.ends[stop - 1], tokens.ends[sentence.stop - 1])
    if not found or int(found["age"]) >= age:
        return None
    start, end = found.span("said")
    return When(Span(start, end, found["said"]), days_ago=round((age - int(found["age"])) * 365.25))


def with_onsets(
    tokens: Tokens, sentences: Sequence[Sentence], findings: Sequence[Finding], age: float | None
) -> list[Finding]:
    """A denial has no onset: "no fits since 2019" dates their end."""
    firsts, dated = [sentence.first for sentence in sentences], []
    for finding in findings:
        if (
            finding.grade in ("confirmed", "likely", "possible")
            or finding.temporality == "resolved"
        ):
            first = bisect_left(tokens.starts, finding.start)
            stop = bisect_left(tokens.starts, finding.end, first)
            sentence = sentences[bisect_right(firsts, first) - 1]
            onset = time_of(tokens, sentence, first, stop)
            if age and not onset and finding.experiencer == "patient":
                onset = _by_age(tokens, sentence, stop, age)
            if onset and word_set("not_onset").isdisjoint(
                tokens.words[max(sentence.first, first - 5) : first]
            ):
                finding = amended(finding, onset=onset)
        dated.append(finding)
    return dated
