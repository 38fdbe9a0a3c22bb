"""Sentences with the answer marked inline: "No [fever|excluded]"."""

from collections.abc import Sequence
from pathlib import Path
from typing import get_args

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.cues.cue import Denial
from hedgerow.nlp.findings import Finding
from hedgerow.nlp.marked import unmark
from hedgerow.nlp.reader import Reader


def _read_as(finding: Finding, expected: frozenset[str], reader: Reader) -> set[str]:
    """The finding in an example's words. Defaults and unasked details are left out."""
    named = finding.modal and reader.lexicon.scale.name(finding.modal)
    said = {named if named in expected else finding.grade, finding.temporality, finding.experiencer}
    if finding.narrowing and expected & {"narrowed", "whole"}:
        said.add("narrowed")
    elif "whole" in expected:
        said.add("whole")
    if not expected.isdisjoint(get_args(Denial)):
        said.add(finding.denial)
    return {word for word in said if word} - {"recent", "patient"}


def example_errors(reader: Reader, example: str) -> list[str]:
    """How the reader's answers differ from those marked in the example."""
    text, spans, answers = unmark(example)
    if not spans:
        return ["it marks no answer, as in [fever|excluded]"]
    findings = reader.read(text, spans).findings
    return [
        f"{finding.text!r} is read as {' '.join(sorted(said))}, not {' '.join(sorted(expected))}"
        for finding, expected in zip(findings, answers, strict=True)
        if (said := _read_as(finding, expected, reader)) != expected
    ]


def check_examples(reader: Reader, files: Sequence[Path]) -> None:
    """Refuse a user's lexicon if one of its own examples is not read as it says."""
    places = tuple(str(file) for file in files)
    for row in reader.lexicon.rows():
        if (
            row.example
            and row.place.startswith(places)
            and (errors := example_errors(reader, row.example))
        ):
            raise HedgerowError(
                f"{row.place}: in the example, {errors[0]}. Correct the row or the example."
            )
