"""What an English question turns into, and what the grammar needs to know of the store."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from hedgerow.errors import HedgerowError


class QuestionError(HedgerowError):
    """A question that was not understood in full. The message suggests another."""


class Kind(StrEnum):
    LIST = "list"
    COUNT = "count"
    YES_NO = "yes-no"
    SUMMARY = "summary"
    WHY = "why"
    CHANGES = "changes"
    OPEN = "open"


@dataclass(frozen=True, slots=True)
class Question:
    kind: Kind
    formal: str | None = None
    """The condition on a patient, in the formal language. A bare "why?" has none."""
    patient: str | None = None
    concepts: tuple[str, ...] = ()
    """The concepts that `formal` speaks of, as the question named them."""
    as_of: date | None = None
    since: date | None = None
    """Only letters from this day on are read, or only changes from this day on are shown."""
    limit: int | None = None
    grade: str | None = None
    """The one grade of a summary that was asked for."""
    notes: tuple[str, ...] = ()
    """Choices made in reading the question that its asker should know of."""


@dataclass(frozen=True, slots=True)
class Names:
    """Tells the grammar which phrases are names."""

    is_concept: Callable[[str], bool]
    is_patient: Callable[[str], bool]
    near: Callable[[str], Sequence[str]] = lambda phrase: ()
    """Concepts to suggest for a phrase that names none."""
