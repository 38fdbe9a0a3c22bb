"""A DataFrame of letters to DataFrames of results."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hedgerow.errors import HedgerowError
from hedgerow.letters.columns import PATIENT_COLUMNS
from hedgerow.letters.entries import ReadOptions
from hedgerow.letters.extracts import find_columns
from hedgerow.lexicon.terms.extracts import as_one_file
from hedgerow.records.export.rows import TABLES

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

_BY_LETTER = ("findings", "measurements", "values")
"""Tables whose rows each rest on one letter, so that they need no shuffle."""


@dataclass(frozen=True, slots=True)
class Results:
    letters: "DataFrame"
    """The letters with their readings. Saved as Parquet, `hedgerow add` loads them as they are."""
    findings: "DataFrame"
    measurements: "DataFrame"
    states: "DataFrame"
    errors: "DataFrame"
    """The id, patient and error of each letter that was skipped."""
    outstanding: "DataFrame"
    """Every open suspicion and recommendation, with the day from which it is on the worklist."""
    medicines: "DataFrame"
    allergies: "DataFrame"
    procedures: "DataFrame"
    devices: "DataFrame"
    facts: "DataFrame"
    plans: "DataFrame"
    values: "DataFrame"


def _mapped(
    frame: "DataFrame", task: Callable[[Iterable[Any]], Iterator[Any]], columns: Mapping[str, str]
) -> "DataFrame":
    return frame.mapInArrow(task, ", ".join(f"`{name}` {kind}" for name, kind in columns.items()))


def _selected(letters: "DataFrame", options: ReadOptions) -> "DataFrame":
    """The columns that matter, as strings, so that they are checked as a file would be."""
    columns = []
    for role, at in find_columns(letters.columns, "the DataFrame", options).items():
        name, kind = letters.dtypes[at]
        column = letters["`" + name.replace("`", "``") + "`"]
        if kind in ("double", "float"):
            # Spark would write 12345678 as 1.2345678E7.
            column = column.cast("decimal(38,0)")
        whole = role == "text" and kind == "binary"
        columns.append((column if whole else column.cast("string")).alias(role))
    selected = letters.select(*columns)
    if "part" in selected.columns:
        note = [role for role in ("note", "id") if role in selected.columns][:1]
        same_day = [role for role in (*PATIENT_COLUMNS, "date") if role in selected.columns]
        if selected.groupBy(*note or same_day).count().where("`count` > 1").take(1):
            raise HedgerowError(
                "the DataFrame: its notes run over numbered rows. Join each note's rows first."
            )
    return selected


def analyse(
    letters: "DataFrame",
    options: ReadOptions | None = None,
    *,
    terminology: Sequence[Path | str] = (),
    lexicon: Sequence[Path | str] = (),
    knowledge: Sequence[Path | str] = (),
    model: str | None = None,
) -> Results:
    """Read each letter once, and reason over each patient's letters together.

    The files are read on the driver. The readings are persisted, for every table needs them.
    """
    from hedgerow.records.spark import tasks

    sent = tasks.SentFiles(
        tasks.packed([as_one_file(Path(one)) for one in terminology]),
        tasks.packed(lexicon),
        tasks.packed(knowledge),
        model,
    )
    # A bad file is reported here, once, and not by every task.
    tasks.pipeline(sent)
    options = replace(options or ReadOptions(), for_store=True)
    reading = partial(tasks.read_batches, sent, options)
    read = _mapped(_selected(letters, options), reading, tasks.READ_COLUMNS).persist()
    sound = read.where("error is null").drop("error")

    def table(name: str, frame: "DataFrame") -> "DataFrame":
        return _mapped(frame, partial(tasks.table_batches, sent, name), TABLES[name].columns)

    by_patient = sound.repartition("patient").sortWithinPartitions("patient", "date", "id")
    return Results(
        letters=sound,
        errors=read.where("error is not null").select("id", "patient", "error"),
        **{name: table(name, sound if name in _BY_LETTER else by_patient) for name in TABLES},
    )
