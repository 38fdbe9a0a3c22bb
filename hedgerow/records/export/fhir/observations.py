"""Measured values and facts as Observations, and sex and death as a Patient."""

from collections.abc import Iterator
from fractions import Fraction

from hedgerow.nlp.findings import Measurement
from hedgerow.nlp.measurements.quantities import plain_name
from hedgerow.records.export.care import STATED, facts_of
from hedgerow.records.export.fhir import elements as fhir
from hedgerow.records.export.fhir.elements import Json
from hedgerow.records.export.particulars import BodySite, taken_on
from hedgerow.records.patient.case import Case
from hedgerow.records.patient.follow_up import DEAD
from hedgerow.records.patient.statements import PatientStatement
from hedgerow.records.patient.values import Measured

_LOINC, _UCUM = "http://loinc.org", "http://unitsofmeasure.org"
_QUANTITIES = "urn:hedgerow:quantity"
_GENDERS = {"fact:male": "male", "fact:female": "female"}
_SMOKING, _SMOKING_CODE = "fact:smoking-status", "72166-2"
_PRESSURE = "bloodPressure"
_WHOLE_DATE = len("2020-01-31")


def _amount(number: Fraction, unit: str, comparator: str | None = None) -> Json:
    code = fhir.code_table("units").get(unit)
    value = int(number) if number.denominator == 1 else round(float(number), 4)
    system = _UCUM if code else None
    return fhir.element(value=value, comparator=comparator, unit=unit, system=system, code=code)


def _value(one: Measurement) -> Json:
    low, high, unit = one.low, one.high, one.unit
    if low is None and high is not None:
        return {"valueQuantity": _amount(high, unit, "<" if one.high_open else "<=")}
    if low is not None and high is not None and low != high:
        return {"valueRange": {"low": _amount(low, unit), "high": _amount(high, unit)}}
    comparator = None if low == high else ">" if one.low_open else ">="
    return {} if low is None else {"valueQuantity": _amount(low, unit, comparator)}


def _quantity(name: str, loinc: str | None) -> Json:
    codings = [{"system": _LOINC, "code": loinc}] if loinc else []
    text = "blood pressure" if name == _PRESSURE else plain_name(name)
    return {"coding": [*codings, {"system": _QUANTITIES, "code": name}], "text": text}


def _observation(case: Case, name: str, *values: Measured) -> Json:
    """Of one value, or of the two that make a blood pressure."""
    letter, first, day = values[0].letter, values[0].measurement, taken_on(values[0])
    parts = {one.measurement.quantity: _value(one.measurement) for one in values}
    # A vital sign's code binds it to a profile, which asks for one number and a whole date.
    fits = len(day or "") == _WHOLE_DATE and all("valueQuantity" in one for one in parts.values())
    loinc = fhir.code_table("vital_signs").get(name) if fits else None
    pressures = fhir.code_table("pressures")
    components = [
        {"code": _quantity(part, pressures[part]), **value}
        for part, value in parts.items()
        if part != name
    ]
    words = letter.id, first.span.start, first.span.end, str(first.low), first.site
    return fhir.element(
        resourceType="Observation",
        id=fhir.stable_id("Observation", name, *words),
        extension=[fhir.source(letter.id, letter.date, first.sentence.text)],
        status="final",
        category=[fhir.coded("observation-category", "vital-signs")] if loinc else None,
        code=_quantity(name, loinc),
        subject=fhir.patient_reference(case.patient),
        effectiveDateTime=day,
        **parts.get(name, {}),
        bodySite=fhir.body_site(BodySite(first.site, None)),
        component=components,
    )


def _words(one: Measured) -> tuple[str, int]:
    return one.letter.id, one.measurement.span.end


def value_resources(case: Case) -> Iterator[Json]:
    upper, lower = ({_words(one): one for one in case.values(q)} for q in ("systolic", "diastolic"))
    paired = {key: (one, lower[key]) for key, one in upper.items() if key in lower}
    yield from (_observation(case, _PRESSURE, *pair) for pair in paired.values())
    for name, series in case.series.items():
        alone = (one for one in series if one not in paired.get(_words(one), ()))
        yield from (_observation(case, name, one) for one in alone)


def _fact(case: Case, said: PatientStatement) -> Json:
    """Its code is the question, such as "smoking status", and its value the answer."""
    hierarchy, concept, about = case.background.hierarchy, said.concepts[0], said.place.about
    group = min(hierarchy.ancestors(concept), key=lambda one: (bool(hierarchy.parents(one)), one))
    topic = f" of {case.label(about)}" if about else ""
    code = fhir.own_concept(group, case.label(group) + topic)
    if group == _SMOKING:
        code["coding"].insert(0, {"system": _LOINC, "code": _SMOKING_CODE})
    grade = case.background.scale.grade(said.modal)
    sure = fhir.certainty(grade, said.modal, uncertain=said.uncertain)
    return fhir.element(
        resourceType="Observation",
        id=fhir.stable_id("Observation", case.patient, group, about),
        extension=[sure, *fhir.sources([said])],
        status="final",
        code=code,
        subject=fhir.patient_reference(case.patient),
        effectiveDateTime=fhir.iso(said.date),
        valueCodeableConcept=fhir.own_concept(concept, said.labels[0]),
    )


def _patient(case: Case, told: list[PatientStatement]) -> Json:
    """It has an id of its own, so that loading it never overwrites the hospital's record."""
    genders = [_GENDERS[one.concepts[0]] for one in told if one.concepts[0] in _GENDERS]
    reference = fhir.patient_reference(case.patient)
    return fhir.element(
        resourceType="Patient",
        id=fhir.stable_id("Patient", case.patient, None),
        extension=fhir.sources(told),
        identifier=[reference["identifier"]],
        gender=genders[-1] if genders else None,
        deceasedBoolean=True if case.died else None,
        link=[{"other": reference, "type": "seealso"}] if "reference" in reference else None,
    )


def fact_resources(case: Case) -> Iterator[Json]:
    hierarchy, grade = case.background.hierarchy, case.background.scale.grade
    told = [one for one in facts_of(case) if grade(one.modal) in STATED]
    personal = [one for one in told if one.concepts[0] in (*_GENDERS, DEAD)]
    if personal:
        yield _patient(case, personal)
    # Of the answers to one question, the most exact is written: ex-smoker, and not non-smoker.
    rest = [one for one in told if one not in personal]
    rest.sort(key=lambda one: len(hierarchy.ancestors(one.concepts[0])))
    yield from {one["id"]: one for one in (_fact(case, said) for said in rest)}.values()
