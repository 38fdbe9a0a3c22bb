"""Doses, and the unlisted or misspelt medicines that a dose or a list gives away."""

import re

from hedgerow.lexicon.care.catalogue import SHORTEST_RESPELT, CareName, load_catalogue
from hedgerow.lexicon.care.phrases import word_set
from hedgerow.nlp.care.items import NO_ROLES, Item
from hedgerow.nlp.care.passage import CarePassage

_LONGEST_DOSE = 24
_SHORTEST_NAME = 6
_LISTS = ("medicines", "discharge_medicines", "old_medicines", "allergies")
_SPELT_RATE = re.compile(r"\b(?:[btq]\.i\.d|q\.? ?(?:\d|[dh]\b|[ap]\.m|day)|p\.r\.n|h\.s)", re.I)


def _bare(word: str) -> str:
    """The unit of "500mg"."""
    return word.lstrip("0123456789.")


def _is_telling(words: list[str], at: int) -> bool:
    """Whether a word is a unit, or says how often: "500mg", "q6h", the last letter of "p.r.n"."""
    word = words[at]
    if word in ("n", "s", "m"):
        return words[at - 1] == "."
    return _bare(word) in word_set("units", "frequencies") or (
        word[:1] == "q" and word[1:2].isdigit()
    )


def dose_after(passage: CarePassage, at: int) -> tuple[str | None, int]:
    """The dose that follows a name, and the token after it."""
    words, is_salt, linking = passage.words, load_catalogue().is_salt, word_set("before_dose")
    limit = min(passage.sentence.stop, at + _LONGEST_DOSE)
    while at < limit and (words[at] in linking or is_salt(words[at])):
        at += 1
    first, stop, allowed = at, None, word_set("dosing")
    for at in range(first, limit):
        is_thousands = (
            words[at] == "," and words[at - 1].isdigit() and passage.word(at + 1)[:3] == "000"
        )
        if _is_telling(words, at):
            stop = at + 1
        elif words[at] not in allowed and _bare(words[at]) and not is_thousands:
            break
    if stop is None or passage.word(stop) in ("ago", "of", "later", "history"):
        return None, first
    if passage.word(stop) == "/" and passage.word(stop + 1) in ("l", "dl", "ml"):
        return (
            (None, first) if passage.word(stop + 1) != "ml" else _written(passage, first, stop + 2)
        )
    is_time = words[first] in ("in", "the", "a", "one") and words[stop - 1] in ("day", "week")
    return (None, first) if is_time and stop - first <= 2 else _written(passage, first, stop)


def _written(passage: CarePassage, first: int, stop: int) -> tuple[str, int]:
    is_dotted = passage.word(stop - 2) == "." and len(passage.words[stop - 1]) == 1
    return " ".join(passage.tokens.written(first, stop).split()) + "." * is_dotted, stop


def dose_before(passage: CarePassage, at: int) -> str | None:
    """The dose of "75 mg of aspirin"."""
    stop = at - (passage.word(at - 1) == "of")
    unit = passage.word(stop - 1)
    first = stop - 1 - (not unit[:1].isdigit())
    is_dose = _bare(unit) in word_set("units") and passage.word(first)[:1].isdigit()
    # In "aspirin 75 mg ramipril 5 mg", each dose follows its name.
    is_own = stop < at or not any(
        one.stop == first and one.kind == "medicine" for one in passage.items[:40]
    )
    return _written(passage, first, stop)[0] if is_dose and is_own else None


def is_regular(dose: str | None) -> bool:
    """Whether a dose says how often."""
    if dose is None:
        return False
    said = re.findall(r"[a-z]+", dose.lower())
    return not word_set("frequencies").isdisjoint(said) or bool(_SPELT_RATE.search(dose))


def _unlisted(passage: CarePassage, at: int, is_dosed: bool) -> CareName | None:
    word = passage.words[at]
    if len(word) < _SHORTEST_NAME or not word.isalpha() or word in word_set("not_medicines"):
        return None
    if word in word_set("dosing", "frequencies", "fillers") or load_catalogue().is_salt(word):
        return None
    if len(word) >= SHORTEST_RESPELT and (found := load_catalogue().respelt(word)):
        return found
    if is_dosed and word.endswith(tuple(word_set("endings"))):
        concept = load_catalogue().get(f"drug:{word}")
        return CareName(concept, word) if concept else None
    return None


def add_unlisted_medicines(passage: CarePassage) -> None:
    """Add an item for each word that stands where only a medicine would."""
    words, sentence, units = passage.words, passage.sentence, word_set("dose_units")
    is_list = passage.section in _LISTS
    dosed: set[int] = set()
    if not units.isdisjoint(words[sentence.body : sentence.stop]):
        dosed = {
            at - 2
            for at in range(sentence.body + 2, sentence.stop)
            if words[at] in units and words[at - 1][:1].isdigit() and passage.word(at + 1) != "/"
        }
    medicines = {item.stop for item in passage.items if item.kind == "medicine"}
    joined = {
        at + 1 for at in medicines if at + 1 < sentence.stop and words[at] in (",", "and", "to")
    }
    places = range(sentence.body, sentence.stop) if is_list else sorted(dosed | joined)
    if not places:
        return
    taken = {at for item in passage.items for at in range(item.first, item.stop)}
    new = [
        Item(at, at + 1, NO_ROLES, name, "medicine")
        for at in places
        if at not in taken and at not in medicines and (name := _unlisted(passage, at, at in dosed))
    ]
    if new:
        passage.set_items([*passage.items, *new])
