"""Which column holds what, under the names that hospital extracts use."""

from hedgerow.letters.entries import ReadOptions

# Earlier names win. OMOP's NOTE and the note tables of MIMIC-III and MIMIC-IV are among them.
_USUAL = {
    "text": """text note_text letter_text report_text document_text doc_text body_text free_text
        full_text clinical_note note_body letter_body body content contents narrative
        transcription letter note notes report document""",
    "id": """id note_id letter_id document_id doc_id report_id row_id letter_no letter_number
        accession_number""",
    "patient": """patient_id patient person_id subject_id pat_id pt_id mrn patient_number
        patient_no patient_identifier hospital_number hospital_no medical_record_number
        nhs_number nhs_no pid""",
    "date": """date note_date letter_date document_date doc_date report_date chartdate
        note_datetime charttime clinic_date visit_date encounter_date service_date date_of_letter
        date_of_service event_date datetime timestamp""",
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
    chosen = chosen_columns(options)
    return {
        column: [chosen[column]] if column in chosen else usual.split()
        for column, usual in _USUAL.items()
    }
