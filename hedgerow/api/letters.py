"""Saying how files of letters are to be read."""

from typing import cast

from hedgerow.errors import HedgerowError
from hedgerow.letters import dates
from hedgerow.letters.entries import DateOrder, ReadOptions


def read_options(
    patient: str | None,
    date: str | None,
    date_order: str | None,
    id_column: str | None,
    patient_column: str | None,
    date_column: str | None,
    text_column: str | None,
    *,
    for_store: bool = False,
) -> ReadOptions:
    if patient is not None and not patient.strip():
        raise HedgerowError("--patient: it is empty. Give the patient's id.")
    order = cast("DateOrder | None", date_order and str(date_order))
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
