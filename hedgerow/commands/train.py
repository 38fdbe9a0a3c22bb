"""`hedgerow train`: fit a transformer to a corpus's way of writing."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hedgerow.commands import corpus_options, options
from hedgerow.commands.terminal import console, print_json, printable, warn

if TYPE_CHECKING:
    from hedgerow.nlp.model.training import Step

DEFAULT_BASE = "sentence-transformers/all-MiniLM-L6-v2"


@contextmanager
def _progress(epochs: int, taught: int, held_out: int) -> "Iterator[Callable[[Step], None]]":
    from rich.progress import Progress

    print(f"Training on {taught:,} findings; {held_out:,} held out.", file=sys.stderr)
    screen = console(stderr=True)
    with Progress(console=screen, transient=True, disable=not screen.is_terminal) as bar:
        task = bar.add_task("Training")

        def report(step: "Step") -> None:
            bar.update(task, advance=1, total=step.total * epochs)
            if step.done == step.total:
                screen.print(f"Epoch {step.epoch} of {epochs}: loss {step.loss:.3f}")

        yield report


def train(
    output: Annotated[Path, typer.Option("--output", "-o", help="A new folder for the model.")],
    paths: Annotated[
        list[Path] | None, typer.Argument(help="Labelled corpora, in any format.")
    ] = None,
    starter: Annotated[
        bool, typer.Option("--starter", help="Train on the shipped corpus of invented sentences.")
    ] = False,
    base: Annotated[
        str,
        typer.Option(
            "--base", "--model", help="The encoder to start from: a folder or a hub name."
        ),
    ] = DEFAULT_BASE,
    dev: Annotated[
        list[Path] | None,
        typer.Option("--dev", help="A corpus to score on. Default: 15% of the letters."),
    ] = None,
    epochs: Annotated[int, typer.Option("--epochs", min=1, help="Passes over the corpus.")] = 4,
    learning_rate: Annotated[
        float | None,
        typer.Option("--learning-rate", min=1e-7, max=1e-2, help="Default: to suit the encoder."),
    ] = None,
    seed: Annotated[int, typer.Option("--seed", min=0, max=2**32, help="Fixes all chance.")] = 0,
    mapping: corpus_options.Map = None,
    as_json: options.Json = False,
    terminology: options.TerminologyFiles = None,
    lexicon: options.LexiconFiles = None,
) -> None:
    """Fine-tune a transformer to grade findings, for use with --model.

    Example: hedgerow train --starter gold.jsonl --output ward-model
    """
    from hedgerow.api.training import train_model
    from hedgerow.commands.score_tables import print_table
    from hedgerow.commands.setup import ON_TERMINAL, make_reader

    trained = train_model(
        paths or [],
        dev or [],
        output,
        lambda: make_reader(terminology, lexicon),
        starter=starter,
        base=base,
        epochs=epochs,
        learning_rate=learning_rate,
        seed=seed,
        mapping=mapping or (),
        notices=ON_TERMINAL,
        watcher=partial(_progress, epochs),
    )
    scores = trained.macro_f1
    if as_json:
        print_json(
            {
                "model": str(output),
                "taught": trained.taught,
                "dev": trained.scored,
                "macro_f1": scores,
            }
        )
    else:
        heads = (f"{trained.scored:,} {'dev' if dev else 'held-out'} findings", "macro F1")
        print_table(heads, [(name, f"{score:.3f}") for name, score in scores.items()])
        print(printable(f"Saved. Use it with --model {output}"))
    if scores["pair"] < scores["rules"]:
        warn("the rules alone did better here. Label more letters before you rely on this model.")
