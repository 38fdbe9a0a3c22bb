"""The invented, model-labelled corpus that is shipped to train on."""

from dataclasses import replace
from pathlib import Path

from hedgerow.nlp.findings import HYPOTHETICAL
from hedgerow.nlp.marked import MarkedText, read_marked
from hedgerow.nlp.model.aspects import CERTAINTIES, TIMES
from hedgerow.nlp.model.examples import Example
from hedgerow.nlp.model.passages import passage_of
from hedgerow.nlp.reader import Reader

_INSTALLED = Path(__file__).parent / "starter-corpus"
_IN_CHECKOUT = Path(__file__).parents[3] / "corpora" / "broad"


def _time(answer: frozenset[str]) -> str | None:
    """The corpus gives no time to what is supposed, or is another person's."""
    untimed = not answer.isdisjoint({HYPOTHETICAL, "other"})
    return min(answer.intersection(TIMES), default=None if untimed else "recent")


def marked_examples(marked: MarkedText, reader: Reader) -> list[Example]:
    findings = reader.read(marked.text, marked.spans).findings
    return [
        Example(
            passage_of(marked.text, finding),
            answer.intersection(CERTAINTIES),
            finding,
            _time(answer),
            "other" if "other" in answer else "patient",
            invented=True,
        )
        for finding, answer in zip(findings, marked.answers, strict=True)
        if not answer.isdisjoint(CERTAINTIES)
    ]


def _in_the_lexicons_terms(example: Example) -> Example:
    """The corpus calls "consistent with" likely. Where a cue says confirmed, that is a choice."""
    finding = example.finding
    if example.certainties == {"likely"} and finding.grade == "confirmed" and finding.scope:
        return replace(example, certainties=frozenset({"confirmed"}))
    return example


def starter_examples(reader: Reader) -> tuple[list[Example], list[Example]]:
    """Examples to teach, and others to hold out, from which no rule was written either."""
    folder = _INSTALLED if _INSTALLED.is_dir() else _IN_CHECKOUT

    def examples(part: str) -> list[Example]:
        lines = read_marked(folder / part)
        return [_in_the_lexicons_terms(e) for line in lines for e in marked_examples(line, reader)]

    taught, held_out = examples("study") + examples("long"), examples("check")
    seen = {one.passage for one in taught}
    return taught, [one for one in held_out if one.passage not in seen]
