"""Telling which words of a question are grammar, and which name a concept, patient or measure."""

from collections.abc import Sequence

from hedgerow.records.asking.english.measures import match_measure
from hedgerow.records.asking.english.qualifiers import COUNT, DAYS, SIZE, match_qualifier
from hedgerow.records.asking.english.question import NameFinder, QuestionError
from hedgerow.records.asking.english.tokens import (
    AGE_GROUP,
    CONTROL,
    FACT,
    PLANS,
    RECORD,
    UNSETTLED,
    Found,
    Token,
    longest,
    match_phrase,
)
from hedgerow.records.asking.english.topics import (
    match_code_range,
    match_planned,
    match_shortened,
    match_topic,
)
from hedgerow.records.asking.english.vocabulary import EXAMPLE, LISTS, PHRASES, TABLES, Part
from hedgerow.records.asking.english.words import (
    DATED,
    QUOTED,
    Word,
    keys,
    spelled,
    split,
    unhyphenated,
)
from hedgerow.records.asking.suggestions import near_care

_LONGEST_IDENTIFIER = 3


def tag(words: Sequence[Word], names: NameFinder, current: str | None) -> list[Token]:
    """Give every word its part, taking the longest reading at each place, or refuse."""
    tokens: list[Token] = []
    at = 0
    meanings = {PHRASES.get(longest(words[n:], PHRASES), ("", ""))[1] for n in range(len(words))}
    of_plans = not meanings.isdisjoint(PLANS)
    of_waits = of_plans or not meanings.isdisjoint(UNSETTLED)
    while at < len(words):
        rest = words[at:]
        if rest[0].key == DATED:
            tokens.append(Token(Part.PERIOD, rest[0].text))
            at += 1
            continue
        follows_relation = bool(tokens) and tokens[-1].part is Part.RELATION
        measure = _measure(rest)
        is_bare = measure and measure[1].measure and measure[1].measure.condition is None
        # Of two readings of one length, the earlier wins.
        readings = (
            _patient(rest, names, current),
            _other_limit(rest, tokens),
            _qualifier(rest, DAYS) if of_waits else None,
            None if is_bare else measure,
            _group(rest),
            match_phrase(rest),
            _qualifier(rest, SIZE),
            _qualifier(rest, COUNT) if follows_relation else None,
            match_code_range(rest, names),
            match_topic(rest, names),
            match_planned(rest, names) if of_plans else None,
            match_shortened(rest, tokens, names),
            measure,
        )
        length, token = max(filter(None, readings), key=lambda found: found[0], default=(0, None))
        advised = longest(rest, TABLES["advice"])
        if len(advised.split()) > length:
            said = spelled(rest[: len(advised.split())])
            raise QuestionError(f"'{said}' is not understood. {TABLES['advice'][advised]}")
        if token is None and (parts := unhyphenated(rest[0])):
            words = [*words[:at], *parts, *rest[1:]]
            continue
        if token is None:
            raise _unknown(words, at, tokens, names)
        if token.part is Part.CONCEPT and measure and measure[0] == length:
            token = token._replace(measure=measure[1].measure)
        tokens.append(
            token._replace(has_article=at > 0 and words[at - 1].key in ("a", "an", "any"))
        )
        at += length
    return tokens


def find_patient(
    words: Sequence[Word], names: NameFinder, current: str | None
) -> tuple[int, str] | None:
    """The patient whom `words` begin by naming, and how many words that takes."""
    found = _patient(words, names, current)
    return (found[0], found[1].value) if found else None


def _patient(words: Sequence[Word], names: NameFinder, current: str | None) -> Found:
    introduced = words[0].key in ("patient", "pt") and len(words) > 1
    for end in range(min(len(words), introduced + _LONGEST_IDENTIFIER), introduced, -1):
        text = spelled(words[introduced:end])
        if text.lower() in PHRASES and words[introduced].key != QUOTED:
            continue
        for identifier in dict.fromkeys((text, text.lower(), text.upper())):
            if names.is_patient(identifier):
                return end, Token(Part.PATIENT, text, identifier)
    for pronoun in LISTS["pronouns"] if current else ():
        if current and keys(words).startswith(f"{pronoun} "):
            return pronoun.count(" ") + 1, Token(Part.PATIENT, pronoun, current)
    return None


def _measure(words: Sequence[Word]) -> Found:
    measure = match_measure(words)
    if measure is None:
        return None
    return measure.length, Token(Part.MEASURE, spelled(words[: measure.length]), "", measure)


def _other_limit(words: Sequence[Word], before: Sequence[Token]) -> Found:
    """In "a sodium below 125 or above 150", the second number is no age."""
    first = before[-2].measure if before[1:] and before[-1].part is Part.OR else None
    if first is None or first.opposite is None or words[0].key not in TABLES["comparisons"]:
        return None
    written = split(before[-2].text)
    at = next((n for n, word in enumerate(written) if word.key in TABLES["comparisons"]), None)
    signs = {TABLES["comparisons"][word.key][0] for word in (words[0], written[at])} if at else ()
    second = match_measure([*written[:at], *words]) if at and len(signs) == 2 else None
    if not (at and second and second.condition):
        return None
    text = spelled([*written[:at], *words][: second.length])
    return second.length - at, Token(Part.MEASURE, text, "", second)


def _qualifier(words: Sequence[Word], role: str) -> Found:
    found = match_qualifier(words, role)
    if found is None:
        return None
    return found[0], Token(Part.QUALIFIER, spelled(words[: found[0]]), qualifiers=(found[1],))


def _group(words: Sequence[Word]) -> Found:
    """Words that pick patients out by themselves: "women", "smokes", "children"."""
    for table, kind in (("facts", FACT), ("ages", AGE_GROUP), ("records", RECORD)):
        if phrase := longest(words, TABLES[table]):
            length = len(phrase.split())
            return length, Token(Part.MEASURE, spelled(words[:length]), phrase, kind=kind)
    return None


def _unknown(
    words: Sequence[Word], at: int, before: Sequence[Token], names: NameFinder
) -> QuestionError:
    word = words[at]
    if word.key in LISTS["pronouns"]:
        return QuestionError(f"'{word.text}' names no one. Try 'does PATIENT have asthma?'")
    if any(letter.isdigit() for letter in word.text) and word.text[0].isalpha():
        return QuestionError(f"'{word.text}' is no patient in the store, and no known concept.")
    end = at + 1
    while end < len(words) and not match_phrase(words[end:]) and words[end].key != DATED:
        end += 1
    phrase = spelled(words[at:end])
    if match_qualifier(words[at:], DAYS):
        return QuestionError("only the wait for a plan, or on a suspicion, can be timed.")
    for start in range(at, end):
        if advised := longest(words[start:], TABLES["advice"]):
            return QuestionError(f"'{advised}' is not understood. {TABLES['advice'][advised]}")
    last = next((token for token in reversed(before) if token.part is not Part.FILLER), None)
    if last and last.part is Part.RELATION and last.value not in CONTROL:
        what, near = "medicine, test, procedure or device", near_care(phrase)
    else:
        # "Hepatitis Q" fails at "Q", but it is the whole that has near matches.
        whole = f"{last.text} {phrase}" if last and last.part is Part.CONCEPT else phrase
        what, near = "concept", [*names.near(whole), *near_care(whole)]
        phrase = whole if near else phrase
    advice = f"Did you mean {' or '.join(f'{name!r}' for name in near)}?" if near else EXAMPLE
    return QuestionError(
        f"'{phrase}' is not a known {what}, or a wording that is understood. {advice}"
    )
