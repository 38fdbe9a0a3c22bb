"""The options of the commands that take letters."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, cast

import typer

from hedgerow.errors import HedgerowError

if TYPE_CHECKING:
    from hedgerow.letters import entries
    from hedgerow.letters.entries import ReadOptions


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


def read_options(
    patient: str | None,
    date: str | None,
    date_order: Order | None,
    id_column: str | None,
    patient_column: str | None,
    date_column: str | None,
    text_column: str | None,
    *,
    for_store: bool = False,
) -> "ReadOptions":
    from hedgerow.letters import dates
    from hedgerow.letters.entries import ReadOptions

    if patient is not None and not patient.strip():
        raise HedgerowError("--patient: it is empty. Give the patient's id.")
    order = cast("entries.DateOrder | None", date_order and date_order.value)
    try:
        day = None if date is None else dates.parse_date(date, order)
    except dates.DateError as error:
        raise HedgerowError(f"--date {date}: {error}") from None
    return ReadOptions(
        patient=patient and patient.strip(),
        date=day,
        date_order=order,
        id_column=id_column,
        patient_column=patient_column,
        date_column=date_column,
        text_column=text_column,
        for_store=for_store,
    )
