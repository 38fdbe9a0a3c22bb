"""`hedgerow read`."""

from pathlib import Path
from typing import Annotated

import typer

from hedgerow.commands import letter_options as lo
from hedgerow.commands import options
from hedgerow.commands.setup import make_reader
from hedgerow.commands.terminal import console, print_json, report_error, warn
from hedgerow.errors import HedgerowError


def read(
    files: Annotated[
        list[Path], typer.Argument(help="Letters, or folders of them; - is standard input.")
    ],
    statements: Annotated[
        bool, typer.Option("--statements/--no-statements", help="Also print the formal statements.")
    ] = True,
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
) -> None:
    """Read letters, and say what is confirmed, likely, possible, unlikely and excluded.

    Example: echo "Probably hepatitis B or C. No fever." | hedgerow read -
    """
    from hedgerow.letters.reading import read_letters
    from hedgerow.records.patient.case import Background, Case
    from hedgerow.records.present.report import Report

    failed: list[HedgerowError] = []

    def skip(error: HedgerowError) -> None:
        failed.append(error)
        report_error(str(error))

    chosen = lo.read_options(
        patient, date, date_order, id_column, patient_column, date_column, text_column
    )
    reader = background = None
    for letter in read_letters(files, chosen, skip, warn):
        if reader is None or background is None:
            reader = make_reader(terminology, lexicon, model)
            background = Background.load(reader.terminology, reader.lexicon.scale, knowledge or ())
        reading = reader.read(letter.text)
        if json:
            print_json(Report(letter, reading, background).to_json())
        else:
            from hedgerow.commands.views import print_report
            from hedgerow.records.present.summary import Summary

            case = Case(letter.patient or "patient", [(letter, reading)], background)
            print_report(console(), Summary(case), formal=statements)
    if failed:
        raise typer.Exit(1 if reader else 2)
