"""Belief and disbelief, kept apart, after Feng and others' belief-augmented OWL."""

from hedgerow.reasoning.engines.belief.pairs import as_pair, measure, pool
from hedgerow.reasoning.engines.belief.queries import Beliefs

__all__ = ["Beliefs", "as_pair", "measure", "pool"]
