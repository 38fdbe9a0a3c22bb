"""Read a Parquet table of letters on Spark, and write Parquet tables under OUTPUT.

Example: spark-submit "$(python -m hedgerow.records.spark)" notes.parquet results
"""

import argparse
import sys
from typing import TYPE_CHECKING

from hedgerow.errors import HedgerowError
from hedgerow.letters.entries import ReadOptions
from hedgerow.records.export.rows import TABLES
from hedgerow.records.spark.frames import analyse

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

_COLUMNS = ("id", "patient", "date", "text")


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("input", help="a Parquet file or folder of letters")
    parser.add_argument("output", help="a new folder for the tables")
    for kind in ("terminology", "lexicon", "knowledge"):
        parser.add_argument(f"--{kind}", action="append", default=[], metavar="FILE")
    parser.add_argument("--model", help="a model's folder, at the same path on every executor")
    parser.add_argument(
        "--table", action="append", choices=list(TABLES), help="write these, and not every table"
    )
    parser.add_argument("--date-order", choices=["dmy", "mdy"])
    for column in _COLUMNS:
        parser.add_argument(f"--{column}-column", metavar="NAME")
    return parser.parse_args()


def _run(spark: "SparkSession", given: argparse.Namespace) -> int:
    """Returns how many letters were skipped."""
    letters = spark.read.parquet(given.input)
    cores = spark.sparkContext.defaultParallelism
    if letters.rdd.getNumPartitions() < 2 * cores:
        letters = letters.repartition(4 * cores)
    columns = {f"{column}_column": getattr(given, f"{column}_column") for column in _COLUMNS}
    results = analyse(
        letters,
        ReadOptions(date_order=given.date_order, **columns),
        terminology=given.terminology,
        lexicon=given.lexicon,
        knowledge=given.knowledge,
        model=given.model,
    )
    for name in dict.fromkeys(("letters", *(given.table or TABLES), "errors")):
        getattr(results, name).write.parquet(f"{given.output}/{name}")
    return int(results.errors.count())


def main() -> int:
    from pyspark.errors import AnalysisException
    from pyspark.sql import SparkSession

    given = _arguments()
    builder = SparkSession.builder.appName("hedgerow")
    spark = builder.config("spark.hadoop.fs.permissions.umask-mode", "077").getOrCreate()
    try:
        skipped = _run(spark, given)
    except (HedgerowError, AnalysisException) as error:
        print(f"error: {str(error).splitlines()[0]}", file=sys.stderr)
        return 2
    finally:
        spark.stop()
    if skipped:
        print(
            f"error: skipped {skipped:,} of the letters. See {given.output}/errors.",
            file=sys.stderr,
        )
    return 1 if skipped else 0


if __name__ == "__main__":
    sys.exit(main())
