"""Turn what the passes said of a mention into a finding."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import pairwise

from hedgerow.lexicon.cues.cue import Time
from hedgerow.lexicon.cues.lexicon import Lexicon
from hedgerow.nlp.findings import ConceptLink, Finding, Span, new_finding, new_span
from hedgerow.nlp.scope.denials import kind_of_denial, part_of
from hedgerow.nlp.scope.discourse import Verdict
from hedgerow.nlp.scope.doubts import heeded_cues, signs_of_doubt
from hedgerow.nlp.scope.marks import Mark, Operator
from hedgerow.nlp.scope.removals import Removals
from hedgerow.nlp.scope.rulings import Narrowed, Whose
from hedgerow.nlp.tokens import Tokens
from hedgerow.reasoning.core.modals import Modal

_SHORT_SENTENCE = 8
_LONGEST_QUOTE = 600
"""Characters of a sentence that a finding keeps, so that text with no full stop stays linear."""


def _span(tokens: Tokens, first: int, stop: int) -> Span:
    start, end = tokens.starts[first], tokens.ends[stop - 1]
    return new_span(start, end, tokens.text[start:end])


def _is_long(tokens: Tokens, first: int, stop: int) -> bool:
    return tokens.ends[stop - 1] - tokens.starts[first] > _LONGEST_QUOTE


def _around(tokens: Tokens, first: int, stop: int, mention: Mark) -> Span:
    """These tokens, cut down to the mention's surroundings if they are very many."""
    start, end = tokens.starts[first], tokens.ends[stop - 1]
    if end - start > _LONGEST_QUOTE:
        return _span(tokens, max(first, mention.first - 40), min(stop, mention.stop + 20))
    return new_span(start, end, tokens.text[start:end])


def _cue_spans(tokens: Tokens, marks: list[Mark]) -> tuple[Span, ...]:
    if len(marks) == 1:
        return (_span(tokens, marks[0].first, marks[0].stop),)
    return tuple([_span(tokens, *cue) for cue in sorted({(m.first, m.stop) for m in marks})])


def _written(tokens: Tokens, marks: tuple[Mark, ...]) -> str:
    text = ""
    for before, mark in zip([None, *marks], marks, strict=False):
        touching = before and before.stop == mark.first and not tokens.gap_before(mark.first)
        text += ("" if touching else " ") + tokens.written(mark.first, mark.stop)
    return " ".join(text.split())


def counts(verdict: Verdict) -> bool:
    """Whether a mention is a finding: it is no title, and no abbreviation that lacks support."""
    sentence, operator = verdict.setting.sentence, verdict.graded.operator
    rule = sentence.section.rule if sentence.section else None
    if sentence.is_skipped or (rule and verdict.mention.first < sentence.body and not operator):
        return False
    if not verdict.mention.tentative or operator:
        return True
    return bool((verdict.timed and verdict.timed.time == "historical") or (rule and rule.diagnoses))


def _time(verdict: Verdict, hedged: bool) -> tuple[Time, str | None]:
    timed, operator, heading = verdict.timed, verdict.graded.operator, verdict.setting.heading
    if timed and timed.time == "hypothetical":
        tested = any(mark.cue and mark.cue.result for mark in timed.cues)
        if tested and operator and not operator.forward:
            return "recent", "test-with-a-result"
    elif operator and operator.resolved:
        return "resolved", "resolved"
    if operator and operator.head.denial == "withdrawal":
        return "recent", None  # its date is that of the diagnosis
    if timed:
        return timed.time, timed.rule
    if heading.time and not (heading.time == "hypothetical" and hedged):
        return heading.time, "time-of-its-heading"
    return "recent", None


def _is_of_the_whole(operator: Operator) -> bool:
    """Whether it speaks of the condition itself, and not of one look at it."""
    return operator.head.firm or operator.resolved or operator.head.denial == "withdrawal"


def _whose(verdict: Verdict) -> Whose | None:
    person = verdict.setting.heading.person
    return verdict.whose or (Whose(person, "person-of-its-heading") if person else None)


class Findings:
    def __init__(self, lexicon: Lexicon) -> None:
        self._lexicon, self._scale = lexicon, lexicon.scale
        self._was_removed = Removals(lexicon)
        self._passing = lexicon.words("passing")
        self._distant, self._of = lexicon.words("distant"), lexicon.words("of")
        self._pauses = lexicon.words("colon") | lexicon.words("comma") | lexicon.words("dash")
        self._sure, self._possible = lexicon.scale["confirmed"], lexicon.scale["possible"]
        self._grade: Callable[[Modal], str] = lru_cache(10_000)(lexicon.scale.grade)
        self._doubt: Callable[[tuple[str, ...]], float] = lru_cache(10_000)(lexicon.doubts.of)

    def _modal(self, verdict: Verdict, operator: Operator | None) -> tuple[Modal, str]:
        scale, setting = self._scale, verdict.setting
        modal, rule = operator.modal if operator else None, verdict.graded.rule
        if setting.heading.grade and not verdict.graded.operator:
            modal, rule = setting.heading.grade, "grade-of-its-heading"
        if setting.asked and (modal is None or (operator and operator.denies)):
            modal, rule = scale["possible"], "asked"
        if verdict.mention.denied:
            # "Not afebrile" is fever, but "without distress, afebrile" only lists it.
            negated = modal is not None and modal.high < 1 and operator and operator.any("gated")
            return modal.mirror() if modal and negated else scale["excluded"], "denying-word"
        return modal or self._sure, rule

    def _narrowed(self, verdict: Verdict) -> Narrowed | None:
        mention, operator, whose = verdict.mention, verdict.graded.operator, verdict.whose
        if verdict.narrowed:
            return verdict.narrowed
        person = whose.cue if whose else None
        if operator and operator.denies and person and person.cue and not person.cue.time:
            return Narrowed("denied-of-one-relative", (person,))
        if not mention.exact:
            return Narrowed("narrower-than-its-concept", (verdict.mark,))
        if operator and operator.causal:
            return Narrowed("denied-as-the-cause")
        if operator and operator.any("narrows"):
            return Narrowed("empty-box" if operator.answer else "denied-for-now")
        if not mention.local or (operator and _is_of_the_whole(operator)):
            return None
        sentence = verdict.setting.sentence
        near = verdict.setting.words[
            max(sentence.first, mention.first - 20) : min(sentence.stop, mention.stop + 20)
        ]
        if mention.local == "nearby":
            examined = len(near) > _SHORT_SENTENCE or not self._pauses.isdisjoint(near)
        else:
            examined = mention.local == "local" or not self._passing.isdisjoint(near)
        return Narrowed("denied-where-examined") if examined else None

    def _kin(self, verdict: Verdict, whose: Whose) -> str | None:
        if whose.cue is None:
            return whose.kin
        words, first = verdict.setting.words, whose.cue.first
        before = [word for word in words[max(0, first - 2) : first] if word.isalpha()]
        if not self._distant.isdisjoint(before[-1:]):
            return None
        near = words[max(0, first - 3) : first]
        if any(one in self._lexicon.kin and word in self._of for one, word in pairwise(near)):
            return None  # "the mother of her husband"
        named = map(self._lexicon.kin.get, words[first : whose.cue.stop])
        kin = next(filter(None, named), None)
        return kin and (self._pair(kin, words, whose.cue) or kin)

    def _pair(self, kin: str, words: list[str], person: Mark) -> str | None:
        """The one name for "mother and father", where they share a verb."""
        classes, names = self._lexicon.classes, self._lexicon.kin
        before = words[max(0, person.first - 3) : person.first]
        before = [word for word in before if "possessive" not in classes.get(word, ())]
        if len(before) < 2 or "and" not in classes.get(before[-1], ()):
            return None
        if any(
            "singular" in classes.get(word, ()) for word in words[person.stop : person.stop + 1]
        ):
            return None
        return names.get("+".join(sorted([kin, names.get(before[-2], "")])))

    def __call__(self, tokens: Tokens, verdicts: Iterable[Verdict]) -> list[Finding]:
        """A finding for each verdict. Those of one sentence share its cues and its quotation."""
        findings, setting = [], None
        for verdict in verdicts:
            if verdict.setting is not setting:
                setting = verdict.setting
                first, stop = setting.sentence.first, setting.sentence.stop
                whole = None if _is_long(tokens, first, stop) else _span(tokens, first, stop)
                heeded = heeded_cues(setting.resolution)
            quote = whole or _around(tokens, first, stop, verdict.mark)
            findings.append(self._finding(tokens, verdict, quote, heeded))
        return findings

    def _finding(self, tokens: Tokens, verdict: Verdict, quote: Span, heeded: set[Mark]) -> Finding:
        mention, mark, setting, (governor, _), timed, _, _, first_alternative, _ = verdict
        sentence = setting.sentence
        operator = None if governor and governor.plain else governor
        time, time_rule = _time(verdict, operator is not None)
        if not operator and time in ("recent", "historical"):
            is_history = time == "historical"
            if self._was_removed(setting.words, mention, sentence, is_history):
                time, time_rule = "resolved", "removed"
        whose, part = _whose(verdict), part_of(verdict)
        modal = grade = joint = scope = narrowing = denial = None
        rules = [time_rule] if time_rule else []
        if time != "hypothetical":
            modal, grade_rule = self._modal(verdict, operator)
            rules.insert(0, grade_rule)
            if first_alternative:
                joint, modal = modal, self._possible
                rules.append("alternatives")
            grade = "confirmed" if modal is self._sure else self._grade(modal)
        marks = [*operator.marks] if operator else []
        if timed:
            marks += timed.cues
        if whose:
            rules.append(whose.rule)
            marks += filter(None, [whose.cue])
        if operator:
            first = min(operator.marks[0].first, mention.first)
            scope = _around(tokens, first, max(operator.marks[-1].stop, mention.stop), mark)
        denied = grade in ("excluded", "unlikely")
        if denied:
            denial, denial_rule = kind_of_denial(verdict, part)
            rules.append(denial_rule)
        if (denied or time == "resolved") and (narrowed := self._narrowed(verdict)):
            narrowing = _written(tokens, narrowed.words) or self._lexicon.rules[narrowed.rule].says
            rules.append(narrowed.rule)
        raised = (
            setting.asked or setting.heading.question or (governor and governor.any("question"))
        )
        start, end = tokens.starts[mention.first], tokens.ends[mention.stop - 1]
        doubts = tuple(sorted(signs_of_doubt(verdict, heeded, self._lexicon.doubts.words)))
        doubt = self._doubt((*rules, *doubts))
        section = sentence.section.title if sentence.section else None
        person = whose.person if whose else "patient"
        cues = _cue_spans(tokens, marks) if marks else ()
        question = bool(raised) and not (denied or time == "resolved")
        alternatives = first_alternative.first if first_alternative and joint else None
        kin = self._kin(verdict, whose) if whose else None
        # By position: a call with this many keywords takes four times as long.
        return new_finding(
            start, end, tokens.text[start:end], mention.concept, mention.label, grade, modal,
            "patient" if person == "patient" else "other", time, cues, quote, section, narrowing,
            question, alternatives, joint, mention.site, person == "relative", scope, "condition",
            mention.side, mention.size, None, mention.icd10, mention.hpo, denial, kin, tuple(rules),
            doubt >= self._lexicon.doubts.uncertain, None, None, None, part, doubt, None, doubts,
        )  # fmt: skip


def relation_of(verdict: Verdict, finding: Finding) -> ConceptLink | None:
    """ "Never vaccinated against hepatitis B" is a statement, though not of a disease."""
    operator, name = verdict.graded.operator, verdict.timed and verdict.timed.relation
    # "Needs the flu vaccine" says nothing of having had it.
    if not name or operator is None or finding.experiencer != "patient":
        return None
    span = Span(finding.start, finding.end, finding.text)
    return ConceptLink(
        name, finding.concept, finding.label, operator.modal, span, finding.cues, finding.sentence
    )
