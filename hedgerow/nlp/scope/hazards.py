"""A list of risks is supposed to its end, however far that is from the word "risks"."""

from hedgerow.lexicon.cues.cue import Cue
from hedgerow.lexicon.cues.lexicon import Lexicon
from hedgerow.nlp.scope.marks import Mark, has_class
from hedgerow.nlp.scope.rulings import Timed

_CUE = Cue("a list of risks", time="hypothetical")
_SHORTEST_LIST = 3
_WORDS_FOR_A_LIST = 40


class Hazards:
    def __init__(self, lexicon: Lexicon) -> None:
        self._hazard, self._outcome = lexicon.words("hazard"), lexicon.words("outcome")
        self._telling, self._listing = lexicon.words("telling"), lexicon.words("listing")
        self._openers = self._hazard | self._outcome
        self._of, self._commas = lexicon.words("of"), lexicon.words("comma")
        self._risk, self._no_hazard = lexicon.words("risk"), lexicon.words("factor")

    def __call__(self, marks: list[Mark], words: list[str], within: range) -> dict[Mark, Timed]:
        said = words[within.start : within.stop]
        if self._openers.isdisjoint(said) or (opener := self._opener(said)) is None:
            return {}
        opener += within.start
        start = self._list_start(words, opener, within.stop)
        supposed = Timed("hypothetical", "listed-as-a-risk", (Mark(opener, opener + 1, cue=_CUE),))
        found = {}
        for at, mark in enumerate(marks):
            if mark.mention and words[mark.stop - 1] in self._outcome:
                found[mark] = supposed
            elif mark.first < start:
                continue
            elif mark.mention and not has_class(marks[max(0, at - 1) : at], "possessive"):
                found[mark] = supposed
            elif found and _turns_to_facts(mark):
                break
        return found

    def _opener(self, said: list[str]) -> int | None:
        told = not self._telling.isdisjoint(said)
        for at, (word, after) in enumerate(zip(said, [*said[1:], ""], strict=True)):
            opens = word in self._openers and after not in self._no_hazard
            if opens and (told or word in self._hazard or self._is_list(said, at)):
                return at
        return None

    def _is_list(self, said: list[str], at: int) -> bool:
        """ "The risk of A, B, C and D"."""
        items = sum(word in self._commas for word in said[at : at + _WORDS_FOR_A_LIST])
        return items >= _SHORTEST_LIST and said[at] in self._risk and said[at + 1] in self._of

    def _list_start(self, words: list[str], opener: int, stop: int) -> int:
        for at in range(opener + 1, stop):
            if words[at] in self._listing:
                return at
        return opener if self._is_list(words[opener:stop], 0) else stop


def _turns_to_facts(mark: Mark) -> bool:
    """ "..., but given her diabetes she chose to wait"."""
    if mark.cue:
        return mark.cue.role == "stop" and "subject" in mark.classes
    return "subject" in mark.classes or ("reason" in mark.classes and "glue" not in mark.classes)
