"""Which patient a letter's numbers name. Two are never merged, and one is never split."""

import sqlite3
from collections.abc import Callable, Sequence
from functools import cached_property

from hedgerow.errors import HedgerowError
from hedgerow.letters.entries import OnWarning
from hedgerow.letters.identity import (
    FHIR_PATIENT,
    FOLDER,
    GIVEN,
    NATIONAL,
    RECORD,
    Number,
    are_rivals,
    unspaced,
)


def _is_key(issuer: str) -> bool:
    """A database's own key or a folder, of which a patient has only one."""
    return issuer in (GIVEN, FOLDER) or issuer.startswith((FHIR_PATIENT, "born:"))


class Register:
    def __init__(
        self, sql: sqlite3.Connection, merge: Callable[[str, str], None], warn: OnWarning
    ) -> None:
        self._sql, self._merge, self._warn = sql, merge, warn

    @cached_property
    def _spellings(self) -> dict[str, str]:
        """Patients who were stored with the spaces in their numbers."""
        query = "SELECT DISTINCT patient FROM letters WHERE patient GLOB '*[^!-,.-~]*[0-9]'"
        return {unspaced(p): p for (p,) in self._sql.execute(query) if unspaced(p) != p}

    def _is_stored(self, patient: str) -> bool:
        query = "SELECT 1 FROM letters WHERE patient = ? LIMIT 1"
        return bool(self._sql.execute(query, (patient,)).fetchone())

    def _spelled(self, name: str) -> str:
        return (
            name if name not in self._spellings or self._is_stored(name) else self._spellings[name]
        )

    def _held_by(self, patient: str) -> list[tuple[str, str]]:
        query = "SELECT issuer, number FROM numbers WHERE patient = ?"
        return self._sql.execute(query, (patient,)).fetchall()

    def _owners(self, number: Number) -> set[str]:
        query = "SELECT issuer, patient FROM numbers WHERE number = ?"
        rows = dict(self._sql.execute(query, (number.key,)).fetchall())
        hospitals = {p for issuer, p in rows.items() if ":" in issuer and not _is_key(issuer)}
        if number.issuer == RECORD and len(hospitals) > 1:
            return hospitals
        if number.issuer in rows or _is_key(number.issuer):
            return {rows[number.issuer]} if number.issuer in rows else set()
        owners = {patient for issuer, patient in rows.items() if not _is_key(issuer)}
        return {patient for patient in owners if not self._has_rival(patient, number)}

    def _has_rival(self, patient: str, number: Number) -> bool:
        held = self._held_by(patient)
        return any(key == number.key and are_rivals(issuer, number.issuer) for issuer, key in held)

    def _disputed(self, patient: str, numbers: Sequence[Number]) -> set[str]:
        """The issuers that gave this patient another number than the letter has."""
        held = self._held_by(patient)
        own = [number.issuer for number in numbers if (number.issuer, number.key) in held]
        return {n.issuer for n in numbers if n.issuer not in own} & {issuer for issuer, _ in held}

    def _linked(self, number: Number, numbers: Sequence[Number]) -> str | None:
        """The patient whom a letter's other number names, if the two can be one."""
        owners = self._owners(number)
        if len(owners) != 1:
            return None
        disputed = self._disputed(patient := owners.pop(), numbers)
        # One national number may stand behind the record numbers of two hospitals.
        if number.issuer == NATIONAL:
            disputed = set(filter(_is_key, disputed))
        if disputed:
            self._warn("some patients who are kept apart share a number. Check their letters.")
        return None if disputed else patient

    def _first_owner(self, numbers: Sequence[Number]) -> tuple[str | None, str]:
        """Who has the first number, and the name for a new patient if nobody does."""
        first, name = numbers[0], self._spelled(numbers[0].value)
        owners = self._owners(first)
        if len(owners) > 1:
            raise HedgerowError(
                "its number is two patients', from different hospitals. Give --patient."
            )
        if owners:
            disputed = self._disputed(patient := owners.pop(), numbers)
            misfiled = first.issuer == FOLDER and RECORD in disputed
            if misfiled or (NATIONAL in disputed and not _is_key(first.issuer)):
                raise HedgerowError(
                    "its numbers disagree with those of an earlier letter of the same patient, so"
                    " it may be another's. Correct it, or give --patient."
                )
            return patient, name
        if self._has_rival(name, first) or self._disputed(name, numbers):
            self._warn("some patients have the same number from different issuers, and are kept"
                       " apart as ISSUER|NUMBER. `add --dry-run` shows which.")  # fmt: skip
            return None, f"{first.issuer.partition(':')[2] or first.issuer}|{first.value}"
        return (name if self._is_stored(name) else None), name

    def patient(self, numbers: Sequence[Number]) -> str:
        if len(numbers) == 1 and numbers[0].issuer == GIVEN:
            return next(iter(self._owners(numbers[0])), None) or self._spelled(numbers[0].value)
        owner, name = self._first_owner(numbers)
        linked = [p for number in numbers[1:] if (p := self._linked(number, numbers))]
        patient = owner or next(iter(linked), name)
        for other in dict.fromkeys(linked):
            theirs = [Number(*held) for held in self._held_by(other)]
            disputed = self._disputed(patient, theirs)
            if other != patient and not any(i == NATIONAL or _is_key(i) for i in disputed):
                self._sql.execute(
                    "UPDATE numbers SET patient = ? WHERE patient = ?", (patient, other)
                )
                self._merge(other, patient)
        rows = ((number.key, number.issuer, patient) for number in numbers)
        self._sql.executemany("INSERT OR IGNORE INTO numbers VALUES (?, ?, ?)", rows)
        return patient

    def is_called(self, patient: str, written: str) -> bool:
        keys = (written, Number(RECORD, written).key)
        return unspaced(patient) == written or any(key in keys for _, key in self._held_by(patient))
