"""`hedgerow check`."""

from pathlib import Path
from typing import Annotated

import typer

from hedgerow.commands import options
from hedgerow.commands.replies import print_wrapped
from hedgerow.commands.setup import as_of_date, open_store
from hedgerow.commands.terminal import print_json, printable


def check(
    files: Annotated[
        list[Path] | None, typer.Argument(help="Files of integrity constraints.")
    ] = None,
    examples: Annotated[
        bool, typer.Option("--examples", help="Also check the example constraints.")
    ] = False,
    outstanding: Annotated[
        bool, typer.Option("--outstanding", help="Also fail on what `outstanding` lists.")
    ] = False,
    as_of: options.AsOf = None,
    db: options.Db = options.DEFAULT_DB,
    json: options.Json = False,
    terminology: options.TerminologyFiles = None,
    knowledge: options.KnowledgeFiles = None,
) -> None:
    """List conflicts, and the patients who break integrity constraints. Exits 1 if there are any.

    Example: hedgerow check --examples --as-of 2024-12-31
    """
    day = as_of_date(as_of)
    with open_store(db, terminology, knowledge) as store:
        checks = store.check(files or (), day, examples=examples, outstanding=outstanding)
        is_told = outstanding or json or store.lacks_care()
        worklist = None if is_told else store.outstanding(None, day, limit=0)
    for one in checks:
        if json:
            print_json(one.json())
            continue
        print(printable(f"{'FAILED' if one.rows else 'passed'}  {one.title}"))
        for row in one.rows:
            print(printable(f"  {row['patient']}"))
            for reason in row["why"]:
                print_wrapped(reason, "    ")
    if worklist and worklist.left_off:
        print(f"note    {worklist.headline} See `hedgerow outstanding`.")
    if any(one.rows for one in checks):
        raise typer.Exit(1)
