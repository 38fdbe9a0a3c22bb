"""A letter, whatever format it came in."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace


@dataclass(frozen=True, slots=True)
class Letter:
    """Reading needs only the text. The store needs the patient and the date too."""

    id: str
    text: str
    patient: str | None = None
    date: datetime.date | None = None
    time: datetime.time | None = None
    """The time of day on the writer's clock, with its zone if known. It orders a day's letters."""


def on_one_clock(letters: Sequence[Letter]) -> list[Letter]:
    """The letters with times that compare: a day's are all in the first zone given for that day."""
    zones: dict[datetime.date | None, datetime.tzinfo] = {}

    def shifted(letter: Letter) -> Letter:
        if not (letter.date and letter.time and letter.time.tzinfo):
            return letter
        zone = zones.setdefault(letter.date, letter.time.tzinfo)
        moment = datetime.datetime.combine(letter.date, letter.time).astimezone(zone)
        edge = datetime.time.min if moment.date() < letter.date else datetime.time.max
        return replace(letter, time=moment.time() if moment.date() == letter.date else edge)

    return list(map(shifted, letters))
