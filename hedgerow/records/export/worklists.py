"""A worklist as CSV, JSON or a page."""

import json
from collections.abc import Iterable

from hedgerow.records.export.delimited import spreadsheet_lines
from hedgerow.records.present.worklist import COLUMNS, Worklist


def worklist_lines(worklist: Worklist, format: str) -> Iterable[str]:
    if format == "csv":
        return spreadsheet_lines(COLUMNS, (item.row() for item in worklist.items))
    if format == "json":
        return [json.dumps(worklist.json()), "\n"]
    from hedgerow.records.present.page import worklist_page

    return [worklist_page(worklist)]
