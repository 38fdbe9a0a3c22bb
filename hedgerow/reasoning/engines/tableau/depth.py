"""A clear error in place of a stack overflow."""

from collections.abc import Iterator
from contextlib import contextmanager

from hedgerow.errors import HedgerowError


@contextmanager
def depth_checked() -> Iterator[None]:
    """One bracket may be several operations, so even nesting within the limit can be too deep."""
    try:
        yield
    except RecursionError:
        raise HedgerowError(
            "An expression is nested too deeply to reason with, or a datatype is defined by "
            "itself. Give a part of it a name."
        ) from None
