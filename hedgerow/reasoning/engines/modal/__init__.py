"""Modal entailment, under the `probability` and `plausible` readings."""

from hedgerow.reasoning.engines.modal.bounds import Bounds
from hedgerow.reasoning.engines.modal.closure import Closure
from hedgerow.reasoning.engines.modal.conflicts import ConflictSet
from hedgerow.reasoning.engines.modal.theory import Theory

__all__ = ["Bounds", "Closure", "ConflictSet", "Theory"]
