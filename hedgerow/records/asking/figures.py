"""Figures over a cohort: counts, percentages, averages, and what is commonest."""

import statistics
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import replace

from hedgerow.errors import HedgerowError
from hedgerow.lexicon import wording
from hedgerow.nlp.measurements.quantities import plain_name, quantities
from hedgerow.reasoning.core import syntax as s
from hedgerow.records.asking import cohort as c
from hedgerow.records.asking.details import witnesses
from hedgerow.records.asking.inquiry import Inquiry, Operation
from hedgerow.records.asking.patients import Patients
from hedgerow.records.asking.reply import Reply, Row
from hedgerow.records.patient.topics import Topic

_USUAL_LIMIT = 10
_UNSTATED = "not stated"
_OLDEST_BAND = 90
# A patient falls in the first group that fits.
_FACT_GROUPS = {
    "sex": ("female", "male"),
    "smoking": ("smoker", "ex-smoker", "never-smoker", "non-smoker"),
}


def _patients(count: int) -> str:
    return wording.plural(count, "patient")


def _members(patients: Patients, *parts: s.Expression) -> list[str]:
    return patients.identifiers(c.All(tuple(map(patients.meaning.cohort, parts))))


def _numbers(patients: Patients, series: tuple[str, str]) -> dict[str, float]:
    """Each patient's value. A range counts as its middle, and a bare limit not at all."""
    sql = patients.sql()
    query = (
        "SELECT patient, (low + high) / 2 FROM measures m"
        f" WHERE {sql.measured(*series)} AND low + high IS NOT NULL"
    )
    return dict(patients.store.sql.execute(query, sql.values))


def _groups(patients: Patients, by: str, among: Collection[str]) -> dict[str, list[str]]:
    if by == "age":
        ages = _numbers(patients, ("age", "last"))
        bands = {p: min(int(ages[p]) // 10 * 10, _OLDEST_BAND) for p in among if p in ages}
        labels = {n: f"{n}+" if n == _OLDEST_BAND else f"{n}-{n + 9}" for n in {*bands.values()}}
        names = [labels[n] for n in sorted(labels)]
        group_of = {patient: labels[band] for patient, band in bands.items()}
    else:
        names = list(_FACT_GROUPS[by])
        group_of = {
            patient: name
            for name in reversed(names)
            for patient in _members(patients, s.Some("hasFact", s.Named(name)))
        }
    groups: dict[str, list[str]] = {name: [] for name in (*names, _UNSTATED)}
    for patient in among:
        groups[group_of.get(patient, _UNSTATED)].append(patient)
    return groups


def _broken_down(
    patients: Patients, by: str | None, among: Collection[str], figure: Callable[[list[str]], Row]
) -> list[Row] | None:
    if by is None:
        return None
    return [{by: name, **figure(group)} for name, group in _groups(patients, by, among).items()]


def _listing(patients: Patients, inquiry: Inquiry, reading: str, why: bool) -> Reply:
    cohort = c.All(tuple(map(patients.meaning.cohort, (inquiry.among, inquiry.subject))))
    return replace(patients.listing(cohort, reading, why=why), counted=True)


def count(patients: Patients, inquiry: Inquiry, reading: str, why: bool) -> Reply:
    reply = _listing(patients, inquiry, reading, why)
    found = [row["patient"] for row in reply.rows or ()]
    groups = _broken_down(patients, inquiry.by, found, lambda group: {"patients": len(group)})
    return replace(reply, value=len(found), groups=groups)


def percentage(patients: Patients, inquiry: Inquiry, reading: str, why: bool) -> Reply:
    reply, whole = _listing(patients, inquiry, reading, why), _members(patients, inquiry.among)
    if not whole:
        return replace(reply, english=["No patient is in the group, so there is no percentage."])
    found = {row["patient"] for row in reply.rows or ()}

    def share(group: list[str]) -> Row:
        part = len(found.intersection(group))
        percent = round(100 * part / len(group), 1) if group else None
        return {"patients": part, "of": len(group), "percent": percent}

    value = share(whole)["percent"]
    return replace(
        reply,
        value=value,
        groups=_broken_down(patients, inquiry.by, whole, share),
        english=[f"{value:g}%: {len(found):,} of {_patients(len(whole))}."],
        notes=[*reply.notes, "The whole includes patients whose letters do not say either way."],
    )


def series_asked(patients: Patients, subject: s.Expression) -> tuple[str, str]:
    series = patients.meaning.series(subject.name) if isinstance(subject, s.Named) else None
    if series is None:
        raise HedgerowError(
            f"`{subject}` is not a measurement. They are: {', '.join(sorted(quantities()))}."
        )
    return series


def average(patients: Patients, inquiry: Inquiry, reading: str, why: bool) -> Reply:
    quantity, which = series = series_asked(patients, inquiry.subject)
    whole, numbers = _members(patients, inquiry.among), _numbers(patients, series)
    name = "median" if inquiry.operation is Operation.MEDIAN else "mean"

    def summed_up(group: list[str]) -> Row:
        values = [numbers[patient] for patient in group if patient in numbers]
        middle = statistics.median if name == "median" else statistics.fmean
        return {"patients": len(values), name: round(middle(values), 2) if values else None}

    rows: list[Row] = [
        {"patient": p, "values": {quantity: round(numbers[p], 2)}} for p in whole if p in numbers
    ]
    for row in rows if why else ():
        row["why"] = patients.reasons(c.Value(quantity, (), which), row["patient"])
    value, label = summed_up(whole)[name], plain_name(quantity)
    english = [f"No {label} is on record for any of the {_patients(len(whole))}."]
    if value is not None:
        ends = [row["values"][quantity] for row in rows]
        english = [
            f"The {name} {label} is {f'{value:g} {quantities()[quantity].unit}'.strip()},"
            f" from {min(ends):g} to {max(ends):g}. That is of the {which} value of each of"
            f" {_patients(len(rows))}, out of {len(whole):,} in the group."
        ]
    groups = _broken_down(patients, inquiry.by, whole, summed_up)
    return Reply(reading, rows=rows, english=english, counted=True, value=value, groups=groups)


def commonest(patients: Patients, inquiry: Inquiry, reading: str, why: bool) -> Reply:
    leaf = patients.meaning.cohort(inquiry.subject)
    has = leaf.has if isinstance(leaf, c.Detailed) else leaf
    if not isinstance(has, c.Has | c.Awaits):
        raise HedgerowError(
            f"`{inquiry.subject}` has no kinds to count. Try `commonest takes some antibiotic`."
        )
    among = c.All((patients.meaning.cohort(inquiry.among),))
    whole, given = set(patients.identifiers(among)), _defining(among)
    stated = patients.sql().stated_kinds(has)
    if isinstance(leaf, c.Detailed):
        met = {p: witnesses(patients.case(p), leaf) for p in whole & stated.keys()}
        stated = {p: {said.concepts[0] for _, said in found} for p, found in met.items()}
    counts = Counter(kind for patient in whole for kind in stated.get(patient, ()))
    # What picks the patients out is no news of them.
    ancestors = patients.store.background.hierarchy.ancestors
    known = {kind for kind in counts for one in given if one.bearing(kind, ancestors)}
    if any(one.concept in ancestors(has.concept or "") for one in given):
        known = set()
    ranked = sorted(counts.keys() - known, key=lambda kind: (-counts[kind], kind))
    groups: list[Row] = []
    for kind in ranked[: _USUAL_LIMIT if inquiry.limit is None else inquiry.limit]:
        row = {"concept": kind, "label": patients.meaning.label(kind), "patients": counts[kind]}
        row["percent"] = round(100 * counts[kind] / len(whole), 1)
        if isinstance(leaf, c.Has):
            broadly = replace(leaf, concept=kind, among=None)
            row["with its kinds"] = len(whole.intersection(patients.identifiers(broadly)))
        groups.append(row)
    said = "Each is counted as the letters name it" if groups else "The letters name none"
    return Reply(reading, english=[f"{said}, among {_patients(len(whole))}."], groups=groups)


def _defining(cohort: c.Cohort) -> list[Topic]:
    if isinstance(cohort, c.All):
        return [topic for part in cohort.operands for topic in _defining(part)]
    return [cohort.topic] if isinstance(cohort, c.Has) else []
