"""Read a letter's care, sentence by sentence, and then settle what needs the whole letter."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from hedgerow.lexicon.care.catalogue import load_catalogue
from hedgerow.lexicon.care.phrases import section_kind
from hedgerow.lexicon.cues.lexicon import Lexicon
from hedgerow.lexicon.words import split_words
from hedgerow.nlp.care.doses import add_unlisted
from hedgerow.nlp.care.facts import facts_in, sex_of
from hedgerow.nlp.care.items import Scanner
from hedgerow.nlp.care.medicines import at_discharge, medicines_in
from hedgerow.nlp.care.passage import Passage
from hedgerow.nlp.care.plans import ASKING, describe, plans_of, visits_and_referrals
from hedgerow.nlp.care.procedures import findings_of, studies_in
from hedgerow.nlp.findings import Finding, Plan
from hedgerow.nlp.layout import Sentence
from hedgerow.nlp.sections import Section
from hedgerow.nlp.tokens import Tokens

_GRADES = ("confirmed", "possible", "excluded")
_CLOSING = 0.7
"""How far through a letter a recommendation in the past tense is still one for the future."""


@lru_cache(maxsize=10_000)
def _kind_of_title(title: str) -> str | None:
    return section_kind(split_words(title))


def _kind_of(section: Section | None) -> str | None:
    while section:
        if kind := _kind_of_title(section.title):
            return kind
        section = section.parent
    return None


class _Letter:
    """One letter's sentences, each made a passage when it is first asked for."""

    def __init__(self, reader: "CareReader", tokens: Tokens, sentences: list[Sentence]) -> None:
        self._reader, self.tokens, self.sentences = reader, tokens, sentences
        self.firsts = [sentence.first for sentence in sentences]
        self._passages: dict[int, Passage] = {}

    def passage_at(self, token: int) -> Passage:
        index = bisect_right(self.firsts, token) - 1
        if index not in self._passages:
            tokens, sentence = self.tokens, self.sentences[index]
            self._passages[index] = Passage(
                *(tokens, tokens.words, sentence, self.sentences[index - 1] if index else None),
                self._reader.scanner.items(tokens, sentence.first, sentence.stop),
                _kind_of(sentence.section),
                self._reader.scale,
                self.passage_at(sentence.lead.first) if sentence.lead else None,
            )
        return self._passages[index]


class CareReader:
    def __init__(self, lexicon: Lexicon) -> None:
        self.scanner = Scanner()
        self.scale = {grade: lexicon.scale[grade] for grade in _GRADES}

    def __call__(
        self, tokens: Tokens, sentences: list[Sentence], conditions: Sequence[Finding]
    ) -> tuple[list[Finding], list[Plan]]:
        if not sentences:
            return [], []
        letter = _Letter(self, tokens, sentences)
        titles = {sentence.section.title for sentence in sentences if sentence.section}
        operative = not {"steps", "given"}.isdisjoint(map(_kind_of_title, titles))
        medicines: list[tuple[Finding, str | None]] = []
        care = list(filter(None, [sex_of(tokens, letter.passage_at)]))
        plans: list[Plan] = []
        for passage in dict.fromkeys(map(letter.passage_at, self.scanner.openings(tokens.words))):
            if passage.section == "ignored":
                continue
            add_unlisted(passage)
            medicines += [(one, passage.section) for one in medicines_in(passage, operative)]
            care += facts_in(passage, conditions)
            studies = list(studies_in(passage))
            asked = [one for one in studies if one.stance.role in ASKING]
            asked += visits_and_referrals(passage, asked)
            for study in studies:
                care += findings_of(passage, study, studies, conditions)
            for request in asked:
                if _looks_ahead(passage, request.stance.role) and not passage.is_anothers(
                    request.item
                ):
                    plans += [_placed(one, care) for one in plans_of(passage, request, asked)]
        care += at_discharge(medicines)
        return sorted(care, key=lambda one: one.start), sorted(
            plans, key=lambda one: one.span.start
        )


def _looks_ahead(passage: Passage, role: str) -> bool:
    """ "A biopsy was recommended" opens the story of a biopsy, and closes a consultation."""
    if passage.section == "indication":
        return False
    if role != "ordered" or passage.section in ("plan", "conclusion"):
        return True
    return passage.sentence.stop >= _CLOSING * len(passage.words)


def _placed(plan: Plan, care: Sequence[Finding]) -> Plan:
    """ "Repeat CT" is of the place of the CT that the letter has spoken of."""
    catalogue = load_catalogue()
    if plan.site or not catalogue.is_a(plan.concept, "proc:imaging"):
        return plan
    done = [one for one in care if one.site and one.state == "done" and one.kind == "test"]
    alike = [one for one in done if catalogue.is_a(one.concept, plan.concept)]
    sites = {one.site for one in alike if one.site}
    if len(sites) != 1:
        return plan
    what = describe(catalogue.concepts[plan.concept], tuple(sites), plan.side)
    return replace(plan, site=sites.pop(), what=what)
