"""A Condition for each concept's present state, and relatives' as FamilyMemberHistory."""

import datetime
import re
from collections.abc import Iterator

from hedgerow.lexicon.courses import course_data
from hedgerow.lexicon.relations import FAMILY, SUFFERS
from hedgerow.lexicon.terms.terminology import Terminology
from hedgerow.records.export.care import STATED, last_letter, standing
from hedgerow.records.export.fhir import elements as fhir
from hedgerow.records.export.fhir.elements import Json
from hedgerow.records.export.particulars import DENIALS, Codes, particulars_of
from hedgerow.records.patient.case import Case, Condition
from hedgerow.records.patient.onsets import is_before
from hedgerow.records.patient.statements import PatientStatement, Phase
from hedgerow.records.present.paraphrase import cited, explain

_HPO = "http://human-phenotype-ontology.org"
_ICD10 = "http://hl7.org/fhir/sid/icd-10-cm"
_SNOMED_ID = re.compile(r"(?:SCTID:|SNOMEDCT\w*:|http://snomed.info/id/)(\d+)")
_VERIFICATION = {
    "confirmed": "confirmed",
    "likely": "provisional",
    "possible": "differential",
    "unlikely": "unconfirmed",
    "excluded": "refuted",
}
_ENDED = {"resolved": "resolved", "past": "inactive"}
_NOTES = {
    "conflict": "The letters conflict, and this is settled neither way.",
    "past": "It is given only as history, or has lapsed. No letter says that it resolved.",
}


def _code(concept: str, label: str, codes: Codes, terminology: Terminology) -> Json:
    names = [concept, *sorted(terminology.aliases(concept), key=lambda name: (len(name), name))]
    snomed = next((found[1] for found in map(_SNOMED_ID.fullmatch, names) if found), None)
    is_standard = concept == codes.hpo or _SNOMED_ID.fullmatch(concept)
    systems = {
        _HPO: codes.hpo,
        _ICD10: codes.icd10,
        fhir.SNOMED: snomed,
        fhir.OWN_CONCEPTS: None if is_standard else fhir.string(concept),
    }
    codings = [{"system": system, "code": code} for system, code in systems.items() if code]
    return {"coding": codings, "text": fhir.string(label)}


def _is_active(case: Case, state: Condition) -> bool:
    """Mere history may or may not be going on, and nor need an event of long ago be."""
    told = [said for one in state.firmest for said in one.said] or state.evidence
    present = [said for said in told if said.phase > Phase.HISTORY]
    if state.course.name != "event":
        return bool(present)
    first = max(1, last_letter(case).toordinal() - course_data()["days_to_undo"])
    lately = datetime.date.fromordinal(first)
    return any(said.day >= lately and not is_before(said, lately) for said in present)


def _notes(case: Case, state: Condition) -> list[Json]:
    raised = state.open if state.status == "confirmed" else None
    return fhir.notes(
        _NOTES.get(state.status),
        explain(state, case) if state.by_guideline else None,
        *(f"A denial did not overturn it {cited(said)}." for said in state.disagreements),
        f"A suspicion is open beside it {cited(raised.last)}." if raised and raised.said else None,
    )


def _evidence(said: PatientStatement) -> Json:
    words = {"text": fhir.string(said.sentence.text)}
    return {"code": [words], "detail": [fhir.letter_reference(said.letter)]}


def _condition(case: Case, state: Condition) -> Json:
    grade, clinical, about = state.status, _ENDED.get(state.status), particulars_of(state)
    if clinical:
        grade = case.background.scale.grade(state.evidence[0].modal)
    elif grade in STATED and _is_active(case, state):
        clinical = "active"
    # No clinician has confirmed or refuted what only a guideline concludes.
    verification = "unconfirmed" if state.by_guideline else _VERIFICATION.get(grade, "unconfirmed")
    extensions = [
        fhir.certainty(state.status, state.modal, uncertain=state.uncertain),
        {"url": f"{fhir.OWN}:course", "valueCode": state.course.name},
    ]
    if about.size:
        extensions.append({"url": f"{fhir.OWN}:sizeInMillimetres", "valueDecimal": about.size})
    return fhir.element(
        resourceType="Condition",
        id=fhir.stable_id(case.patient, state.concept),
        extension=extensions,
        clinicalStatus=clinical and fhir.coded("condition-clinical", clinical),
        verificationStatus=fhir.coded("condition-ver-status", verification),
        code=_code(state.concept, state.label, about.codes, case.background.terminology),
        bodySite=fhir.body_sites(*about.sites),
        subject=fhir.patient_reference(case.patient),
        onsetDateTime=about.onset,
        recordedDate=fhir.iso(state.since),
        evidence=[_evidence(said) for said in state.evidence],
        note=_notes(case, state),
    )


def _relative(said: PatientStatement) -> str:
    kin = said.finding.kin if said.finding else None
    return fhir.code_table("relatives").get(kin or "", "FAMMEMB")


def _family_member(case: Case, relative: str, said: PatientStatement) -> Json:
    terminology, concept = case.background.terminology, said.concepts[0]
    grade, listed = case.background.scale.grade(said.modal), []
    # A listed condition is one that the relative had: R4 has no way to refute it.
    if grade in STATED:
        icd10 = terminology.icd10(concept, said.place.side, said.place.site)
        code = _code(concept, said.labels[0], Codes(icd10, terminology.hpo(concept)), terminology)
        sure = fhir.certainty(grade, said.modal, uncertain=said.uncertain)
        listed.append({"extension": [sure], "code": code})
    return fhir.element(
        resourceType="FamilyMemberHistory",
        id=fhir.stable_id(case.patient, concept, relative),
        extension=fhir.sources([said]),
        status="partial",
        patient=fhir.patient_reference(case.patient),
        date=fhir.iso(said.date),
        relationship=fhir.coded("v3-RoleCode", relative),
        note=fhir.notes(f"{said.labels[0]}: {grade}. “{said.sentence.text}”"),
        condition=listed,
    )


def _family(case: Case) -> Iterator[Json]:
    grade = case.background.scale.grade

    def weight(said: PatientStatement) -> tuple[object, ...]:
        return grade(said.modal) not in DENIALS, said.modal.low, said.order

    told = [said for one in standing(case, FAMILY) for said in one.said]
    firmest = {(_relative(said), said.concepts): said for said in sorted(told, key=weight)}
    for (relative, _), said in sorted(firmest.items(), key=lambda pair: pair[1].order):
        yield _family_member(case, relative, said)


def condition_resources(case: Case) -> Iterator[Json]:
    yield from (_condition(case, one) for one in case.conditions() if one.relation == SUFFERS)
    yield from _family(case)
