"""Which of its senses a listed phrase has, by the words near it."""

from functools import cache

from hedgerow.lexicon.anatomy.placing import placing
from hedgerow.lexicon.terms.forms import Forms, medical_forms
from hedgerow.lexicon.terms.tables import read_data
from hedgerow.lexicon.terms.terminology import Meaning
from hedgerow.nlp.mentions.text import Draft, Text, draft_of

_NEIGHBOURS = 4
_NEARBY = 25
"""Tokens on each side in which an abbreviation finds support: about a sentence."""
_NUMBER = "#"
_YEAR_DIGITS = 4
_UNCONDITIONAL = (None, None, (), False)
"""The capitals, verbatim form, support and description of a meaning that always holds."""


@cache
def _contrary() -> dict[str, dict[str, list[str]]]:
    return read_data("senses")


def _beside(text: Text, at: int) -> str:
    word = text.word(at)
    return _NUMBER if word[:1].isdigit() else word


def _has_another_sense(text: Text, at: int) -> bool:
    if (
        site := text.site_from.get(at) or text.site_until.get(at + 1)
    ) and site.stop > site.first + 1:
        return True
    against = _contrary().get(text.words[at])
    if against is None:
        return False
    if not set(against.get("near", ())).isdisjoint(text.words[max(0, at - _NEARBY) : at + _NEARBY]):
        return True
    following = at + 1 + (text.word(at + 1) == "-")
    return (at + 1 not in text.breaks and _beside(text, following) in against.get("next", ())) or (
        at not in text.breaks and _beside(text, at - 1) in against.get("previous", ())
    )


def _is_a_measure(text: Text, at: int) -> bool:
    """ "AF 5/5", "RA 98%"; but "PE 2019" and "CVA 03/2019" give dates."""
    is_date = len(text.word(at + 3)) == _YEAR_DIGITS or text.word(at + 4) == "/"
    return _beside(text, at + 1) == _NUMBER and text.word(at + 2) in ("/", "%") and not is_date


def fits_as_description(text: Text, first: int, stop: int) -> bool:
    """ "A small mouth" describes one. "Small-mouth diverticula" and "the long finger" do not."""
    if not medical_forms().normal.isdisjoint(text.words[stop : stop + _NEIGHBOURS]):
        return False
    site = text.site_until.get(stop)
    if site is None or site.first <= first:
        return text.closes(stop)
    names_a_part = (
        text.key(first - 1) in placing().sides or text.key(first - 1) in placing().definite
    )
    plural = text.words[stop - 1] != text.keys[stop - 1]
    adjective = site.meanings[0].adjective
    hyphened = text.word(site.first - 1) == "-"
    return text.closes(stop) and not (hyphened or adjective or (names_a_part and not plural))


class Senses:
    def __init__(self, forms: Forms) -> None:
        self._forms = forms

    def _is_abbreviation(self, text: Text, at: int, meaning: Meaning) -> bool:
        capitals = meaning.capitals or ""
        word, plain = text.words[at], capitals.lower()
        if word not in (plain, plain + "s"):
            return False
        written = text.tokens.written(at, at + 1)
        if meaning.acronym == "distinct":
            return written in (capitals, capitals + "s")
        if not meaning.acronym and plain not in self._forms.capitals_only:
            return word == plain or not written.istitle()
        around = text.tokens.written(max(0, at - 2), min(len(text.keys), at + 3))
        shouting = around.isupper() and len(around) > 3 * len(word) + 8
        return written == capitals and not shouting

    def choose(
        self, text: Text, first: int, stop: int, listed: tuple[Meaning, ...], named: set[str]
    ) -> Draft | None:
        """What a listed phrase means here. `named` are the concepts that the text has named."""
        last = stop - 1
        if first == last and self._forms.heads and _has_another_sense(text, first):
            return None
        if text.words[last] == self._forms.article == text.tokens.written(last, stop):
            return None
        if listed[0][3:7] == _UNCONDITIONAL:
            return draft_of(first, stop, listed[0])
        meanings = [
            meaning
            for meaning in map(Meaning._make, listed)
            if meaning.verbatim in (None, text.words[last])
            and (not meaning.capitals or self._is_abbreviation(text, first, meaning))
            and (not meaning.description or fits_as_description(text, first, stop))
        ]
        if meanings and meanings[0].capitals and _is_a_measure(text, last):
            return None
        for meaning in meanings:
            if meaning.support:
                reach = _NEARBY if meaning.capitals else _NEIGHBOURS
                near = text.words[max(0, first - reach) : stop + reach]
                spelt_out = meaning.capitals and meaning.concept in named
                if not spelt_out and set(near).isdisjoint(meaning.support):
                    continue
            return draft_of(first, stop, meaning)
        meanings = [meaning for meaning in meanings if not meaning.acronym] or meanings
        if (
            len(meanings) != 1
            or meanings[0].acronym == "ambiguous"
            or not meanings[0].capitals
            or text.words[first] in self._forms.breaks
        ):
            return None
        draft = draft_of(first, stop, meanings[0])
        draft.tentative = text.word(first - 1) not in self._forms.introducers
        return draft
