"""The letter ids met in one run."""

import hashlib
import sqlite3
from pathlib import Path

from hedgerow.errors import HedgerowError
from hedgerow.letters.entries import Arrival
from hedgerow.records.store.file import explained


def _hashed(name: str) -> bytes:
    return hashlib.blake2b(name.encode(), digest_size=16).digest()


class Met:
    """They are kept on disk, so that memory stays flat, and so hashed."""

    def __init__(self) -> None:
        self._sql = sqlite3.connect("")
        self._sql.execute("CREATE TABLE met (id BLOB PRIMARY KEY, patient BLOB) WITHOUT ROWID")

    def close(self) -> None:
        self._sql.close()

    def has(self, letter: str) -> bool:
        return bool(
            self._sql.execute("SELECT 1 FROM met WHERE id = ?", (_hashed(letter),)).fetchone()
        )

    def is_repeat(self, arrival: Arrival) -> bool:
        """Whether its id has been met. If that was as another patient's, it is an error."""
        letter = arrival.letter
        key, owner = _hashed(letter.id), _hashed(f"{letter.id}\0{letter.patient}")
        with explained(Path("the folder for temporary files")):
            if self._sql.execute("INSERT OR IGNORE INTO met VALUES (?, ?)", (key, owner)).rowcount:
                return False
            query = "SELECT patient = ? FROM met WHERE id = ?"
            if self._sql.execute(query, (owner, key)).fetchone()[0]:
                return True
        raise HedgerowError(
            f"{arrival.place}: an earlier letter, of another patient, has this id. "
            "Give each letter its own, or choose another column with --id-column."
        )
