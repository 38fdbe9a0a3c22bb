"""Findings as the JSON that other programs rely on."""

from typing import Any

from hedgerow.nlp.findings import Finding, Measurement, Span

_WHERE_GIVEN = ("site", "side", "size", "icd10", "hpo", "narrowing", "denial", "kin", "part")


def span_json(span: Span) -> dict[str, Any]:
    return {"start": span.start, "end": span.end, "text": span.text}


def measurement_json(measurement: Measurement) -> dict[str, Any]:
    low, high = (
        None if end is None else round(float(end), 4) for end in (measurement.low, measurement.high)
    )
    return {
        "quantity": measurement.quantity,
        "low": low,
        "high": high,
        "unit": measurement.unit,
        **span_json(measurement.span),
        **({"site": measurement.site} if measurement.site else {}),
        **({"when": span_json(measurement.when.span)} if measurement.when else {}),
    }


def finding_json(finding: Finding) -> dict[str, Any]:
    modal = finding.modal
    shape: dict[str, Any] = {
        "start": finding.start,
        "end": finding.end,
        "text": finding.text,
        "concept": finding.concept,
        "label": finding.label,
        "grade": finding.grade,
        "interval": None if modal is None else [float(modal.low), float(modal.high)],
        "experiencer": finding.experiencer,
        "temporality": finding.temporality,
        "cues": [span_json(cue) for cue in finding.cues],
    }
    if finding.scope:
        shape["scope"] = {"start": finding.scope.start, "end": finding.scope.end}
    shape |= {"rules": list(finding.rules), "uncertain": finding.uncertain, "doubt": finding.doubt}
    shape |= {name: value for name in _WHERE_GIVEN if (value := getattr(finding, name))}
    return shape
