"""A summary or a worklist as one self-contained web page."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from jinja2 import Environment, PackageLoader, StrictUndefined

from hedgerow import colours
from hedgerow.lexicon import wording
from hedgerow.nlp.findings import Finding, Reading
from hedgerow.records.patient.statements import PatientStatement
from hedgerow.records.present import paraphrase
from hedgerow.records.present.points import Citation
from hedgerow.records.present.summary import SIGNS, STATUSES, Summary
from hedgerow.records.present.worklist import GRAVITIES, Worklist


@dataclass(frozen=True, slots=True)
class Piece:
    """A stretch of a letter: a finding, a cue, or plain text."""

    start: int
    text: str
    status: str | None = None
    note: str = ""
    cue: bool = False
    linked: bool = False
    """A medicine, plan or value that the summary points to."""


def _described(finding: Finding) -> tuple[str, str]:
    status = "resolved" if finding.temporality == "resolved" else finding.grade or "hypothetical"
    aside = ["someone else"] * (finding.experiencer == "other") + ["only in part"] * bool(
        finding.narrowing
    )
    return "aside" if aside else status, ", ".join([status, *aside])


def _pieces(text: str, reading: Reading, linked: dict[int, int]) -> Iterator[Piece]:
    findings = {finding.start: finding for finding in reading.findings}
    cues = {cue.start: cue for finding in reading.findings for cue in finding.cues}
    ends = [finding.end for finding in findings.values()] + [cue.end for cue in cues.values()]
    for start, end in pairwise(
        sorted({0, len(text), *findings, *cues, *ends, *linked, *linked.values()})
    ):
        if start in findings:
            yield Piece(start, text[start:end], *_described(findings[start]))
        else:
            yield Piece(start, text[start:end], cue=start in cues, linked=start in linked)


def _render(template: str, **values: object) -> str:
    pages = Environment(
        loader=PackageLoader("hedgerow.records.present"), autoescape=True, undefined=StrictUndefined
    )
    shared = {"colours": colours.stylesheet(), "quote": paraphrase.quote}
    return pages.get_template(template).render(**shared, **values)


def summary_page(summary: Summary) -> str:
    case, outline = summary.case, summary.outline()
    numbers = {letter.id: n for n, (letter, _) in enumerate(case.letters)}
    linked: dict[str, dict[int, int]] = {letter: {} for letter in numbers}
    for rubric in outline.rubrics():
        for source in (source for point in rubric.points for source in point.sources):
            linked[source.letter][source.mention.start] = source.mention.end

    def anchor(said: PatientStatement | Citation) -> str:
        return f"l{numbers[said.letter]}-{said.mention.start}"

    return _render(
        "summary.html",
        summary=summary,
        outline=outline,
        case=case,
        letters=[
            (letter, list(_pieces(letter.text, reading, linked[letter.id])))
            for letter, reading in case.letters
        ],
        statuses=STATUSES,
        signs=SIGNS,
        anchor=anchor,
        day=paraphrase.day,
        explain=paraphrase.explain_together,
    )


def worklist_page(worklist: Worklist) -> str:
    return _render(
        "worklist.html", worklist=worklist, gravities=GRAVITIES, sentence=wording.sentence
    )
