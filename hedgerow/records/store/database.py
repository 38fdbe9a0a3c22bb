"""One open store: its settings, its letters and its patients."""

import datetime
import hashlib
import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from hedgerow.collector import collector_paused
from hedgerow.errors import HedgerowError
from hedgerow.letters.letter import Letter
from hedgerow.lexicon.terms.extracts import as_one_file
from hedgerow.lexicon.terms.index import Progress
from hedgerow.lexicon.terms.terminology import Terminology
from hedgerow.nlp.findings import Reading
from hedgerow.nlp.recipe import VERSIONED, Recipe
from hedgerow.reasoning.core.modals import Scale
from hedgerow.records.patient.case import Background, Case
from hedgerow.records.patient.version import REASONING_VERSION, data_digest
from hedgerow.records.store import checkpoints, index
from hedgerow.records.store.codecs import modal_text, text_modal
from hedgerow.records.store.file import connect, explained, is_writable, snapshot, transaction
from hedgerow.records.store.readings import decode_reading
from hedgerow.records.store.user_files import on_disk
from hedgerow.textfiles import read_bytes

_PATIENTS_A_TRANSACTION = 2_000
_LETTER = "SELECT id, text, patient, date, time, reading FROM letters"
_REREAD = "Read them again with `hedgerow add --reread`."
READ_OTHERWISE = f"were read by an earlier Hedgerow, or with other cues or terms. {_REREAD}"


def _bytes(text: str) -> bytes:
    return text.encode("utf-8", "surrogatepass")


def digest_of(letter: Letter) -> bytes:
    return hashlib.sha256(_bytes(f"{letter.patient}\0{letter.date}\0{letter.text}")).digest()[:16]


def _letter(row: Sequence[Any]) -> tuple[Letter, Reading]:
    text = row[1].decode("utf-8", "surrogatepass")
    day, time = datetime.date.fromisoformat(row[3]), row[4] and datetime.time.fromisoformat(row[4])
    return Letter(row[0], text, row[2], day, time), decode_reading(row[5], text)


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
        self._progress, self._snapshot = progress, snapshot(path)
        self._also: dict[str, tuple[Path, ...]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self.close()

    def close(self) -> None:
        self.sql.close()

    @contextmanager
    def reading(self) -> Iterator[None]:
        """One moment of the store, whatever other processes are adding."""
        if self._snapshot and not self.sql.in_transaction and snapshot(self.path) != self._snapshot:
            self.sql.close()
            self.sql, self._snapshot = connect(self.path, create=False), snapshot(self.path)
        with transaction(self.sql, self.path, write=False):
            yield
        if self._snapshot and snapshot(self.path) != self._snapshot:
            raise HedgerowError(f"{self.path}: it changed while it was being read. Try again.")

    @contextmanager
    def asking(self) -> Iterator[None]:
        """Reading, with an index that is true of every patient."""
        if not self.sql.in_transaction:
            self._catch_up()
        with self.reading():
            self.overlay()
            yield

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
        query = "SELECT name, content FROM resources WHERE kind = ? ORDER BY n"
        with explained(self.path):
            kept = self.sql.execute(query, (kind,)).fetchall()
        return (*(on_disk(*file) for file in kept), *self._also.get(kind, ()))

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

    def use_also(
        self, terminology: Sequence[Path] | None, knowledge: Sequence[Path] | None
    ) -> None:
        """Use these files too, for as long as the store is open, and keep nothing of them."""
        terminology = list(map(as_one_file, terminology or ()))
        for kind, files in (("terminology", terminology), ("knowledge", knowledge)):
            kept = {path.parent.name for path in self.files(kind)}
            new = (f for f in files or () if hashlib.sha256(read_bytes(f)).hexdigest() not in kept)
            self._also[kind] = tuple(new)
        self._forget()

    def configure(
        self,
        terminology: Sequence[Path] | None = None,
        lexicon: Sequence[Path] | None = None,
        knowledge: Sequence[Path] | None = None,
        model: str | None = None,
    ) -> list[str]:
        """Remember these files in place of the ones before, and give any warnings about them.

        None leaves a kind as it is.
        """
        terminology = terminology and list(map(as_one_file, terminology))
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
        background = Background.load(terms, scale, chosen["knowledge"])
        warnings = background.review() if knowledge else []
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
        return warnings

    def unseen(self, letters: Iterable[Letter]) -> list[Letter]:
        """Those that the store does not already have, word for word."""
        query = "SELECT 1 FROM letters WHERE id = ? AND digest = ?"
        with self.reading():
            return [
                one
                for one in letters
                if not self.sql.execute(query, (one.id, digest_of(one))).fetchone()
            ]

    def put(
        self, batch: Iterable[tuple[Letter, str]], origins: Mapping[str, str] | None = None
    ) -> Counter[str]:
        """Store letters and their encoded readings in one transaction. Then call `settle`.

        `origins` are by letter id. A letter that has none there keeps the one that it had.
        """
        counts: Counter[str] = Counter()
        reader = self.fingerprint
        with self.writing():
            for letter, reading in batch:
                check_storable(letter)
                digest, time = digest_of(letter), letter.time and letter.time.isoformat()
                query = "SELECT patient, digest, reader, time, origin FROM letters WHERE id = ?"
                before = self.sql.execute(query, (letter.id,)).fetchone()
                origin = (origins or {}).get(letter.id, before and before[4])
                if before and before[1:3] == (digest, reader):
                    counts["unchanged"] += 1
                    self.amend(letter, origin)
                    continue
                end = "added" if not before else "reread" if before[1] == digest else "replaced"
                counts[end] += 1
                self.sql.execute(
                    "INSERT OR REPLACE INTO letters VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
                    (
                        *(letter.id, letter.patient, str(letter.date), reader, digest, reading),
                        *(_bytes(letter.text), time, origin),
                    ),
                )
                for patient in {letter.patient, before[0] if before else letter.patient}:
                    self.sql.execute("INSERT OR IGNORE INTO pending VALUES (?)", (patient,))
        return counts

    def amend(self, letter: Letter, origin: str | None = None) -> None:
        """Give a stored letter this time of day, and this origin if there is one."""
        time = letter.time and letter.time.isoformat()
        with self.writing():
            retimed = "UPDATE letters SET time = ?1 WHERE id = ?2 AND time IS NOT ?1"
            if self.sql.execute(retimed, (time, letter.id)).rowcount:
                self.sql.execute("INSERT OR IGNORE INTO pending VALUES (?)", (letter.patient,))
            if origin is not None:
                query = "UPDATE letters SET origin = ?1 WHERE id = ?2 AND origin IS NOT ?1"
                self.sql.execute(query, (origin, letter.id))

    def merge(self, other: str, patient: str) -> None:
        """Give one patient's letters to another. Then call `settle`."""
        with self.writing():
            for letter, _ in list(self.letters(other)):
                values = (patient, digest_of(replace(letter, patient=patient)), letter.id)
                self.sql.execute("UPDATE letters SET patient = ?, digest = ? WHERE id = ?", values)
            self.sql.executemany("INSERT OR IGNORE INTO pending VALUES (?)", zip((other, patient)))

    def discard(self, ids: Iterable[str]) -> int:
        """Delete those of these letters that are there. Then call `settle`."""
        return sum(self._delete("id", letter) for letter in ids)

    def _delete(self, column: str, name: str) -> int:
        where = f"FROM letters WHERE {column} = ?"
        with self.writing():
            self.sql.execute(f"INSERT OR IGNORE INTO pending SELECT patient {where}", (name,))
            return self.sql.execute(f"DELETE {where}", (name,)).rowcount

    def _basis(self) -> str:
        """What the index depends on, besides the letters."""
        knowledge = [
            hashlib.sha256(read_bytes(path)).hexdigest() for path in self.files("knowledge")
        ]
        terms, modals = self.terminology.fingerprint, self.setting("modals")
        return json.dumps(
            [REASONING_VERSION, data_digest(), index.LAYOUT, terms, knowledge, modals]
        )

    def _checkpoint(self, patient: str) -> checkpoints.StoredCheckpoint | None:
        if self.setting("basis") != self._basis():
            return None
        query = "SELECT * FROM main.checkpoints WHERE patient = ?"
        with explained(self.path):
            row = self.sql.execute(query, (patient,)).fetchone()
        return checkpoints.StoredCheckpoint(*row) if row else None

    def _versions(self, patient: str) -> dict[str, str]:
        query = "SELECT id, hex(digest) || reader FROM letters WHERE patient = ?"
        with explained(self.path):
            return dict(self.sql.execute(query, (patient,)))

    def rows_of(self, patient: str, background: Background) -> index.PatientRows:
        """What the index should hold of a patient."""
        case, kept = Case(patient, self.letters(patient), background), None
        if len(case.letters) >= checkpoints.SHORTEST:
            kept = checkpoints.renewed(case, self._checkpoint(patient), self._versions(patient))
        return index.rows_of(case, kept)

    def _rows(self, patients: Iterable[str]) -> Iterator[index.PatientRows]:
        for patient in patients:
            with collector_paused():
                rows = self.rows_of(patient, self.background)
            yield rows

    def renew_index(self) -> None:
        """If the index has another basis, empty it and leave every patient to be settled."""
        basis = self._basis()
        with self.writing():
            index.remove_overlay(self.sql)
            if self.setting("basis") != basis:
                index.create(self.sql)
                self.sql.execute(
                    "INSERT OR IGNORE INTO pending SELECT DISTINCT patient FROM letters"
                )
                self._set("basis", basis)

    def settle(self, progress: Callable[[int], None] | None = None) -> None:
        """Work out what follows for every patient whose letters have changed."""
        hierarchy = self.background.hierarchy
        while True:
            with self.writing():
                self.renew_index()
                patients = self.column(
                    "SELECT patient FROM pending LIMIT ?", _PATIENTS_A_TRANSACTION
                )
                index.write(self.sql, self._rows(patients), hierarchy)
                self.sql.executemany("DELETE FROM pending WHERE patient = ?", zip(patients))
            if progress:
                progress(len(patients))
            if len(patients) < _PATIENTS_A_TRANSACTION:
                return

    def _is_lagging(self) -> bool:
        pending = self.column("SELECT 1 FROM pending LIMIT 1")
        return bool(pending) or self.setting("basis") != self._basis()

    def _catch_up(self) -> None:
        """Settle what a crash or an upgrade left, so that only the first question pays for it."""
        if any(self._also.values()) or not is_writable(self.path) or not self._is_lagging():
            return
        (patience,) = self.column("PRAGMA busy_timeout")
        self.sql.execute("PRAGMA busy_timeout = 0")
        try:
            # If another process is writing, or the disk is full, the overlay still answers.
            with suppress(HedgerowError):
                self.settle()
        finally:
            self.sql.execute(f"PRAGMA busy_timeout = {int(patience)}")

    def overlay(self) -> None:
        """Make the index true for this reader alone, without writing to the store."""
        with explained(self.path):
            index.remove_overlay(self.sql)
            if not self._is_lagging():
                return
            same_basis = self.setting("basis") == self._basis()
            patients = self.column("SELECT patient FROM pending") if same_basis else self.patients()
            hierarchy = self.background.hierarchy
            index.overlay(self.sql, self._rows(patients), hierarchy, keep_stored=same_basis)

    def remove(self, *, letters: Sequence[str] = (), patients: Sequence[str] = ()) -> int:
        """Erase letters, or all of a patient's. If one is unknown, nothing is removed."""
        with self.writing():
            for patient in patients:
                self.require_patient(patient)
            for letter in letters:
                if not self.column("SELECT 1 FROM letters WHERE id = ?", letter):
                    raise HedgerowError(
                        f"{self.path}: no letter has the id {letter!r}."
                        " `hedgerow summary PATIENT --json` lists a patient's letters."
                    )
            removed = self.discard(letters) + sum(self._delete("patient", p) for p in patients)
            self.settle()
            index.drop_unused(self.sql)
            self.sql.execute(
                "DELETE FROM numbers WHERE NOT EXISTS"
                " (SELECT 1 FROM letters WHERE letters.patient = numbers.patient)"
            )
        # Old pages stay in the write-ahead log until it is emptied.
        if self.column("PRAGMA wal_checkpoint(TRUNCATE)")[0]:
            raise HedgerowError(
                f"{self.path}: the letters are removed, but another program is reading the store,"
                " so their text stays on disk until that program ends."
            )
        return removed

    def letters(self, patient: str | None = None) -> Iterator[tuple[Letter, Reading]]:
        """By patient, then date and time, then id."""
        where, values = ("WHERE patient = ?", (patient,)) if patient is not None else ("", ())
        with explained(self.path):
            for row in self.sql.execute(
                f"{_LETTER} {where} ORDER BY patient, date, time, id", values
            ):
                yield _letter(row)

    def stale(self, most: int) -> list[Letter]:
        """Letters that were read with other cues, terms or model than the store has now."""
        query = f"{_LETTER} WHERE reader < ?1 OR reader > ?1 LIMIT ?2"
        with explained(self.path):
            rows = self.sql.execute(query, (self.fingerprint, most)).fetchall()
        return [_letter(row)[0] for row in rows]

    def notes(self) -> list[str]:
        """What every answer from this store must say of it."""
        query = "SELECT 1 FROM letters WHERE reader < ?1 OR reader > ?1 LIMIT 1"
        if not self.column(query, self.fingerprint):
            return []
        return [f"Some letters {READ_OTHERWISE}"]

    def lacks_care(self) -> bool:
        """Whether the first release, which looked for conditions alone, read some letters."""
        return bool(self.column("SELECT 1 FROM letters WHERE reader < ? LIMIT 1", VERSIONED))

    def require_care(self, what: str) -> None:
        """Refuse a question that letters read by the first release cannot answer."""
        if self.lacks_care():
            raise HedgerowError(
                f"{self.path}: an earlier Hedgerow read some of its letters, and did not look for"
                f" {what}. {_REREAD}"
            )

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

    def case(
        self, patient: str, as_of: datetime.date | None = None, since: datetime.date | None = None
    ) -> Case:
        self.require_patient(patient)
        letters = (p for p in self.letters(patient) if not as_of or str(p[0].date) <= str(as_of))
        case = Case(patient, letters, self.background, since)
        if len(case.letters) >= checkpoints.SHORTEST and (stored := self._checkpoint(patient)):
            checkpoints.resume(case, stored, self._versions(patient))
        return case
