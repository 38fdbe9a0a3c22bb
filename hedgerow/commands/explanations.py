"""Why each finding of a letter was read as it was, for the terminal."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from rich.console import Console
from rich.padding import Padding
from rich.text import Text

from hedgerow.commands.terminal import printable

if TYPE_CHECKING:
    from hedgerow.api.explaining import ExplainedFinding


def _line(text: str) -> str:
    return printable(" ".join(text.split()))


def print_explanations(console: Console, explained: Iterable["ExplainedFinding"]) -> None:
    console.print()
    console.print(Text("How it was read", "bold"))
    sentence = None
    for one in explained:
        if one.finding.sentence != sentence:
            sentence = one.finding.sentence
            console.print(Padding.indent(Text(f'"{_line(sentence.text)}"', "dim"), 2))
        head = Text.assemble((_line(one.finding.text), "bold"), f": {_line(one.read_as)}")
        console.print(Padding.indent(head, 4))
        for name, means in one.reasons:
            console.print(Padding.indent(Text.assemble(f"{means} ", (f"[{name}]", "dim")), 6))
