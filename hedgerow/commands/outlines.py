"""A patient's summary and the worklist, for the terminal."""

from typing import TYPE_CHECKING

from rich.console import Console
from rich.text import Text

from hedgerow.commands.terminal import printable
from hedgerow.commands.views import LOOKS, print_hanging, print_in_full, quoted, status_text

if TYPE_CHECKING:
    from hedgerow.records.present.points import Point, Rubric
    from hedgerow.records.present.summary import Summary
    from hedgerow.records.present.worklist import Worklist

_INDENT = 14
_FOR_A_SENTENCE = 52


def _print_point(console: Console, point: "Point", column: int) -> None:
    """A short point shares its line with its sentence, which starts at `column`."""
    head = Text("  ")
    if point.status:
        head.append(status_text(point.status)).truncate(_INDENT, pad=True)
    name = Text(printable(point.name), LOOKS[point.status][1] if point.status in LOOKS else "")
    name = Text.assemble(name, printable(f"  {point.details}".rstrip()))
    if len(point.sources) == 1 and _INDENT + len(name) + 2 <= column:
        (source,) = point.sources
        head.append(name).truncate(column, pad=True)
        head.append(f"{source.date}  ", "dim")
        words = quoted(source.sentence, source.mention, source.cues, console.width - len(head) - 2)
        print_hanging(console, head, words)
        return
    print_hanging(console, head, name)
    for source in point.sources:
        head = Text(f"{'':{_INDENT}}{source.date}  ", "dim")
        width = max(60, 2 * (console.width - len(head)) - 20)
        print_hanging(console, head, quoted(source.sentence, source.mention, source.cues, width))


def _print_rubric(console: Console, rubric: "Rubric") -> None:
    if rubric.in_full:
        console.print(Text(rubric.title, "bold"))
        room = console.width - _FOR_A_SENTENCE
        ends = [_INDENT + len(str(point)) + 2 for point in rubric.points]
        fitting = [end for end in ends if end <= room]
        column = max(fitting) if 2 * len(fitting) > len(ends) else 0
        for point in rubric.points:
            _print_point(console, point, column)
    else:
        points = printable("; ".join(map(str, rubric.points)))
        text = Text.assemble((f"{rubric.title}: ", "bold"), points)
        print_hanging(console, Text(), text, indent=2)


def print_summary(console: Console, summary: "Summary", *, everything: bool = False) -> None:
    outline = summary.outline()
    patient = printable(summary.case.patient)
    console.print(Text.assemble((patient, "bold"), (f"  {summary.extent}", "dim")))
    if outline.who:
        print_hanging(console, Text(), Text(printable(outline.who)))
    for warning in outline.leaflets:
        print_hanging(console, Text(), Text(printable(warning), "bold"))
    apart = True
    for rubric in (rubrics := outline.rubrics()):
        if apart or rubric.in_full:
            console.print()
        _print_rubric(console, rubric)
        apart = rubric.in_full
    if not rubrics:
        console.print("\nNo condition is stated.")
    if everything:
        print_in_full(console, summary)
        for rubric in outline.further():
            console.print()
            _print_rubric(console, rubric)
    elif outline.left_out:
        console.print(Text(f"\n{outline.left_out} --all shows everything.", "dim"))


def print_worklist(console: Console, worklist: "Worklist") -> None:
    console.print(Text(worklist.headline, "bold"), soft_wrap=True)
    for item in worklist.items:
        point = item.point()
        who = Text.assemble((printable(item.end.patient), "bold"), "  ")
        what = Text.assemble(status_text(point.status or ""), "  ", (printable(point.name), "bold"))
        console.print()
        print_hanging(console, who, Text.assemble(what, f"  {item.timing}"))
        (source,) = point.sources
        words = quoted(source.sentence, source.mention, (), 2 * console.width - 40)
        print_hanging(console, Text(f"  {source.date}  ", "dim"), words)
        print_hanging(console, Text("  "), Text(item.footnote, "dim"))
    if worklist.omissions:
        console.print()
    for line in worklist.omissions:
        console.print(Text(line, "dim"), soft_wrap=True)
