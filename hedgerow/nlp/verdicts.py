"""Turn what the cues said of a mention into a finding."""

from hedgerow.lexicon.cues.cue import Heading
from hedgerow.lexicon.cues.lexicon import Lexicon
from hedgerow.nlp.findings import Finding, Relation, Span
from hedgerow.nlp.layout import Sentence
from hedgerow.nlp.scope.marks import Mark, Operator, Verdict
from hedgerow.nlp.scope.times import time_of
from hedgerow.nlp.tokens import Tokens
from hedgerow.reasoning.core.modals import Modal

_NO_RULE = Heading("")
_SHORT_SENTENCE = 8
_LONGEST_QUOTE = 600
"""Characters of a sentence that a finding keeps, so that text with no full stop stays linear."""


def _span(tokens: Tokens, first: int, stop: int) -> Span:
    start, end = tokens.starts[first], tokens.ends[stop - 1]
    return Span(start, end, tokens.text[start:end])


def _around(tokens: Tokens, first: int, stop: int, verdict: Verdict) -> Span:
    """These tokens, cut down to the mention's surroundings if they are very many."""
    if tokens.ends[stop - 1] - tokens.starts[first] > _LONGEST_QUOTE:
        first, stop = max(first, verdict.mention.first - 40), min(stop, verdict.mention.stop + 20)
    return _span(tokens, first, stop)


def _words(tokens: Tokens, marks: list[Mark]) -> str:
    text = ""
    for before, mark in zip([None, *marks], marks, strict=False):
        touching = before and before.stop == mark.first and not tokens.gap_before(mark.first)
        text += ("" if touching else " ") + tokens.written(mark.first, mark.stop)
    return " ".join(text.split())


def _is_of_the_examination(local: str | None, words: list[str], passing: frozenset[str]) -> bool:
    if local == "nearby":
        return len(words) > _SHORT_SENTENCE or not {":", ",", "-"}.isdisjoint(words)
    return local == "local" or (local == "lasting" and not passing.isdisjoint(words))


def _narrowing(
    tokens: Tokens, verdict: Verdict, sentence: Sentence, passing: frozenset[str]
) -> str | None:
    mention, operator = verdict.mention, verdict.operator
    if verdict.narrowing:
        return _words(tokens, verdict.narrowing)
    if not mention.exact:
        return " ".join(tokens.written(mention.first, mention.stop).split())
    if operator and operator.causal:
        return "as the cause"
    if operator and operator.any("narrows"):
        return "left blank" if operator.answer else "for now"
    if operator and (operator.head.firm or operator.resolved):
        return None
    near = tokens.words[
        max(sentence.first, mention.first - 20) : min(sentence.stop, mention.stop + 20)
    ]
    return "where examined" if _is_of_the_examination(mention.local, near, passing) else None


class Findings:
    def __init__(self, lexicon: Lexicon) -> None:
        self._scale, self._passing = lexicon.scale, lexicon.words("passing")
        self._grades: dict[Modal, str] = {}

    def _grade(self, modal: Modal) -> str:
        if modal not in self._grades:
            self._grades[modal] = self._scale.grade(modal)
        return self._grades[modal]

    def _modal(
        self, verdict: Verdict, operator: Operator | None, rule: Heading, asked: bool
    ) -> Modal:
        scale = self._scale
        modal = operator.modal if operator else None
        if modal is None and not verdict.operator:
            modal = rule.grade
        if asked and (modal is None or (operator and operator.denies)):
            modal = scale["possible"]
        if verdict.mention.denied:
            # "Not afebrile" is fever, but "without distress, afebrile" only lists it.
            negated = modal is not None and modal.high < 1 and operator and operator.any("gated")
            return modal.mirror() if modal and negated else scale["excluded"]
        return modal or scale["confirmed"]

    def __call__(
        self, tokens: Tokens, verdict: Verdict, sentence: Sentence, asked: bool, elsewhere: bool
    ) -> Finding:
        """`asked`: the sentence is a question. `elsewhere`: it has left its section's subject."""
        mention, section = verdict.mention, sentence.section
        rule = section.rule if section and section.rule and not elsewhere else _NO_RULE
        operator = None if verdict.operator and verdict.operator.plain else verdict.operator
        time = time_of(
            verdict, rule.time if not (rule.time == "hypothetical" and operator) else None
        )
        person = verdict.person or rule.person or "patient"
        modal = None if time == "hypothetical" else self._modal(verdict, operator, rule, asked)
        joint = None
        if modal and verdict.alternatives:
            joint, modal = modal, self._scale["possible"]
        grade = self._grade(modal) if modal else None
        marks = sorted(
            {*(operator.marks if operator else ()), *verdict.cues}, key=lambda m: m.first
        )
        cues = tuple(dict.fromkeys(_span(tokens, mark.first, mark.stop) for mark in marks))
        scope = None
        if operator:
            first = min(operator.marks[0].first, mention.first)
            scope = _around(tokens, first, max(operator.marks[-1].stop, mention.stop), verdict)
        where = _span(tokens, mention.first, mention.stop)
        narrowed = grade in ("excluded", "unlikely") or time == "resolved"
        raised = (
            asked or rule.question or bool(verdict.operator and verdict.operator.any("question"))
        )
        return Finding(
            start=where.start,
            end=where.end,
            text=where.text,
            concept=mention.concept,
            label=mention.label,
            grade=grade,
            modal=modal,
            experiencer="patient" if person == "patient" else "other",
            temporality=time,
            cues=cues,
            sentence=_around(tokens, sentence.first, sentence.stop, verdict),
            section=section.title if section else None,
            narrowing=_narrowing(tokens, verdict, sentence, self._passing) if narrowed else None,
            question=raised and not narrowed,
            alternatives=verdict.alternatives[0].mention.first
            if verdict.alternatives and joint
            else None,
            joint=joint,
            site=mention.site,
            side=mention.side,
            size=mention.size,
            icd10=mention.icd10,
            hpo=mention.hpo,
            relative=person == "relative",
            scope=scope,
        )

    def relation(self, verdict: Verdict, finding: Finding) -> Relation | None:
        """ "Never vaccinated against hepatitis B" is a statement, though not of a disease."""
        operator, cue = verdict.operator, verdict.cues[-1].cue if verdict.cues else None
        if not verdict.relation or finding.experiencer != "patient" or cue is None:
            return None
        # "Needs the flu vaccine" says nothing of having had it.
        if operator is None:
            return None
        span = Span(finding.start, finding.end, finding.text)
        return Relation(
            verdict.relation,
            finding.concept,
            finding.label,
            operator.modal,
            span,
            finding.cues,
            finding.sentence,
        )
