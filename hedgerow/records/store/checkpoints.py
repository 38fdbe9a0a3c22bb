"""A long record's state as it was some letters ago, so that only the rest need be told again.

A checkpoint is only a short cut: one that does not fit the letters exactly is ignored.
"""

import hashlib
import json
import zlib
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from hedgerow.letters.letter import Letter
from hedgerow.records.patient.case import Case, Checkpoint
from hedgerow.records.patient.entailment import Derived
from hedgerow.records.patient.episodes import Episode
from hedgerow.records.patient.statements import PatientStatement
from hedgerow.records.store.codecs import Codec, Codecs, scalar

_STEP = 20
"""A checkpoint is moved on once in this many letters."""
_BEHIND = 10
"""It leaves out at least this many of the latest, since letters come a little out of order."""
SHORTEST = _STEP + _BEHIND


class StoredCheckpoint(NamedTuple):
    patient: str
    letters: int
    seal: bytes
    state: bytes


class _Numbered:
    """Objects that many others refer to, which are stored once and known by their place."""

    def __init__(self, given: Iterable[Any]) -> None:
        self.all = list(given)
        self._given = len(self.all)
        self._numbers: dict[int, int] = {}

    @property
    def codec(self) -> Codec:
        return scalar(self._number, self.all.__getitem__)

    def _number(self, one: object) -> int:
        if not self._numbers:
            self._numbers = {id(known): n for n, known in enumerate(self.all)}
        if id(one) not in self._numbers:
            self._numbers[id(one)] = len(self.all)
            self.all.append(one)
        return self._numbers[id(one)]

    @property
    def met(self) -> list[Any]:
        """Those that were not given."""
        return self.all[self._given :]


class _Packer:
    """For one checkpoint of a case. What its letters themselves give is not stored again."""

    def __init__(self, case: Case, letters: int) -> None:
        self._letters = [letter for letter, _ in case.letters[:letters]]
        self._statements, episodes = _Numbered(case.told(0, letters)), _Numbered(())
        codecs = Codecs(
            {
                Letter: _Numbered(self._letters).codec,
                PatientStatement: self._statements.codec,
                Episode: episodes.codec,
                Derived: None,
            }
        )
        self._whole = codecs.record(Checkpoint)
        # Each refers only to those before it.
        self._tables: list[tuple[_Numbered, Codec]] = [
            (self._statements, codecs.record(PatientStatement)),
            (episodes, codecs.record(Episode)),
        ]
        self._layout = [*codecs.layout, len(self._statements.all)]

    def seal(self, versions: Mapping[str, str]) -> bytes:
        """Of all that the checkpoint follows from, but for the index's basis."""
        letters = [(one.id, one.date, one.time, versions.get(one.id)) for one in self._letters]
        return hashlib.sha256(json.dumps([self._layout, letters], default=str).encode()).digest()

    def pack(self, checkpoint: Checkpoint) -> bytes:
        parts = [self._whole.encode(checkpoint)]
        for table, codec in reversed(self._tables):
            parts.insert(0, [codec.encode(one) for one in table.met])
        return zlib.compress(json.dumps(parts, separators=(",", ":")).encode())

    def unpack(self, state: bytes) -> Checkpoint:
        *parts, whole = json.loads(zlib.decompress(state))
        for (table, codec), rows in zip(self._tables, parts, strict=True):
            table.all += codec.decode(rows, None) if rows else ()
        checkpoints: list[Checkpoint] = list(self._whole.decode([whole], None))
        return checkpoints[0]


def resume(case: Case, stored: StoredCheckpoint, versions: Mapping[str, str]) -> None:
    """Have a new case start from the checkpoint, if that is of its first letters.

    `versions` has, by id, what would differ if a letter or its reading did.
    """
    if case.day_ended_by(stored.letters) != stored.letters:
        return
    packer = _Packer(case, stored.letters)
    if packer.seal(versions) == stored.seal:
        case.start = packer.unpack(stored.state)


def renewed(
    case: Case, stored: StoredCheckpoint | None, versions: Mapping[str, str]
) -> StoredCheckpoint | None:
    """The checkpoint that a new case's letters should have. The case then starts from it."""
    letters = case.day_ended_by(max(len(case.letters) - _BEHIND, 0) // _STEP * _STEP)
    if not letters:
        return None
    if stored and stored.letters <= letters:
        resume(case, stored, versions)
    if case.start.letters == letters:
        return stored
    packer = _Packer(case, letters)
    state = packer.pack(case.advance(letters))
    return StoredCheckpoint(case.patient, letters, packer.seal(versions), state)
