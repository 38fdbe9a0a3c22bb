"""The options of the commands that take letters."""

from enum import StrEnum
from typing import Annotated

import typer


class Order(StrEnum):
    DMY = "dmy"
    MDY = "mdy"


def _option(flag: str, metavar: str | None, text: str) -> object:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel="Letters")


Patient = Annotated[
    str | None, _option("--patient", "ID", "The patient of each document, and of rows with none.")
]
Date = Annotated[
    str | None, _option("--date", "DATE", "The date of each document, and of rows with none.")
]
DateOrder = Annotated[
    Order | None, _option("--date-order", None, "Whether 01/02/2024 has the day or month first.")
]
IdColumn = Annotated[str | None, _option("--id-column", "NAME", "The column of letter ids.")]
PatientColumn = Annotated[
    str | None, _option("--patient-column", "NAME", "The column of patient ids.")
]
DateColumn = Annotated[str | None, _option("--date-column", "NAME", "The column of dates.")]
TextColumn = Annotated[str | None, _option("--text-column", "NAME", "The column of letter text.")]
KeepSuperseded = Annotated[
    bool, _option("--keep-superseded", None, "Keep letters that a later one supersedes.")
]
