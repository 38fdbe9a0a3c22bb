"""A patient's summary and a letter's report, for the terminal."""

from typing import TYPE_CHECKING

from rich.console import Console
from rich.text import Text

from hedgerow.commands.terminal import printable
from hedgerow.lexicon import wording
from hedgerow.nlp.findings import Span
from hedgerow.records.present import paraphrase
from hedgerow.records.present.summary import SIGNS, STATUSES, Summary, value_text

if TYPE_CHECKING:
    from hedgerow.records.patient.statements import Statement

_COLOURS = ("bold magenta", "bold red", "dark_orange3", "yellow3", "cyan", "green", "blue", "dim")
LOOKS = {status: (SIGNS[status], colour) for status, colour in zip(STATUSES, _COLOURS, strict=True)}
_DENIALS_IN_FULL = 5
_STATUS_WIDTH = 13


def status_text(status: str) -> Text:
    sign, style = LOOKS.get(status, ("·", "dim"))
    return Text(f"{sign} {status}", style)


def _quoted(sentence: Span, mention: Span, cues: tuple[Span, ...], width: int) -> Text:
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


class _Page:
    def __init__(self, console: Console, summary: Summary, *, dated: bool) -> None:
        self.console, self.summary, self.dated = console, summary, dated
        labels = [len(one.label) for one in summary.stated]
        self.label_width = min(max(labels, default=0), 40, console.width // 3)
        self.quote_width = max(30, console.width - self.label_width - 18 - 12 * dated)

    def heading(self, title: str) -> None:
        self.console.print()
        self.console.print(Text(title, "bold"))

    def line(self, text: str | Text) -> None:
        self._wrapped(Text("  "), Text(printable(text)) if isinstance(text, str) else text)

    def _evidence(self, said: "Statement") -> list[Text]:
        quoted = _quoted(said.sentence, said.mention, said.cues, self.quote_width)
        return [Text(f"{said.date}  ", "dim"), quoted] if self.dated else [quoted]

    def conditions(self, everything: bool) -> None:
        for status in STATUSES:
            conditions, rest = self.summary.with_status(status), []
            if status == "excluded" and not everything and len(conditions) > _DENIALS_IN_FULL:
                moved = {timeline.concept for timeline in self.summary.timelines}
                rest = [one.label for one in conditions if one.concept not in moved]
                conditions = [one for one in conditions if one.concept in moved]
            rows = [(one, n, said) for one in conditions for n, said in enumerate(one.evidence)]
            for index, (one, n, said) in enumerate(rows):
                label = Text("" if n else printable(one.label), LOOKS[status][1])
                first, *more = label.wrap(self.console, self.label_width)
                first.truncate(self.label_width + 2, pad=True)
                self._row(None if index else status, Text.assemble(first, *self._evidence(said)))
                for line in more:
                    self._row(None, line)
            if rest:
                self._row(
                    None if rows else status, Text(printable(", ".join(rest)), LOOKS[status][1])
                )

    def _row(self, status: str | None, text: Text) -> None:
        head = status_text(status) if status else Text()
        head.truncate(_STATUS_WIDTH, pad=True)
        self._wrapped(head, text)

    def _wrapped(self, head: Text, text: Text) -> None:
        for n, line in enumerate(text.wrap(self.console, max(20, self.console.width - len(head)))):
            line.rstrip()
            self.console.print(Text.assemble(" " * len(head) if n else head, line), soft_wrap=True)

    def changes(self) -> None:
        if self.summary.timelines:
            self.heading("What changed")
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

    def notes(self, everything: bool) -> None:
        summary, case = self.summary, self.summary.case
        for one in summary.with_status("conflict"):
            if (pooled := summary.disagreement(one.concept)) and self.dated:
                self.heading(printable(f"In conflict: {one.label}"))
                self.line(
                    f"Belief {float(pooled[0]):g} against disbelief {float(pooled[1]):g}."
                    " Neither side is used."
                )
        entailed = [one for one in summary.entailed if everything or not one.modal or one.modal.low]
        if entailed:
            self.heading("It follows that")
        for line in paraphrase.explain_together(entailed, case, quoted=everything):
            self.line(line)
        if lines := paraphrase.guideline_lines(case, quoted=everything):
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
        if measured := case.measurements():
            self.heading("Latest measurements")
            self.line("; ".join(f"{name} {value_text(one)}" for name, (_, one) in measured.items()))
        if not summary.stated and not summary.narrowed:
            self.line("No condition is stated.")


def print_summary(console: Console, summary: Summary, *, everything: bool = False) -> None:
    dates = [letter.date for letter, _ in summary.case.letters]
    span = " to ".join(dict.fromkeys(map(paraphrase.day, dates[:1] + dates[-1:])))
    letters = f"{len(dates)} letter{'s' * (len(dates) != 1)}{', ' * bool(span)}{span}"
    as_of = f", as of {paraphrase.day(summary.as_of)}" if summary.as_of else ""
    console.print(
        Text.assemble((printable(summary.case.patient), "bold"), (f"  {letters}{as_of}", "dim")),
    )
    console.print()
    page = _Page(console, summary, dated=True)
    page.conditions(everything)
    page.changes()
    page.notes(everything)


def print_report(console: Console, summary: Summary, *, formal: bool) -> None:
    case = summary.case
    letter, reading = case.letters[0]
    about = ", ".join(filter(None, [letter.patient, paraphrase.day(letter.date)]))
    console.print(
        Text.assemble(
            (printable(letter.id), "bold reverse"), (printable(f"  {about}".rstrip()), "dim")
        )
    )
    page = _Page(console, summary, dated=False)
    page.conditions(everything=True)
    page.changes()
    page.notes(everything=True)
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
