"""The front door: all that the commands do, in one module for each job.

The names in `__all__` are public. The rest serves the commands, and may change.
"""

from typing import TYPE_CHECKING

from hedgerow.lazy import lazy_names

if TYPE_CHECKING:
    from hedgerow.api.annotating import annotate
    from hedgerow.api.reading import read
    from hedgerow.api.reasoning import reason
    from hedgerow.api.store import Store

__all__ = ["Store", "annotate", "read", "reason"]

__getattr__ = lazy_names(
    __name__, {"Store": "store", "annotate": "annotating", "read": "reading", "reason": "reasoning"}
)
