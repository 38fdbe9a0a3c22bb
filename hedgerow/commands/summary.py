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
        bool, typer.Option("--all", help="Add every condition, denial and consequence.")
    ] = False,
    html: Annotated[
        bool, typer.Option("--html", help="Write one web page, with the letters highlighted.")
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Where the page goes; .html implies --html."),
    ] = None,
    db: options.Db = options.DEFAULT_DB,
    json: options.Json = False,
    terminology: options.TerminologyFiles = None,
    knowledge: options.KnowledgeFiles = None,
) -> None:
    """Show what needs attention, then a patient's diagnoses, medicines and values.

    Example: hedgerow summary p1 --as-of 2024-03-01
    """
    html = html or (output is not None and output.suffix.lower() in (".html", ".htm"))
    if (json and html) or (output and not html):
        raise HedgerowError("choose --json or --html; --output goes with --html.")
    day = as_of_date(as_of)
    with open_store(db, terminology, knowledge) as store:
        whole = store.summary(patient, day)
    if json:
        print_json(whole.to_json())
    elif html:
        from hedgerow.api.records import write_page

        write_page(whole, output or sys.stdout.buffer)
    else:
        from hedgerow.commands.outlines import print_summary

        print_summary(console(), whole, everything=everything)
