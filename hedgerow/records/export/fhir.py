"""FHIR R4: a Condition for each concept's present state, and relatives' as FamilyMemberHistory."""

import json
import re
import uuid
from collections.abc import Iterable, Iterator
from typing import Any

from hedgerow.lexicon.relations import FAMILY, SUFFERS
from hedgerow.lexicon.terms.terminology import Terminology
from hedgerow.nlp.measurements.context import PEOPLE
from hedgerow.nlp.measurements.quantities import words
from hedgerow.reasoning.core.modals import Modal
from hedgerow.records.patient.case import Case, Condition
from hedgerow.records.patient.statements import Phase, Statement
from hedgerow.records.present.paraphrase import explain

Json = dict[str, Any]

CERTAINTY = "urn:hedgerow:fhir:certainty"
_OWN_CONCEPTS = "urn:hedgerow:concept"
_HL7 = "http://terminology.hl7.org/CodeSystem"
_SYSTEMS = (
    (re.compile(r"(HP:\d{7})"), "http://human-phenotype-ontology.org"),
    (re.compile(r"ICD10CM:([A-Z][\w.]+)"), "http://hl7.org/fhir/sid/icd-10-cm"),
    (re.compile(r"(?:SCTID:|SNOMEDCT\w*:|http://snomed.info/id/)(\d+)"), "http://snomed.info/sct"),
)
_VERIFICATION = {
    "confirmed": "confirmed",
    "likely": "provisional",
    "possible": "differential",
    "unlikely": "unconfirmed",
    "excluded": "refuted",
}
_RELATIVES = {
    "mother": "MTH",
    "mum": "MTH",
    "mom": "MTH",
    "father": "FTH",
    "dad": "FTH",
    "sister": "SIS",
    "brother": "BRO",
    "son": "SONC",
    "daughter": "DAUC",
    "cousin": "COUSN",
    "aunt": "AUNT",
    "uncle": "UNCLE",
    "grandmother": "GRMTH",
    "grandfather": "GRFTH",
}
_ID = re.compile(r"[A-Za-z0-9.-]{1,64}")


def _string(text: str) -> str:
    """FHIR strings hold no control characters, and at most a megabyte."""
    return " ".join(re.sub(r"[\x00-\x1f]", " ", text[:100_000]).split()) or "?"


def _id(*parts: str) -> str:
    """The same in every export, so that loading a later one updates and does not duplicate."""
    return str(uuid.uuid5(uuid.NAMESPACE_URL, "urn:hedgerow:" + json.dumps(parts)))


def _coded(system: str, code: str) -> Json:
    return {"coding": [{"system": f"{_HL7}/{system}", "code": code}]}


def _code(concept: str, label: str, terminology: Terminology) -> Json:
    """Codes for the concept itself, never a broader one: that would refute too much."""
    names = [concept, *sorted(terminology.aliases(concept), key=lambda name: (len(name), name))]
    codings = []
    for pattern, system in _SYSTEMS:
        if found := next(filter(None, map(pattern.fullmatch, names)), None):
            codings.append({"system": system, "code": found[1]})
    if not any(pattern.fullmatch(concept) for pattern, _ in _SYSTEMS):
        codings.append({"system": _OWN_CONCEPTS, "code": _string(concept)})
    return {"coding": codings, "text": _string(label)}


def _patient(patient: str) -> Json:
    reference = {"reference": f"Patient/{patient}"} if _ID.fullmatch(patient) else {}
    return reference | {"type": "Patient", "identifier": {"value": _string(patient)}}


def _certainty(status: str, modal: Modal | None) -> list[Json]:
    parts: list[Json] = [{"url": "grade", "valueCode": status}]
    if modal:
        parts += [
            {"url": "low", "valueDecimal": float(modal.low)},
            {"url": "high", "valueDecimal": float(modal.high)},
            {"url": "lowOpen", "valueBoolean": modal.low_open},
            {"url": "highOpen", "valueBoolean": modal.high_open},
        ]
    return [{"url": CERTAINTY, "extension": parts}]


def _evidence(said: Statement) -> Json:
    kind, _, name = said.letter.partition("/")
    known = kind in ("DocumentReference", "DiagnosticReport") and _ID.fullmatch(name)
    letter = (
        {"reference": said.letter} if known else {"identifier": {"value": _string(said.letter)}}
    )
    return {"code": [{"text": _string(said.sentence.text)}], "detail": [letter]}


def _condition(case: Case, state: Condition) -> Json:
    grade = state.status
    resource: Json = {
        "resourceType": "Condition",
        "id": _id(case.patient, state.concept),
        "extension": _certainty(state.status, state.modal),
    }
    if state.status in ("resolved", "past"):
        clinical = "resolved" if state.status == "resolved" else "inactive"
        resource["clinicalStatus"] = _coded("condition-clinical", clinical)
        grade = case.background.scale.grade(state.evidence[0].modal)
    elif grade in ("confirmed", "likely") and any(s.phase > Phase.HISTORY for s in state.evidence):
        resource["clinicalStatus"] = _coded("condition-clinical", "active")
    # No clinician has confirmed or refuted what only a guideline concludes.
    verification = "unconfirmed" if state.by_guideline else _VERIFICATION.get(grade, "unconfirmed")
    resource["verificationStatus"] = _coded("condition-ver-status", verification)
    resource["code"] = _code(state.concept, state.label, case.background.terminology)
    resource["subject"] = _patient(case.patient)
    if state.since:
        resource["recordedDate"] = state.since.isoformat()
    if state.evidence:
        resource["evidence"] = [_evidence(said) for said in state.evidence]
    if state.status == "conflict":
        resource["note"] = [{"text": "The letters conflict, and this is settled neither way."}]
    elif state.by_guideline:
        resource["note"] = [{"text": _string(explain(state, case))}]
    return resource


def _relative(said: Statement) -> str:
    """A relative's code, only where the sentence names no one else."""
    named = words(*PEOPLE).intersection(re.findall(r"[a-z]+", said.sentence.text.lower()))
    distant = re.search(r"(?i)\b(?:great|half|step|grand)\b", said.sentence.text)
    return _RELATIVES.get(min(named), "FAMMEMB") if len(named) == 1 and not distant else "FAMMEMB"


def _family_member(case: Case, relative: str, said: Statement) -> Json:
    grade = case.background.scale.grade(said.modal)
    resource: Json = {
        "resourceType": "FamilyMemberHistory",
        "id": _id(case.patient, said.concepts[0], relative),
        "status": "partial",
        "patient": _patient(case.patient),
        "date": str(said.date),
        "relationship": _coded("v3-RoleCode", relative),
        "note": [{"text": _string(f"{said.labels[0]}: {grade}. “{said.sentence.text}”")}],
    }
    # A listed condition is one that the relative had: R4 has no way to refute it.
    if grade in ("confirmed", "likely"):
        code = _code(said.concepts[0], said.labels[0], case.background.terminology)
        resource["condition"] = [{"extension": _certainty(grade, said.modal), "code": code}]
    return resource


def resources(cases: Iterable[Case]) -> Iterator[Json]:
    for case in cases:
        for state in case.conditions():
            if state.relation == SUFFERS and state.status != "unknown":
                yield _condition(case, state)
        latest = {
            (_relative(said), said.concepts): said
            for said in case.statements
            if said.relation == FAMILY and said.kind == "claim" and len(said.concepts) == 1
        }
        for (relative, _), said in latest.items():
            yield _family_member(case, relative, said)


def ndjson_lines(cases: Iterable[Case]) -> Iterator[str]:
    return (json.dumps(resource) + "\n" for resource in resources(cases))


def bundle_lines(cases: Iterable[Case]) -> Iterator[str]:
    """One entry a line, so that a bundle of any size streams. FHIR forbids an empty array."""
    yield '{"resourceType": "Bundle", "type": "collection"'
    written = False
    for resource in resources(cases):
        entry = {"fullUrl": f"urn:uuid:{resource['id']}", "resource": resource}
        yield (",\n" if written else ', "entry": [\n') + json.dumps(entry)
        written = True
    yield "\n]}\n" if written else "}\n"
