"""Telling which words of a question are grammar, and which name a concept, patient or measure."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from hedgerow.records.asking.english.measures import Measure, match_measure, names_quantity
from hedgerow.records.asking.english.question import Names, QuestionError
from hedgerow.records.asking.english.vocabulary import ADVICE, PHRASES, PRONOUNS, Part
from hedgerow.records.asking.english.words import QUOTED, Word, keys, spelled

_LONGEST_PHRASE = max(phrase.count(" ") for phrase in PHRASES) + 1
_LONGEST_NAME = 12
_LONGEST_IDENTIFIER = 3
_JOINS = ("and", "or", "nor", ",")
_QUALIFIERS = (Part.GRADE, Part.FAMILY, Part.HISTORY, Part.WITHOUT, Part.NOT, Part.FILLER)

EXAMPLE = "Try 'who probably has pneumonia?' or 'who has not had hepatitis ruled out?'"


class Token(NamedTuple):
    part: Part
    text: str
    value: str = ""
    """A grade, a concept's name, a patient's identifier or a measure's formal text."""
    measure: Measure | None = None


def tag(words: Sequence[Word], names: Names, current: str | None) -> list[Token]:
    """Give every word its part, taking the longest reading at each place, or refuse."""
    tokens: list[Token] = []
    at = 0
    while at < len(words):
        rest = words[at:]
        readings = (
            _patient(rest, names, current),
            _measure(rest),
            _phrase(rest),
            _concept(rest, names),
            _shortened(rest, tokens, names),
        )
        length, token = max(filter(None, readings), key=lambda found: found[0], default=(0, None))
        if token is None:
            raise _unknown(words, at, tokens, names)
        tokens.append(token)
        at += length
    return tokens


def find_patient(
    words: Sequence[Word], names: Names, current: str | None
) -> tuple[int, str] | None:
    """The patient whom `words` begin by naming, and how many words that takes."""
    found = _patient(words, names, current)
    return (found[0], found[1].value) if found else None


def _patient(words: Sequence[Word], names: Names, current: str | None) -> tuple[int, Token] | None:
    introduced = words[0].key in ("patient", "pt") and len(words) > 1
    for end in range(min(len(words), introduced + _LONGEST_IDENTIFIER), introduced, -1):
        text = spelled(words[introduced:end])
        if text.lower() in PHRASES and words[introduced].key != QUOTED:
            continue
        for identifier in dict.fromkeys((text, text.lower(), text.upper())):
            if names.is_patient(identifier):
                return end, Token(Part.PATIENT, text, identifier)
    for pronoun in PRONOUNS if current else ():
        if current and keys(words).startswith(f"{pronoun} "):
            return pronoun.count(" ") + 1, Token(Part.PATIENT, pronoun, current)
    return None


def _measure(words: Sequence[Word]) -> tuple[int, Token] | None:
    measure = match_measure(words)
    if measure is None:
        return None
    text = spelled(words[: measure.length])
    return measure.length, Token(Part.MEASURE, text, measure.formal, measure)


def _phrase(words: Sequence[Word]) -> tuple[int, Token] | None:
    for length in range(min(len(words), _LONGEST_PHRASE), 0, -1):
        if meaning := PHRASES.get(keys(words[:length]).rstrip()):
            # "ALL" is a leukaemia, unless the whole question is in capitals.
            if (words[0].text == "ALL" and not spelled(words).isupper()) or spelled(words) == "ALL":
                return None
            return length, Token(meaning[0], spelled(words[:length]), meaning[1])
    return None


def _concept(words: Sequence[Word], names: Names) -> tuple[int, Token] | None:
    if words[0].key == QUOTED:
        found = names.is_concept(words[0].text)
        return (1, Token(Part.CONCEPT, words[0].text, words[0].text)) if found else None
    for length in range(min(len(words), _LONGEST_NAME), 0, -1):
        name = spelled(words[:length])
        is_name = _is_whole_name(words[:length]) and names.is_concept(name)
        if is_name and not _has_grammar_inside(words[:length], names):
            return length, Token(Part.CONCEPT, name, name)
        if turned := re.fullmatch(r"(.+) (?:of|in) the (\w+)", name):
            site_first = f"{turned[2]} {turned[1]}"
            if names.is_concept(site_first):
                return length, Token(Part.CONCEPT, name, site_first)
    return None


def _is_whole_name(words: Sequence[Word]) -> bool:
    """Terminologies overlook "the" and punctuation, and hold "AS" for aortic stenosis."""
    if any(word.key == QUOTED for word in words):
        return False
    if len(words) == 1 and words[0].key in ("as", "at", "on", "of", "to", "me", "us", "he", "so"):
        return words[0].text.isupper()
    return words[0].key[0].isalnum() and "the" not in (words[0].key, words[-1].key)


def _has_grammar_inside(words: Sequence[Word], names: Names) -> bool:
    """Terminologies have "family history of cancer" and "nausea and vomiting" as single terms."""
    lead = _phrase(words)
    if lead and lead[1].part in _QUALIFIERS and lead[1].value != "open" and lead[0] < len(words):
        return names.is_concept(spelled(words[lead[0] :]))
    return any(
        word.key in ("and", "or", "without", "with")
        and names.is_concept(spelled(words[:at]))
        and names.is_concept(spelled(words[at + 1 :]))
        for at, word in enumerate(words[:-1])
        if at
    )


def _shortened(
    words: Sequence[Word], before: Sequence[Token], names: Names
) -> tuple[int, Token] | None:
    """A name that borrows from its neighbour: "hepatitis B or C", "lung or bowel cancer"."""
    if len(before) > 1 and before[-1].text.lower() in _JOINS and before[-2].part is Part.CONCEPT:
        *stem, last = before[-2].value.split()
        name = " ".join([*stem, words[0].text])
        # In "hepatitis B or a cough", the article is no hepatitis A.
        is_article = words[0].text == "a" and len(words) > 1
        if stem and len(last) <= 2 and not is_article and names.is_concept(name):
            return 1, Token(Part.CONCEPT, words[0].text, name)
    for length in (1, 2):
        if words[0].key in PHRASES or len(words) < length + 3 or words[length].key not in _JOINS:
            continue
        rest = words[length + 1 :]
        neighbour = _concept(rest, names) or _shortened(rest, (), names)
        shared = neighbour[1].value.split()[length:] if neighbour else []
        name = " ".join([spelled(words[:length]), *shared])
        if shared and names.is_concept(name):
            return length, Token(Part.CONCEPT, spelled(words[:length]), name)
    return None


def _unknown(
    words: Sequence[Word], at: int, before: Sequence[Token], names: Names
) -> QuestionError:
    word = words[at]
    if word.key in ADVICE:
        return QuestionError(f"'{word.text}' is not understood. {ADVICE[word.key]}")
    if word.key in PRONOUNS:
        return QuestionError(f"'{word.text}' names no one. Try 'does PATIENT have asthma?'")
    if word.key != QUOTED and names_quantity(words[at:]):
        return QuestionError(
            f"'{word.text}' needs a level or a limit. Try 'a very high temperature',"
            " 'systolic over 160' or 'aged between 40 and 60'."
        )
    end = at + 1
    while end < len(words) and not _phrase(words[end:]):
        end += 1
    phrase = spelled(words[at:end])
    if any(letter.isdigit() for letter in word.text) and word.text[0].isalpha():
        return QuestionError(f"'{word.text}' is no patient in the store, and no known concept.")
    # "Hepatitis Q" fails at "Q", but it is the whole that has near matches.
    if before and before[-1].part is Part.CONCEPT:
        phrase = f"{before[-1].text} {phrase}"
    near = " or ".join(f"'{name}'" for name in names.near(phrase))
    advice = f"Did you mean {near}?" if near else EXAMPLE
    return QuestionError(
        f"'{phrase}' is not a known concept, or a wording that is understood. {advice}"
    )
