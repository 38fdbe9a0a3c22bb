"""Read clinical letters, keep how sure the writer was, and reason with it.

The names in `__all__` are the public API. Everything else may change.
"""

from typing import TYPE_CHECKING

from hedgerow.errors import HedgerowError
from hedgerow.lazy import lazy_names

if TYPE_CHECKING:
    from hedgerow.api import Store, annotate, read, reason
    from hedgerow.letters.entries import ReadOptions
    from hedgerow.letters.letter import Letter
    from hedgerow.nlp.findings import Finding
    from hedgerow.records.present.report import Report

__all__ = [
    "Finding",
    "HedgerowError",
    "Letter",
    "ReadOptions",
    "Report",
    "Store",
    "annotate",
    "read",
    "reason",
]

__getattr__ = lazy_names(
    __name__,
    {
        "Finding": "nlp.findings",
        "Letter": "letters.letter",
        "ReadOptions": "letters.entries",
        "Report": "records.present.report",
        **dict.fromkeys(("Store", "annotate", "read", "reason"), "api"),
    },
)
