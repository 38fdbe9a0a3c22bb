"""`hedgerow annotate`: a first pass over a corpus, in any format."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from hedgerow.annotation.formats.detection import Format
from hedgerow.api.notices import plural
from hedgerow.commands import corpus_options, options
from hedgerow.commands import letter_options as lo


def annotate(
    paths: Annotated[
        list[Path],
        typer.Argument(
            help="Letters, folders, or a labelled corpus. `-` is JSONL on standard input."
        ),
    ],
    form: Annotated[
        Format | None,
        typer.Option(
            "--format",
            metavar="NAME",
            help=f"One of {', '.join(Format)}. Default: by --output, else jsonl.",
        ),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A file, or a folder for brat.")
    ] = None,
    mapping: corpus_options.Map = None,
    regrade: Annotated[
        bool, typer.Option("--regrade", help="Keep the given spans, but not their grades.")
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace an existing output.")] = False,
    terminology: options.TerminologyFiles = None,
    lexicon: options.LexiconFiles = None,
    model: options.Model = None,
    date_order: lo.DateOrder = None,
    id_column: lo.IdColumn = None,
    text_column: lo.TextColumn = None,
) -> None:
    """Find and grade the findings in a corpus, or convert one that is labelled.

    Where a letter comes with spans, exactly those are graded. Existing grades are kept.

    Example: hedgerow annotate corpora/letters --output first-pass.jsonl
    """
    from hedgerow.api.annotating import first_pass
    from hedgerow.api.letters import read_options
    from hedgerow.commands.setup import ON_TERMINAL, make_reader

    done = first_pass(
        paths,
        output,
        make_reader(terminology, lexicon, model),
        format=form,
        mapping=mapping or (),
        regrade=regrade,
        force=force,
        options=read_options(None, None, date_order, id_column, None, None, text_column),
        notices=ON_TERMINAL,
    )
    if done.kept:
        kept = plural(done.kept, "existing grade")
        print(f"Kept {kept}. --regrade would replace them.", file=sys.stderr)
    if output:
        what = f"{plural(done.letters, 'letter')}, {plural(done.findings, 'finding')}"
        print(f"Wrote {what} to {output}.", file=sys.stderr)
    if done.failed:
        raise typer.Exit(1)
