"""How a job tells its caller what is going on. The API itself prints nothing."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.wording import plural as plural


@dataclass(frozen=True, slots=True)
class Notices:
    warn: Callable[[str], None] = lambda message: None
    skip: Callable[[HedgerowError], None] | None = None
    """Hears of each bad file or row, which is then left out. Without it, the error is raised."""
    indexing: Callable[[str], None] | None = None
    """Hears of each step in building the term index."""
    count: Callable[[Iterable[Any], str], Iterable[Any]] = lambda items, doing: items
    """Passes on the items of a long task, and may show how far it has got."""


SILENT = Notices()
AS_WARNINGS = Notices(warn=lambda message: warnings.warn(message, stacklevel=2))
