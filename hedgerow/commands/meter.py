"""A progress bar for adding letters, with their rate and the time left."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import Self

from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

from hedgerow.api.adding import input_size
from hedgerow.commands.terminal import console


class Meter:
    """Counts bytes of input, since the number of letters in a stream is not known."""

    def __init__(self, paths: Sequence[Path]) -> None:
        screen = console(stderr=True)
        columns = (TextColumn("{task.description}"), BarColumn(), TimeRemainingColumn())
        self._bar = Progress(
            *columns, console=screen, transient=True, disable=not screen.is_terminal
        )
        total = input_size(paths) if screen.is_terminal else None
        self._task = self._bar.add_task("Starting", total=total)
        self._began = time.monotonic()
        self._letters = self._patients = 0

    def __enter__(self) -> Self:
        if not self._bar.disable:
            self._bar.start()
        return self

    def __exit__(self, *raised: object) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def stored(self, letters: int, size: int) -> None:
        self._letters += letters
        rate = self._letters / max(time.monotonic() - self._began, 1e-3)
        text = f"{self._letters:,} letters, {rate:,.0f} a second"
        self._bar.update(self._task, advance=size, description=text)

    def reasoned(self, patients: int) -> None:
        first, self._patients = not self._patients, self._patients + patients
        text = f"Reasoned about {self._patients:,} patients"
        if first:
            self._bar.remove_task(self._task)
            self._task = self._bar.add_task(text, total=None)
        self._bar.update(self._task, description=text)
