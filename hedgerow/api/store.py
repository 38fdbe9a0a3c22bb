"""The public patient store."""

from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from hedgerow.api.arguments import Day, File, Files, as_day, as_paths
from hedgerow.api.notices import AS_WARNINGS, SILENT
from hedgerow.api.records import Records
from hedgerow.collector import collector_paused
from hedgerow.letters.letter import Letter

if TYPE_CHECKING:
    from hedgerow.letters.entries import ReadOptions


class Store:
    """A patient store. Answers are the same dictionaries that the commands print with `--json`.

    Files that are given here are remembered by the store, in place of earlier ones of their kind.
    """

    def __init__(
        self,
        path: File = "hedgerow.db",
        *,
        terminology: Files | None = None,
        lexicon: Files | None = None,
        knowledge: Files | None = None,
        model: str | None = None,
    ) -> None:
        notices = AS_WARNINGS if knowledge else SILENT
        self._records = Records(Path(path), create=True, notices=notices)
        given = [
            None if files is None else as_paths(files)
            for files in (terminology, lexicon, knowledge)
        ]
        if model is not None or any(files is not None for files in given):
            self._records.configure(given[0], given[1], given[2], model)
            self._records.database.settle()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self.close()

    def close(self) -> None:
        self._records.close()

    def add(
        self,
        letters: Files | Letter | Iterable[Letter | File],
        *,
        workers: int = 1,
        options: "ReadOptions | None" = None,
    ) -> dict[str, int]:
        """Add letters, or files and folders of them. Returns how many met each end.

        `options` name the files' columns, or give the patient and date that they lack.
        """
        from hedgerow.api.adding import add_given

        return asdict(add_given(self._records, letters, options, workers))

    def needs_rereading(self) -> bool:
        """Whether some letters were read with other cues, terms or model than the store has now."""
        return self._records.needs_rereading()

    def reread(self, *, workers: int = 1) -> int:
        """Read those letters again, from the text in the store. Returns how many there were."""
        from hedgerow.api.adding import reread_letters

        return reread_letters(self._records, workers)

    def remove(self, *, letter: str | None = None, patient: str | None = None) -> int:
        """Erase a letter, or a patient. Returns the number of letters erased."""
        return self._records.remove([letter] if letter else [], [patient] if patient else [])

    def patients(self) -> list[str]:
        return self._records.database.patients()

    def summary(self, patient: str, *, as_of: Day = None) -> dict[str, Any]:
        with collector_paused():
            return self._records.summary(patient, as_day(as_of)).to_json()

    def ask(self, question: str, *, as_of: Day = None, why: bool = False) -> dict[str, Any]:
        return self._records.ask(question, as_of=as_day(as_of), why=why).json()

    def outstanding(
        self, patient: str | None = None, *, as_of: Day = None, everything: bool = False
    ) -> dict[str, Any]:
        """Overdue recommendations and unsettled suspicions, the gravest and oldest first."""
        return self._records.outstanding(patient, as_day(as_of), everything=everything).json()

    def export(self, output: File, *, format: str | None = None, table: str | None = None) -> None:
        """Write the store as `hedgerow export` does. The format is told by the file's name."""
        self._records.export(Path(output), format, table)

    def check(self, constraints: Files = (), *, as_of: Day = None) -> list[dict[str, Any]]:
        return [one.json() for one in self._records.check(as_paths(constraints), as_day(as_of))]
