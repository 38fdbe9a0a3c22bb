"""What adding some files would do, with nothing stored."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from hedgerow.errors import HedgerowError
from hedgerow.letters.entries import Arrival, OnWarning, ReadOptions
from hedgerow.letters.reading import arrivals
from hedgerow.letters.revisions import Withdrawal
from hedgerow.letters.sources import find_sources
from hedgerow.letters.tally import Warnings
from hedgerow.records.store.database import digest_of
from hedgerow.records.store.file import explained, scratch_connection
from hedgerow.records.store.intake import FiledArrival, Intake
from hedgerow.records.store.met import Met

_FIRST_WORDS = 12


@dataclass(frozen=True, slots=True)
class Prospect:
    action: str
    """add, replace, keep, withdraw or leave out."""
    place: str
    id: str | None
    patient: str | None
    patient_from: str | None = None
    date: str | None = None
    time: str | None = None
    date_from: str | None = None
    first_words: str | None = None
    reason: str | None = None


def _prospect(sql: sqlite3.Connection, intake: Intake, met: Met, placed: FiledArrival) -> Prospect:
    arrival, letter = placed.arrival, placed.arrival.letter
    stored = sql.execute("SELECT digest FROM letters WHERE id = ?", (letter.id,)).fetchone()
    if reason := intake.outdated(placed):
        action = "leave out"
    elif met.is_repeat(arrival) or placed.displaces:
        action = "replace"
    else:
        action = "add" if not stored else "keep" if stored[0] == digest_of(letter) else "replace"
    return Prospect(
        action,
        arrival.place,
        letter.id,
        letter.patient,
        arrival.patient_from,
        str(letter.date),
        letter.time.isoformat() if letter.time else None,
        arrival.date_from,
        " ".join(letter.text[:2000].split()[:_FIRST_WORDS])[:200],
        reason,
    )


def rehearse(
    store: Path, paths: Sequence[Path], options: ReadOptions, on_warning: OnWarning
) -> Iterator[Prospect | HedgerowError]:
    warn = Warnings(on_warning)

    def merge(other: str, patient: str) -> None:
        warn(f"patient {other} would become {patient}, since a letter bears the numbers of both.")

    with closing(scratch_connection(store)) as sql, closing(Met()) as met, explained(store):
        intake = Intake(sql, warn, merge, options)
        for found in arrivals(find_sources(paths), replace(options, for_store=True), warn):
            try:
                if isinstance(found, Arrival):
                    yield _prospect(sql, intake, met, intake.place(found))
                elif isinstance(found, Withdrawal):
                    gone = intake.withdraw(found) or (found.id and met.has(found.id))
                    action = "withdraw" if gone else "leave out"
                    yield Prospect(
                        action, found.place, found.id, found.patient, reason=found.reason
                    )
                else:
                    yield found
            except HedgerowError as error:
                yield error
    warn.say_counts()
