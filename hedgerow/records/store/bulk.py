"""Put any number of letters in the store. A run that is stopped goes on where it left off."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby, islice
from pathlib import Path

from hedgerow.errors import HedgerowError
from hedgerow.letters.entries import Arrival, Found, InputFile, OnError, OnWarning, ReadOptions
from hedgerow.letters.letter import Letter
from hedgerow.letters.reading import arrivals
from hedgerow.letters.revisions import Withdrawal
from hedgerow.letters.sources import find_sources
from hedgerow.letters.tally import Counted, Warnings, left_out
from hedgerow.records.store.database import Database, check_storable, digest_of
from hedgerow.records.store.intake import FiledArrival, Intake
from hedgerow.records.store.met import Met
from hedgerow.records.store.seals import unsealed
from hedgerow.records.store.settling import settle
from hedgerow.records.store.workers import Workers, read_texts

_BATCH_LETTERS = 500
_BATCH_CHARACTERS = 400_000
_DOCUMENTS_A_JOB = 8
_STALE_A_PASS = 5_000
_SLOW_TO_OPEN = (".pdf", ".docx", ".doc", ".odt", ".rtf", ".html", ".htm")

Sound = Arrival | Withdrawal


@dataclass(frozen=True, slots=True)
class Added:
    """How many letters met each end. A file that could not be opened counts as one failure."""

    added: int = 0
    replaced: int = 0
    reread: int = 0
    unchanged: int = 0
    failed: int = 0
    withdrawn: int = 0
    """Stored letters that were taken out, as entered in error, cancelled or superseded."""


@dataclass(frozen=True, slots=True)
class Listener:
    """Without `on_error`, the first error is raised, once the letters before it are stored."""

    on_error: OnError | None = None
    on_warning: OnWarning | None = None
    on_stored: Callable[[int, int], None] | None = None
    """Hears of each batch: its letters, and the bytes of input that they took."""
    on_reasoned: Callable[[int], None] | None = None
    """Hears of each batch of patients."""


def _batches(found: Iterable[Sound]) -> Iterator[list[Sound]]:
    batch: list[Sound] = []
    characters = 0
    for one in found:
        batch.append(one)
        characters += len(one.letter.text) if isinstance(one, Arrival) else 0
        if len(batch) == _BATCH_LETTERS or characters >= _BATCH_CHARACTERS:
            yield batch
            batch, characters = [], 0
    if batch:
        yield batch


def _open_documents(
    options: ReadOptions, sources: list[InputFile]
) -> tuple[list[Found], list[str]]:
    warnings: list[str] = []
    return list(arrivals(sources, options, warnings.append)), warnings


class _Run:
    def __init__(
        self, db: Database, workers: Workers, listener: Listener, options: ReadOptions
    ) -> None:
        self._db, self._workers, self._listener, self._options = db, workers, listener, options
        self._warn = Warnings(listener.on_warning)
        self._counts: Counter[str] = Counter()
        self._stopped_by: HedgerowError | None = None
        self._merged: dict[str | None, str] = {}
        with db.writing():
            db.renew_index()
            self._intake = Intake(db.sql, self._warn, self._merge, options)

    def found_in(self, given: Iterable[Letter | Path | str]) -> Iterator[Found]:
        for are_letters, run in groupby(given, lambda item: isinstance(item, Letter)):
            if are_letters:
                yield from (_given(item) for item in run if isinstance(item, Letter))
            else:
                paths = (item for item in run if not isinstance(item, Letter))
                yield from self._opened(paths, self._options)

    def _opened(self, paths: Iterable[Path | str], options: ReadOptions) -> Iterator[Found]:
        """Extracts stream through this process. Documents are opened by the workers."""

        def is_slow(source: InputFile | HedgerowError) -> bool:
            return isinstance(source, InputFile) and source.path.suffix.lower() in _SLOW_TO_OPEN

        for slow, sources in groupby(find_sources(paths), is_slow):
            if not slow:
                yield from arrivals(sources, options, self._warn)
                continue
            documents = (source for source in sources if isinstance(source, InputFile))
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

    def _sound(self, found: Iterable[Found]) -> Iterator[Sound]:
        for arrival in found:
            try:
                if isinstance(arrival, HedgerowError):
                    raise arrival
                if isinstance(arrival, Arrival):
                    check_storable(arrival.letter)
            except HedgerowError as error:
                self._fail(error)
            else:
                yield arrival
            if self._stopped_by:
                return

    def _merge(self, other: str, patient: str) -> None:
        self._db.merge(other, patient)
        self._merged = {old: patient if new == other else new for old, new in self._merged.items()}
        self._merged[other] = patient
        self._warn(Counted("patients joined, as one letter bears the numbers of both: {count}."))

    def _withdraw(self, word: Withdrawal) -> None:
        if self._intake.withdraw(word) and word.id:
            self._counts["withdrawn"] += self._db.discard([word.id])
            self._warn(Counted(f"stored letters withdrawn as {word.reason}: {{count}}."))
        elif not word.by_successor:
            self._warn(left_out(word.reason))

    def _is_outdated(self, placed: FiledArrival) -> bool:
        if reason := self._intake.outdated(placed):
            self._warn(left_out(reason))
        return bool(reason)

    def _is_needed(self, placed: FiledArrival, met: Met) -> bool:
        """Whether the store lacks it, or read it with other cues or terms."""
        if self._is_outdated(placed):
            return False
        letter, repeated = placed.arrival.letter, met.is_repeat(placed.arrival)
        query = "SELECT patient, reader, digest FROM letters WHERE id = ?"
        patient, *stored = self._db.sql.execute(query, (letter.id,)).fetchone() or (None,)
        if repeated and not placed.arrival.revision:
            self._warn("some letters share an id, and the last of them is kept.")
        elif patient not in (None, letter.patient) and not self._options.refile:
            self._warn("some ids were another patient's in the store: those are replaced.")
        # A repeat is always written, since the letter that it replaces may not be stored yet.
        if repeated or placed.displaces or stored != [self._db.fingerprint, digest_of(letter)]:
            return True
        self._counts["unchanged"] += 1
        self._db.amend(letter, placed.origin)
        return False

    def _needed(self, batch: list[Sound], met: Met) -> list[FiledArrival]:
        needed = []
        with self._db.writing():
            for one in batch:
                try:
                    if isinstance(one, Withdrawal):
                        self._withdraw(one)
                    elif self._is_needed(placed := self._intake.place(one), met):
                        needed.append(placed)
                except HedgerowError as error:
                    if not self._db.sql.in_transaction:
                        raise
                    self._fail(error)
        return needed

    def _store(self, placed: FiledArrival, reading: str) -> None:
        # Word of its withdrawal, or a later version, may have come while it was being read.
        if self._is_outdated(placed):
            return
        letter = placed.arrival.letter
        if letter.patient in self._merged:
            letter = replace(letter, patient=self._merged[letter.patient])
        origins = {} if placed.origin is None else {letter.id: placed.origin}
        counts = self._db.put([(letter, reading)], origins)
        if counts["replaced"] and placed.arrival.revision:
            self._warn(Counted("letters replaced by a corrected or later version: {count}."))
        moved = self._db.discard(placed.displaces)
        self._counts += Counter(replaced=1) if moved else counts

    def _carried(self, arrival: Arrival) -> str | None:
        if arrival.reading is None:
            return None
        reading = unsealed(self._db.fingerprint, arrival.letter.text, arrival.reading, arrival.seal)
        if reading is None:
            self._warn("some readings were made with other cues or terms, so they are made again.")
        return reading

    def _read(
        self, batches: Iterable[list[Sound]], choose: Callable[[list[Sound]], list[FiledArrival]]
    ) -> Iterator[list[tuple[FiledArrival, str]]]:
        """The chosen letters of each batch, with their readings."""
        chosen = ((b, [(p, self._carried(p.arrival)) for p in choose(b)]) for b in batches)
        jobs = (
            ((batch, pairs), [p.arrival.letter.text for p, carried in pairs if carried is None])
            for batch, pairs in chosen
        )
        work = partial(read_texts, self._db.recipe, self._db.fingerprint)
        for (batch, pairs), results in self._workers.map(work, jobs):
            fresh, ready = iter(results), []
            for placed, carried in pairs:
                if isinstance(reading := carried or next(fresh), str):
                    ready.append((placed, reading))
                else:
                    self._fail(HedgerowError(f"{placed.arrival.place}: {reading}"))
            yield ready
            if self._listener.on_stored:
                sizes = [one.size for one in batch if isinstance(one, Arrival)]
                self._listener.on_stored(len(sizes), sum(sizes))

    def add(self, found: Iterable[Found]) -> None:
        with closing(Met()) as met:
            for ready in self._read(_batches(self._sound(found)), partial(self._needed, met=met)):
                with self._db.writing():
                    for placed, reading in ready:
                        self._store(placed, reading)

    def reread(self) -> None:
        failed: set[str] = set()
        while stale := [
            s for s in self._db.stale(_STALE_A_PASS + len(failed)) if s.id not in failed
        ]:
            failed.update(letter.id for letter in stale)
            for read in self._read(_batches(map(_given, stale)), _as_stored):
                ready = [(placed.arrival.letter, reading) for placed, reading in read]
                failed.difference_update(letter.id for letter, _ in ready)
                with self._db.writing():
                    # Another process may have removed or replaced one while it was being read.
                    gone = {letter.id for letter in self._db.unseen(pair[0] for pair in ready)}
                    self._counts += self._db.put(p for p in ready if p[0].id not in gone)

    def finish(self) -> Added:
        settle(self._db, self._workers, self._listener.on_reasoned)
        self._warn.say_counts()
        if self._stopped_by:
            raise self._stopped_by
        return Added(**self._counts)


def _in_jobs(sources: Iterator[InputFile]) -> Iterator[tuple[None, list[InputFile]]]:
    while job := list(islice(sources, _DOCUMENTS_A_JOB)):
        yield None, job


def _as_stored(batch: list[Sound]) -> list[FiledArrival]:
    return [FiledArrival(one, None) for one in batch if isinstance(one, Arrival)]


def _given(letter: Letter) -> Arrival:
    return Arrival(letter, f"letter {letter.id}")


def add_files(
    db: Database,
    paths: Iterable[Letter | Path | str],
    options: ReadOptions | None = None,
    *,
    workers: int = 1,
    reread: bool = False,
    listener: Listener | None = None,
) -> Added:
    """Add the letters in files and folders; with `reread`, then refresh every stale letter."""
    with Workers(workers) as pool:
        run = _Run(
            db, pool, listener or Listener(), replace(options or ReadOptions(), for_store=True)
        )
        run.add(run.found_in(paths))
        if reread:
            run.reread()
        return run.finish()


def add_letters(
    db: Database, letters: Iterable[Letter], *, workers: int = 1, listener: Listener | None = None
) -> Added:
    return add_files(db, letters, workers=workers, listener=listener)
