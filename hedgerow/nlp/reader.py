"""Text to findings."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from hedgerow import limits
from hedgerow.errors import HedgerowError
from hedgerow.lexicon.cues.lexicon import Lexicon, load_lexicon
from hedgerow.lexicon.terms.terminology import Terminology, load_terminology
from hedgerow.nlp.findings import Finding, Mention, Reading, Relation, Span
from hedgerow.nlp.given import place_spans
from hedgerow.nlp.layout import Layout, Sentence
from hedgerow.nlp.measurements.finder import find_measurements
from hedgerow.nlp.mentions.finder import MentionFinder
from hedgerow.nlp.repair import read_repaired
from hedgerow.nlp.scope.marks import NO_CLASSES, Mark, Verdict
from hedgerow.nlp.scope.reference import is_open
from hedgerow.nlp.scope.resolver import Open, Resolver
from hedgerow.nlp.tokens import Tokenizer, Tokens
from hedgerow.nlp.verdicts import Findings

SecondOpinion = Callable[[str, tuple[Finding, ...]], Sequence[Finding]]
_NOTHING_OPEN = Open()
_GENDERS = frozenset({"male", "female"})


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
        self._finder = MentionFinder(self.terminology)
        self._resolve = Resolver(self.lexicon)
        self._findings = Findings(self.lexicon)

    def read(self, text: str, spans: Sequence[tuple[int, int]] | None = None) -> Reading:
        """Find and grade the conditions in a text; or, given spans, grade exactly those."""
        if len(text) > limits.LETTER_CHARACTERS:
            raise HedgerowError(
                f"the text is over the limit of {limits.LETTER_CHARACTERS:,} characters. Split it."
            )
        return read_repaired(self._read, text, spans)

    def _read(self, text: str, spans: Sequence[tuple[int, int]] | None) -> Reading:
        tokens = self._tokenize(text)
        words = list(map(self.lexicon.spellings.get, tokens.words, tokens.words))
        sentences = self._layout(tokens, words)
        mentions = self._finder.find(tokens, {s.first for s in sentences})
        if spans is not None:
            mentions, graded_by = place_spans(tokens, words, spans, mentions, self._resolve.marker)
        findings: list[Finding] = []
        relations: list[Relation] = []
        graded = list(self._graded(tokens, words, sentences, mentions))
        for verdict, finding, sentence in graded:
            if spans is None and _counts(verdict, sentence):
                findings.append(finding)
                relations += filter(None, [self._findings.relation(verdict, finding)])
        if spans is not None:
            findings = [
                self._at_span(text, span, link, None if index is None else graded[index][1])
                for span, (index, link) in zip(spans, graded_by, strict=True)
            ]
        if self._second_opinion:
            findings = list(self._second_opinion(text, tuple(findings)))
        measured = spans is None and self.lexicon.builtin
        measurements = find_measurements(tokens, sentences) if measured else ()
        return Reading(tuple(findings), tuple(relations), tuple(measurements))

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

    def _graded(
        self, tokens: Tokens, words: list[str], sentences: list[Sentence], mentions: list[Mention]
    ) -> Iterator[tuple[Verdict, Finding, Sentence]]:
        """Resolve only the sentences that have mentions, or that may speak of the last ones."""
        starts = [mention.first for mention in mentions]
        leads: dict[int, Open] = {}
        done: list[tuple[list[Verdict], Sentence, bool, bool]] = []
        earlier: list[Verdict] = []
        for index, sentence in enumerate(sentences):
            own = mentions[bisect_left(starts, sentence.first) : bisect_left(starts, sentence.stop)]
            if not own and not earlier:
                continue
            verdicts = [Verdict(mention) for mention in own]
            inherited = _NOTHING_OPEN
            if lead := sentence.lead:
                if lead.first not in leads:
                    leads[lead.first] = self._resolve(
                        tokens, words, lead.body, lead.stop, (), inherited
                    )
                inherited = leads[lead.first]
            opening = self.lexicon.classes.get(
                words[min(sentence.body, len(words) - 1)], NO_CLASSES
            )
            relative = (
                self._relative_meant(words, sentences, index, opening)
                if "subject" in opening
                else None
            )
            if relative:
                inherited = replace(inherited, person=relative)
            body = min(sentence.body, own[0].first) if own else sentence.body
            left_open = self._resolve(
                tokens, words, body, sentence.stop, verdicts, inherited, earlier
            )
            leads.setdefault(sentence.first, left_open)
            asked = words[sentence.stop - 1] == "?" and bool(opening & {"verb", "question"})
            elsewhere = (
                not relative and "subject" in opening and self._leaves_section(sentence, opening)
            )
            done.append((verdicts, sentence, asked, elsewhere))
            earlier = list(filter(is_open, verdicts[-3:]))
        for verdicts, sentence, asked, elsewhere in done:
            for verdict in verdicts:
                yield verdict, self._findings(tokens, verdict, sentence, asked, elsewhere), sentence

    @staticmethod
    def _leaves_section(sentence: Sentence, opening: frozenset[str]) -> bool:
        """ "She has ..." is about the patient, and asserted, whatever heading it is under."""
        rule = sentence.section.rule if sentence.section else None
        if rule is None or sentence.body > sentence.first or "existential" in opening:
            return False
        return bool(rule.person or rule.grade or rule.time == "hypothetical")

    def _relative_meant(
        self, words: list[str], sentences: list[Sentence], index: int, pronoun: frozenset[str]
    ) -> Mark | None:
        """The relative whom "he" or "she" means: "Her father is 80. He has gout"."""
        if not index or not pronoun & _GENDERS:
            return None
        before, classes = sentences[index - 1], self.lexicon.classes
        section = sentences[index].section
        in_family = bool(
            section and section.rule and section.rule.person and section is before.section
        )
        owner = classes.get(words[min(before.body, before.stop - 1)], NO_CLASSES)
        for at in range(before.body, min(before.body + 3, before.stop)):
            cue, stop = self._resolve.marker.cue_at(words, at, before.stop)
            if cue and cue.person and classes.get(words[at], NO_CLASSES) & pronoun & _GENDERS:
                other_gender = "possessive" in owner and not owner & pronoun & _GENDERS
                return Mark(at, stop, cue=cue) if in_family or other_gender else None
        return None


def _counts(verdict: Verdict, sentence: Sentence) -> bool:
    rule = sentence.section.rule if sentence.section else None
    if rule and (rule.skip or (verdict.mention.first < sentence.body and not verdict.operator)):
        return False
    graded = verdict.operator is not None or verdict.time == "historical"
    return not verdict.mention.tentative or graded or bool(rule and rule.diagnoses)
