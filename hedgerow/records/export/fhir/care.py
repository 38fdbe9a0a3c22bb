"""Medicines, allergies, tests and procedures, devices, and recommendations."""

from collections.abc import Iterator

from hedgerow.lexicon.care.catalogue import ANY_MEDICINE
from hedgerow.records.export import care
from hedgerow.records.export.care import Medicine, Study
from hedgerow.records.export.fhir import elements as fhir
from hedgerow.records.export.fhir.elements import Json
from hedgerow.records.export.particulars import BodySite
from hedgerow.records.patient.case import Case, Condition
from hedgerow.records.patient.plans import Recommendation
from hedgerow.records.present.paraphrase import cited
from hedgerow.records.present.recommendations import recommended

_MEDICINE = {
    "taking": "active",
    "stopped": "stopped",
    "given": "completed",
    "past": "completed",
    "not taken": "not-taken",
    "unsettled": "unknown",
}
_ALLERGY = {"excluded": "inactive", "resolved": "resolved"}
_VERIFICATION = {"confirmed": "confirmed", "excluded": "refuted"}
_NO_DRUG_ALLERGY = {
    "coding": [{"system": fhir.SNOMED, "code": "409137002"}],
    "text": "No known drug allergy",
}
_PROCEDURE = {
    "done": "completed",
    "not done": "not-done",
    "declined": "not-done",
    "unsettled": "unknown",
}
_DEVICE = {"confirmed": "active", "likely": "active", "resolved": "inactive"}
_REQUEST = {"open": "active", "done": "completed"}
_INTERPRETATION = {"normal": "N", "abnormal": "A"}


def _of_state(kind: str, case: Case, state: Condition, **parts: object) -> Json:
    sure = fhir.certainty(state.status, state.modal, uncertain=state.uncertain)
    return fhir.element(
        resourceType=kind,
        id=fhir.stable_id(kind, case.patient, state.concept),
        extension=[sure, *fhir.sources(state.evidence)],
        **parts,
    )


def _medicine(case: Case, medicine: Medicine) -> Json:
    state, given = medicine.condition, medicine.given
    dose = state.dose if medicine.state != "not taken" else None
    also = given if medicine.state != "given" else None
    return _of_state(
        *("MedicationStatement", case, state),
        status=_MEDICINE[medicine.state],
        medicationCodeableConcept=fhir.own_concept(state.concept, state.label),
        subject=fhir.patient_reference(case.patient),
        dateAsserted=fhir.iso(state.since),
        note=fhir.notes(
            f"It was given on a visit {cited(also)}." if also else None,
            "It has lapsed. No letter says that it ended." if medicine.state == "past" else None,
        ),
        dosage=[{"text": fhir.string(dose)}] if dose else None,
    )


def _allergy(case: Case, state: Condition) -> Json:
    status, code = state.status, fhir.own_concept(state.concept, state.label)
    if (state.concept, status) == (ANY_MEDICINE, "excluded"):
        # R4 records this as a statement that holds, under a code that is itself the denial.
        status, code = "confirmed", _NO_DRUG_ALLERGY
    kinds = state.hierarchy.ancestors(state.concept)
    categories = [name for kind, name in fhir.code_table("allergens").items() if kind in kinds]
    verification = _VERIFICATION.get(status, "unconfirmed")
    return _of_state(
        *("AllergyIntolerance", case, state),
        # Rule ait-1 asks for a clinical status even of one that is refuted.
        clinicalStatus=fhir.coded("allergyintolerance-clinical", _ALLERGY.get(status, "active")),
        verificationStatus=fhir.coded("allergyintolerance-verification", verification),
        category=categories[:1],
        code=code,
        patient=fhir.patient_reference(case.patient),
        recordedDate=fhir.iso(state.since),
        note=fhir.notes(
            *(f"A denial did not overturn it {cited(s)}." for s in state.disagreements)
        ),
    )


def _study(case: Case, study: Study) -> Iterator[Json]:
    """A Procedure, and an Observation for each result that a letter gives it."""
    occasion = case.patient, study.concept, study.place, study.performed
    said = study.said
    if study.state == "declined" and study.outcome != "declined":
        return
    code, subject = (
        fhir.own_concept(study.concept, study.label),
        fhir.patient_reference(case.patient),
    )
    identifier = fhir.stable_id("Procedure", *occasion, study.state)
    sure = fhir.certainty(study.grade, said.modal, uncertain=said.uncertain)
    yield fhir.element(
        resourceType="Procedure",
        id=identifier,
        extension=[sure, *fhir.sources([said])],
        status=_PROCEDURE[study.outcome],
        statusReason={"text": "declined"} if study.state == "declined" else None,
        code=code,
        subject=subject,
        performedDateTime=study.performed,
        bodySite=fhir.body_sites(study.place),
    )
    for result, words in study.results.items():
        yield fhir.element(
            resourceType="Observation",
            id=fhir.stable_id("Observation", *occasion, result),
            extension=fhir.sources([words]),
            partOf=[{"reference": f"Procedure/{identifier}"}],
            status="final",
            code=code,
            subject=subject,
            effectiveDateTime=study.performed,
            valueCodeableConcept={"text": result},
            interpretation=[fhir.coded("v3-ObservationInterpretation", _INTERPRETATION[result])],
            bodySite=fhir.body_site(study.place),
        )


def _device(case: Case, state: Condition) -> Json:
    return _of_state(
        *("Device", case, state),
        status=_DEVICE[state.status],
        type=fhir.own_concept(state.concept, state.label),
        patient=fhir.patient_reference(case.patient),
    )


def _request(case: Case, one: Recommendation) -> Json:
    plan, letter = one.plan, one.letter
    place = BodySite(plan.site, plan.side)
    return fhir.element(
        resourceType="ServiceRequest",
        id=fhir.stable_id(
            "ServiceRequest", letter.id, plan.span.start, plan.concept, place, plan.days
        ),
        extension=[
            {"url": f"{fhir.OWN}:outcome", "valueCode": one.outcome},
            fhir.source(letter.id, letter.date, plan.sentence.text),
        ],
        status=_REQUEST.get(one.outcome, "revoked"),
        # Never an order: a system that loads it must not act on it.
        intent="proposal",
        category=[{"text": plan.kind}],
        code=fhir.own_concept(plan.concept, plan.what),
        subject=fhir.patient_reference(case.patient),
        occurrencePeriod=fhir.element(end=fhir.iso(one.due)),
        asNeededBoolean=plan.conditional or None,
        authoredOn=fhir.iso(letter.date),
        bodySite=fhir.body_sites(place),
        note=fhir.notes(recommended(one)),
    )


def care_resources(case: Case) -> Iterator[Json]:
    yield from (_medicine(case, one) for one in care.medicines_of(case))
    yield from (_allergy(case, one) for one in care.states_of(case, care.ALLERGIC))
    for study in care.studies_of(case):
        yield from _study(case, study)
    devices = care.states_of(case, care.DEVICE)
    yield from (_device(case, one) for one in devices if one.status in _DEVICE)
    yield from (_request(case, one) for one in case.recommendations)
