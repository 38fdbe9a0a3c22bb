"""A worklist as CSV, JSON or a page."""

import json
from collections.abc import Iterable
from itertools import chain

from hedgerow.records.export.delimited import csv_lines
from hedgerow.records.present.worklist import COLUMNS, Worklist


def worklist_lines(worklist: Worklist, format: str) -> Iterable[str]:
    if format == "csv":
        # Without the mark, Excel reads UTF-8 as Windows-1252.
        return chain("\ufeff", csv_lines(COLUMNS, (item.row() for item in worklist.items)))
    if format == "json":
        return [json.dumps(worklist.json()), "\n"]
    from hedgerow.records.present.page import worklist_page

    return [worklist_page(worklist)]
