"""One line of a summary or a worklist, with the sentences that it rests on."""

from typing import NamedTuple

from hedgerow.nlp.findings import Span
from hedgerow.records.patient.statements import PatientStatement


class Citation(NamedTuple):
    letter: str
    date: str
    sentence: Span
    mention: Span
    cues: tuple[Span, ...] = ()

    @classmethod
    def of(cls, said: PatientStatement) -> "Citation":
        return cls(said.letter, str(said.date or ""), said.sentence, said.mention, said.cues)


class Point(NamedTuple):
    name: str
    details: str = ""
    status: str | None = None
    sources: tuple[Citation, ...] = ()

    def __str__(self) -> str:
        return f"{self.name} ({self.details})" if self.details else self.name


class Rubric(NamedTuple):
    title: str
    points: list[Point]
    in_full: bool = False
    """Each point has its own lines, with its sentences. Otherwise they run on."""
