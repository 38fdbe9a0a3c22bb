"""`hedgerow summary`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from hedgerow.commands import options
from hedgerow.commands.setup import as_of_date, open_store
from hedgerow.commands.terminal import console, print_json
from hedgerow.errors import HedgerowError


def summary(
    patient: Annotated[str, typer.Argument(help="The patient's id.")],
    as_of: options.AsOf = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Quote the sentence of every exclusion and consequence.")
    ] = False,
    html: Annotated[
        bool, typer.Option("--html", help="Write one web page, with the letters highlighted.")
    ] = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Where --html writes.")
    ] = None,
    db: options.Db = options.DEFAULT_DB,
    json: options.Json = False,
    terminology: options.TerminologyFiles = None,
    knowledge: options.KnowledgeFiles = None,
) -> None:
    """Show where each of a patient's conditions stands, what changed, and what conflicts.

    Example: hedgerow summary p1 --as-of 2024-03-01
    """
    from hedgerow.records.present.summary import Summary

    if (json and html) or (output and not html):
        raise HedgerowError("choose --json or --html; --output goes with --html.")
    day = as_of_date(as_of)
    with open_store(db, terminology, knowledge) as store, store.reading():
        whole = Summary(store.case(patient, day), day)
    if json:
        print_json(whole.to_json())
    elif html:
        from hedgerow.records.present.page import summary_page
        from hedgerow.textfiles import write_text

        if output:
            write_text(output, summary_page(whole))
        else:
            sys.stdout.buffer.write(summary_page(whole).encode("utf-8", "replace"))
    else:
        from hedgerow.commands.views import print_summary

        print_summary(console(), whole, everything=everything)
