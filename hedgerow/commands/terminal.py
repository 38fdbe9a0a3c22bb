"""Writing to a terminal, where users' text must stay text."""

import json
import re
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console

# Control characters start escape sequences, and bidirectional overrides reorder what is shown.
_UNSAFE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Return `text` with every character that a terminal would obey made visible."""
    return _UNSAFE.sub("\ufffd", text.replace("\r\n", "\n"))


def console(*, stderr: bool = False) -> "Console":
    """Return a Rich console that reads no markup or emoji codes in strings."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def print_json(value: object) -> None:
    sys.stdout.write(json.dumps(value) + "\n")


def report_error(message: str) -> None:
    print(f"error: {printable(message)}", file=sys.stderr)


def warn(message: str) -> None:
    print(f"warning: {printable(message)}", file=sys.stderr)
