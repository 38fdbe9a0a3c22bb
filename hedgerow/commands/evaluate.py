"""`hedgerow evaluate`: scores against a gold standard, and agreement between label sets."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hedgerow.commands import corpus_options, options
from hedgerow.commands.corpus_options import plural
from hedgerow.commands.terminal import print_json, warn
from hedgerow.errors import HedgerowError

if TYPE_CHECKING:
    from hedgerow.annotation.labels import Document
    from hedgerow.annotation.scoring.agreement import Agreement
    from hedgerow.annotation.scoring.evaluation import Evaluation
    from hedgerow.nlp.reader import Reader


def _against_reader(gold: "list[Document]", reader: "Reader") -> "Evaluation":
    from hedgerow.annotation.prelabel import prelabel
    from hedgerow.annotation.scoring import evaluation

    graded, found = [], []
    for letter in corpus_options.counted(gold, "Reading letters"):
        graded.append((letter, prelabel(letter, reader, regrade=True)))
        found.append((letter, prelabel(replace(letter, labels=None), reader)))
    return evaluation.evaluate(graded, found)


def _between(
    label_sets: "list[list[Document]]", paths: list[Path]
) -> "tuple[Evaluation | None, Agreement]":
    from hedgerow.annotation.scoring import evaluation
    from hedgerow.annotation.scoring.agreement import agreement
    from hedgerow.annotation.scoring.alignment import by_letter

    letters = by_letter(label_sets)
    alone = sum(len(list(filter(None, versions))) == 1 for versions in letters)
    if alone == len(letters):
        raise HedgerowError(f"{paths[0]} and {paths[1]} share no letter. Their ids must match.")
    if alone:
        warn(f"{plural(alone, 'letter')} left out, which only one label set has.")
    agreed = agreement(list(map(str, paths)), letters)
    if len(paths) > 2:
        return None, agreed
    both = [(gold, said) for gold, said in letters if gold and said]
    return evaluation.evaluate(both, both), agreed


def evaluate(
    paths: Annotated[
        list[Path], typer.Argument(help="A gold standard, then any label sets to compare.")
    ],
    errors: Annotated[
        int, typer.Option("--errors", min=0, help="How many errors to show in context.")
    ] = 10,
    mapping: corpus_options.Map = None,
    as_json: options.Json = False,
    terminology: options.TerminologyFiles = None,
    lexicon: options.LexiconFiles = None,
    model: options.Model = None,
) -> None:
    """Score labels against a gold standard, and measure agreement.

    With one corpus, Hedgerow itself is scored against it. With two, the second is scored against
    the first, and their agreement is shown. With more, only agreement is shown.

    Example: hedgerow evaluate corpora/annotating/labelled.jsonl
    """
    from hedgerow.annotation.tags import parse_map
    from hedgerow.commands.score_tables import print_agreement, print_evaluation
    from hedgerow.commands.setup import make_reader

    if len(paths) > 1 and (model or lexicon or terminology):
        raise HedgerowError("--model, --lexicon and --terminology apply only to a single corpus.")
    tags = parse_map(mapping or ())
    label_sets = [corpus_options.labelled(path, tags) for path in paths]
    for path, documents in list(zip(paths, label_sets, strict=True))[: None if paths[2:] else 1]:
        corpus_options.warn_of_unchecked(path, documents)
    scored: Evaluation | None
    if len(paths) == 1:
        scored, agreed = (
            _against_reader(label_sets[0], make_reader(terminology, lexicon, model)),
            None,
        )
    else:
        scored, agreed = _between(label_sets, paths)
    if as_json:
        shown = {}
        if scored:
            whole = asdict(replace(scored, mistakes=scored.mistakes[:errors]))
            shown = {"letters": scored.letters, "spans": whole["spans"], **whole["aspects"]}
            shown |= {"error_count": len(scored.mistakes), "errors": whole["mistakes"]}
        print_json(shown | ({"agreement": asdict(agreed)} if agreed else {}))
        return
    if scored:
        print_evaluation(scored, errors)
    if agreed:
        print_agreement(agreed)
