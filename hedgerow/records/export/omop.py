"""The NOTE_NLP table of the OMOP Common Data Model 5.4: one row a finding."""

import datetime
import re
from collections.abc import Iterable, Iterator
from importlib.metadata import version
from itertools import count

from hedgerow.letters.entries import OnWarning
from hedgerow.letters.letter import Letter
from hedgerow.nlp.findings import Finding
from hedgerow.records.export.delimited import csv_lines, inert
from hedgerow.records.export.particulars import DENIALS, Codes, deniable, stated_onset
from hedgerow.records.export.rows import Row
from hedgerow.records.patient.case import Case
from hedgerow.records.patient.hierarchy import Hierarchy
from hedgerow.records.patient.places import BodyPlace

COLUMNS = (
    *("note_nlp_id", "note_id", "section_concept_id", "snippet", "offset", "lexical_variant"),
    *("note_nlp_concept_id", "note_nlp_source_concept_id", "nlp_system", "nlp_date"),
    *("nlp_datetime", "term_exists", "term_temporal", "term_modifiers"),
)
_UNMAPPED = 0
_TEXT_WIDTH = 250
_MODIFIER_WIDTH = 200
_NEGATION = re.compile(r"(?i)(?:not|n['’]t|\b(?:cant|unable|without|never))\b")
_TEMPORAL = {"recent": "present", "historical": "past", "resolved": "past"}


def _is_rule_out(finding: Finding) -> bool:
    """Raised only to be answered, as in "rule out PE" and "?PE". "Cannot rule out" is a doubt."""
    negated = any(_NEGATION.search(cue.text) for cue in finding.cues)
    return finding.question and finding.grade == "possible" and not negated


def _is_narrowed(finding: Finding, hierarchy: Hierarchy) -> bool:
    """Whether it denies less than its concept: one side of it, say, or one site."""
    concept, _, site, _ = hierarchy.locate(finding.concept, finding.label, finding.site)
    confined = (
        finding.narrowing or BodyPlace(site, finding.side).words or concept != finding.concept
    )
    return finding.grade in DENIALS and bool(confined)


def _exists(finding: Finding, hierarchy: Hierarchy) -> str | None:
    """Whether the patient has or had it. Left empty where neither answer would be true."""
    if finding.experiencer != "patient" or finding.grade is None or _is_rule_out(finding):
        return "N"
    if finding.grade == "possible" or _is_narrowed(finding, hierarchy):
        return None
    return "N" if finding.grade in DENIALS else "Y"


def _modifiers(finding: Finding, letter: Letter, hierarchy: Hierarchy) -> str:
    codes = Codes(finding.icd10, finding.hpo)
    if finding.grade in DENIALS:
        codes = deniable(codes, finding.concept, hierarchy.terminology)
    modal = finding.modal
    modifiers = {
        "concept": finding.concept,
        "negated": "yes" if finding.grade in DENIALS else "no",
        "subject": "family" if finding.relative else finding.experiencer,
        "conditional": "true" if modal is None else "false",
        "rule_out": "true" if _is_rule_out(finding) else None,
        "certainty": finding.grade,
        "low": f"{float(modal.low):g}" if modal else None,
        "high": f"{float(modal.high):g}" if modal else None,
        "temporality": finding.temporality,
        "site": finding.site,
        "narrowing": finding.narrowing,
        **codes._asdict(),
        "course": hierarchy.courses.course(finding.concept).name,
        "side": finding.side,
        "onset": stated_onset(finding, letter),
        "kin": finding.kin,
    }
    return ",".join(
        f"{name}={re.sub('[,=;]', ' ', value)[:_MODIFIER_WIDTH]}"
        for name, value in modifiers.items()
        if value
    )


def _snippet(finding: Finding) -> str:
    """The sentence, or as much of it round the mention as fits."""
    sentence = finding.sentence
    latest = max(0, len(sentence.text) - _TEXT_WIDTH)
    start = min(max(0, finding.start - sentence.start - _TEXT_WIDTH // 2), latest)
    return inert(sentence.text[start : start + _TEXT_WIDTH])[:_TEXT_WIDTH]


def _rows(cases: Iterable[Case], warn: OnWarning) -> Iterator[Row]:
    numbers = count(1)
    system, today = f"Hedgerow {version('hedgerow')}", datetime.date.today()
    letters = ((case.background.hierarchy, *pair) for case in cases for pair in case.letters)
    for hierarchy, letter, reading in letters:
        if not re.fullmatch(r"-?[0-9]+", letter.id):
            warn("some letter ids are not integers. Map note_id to your NOTE table before loading.")
        note = int(letter.id) if re.fullmatch(r"-[0-9]+", letter.id) else letter.id
        for finding in reading.findings:
            yield (
                *(next(numbers), note, _UNMAPPED, _snippet(finding), finding.start),
                *(inert(finding.text)[:_TEXT_WIDTH], _UNMAPPED, _UNMAPPED, system, today, None),
                *(_exists(finding, hierarchy), _TEMPORAL.get(finding.temporality)),
                _modifiers(finding, letter, hierarchy),
            )


def note_nlp_lines(cases: Iterable[Case], warn: OnWarning) -> Iterator[str]:
    return csv_lines(COLUMNS, _rows(cases, warn))
