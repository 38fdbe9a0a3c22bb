"""A pregnancy in the story of a patient's birth is the mother's."""

from hedgerow.lexicon.cues.cue import Heading
from hedgerow.lexicon.cues.lexicon import Lexicon
from hedgerow.nlp.findings import Mention
from hedgerow.nlp.layout import Sentence
from hedgerow.nlp.scope.rulings import Whose
from hedgerow.nlp.tokens import Tokens

_OPENING = 150
"""A letter says whom it is about within this many tokens."""
_MOTHERS = Whose("other", "mothers-pregnancy", kin="mother")
_NEAR = 30
_YOUNGEST_MOTHER = 11


class Births:
    def __init__(self, lexicon: Lexicon) -> None:
        self._maternal, self._birth = lexicon.words("maternal"), lexicon.words("birth")
        self._delivery, self._aged = lexicon.words("delivery"), lexicon.words("aged")
        self._years, self._young = lexicon.words("years"), lexicon.words("short_time")

    def named_in(self, tokens: Tokens) -> bool:
        """Whether a text has any word for a pregnancy."""
        return bool(tokens.series.where(self._maternal.__contains__))

    def __call__(
        self, words: list[str], mention: Mention, sentence: Sentence, heading: Heading
    ) -> Whose | None:
        if self._maternal.isdisjoint(words[mention.first : mention.stop]):
            return None
        near = words[
            max(sentence.first, mention.first - _NEAR) : min(sentence.stop, mention.stop + _NEAR)
        ]
        told = not self._birth.isdisjoint(near) and self._delivery.isdisjoint(near)
        return _MOTHERS if heading.birth or told or self._is_of_a_child(words) else None

    def _is_of_a_child(self, words: list[str]) -> bool:
        """Whether the first age in the text is a child's: "a 7-year-old", "3 weeks old"."""
        opening = [word for word in words[:_OPENING] if word != "-"]
        for number, unit, aged in zip(opening, opening[1:], opening[2:], strict=False):
            if aged in self._aged and number.isdecimal() and len(number) < 4:
                young = unit in self._years and int(number) < _YOUNGEST_MOTHER
                return young or unit in self._young
        return False
