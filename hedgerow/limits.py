"""Limits on input. Each lies above anything real, and `docs/limits.md` lists them all."""

MEGABYTE = 1_000_000

FILE_BYTES = 200 * MEGABYTE
"""A file that is read whole. JSONL, CSV and Parquet files of letters stream, and have no limit."""
UNPACKED_BYTES = 1_000 * MEGABYTE
LETTER_CHARACTERS = 10 * MEGABYTE
NESTING = 100
PACKINGS = 5
"""Archives and e-mails inside each other."""
QUERY_CHARACTERS = 10_000
