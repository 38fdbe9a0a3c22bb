"""Tests, operations and services that the catalogue lacks, told by the words around them.

A recommendation that nothing could name would be on no worklist.
"""

from collections.abc import Iterator
from functools import cache

from hedgerow.frozen import amended
from hedgerow.lexicon.care.catalogue import BY_HEADING, CareConcept, CareName, load_catalogue
from hedgerow.lexicon.care.phrases import word_set
from hedgerow.nlp.care.items import NO_ROLES, STUDIES, Item
from hedgerow.nlp.care.passage import CarePassage
from hedgerow.nlp.care.stances import is_due
from hedgerow.nlp.care.studies import StudyPlace
from hedgerow.nlp.findings import Finding

_LEVEL, _TEST = "level", "test"
_LONGEST = 4
"""Tokens of a name before its last word."""
_NEAR = 8
_LONGEST_OPERATION = 30
_SHORTEST_SUBSTANCE = 6


@cache
def _stop_words() -> frozenset[str]:
    from spacy.lang.en.stop_words import STOP_WORDS

    return frozenset(STOP_WORDS)


def _is_content(passage: CarePassage, at: int) -> bool:
    word = passage.word(at)
    if not word.isalnum() or word in _stop_words() or word in word_set("no_name", "short_months"):
        return False
    is_verb_or_adverb = word.endswith(("ed", "ly")) and len(word) > _LONGEST
    return not is_verb_or_adverb and not any(
        one.first <= at < one.stop and one.roles and not one.name for one in passage.near(at)
    )


def _is_substance(word: str) -> bool:
    return len(word) >= _SHORTEST_SUBSTANCE and word.endswith(tuple(word_set("substances")))


def _is_hyphen(passage: CarePassage, at: int) -> bool:
    tokens = passage.tokens
    is_inside = passage.word(at) == "-" and passage.word(at - 1) and passage.word(at + 1)
    return bool(is_inside) and tokens.starts[at + 1] - tokens.ends[at - 1] == 1


def _start_of_name(passage: CarePassage, last: int) -> int:
    """Where the words that qualify this one begin."""
    first = last
    while last - first < _LONGEST:
        if _is_hyphen(passage, first - 1):
            first -= 2
        elif _is_content(passage, first - 1) and not passage.word(first - 1).isdigit():
            first -= 1
        else:
            break
    return first


def _end_of_name(passage: CarePassage, first: int) -> int:
    stop = first
    while stop - first <= _LONGEST:
        is_letter = stop > first and len(passage.word(stop)) == 1 and passage.word(stop).isalpha()
        if _is_hyphen(passage, stop):
            stop += 2
        elif _is_content(passage, stop) or is_letter:
            stop += 1
        else:
            break
    return stop


def _medicine_ending_at(passage: CarePassage, stop: int) -> Item | None:
    found = (one for one in passage.near(stop) if one.stop == stop and one.kind == "medicine")
    return next((one for one in found if one.name and not one.name.concept.group), None)


def _is_listed(passage: CarePassage, first: int, stop: int) -> bool:
    """Whether the catalogue names a test, a procedure or a device among these tokens."""
    return any(
        one.first < stop and first < one.stop and one.kind in STUDIES
        for one in passage.near(first)
        if one.name and not (one.name.weak and one.name.concept.group)
    )


def _item(first: int, stop: int, concept: CareConcept | None) -> Iterator[Item]:
    if concept:
        yield Item(first, stop, NO_ROLES, CareName(concept, concept.label), concept.kind)


def _level_of(medicine: Item, stop: int) -> Iterator[Item]:
    """Under its generic name, so that a level of Prograf answers one of tacrolimus."""
    assert medicine.name
    words = [*medicine.name.concept.label.lower().split(), _LEVEL]
    return _item(medicine.first, stop, load_catalogue().by_head(words))


def _is_vague(name: list[str]) -> bool:
    """ "Cardiac tests" are no one test, and the "C" of "B and C panel" is half a name."""
    *qualifiers, last = name
    is_class = len(qualifiers) == 1 and qualifiers[0].endswith(tuple(word_set("of_a_field")))
    return all(len(word) == 1 for word in qualifiers) or (is_class and last.endswith("s"))


def _by_last_word(passage: CarePassage, last: int) -> Iterator[Item]:
    """ "Sweat test". A level is of a substance, and not of activity or of the spine."""
    catalogue, words = load_catalogue(), passage.words
    if catalogue.heads[words[last]].word == _LEVEL:
        qualifier = last - (passage.word(last - 1) in word_set("timings"))
        if medicine := _medicine_ending_at(passage, qualifier):
            yield from _level_of(medicine, last + 1)
            return
        if not _is_substance(passage.word(last - 1)):
            return
    first = _start_of_name(passage, last)
    if not (_is_vague(words[first : last + 1]) or _is_listed(passage, first, last + 1)):
        yield from _item(first, last + 1, catalogue.by_head(words[first : last + 1]))


def _verb_of(passage: CarePassage, item: Item) -> list[str]:
    """The "check" of "check her X", or the words after the X of "X should be rechecked"."""
    after = passage.words[item.stop : min(item.stop + _LONGEST + 1, passage.sentence.stop)]
    if "be" in after and after[0] in word_set("modals", "before_be"):
        return after
    before = passage.preceding(item.first, 3)
    return [word for word in before if word not in word_set("before_checked")][-1:]


def _is_whole(passage: CarePassage, stop: int) -> bool:
    """Whether a name ends its phrase, unlike the "warfarin" of "warfarin dose"."""
    return passage.word(stop) in _stop_words() or not passage.word(stop).isalnum()


def _checked_medicines(passage: CarePassage) -> Iterator[Item]:
    """ "Check her digoxin" asks for a level. So does "repeat", of what the body has of its own."""
    list_stop = None
    for one in passage.items:
        if not one.name or one.kind not in ("test", "medicine"):
            continue
        verb = _verb_of(passage, one)
        is_listed = list_stop is not None and passage.only(list_stop, one.first, word_set("and"))
        is_asked = is_listed or not word_set("checking", "repeating").isdisjoint(verb)
        is_level = _medicine_ending_at(passage, one.stop) is one and _is_whole(passage, one.stop)
        is_measured = one.name.concept.label in word_set("measured")
        is_level &= is_asked if is_measured else not word_set("checking").isdisjoint(verb)
        list_stop = one.stop if is_level or (is_asked and one.kind == "test") else None
        if is_level:
            yield from _level_of(one, one.stop)


def _repeated(passage: CarePassage, cue: Item) -> Iterator[Item]:
    """ "Repeat the BCR-ABL in 6 months" asks for a test, whatever that is."""
    first = cue.stop
    while passage.word(first) in word_set("before_checked"):
        first += 1
    stop = _end_of_name(passage, first)
    words, catalogue = passage.words[first:stop], load_catalogue()
    if any(one.name and first <= one.first < stop for one in passage.near(first)):
        return
    is_next = bool(words) and passage.word(stop) in ("in", "within")
    is_timed = is_next and is_due(passage, StudyPlace(first, stop, (), None))
    if is_timed and word_set("not_tests").isdisjoint(words):
        last = _LEVEL if _is_substance(words[-1]) else _TEST
        yield from _item(first, stop, catalogue.by_head([*words, last]))


def _tests(passage: CarePassage) -> Iterator[Item]:
    heads, sentence = load_catalogue().heads, passage.sentence
    said = passage.words[sentence.first : sentence.stop]
    if not heads.keys().isdisjoint(said):
        for at, word in enumerate(said, sentence.first):
            if word in heads and heads[word].parent.kind == "test":
                yield from _by_last_word(passage, at)
    if not word_set("checking", "repeating").isdisjoint(said):
        yield from _checked_medicines(passage)
        for cue in passage.items:
            if passage.words[cue.stop - 1] in word_set("repeating"):
                yield from _repeated(passage, cue)


def add_unlisted_tests(passage: CarePassage) -> None:
    """Add an item for each, in place of its parts. But "digoxin level" still names a medicine."""
    found: dict[int, Item] = {}
    for item in _tests(passage):
        if found.keys().isdisjoint(range(item.first, item.stop)):
            found |= dict.fromkeys(range(item.first, item.stop), item)
    if found:
        kept = [
            one
            for one in passage.items
            if one.first not in found or passage.word(found[one.first].stop - 1).startswith(_LEVEL)
        ]
        passage.set_items([*kept, *dict.fromkeys(found.values())])


def operation_named(passage: CarePassage) -> Finding | None:
    """The first line under "Operation" names one, whatever its words."""
    sentence = passage.sentence
    first, stop = sentence.body, sentence.stop - (passage.word(sentence.stop - 1) == ".")
    title = passage.words[first : min(first + _NEAR, stop)]
    first += title.index(":") + 1 if ":" in title else 0
    if not 1 < stop - first <= _LONGEST_OPERATION or passage.has_verb(first, stop):
        return None
    studies = (one for one in passage.items if one.first >= first and one.kind in STUDIES)
    is_named = any(one.name and not one.name.weak for one in studies)
    if is_named or not word_set("noes").isdisjoint(passage.words[first:stop]):
        return None
    line = Item(first, stop, NO_ROLES, None)
    found = passage.finding(line, load_catalogue().concepts["proc:procedure"], state="done")
    return amended(found, rules=(BY_HEADING,))


def service_after(passage: CarePassage, referral: Item) -> CareConcept | None:
    """Whom "refer" sends the patient to: "the lymphoedema service"."""
    catalogue = load_catalogue()
    for at in range(referral.stop, min(referral.stop + _NEAR, passage.sentence.stop)):
        head = catalogue.heads.get(passage.words[at])
        if head and head.parent.kind == "referral":
            first = _start_of_name(passage, at)
            is_object = passage.only(referral.stop, first, word_set("with_whom", "no_name"))
            return catalogue.by_head(passage.words[first : at + 1]) if is_object else None
    return None
