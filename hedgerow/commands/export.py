"""`hedgerow export`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from hedgerow.commands import options
from hedgerow.commands.setup import ON_TERMINAL
from hedgerow.commands.terminal import printable
from hedgerow.errors import HedgerowError


def export(
    format: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="jsonl, csv, parquet, fhir, fhir-ndjson, omop or rdf. "
            "Else as the output's name implies, else jsonl.",
        ),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write here, not to standard output.")
    ] = None,
    table: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="For csv and parquet: findings (default), states, measurements, values, medicines,"
            " allergies, procedures, devices, facts, plans or outstanding.",
        ),
    ] = None,
    db: options.Db = options.DEFAULT_DB,
) -> None:
    """Write the store as FHIR, OMOP, RDF, CSV, JSONL or Parquet.

    Example: hedgerow export --format fhir --output conditions.json
    """
    from hedgerow.api.records import Records, export_format

    output = None if str(output) == "-" else output
    chosen = export_format(format, output, table)
    if output is None and chosen == "parquet" and sys.stdout.isatty():
        raise HedgerowError("Parquet is not text. Name a file with --output.")
    with Records(db, notices=ON_TERMINAL) as store:
        store.export(output or sys.stdout.buffer, chosen, table)
    if output:
        print(printable(f"Wrote {output} as {chosen}."), file=sys.stderr)
