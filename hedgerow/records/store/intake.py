"""What a store makes of each thing that arrives: whose it is, and whether it still counts."""

import hashlib
import sqlite3
from collections.abc import Callable
from dataclasses import dataclass, replace

from hedgerow.errors import HedgerowError
from hedgerow.letters.entries import Arrival, Filing, OnWarning, ReadOptions
from hedgerow.letters.revisions import Withdrawal, is_older
from hedgerow.letters.tally import Counted
from hedgerow.records.store.register import Register

_SAME_TEXT = 90
"""How alike two conversions of one document are at least, as a percentage."""
_REFILE = "Add all their files again with --refile to move them."


@dataclass(frozen=True, slots=True)
class FiledArrival:
    arrival: Arrival
    origin: str | None
    """Its revision. None marks a letter that is where the first release filed it."""
    displaces: tuple[str, ...] = ()
    """The ids under which the first release stored it."""
    written: str | None = None
    """Its patient as the file names them."""


def _key(letter: str, patient: str | None) -> bytes:
    """Hashed, since it outlives the letter."""
    return hashlib.sha256(f"{letter}\0{patient or ''}".encode("utf-8", "replace")).digest()[:16]


class Intake:
    """Writes only the register and the list of withdrawn letters."""

    def __init__(
        self,
        sql: sqlite3.Connection,
        warn: OnWarning,
        merge: Callable[[str, str], None],
        options: ReadOptions,
    ) -> None:
        self._sql, self._warn, self._register = sql, warn, Register(sql, merge, warn)
        self._refile, self._keep_superseded = options.refile, options.keep_superseded
        self._has_old = bool(self._row("SELECT 1 FROM letters WHERE origin IS NULL LIMIT 1"))

    def _row(self, query: str, *values: object) -> tuple[str, ...]:
        return self._sql.execute(query, values).fetchone() or ()

    def _old_id(self, filing: Filing, text: str) -> str | None:
        old = "FROM letters WHERE patient = ? AND origin IS NULL"
        if self._row(f"SELECT 1 {old} AND id = ?", filing.patient, filing.id):
            return filing.id
        if not filing.day or not filing.converted:
            return None
        from rapidfuzz.fuzz import token_set_ratio

        made = filing.id.rpartition("/")[0] + "/"
        rows = self._sql.execute(
            f"SELECT id, text {old} AND date = ?", (filing.patient, str(filing.day))
        )
        alike = (
            (token_set_ratio(text, stored.decode("utf-8", "replace")), name)
            for name, stored in rows
            if name.startswith(made) and "." not in name.removeprefix(made)
        )
        likeness, name = max(alike, default=(0, None))
        return name if likeness >= _SAME_TEXT else None

    def _reconciled(self, placed: FiledArrival) -> FiledArrival:
        """A letter of the first release is not stored twice, nor parted from its fellows."""
        arrival, letter = placed.arrival, placed.arrival.letter
        filings = [filing for formerly in arrival.formerly if (filing := formerly())]
        ids = tuple(name for filing in filings if (name := self._old_id(filing, letter.text)))
        before = filings[0].patient if filings else letter.patient
        if before == letter.patient or self._refile:
            if before != letter.patient and ids:
                self._warn(Counted("letters moved to the patient that they name: {count}."))
            elif ids and letter.id not in ids:
                self._warn(Counted("stored letters whose date or id is corrected: {count}."))
            return replace(placed, displaces=tuple(name for name in ids if name != letter.id))
        if ids:
            self._warn(
                Counted(
                    "letters that an earlier Hedgerow filed under another patient id than is now "
                    f"read, and that are left there: {{count}}. {_REFILE} --dry-run shows which."
                )
            )
            kept = replace(arrival, letter=replace(letter, id=ids[0], patient=before))
            said = f"an earlier Hedgerow; --refile moves it to {letter.patient}"
            return FiledArrival(replace(kept, patient_from=said), None, ids[1:], placed.written)
        if self._row("SELECT 1 FROM letters WHERE patient = ? AND origin IS NULL", before):
            self._warn(
                Counted(
                    "new letters whose patient an earlier Hedgerow read as another id, under which"
                    f" it stored others: {{count}}. {_REFILE}"
                )
            )
        return placed

    def place(self, arrival: Arrival) -> FiledArrival:
        written = arrival.letter.patient
        try:
            patient = self._register.patient(arrival.numbers) if arrival.numbers else written
        except HedgerowError as error:
            raise HedgerowError(f"{arrival.place}: {error}") from None
        if patient != written:
            letter, said = replace(arrival.letter, patient=patient), arrival.patient_from
            arrival = replace(arrival, letter=letter, patient_from=f"{said}, {written}")
        placed = FiledArrival(arrival, arrival.revision, written=written)
        return self._reconciled(placed) if self._has_old else placed

    def outdated(self, placed: FiledArrival) -> str | None:
        """Why it does not count, if it was withdrawn or the store has a later version."""
        letter, version = placed.arrival.letter, placed.arrival.revision
        query = "SELECT reason, revision FROM withdrawn WHERE key IN (?, ?)"
        keys = _key(letter.id, placed.written), _key(letter.id, None)
        for reason, withdrawn in self._sql.execute(query, keys).fetchall():
            if not (
                is_older(withdrawn, version) or (reason == "superseded" and self._keep_superseded)
            ):
                return str(reason)
        query = "SELECT origin FROM letters WHERE id = ? AND patient = ?"
        stored = version and self._row(query, letter.id, letter.patient)
        return "superseded by a later version" if stored and is_older(version, stored[0]) else None

    def withdraw(self, word: Withdrawal) -> bool:
        """Remember it, lest an older file bring the letter back. True if a stored one must go."""
        if not word.id:
            return False
        stored = self._row("SELECT patient, origin FROM letters WHERE id = ?", word.id)
        if stored and is_older(word.revision, stored[1]):
            return False
        key = _key(word.id, word.patient)
        known = self._row("SELECT reason, revision FROM withdrawn WHERE key = ?", key)
        if not known or not is_older(word.revision, known[1]):
            reason = known[0] if known and word.reason == "superseded" else word.reason
            self._sql.execute(
                "INSERT OR REPLACE INTO withdrawn VALUES (?, ?, ?)", (key, reason, word.revision)
            )
        if stored and word.patient and not self._register.is_called(stored[0], word.patient):
            self._warn(
                Counted("withdrawals ignored, as the id is another patient's letter: {count}.")
            )
            return False
        return bool(stored)
