"""Text to findings."""

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any

from hedgerow.lexicon.cues import Lexicon, load_lexicon
from hedgerow.nlp.findings import Finding, Reading, Span
from hedgerow.nlp.tokens import Tokenizer

SecondOpinion = Callable[[str, tuple[Finding, ...]], Sequence[Finding]]


class Reader:
    def __init__(
        self,
        terminology: Any = None,
        lexicon: Lexicon | None = None,
        second_opinion: SecondOpinion | None = None,
    ) -> None:
        self.terminology = terminology
        self.lexicon = lexicon or load_lexicon()
        self.fingerprint = self.lexicon.fingerprint
        self._tokenize = Tokenizer()

    def read(self, text: str, spans: Sequence[tuple[int, int]] | None = None) -> Reading:
        named = [(start, end, "local:x", text[start:end]) for start, end in spans or ()]
        if spans is None:
            known = (
                self.terminology or import_module("hedgerow.lexicon.terminology").load_terminology()
            )
            tokens = self._tokenize(text)
            found = import_module("hedgerow.nlp.mentions").MentionFinder(known).find(tokens)
            named = [
                (tokens.starts[m.first], tokens.ends[m.stop - 1], m.concept, m.label) for m in found
            ]
        sure, whole = self.lexicon.modals["confirmed"], Span(0, len(text), text)
        return Reading(
            tuple(
                Finding(a, b, text[a:b], c, name, "confirmed", sure, "patient", "recent", (), whole)
                for a, b, c, name in named
            )
        )
