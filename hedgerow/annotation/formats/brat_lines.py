"""What reading and writing an .ann file share."""

from typing import NamedTuple

from hedgerow.annotation.labels import MEDICINES, PLAN_KINDS, PLANS, SIDES, STATES

BY = "Labelled by "
DETAILS_NOTE = "Details: "
"""Opens a note of JSON, for the fields that an attribute cannot hold: free text and numbers."""
NO_SOURCE = "Concept:"
CARE_TYPES = {MEDICINES: "Medicine", PLANS: "Plan"}
CHOICES = {"side": SIDES, "state": STATES, "kind": PLAN_KINDS}


class AnnLine(NamedTuple):
    key: str
    words: list[str]
    tail: str

    @classmethod
    def of(cls, line: str) -> "AnnLine":
        key, body, tail = [*line.lstrip().split("\t", 2), "", ""][:3]
        return cls(key, body.split(), tail)

    @property
    def targets(self) -> list[str]:
        """The ids of the annotations that it is about."""
        match self.key[0]:
            case "T":
                return []
            case "E":
                named = self.words
            case "R" | "*":
                named = self.words[1:]
            case _:
                named = self.words[1:2]
        return [word.rpartition(":")[2] for word in named]

    @property
    def tag(self) -> str:
        """An attribute as `--map` names it."""
        return ":".join([self.words[0], *self.words[2:]])
