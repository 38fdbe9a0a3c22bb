"""Files in the syntax of the fuzzyDL reasoner, with their own queries."""

from hedgerow.reasoning.formats.fdl.forms import Form
from hedgerow.reasoning.formats.fdl.queries import FuzzyDL, parse_fdl, read_fdl

__all__ = ["Form", "FuzzyDL", "parse_fdl", "read_fdl"]
