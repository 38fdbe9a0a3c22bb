"""Where version 0.1 filed a letter, so that its stores know the same letter when it comes again.

Like a migration, this never changes: its mistakes are what those stores hold.
"""

import datetime
import re
from collections.abc import Mapping
from pathlib import Path

from hedgerow.errors import HedgerowError
from hedgerow.letters import dates
from hedgerow.letters.cells import identifier, is_null
from hedgerow.letters.entries import Filing, InputFile, ReadOptions
from hedgerow.letters.identity import digest, made_id

COLUMNS = {
    "first_id": """id note_id letter_id document_id doc_id report_id row_id letter_no letter_number
        accession_number""",
    "first_patient": """patient_id patient person_id subject_id pat_id pt_id mrn patient_number
        patient_no patient_identifier hospital_number hospital_no medical_record_number
        nhs_number nhs_no pid""",
    "first_date": """date note_date letter_date document_date doc_date report_date chartdate
        note_datetime charttime clinic_date visit_date encounter_date service_date date_of_letter
        date_of_service event_date datetime timestamp""",
}
_HEADING_CHARACTERS = 2500
_NUMBER = r"(?:id|identifier|no\.?|number|#)"
_FIELD = r"(?:^|(?<=[\t|,;(])|(?<=  )) ?"
_FIELD_END = r"(?= ?(?:$|[\t|,;(])|  )"
_COLON = r"[ \t]*[:#=|\t][ \t:]*"
_IDENTIFIER = r"(\d{3}[ -]\d{3}[ -]\d{4}(?!\d)|(?=[\w/.-]{0,30}\d)\w(?:[\w/.-]{0,38}\w)?)"
_PATIENT_FIELDS = [
    re.compile(pattern, re.IGNORECASE | re.MULTILINE)
    for pattern in (
        rf"{_FIELD}(?:patient|subject)[ _]?{_NUMBER}{_COLON}{_IDENTIFIER}",
        rf"{_FIELD}(?:mrn|(?:hospital|unit|medical record) {_NUMBER})[ \t:#|]+{_IDENTIFIER}",
        rf"{_FIELD}(?:nhs|chi) {_NUMBER}[ \t:|]+{_IDENTIFIER}",
        rf"{_FIELD}patient{_COLON}(?!\d+-?y){_IDENTIFIER}{_FIELD_END}",
    )
]
_NAME = r"[^\W\d_a-z][\w'’.-]{0,30}"
_PATIENT_NAME = re.compile(
    rf"^ ?(?i:patient(?: name| id)?){_COLON}({_NAME}(?:,? {_NAME}){{0,3}}|[a-z]+){_FIELD_END}",
    re.MULTILINE,
)
_NOT_NAMES = re.compile(r"(?i)(?:unknown|anonymous|redacted|none|n/?a|x+|(?:fe)?male|name)\b")
_EVENT = r"letter|report|clinic|visit|service|consultation|exam(?:ination)?|study|discharge|note"
_DATE_FIELDS = [
    re.compile(rf"{_FIELD}(?:{labels}){_COLON}(?=(.*))", re.IGNORECASE | re.MULTILINE)
    for labels in (
        rf"dated?|date of (?:{_EVENT})|(?:{_EVENT}) date|date seen|seen on",
        r"(?:date )?(?:dictated|typed|reported|signed)(?: on)?",
    )
]
_NUMBERED_FOLDER = re.compile(
    r"(?!tmp|run|set|day|dir|out|box|lot|job|v\d)(?:[a-z]{0,3}|patient|subject)[-_ ]?\d[\d -]*",
    re.IGNORECASE,
)
_PLAIN_FOLDER = re.compile(
    r"(?:19|20)\d\d(?:[-_.]?\d\d){0,2}|\d\d?|(?:letters?|notes?|reports?|doc(?:ument)?s|scans|inbox"
    r"|archive|old|new|misc|data|te?xt|pdfs?|docx|export|extract|batch|part|ward|clinic|te?mp"
    r"|\w+(?:ology|iatry|iatrics)|surgery|medicine)[-_ \d]*",
    re.IGNORECASE,
)


def row_filing(cells: Mapping[str, object], options: ReadOptions) -> Filing | None:
    text, written = cells.get("text"), cells.get("first_date")
    try:
        patient = identifier(cells.get("first_patient"), "", "") or options.patient
        if given := identifier(cells.get("first_id"), "", ""):
            return Filing(given, patient) if patient else None
        day = options.date if is_null(written) else dates.parse_date(written, options.date_order)
    except HedgerowError:
        return None
    name = digest(text) if isinstance(text, str) else ""
    marked_up = not isinstance(text, str) or text.lstrip().startswith(("<", "{"))
    converted = marked_up or bool(cells.get("attached"))
    return Filing(made_id(patient, day, name), patient, day, converted) if patient else None


def document_filing(text: str, source: InputFile, options: ReadOptions) -> Filing | None:
    heading = "\n".join(text[:_HEADING_CHARACTERS].replace("\xa0", " ").splitlines())
    folder = None if source.is_stdin else _patient_folder(source)
    patient = options.patient or _patient(heading, folder)
    try:
        day = options.date or _date(heading, source, options)
    except dates.DateError:
        return None
    if not patient or not day:
        return None
    if source.is_stdin:
        return Filing(made_id(patient, day, digest(text)), patient, day, converted=True)
    own = folder and folder.name == patient
    name = source.whole.relative_to(folder).as_posix() if folder and own else source.path.name
    return Filing(made_id(patient, day, name), patient)


def _is_numbered(name: str) -> bool:
    return bool(_NUMBERED_FOLDER.fullmatch(name)) and not _PLAIN_FOLDER.fullmatch(name)


def _patient_folder(source: InputFile) -> Path | None:
    parents, depth = list(source.whole.parents), source.depth
    numbered = [folder for folder in parents[: depth + 1] if _is_numbered(folder.name)]
    named = [folder for folder in parents[:depth] if not _PLAIN_FOLDER.fullmatch(folder.name)]
    candidates = numbered or named
    return candidates[0] if len(candidates) == 1 else None


def _patient(heading: str, folder: Path | None) -> str | None:
    if folder and _is_numbered(folder.name):
        return folder.name
    for field in _PATIENT_FIELDS:
        if found := field.search(heading):
            return re.sub(r"^(\d{3})[ -](\d{3})[ -](\d{4})$", r"\1\2\3", found[1])
    if (name := _PATIENT_NAME.search(heading)) and not _NOT_NAMES.match(name[1]):
        return name[1].strip(" ,.")
    return folder.name if folder else None


def _date(heading: str, source: InputFile, options: ReadOptions) -> datetime.date | None:
    named = None if source.is_stdin else next(dates.in_name(source.path.name), None)
    order = options.date_order or dates.order_in(heading)
    try:
        for field in _DATE_FIELDS:
            for found in field.finditer(heading):
                if date := dates.leading_date(found[1], order):
                    return date
        lines = [] if named else [line.strip() for line in heading.splitlines() if line.strip()]
        for before, line in zip(["", *lines], lines[:20], strict=False):
            labelled = re.search(r"(?i):$|birth|\bd\.?o\.?b|\bborn|^re\b|^patient", before)
            mine = not labelled or re.fullmatch(r"(?i)date:?", before)
            if mine and not line.isdigit() and dates.is_date(line):
                return dates.parse_date(line, order)
    except dates.AmbiguousDateError:
        if named is None:
            raise
    return named or next(dates.in_name("" if source.is_stdin else source.whole.parent.name), None)
