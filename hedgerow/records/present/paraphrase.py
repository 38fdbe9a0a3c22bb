"""Statements, consequences and proofs in English, each with the sentence that it rests on."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import PurePath
from typing import Any

from hedgerow.lexicon import wording
from hedgerow.lexicon.relations import SUFFERS
from hedgerow.lexicon.terms.keys import spaced
from hedgerow.nlp.findings import Measurement, Span
from hedgerow.reasoning.core import syntax
from hedgerow.reasoning.core.answers import Proof
from hedgerow.reasoning.core.modals import ERROR, UNKNOWN, Scale
from hedgerow.records.patient.case import Case, Condition
from hedgerow.records.patient.entailment import Derived, Silence, formula
from hedgerow.records.patient.episodes import FOREVER
from hedgerow.records.patient.grading import Standing
from hedgerow.records.patient.statements import PatientStatement
from hedgerow.records.patient.topics import Topic

_LONGEST_QUOTE = 220


@lru_cache(maxsize=4096)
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


def cited(statement: PatientStatement) -> str:
    letter = f"letter of {day(statement.date)}: " if statement.date else ""
    return f'({letter}"{quote(statement.sentence, statement.mention)}")'


def stated(statement: PatientStatement, scale: Scale) -> str:
    thing = wording.subject(statement.relation, statement.labels)
    if statement.kind == "resolved":
        return wording.resolved(thing, statement.relation)
    if statement.kind == "narrowed":
        return f"{thing} is denied only in part ({statement.narrowing})"
    return wording.clause(statement.modal, thing, scale)


def formal(statement: PatientStatement, patient: str, scale: Scale) -> str:
    """The statement in the formal language, with labels for names."""
    from hedgerow.reasoning.formats.language.printer import show

    return show(formula(replace(statement, concepts=statement.labels), patient), scale)


def _reasons(evidence: Sequence[PatientStatement], scale: Scale, quoted: bool = True) -> list[str]:
    """A run of statements from one sentence quotes it once, at the end."""
    quotes = [f" {cited(one)}" * quoted for one in evidence]
    return [
        stated(one, scale) + own * (own != following)
        for one, own, following in zip(evidence, quotes, [*quotes[1:], ""], strict=False)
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
    if direct and evidence[0].modal == condition.modal and not condition.by_guideline:
        return wording.sentence(f"{claim} {cited(evidence[0])}")
    reasons = _reasons(evidence, scale, quoted) + _other_reasons(condition.proof, case, quoted)
    because = wording.listed(reasons, "but" if condition.status == "conflict" else "and")
    joint = ": " if condition.status == "conflict" else ", because "
    by = f"by {_guideline(condition.proof)}, " if condition.by_guideline else ""
    return wording.sentence(f"{by}{claim}{joint if because else ''}{because}")


def _other_reasons(proof: Proof | None, case: Case, quoted: bool) -> list[str]:
    """The measurements and the silences that a guideline went by."""
    reasons = []
    for source in proof.sources() if proof else ():
        if isinstance(source, Measurement):
            name, value = spaced(source.quantity).lower(), source.low
            exact = value is not None and value == source.high
            said = f"{round(float(value or 0), 2):g} {source.unit}".strip() if exact else "as given"
            words = f' ("{quote(source.sentence, source.span)}")' * (quoted or not exact)
            reasons.append(f"the {name} is {said}{words}")
        elif isinstance(source, Silence):
            topic = source.topic
            label = " ".join(filter(None, (topic.place.words, case.label(topic.concept))))
            thing, scale = wording.subject(topic.relation, [label]), case.background.scale
            reasons.append(
                f"no letter confirms {thing}"
                if source.modal == scale["confirmed"]
                else f"no letter says that {wording.clause(source.modal, thing, scale)}"
            )
    return reasons


def _guideline(proof: Proof | None) -> str:
    lines: dict[str, list[int]] = {}
    for place in proof.sources() if proof else ():
        if isinstance(place, syntax.Place):
            lines.setdefault(PurePath(place.file).name, []).append(place.line or 1)
    files = [
        f"{name}, line{'s' * (len(set(at)) > 1)}"
        f" {wording.listed([str(line) for line in sorted(set(at))], 'and')}"
        for name, at in lines.items()
    ]
    return f"the guideline in {wording.listed(files, 'and')}" if files else ""


def _grounds(made: Derived, case: Case, quoted: bool = True) -> str:
    reasons = _reasons(made.evidence, case.background.scale, quoted)
    return wording.listed(reasons + _other_reasons(made.proof, case, quoted), "and")


def _how_much(made: Derived, thing: str) -> str:
    if made.pair:
        belief, disbelief = float(made.pair.belief), float(made.pair.disbelief)
        return f"the belief in {thing} is {belief:.3g}, and the disbelief {disbelief:.3g}"
    ends = made.degree or UNKNOWN
    low, high = (f"{float(end):.3g}" for end in (ends.low, ends.high))
    extent = f"at least {low}" if ends.high == 1 else f"from {low} to {high}"
    extent = low if low == high else extent if ends.low else f"at most {high}"
    return f"the degree of {thing} is {extent}"


def explain_derived(made: Derived, case: Case, *, quoted: bool = True) -> str:
    """What a guideline gives, or its disagreement with the letters."""
    source, because = _guideline(made.proof), _grounds(made, case, quoted)
    if made.overruled:
        return wording.sentence(
            f"{source}, disagrees with the letters, and is set aside for this patient"
            f"{': ' * bool(because)}{because}"
        )
    thing = wording.subject(made.relation, [case.label(made.concept)])
    claim = wording.clause(made.modal, thing, case.background.scale)
    claim = _how_much(made, thing) if made.degree or made.pair else claim
    by = f"by {source}, " if source else ""
    return wording.sentence(f"{by}{claim}{', because ' * bool(because)}{because}")


def disagreements(case: Case, topic: Topic) -> list[str]:
    """Where a guideline was set aside for what a letter says of this topic."""
    ancestors = case.background.hierarchy.ancestors
    return [
        explain_derived(made, case)
        for made in case.derived
        if made.overruled
        and (
            topic.concept in case.background.classes
            or any(topic.bearing(one.concepts[0], ancestors) for one in made.evidence)
        )
    ]


def explain_degree(concept: str, case: Case, *, or_silence: bool = True) -> list[str]:
    made, against = case.derived_of(concept), disagreements(case, Topic(SUFFERS, concept))
    if made and (made.degree or made.pair):
        return [explain_derived(made, case), *against]
    silence = f"The guideline gives no degree to {case.label(concept)}."
    return [silence] * or_silence + against


def _beside_grades(case: Case) -> list[Derived]:
    shown = (x for x in case.derived if x.overruled or x.pair or (x.degree and x.degree.low))
    return [one for one in shown if _guideline(one.proof)]


def guideline_lines(case: Case, *, quoted: bool = True) -> list[str]:
    """What a guideline adds that is no grade: degrees, pairs, and its disagreements."""
    return [explain_derived(one, case, quoted=quoted) for one in _beside_grades(case)]


def guideline_json(case: Case) -> list[dict[str, Any]]:
    rows = []
    for made in _beside_grades(case):
        row: dict[str, Any] = {"disagrees": made.overruled}
        if not made.overruled:
            label = case.label(made.concept)
            row |= {"concept": made.concept, "label": label, "relation": made.relation}
        if made.degree:
            row["degree"] = [float(made.degree.low), float(made.degree.high)]
        if made.pair:
            row |= {"belief": float(made.pair.belief), "disbelief": float(made.pair.disbelief)}
        evidence = [evidence_json(one, case.background.scale) for one in made.evidence]
        rows.append(row | {"english": explain_derived(made, case), "evidence": evidence})
    return rows


def explain_together(
    conditions: Sequence[Condition], case: Case, *, quoted: bool = True
) -> list[str]:
    """One sentence for all the conditions that have the same grade for the same reason."""
    groups: dict[object, list[Condition]] = {}
    for one in conditions:
        groups.setdefault(
            (one.modal, one.evidence or one.concept, _guideline(one.proof)), []
        ).append(one)
    return [explain(first, case, quoted=quoted, also=rest) for first, *rest in groups.values()]


def evidence_json(statement: PatientStatement, scale: Scale) -> dict[str, Any]:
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
    modal, since, onset = condition.modal, condition.since, condition.onset
    return {
        "concept": condition.concept,
        "label": condition.label,
        "icd10": condition.icd10,
        "hpo": condition.hpo,
        "relation": condition.relation,
        "status": condition.status,
        "interval": modal and [float(modal.low), float(modal.high)],
        "date": since and str(since),
        "by_guideline": condition.by_guideline,
        "course": condition.course.name,
        "gravity": condition.gravity,
        "side": condition.side,
        "site": condition.site,
        "size": condition.size,
        "onset": onset and onset.date,
        "uncertain": condition.uncertain,
        "english": explain(condition, case),
        "evidence": [evidence_json(one, case.background.scale) for one in condition.evidence],
    }
