"""`hedgerow review`: correct a corpus in a browser."""

import gc
import getpass
import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hedgerow.commands import corpus_options, options
from hedgerow.commands.terminal import printable, warn
from hedgerow.errors import HedgerowError

if TYPE_CHECKING:
    from hedgerow.annotation.labels import Document
    from hedgerow.annotation.review.workspace import Workspace
    from hedgerow.annotation.tags import TagMap
    from hedgerow.nlp.reader import Reader


def _person(by: str | None) -> str:
    from hedgerow.annotation.labels import MODEL

    try:
        person = " ".join((getpass.getuser() if by is None else by).split())
    except (KeyError, OSError):
        person = ""
    if person.lower() in ("", MODEL):
        raise HedgerowError("give --by NAME, the person in whose name labels will be saved.")
    return person


def _documents(
    paths: list[Path], output: Path, tags: "TagMap", reader: "Reader"
) -> "list[Document]":
    from hedgerow.annotation.corpus import read_corpus
    from hedgerow.annotation.prelabel import prelabel
    from hedgerow.annotation.review.opening import combined, resumed

    def load(path: Path, mapping: "TagMap") -> "list[Document]":
        given = read_corpus([path], mapping, corpus_options.letter_documents)
        return [prelabel(one, reader) for one in corpus_options.counted(given, "Loading letters")]

    documents = combined([load(path, tags) for path in paths], paths)
    if not documents:
        raise HedgerowError(f"{paths[0]}: it holds no letters. Check the path.")
    if output.exists() and output.resolve() != paths[0].resolve():
        documents = resumed(documents, load(output, {}))
    return documents


def _report(workspace: "Workspace", saying: str) -> None:
    done = workspace.progress
    print(
        f"{saying} {printable(str(workspace.saved.path))}:"
        f" {done['finished']:,} of {done['letters']:,} letters finished,"
        f" {done['checked']:,} of {done['findings']:,} findings checked"
        + (f", {done['disputed']:,} disputed." if done["disputed"] else "."),
        file=sys.stderr,
    )


def review(
    paths: Annotated[
        list[Path],
        typer.Argument(help="A corpus to correct, or several label sets to settle between."),
    ],
    by: Annotated[
        str | None, typer.Option("--by", metavar="NAME", help="Who you are. Default: your login.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The JSONL to save to. Default: the corpus itself."),
    ] = None,
    port: Annotated[
        int,
        typer.Option(
            "--port", min=0, max=65535, help="Default: any free port.", show_default=False
        ),
    ] = 0,
    mapping: corpus_options.Map = None,
    terminology: options.TerminologyFiles = None,
    lexicon: options.LexiconFiles = None,
) -> None:
    """Correct labels in a page that only this machine can open. Every change is saved at once.

    Run the same command again to carry on where you stopped.

    Example: hedgerow review first-pass.jsonl --by Asha --output asha.jsonl
    """
    from hedgerow.annotation.review.edits import Editor
    from hedgerow.annotation.review.opening import output_for
    from hedgerow.annotation.review.saving import sole_use
    from hedgerow.annotation.review.server import ReviewServer
    from hedgerow.annotation.review.workspace import Workspace
    from hedgerow.annotation.tags import parse_map
    from hedgerow.commands.setup import make_reader

    person, tags = _person(by), parse_map(mapping or ())
    output = output_for(paths, output, mapped=bool(tags))
    with sole_use(output):
        reader = make_reader(terminology, lexicon)
        workspace = Workspace(
            _documents(paths, output, tags, reader), output, Editor(person, reader)
        )
        server = ReviewServer(workspace, reader.terminology, port)
        # Otherwise the collector walks the whole corpus now and then, in the middle of a key.
        gc.freeze()
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            _report(workspace, "Reviewing")
            print("Open this address in a browser. Ctrl-C stops the server.", file=sys.stderr)
            print(server.address, flush=True)
            server.http.serve_forever()
        finally:
            if not server.close():
                warn(
                    f"{output} was changed by another program, and is left as it is. Your changes"
                    " are in its .journal, which Hedgerow reads with it."
                )
        _report(workspace, "Saved")
