"""Which column holds what, under the names that hospital extracts use."""

from collections.abc import Mapping
from functools import partial

from hedgerow.letters import first_release
from hedgerow.letters.cells import whole_number
from hedgerow.letters.entries import LetterRow, ReadOptions
from hedgerow.letters.identity import GIVEN, NATIONAL, RECORD
from hedgerow.letters.revisions import Reason
from hedgerow.tables import column_name

PATIENT_COLUMNS = ("patient", "who", "mrn", "nhs", "name")
"""In order of trust, among those that hold a number."""
_NOTE = "note_id letter_id document_id doc_id report_id"
# Earlier names win. OMOP, MIMIC-III and MIMIC-IV, Epic's Clarity and Cerner are among them.
_USUAL = {
    "text": """text note_text letter_text report_text document_text doc_text body_text free_text
        full_text clinical_note note_body letter_body body content contents narrative
        transcription letter note notes report document blob_contents long_text note_content
        line_text text_line result_text""",
    "id": f"id {_NOTE} row_id letter_no letter_number accession_number",
    "patient": "patient_id person_id subject_id pat_id pt_id",
    "who": "patient",
    "mrn": """mrn patient_number patient_no patient_identifier hospital_number hospital_no
        medical_record_number pat_mrn_id pat_mrn patient_mrn mrn_number medical_record_no
        record_number hosp_no unit_number unit_no pid""",
    "nhs": "nhs_number nhs_no nhs nhs_num chi_number chi_no",
    "name": "patient_name pat_name",
    "born": "dob date_of_birth birth_date birth_dt_tm",
    "date": """date note_date letter_date document_date doc_date report_date chartdate
        note_datetime charttime clinic_date visit_date encounter_date service_date date_of_letter
        date_of_service event_date datetime timestamp contact_date event_end_dt_tm exam_date
        study_date performed_dt_tm service_dt_tm note_dttm entry_time""",
    "time": """time note_time letter_time report_time clinic_time visit_time note_datetime
        charttime datetime timestamp note_dttm event_end_dt_tm""",
    "part": """line line_num line_no line_number line_nbr note_line blob_seq_num seq seq_no seq_num
        seq_nbr sequence sequence_no sequence_num sequence_number part part_no part_number chunk
        chunk_no chunk_index segment""",
    "note": f"{_NOTE} note_csn_id event_id order_proc_id order_id",
    "error": "iserror in_error entered_in_error is_deleted deleted",
    "status": "note_status result_status document_status doc_status status",
} | first_release.COLUMNS
_ISSUERS = {"patient": GIVEN, "who": GIVEN, "mrn": RECORD, "nhs": NATIONAL, "name": GIVEN}
_STATUSES: dict[str, Reason] = {
    **dict.fromkeys(("inerror", "enteredinerror", "deleted", "retracted"), "entered in error"),
    "superseded": "superseded",
}


def chosen_columns(options: ReadOptions) -> dict[str, str]:
    chosen = {
        "text": options.text_column,
        "id": options.id_column,
        "patient": options.patient_column,
        "date": options.date_column,
    }
    return {column: name for column, name in chosen.items() if name}


def wanted_columns(options: ReadOptions) -> dict[str, list[str]]:
    wanted = {column: usual.split() for column, usual in _USUAL.items()}
    for column, name in chosen_columns(options).items():
        overruled = {"id": ("note",), "patient": PATIENT_COLUMNS}.get(column, ())
        wanted |= {other: [] for other in overruled} | {column: [name]}
        if f"first_{column}" in wanted:
            wanted[f"first_{column}"] = [name]
    return wanted


def _withdrawn(cells: Mapping[str, object]) -> Reason | None:
    flag = cells.get("error")
    if flag and (whole_number(flag) or str(flag).strip().lower() in ("true", "t", "y", "yes")):
        return "entered in error"
    return _STATUSES.get(column_name(str(cells["status"])[:40])) if "status" in cells else None


def row_entry(place: str, cells: Mapping[str, object], headers: Mapping[str, str]) -> LetterRow:
    """`cells` and `headers` are by what each column holds."""
    in_parts = "part" in headers
    return LetterRow(
        place,
        cells.get("text"),
        id=cells.get("note" if in_parts and "note" in headers else "id"),
        date=cells.get("date"),
        reading=cells.get("reading"),
        seal=cells.get("seal"),
        patients=tuple(
            (_ISSUERS[column], cells.get(column), f"column {headers[column]}")
            for column in PATIENT_COLUMNS
            if column in headers
        ),
        born=cells.get("born"),
        time=cells.get("time"),
        date_from=f"column {headers.get('date')}",
        part=str(cells.get("part")) if in_parts else None,
        withdrawn=_withdrawn(cells),
        formerly=(partial(first_release.row_filing, cells),),
    )
