"""`hedgerow evaluate`: scores against a gold standard, and agreement between label sets."""

from pathlib import Path
from typing import Annotated

import typer

from hedgerow.commands import corpus_options, options
from hedgerow.commands.terminal import print_json
from hedgerow.errors import HedgerowError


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
    from hedgerow.api.evaluating import compare
    from hedgerow.commands.score_tables import print_agreement, print_evaluation
    from hedgerow.commands.setup import ON_TERMINAL, make_reader

    if len(paths) > 1 and (model or lexicon or terminology):
        raise HedgerowError("--model, --lexicon and --terminology apply only to a single corpus.")
    compared = compare(
        paths, mapping or (), lambda: make_reader(terminology, lexicon, model), ON_TERMINAL
    )
    if as_json:
        print_json(compared.to_json(errors))
        return
    if compared.scored:
        print_evaluation(compared.scored, errors)
    if compared.agreed:
        print_agreement(compared.agreed)
