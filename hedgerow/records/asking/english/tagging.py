"""Telling which words of a question are grammar, and which name a concept, patient or measure."""

import re
from collections.abc import Container, Sequence
from typing import NamedTuple

from hedgerow.records.asking.care_names import resolve_care
from hedgerow.records.asking.english.dates import Period
from hedgerow.records.asking.english.measures import Measure, match_measure
from hedgerow.records.asking.english.qualifiers import COUNT, DAYS, SIZE, Qualifier, match_qualifier
from hedgerow.records.asking.english.question import Names, QuestionError
from hedgerow.records.asking.english.vocabulary import EXAMPLE, LISTS, PHRASES, TABLES, Part
from hedgerow.records.asking.english.words import DATED, QUOTED, Word, keys, spelled, unhyphenated
from hedgerow.records.asking.suggestions import near_care

CONDITION, FACT, AGE_GROUP = "condition", "fact", "age group"
RECORD = "record"
"""The kind of a topic that is about the letters themselves: "seen", "allergy status"."""
PLANS = ("overdue", "awaited", "recommended")
UNSETTLED = ("open", "suspected")
CONTROL = ("poorly-controlled", "well-controlled")

_LONGEST_PHRASE = max(phrase.count(" ") for phrase in PHRASES) + 1
_LONGEST_NAME = 12
_LONGEST_IDENTIFIER = 3
_JOINS = ("and", "or", "nor", ",")
_QUALIFIERS = (Part.GRADE, Part.FAMILY, Part.HISTORY, Part.WITHOUT, Part.NOT, Part.FILLER)
_CODE_RANGE = re.compile(
    r"(?:between |from )?([a-z]\d\d[.\d]*) (?:to|through|-|(and)) ([a-z]\d\d[.\d]*) "
)


class Token(NamedTuple):
    part: Part
    text: str
    value: str = ""
    """A grade, a relation, a concept's name or a patient's identifier."""
    measure: Measure | None = None
    """A concept has one if its words also name a quantity, as "HbA1c" does."""
    kind: str = ""
    """Of a topic: a condition, a kind of care, a fact or an age group."""
    others: tuple[str, ...] = ()
    """The kinds of the concept that "other than" leaves out."""
    has_article: bool = False
    period: Period | None = None
    qualifiers: tuple[Qualifier, ...] = ()

    @property
    def is_care(self) -> bool:
        return self.part is Part.CONCEPT and self.kind != CONDITION


Found = tuple[int, Token] | None


def tag(words: Sequence[Word], names: Names, current: str | None) -> list[Token]:
    """Give every word its part, taking the longest reading at each place, or refuse."""
    tokens: list[Token] = []
    at = 0
    meanings = {PHRASES.get(_longest(words[n:], PHRASES), ("", ""))[1] for n in range(len(words))}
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
            _qualifier(rest, DAYS) if of_waits else None,
            None if is_bare else measure,
            _group(rest),
            _phrase(rest),
            _qualifier(rest, SIZE),
            _qualifier(rest, COUNT) if follows_relation else None,
            _code_range(rest, names),
            _concept(rest, names),
            _planned(rest, names) if of_plans else None,
            _shortened(rest, tokens, names),
            measure,
        )
        length, token = max(filter(None, readings), key=lambda found: found[0], default=(0, None))
        advised = _longest(rest, TABLES["advice"])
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
    words: Sequence[Word], names: Names, current: str | None
) -> tuple[int, str] | None:
    """The patient whom `words` begin by naming, and how many words that takes."""
    found = _patient(words, names, current)
    return (found[0], found[1].value) if found else None


def _patient(words: Sequence[Word], names: Names, current: str | None) -> Found:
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


def _longest(words: Sequence[Word], phrases: Container[str]) -> str:
    starts = (keys(words[:n]).rstrip() for n in range(min(len(words), _LONGEST_PHRASE), 0, -1))
    return next((start for start in starts if start in phrases), "")


def _measure(words: Sequence[Word]) -> Found:
    measure = match_measure(words)
    if measure is None:
        return None
    return measure.length, Token(Part.MEASURE, spelled(words[: measure.length]), "", measure)


def _qualifier(words: Sequence[Word], role: str) -> Found:
    found = match_qualifier(words, role)
    if found is None:
        return None
    return found[0], Token(Part.QUALIFIER, spelled(words[: found[0]]), qualifiers=(found[1],))


def _group(words: Sequence[Word]) -> Found:
    """Words that pick patients out by themselves: "women", "smokes", "children"."""
    for table, kind in (("facts", FACT), ("ages", AGE_GROUP), ("records", RECORD)):
        if phrase := _longest(words, TABLES[table]):
            length = len(phrase.split())
            return length, Token(Part.MEASURE, spelled(words[:length]), phrase, kind=kind)
    return None


def _phrase(words: Sequence[Word]) -> Found:
    phrase = _longest(words, PHRASES)
    # "ALL" is a leukaemia, unless the whole question is in capitals.
    is_leukaemia = words[0].text == "ALL" and (not spelled(words).isupper() or len(words) == 1)
    if not phrase or is_leukaemia:
        return None
    length, (part, meaning) = len(phrase.split()), PHRASES[phrase]
    return length, Token(part, spelled(words[:length]), meaning)


def _code_range(words: Sequence[Word], names: Names) -> Found:
    match = _CODE_RANGE.match(keys(words[:4]))
    if match is None or (match[2] and words[0].key != "between"):
        return None
    length, name = match[0].count(" "), f"{match[1]}-{match[3]}".upper()
    token = _topic(name, spelled(words[:length]), names)
    return (length, token) if token else None


def _topic(name: str, text: str, names: Names) -> Token | None:
    care = resolve_care(name)
    if (care is None or care.weak) and names.is_concept(name):
        return Token(Part.CONCEPT, text, name, kind=CONDITION)
    return Token(Part.CONCEPT, text, name, kind=care.concept.kind) if care else None


def _concept(words: Sequence[Word], names: Names) -> Found:
    if words[0].key == QUOTED:
        token = _topic(words[0].text, words[0].text, names)
        return (1, token) if token else None
    # "Abnormal chest" is a condition, but not in "abnormal chest X-ray".
    shortest = _related_care(words)
    for length in range(min(len(words), _LONGEST_NAME), shortest, -1):
        name = spelled(words[:length])
        token = _topic(name, name, names) if _is_whole_name(words[:length]) else None
        if token and (token.is_care or not _has_grammar_inside(words[:length], names)):
            return length, token
        *head, last = name.split()
        for noun in LISTS["diseases"] if head and last.lower() in LISTS["troubles"] else ():
            if token := _topic(" ".join([*head, noun]), name, names):
                return length, token
        turned = re.fullmatch(r"(.+) (?:of|in|on(?= the (?:left|right))) the (\w+)(?: side)?", name)
        if (
            turned
            and words[0].key != "a"
            and (token := _topic(f"{turned[2]} {turned[1]}", name, names))
        ):
            return length, token
    return None


def _related_care(words: Sequence[Word]) -> int:
    """How many words a relation and the care that follows it take, if `words` begin with those."""
    lead = _phrase(words)
    if lead is None or lead[1].part is not Part.RELATION:
        return 0
    ends = range(min(len(words), _LONGEST_NAME), lead[0], -1)
    found = ((end, resolve_care(spelled(words[lead[0] : end]))) for end in ends)
    return next((end - 1 for end, care in found if care and not care.weak), 0)


def _planned(words: Sequence[Word], names: Names) -> Found:
    """A recommendation of "a repeat CT" is one of a CT. Elsewhere, "repeat" would mean more."""
    length = len(_longest(words, LISTS["plan-adjectives"]).split())
    found = _concept(words[length:], names) if 0 < length < len(words) else None
    return (length + found[0], found[1]) if found and found[1].is_care else None


def _is_whole_name(words: Sequence[Word]) -> bool:
    """Terminologies overlook "the" and punctuation, and hold "AS" for aortic stenosis."""
    if any(word.key in (QUOTED, DATED) for word in words):
        return False
    small = (*LISTS["small-words"], *LISTS["site-links"])
    if len(words) == 1:
        return words[0].key[0].isalnum() and (words[0].key not in small or words[0].text.isupper())
    # The "a" of "a fib" and of "hepatitis A" is no article.
    edges = {words[0].key, words[-1].key} - {"a"}
    return words[0].key[0].isalnum() and edges.isdisjoint(small) and words[-1].key != ","


def _has_grammar_inside(words: Sequence[Word], names: Names) -> bool:
    """Terminologies have "family history of cancer" and "abnormal EEG" as single terms."""
    lead = _phrase(words)
    if lead and lead[0] < len(words):
        (part, _, meaning, *_), rest = lead[1], spelled(words[lead[0] :])
        if (part in _QUALIFIERS and meaning != "open") or meaning in CONTROL:
            return _topic(rest, rest, names) is not None
        if part is Part.RELATION and (care := resolve_care(rest)):
            return meaning == "allergy" or not care.weak
    parts = unhyphenated(words[0]) if len(words) == 1 else words
    part, meaning = PHRASES.get(parts[-1].key, (None, "")) if parts[1:] else (None, "")
    if part in (Part.RELATION, Part.TRAILING) and (care := resolve_care(spelled(parts[:-1]))):
        return meaning == "allergy" or not care.weak
    return any(
        word.key in ("and", "or", "without", "with", "on")
        and all(_topic(spelled(side), "", names) for side in (words[:at], words[at + 1 :]))
        for at, word in enumerate(words[:-1])
        if at
    )


def _shortened(words: Sequence[Word], before: Sequence[Token], names: Names) -> Found:
    """A name that borrows from its neighbour: "hepatitis B or C", "lung or bowel cancer"."""
    if len(before) > 1 and before[-1].text.lower() in _JOINS and before[-2].part is Part.CONCEPT:
        *stem, last = before[-2].value.split()
        # In "hepatitis B or a cough", the article is no hepatitis A.
        is_article = words[0].text == "a" and len(words) > 1
        borrows = stem and not is_article and (len(last) <= 2 or before[-2].kind == "test")
        if borrows and (token := _topic(" ".join([*stem, words[0].text]), words[0].text, names)):
            return 1, token
    for length in (1, 2):
        if words[0].key in PHRASES or len(words) < length + 3 or words[length].key not in _JOINS:
            continue
        rest, own = words[length + 1 :], spelled(words[:length])
        neighbour = _concept(rest, names) or _shortened(rest, (), names)
        shared = neighbour[1].value.split()[length:] if neighbour else []
        if shared and (token := _topic(" ".join([own, *shared]), own, names)):
            return length, token
    return None


def _unknown(
    words: Sequence[Word], at: int, before: Sequence[Token], names: Names
) -> QuestionError:
    word = words[at]
    if word.key in LISTS["pronouns"]:
        return QuestionError(f"'{word.text}' names no one. Try 'does PATIENT have asthma?'")
    if any(letter.isdigit() for letter in word.text) and word.text[0].isalpha():
        return QuestionError(f"'{word.text}' is no patient in the store, and no known concept.")
    end = at + 1
    while end < len(words) and not _phrase(words[end:]) and words[end].key != DATED:
        end += 1
    phrase = spelled(words[at:end])
    if match_qualifier(words[at:], DAYS):
        return QuestionError("only the wait for a plan, or on a suspicion, can be timed.")
    for start in range(at, end):
        if advised := _longest(words[start:], TABLES["advice"]):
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
