"""One row of a lexicon."""

from dataclasses import dataclass
from typing import Literal

from hedgerow.reasoning.core.modals import Modal

Side = Literal["before", "after", "either", "verb", "around"]
Reach = Literal["word", "phrase", "list", "clause"]
Role = Literal["not", "stop", "cause", "bridge", "and", "pseudo"]
Time = Literal["recent", "historical", "resolved", "hypothetical"]
Denial = Literal["verdict", "observation", "report", "withdrawal"]
"""A withdrawal is a verdict that an earlier diagnosis was never right."""
Part = Literal["complaint", "history", "form", "examination", "test", "assessment", "plan"]
Person = Literal["patient", "relative", "other"]


@dataclass(frozen=True, slots=True, eq=False)
class Cue:
    """What a phrase does to the conditions near it. `docs/lexicon.md` explains each field."""

    place: str
    example: str | None = None
    grade: Modal | None = None
    time: Time | None = None
    person: Person | None = None
    role: Role | None = None
    relation: str | None = None
    side: Side = "before"
    reach: Reach = "list"
    negated: Modal | None = None
    subject: Modal | None = None
    plain: bool = False
    weak: bool = False
    gated: bool = False
    link: bool = False
    firm: bool = False
    result: bool = False
    question: bool = False
    narrows: bool = False
    odds: bool = False
    modifies: bool = False
    advice: bool = False
    opens: bool = False
    overturns: bool = False
    of_diagnosis: bool = False
    denial: Denial | None = None
    closes: bool = False
    adjacent: bool = False
    explains: bool = False
    topic: bool = False


@dataclass(frozen=True, slots=True, eq=False)
class Heading:
    """What a heading does to its section."""

    place: str
    example: str | None = None
    grade: Modal | None = None
    time: Time | None = None
    person: Person | None = None
    question: bool = False
    diagnoses: bool = False
    skip: bool = False
    part: Part | None = None
    denial: Denial | None = None
    birth: bool = False
    anywhere: bool = False
    opens: bool = False


@dataclass(frozen=True, slots=True)
class ScopeRule:
    """The words for one of the named rules by which findings are read."""

    means: str
    example: str
    says: str = ""
    """What a finding gives as its narrowing, where no words of the text do."""
