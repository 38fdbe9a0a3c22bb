"""A labelled corpus as examples for a transformer, and how well it then does."""

import random
from collections.abc import Iterable, Sequence

from hedgerow.annotation.labels import Document
from hedgerow.annotation.prelabel import findings_in
from hedgerow.annotation.scoring.measures import macro_f1
from hedgerow.errors import HedgerowError
from hedgerow.nlp.bands import BANDS
from hedgerow.nlp.marked import unmark
from hedgerow.nlp.model.aspects import STANCE_OF, Chances, judgement_of
from hedgerow.nlp.model.calibration import judged
from hedgerow.nlp.model.examples import Example
from hedgerow.nlp.model.passages import passage_of
from hedgerow.nlp.model.starter import marked_examples
from hedgerow.nlp.model.weighing import Weights, transformer_certainty
from hedgerow.nlp.reader import Reader

HELD_OUT = 0.15
FEWEST = 20


def examples_in(document: Document, reader: Reader) -> list[Example]:
    """Ungraded and disputed labels teach nothing."""
    if not document.labels:
        return []
    return [
        Example(
            passage_of(document.text, found),
            frozenset(certainties),
            found,
            label.temporality if label.grade else None,
            label.experiencer,
        )
        for label, found in zip(document.labels, findings_in(document, reader), strict=True)
        if (certainties := [label.category] if label.category else BANDS.get(label.coarse or ""))
        and not label.votes
    ]


def rehearsal(reader: Reader) -> list[Example]:
    """The lexicon's own examples, so that "no change in" is not unlearnt."""
    marked = sorted({row.example for row in reader.lexicon.rows() if row.example})
    return [one for text in marked for one in marked_examples(unmark(text), reader)]


def split(letters: Iterable[list[Example]], seed: int) -> tuple[list[Example], list[Example]]:
    """Examples to teach and to hold out. A letter's examples, which are alike, stay together."""
    groups = [letter for letter in letters if letter]
    total = sum(map(len, groups))
    if total < FEWEST or len({one.certainties for letter in groups for one in letter}) < 2:
        raise HedgerowError(
            f"the corpus has {total} graded findings, and training needs {FEWEST} or more, of at"
            " least two grades. Label more, or give --map if it has labels of its own."
        )
    if len(groups) < 1 / HELD_OUT:
        groups = [[example] for letter in groups for example in letter]
    random.Random(seed).shuffle(groups)
    cut = round(len(groups) * HELD_OUT)
    return [e for group in groups[cut:] for e in group], [e for g in groups[:cut] for e in g]


def side_by_side(
    examples: Sequence[Example], chances: Sequence[Chances], weights: Weights
) -> dict[str, float]:
    """Macro F1 of each way of grading, with the hedges as one class if some labels are coarse."""
    coarse = any(len(example.certainties) > 1 for example in examples)
    pairs: dict[str, list[tuple[str, str]]] = {"rules": [], "transformer": [], "pair": []}
    for example, chance in zip(examples, chances, strict=True):
        gold = example.stance if coarse else min(example.certainties)
        rules, both = judgement_of(example.finding), judged(example, chance, weights)
        said = rules.certainty, transformer_certainty(chance, weights), both.certainty
        for name, certainty in zip(pairs, said, strict=True):
            pairs[name].append((gold, STANCE_OF[certainty] if coarse else certainty))
    return {name: round(macro_f1(said), 3) for name, said in pairs.items()}
