"""Read clinical letters, keep how sure the writer was, and reason with it.

The names in `__all__` are the public API. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from hedgerow.errors import HedgerowError

if TYPE_CHECKING:
    from hedgerow.api import Store, read
    from hedgerow.letters.letter import Letter
    from hedgerow.nlp.findings import Finding
    from hedgerow.records.present.report import Report

__all__ = ["Finding", "HedgerowError", "Letter", "Report", "Store", "read"]

_HOMES = {
    "Finding": "nlp.findings",
    "Letter": "letters.letter",
    "Report": "records.present.report",
    "Store": "api",
    "read": "api",
}


def __getattr__(name: str) -> object:
    """Import on first use, so that a command pays only for what it needs."""
    if name not in _HOMES:
        raise AttributeError(f"module 'hedgerow' has no attribute {name!r}")
    return getattr(import_module(f"hedgerow.{_HOMES[name]}"), name)
