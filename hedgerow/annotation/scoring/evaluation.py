"""One label set against a gold standard."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from hedgerow.annotation.labels import EXPERIENCERS, TEMPORALITIES, Document, Label
from hedgerow.annotation.scoring.alignment import align, first_of, match
from hedgerow.annotation.scoring.measures import ClassScores, Score, classification, span_score
from hedgerow.nlp.bands import BAND_OF, BANDS
from hedgerow.nlp.findings import HYPOTHETICAL
from hedgerow.reasoning.core.modals import GRADES

Compared = Sequence[tuple[Document, Document]]
"""Each letter with its gold labels, and with the labels to be judged."""

_NONE = "none"
_CONTEXT = 70


def coarse_of(label: Label) -> str | None:
    return BAND_OF.get(label.category or "", label.category) or label.coarse


_ASPECTS: dict[str, tuple[Callable[[Label], str | None], tuple[str, ...]]] = {
    "grade": (lambda label: label.category, (*GRADES, HYPOTHETICAL)),
    "coarse": (coarse_of, (*BANDS, HYPOTHETICAL)),
    "experiencer": (lambda label: label.experiencer, EXPERIENCERS),
    "temporality": (lambda label: label.temporality, TEMPORALITIES),
}


@dataclass(frozen=True, slots=True)
class Mistake:
    letter: str
    start: int
    end: int
    aspect: str
    gold: str
    said: str
    before: str
    text: str
    after: str


@dataclass(frozen=True, slots=True)
class Evaluation:
    letters: int
    spans: dict[str, Score]
    """For `exact` and for `overlapping` spans."""
    aspects: dict[str, ClassScores]
    mistakes: list[Mistake]


def span_scores(letters: Compared) -> dict[str, Score]:
    exact, overlapping = [], []
    for gold, said in ((a.labels or (), b.labels or ()) for a, b in letters):
        matched = match(gold, said)
        same = sum(gold[ours].extent == said[theirs].extent for theirs, ours in matched.items())
        exact.append((same, len(gold), len(said)))
        overlapping.append((len(matched), len(gold), len(said)))
    return {"exact": span_score(exact), "overlapping": span_score(overlapping)}


def _mistake(letter: Document, label: Label, aspect: str, gold: str, said: str) -> Mistake:
    text, (start, end) = letter.text, label.extent
    before, after = text[max(0, start - _CONTEXT) : start], text[end : end + _CONTEXT // 2]
    return Mistake(letter.id, start, end, aspect, gold, said, before, text[start:end], after)


def _span_mistakes(letters: Compared) -> Iterator[Mistake]:
    for versions in letters:
        for unit in align(versions):
            if None in unit:
                gold, said = ("finding" if label else _NONE for label in unit)
                yield _mistake(versions[0], first_of(unit), "span", gold, said)


def _aspects_of(gold: list[Label], said: list[Label]) -> list[str]:
    """Those that both sides speak of; and five grades only if neither is coarse."""
    coarse = any(label.coarse and not label.category for label in (*gold, *said))
    return [
        aspect
        for aspect, (value, _) in _ASPECTS.items()
        if any(map(value, gold)) and any(map(value, said)) and not (aspect == "grade" and coarse)
    ]


def evaluate(graded: Compared, found: Compared) -> Evaluation:
    """Grades are judged where spans in `graded` match, and the spans themselves in `found`."""
    matched = [[(a, b) for a, b in align(versions) if a and b] for versions in graded]
    names = _aspects_of(*([pair[side] for row in matched for pair in row] for side in (0, 1)))
    aspects, mistakes = {}, []
    for aspect in names:
        value, order = _ASPECTS[aspect]
        rows = [[(a, g, value(b) or _NONE) for a, b in row if (g := value(a))] for row in matched]
        aspects[aspect] = classification([[r[1:] for r in row] for row in rows], (*order, _NONE))
        if aspect != "coarse" or "grade" not in names:
            mistakes += [
                _mistake(letter, label, aspect, gold, said)
                for (letter, _), row in zip(graded, rows, strict=True)
                for label, gold, said in row
                if gold != said
            ]
    return Evaluation(len(graded), span_scores(found), aspects, [*mistakes, *_span_mistakes(found)])
