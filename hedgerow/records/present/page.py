"""A patient's summary as one self-contained web page."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from jinja2 import Environment, PackageLoader, StrictUndefined

from hedgerow import colours
from hedgerow.nlp.findings import Finding, Reading
from hedgerow.records.patient.statements import Statement
from hedgerow.records.present import paraphrase
from hedgerow.records.present.summary import SIGNS, STATUSES, Summary, value_text


@dataclass(frozen=True, slots=True)
class Piece:
    """A stretch of a letter: a finding, a cue, or plain text."""

    start: int
    text: str
    status: str | None = None
    note: str = ""
    cue: bool = False


def _described(finding: Finding) -> tuple[str, str]:
    status = "resolved" if finding.temporality == "resolved" else finding.grade or "hypothetical"
    aside = ["someone else"] * (finding.experiencer == "other") + ["only in part"] * bool(
        finding.narrowing
    )
    return "aside" if aside else status, ", ".join([status, *aside])


def _pieces(text: str, reading: Reading) -> Iterator[Piece]:
    findings = {finding.start: finding for finding in reading.findings}
    cues = {cue.start: cue for finding in reading.findings for cue in finding.cues}
    ends = [finding.end for finding in findings.values()] + [cue.end for cue in cues.values()]
    for start, end in pairwise(sorted({0, len(text), *findings, *cues, *ends})):
        if start in findings:
            yield Piece(start, text[start:end], *_described(findings[start]))
        else:
            yield Piece(start, text[start:end], cue=start in cues)


def summary_page(summary: Summary) -> str:
    case = summary.case
    numbers = {letter.id: n for n, (letter, _) in enumerate(case.letters)}

    def anchor(statement: Statement) -> str:
        return f"l{numbers[statement.letter]}-{statement.mention.start}"

    pages = Environment(
        loader=PackageLoader("hedgerow.records.present"), autoescape=True, undefined=StrictUndefined
    )
    return pages.get_template("summary.html").render(
        summary=summary,
        case=case,
        letters=[(letter, list(_pieces(letter.text, reading))) for letter, reading in case.letters],
        statuses=STATUSES,
        signs=SIGNS,
        colours=colours.stylesheet(),
        anchor=anchor,
        day=paraphrase.day,
        explain=paraphrase.explain_together,
        quote=paraphrase.quote,
        value_text=value_text,
    )
