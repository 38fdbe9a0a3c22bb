"""`hedgerow review`: correct a corpus in a browser."""

import gc
import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hedgerow.commands import corpus_options, options
from hedgerow.commands.terminal import printable

if TYPE_CHECKING:
    from hedgerow.annotation.review.workspace import Workspace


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
    from hedgerow.api.reviewing import open_review
    from hedgerow.commands.setup import ON_TERMINAL, make_reader

    with open_review(
        paths,
        output,
        lambda: make_reader(terminology, lexicon),
        by=by,
        mapping=mapping or (),
        port=port,
        notices=ON_TERMINAL,
    ) as (server, workspace):
        # Otherwise the collector walks the whole corpus now and then, in the middle of a key.
        gc.freeze()
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        _report(workspace, "Reviewing")
        print("Open this address in a browser. Ctrl-C stops the server.", file=sys.stderr)
        print(server.address, flush=True)
        server.http.serve_forever()
    _report(workspace, "Saved")
