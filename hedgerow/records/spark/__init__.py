"""Letters to findings and patients' states, on Apache Spark."""

from hedgerow.letters.entries import ReadOptions
from hedgerow.records.spark.frames import Results, analyse

__all__ = ["ReadOptions", "Results", "analyse"]
