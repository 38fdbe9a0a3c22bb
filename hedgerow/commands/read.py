"""`hedgerow read`."""

import atexit
import gc
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from hedgerow.commands import letter_options as lo
from hedgerow.commands import options
from hedgerow.commands.setup import ON_TERMINAL
from hedgerow.commands.terminal import console, print_json, report_error
from hedgerow.errors import HedgerowError


def read(
    files: Annotated[
        list[Path], typer.Argument(help="Letters, or folders of them; - is standard input.")
    ],
    statements: Annotated[
        bool, typer.Option("--statements/--no-statements", help="Also print the formal statements.")
    ] = True,
    explain: Annotated[
        bool, typer.Option("--explain", help="Also print the rules by which each finding was read.")
    ] = False,
    json: options.Json = False,
    terminology: options.TerminologyFiles = None,
    lexicon: options.LexiconFiles = None,
    knowledge: options.KnowledgeFiles = None,
    model: options.Model = None,
    patient: lo.Patient = None,
    date: lo.Date = None,
    date_order: lo.DateOrder = None,
    id_column: lo.IdColumn = None,
    patient_column: lo.PatientColumn = None,
    date_column: lo.DateColumn = None,
    text_column: lo.TextColumn = None,
    keep_superseded: lo.KeepSuperseded = False,
) -> None:
    """Read letters, and say what is confirmed, likely, possible, unlikely and excluded.

    Example: echo "Probably hepatitis B or C. No fever." | hedgerow read -
    """
    from hedgerow.api.letters import read_options
    from hedgerow.api.reading import read_files

    # The process ends with the command, and need not search the reader's tables for garbage.
    atexit.register(gc.freeze)
    failed: list[HedgerowError] = []

    def skip(error: HedgerowError) -> None:
        failed.append(error)
        report_error(str(error))

    how = read_options(
        patient, date, date_order, id_column, patient_column, date_column, text_column
    )
    letters = read_files(
        files,
        replace(how, keep_superseded=keep_superseded),
        terminology=terminology or (),
        lexicon=lexicon or (),
        knowledge=knowledge or (),
        model=model,
        notices=replace(ON_TERMINAL, skip=skip),
    )
    letter = None
    for letter in letters:
        if json:
            print_json(letter.report().to_json())
        else:
            from hedgerow.commands.views import print_report

            print_report(console(), letter.summary(), formal=statements)
            if explain:
                from hedgerow.commands.explanations import print_explanations

                print_explanations(console(), letter.explained())
    if failed:
        raise typer.Exit(1 if letter else 2)
