"""FHIR R4: each patient's present state, as resources."""

from hedgerow.records.export.fhir.bundle import bundle_lines, ndjson_lines, resources
from hedgerow.records.export.fhir.elements import CERTAINTY

__all__ = ["CERTAINTY", "bundle_lines", "ndjson_lines", "resources"]
