"""A labelled corpus as examples for a transformer, and how well it then does."""

import random
import re
from collections.abc import Iterable, Sequence
from itertools import accumulate

from hedgerow.annotation.labels import Document
from hedgerow.annotation.prelabel import findings_in
from hedgerow.annotation.scoring.measures import macro_f1
from hedgerow.errors import HedgerowError
from hedgerow.nlp.bands import BAND_OF, BANDS
from hedgerow.nlp.model.examples import Example
from hedgerow.nlp.model.passages import passage_of
from hedgerow.nlp.model.weighing import Chances, Weights, grounds_of, pair_grade, transformer_grade
from hedgerow.nlp.reader import Reader

HELD_OUT = 0.15
FEWEST = 20
_REHEARSALS = 2
_ANSWER = re.compile(r"\[([^\[\]|]+)\|[a-z -]+\]")


def examples_in(document: Document, reader: Reader) -> list[Example]:
    """Hypothetical, ungraded and disputed labels teach nothing about grades."""
    if not document.labels:
        return []
    return [
        Example(passage_of(document.text, found), frozenset(grades), found.grade, grounds_of(found))
        for label, found in zip(document.labels, findings_in(document, reader), strict=True)
        if (grades := [label.grade] if label.grade else BANDS.get(label.coarse or ""))
        and not label.votes
    ]


def rehearsal(reader: Reader) -> list[Example]:
    """The lexicon's examples as the rules grade them, so that "no change in" is not unlearnt."""
    lexicon, examples = reader.lexicon, []
    rows = [row.example for row in lexicon.cues.values()]
    for marked in sorted(set(filter(None, rows + [r.example for r in lexicon.headings.values()]))):
        pieces = _ANSWER.split(marked)
        text, edges = "".join(pieces), list(accumulate(map(len, pieces)))
        spans = list(zip(edges[:-1:2], edges[1::2], strict=True))
        examples += [
            Example(passage_of(text, found), frozenset({found.grade}), found.grade, None)
            for found in reader.read(text, spans).findings
            if found.grade and grounds_of(found)
        ]
    return examples * _REHEARSALS


def split(letters: Iterable[list[Example]], seed: int) -> tuple[list[Example], list[Example]]:
    """Examples to teach and to hold out. A letter's examples, which are alike, stay together."""
    groups = [letter for letter in letters if letter]
    total = sum(map(len, groups))
    if total < FEWEST or len({one.grades for letter in groups for one in letter}) < 2:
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
    """Macro F1 of each way of grading: over five grades if the labels have them, else three."""
    coarse = any(len(example.grades) > 1 for example in examples)
    pairs: dict[str, list[tuple[str, str]]] = {"rules": [], "transformer": [], "pair": []}
    for example, chance in zip(examples, chances, strict=True):
        gold = example.band if coarse else min(example.grades)
        rules = example.by_rules
        contested = weights.may_overrule(example.grounds)
        both = pair_grade(rules, chance, weights) if rules and contested else rules
        for name, grade in zip(
            pairs, (rules, transformer_grade(chance, weights), both), strict=True
        ):
            pairs[name].append((gold, (BAND_OF.get(grade or "") if coarse else grade) or "none"))
    return {name: round(macro_f1(said), 3) for name, said in pairs.items()}
