"""Whose a document is, and of what day: from the options, its heading, its folder or its name."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from hedgerow.errors import HedgerowError
from hedgerow.letters import dates, folders
from hedgerow.letters.cells import checked_text
from hedgerow.letters.entries import Arrival, DateOrder, InputFile, OnWarning, ReadOptions
from hedgerow.letters.first_release import document_filing
from hedgerow.letters.heading import Dated, Letterhead, names_several
from hedgerow.letters.identity import (
    FOLDER,
    NATIONAL,
    RECORD,
    Number,
    digest,
    made_id,
    named,
    unspaced,
)
from hedgerow.letters.letter import Letter

Patient = tuple[tuple[Number, ...], str]
"""The numbers that name one, and where the first came from."""
_NOBODY: Patient = (), ""


@dataclass(frozen=True, slots=True)
class Envelope:
    """What an e-mail says of a document in it that does not say so itself."""

    patient: Patient = _NOBODY
    dated: Dated | None = None


def headed_patient(heading: Letterhead) -> Patient:
    if not heading.numbers:
        return _NOBODY
    return tuple(one.number for one in heading.numbers), f"heading {heading.numbers[0].label}"


def _shape(name: str) -> str:
    return re.sub(r"\d", "0", name)


def _against_folder(patient: Patient, folder: Path, source: InputFile) -> Patient:
    """A heading beats a folder, unless the folder is plainly a patient's."""
    numbers, _ = patient
    own = Number(FOLDER, unspaced(folder.name))
    if Number(RECORD, own.value).key in [Number(RECORD, n.value).key for n in numbers]:
        return (own, *numbers), "heading and folder"
    plainly = folders.is_plainly_a_patient(folder)
    if any(_shape(number.value) == _shape(own.value) for number in numbers):
        raise HedgerowError(
            f"{source}: its heading and its folder name different patients. "
            "Move it, or give --patient."
        )
    local = own.value.isdigit() and len(own.value) > 4 and numbers[0].issuer == NATIONAL
    alone = (plainly or local) and not folders.neighbours(folder).are_several
    return ((own, *numbers), "folder") if alone else patient


def _patient(
    heading: Letterhead, folder: Path | None, source: InputFile, envelope: Envelope, warn: OnWarning
) -> Patient:
    patient = headed_patient(heading) if heading.numbers else envelope.patient
    if patient[0]:
        numbered = folder and folders.is_numbered(folder)
        return _against_folder(patient, folder, source) if folder and numbered else patient
    if heading.name and not (folder and folders.is_numbered(folder)):
        warn("a heading gives a name but no number, so patients of the same name may become one.")
        return (named(heading.name, heading.born),), "heading Patient"
    if not folder or (others := folders.neighbours(folder)).are_several:
        return _NOBODY
    own = Number(FOLDER, unspaced(folder.name))
    if not others.numbers:
        return (own,), "folder"
    theirs = others.numbers[:1], "the other letters in its folder"
    if folders.is_numbered(folder) and own in _against_folder(theirs, folder, source)[0]:
        return (own,), "folder"
    # Under the folder's name, it would be parted from the letters beside it.
    return theirs if others.name_the_folder else _NOBODY


def _named_date(name: str, heading: Letterhead, source: str) -> Dated | None:
    days = [
        d for d in dates.in_name(name) if not (heading.is_birthday(d) or dates.is_placeholder(d))
    ]
    return Dated(max(days), source) if days else None


def _date(
    heading: Letterhead, source: InputFile, envelope: Envelope, order: DateOrder | None
) -> Dated | None:
    in_name = None if source.is_stdin else _named_date(source.path.name, heading, "file name")
    try:
        dated = heading.labelled_date(order) or in_name or heading.lone_date(order)
    except dates.AmbiguousDateError:
        if not (dated := in_name):
            raise
    folder = "" if source.is_stdin else source.whole.parent.name
    return dated or envelope.dated or _named_date(folder, heading, "folder")


def _filed(
    text: str, source: InputFile, options: ReadOptions, envelope: Envelope, warn: OnWarning
) -> Arrival:
    heading, folder = Letterhead(text), folders.patient_folder(source)
    numbers, patient_from = (
        ((), "--patient") if options.patient else _patient(heading, folder, source, envelope, warn)
    )
    patient = numbers[0].value if numbers else options.patient
    if patient_from == "folder" or patient_from.endswith("its folder"):
        warn("patients are taken from the names of their letters' folders.")
    if (
        options.patient
        and heading.numbers
        and all(n.number.value != patient for n in heading.numbers)
    ):
        warn(f"{source}: its heading has another patient id than --patient, which is used.")
    try:
        given = options.date and Dated(options.date, "--date")
        dated = given or _date(heading, source, envelope, options.date_order)
    except dates.DateError as error:
        if options.for_store:
            raise HedgerowError(f"{source}: {error}") from None
        dated = None
    if options.for_store and not patient:
        raise HedgerowError(
            f"{source}: it names no patient. Give --patient, head it 'Patient ID: ...', "
            "or add a folder that holds one folder for each patient."
        )
    if options.for_store and not dated:
        raise HedgerowError(
            f"{source}: it has no date, other than a birthday, an earlier study or a placeholder. "
            "Give --date, head it 'Date: ...', or put YYYY-MM-DD in its name."
        )
    if source.is_stdin:
        name = digest(text) if patient else "stdin"
    elif folder and unspaced(folder.name) == patient:
        name = source.whole.relative_to(folder).as_posix()
    else:
        name = source.path.name
    day, time = (dated.day, dated.time) if dated else (None, None)
    return Arrival(
        Letter(made_id(patient, day, name), text, patient, day, time),
        str(source),
        numbers=numbers,
        patient_from=patient_from,
        date_from=dated.source if dated else "",
        formerly=(partial(document_filing, text, source, options),),
    )


def _by_patient(text: str) -> list[str]:
    """The text, cut at each page that is headed with another patient's number."""
    parts: list[str] = []
    known: set[str] = set()
    for page in text.split("\f"):
        keys = {one.number.key for one in Letterhead("\n".join(page.splitlines()[:12])).numbers}
        if not parts or (known and keys and not keys & known):
            parts.append(page)
            known = set()
        else:
            parts[-1] += "\f" + page
        known |= keys
    return parts


def file_document(
    text: str, source: InputFile, options: ReadOptions, envelope: Envelope, warn: OnWarning
) -> Iterator[Arrival | HedgerowError]:
    parts = [checked_text(text, source)]
    if names_several(text):
        parts = _by_patient(text)
        if options.patient or any(map(names_several, parts)):
            raise HedgerowError(
                f"{source}: its headings name more than one patient. Save each letter by itself."
            )
        warn(f"{source}: it holds {len(parts)} patients' letters, and is split at its pages.")
    names: set[str] = set()
    for n, part in enumerate(parts, 1):
        try:
            arrival = _filed(part, source, options, envelope, warn)
            if arrival.letter.id in names:
                again = InputFile(source.path.with_name(f"{source.path.name}#{n}"), source.root)
                arrival = _filed(part, again, options, envelope, warn)
        except HedgerowError as error:
            yield error
        else:
            names.add(arrival.letter.id)
            yield arrival
