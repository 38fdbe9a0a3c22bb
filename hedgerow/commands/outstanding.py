"""`hedgerow outstanding`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from hedgerow.commands import options
from hedgerow.commands.setup import as_of_date, open_store
from hedgerow.commands.terminal import console

_ROWS_ON_SCREEN = 50


def outstanding(
    patient: Annotated[str | None, typer.Argument(help="One patient. Default: everyone.")] = None,
    as_of: options.AsOf = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Add what is not yet due, undated or conditional.")
    ] = False,
    limit: Annotated[
        int | None,
        typer.Option("--limit", min=1, help="The most rows. Default: 50 in a table, else all."),
    ] = None,
    format: Annotated[
        str | None,
        typer.Option("--format", help="table, csv, json or html. Default: by --output's name."),
    ] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="A file to write.")] = None,
    db: options.Db = options.DEFAULT_DB,
    json: options.Json = False,
    terminology: options.TerminologyFiles = None,
    knowledge: options.KnowledgeFiles = None,
) -> None:
    """List overdue recommendations and unsettled suspicions, the gravest and oldest first.

    Example: hedgerow outstanding --as-of 2024-12-31 --output worklist.html
    """
    from hedgerow.api.records import worklist_format, write_worklist

    chosen, day = worklist_format(format or ("json" if json else None), output), as_of_date(as_of)
    if chosen == "table" and limit is None:
        limit = _ROWS_ON_SCREEN
    with open_store(db, terminology, knowledge) as store:
        worklist = store.outstanding(patient, day, everything=everything, limit=limit)
    if chosen == "table":
        from hedgerow.commands.outlines import print_worklist

        print_worklist(console(), worklist)
    else:
        write_worklist(worklist, output or sys.stdout.buffer, chosen)
        for line in [worklist.headline, *worklist.omissions] if output or chosen == "csv" else ():
            print(line, file=sys.stderr)
