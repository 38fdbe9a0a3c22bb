"""What a transformer judges of a span. It gives a probability to each value of each aspect."""

from collections.abc import Mapping
from typing import NamedTuple

from hedgerow.nlp.bands import BANDS
from hedgerow.nlp.findings import HYPOTHETICAL, Finding
from hedgerow.reasoning.core.modals import GRADES

CERTAINTIES = (*GRADES, HYPOTHETICAL)
TIMES = ("recent", "historical", "resolved")
PERSONS = ("patient", "other")
ASPECTS = (CERTAINTIES, TIMES, PERSONS)
VALUES = (*CERTAINTIES, *TIMES, *PERSONS)

STANCES = {**BANDS, HYPOTHETICAL: (HYPOTHETICAL,)}
"""The certainties, with the three hedges as one."""
STANCE_OF = {certainty: stance for stance, some in STANCES.items() for certainty in some}

Chances = Mapping[str, float]
"""A probability for each value that the model knows. Some know only the five grades."""


class Judgement(NamedTuple):
    certainty: str
    time: str = "recent"
    person: str = "patient"


def judgement_of(finding: Finding) -> Judgement:
    time = finding.temporality if finding.grade else "recent"
    return Judgement(finding.grade or HYPOTHETICAL, time, finding.experiencer)
