"""The date that a time in the text stands for."""

from datetime import date, timedelta

from hedgerow.nlp.findings import When

_EXACT_DAYS = 28
_EXACT_MONTHS = 365


def resolve_when(when: When, letter: date | None, future: bool = False) -> str | None:
    """An ISO date as precise as the text was: `2020`, `2020-01` or `2020-01-15`.

    A month with no year is the last such month, or with `future` the next. None if the letter's
    date is needed and unknown.
    """
    if when.days_ago is not None:
        if letter is None or not 0 < letter.toordinal() - when.days_ago <= date.max.toordinal():
            return None
        distance = abs(when.days_ago)
        width = 10 if distance <= _EXACT_DAYS else 7 if distance < _EXACT_MONTHS else 4
        return (letter - timedelta(when.days_ago)).isoformat()[:width]
    year = when.year
    if year is None:
        if letter is None or when.month is None:
            return None
        stated, today = (when.month, when.day or letter.day), (letter.month, letter.day)
        year = letter.year + (stated < today if future else -(stated > today))
    parts = [part for part in (when.month, when.month and when.day) if part]
    return "-".join([f"{year:04}", *(f"{part:02}" for part in parts)])
