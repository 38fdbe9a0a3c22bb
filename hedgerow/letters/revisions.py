"""Which of two versions of a letter is the later, and word that a letter no longer counts."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

Reason = Literal["entered in error", "cancelled", "superseded"]


class Stage(IntEnum):
    PRELIMINARY = 0
    FINAL = 1
    CORRECTED = 2
    WITHDRAWN = 3


def revision(stage: Stage, stamp: str = "") -> str:
    """`stamp` is when this version was made, in a spelling that sorts."""
    return f"{stage:d}|{stamp}"


def stage_of(version: str) -> Stage:
    return Stage(int(version[0])) if version else Stage.FINAL


def is_older(one: str, other: str) -> bool:
    """Letters with no revision are in no order, so the last to arrive is kept."""
    if not one or not other:
        return False
    stamps, stages = (one[2:], other[2:]), (stage_of(one), stage_of(other))
    by_stage = Stage.PRELIMINARY in stages and Stage.WITHDRAWN not in stages and len({*stages}) > 1
    if all(stamps) and stamps[0] != stamps[1] and not by_stage:
        return stamps[0] < stamps[1]
    return stages[0] < stages[1]


@dataclass(frozen=True, slots=True)
class Withdrawal:
    place: str
    id: str | None
    patient: str | None
    """As the file names them. Another patient's letter of the same id is left alone."""
    reason: Reason
    revision: str = revision(Stage.WITHDRAWN)
    by_successor: bool = False
    """Another letter names it as replaced, and it has not come itself."""
