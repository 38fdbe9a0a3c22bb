"""`hedgerow train`: fit a transformer to a corpus's way of writing."""

import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hedgerow.commands import corpus_options, options
from hedgerow.commands.terminal import console, print_json, printable, warn
from hedgerow.errors import HedgerowError

if TYPE_CHECKING:
    from hedgerow.annotation.tags import TagMap
    from hedgerow.nlp.model.examples import Example
    from hedgerow.nlp.model.training import Step
    from hedgerow.nlp.reader import Reader

DEFAULT_BASE = "sentence-transformers/all-MiniLM-L6-v2"


@contextmanager
def _new_folder(output: Path) -> Iterator[Path]:
    """A folder that only its owner can read, and that appears only once it is complete."""
    if output.exists() and (not output.is_dir() or any(output.iterdir())):
        raise HedgerowError(f"{output}: it exists. Name a new folder for the model.")
    if not output.absolute().parent.is_dir():
        raise HedgerowError(
            f"{output}: the folder {output.parent} does not exist. Create it first."
        )
    with tempfile.TemporaryDirectory(dir=output.absolute().parent, prefix=".training-") as parent:
        draft = Path(parent, "model")
        draft.mkdir(mode=0o700)
        yield draft
        if output.exists():
            output.rmdir()
        draft.rename(output)


@contextmanager
def _progress(epochs: int) -> "Iterator[Callable[[Step], None]]":
    from rich.progress import Progress

    screen = console(stderr=True)
    with Progress(console=screen, transient=True, disable=not screen.is_terminal) as bar:
        task = bar.add_task("Training")

        def report(step: "Step") -> None:
            bar.update(task, advance=1, total=step.total * epochs)
            if step.done == step.total:
                screen.print(f"Epoch {step.epoch} of {epochs}: loss {step.loss:.3f}")

        yield report


def _lessons(paths: list[Path], tags: "TagMap", reader: "Reader") -> "dict[str, list[Example]]":
    """Examples by their letter's text, so that no letter is both taught and held out."""
    from hedgerow.annotation.lessons import examples_in

    letters: dict[str, list[Example]] = {}
    for path in paths:
        documents = corpus_options.labelled(path, tags)
        corpus_options.warn_of_unchecked(path, documents)
        for document in documents:
            letters.setdefault(document.text, []).extend(examples_in(document, reader))
    return letters


def train(
    paths: Annotated[list[Path], typer.Argument(help="Labelled corpora, in any format.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="A new folder for the model.")],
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

    Example: hedgerow train gold.jsonl --output ward-model
    """
    from hedgerow.nlp.model.opinion import require_libraries

    require_libraries()
    from hedgerow.annotation.lessons import rehearsal, side_by_side, split
    from hedgerow.annotation.tags import parse_map
    from hedgerow.commands.score_tables import print_table
    from hedgerow.commands.setup import make_reader
    from hedgerow.nlp.model.examples import Lessons
    from hedgerow.nlp.model.files import fetch

    with _new_folder(output) as folder:
        reader, tags = make_reader(terminology, lexicon), parse_map(mapping or ())
        letters, dev_letters = _lessons(paths, tags, reader), _lessons(dev or [], tags, reader)
        if both := len(letters.keys() & dev_letters.keys()):
            warn(f"{corpus_options.plural(both, 'letter')} in --dev left out of training.")
        taught, held_out = split((v for k, v in letters.items() if k not in dev_letters), seed)
        scored = [one for letter in dev_letters.values() for one in letter] if dev else held_out
        if not scored:
            raise HedgerowError("--dev: it has no graded findings. Give another corpus, or --map.")
        encoder = fetch(base)
        print(f"Training on {len(taught):,} findings; {len(held_out):,} held out.", file=sys.stderr)
        from hedgerow.nlp.model.training import Settings, fine_tune

        with _progress(epochs) as report:
            lessons = Lessons(taught, held_out, rehearsal(reader))
            classifier = fine_tune(encoder, lessons, Settings(epochs, learning_rate, seed), report)
        classifier.save(folder)
    chances = classifier.chances([example.passage for example in scored])
    scores = side_by_side(scored, chances, classifier.card.weights)
    if as_json:
        print_json(
            {"model": str(output), "taught": len(taught), "dev": len(scored), "macro_f1": scores}
        )
    else:
        heads = (f"{len(scored):,} {'dev' if dev else 'held-out'} findings", "macro F1")
        print_table(heads, [(name, f"{score:.3f}") for name, score in scores.items()])
        print(printable(f"Saved. Use it with --model {output}"))
    if scores["pair"] < scores["rules"]:
        warn("the rules alone did better here. Label more letters before you rely on this model.")
