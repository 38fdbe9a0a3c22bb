"""Questions kept from one session to the next.

Only a line that was understood and names no patient is kept. So a pasted letter is never written
down, and `hedgerow remove` leaves no trace of a patient here.
"""

import os
import re
from pathlib import Path

from hedgerow.api.records import Records
from hedgerow.commands.terminal import warn

_MOST_LINES = 1_000


class SavedQuestions:
    def __init__(self, store: Records) -> None:
        self._store = store
        self._path: Path | None = store.path.with_name(f"{store.path.name}.history")

    def load(self) -> list[str]:
        try:
            saved = self._path.read_text(encoding="utf-8", errors="replace") if self._path else ""
        except OSError:
            return []
        return saved.splitlines()[-_MOST_LINES:]

    def add(self, line: str) -> None:
        if self._path is None or line.startswith("#") or self._names_patient(line):
            return
        try:
            descriptor = os.open(self._path, os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o600)
            with os.fdopen(descriptor, "a", encoding="utf-8", errors="replace") as file:
                file.write(" ".join(line.split()) + "\n")
        except OSError as error:
            warn(f"{self._path}: {error.strerror}. This session's questions will not be kept.")
            self._path = None

    def _names_patient(self, line: str) -> bool:
        # An identifier may hold any character, so try each stretch between two word boundaries.
        edges = [match.start() for match in re.finditer(r"\b|(?<=\W)(?=\W)|^|$", line)]
        stretches = {line[a:b] for n, a in enumerate(edges) for b in edges[n + 1 : n + 16]}
        spellings = {case(text) for text in stretches for case in (str, str.lower, str.upper)}
        return any(map(self._store.has_patient, spellings))
