"""Rows as Arrow batches, for Parquet and for Spark."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import IO

from hedgerow.errors import HedgerowError
from hedgerow.records.export.rows import Row

try:
    import pyarrow
    from pyarrow.parquet import ParquetWriter
except ImportError:
    raise HedgerowError("Parquet needs an extra. Run: pip install 'hedgerow[parquet]'") from None

_TYPES = {"date": "date32", "long": "int64", "boolean": "bool"}
_ROWS_A_GROUP = 20_000


def _schema(columns: Mapping[str, str]) -> pyarrow.Schema:
    return pyarrow.schema([(name, _TYPES.get(kind, kind)) for name, kind in columns.items()])


def record_batches(
    columns: Mapping[str, str], rows: Iterable[Row], size: int = _ROWS_A_GROUP
) -> Iterator[pyarrow.RecordBatch]:
    schema, rows = _schema(columns), iter(rows)
    while batch := list(islice(rows, size)):
        yield pyarrow.record_batch(list(zip(*batch, strict=True)), schema=schema)


def write_parquet(columns: Mapping[str, str], rows: Iterable[Row], file: IO[bytes]) -> None:
    with ParquetWriter(file, _schema(columns)) as writer:
        for batch in record_batches(columns, rows):
            writer.write_batch(batch)
