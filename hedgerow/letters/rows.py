"""From the rows of an extract to checked letters."""

import datetime
import math
import re
from collections.abc import Iterable, Iterator
from decimal import Decimal

from hedgerow import limits
from hedgerow.errors import HedgerowError
from hedgerow.letters import dates
from hedgerow.letters.documents.text import document_text, markup_text
from hedgerow.letters.entries import Arrival, DateOrder, Entries, Entry, OnWarning, ReadOptions
from hedgerow.letters.filing import digest, made_id
from hedgerow.letters.letter import Letter

_NULLS = frozenset({"", "null", "none", "nan", "nat", "na", "n/a", "#n/a", "\\n", "<na>", "-"})
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d+", re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r'="(.*)"|\'(\d+)|(\d+)\.0')
_SURROGATE = re.compile("[\ud800-\udfff]")
_LONGEST_ID = 500


def checked_text(text: object, place: object) -> str:
    if not isinstance(text, str | None):
        raise HedgerowError(f"{place}: the letter's text is not a string. Correct it.")
    if not text or text.isspace():
        raise HedgerowError(f"{place}: the letter is empty. Leave it out.")
    if len(text) > limits.LETTER_CHARACTERS:
        raise HedgerowError(
            f"{place}: the letter is over the limit of {limits.LETTER_CHARACTERS:,} characters. "
            "Split it."
        )
    # Half a surrogate pair cannot be stored. One character replaces it, so offsets hold.
    return text if text.isascii() else _SURROGATE.sub("\ufffd", text)


def _is_null(value: object) -> bool:
    if isinstance(value, float):
        return math.isnan(value)
    return value is None or (isinstance(value, str) and value.strip().lower() in _NULLS)


def _identifier(value: object, what: str, place: str) -> str | None:
    if _is_null(value):
        return None
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, str | int | Decimal):
        raise HedgerowError(f"{place}: the {what} is neither text nor a whole number. Correct it.")
    text = _SURROGATE.sub("\ufffd", str(value)).strip()
    if _ROUNDED.fullmatch(text):
        raise HedgerowError(
            f"{place}: a spreadsheet has rounded the {what}. Export that column as text."
        )
    if len(text) > _LONGEST_ID:
        raise HedgerowError(f"{place}: the {what} is too long to be one. Check the columns.")
    kept = _KEPT_AS_TEXT.fullmatch(text)
    return (kept[1] or kept[2] or kept[3]) if kept else text


class _FileDates:
    """Reads one file's dates. Where one could be two days, the file's other dates may settle it."""

    def __init__(self, again: Entries | None, options: ReadOptions, warn: OnWarning) -> None:
        self._again, self._options, self._warn = again, options, warn
        self._order = options.date_order

    def _shown(self) -> DateOrder | None:
        again, self._again = self._again, None
        rows = again() if again else ()
        shown = {dates.order_shown(row.date) for row in rows if isinstance(row, Entry)} - {None}
        return shown.pop() if len(shown) == 1 else None

    def __call__(self, entry: Entry) -> datetime.date | None:
        if _is_null(entry.date):
            return self._options.date
        try:
            return dates.parse_date(entry.date, self._order)
        except dates.AmbiguousDateError as error:
            self._order = self._shown()
            if self._order:
                return self(entry)
            if self._options.for_store:
                raise dates.AmbiguousDateError(f"{entry.place}: {error}") from None
            self._warn("dates that could be day or month first are left out. Give --date-order.")
            return None
        except dates.DateError as error:
            raise HedgerowError(f"{entry.place}: {error}") from None


def _letter(
    entry: Entry, date: datetime.date | None, options: ReadOptions, warn: OnWarning
) -> Letter:
    text = entry.text
    if isinstance(text, bytes):
        text = document_text(text, entry.place, "", warn)
    elif isinstance(text, str) and entry.reading is None:
        text = markup_text(text, entry.place)
    text = checked_text(text, entry.place)
    patient = _identifier(entry.patient, "patient", entry.place) or options.patient
    if options.patient not in (None, patient):
        warn("rows that name their own patient keep it: --patient fills only those that do not.")
    for what, value in (("patient", patient), ("date", date)):
        if options.for_store and not value:
            raise HedgerowError(
                f"{entry.place}: the letter has no {what}. "
                f"Fill it in, or give --{what}-column or --{what}."
            )
    given = _identifier(entry.id, "id", entry.place)
    return Letter(given or made_id(patient, date, digest(text)), text, patient, date)


def letters_in(
    entries: Iterable[Entry | HedgerowError],
    again: Entries | None,
    options: ReadOptions,
    warn: OnWarning,
) -> Iterator[Arrival | HedgerowError]:
    """`again` reads the same rows from the start, where that can be done."""
    date_of = _FileDates(again, options, warn)
    for entry in entries:
        if isinstance(entry, HedgerowError):
            yield entry
            continue
        try:
            letter = _letter(entry, date_of(entry), options, warn)
            yield Arrival(letter, entry.place, entry.reading, entry.seal)
        except dates.AmbiguousDateError:
            # One option settles the whole file, so it is said once.
            raise
        except HedgerowError as error:
            yield error
