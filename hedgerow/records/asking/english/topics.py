"""Finding the longest run of words that names a condition, or a kind of care."""

import re
from collections.abc import Sequence

from hedgerow.records.asking.care_names import resolve_care
from hedgerow.records.asking.english.question import NameFinder
from hedgerow.records.asking.english.tokens import (
    CONDITION,
    CONTROL,
    Found,
    Token,
    longest,
    match_phrase,
)
from hedgerow.records.asking.english.vocabulary import LISTS, PHRASES, Part
from hedgerow.records.asking.english.words import (
    DATED,
    QUOTED,
    Word,
    keys,
    spelled,
    unhyphenated,
)

_LONGEST_NAME = 12
_JOINS = ("and", "or", "nor", ",")
_QUALIFIERS = (Part.GRADE, Part.FAMILY, Part.HISTORY, Part.WITHOUT, Part.NOT, Part.FILLER)
_CODE_RANGE = re.compile(
    r"(?:between |from )?([a-z]\d\d[.\d]*) (?:to|through|-|(and)) ([a-z]\d\d[.\d]*) "
)


def match_code_range(words: Sequence[Word], names: NameFinder) -> Found:
    match = _CODE_RANGE.match(keys(words[:4]))
    if match is None or (match[2] and words[0].key != "between"):
        return None
    length, name = match[0].count(" "), f"{match[1]}-{match[3]}".upper()
    token = _topic(name, spelled(words[:length]), names)
    return (length, token) if token else None


def _topic(name: str, text: str, names: NameFinder) -> Token | None:
    care = resolve_care(name)
    if (care is None or care.weak) and names.is_concept(name):
        return Token(Part.CONCEPT, text, name, kind=CONDITION)
    return Token(Part.CONCEPT, text, name, kind=care.concept.kind) if care else None


def match_topic(words: Sequence[Word], names: NameFinder) -> Found:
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
    lead = match_phrase(words)
    if lead is None or lead[1].part is not Part.RELATION:
        return 0
    ends = range(min(len(words), _LONGEST_NAME), lead[0], -1)
    found = ((end, resolve_care(spelled(words[lead[0] : end]))) for end in ends)
    return next((end - 1 for end, care in found if care and not care.weak), 0)


def match_planned(words: Sequence[Word], names: NameFinder) -> Found:
    """A recommendation of "a repeat CT" is one of a CT. Elsewhere, "repeat" would mean more."""
    length = len(longest(words, LISTS["plan-adjectives"]).split())
    found = match_topic(words[length:], names) if 0 < length < len(words) else None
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


def _has_grammar_inside(words: Sequence[Word], names: NameFinder) -> bool:
    """Terminologies have "family history of cancer" and "abnormal EEG" as single terms."""
    lead = match_phrase(words)
    if lead and lead[0] < len(words):
        (part, _, meaning, *_), rest = lead[1], spelled(words[lead[0] :])
        if (part in _QUALIFIERS and meaning != "open") or meaning in CONTROL:
            return _topic(rest, rest, names) is not None
        if part is Part.RELATION and (care := resolve_care(rest)):
            return meaning == "allergy" or not care.weak
    parts = unhyphenated(words[0]) if len(words) == 1 else words
    tail = PHRASES.get(parts[-1].key) if parts[1:] else None
    is_relation = tail and tail[0] in (Part.RELATION, Part.TRAILING)
    if tail and is_relation and (care := resolve_care(spelled(parts[:-1]))):
        return tail[1] == "allergy" or not care.weak
    return any(
        word.key in ("and", "or", "without", "with", "on")
        and all(_topic(spelled(side), "", names) for side in (words[:at], words[at + 1 :]))
        for at, word in enumerate(words[:-1])
        if at
    )


def match_shortened(words: Sequence[Word], before: Sequence[Token], names: NameFinder) -> Found:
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
        neighbour = match_topic(rest, names) or match_shortened(rest, (), names)
        shared = neighbour[1].value.split()[length:] if neighbour else []
        if shared and (token := _topic(" ".join([own, *shared]), own, names)):
            return length, token
    return None
