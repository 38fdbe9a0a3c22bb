"""Statements, consequences and proofs in English, each with the sentence that it rests on."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from hedgerow.lexicon import wording
from hedgerow.nlp.findings import Measurement, Span
from hedgerow.reasoning.core import syntax
from hedgerow.reasoning.core.modals import ERROR, UNKNOWN, Scale
from hedgerow.records.patient.case import Case, Condition
from hedgerow.records.patient.entailment import formula
from hedgerow.records.patient.episodes import FOREVER
from hedgerow.records.patient.grading import Standing
from hedgerow.records.patient.statements import Statement
from hedgerow.records.patient.topics import Topic

_LONGEST_QUOTE = 220


def day(date: datetime.date | None) -> str:
    return f"{date.day} {date:%B %Y}" if date else ""


def excerpt(sentence: Span, around: Span, width: int = _LONGEST_QUOTE) -> tuple[int, int]:
    """The offsets in `sentence.text` of at most about `width` characters that hold `around`."""
    text, start, end = sentence.text, around.start - sentence.start, around.end - sentence.start
    if len(text) <= width:
        return 0, len(text)
    room = max(width - (end - start), 0)
    first = max(0, min(start - room * 2 // 3, len(text) - width))
    last = min(len(text), max(end, first + width))
    first = text.find(" ", first, start) + 1 or first if first else 0
    return first, last if last == len(text) else max(text.rfind(" ", end, last), end)


def quote(sentence: Span, around: Span) -> str:
    first, last = excerpt(sentence, around)
    words = " ".join(sentence.text[first:last].split())
    return f"{'…' * bool(first)}{words}{'…' * (last < len(sentence.text))}"


def cited(statement: Statement) -> str:
    letter = f"letter of {day(statement.date)}: " if statement.date else ""
    return f'({letter}"{quote(statement.sentence, statement.mention)}")'


def stated(statement: Statement, scale: Scale) -> str:
    thing = wording.subject(statement.relation, statement.labels)
    if statement.kind == "resolved":
        return wording.resolved(thing, statement.relation)
    if statement.kind == "narrowed":
        return f"{thing} is denied only in part ({statement.narrowing})"
    return wording.clause(statement.modal, thing, scale)


def formal(statement: Statement, patient: str, scale: Scale) -> str:
    """The statement in the formal language, with labels for names."""
    from hedgerow.reasoning.formats.language.printer import show

    return show(formula(replace(statement, concepts=statement.labels), patient), scale)


def _reasons(evidence: Sequence[Statement], scale: Scale, quoted: bool = True) -> list[str]:
    return [
        f"{stated(one, scale)} {cited(one)}" if quoted else stated(one, scale) for one in evidence
    ]


def _why_unknown(condition: Condition, case: Case, thing: str) -> str:
    scale = case.background.scale
    if narrowed := [e.last for e in condition.episodes if e.said and e.last.kind == "narrowed"]:
        return _reasons(narrowed[-1:], scale)[0]
    kinds = [
        one.last
        for _, one in case.bearing_on(Topic(condition.relation, condition.concept))
        if one.standing == Standing.CLAIM and one.until == FOREVER and not one.modal.low
    ]
    if kinds:
        parts = wording.listed(_reasons(kinds[-3:], scale), "and")
        return f"no letter speaks of {thing} as a whole, though {parts}"
    return wording.clause(UNKNOWN, thing, scale)


def explain(
    condition: Condition, case: Case, *, quoted: bool = True, also: Sequence[Condition] = ()
) -> str:
    """ "Hepatitis is likely, because hepatitis B is likely (letter of ...: "...")." """
    scale, evidence = case.background.scale, condition.evidence
    thing = wording.subject(condition.relation, [condition.label])
    if condition.status == "unknown":
        return wording.sentence(_why_unknown(condition, case, thing))
    if condition.status == "resolved":
        return wording.sentence(_reasons(evidence, scale)[0])
    if condition.status == "past":
        said = evidence[0]
        suspected = scale.grade(said.modal) != "confirmed"
        over = wording.past(wording.subject(said.relation, said.labels), suspected=suspected)
        return wording.sentence(f"{over} {cited(said)}")
    things = [thing, *(wording.subject(one.relation, [one.label]) for one in also)]
    claim = wording.clause(
        condition.modal or ERROR, wording.listed(things, "and"), scale, plural=bool(also)
    )
    direct = len(evidence) == 1 and evidence[0].key == (condition.relation, (condition.concept,))
    if direct and evidence[0].modal == condition.modal:
        return wording.sentence(f"{claim} {cited(evidence[0])}")
    reasons = _reasons(evidence, scale, quoted)
    sources = condition.proof.sources() if condition.proof else ()
    reasons += [
        f'the {m.quantity} was measured ("{quote(m.sentence, m.span)}")'
        for m in sources
        if isinstance(m, Measurement)
    ]
    because = wording.listed(reasons, "but" if condition.status == "conflict" else "and")
    rules = [
        f"{p.file.rpartition('/')[2]}, line {p.line}"
        for p in sources
        if isinstance(p, syntax.Place)
    ]
    by = f", by the knowledge in {wording.listed(rules, 'and')}" if rules else ""
    joint = ": " if condition.status == "conflict" else ", because "
    return wording.sentence(f"{claim}{joint if because else ''}{because}{by}")


def explain_together(
    conditions: Sequence[Condition], case: Case, *, quoted: bool = True
) -> list[str]:
    """One sentence for all the conditions that have the same grade for the same reason."""
    groups: dict[object, list[Condition]] = {}
    for one in conditions:
        groups.setdefault((one.modal, one.evidence or one.concept), []).append(one)
    return [explain(first, case, quoted=quoted, also=rest) for first, *rest in groups.values()]


def evidence_json(statement: Statement, scale: Scale) -> dict[str, Any]:
    return {
        "letter": statement.letter,
        "date": statement.date and str(statement.date),
        "concepts": list(statement.concepts),
        "grade": "resolved" if statement.kind == "resolved" else scale.grade(statement.modal),
        "start": statement.mention.start,
        "end": statement.mention.end,
        "sentence": statement.sentence.text,
        "cues": [cue.text for cue in statement.cues],
    }


def condition_json(condition: Condition, case: Case) -> dict[str, Any]:
    modal = condition.modal
    return {
        "concept": condition.concept,
        "label": condition.label,
        "icd10": condition.icd10,
        "hpo": condition.hpo,
        "relation": condition.relation,
        "status": condition.status,
        "interval": modal and [float(modal.low), float(modal.high)],
        "date": condition.since and str(condition.since),
        "english": explain(condition, case),
        "evidence": [evidence_json(one, case.background.scale) for one in condition.evidence],
    }
