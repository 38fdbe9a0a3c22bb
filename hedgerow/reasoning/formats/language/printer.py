"""The printer's former place."""

from hedgerow.reasoning.core.printer import show, show_grade

__all__ = ["show", "show_grade"]
