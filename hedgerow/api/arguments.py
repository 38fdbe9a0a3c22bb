"""Files and days, in the forms that callers may give them."""

import datetime
import os
from collections.abc import Sequence
from pathlib import Path

from hedgerow.errors import HedgerowError

File = str | os.PathLike[str]
Files = File | Sequence[File]
Day = datetime.date | str | None


def as_paths(files: Files) -> tuple[Path, ...]:
    return (Path(files),) if isinstance(files, str | os.PathLike) else tuple(map(Path, files))


def as_day(day: Day) -> datetime.date | None:
    if isinstance(day, datetime.datetime):
        return day.date()
    try:
        return datetime.date.fromisoformat(day) if isinstance(day, str) else day
    except ValueError:
        raise HedgerowError(f"{day!r} is not a date. Write it as YYYY-MM-DD.") from None


def written_day(text: str) -> datetime.date | None:
    """The day that someone typed, in any form that a letter may use. None if it is no day."""
    from hedgerow.letters.dates import DateError, parse_date

    try:
        return parse_date(text, None)
    except DateError:
        return None
