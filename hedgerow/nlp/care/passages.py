"""A letter's sentences, each made a passage when it is first asked for."""

from bisect import bisect_right
from collections.abc import Iterator
from functools import lru_cache

from hedgerow.lexicon.care.phrases import section_kind, word_set
from hedgerow.lexicon.words import split_words
from hedgerow.nlp.care.items import Scanner
from hedgerow.nlp.care.passage import CarePassage, is_follow_up
from hedgerow.nlp.layout import Sentence
from hedgerow.nlp.sections import Section
from hedgerow.nlp.tokens import Tokens
from hedgerow.reasoning.core.modals import Modal

_OF_PROCEDURES = frozenset({"steps", "given", "operation"})
_PROMPTING = ("plan", "allergies")
_OF_STAYS = frozenset({"course", "discharge_medicines"})
_OF_CONSULTATIONS = _OF_STAYS | {"medicines", "allergies"}


@lru_cache(maxsize=10_000)
def _kind_of_title(title: str) -> str | None:
    return section_kind(split_words(title))


def kind_of(section: Section | None) -> str | None:
    while section:
        if kind := _kind_of_title(section.title):
            return kind
        section = section.parent
    return None


class Passages:
    def __init__(
        self, scanner: Scanner, scale: dict[str, Modal], tokens: Tokens, sentences: list[Sentence]
    ) -> None:
        self._scanner, self._scale, self.tokens, self.sentences = scanner, scale, tokens, sentences
        self._firsts = [sentence.first for sentence in sentences]
        self._made: dict[int, CarePassage] = {}
        titled = {one.section.title: one for one in sentences if one.section}
        kinds = set(map(_kind_of_title, titled))
        self._follows_up = any(map(is_follow_up, titled.values()))
        self.clinical = not kinds.isdisjoint(_OF_CONSULTATIONS)
        """It is of a visit or a stay, and so the report of no study that it names."""
        is_told = not (self.clinical or word_set("of_theatre").isdisjoint(tokens.words))
        self.operative = is_told or (bool(kinds & _OF_PROCEDURES) and not kinds & _OF_STAYS)
        """The letter is the record of a procedure."""
        self.operations = self._operations() if is_told else set()

    def index(self, token: int) -> int:
        return bisect_right(self._firsts, token) - 1

    def at(self, token: int) -> CarePassage:
        """The passage that holds a token."""
        index = self.index(token)
        if index not in self._made:
            tokens, sentence = self.tokens, self.sentences[index]
            lead = sentence.lead
            self._made[index] = CarePassage(
                *(tokens, tokens.words, sentence, self.sentences[index - 1] if index else None),
                self._scanner.items(tokens, sentence.first, sentence.stop),
                kind_of(sentence.section),
                self._scale,
                self.at(lead.first) if lead and not lead.lead else None,
            )
        return self._made[index]

    def after(self, passage: CarePassage, wanted: frozenset[str]) -> CarePassage | None:
        """The next passage, if it has one of these words."""
        first = passage.sentence.stop
        if first >= len(self.tokens):
            return None
        stop = self.sentences[self.index(first)].stop
        return None if wanted.isdisjoint(self.tokens.words[first:stop]) else self.at(first)

    def of_care(self) -> Iterator[CarePassage]:
        """Those that name something of care."""
        reached, passed = 0, None
        listed = [
            (one.first, True) for one in self.sentences if self._follows_up and is_follow_up(one)
        ]
        listed += [(first, True) for first in self.operations]
        for token, is_sure in sorted([*self._scanner.openings(self.tokens), *listed]):
            if token < reached:
                continue
            sentence = self.sentences[self.index(token)]
            if not is_sure and sentence is passed:
                continue
            kind, passed = kind_of(sentence.section), sentence
            if is_sure or kind in _PROMPTING or self._is_prompted(sentence):
                reached = sentence.stop
                if kind != "ignored":
                    yield self.at(token)

    def _operations(self) -> set[int]:
        """Where the first sentence with words starts, under each heading such as "Operation"."""
        firsts = {id(one.section): one for one in reversed(self.sentences) if one.body < one.stop}
        return {
            one.first
            for one in firsts.values()
            if one.section and _kind_of_title(one.section.title) == "operation"
            if word_set("naming_operation").issuperset(split_words(one.section.title))
        }

    def _is_prompted(self, sentence: Sentence) -> bool:
        said = self.tokens.words[sentence.first : sentence.stop]
        return sentence.lead is not None or not word_set("prompting").isdisjoint(said)
