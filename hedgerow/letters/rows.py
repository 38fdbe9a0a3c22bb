"""From the rows of an extract to checked letters."""

import datetime
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from hedgerow.errors import HedgerowError
from hedgerow.letters import dates
from hedgerow.letters.cells import checked_text, identifier, is_null
from hedgerow.letters.documents.text import document_text, markup_text
from hedgerow.letters.entries import (
    Arrival,
    DateOrder,
    Entries,
    Found,
    LetterRow,
    OnWarning,
    ReadOptions,
)
from hedgerow.letters.identity import GIVEN, Number, digest, made_id, named, real, unspaced
from hedgerow.letters.letter import Letter
from hedgerow.letters.parts import joined
from hedgerow.letters.revisions import Stage, Withdrawal, revision
from hedgerow.letters.tally import Counted

_MONTH = re.compile(r"\s*\d{4}-(?:0[1-9]|1[0-2])\s*")
_NAME = re.compile(r"\D*|.*[^\W\d]{3}\d*,? +[^\W\d]{3}.*")


class _FileDates:
    """Reads one file's dates. Where one could be two days, the file's other dates may settle it."""

    def __init__(self, again: Entries | None, options: ReadOptions, warn: OnWarning) -> None:
        self._again, self._warn = again, warn
        self.options = options

    def _shown(self) -> DateOrder | None:
        again, self._again = self._again, None
        rows = again() if again else ()
        shown = {dates.order_shown(row.date) for row in rows if isinstance(row, LetterRow)} - {None}
        return shown.pop() if len(shown) == 1 else None

    def _written(self, entry: LetterRow) -> datetime.date | None:
        if isinstance(entry.date, str) and _MONTH.fullmatch(entry.date):
            self._warn(Counted("dates with no day, taken as the first of their month: {count}."))
            return dates.parse_date(f"{entry.date.strip()}-01")
        try:
            return dates.parse_date(entry.date, self.options.date_order)
        except dates.AmbiguousDateError as error:
            if order := self._shown():
                self.options = replace(self.options, date_order=order)
                return self._written(entry)
            if self.options.for_store:
                raise dates.AmbiguousDateError(f"{entry.place}: {error}") from None
            self._warn("dates that could be day or month first are left out. Give --date-order.")
            return None

    def __call__(self, entry: LetterRow) -> tuple[datetime.date | None, datetime.time | None, str]:
        """The day, the time, and where they came from."""
        if is_null(entry.date):
            return self.options.date, None, "--date"
        try:
            day = self._written(entry)
        except dates.AmbiguousDateError:
            raise
        except dates.DateError as error:
            raise HedgerowError(f"{entry.place}: {error}") from None
        if day and dates.is_placeholder(day):
            if self.options.for_store and not self.options.date:
                raise HedgerowError(
                    f"{entry.place}: the date is a placeholder, such as databases write for none. "
                    "Correct it, or give --date."
                )
            return self.options.date, None, "--date"
        return day, dates.time_in(entry.date) or self._time(entry.time, day), entry.date_from

    def _time(self, written: object, day: datetime.date | None) -> datetime.time | None:
        """A column of times may hold dates too, and another day's time is not this letter's."""
        if is_null(written):
            return None
        try:
            own = dates.leading_date(str(written), self.options.date_order)
        except dates.DateError:
            return None
        dated = own and not dates.is_placeholder(own)
        return None if dated and own != day else dates.time_in(written)


def _numbers(
    entry: LetterRow, options: ReadOptions, warn: OnWarning
) -> tuple[tuple[Number, ...], str]:
    """What names the patient, a number before a name, and where the first of them came from."""
    given = [
        (Number(issuer, unspaced(value)), source)
        for issuer, written, source in entry.patients
        if (value := identifier(written, "patient", entry.place))
    ]
    if not given:
        return (), "--patient"
    names = [(n, source) for n, source in given if n.issuer == GIVEN and _NAME.fullmatch(n.value)]
    numbers = [pair for pair in given if pair not in names]
    sound = [pair for pair in numbers if pair[0].issuer == GIVEN or real([pair[0]])]
    if sound:
        return (sound[0][0], *real(n for n, _ in sound[1:] if n.issuer != GIVEN)), sound[0][1]
    unlike_a_number = next((pair for pair in numbers if pair[0].value.isalpha()), None)
    first, source = names[0] if names else unlike_a_number or numbers[0]
    is_person = bool(names) and " " in first.value
    unknown = first.value.lower() in ("unknown", "unk") or not (
        names or re.search("[1-8A-Za-z]", first.value)
    )
    numbered = any(issuer != GIVEN for issuer, *_ in entry.patients) or len(entry.patients) > 2
    if unknown or (is_person and (numbered or len(given) < len(entry.patients))):
        # Filed by name, it would be parted from the same patient's numbered letters.
        return (), "--patient"
    if is_person:
        warn("some rows give a name but no number, so patients of the same name may become one.")
        return (named(first.value, dates.birthday(entry.born)),), source
    return (first,), source


def _text(entry: LetterRow, warn: OnWarning) -> str:
    text = entry.text
    if isinstance(text, bytes):
        text = document_text(text, entry.place, "", warn)
    elif isinstance(text, str) and entry.reading is None:
        text = markup_text(text, entry.place)
    return checked_text(text, entry.place)


def _arrival(entry: LetterRow, date_of: _FileDates, warn: OnWarning) -> Arrival:
    day, time, date_from = date_of(entry)
    options, text = date_of.options, _text(entry, warn)
    numbers, patient_from = _numbers(entry, options, warn)
    patient = numbers[0].value if numbers else options.patient
    if options.patient not in (None, patient):
        warn("rows that name their own patient keep it: --patient fills only those that do not.")
    for what, value in (("patient", patient), ("date", day)):
        if options.for_store and not value:
            lacked = "patient's number" if what == "patient" and len(entry.patients) > 1 else what
            raise HedgerowError(
                f"{entry.place}: the letter has no {lacked}. "
                f"Fill it in, or give --{what}-column or --{what}."
            )
    name = identifier(entry.id, "id", entry.place) or made_id(patient, day, digest(text))
    return Arrival(
        Letter(name, text, patient, day, time),
        entry.place,
        entry.reading,
        entry.seal,
        numbers=numbers,
        patient_from=patient_from,
        date_from=date_from,
        revision=entry.revision,
        formerly=tuple(partial(filing, options) for filing in entry.formerly),
    )


def _found(entry: LetterRow, date_of: _FileDates, warn: OnWarning) -> Iterator[Found]:
    options = date_of.options
    reason = entry.withdrawn
    if reason and not (reason == "superseded" and options.keep_superseded):
        name = identifier(entry.id, "id", entry.place)
        if not name and entry.text:
            name = _arrival(entry, date_of, warn).letter.id
        numbers, _ = _numbers(entry, options, warn)
        stamp = entry.revision.partition("|")[2]
        patient = numbers[0].value if numbers else options.patient
        yield Withdrawal(entry.place, name, patient, reason, revision(Stage.WITHDRAWN, stamp))
        return
    # Notice of a replacement may come without its text.
    arrival = _arrival(entry, date_of, warn) if entry.text or not entry.replaces else None
    for name in entry.replaces:
        if name != entry.id and not options.keep_superseded:
            yield Withdrawal(
                entry.place,
                identifier(name, "id", entry.place),
                None,
                "superseded",
                by_successor=True,
            )
    yield from [arrival] if arrival else []


def letters_in(
    entries: Iterable[LetterRow | HedgerowError],
    again: Entries | None,
    options: ReadOptions,
    warn: OnWarning,
) -> Iterator[Found]:
    """`again` reads the same rows from the start, where that can be done."""
    date_of = _FileDates(again, options, warn)
    for entry in joined(entries, again, warn):
        if isinstance(entry, HedgerowError):
            yield entry
            continue
        try:
            yield from _found(entry, date_of, warn)
        except dates.AmbiguousDateError:
            # One option settles the whole file, so it is said once.
            raise
        except HedgerowError as error:
            yield error
