"""Doses, and the unlisted or misspelt medicines that a dose or a list gives away."""

import re
from functools import cache, lru_cache

from hedgerow.lexicon.care.catalogue import CareName, load_catalogue
from hedgerow.lexicon.care.phrases import word_set
from hedgerow.nlp.care.items import NO_ROLES, Item
from hedgerow.nlp.care.passage import Passage

_LONGEST_DOSE = 24
_SHORTEST_NAME = 6
_LISTS = ("medicines", "discharge_medicines", "old_medicines", "allergies")
_SPELT_RATE = re.compile(r"\b(?:[btq]\.i\.d|q\.? ?(?:\d|[dh]\b|[ap]\.m|day)|p\.r\.n|h\.s)", re.I)


def _bare(word: str) -> str:
    """The unit of "500mg"."""
    return word.lstrip("0123456789.")


def dose_after(passage: Passage, at: int) -> tuple[str | None, int]:
    """The dose that follows a name, and the token after it."""
    words, catalogue = passage.words, load_catalogue()
    limit = min(passage.sentence.stop, at + _LONGEST_DOSE)
    while at < limit and (catalogue.is_salt(words[at]) or words[at] in word_set("before_dose")):
        if words[at] in word_set("units"):
            break
        at += 1
    first, stop = at, None
    telling, allowed = word_set("units", "frequencies"), word_set("dosing")
    for at in range(first, limit):
        word = words[at]
        if (
            _bare(word) in telling
            or (word[:1] == "q" and word[1:2].isdigit())
            or (word in ("n", "s", "m") and words[at - 1] == ".")
        ):
            stop = at + 1
        elif word == "," and words[at - 1].isdigit() and passage.word(at + 1) == "000":
            continue
        elif word not in allowed and _bare(word):
            break
    if stop is None or (words[first] in ("in", "the", "for", "every", "a") and stop - first > 4):
        return None, first
    dose = " ".join(passage.tokens.written(first, stop).split())
    if passage.word(stop) == "/" and passage.word(stop + 1) in ("l", "dl"):
        return None, first
    return dose + "." * (passage.word(stop - 2) == "." and len(words[stop - 1]) == 1), stop


def is_regular(dose: str | None) -> bool:
    """Whether a dose says how often."""
    if dose is None:
        return False
    said = re.findall(r"[a-z]+", dose.lower())
    return not word_set("frequencies").isdisjoint(said) or bool(_SPELT_RATE.search(dose))


@cache
def _spellings() -> dict[str, CareName]:
    return {
        key[0]: name
        for key, name in load_catalogue().names.items()
        if len(key) == 1 and name.concept.kind == "medicine"
        if not (name.weak or name.concept.group or len(key[0]) < _SHORTEST_NAME)
    }


@lru_cache(maxsize=10_000)
def _respelt(word: str) -> CareName | None:
    """The one medicine that is a slip away: one letter, or two in a long name."""
    from rapidfuzz import process
    from rapidfuzz.distance import OSA

    names = _spellings()
    alike = [name for name in names if name[0] == word[0]]
    near = process.extract(word, alike, scorer=OSA.distance, score_cutoff=1 + (len(word) > 9))
    meant = {names[name].concept.id: names[name] for name, _, _ in near}
    return next(iter(meant.values())) if len(meant) == 1 else None


def _unlisted(passage: Passage, at: int, is_dosed: bool) -> CareName | None:
    word = passage.words[at]
    if len(word) < _SHORTEST_NAME or not word.isalpha() or word in word_set("not_medicines"):
        return None
    if word in word_set("dosing", "frequencies", "fillers") or load_catalogue().is_salt(word):
        return None
    if found := _respelt(word):
        return found
    if is_dosed and word.endswith(tuple(word_set("endings"))):
        concept = load_catalogue().get(f"drug:{word}")
        return CareName(concept, word) if concept else None
    return None


def add_unlisted(passage: Passage) -> None:
    """Add an item for each word that stands where only a medicine would."""
    words, sentence, units = passage.words, passage.sentence, word_set("dose_units")
    is_list = passage.section in _LISTS
    dosed = {
        at - 2
        for at in range(sentence.body + 2, sentence.stop)
        if words[at] in units and words[at - 1][:1].isdigit() and passage.word(at + 1) != "/"
    }
    if not (dosed or is_list):
        return
    taken = {at for item in passage.items for at in range(item.first, item.stop)}
    medicines = {item.stop for item in passage.items if item.kind == "medicine"}
    places = range(sentence.body, sentence.stop) if is_list else sorted(dosed)
    new = [
        Item(at, at + 1, NO_ROLES, name, "medicine")
        for at in places
        if at not in taken and at not in medicines and (name := _unlisted(passage, at, at in dosed))
    ]
    if new:
        passage.items = sorted([*passage.items, *new], key=lambda item: item.first)
        for index, item in enumerate(passage.items):
            item.index = index
