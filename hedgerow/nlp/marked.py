"""Text with its answers marked inline: "No [fever|excluded]"."""

import re
from pathlib import Path
from typing import NamedTuple

from hedgerow.textfiles import read_text

_MARK = re.compile(r"\[([^\[\]|]+)\|([a-z -]+)\]")


class MarkedText(NamedTuple):
    text: str
    spans: list[tuple[int, int]]
    answers: list[frozenset[str]]


def unmark(marked: str) -> MarkedText:
    text, spans, answers, end = "", [], [], 0
    for mark in _MARK.finditer(marked):
        text += marked[end : mark.start()]
        spans.append((len(text), len(text) + len(mark[1])))
        answers.append(frozenset(mark[2].split()))
        text, end = text + mark[1], mark.end()
    return MarkedText(text + marked[end:], spans, answers)


def read_marked(folder: Path) -> list[MarkedText]:
    r"""The lines of a folder's text files, in which \n stands for a line break."""
    lines = (line for path in sorted(folder.glob("*.txt")) for line in read_text(path).splitlines())
    return [unmark(line.replace("\\n", "\n")) for line in lines if line]
