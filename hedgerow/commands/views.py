"""A letter's report, and every condition of a patient, for the terminal."""

from typing import TYPE_CHECKING

from rich.console import Console
from rich.text import Text

from hedgerow.commands.terminal import printable
from hedgerow.lexicon import wording
from hedgerow.nlp.findings import Span
from hedgerow.records.present import paraphrase
from hedgerow.records.present.summary import SIGNS, STATUSES, Summary

if TYPE_CHECKING:
    from hedgerow.records.patient.conditions import Condition
    from hedgerow.records.patient.statements import PatientStatement

_COLOURS = ("bold magenta", "bold red", "dark_orange3", "yellow3", "cyan", "green", "blue", "dim")
LOOKS = {status: (SIGNS[status], colour) for status, colour in zip(STATUSES, _COLOURS, strict=True)}
LOOKS |= {status: (SIGNS[status], "bold magenta") for status in ("overdue", "disputed")}
_STATUS_WIDTH = 13


def status_text(status: str) -> Text:
    sign, style = LOOKS.get(status, ("·", "dim"))
    return Text(f"{sign} {status}", style)


def quoted(sentence: Span, mention: Span, cues: tuple[Span, ...], width: int) -> Text:
    """The sentence on one line, with its cues in bold and the condition underlined."""
    near = [cue for cue in cues if abs(cue.start - mention.start) < width // 2]
    start = max(sentence.start, min(span.start for span in (mention, *near)))
    end = min(sentence.end, max(span.end for span in (mention, *near)))
    first, last = paraphrase.excerpt(sentence, Span(start, end, ""), width)
    text = Text()
    for offset in range(first, last):
        letter, at = sentence.text[offset], sentence.start + offset
        if letter.isspace() and (not text.plain or text.plain.endswith(" ")):
            continue
        style = "bold" if any(cue.start <= at < cue.end for cue in cues) else ""
        text.append(
            " " if letter.isspace() else printable(letter),
            "underline" if mention.start <= at < mention.end else style,
        )
    return Text.assemble("…" * bool(first), text, "…" * (last < len(sentence.text)))


def _name(one: "Condition") -> str:
    return wording.sided(one.label, one.side) + " (uncertain)" * one.uncertain


def print_hanging(console: Console, head: Text, text: Text, indent: int | None = None) -> None:
    """Print `head`, then the text, whose further lines are indented to clear it."""
    margin = len(head) if indent is None else indent
    for n, line in enumerate(text.wrap(console, max(20, console.width - margin))):
        line.rstrip()
        console.print(Text.assemble(" " * margin if n else head, line), soft_wrap=True)


class _Page:
    def __init__(self, console: Console, summary: Summary, *, dated: bool) -> None:
        self.console, self.summary, self.dated = console, summary, dated
        labels = [len(_name(one)) for one in summary.stated]
        self.label_width = min(max(labels, default=0), 40, console.width // 3)
        self.quote_width = max(30, console.width - self.label_width - 18 - 12 * dated)

    def heading(self, title: str) -> None:
        self.console.print()
        self.console.print(Text(title, "bold"))

    def line(self, text: str | Text) -> None:
        print_hanging(
            self.console, Text("  "), Text(printable(text)) if isinstance(text, str) else text
        )

    def _evidence(self, said: "PatientStatement") -> list[Text]:
        words = quoted(said.sentence, said.mention, said.cues, self.quote_width)
        return [Text(f"{said.date}  ", "dim"), words] if self.dated else [words]

    def conditions(self) -> None:
        for status in STATUSES:
            conditions = self.summary.with_status(status)
            rows = [(one, n, said) for one in conditions for n, said in enumerate(one.evidence)]
            for index, (one, n, said) in enumerate(rows):
                label = Text("" if n else printable(_name(one)), LOOKS[status][1])
                first, *more = label.wrap(self.console, self.label_width)
                first.truncate(self.label_width + 2, pad=True)
                self._row(None if index else status, Text.assemble(first, *self._evidence(said)))
                for line in more:
                    self._row(None, line)

    def _row(self, status: str | None, text: Text) -> None:
        head = status_text(status) if status else Text()
        head.truncate(_STATUS_WIDTH, pad=True)
        print_hanging(self.console, head, text)

    def changes(self, title: str) -> None:
        if self.summary.timelines:
            self.heading(title)
        for timeline in self.summary.timelines:
            text = Text(printable(f"{timeline.label}: "))
            for n, step in enumerate(timeline.steps):
                text.append(" → " if n else "").append(status_text(step.status))
                other = step.statement.concepts != (timeline.concept,)
                text.append(
                    printable(f" as {wording.listed(step.statement.labels, 'or')} is")
                    if other and step.status in ("excluded", "unlikely")
                    else ""
                )
                text.append(f" {step.statement.date}" if self.dated else "", "dim")
            pooled = self.summary.disagreement(timeline.concept)
            if pooled and self.dated:
                text.append(
                    f"  (belief {float(pooled[0]):g}, disbelief {float(pooled[1]):g})", "dim"
                )
            self.line(text)

    def notes(self) -> None:
        summary, case = self.summary, self.summary.case
        for one in summary.with_status("conflict"):
            if (pooled := summary.disagreement(one.concept)) and self.dated:
                self.heading(printable(f"In conflict: {one.label}"))
                self.line(
                    f"Belief {float(pooled[0]):g} against disbelief {float(pooled[1]):g}."
                    " Neither side is used."
                )
        entailed = summary.entailed
        if entailed:
            self.heading("It follows that")
        for line in paraphrase.explain_together(entailed, case):
            self.line(line)
        if lines := paraphrase.guideline_lines(case):
            self.heading("By the guideline")
        for line in lines:
            self.line(line)
        if summary.background:
            self.heading("Family history and vaccinations")
        for one in summary.background:
            self.line(paraphrase.explain(one, case))
        if summary.narrowed:
            self.heading("Denied only in part, so not excluded")
            parts = [
                f"{wording.subject(s.relation, s.labels)} ({s.narrowing})" for s in summary.narrowed
            ]
            self.line("; ".join(parts))


def print_in_full(console: Console, summary: Summary) -> None:
    page = _Page(console, summary, dated=True)
    page.heading("Every condition")
    page.conditions()
    page.changes("Every change")
    page.notes()


def print_report(console: Console, summary: Summary, *, formal: bool) -> None:
    case = summary.case
    letter, reading = case.letters[0]
    about = ", ".join(filter(None, [letter.patient, paraphrase.day(letter.date)]))
    console.print(
        Text.assemble(
            (printable(letter.id), "bold reverse"), (printable(f"  {about}".rstrip()), "dim")
        )
    )
    page, outline = _Page(console, summary, dated=False), summary.outline()
    for warning in outline.leaflets:
        page.line(warning)
    page.conditions()
    if not summary.stated and not summary.narrowed:
        page.line("No condition is stated.")
    page.changes("What changed")
    page.notes()
    for rubric in outline.of_care():
        page.heading(rubric.title)
        page.line("; ".join(map(str, rubric.points)))
    aside = [
        f
        for f in reading.findings
        if f.grade is None or (f.experiencer == "other" and not f.relative)
    ]
    linked = {link.span.start for link in reading.relations}
    aside = [finding for finding in aside if finding.start not in linked]
    if aside:
        page.heading("Not said of the patient")
        page.line(
            "; ".join(
                dict.fromkeys(
                    f"{f.label} ({'someone else' if f.grade else 'hypothetical'})" for f in aside
                )
            )
        )
    claims = [one for one in case.statements if one.kind == "claim"]
    if formal and claims:
        page.heading("Statements")
        for line in dict.fromkeys(
            paraphrase.formal(s, case.patient, case.background.scale) for s in claims
        ):
            page.line(line)
    console.print()
