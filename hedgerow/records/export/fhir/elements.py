"""The parts that resources share."""

import datetime
import json
import re
import tomllib
import uuid
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from hedgerow.reasoning.core.modals import Modal
from hedgerow.records.export.particulars import BodySite
from hedgerow.records.patient.statements import PatientStatement

Json = dict[str, Any]

OWN = "urn:hedgerow:fhir"
CERTAINTY = f"{OWN}:certainty"
OWN_CONCEPTS = "urn:hedgerow:concept"
SNOMED = "http://snomed.info/sct"
_HL7 = "http://terminology.hl7.org/CodeSystem"
_ID = re.compile(r"[A-Za-z0-9.-]{1,64}")


@cache
def code_table(name: str) -> dict[str, str]:
    tables = tomllib.loads(Path(__file__).with_name("codes.toml").read_text("utf-8"))
    return dict(tables[name])


def string(text: str) -> str:
    """FHIR strings hold no control characters, and at most a megabyte."""
    return " ".join(re.sub(r"[\x00-\x1f]", " ", text[:100_000]).split()) or "?"


def stable_id(*parts: object) -> str:
    """The same in every export, so that loading a later one updates and does not duplicate."""
    return str(uuid.uuid5(uuid.NAMESPACE_URL, "urn:hedgerow:" + json.dumps(parts)))


def element(**parts: object) -> Json:
    """FHIR forbids null, and an empty string, array or object."""
    return {name: part for name, part in parts.items() if part not in (None, "", [], {})}


def coded(system: str, code: str) -> Json:
    return {"coding": [{"system": f"{_HL7}/{system}", "code": code}]}


def own_concept(concept: str, label: str) -> Json:
    return {"coding": [{"system": OWN_CONCEPTS, "code": string(concept)}], "text": string(label)}


def patient_reference(patient: str) -> Json:
    reference = {"reference": f"Patient/{patient}"} if _ID.fullmatch(patient) else {}
    return reference | {"type": "Patient", "identifier": {"value": string(patient)}}


def letter_reference(letter: str) -> Json:
    kind, _, name = letter.partition("/")
    known = kind in ("DocumentReference", "DiagnosticReport") and _ID.fullmatch(name)
    return {"reference": letter} if known else {"identifier": {"value": string(letter)}}


def certainty(status: str, modal: Modal | None, *, uncertain: bool = False) -> Json:
    parts: list[Json] = [{"url": "grade", "valueCode": status}]
    if modal:
        parts += [
            {"url": "low", "valueDecimal": float(modal.low)},
            {"url": "high", "valueDecimal": float(modal.high)},
            {"url": "lowOpen", "valueBoolean": modal.low_open},
            {"url": "highOpen", "valueBoolean": modal.high_open},
        ]
    if uncertain:
        parts.append({"url": "uncertain", "valueBoolean": True})
    return {"url": CERTAINTY, "extension": parts}


def iso(date: datetime.date | None) -> str | None:
    return date.isoformat() if date else None


def source(letter: str, date: datetime.date | None, sentence: str) -> Json:
    """The words that a resource rests on. Only Condition has an element of its own for them."""
    parts = [
        {"url": "letter", "valueReference": letter_reference(letter)},
        *([{"url": "date", "valueDate": iso(date)}] if date else []),
        {"url": "sentence", "valueString": string(sentence)},
    ]
    return {"url": f"{OWN}:source", "extension": parts}


def sources(statements: Iterable[PatientStatement]) -> list[Json]:
    words = dict.fromkeys((one.letter, one.date, one.sentence.text) for one in statements)
    return [source(*one) for one in words]


def notes(*texts: str | None) -> list[Json]:
    return [{"text": string(text)} for text in texts if text]


def body_site(place: BodySite) -> Json:
    site, side = place
    if not side:
        return element(text=site)
    if side == "both":
        text = f"{site}, both sides" if site else "both sides"
    else:
        text = f"{side} {(site or 'side').removeprefix(side + ' ')}"
    return {"extension": [{"url": f"{OWN}:side", "valueCode": side}], "text": text}


def body_sites(*places: BodySite) -> list[Json]:
    return [body_site(one) for one in places if any(one)]
