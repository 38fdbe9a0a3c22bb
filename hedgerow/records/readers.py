"""Spark jobs written against the first release import the options of `analyse` from here."""

from hedgerow.letters.entries import ReadOptions

__all__ = ["ReadOptions"]
