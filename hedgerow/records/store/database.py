"""One open store: its settings, its letters and its patients."""

import datetime
import hashlib
import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from hedgerow.cache import cache_folder
from hedgerow.errors import HedgerowError
from hedgerow.letters.letter import Letter
from hedgerow.lexicon.terms.index import Progress
from hedgerow.lexicon.terms.terminology import Terminology
from hedgerow.nlp.findings import Reading
from hedgerow.nlp.recipe import Recipe
from hedgerow.reasoning.core.modals import Scale
from hedgerow.records.patient.case import Background, Case
from hedgerow.records.store import state
from hedgerow.records.store.file import connect, explained, transaction
from hedgerow.records.store.readings import decode_reading, modal_text, text_modal
from hedgerow.textfiles import read_bytes, replacing

_PATIENTS_A_TRANSACTION = 2_000
_LETTER = "SELECT id, text, patient, date, reading FROM letters"


def _bytes(text: str) -> bytes:
    return text.encode("utf-8", "surrogatepass")


def _digest(letter: Letter) -> bytes:
    return hashlib.sha256(_bytes(f"{letter.patient}\0{letter.date}\0{letter.text}")).digest()[:16]


def _letter(row: Sequence[Any]) -> tuple[Letter, Reading]:
    text = row[1].decode("utf-8", "surrogatepass")
    return Letter(row[0], text, row[2], datetime.date.fromisoformat(row[3])), decode_reading(
        row[4], text
    )


def check_storable(letter: Letter) -> None:
    if not letter.patient:
        raise HedgerowError(f"letter {letter.id}: it names no patient. Give one with --patient.")
    if not letter.date:
        raise HedgerowError(f"letter {letter.id}: it has no date. Give one with --date.")
    if any("\ud800" <= c <= "\udfff" for c in letter.id + letter.patient):
        raise HedgerowError(f"letter {letter.id!a}: its id or patient is not valid Unicode.")


class Database:
    def __init__(
        self, path: Path, *, create: bool = False, progress: Progress | None = None
    ) -> None:
        self.path = path
        self.sql = connect(path, create=create)
        self._progress = progress
        self._lent: dict[str, tuple[Path, ...]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self.close()

    def close(self) -> None:
        self.sql.close()

    def reading(self) -> AbstractContextManager[None]:
        return transaction(self.sql, self.path, write=False)

    def writing(self) -> AbstractContextManager[None]:
        return transaction(self.sql, self.path, write=True)

    def column(self, query: str, *values: object) -> list[Any]:
        with explained(self.path):
            return [row[0] for row in self.sql.execute(query, values)]

    def setting(self, name: str) -> str | None:
        return next(iter(self.column("SELECT value FROM settings WHERE name = ?", name)), None)

    def _set(self, name: str, value: str) -> None:
        self.sql.execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", (name, value))

    def files(self, kind: str) -> tuple[Path, ...]:
        """The user's terminology, lexicon or knowledge files, as the store remembers them."""
        files = []
        for key in self.column(
            "SELECT digest || '/' || name FROM resources WHERE kind = ? ORDER BY n", kind
        ):
            digest, _, name = key.partition("/")
            copy = cache_folder() / "files" / Path(digest).name / Path(name).name
            if not copy.exists():
                copy.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
                with replacing(copy) as file:
                    file.write(
                        self.column("SELECT content FROM resources WHERE digest = ?", digest)[0]
                    )
            files.append(copy)
        return (*files, *self._lent.get(kind, ()))

    @cached_property
    def recipe(self) -> Recipe:
        return Recipe(
            self.files("terminology"), self.files("lexicon"), self.setting("model") or None
        )

    @cached_property
    def terminology(self) -> Terminology:
        return self.recipe.terminology(self._progress)

    @cached_property
    def fingerprint(self) -> str:
        return self.recipe.fingerprint(self.terminology)

    @cached_property
    def background(self) -> Background:
        stored = json.loads(self.setting("modals") or "{}")
        scale = (
            Scale({name: text_modal(text) for name, text in stored.items()}) if stored else Scale()
        )
        return Background.load(self.terminology, scale, self.files("knowledge"))

    def _forget(self) -> None:
        for name in ("recipe", "terminology", "fingerprint", "background"):
            self.__dict__.pop(name, None)

    def lend(self, terminology: Sequence[Path] | None, knowledge: Sequence[Path] | None) -> None:
        """Use these files too, for as long as the store is open, and keep nothing of them."""
        for kind, files in (("terminology", terminology), ("knowledge", knowledge)):
            kept = {path.parent.name for path in self.files(kind)}
            new = (f for f in files or () if hashlib.sha256(read_bytes(f)).hexdigest() not in kept)
            self._lent[kind] = tuple(new)
        self._forget()

    def configure(
        self,
        terminology: Sequence[Path] | None = None,
        lexicon: Sequence[Path] | None = None,
        knowledge: Sequence[Path] | None = None,
        model: str | None = None,
    ) -> None:
        """Remember these files in place of the ones before. None leaves a kind as it is."""
        given = {"terminology": terminology, "lexicon": lexicon, "knowledge": knowledge}
        # Load them first, from where the user has them, so that a bad file is named and not kept.
        chosen = {
            kind: self.files(kind) if files is None else tuple(files)
            for kind, files in given.items()
        }
        scale = Scale()
        if chosen["lexicon"]:
            from hedgerow.lexicon.cues.lexicon import load_lexicon

            scale = load_lexicon(chosen["lexicon"]).scale
        terms = Recipe(chosen["terminology"], chosen["lexicon"]).terminology(self._progress)
        Background.load(terms, scale, chosen["knowledge"])
        if model:
            Recipe(chosen["terminology"], chosen["lexicon"], model).reader(self._progress)
        with self.writing():
            for kind in (kind for kind, files in given.items() if files is not None):
                self.sql.execute("DELETE FROM resources WHERE kind = ?", (kind,))
                for n, path in enumerate(chosen[kind]):
                    content = read_bytes(path)
                    row = (kind, n, path.name, hashlib.sha256(content).hexdigest(), content)
                    self.sql.execute("INSERT INTO resources VALUES (?, ?, ?, ?, ?)", row)
            if model is not None:
                self._set(
                    "model", str(Path(model).resolve()) if model and Path(model).is_dir() else model
                )
            self._set(
                "modals", json.dumps({name: modal_text(m) for name, m in scale.modals.items()})
            )
        self._forget()

    def unseen(self, letters: Iterable[Letter]) -> list[Letter]:
        """Those that the store does not already have, word for word."""
        query = "SELECT 1 FROM letters WHERE id = ? AND digest = ?"
        with self.reading():
            return [
                one
                for one in letters
                if not self.sql.execute(query, (one.id, _digest(one))).fetchone()
            ]

    def put(self, batch: Iterable[tuple[Letter, str]]) -> Counter[str]:
        """Store letters and their encoded readings in one transaction. Then call `settle`."""
        counts: Counter[str] = Counter()
        reader = self.fingerprint
        with self.writing():
            for letter, reading in batch:
                check_storable(letter)
                digest = _digest(letter)
                before = self.sql.execute(
                    "SELECT patient, digest, reader FROM letters WHERE id = ?", (letter.id,)
                ).fetchone()
                if before and before[1:] == (digest, reader):
                    counts["unchanged"] += 1
                    continue
                counts[
                    "added" if not before else "reread" if before[1] == digest else "replaced"
                ] += 1
                self.sql.execute(
                    "INSERT OR REPLACE INTO letters VALUES (?, ?, ?, ?, ?, ?, ?)",
                    (
                        letter.id,
                        letter.patient,
                        str(letter.date),
                        reader,
                        digest,
                        reading,
                        _bytes(letter.text),
                    ),
                )
                for patient in {letter.patient, before[0] if before else letter.patient}:
                    self.sql.execute("INSERT OR IGNORE INTO pending VALUES (?)", (patient,))
        return counts

    def _basis(self) -> str:
        """What the state tables depend on, besides the letters."""
        knowledge = [
            hashlib.sha256(read_bytes(path)).hexdigest() for path in self.files("knowledge")
        ]
        return json.dumps([self.terminology.fingerprint, knowledge, self.setting("modals")])

    def settle(self, progress: Callable[[int], None] | None = None) -> None:
        """Work out what follows for every patient whose letters have changed."""
        basis, background = self._basis(), self.background
        with self.writing():
            if self.setting("basis") != basis:
                state.clear(self.sql)
                self.sql.execute(
                    "INSERT OR IGNORE INTO pending SELECT DISTINCT patient FROM letters"
                )
                self._set("basis", basis)
        while True:
            with self.writing():
                patients = self.column(
                    "SELECT patient FROM pending LIMIT ?", _PATIENTS_A_TRANSACTION
                )
                state.write(
                    self.sql,
                    "main.",
                    (Case(p, list(self.letters(p)), background) for p in patients),
                )
                self.sql.executemany("DELETE FROM pending WHERE patient = ?", zip(patients))
            if progress:
                progress(len(patients))
            if len(patients) < _PATIENTS_A_TRANSACTION:
                return

    def overlay(self) -> None:
        """Make the state tables true for this reader alone, without writing to the store.

        They lag behind while another process is adding, after a crash, and with lent files.
        """
        same_basis = self.setting("basis") == self._basis()
        query = (
            "SELECT patient FROM pending" if same_basis else "SELECT DISTINCT patient FROM letters"
        )
        background = self.background
        cases = (Case(p, list(self.letters(p)), background) for p in self.column(query))
        lagging = not same_basis or bool(self.column("SELECT 1 FROM pending LIMIT 1"))
        with explained(self.path):
            state.overlay(self.sql, cases if lagging else None, keep_stored=same_basis)

    def remove(self, *, letters: Sequence[str] = (), patients: Sequence[str] = ()) -> int:
        """Erase letters, or all of a patient's. If one is unknown, nothing is removed."""
        removed = 0
        with self.writing():
            for patient in patients:
                self.require_patient(patient)
            for letter in letters:
                if not self.column("SELECT 1 FROM letters WHERE id = ?", letter):
                    raise HedgerowError(
                        f"{self.path}: no letter has the id {letter!r}."
                        " `hedgerow summary PATIENT --json` lists a patient's letters."
                    )
            for column, names in (("id", letters), ("patient", patients)):
                for name in names:
                    where = f"FROM letters WHERE {column} = ?"
                    self.sql.execute(
                        f"INSERT OR IGNORE INTO pending SELECT patient {where}", (name,)
                    )
                    removed += self.sql.execute(f"DELETE {where}", (name,)).rowcount
            self.settle()
            state.drop_unused(self.sql)
        # Old pages stay in the write-ahead log until it is emptied.
        if self.column("PRAGMA wal_checkpoint(TRUNCATE)")[0]:
            raise HedgerowError(
                f"{self.path}: the letters are removed, but another program is reading the store,"
                " so their text stays on disk until that program ends."
            )
        return removed

    def letters(self, patient: str | None = None) -> Iterator[tuple[Letter, Reading]]:
        """By patient, then date, then id."""
        where, values = ("WHERE patient = ?", (patient,)) if patient is not None else ("", ())
        with explained(self.path):
            for row in self.sql.execute(f"{_LETTER} {where} ORDER BY patient, date, id", values):
                yield _letter(row)

    def stale(self, most: int) -> list[Letter]:
        """Letters that were read with other cues, terms or model than the store has now."""
        query = f"{_LETTER} WHERE reader < ?1 OR reader > ?1 LIMIT ?2"
        with explained(self.path):
            rows = self.sql.execute(query, (self.fingerprint, most)).fetchall()
        return [_letter(row)[0] for row in rows]

    def patients(self) -> list[str]:
        return self.column("SELECT DISTINCT patient FROM letters ORDER BY patient")

    def has_patient(self, patient: str) -> bool:
        return bool(self.column("SELECT 1 FROM letters WHERE patient = ? LIMIT 1", patient))

    def require_patient(self, patient: str) -> None:
        if not self.has_patient(patient):
            from rapidfuzz import process

            near = process.extract(
                patient, self.patients(), processor=str.lower, limit=3, score_cutoff=50
            )
            hint = (
                f"Did you mean {', '.join(name for name, *_ in near)}?"
                if near
                else "Check the id and --db."
            )
            raise HedgerowError(f"{self.path}: there is no patient {patient!r}. {hint}")

    def case(self, patient: str, as_of: datetime.date | None = None) -> Case:
        self.require_patient(patient)
        letters = [
            pair for pair in self.letters(patient) if not as_of or str(pair[0].date) <= str(as_of)
        ]
        return Case(patient, letters, self.background)
