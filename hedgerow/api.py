"""The public API: all that the commands do for letters and patients."""

import datetime
import os
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from hedgerow.errors import HedgerowError
from hedgerow.letters.letter import Letter
from hedgerow.nlp.recipe import Recipe
from hedgerow.records.patient.case import Background
from hedgerow.records.present.report import Report
from hedgerow.records.store.database import Database

if TYPE_CHECKING:
    from hedgerow.nlp.reader import Reader

File = str | os.PathLike[str]
Files = File | Sequence[File]
Day = datetime.date | str | None


def _paths(files: Files) -> tuple[Path, ...]:
    return (Path(files),) if isinstance(files, str | os.PathLike) else tuple(map(Path, files))


def _day(day: Day) -> datetime.date | None:
    if isinstance(day, datetime.datetime):
        return day.date()
    try:
        return datetime.date.fromisoformat(day) if isinstance(day, str) else day
    except ValueError:
        raise HedgerowError(f"{day!r} is not a date. Write it as YYYY-MM-DD.") from None


@lru_cache(maxsize=4)
def _loaded(
    recipe: Recipe, knowledge: tuple[Path, ...], changed: object
) -> tuple["Reader", Background]:
    reader = recipe.reader()
    return reader, Background.load(reader.terminology, reader.lexicon.scale, knowledge)


def read(
    text: str,
    *,
    terminology: Files = (),
    lexicon: Files = (),
    knowledge: Files = (),
    model: str | None = None,
) -> Report:
    """Read one letter, with no store. The machinery is loaded once, and kept for later calls."""
    recipe, rules = Recipe(_paths(terminology), _paths(lexicon), model), _paths(knowledge)
    files = (*recipe.terminology_files, *recipe.lexicon_files, *rules)
    changed = tuple((file.resolve(), file.stat().st_mtime_ns) for file in files if file.exists())
    reader, background = _loaded(recipe, rules, changed)
    return Report(Letter("letter", text), reader.read(text), background)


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
        self._store = Database(Path(path), create=True)
        given = [
            None if files is None else _paths(files) for files in (terminology, lexicon, knowledge)
        ]
        if model is not None or any(files is not None for files in given):
            self._store.configure(given[0], given[1], given[2], model)
            self._store.settle()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self.close()

    def close(self) -> None:
        self._store.close()

    def add(
        self, letters: Files | Letter | Iterable[Letter | File], *, workers: int = 1
    ) -> dict[str, int]:
        """Add letters, or files and folders of them. Returns how many met each end."""
        from hedgerow.letters.entries import ReadOptions
        from hedgerow.letters.reading import read_letters
        from hedgerow.records.store.bulk import add_letters

        def each() -> Iterable[Letter]:
            for item in [letters] if isinstance(letters, str | os.PathLike | Letter) else letters:
                if isinstance(item, Letter):
                    yield Letter(item.id, item.text, item.patient, _day(item.date))
                else:
                    yield from read_letters([Path(item)], ReadOptions(for_store=True))

        return asdict(add_letters(self._store, each(), workers=workers))

    def remove(self, *, letter: str | None = None, patient: str | None = None) -> int:
        """Erase a letter, or a patient. Returns the number of letters erased."""
        return self._store.remove(
            letters=[letter] if letter else [], patients=[patient] if patient else []
        )

    def patients(self) -> list[str]:
        return self._store.patients()

    def summary(self, patient: str, *, as_of: Day = None) -> dict[str, Any]:
        from hedgerow.records.present.summary import Summary

        with self._store.reading():
            return Summary(self._store.case(patient, _day(as_of)), _day(as_of)).to_json()

    def ask(self, question: str, *, as_of: Day = None, why: bool = False) -> dict[str, Any]:
        from hedgerow.records.asking.answering import ask

        return ask(self._store, question, as_of=_day(as_of), why=why).json()

    def export(self, output: File, *, format: str | None = None, table: str | None = None) -> None:
        """Write the store as `hedgerow export` does. The format is told by the file's name."""
        from hedgerow.records.export.writing import export_store

        export_store(self._store, Path(output), format, table)

    def check(self, constraints: Files = (), *, as_of: Day = None) -> list[dict[str, Any]]:
        from hedgerow.records.asking.audit import audit

        return [one.json() for one in audit(self._store, list(_paths(constraints)), _day(as_of))]
