"""Choose a format, and write the store in it."""

import json
from collections.abc import Iterable, Iterator
from itertools import chain, groupby
from pathlib import Path
from typing import IO

from hedgerow.errors import HedgerowError
from hedgerow.letters.entries import OnWarning
from hedgerow.letters.letter import Letter
from hedgerow.letters.tally import Warnings
from hedgerow.nlp.care_shapes import care_json, when_json
from hedgerow.nlp.findings import Reading
from hedgerow.nlp.shapes import finding_json, measurement_json
from hedgerow.records.export import fhir, omop, rdf
from hedgerow.records.export.delimited import spreadsheet_lines
from hedgerow.records.export.particulars import recoded
from hedgerow.records.export.rows import TABLES
from hedgerow.records.patient.case import Case
from hedgerow.records.store.database import READ_OTHERWISE, Database
from hedgerow.textfiles import replacing

FORMATS = ("jsonl", "csv", "parquet", "fhir", "fhir-ndjson", "omop", "rdf")
_BY_SUFFIX = {
    ".jsonl": "jsonl",
    ".csv": "csv",
    ".parquet": "parquet",
    ".json": "fhir",
    ".ndjson": "fhir-ndjson",
    ".nq": "rdf",
}
_WITHOUT_CARE = (
    "medicines, allergies, procedures and recommendations are left out: an earlier Hedgerow read"
    " some of the letters, and did not look for them."
)


def choose_format(name: str | None, output: Path | None, table: str | None) -> str:
    implied = _BY_SUFFIX.get(output.suffix.lower()) if output else "jsonl"
    chosen = implied if name is None or (name, implied) == ("fhir", "fhir-ndjson") else name
    if table and name is None and output is None:
        chosen = "csv"
    if chosen not in FORMATS:
        raise HedgerowError(f"{name or output}: choose a --format from {', '.join(FORMATS)}.")
    if chosen == "rdf" and output and output.suffix.lower() in (".ttl", ".nt", ".rdf", ".owl"):
        raise HedgerowError(f"{output}: grades need N-Quads. End the name with .nq.")
    if table and (table not in TABLES or chosen not in ("csv", "parquet")):
        raise HedgerowError(f"--table is one of {', '.join(TABLES)}, and is for csv and parquet.")
    return chosen


def _letters(db: Database) -> Iterator[tuple[Letter, Reading]]:
    if not db.stale(1):
        return db.letters()
    hierarchy = db.background.hierarchy
    return ((letter, recoded(reading, hierarchy)) for letter, reading in db.letters())


def _cases(db: Database) -> Iterator[Case]:
    background = db.background
    for patient, letters in groupby(_letters(db), lambda pair: pair[0].patient):
        yield Case(str(patient), list(letters), background)


def _letter_lines(db: Database, incomplete: str | None) -> Iterator[str]:
    course = db.background.hierarchy.courses.course
    for letter, reading in _letters(db):
        findings = [
            finding_json(one)
            | {"course": course(one.concept).name}
            | ({"onset": when_json(one.onset)} if one.onset else {})
            for one in reading.findings
        ]
        row = {
            "id": letter.id,
            "patient": letter.patient,
            "date": str(letter.date),
            "text": letter.text,
            "findings": findings,
            "measurements": list(map(measurement_json, reading.measurements)),
        }
        yield json.dumps(row if incomplete else row | care_json(reading)) + "\n"


def _lines(db: Database, format: str, table: str, warn: OnWarning) -> Iterable[str]:
    cases = _cases(db)
    if format == "csv":
        rows = chain.from_iterable(map(TABLES[table].rows, cases))
        return spreadsheet_lines(TABLES[table].columns, rows)
    if format == "omop":
        return omop.note_nlp_lines(cases, warn)
    incomplete = _WITHOUT_CARE if db.lacks_care() else None
    if incomplete:
        warn(incomplete)
    if format == "jsonl":
        return _letter_lines(db, incomplete)
    writers = {"fhir": fhir.bundle_lines, "fhir-ndjson": fhir.ndjson_lines, "rdf": rdf.rdf_lines}
    return writers[format](cases, incomplete)


def write_export(
    db: Database,
    file: IO[bytes],
    format: str,
    table: str | None = None,
    on_warning: OnWarning | None = None,
) -> None:
    """Write one moment of the store to an open file, whatever other processes are adding."""
    format, table = choose_format(format, None, table), table or "findings"
    warn = Warnings(on_warning)
    with db.reading():
        if needed := TABLES[table].needs:
            db.require_care(needed)
        if db.stale(1):
            warn(f"some letters {READ_OTHERWISE}")
        if format == "parquet":
            from hedgerow.records.export.arrow import write_parquet

            rows = chain.from_iterable(map(TABLES[table].rows, _cases(db)))
            write_parquet(TABLES[table].columns, rows, file)
        else:
            for line in _lines(db, format, table, warn):
                file.write(line.encode("utf-8", "replace"))


def export_store(
    db: Database,
    output: Path,
    format: str | None = None,
    table: str | None = None,
    on_warning: OnWarning | None = None,
) -> str:
    """Write a file that appears whole and only its owner can read. Returns the format used."""
    own = {Path(f"{db.path.resolve()}{ending}") for ending in ("", "-wal", "-shm", "-journal")}
    if output.resolve() in own or (output.exists() and output.samefile(db.path)):
        raise HedgerowError(f"{output}: this is the store itself. Give --output another name.")
    format = choose_format(format, output, table)
    existed = output.is_file() and output.stat().st_size
    with replacing(output) as file:
        write_export(db, file, format, table, on_warning)
    if existed and on_warning:
        on_warning(f"{output}: a file of this name was there already, and is replaced.")
    return format
