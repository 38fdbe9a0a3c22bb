"""Modal entailment, under the `probability` and `plausible` readings."""

from hedgerow.reasoning.modal.bounds import Bounds
from hedgerow.reasoning.modal.closure import Closure
from hedgerow.reasoning.modal.conflicts import Conflict
from hedgerow.reasoning.modal.theory import Theory

__all__ = ["Bounds", "Closure", "Conflict", "Theory"]
