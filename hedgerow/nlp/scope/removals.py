"""A lump that was taken out is over. A cancer that was is not, so none is listed as removable."""

from hedgerow.lexicon.cues.lexicon import Lexicon
from hedgerow.nlp.findings import Mention
from hedgerow.nlp.layout import Sentence

_BEFORE, _AFTER = 7, 4


class Removals:
    def __init__(self, lexicon: Lexicon) -> None:
        self._removable, self._removed = lexicon.words("removable"), lexicon.words("removed")
        self._removal, self._done = lexicon.words("removal"), lexicon.words("undergone")
        self._between, self._of = lexicon.words("before_removed"), lexicon.words("of")
        self._ahead = lexicon.words("not_yet")
        self._joining = lexicon.words("and") | lexicon.words("preposition") - self._of

    def __call__(self, words: list[str], mention: Mention, sentence: Sentence, past: bool) -> bool:
        """`past` says that it is told as history, where "polyp removal" needs no verb."""
        if mention.label.rpartition(" ")[2] not in self._removable:
            return False
        before = words[max(sentence.first, mention.first - _BEFORE) : mention.first]
        after = words[mention.stop : min(sentence.stop, mention.stop + _AFTER)]
        if not self._ahead.isdisjoint(before):
            return False
        verb = next((word for word in after if word not in self._between), "")
        if verb in self._removed:
            return True
        is_object = any(
            word in self._removal and before[at + 1] in self._of
            for at, word in enumerate(before[:-1])
            if all(other.isalnum() and other not in self._joining for other in before[at + 1 :])
        )
        is_named = is_object or not self._removal.isdisjoint(after[:1])
        return is_named and (past or not self._done.isdisjoint(before))
