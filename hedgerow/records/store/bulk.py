"""Put any number of letters in the store. A run that is stopped goes on where it left off."""

import hashlib
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby, islice
from pathlib import Path

from hedgerow.errors import HedgerowError
from hedgerow.letters.entries import Arrival, OnError, OnWarning, ReadOptions
from hedgerow.letters.filing import Source
from hedgerow.letters.letter import Letter
from hedgerow.letters.reading import arrivals, said_once
from hedgerow.letters.sources import find_sources
from hedgerow.records.store.database import Database, check_storable
from hedgerow.records.store.file import explained
from hedgerow.records.store.seals import unsealed
from hedgerow.records.store.settling import settle
from hedgerow.records.store.workers import Workers, read_texts

_BATCH_LETTERS = 500
_BATCH_CHARACTERS = 400_000
_DOCUMENTS_A_JOB = 8
_STALE_A_PASS = 5_000
_SLOW_TO_OPEN = (".pdf", ".docx", ".doc", ".rtf", ".html", ".htm")

Found = Arrival | HedgerowError


@dataclass(frozen=True, slots=True)
class Added:
    """How many letters met each end. A file that could not be opened counts as one failure."""

    added: int = 0
    replaced: int = 0
    reread: int = 0
    unchanged: int = 0
    failed: int = 0


@dataclass(frozen=True, slots=True)
class Listener:
    """Without `on_error`, the first error is raised, once the letters before it are stored."""

    on_error: OnError | None = None
    on_warning: OnWarning | None = None
    on_stored: Callable[[int, int], None] | None = None
    """Hears of each batch: its letters, and the bytes of input that they took."""
    on_reasoned: Callable[[int], None] | None = None
    """Hears of each batch of patients."""


class _Met:
    """The ids met in this run. They are kept on disk, so that memory stays flat, and so hashed."""

    def __init__(self) -> None:
        self._sql = sqlite3.connect("")
        self._sql.execute("CREATE TABLE met (id BLOB PRIMARY KEY, patient BLOB) WITHOUT ROWID")

    def close(self) -> None:
        self._sql.close()

    def same_patient(self, letter: Letter) -> bool | None:
        """Whether the id was this patient's when it was first met. None if it is new."""
        key, owner = (
            hashlib.blake2b(name.encode(), digest_size=16).digest()
            for name in (letter.id, f"{letter.id}\0{letter.patient}")
        )
        with explained(Path("the folder for temporary files")):
            if self._sql.execute("INSERT OR IGNORE INTO met VALUES (?, ?)", (key, owner)).rowcount:
                return None
            query = "SELECT patient = ? FROM met WHERE id = ?"
            return bool(self._sql.execute(query, (owner, key)).fetchone()[0])


def _batches(found: Iterable[Arrival]) -> Iterator[list[Arrival]]:
    batch: list[Arrival] = []
    characters = 0
    for arrival in found:
        batch.append(arrival)
        characters += len(arrival.letter.text)
        if len(batch) == _BATCH_LETTERS or characters >= _BATCH_CHARACTERS:
            yield batch
            batch, characters = [], 0
    if batch:
        yield batch


def _open_documents(options: ReadOptions, sources: list[Source]) -> tuple[list[Found], list[str]]:
    warnings: list[str] = []
    return list(arrivals(sources, options, warnings.append)), warnings


class _Run:
    def __init__(self, db: Database, workers: Workers, listener: Listener) -> None:
        self._db, self._workers, self._listener = db, workers, listener
        self._warn = said_once(listener.on_warning)
        self._counts: Counter[str] = Counter()
        self._stopped_by: HedgerowError | None = None
        db.renew_index()

    def opened(self, paths: Iterable[Path | str], options: ReadOptions) -> Iterator[Found]:
        """Extracts stream through this process. Documents are opened by the workers."""

        def is_slow(source: Source | HedgerowError) -> bool:
            return isinstance(source, Source) and source.path.suffix.lower() in _SLOW_TO_OPEN

        for slow, sources in groupby(find_sources(paths), is_slow):
            if not slow:
                yield from arrivals(sources, options, self._warn)
                continue
            documents = (source for source in sources if isinstance(source, Source))
            for _, (found, warnings) in self._workers.map(
                partial(_open_documents, options), _in_jobs(documents)
            ):
                for warning in warnings:
                    self._warn(warning)
                yield from found

    def _fail(self, error: HedgerowError) -> None:
        self._counts["failed"] += 1
        if self._listener.on_error:
            self._listener.on_error(error)
        else:
            self._stopped_by = self._stopped_by or error

    def _sound(self, found: Iterable[Found]) -> Iterator[Arrival]:
        for arrival in found:
            try:
                if isinstance(arrival, HedgerowError):
                    raise arrival
                check_storable(arrival.letter)
            except HedgerowError as error:
                self._fail(error)
            else:
                yield arrival
            if self._stopped_by:
                return

    def _needed(self, batch: list[Arrival], met: _Met) -> list[Arrival]:
        """Those that the store lacks, or read with other cues or terms."""
        unseen = {id(letter) for letter in self._db.unseen(a.letter for a in batch)}
        query = "SELECT patient, reader FROM letters WHERE id = ?"
        needed = []
        for arrival in batch:
            letter = arrival.letter
            repeated = met.same_patient(letter)
            if repeated is False:
                self._fail(
                    HedgerowError(
                        f"{arrival.place}: an earlier letter, of another patient, has this id. "
                        "Give each letter its own, or choose another column with --id-column."
                    )
                )
                continue
            with explained(self._db.path):
                patient, reader = (
                    self._db.sql.execute(query, (letter.id,)).fetchone() or (None,) * 2
                )
            if repeated:
                self._warn("some letters share an id, and the last of them is kept.")
            elif patient not in (None, letter.patient):
                self._warn("some ids were another patient's in the store: those are replaced.")
            # A repeat is always written, since the letter that it replaces may not be stored yet.
            if repeated or id(letter) in unseen or reader != self._db.fingerprint:
                needed.append(arrival)
            else:
                self._counts["unchanged"] += 1
        return needed

    def _carried(self, arrival: Arrival) -> str | None:
        if arrival.reading is None:
            return None
        reading = unsealed(self._db.fingerprint, arrival.letter.text, arrival.reading, arrival.seal)
        if reading is None:
            self._warn("some readings were made with other cues or terms, so they are made again.")
        return reading

    def _read(
        self, batches: Iterable[list[Arrival]], choose: Callable[[list[Arrival]], list[Arrival]]
    ) -> Iterator[list[tuple[Letter, str]]]:
        """The chosen letters of each batch, with their readings."""
        chosen = ((batch, [(a, self._carried(a)) for a in choose(batch)]) for batch in batches)
        jobs = (
            ((batch, pairs), [a.letter.text for a, carried in pairs if carried is None])
            for batch, pairs in chosen
        )
        work = partial(read_texts, self._db.recipe, self._db.fingerprint)
        for (batch, pairs), results in self._workers.map(work, jobs):
            fresh, ready = iter(results), []
            for arrival, carried in pairs:
                if isinstance(reading := carried or next(fresh), str):
                    ready.append((arrival.letter, reading))
                else:
                    self._fail(HedgerowError(f"{arrival.place}: {reading}"))
            yield ready
            if self._listener.on_stored:
                self._listener.on_stored(len(batch), sum(arrival.size for arrival in batch))

    def add(self, found: Iterable[Found]) -> None:
        with closing(_Met()) as met:
            for ready in self._read(_batches(self._sound(found)), partial(self._needed, met=met)):
                if ready:
                    self._counts += self._db.put(ready)

    def reread(self) -> None:
        failed: set[str] = set()
        while stale := [
            s for s in self._db.stale(_STALE_A_PASS + len(failed)) if s.id not in failed
        ]:
            failed.update(letter.id for letter in stale)
            for ready in self._read(_batches(map(_given, stale)), list):
                failed.difference_update(letter.id for letter, _ in ready)
                with self._db.writing():
                    # Another process may have removed or replaced one while it was being read.
                    gone = {letter.id for letter in self._db.unseen(pair[0] for pair in ready)}
                    self._counts += self._db.put(p for p in ready if p[0].id not in gone)

    def finish(self) -> Added:
        settle(self._db, self._workers, self._listener.on_reasoned)
        if self._stopped_by:
            raise self._stopped_by
        return Added(**self._counts)


def _in_jobs(sources: Iterator[Source]) -> Iterator[tuple[None, list[Source]]]:
    while job := list(islice(sources, _DOCUMENTS_A_JOB)):
        yield None, job


def _given(letter: Letter) -> Arrival:
    return Arrival(letter, f"letter {letter.id}")


def add_files(
    db: Database,
    paths: Sequence[Path | str],
    options: ReadOptions | None = None,
    *,
    workers: int = 1,
    reread: bool = False,
    listener: Listener | None = None,
) -> Added:
    """Add the letters in files and folders; with `reread`, then refresh every stale letter."""
    with Workers(workers) as pool:
        run = _Run(db, pool, listener or Listener())
        run.add(run.opened(paths, replace(options or ReadOptions(), for_store=True)))
        if reread:
            run.reread()
        return run.finish()


def add_letters(
    db: Database, letters: Iterable[Letter], *, workers: int = 1, listener: Listener | None = None
) -> Added:
    with Workers(workers) as pool:
        run = _Run(db, pool, listener or Listener())
        run.add(map(_given, letters))
        return run.finish()
