"""Every resource of every patient, as a Bundle or one to a line."""

import json
from collections.abc import Iterable, Iterator

from hedgerow.records.export.fhir.care import care_resources
from hedgerow.records.export.fhir.conditions import condition_resources
from hedgerow.records.export.fhir.elements import Json, stable_id
from hedgerow.records.export.fhir.observations import fact_resources, value_resources
from hedgerow.records.patient.case import Case


def resources(cases: Iterable[Case], incomplete: str | None = None) -> Iterator[Json]:
    """`incomplete` says why care is left out. The file says so too, for whoever receives it."""
    for case in cases:
        yield from condition_resources(case)
        if not incomplete:
            yield from care_resources(case)
            yield from fact_resources(case)
        yield from value_resources(case)
    if incomplete:
        issue = {"severity": "warning", "code": "incomplete", "details": {"text": incomplete}}
        yield {"resourceType": "OperationOutcome", "id": stable_id("incomplete"), "issue": [issue]}


def ndjson_lines(cases: Iterable[Case], incomplete: str | None = None) -> Iterator[str]:
    return (json.dumps(resource) + "\n" for resource in resources(cases, incomplete))


def bundle_lines(cases: Iterable[Case], incomplete: str | None = None) -> Iterator[str]:
    """One entry a line, so that a bundle of any size streams. FHIR forbids an empty array."""
    yield '{"resourceType": "Bundle", "type": "collection"'
    written = False
    for resource in resources(cases, incomplete):
        entry = {"fullUrl": f"urn:uuid:{resource['id']}", "resource": resource}
        yield (",\n" if written else ', "entry": [\n') + json.dumps(entry)
        written = True
    yield "\n]}\n" if written else "}\n"
