"""What an English question turns into, and what the grammar needs to know of the store."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import Scale
from hedgerow.records.asking.inquiry import Inquiry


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
    OUTSTANDING = "outstanding"
    INQUIRY = "inquiry"


@dataclass(frozen=True, slots=True)
class Question:
    kind: Kind
    query: s.Expression | s.Select | Inquiry | None = None
    """What the formal language would parse to. An overview and a bare "why?" have none."""
    patient: str | None = None
    as_of: date | None = None
    since: date | None = None
    """Only letters from this day on are read, or only changes from this day on are shown."""
    limit: int | None = None
    grade: str | None = None
    """The one grade of a summary that was asked for."""
    notes: tuple[str, ...] = ()
    """Choices made in reading the question that its asker should know of."""


@dataclass(frozen=True, slots=True)
class NameFinder:
    """Tells the grammar which phrases are names."""

    is_concept: Callable[[str], bool]
    is_patient: Callable[[str], bool]
    near: Callable[[str], Sequence[str]] = lambda phrase: ()
    """Concepts to suggest for a phrase that names none."""
    is_kind: Callable[[str, str], bool] = lambda narrow, broad: False
    """Whether the first condition is a kind of the second."""
    scale: Scale = field(default_factory=Scale)
