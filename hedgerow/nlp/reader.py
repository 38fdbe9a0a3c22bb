"""Text to findings."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from hedgerow import limits
from hedgerow.collector import collector_paused
from hedgerow.errors import HedgerowError
from hedgerow.lexicon.cues.lexicon import Lexicon, load_lexicon
from hedgerow.lexicon.terms.terminology import Terminology, load_terminology
from hedgerow.nlp.care.reader import CareReader
from hedgerow.nlp.dating import with_onsets
from hedgerow.nlp.findings import ConceptLink, Finding, Mention, Reading, Span
from hedgerow.nlp.given import place_spans
from hedgerow.nlp.layout import Layout
from hedgerow.nlp.leaflets import as_leaflet, is_leaflet
from hedgerow.nlp.measurements.finder import find_measurements, lesion_sizes
from hedgerow.nlp.mentions.finder import MentionFinder
from hedgerow.nlp.repair import read_repaired
from hedgerow.nlp.scope.discourse import Discourse
from hedgerow.nlp.tokens import Tokenizer
from hedgerow.nlp.verdicts import Findings, counts, relation_of

SecondOpinion = Callable[[str, tuple[Finding, ...]], Sequence[Finding]]


class Reader:
    def __init__(
        self,
        terminology: Terminology | None = None,
        lexicon: Lexicon | None = None,
        second_opinion: SecondOpinion | None = None,
    ) -> None:
        self.lexicon = lexicon or load_lexicon()
        self.terminology = terminology or load_terminology(builtin=self.lexicon.builtin)
        self._second_opinion = second_opinion
        self._tokenize = Tokenizer()
        self._layout = Layout(self.lexicon)
        self._finder = MentionFinder(self.terminology, self.lexicon)
        self._discourse = Discourse(self.lexicon)
        self._findings = Findings(self.lexicon)
        self._care = CareReader(self.lexicon) if self.lexicon.builtin else None

    def read(self, text: str, spans: Sequence[tuple[int, int]] | None = None) -> Reading:
        """Find and grade the conditions in a text; or, given spans, grade exactly those."""
        if len(text) > limits.LETTER_CHARACTERS:
            raise HedgerowError(
                f"the text is over the limit of {limits.LETTER_CHARACTERS:,} characters. Split it."
            )
        with collector_paused():
            return read_repaired(self._read, text, spans)

    def _respelt(self, word: str) -> str:
        return self.lexicon.spellings.get(word, word)

    def _read(self, text: str, spans: Sequence[tuple[int, int]] | None) -> Reading:
        tokens = self._tokenize(text)
        words = tokens.series.map(self._respelt).tolist()
        sentences = self._layout(tokens, words)
        skipped = [slice(one.first, one.stop) for one in sentences if one.is_skipped]
        mentions = self._finder.find(tokens, sentences, skipped if spans is None else ())
        if spans is not None:
            mentions, graded_by = place_spans(
                tokens, words, spans, mentions, self._discourse.marker
            )
        relations: list[ConceptLink] = []
        verdicts = self._discourse(tokens, words, sentences, mentions)
        if spans is None:
            verdicts = list(filter(counts, verdicts))
            findings = self._findings(tokens, verdicts)
            relations = list(filter(None, map(relation_of, verdicts, findings)))
        else:
            graded = self._findings(tokens, verdicts)
            findings = [
                self._at_span(text, span, link, None if index is None else graded[index])
                for span, (index, link) in zip(spans, graded_by, strict=True)
            ]
        if self._second_opinion:
            findings = list(self._second_opinion(text, tuple(findings)))
        if self._care and findings and is_leaflet(tokens, sentences):
            return as_leaflet(findings)
        if spans is not None or self._care is None:
            return Reading(tuple(findings), tuple(relations))
        measurements, past = find_measurements(tokens, sentences)
        age = next((float(m.low or 0) for m in measurements if m.quantity == "age"), None)
        findings = with_onsets(tokens, sentences, findings, age)
        measurements += lesion_sizes(one for one in findings if one.temporality == "recent")
        past += lesion_sizes(one for one in findings if one.temporality != "recent")
        care, plans, unlisted = self._care(tokens, sentences, findings, age)
        return Reading(
            tuple(findings),
            tuple(relations),
            tuple(measurements),
            tuple(care),
            tuple(plans),
            tuple(past),
            tuple(unlisted),
        )

    def _at_span(
        self, text: str, span: tuple[int, int], link: Mention, graded: Finding | None
    ) -> Finding:
        start, end = span
        where = Span(start, end, text[start:end])
        sure = self.lexicon.scale["confirmed"]
        graded = graded or Finding(
            0, 0, "", "", "", "confirmed", sure, "patient", "recent", (), where
        )
        return replace(
            graded, start=start, end=end, text=where.text, concept=link.concept, label=link.label
        )
