"""What records hold: which medicines or tests, when something happened, and a value over time."""

from collections.abc import Iterator, Sequence

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.relations import SUFFERS, relation_named
from hedgerow.nlp.findings import Measurement
from hedgerow.nlp.measurements.quantities import plain_name
from hedgerow.reasoning.core import syntax as s
from hedgerow.records.asking import cohort as c
from hedgerow.records.asking import details
from hedgerow.records.asking.figures import series_asked
from hedgerow.records.asking.inquiry import Inquiry
from hedgerow.records.asking.patients import Patients, quoted
from hedgerow.records.asking.reply import Reply, Row
from hedgerow.records.patient.case import Case
from hedgerow.records.patient.episodes import Episode
from hedgerow.records.patient.onsets import onset_of
from hedgerow.records.patient.statements import PatientStatement
from hedgerow.records.patient.topics import Topic
from hedgerow.records.patient.values import Measured, chosen
from hedgerow.records.present import paraphrase
from hedgerow.records.present.recommendations import recommended
from hedgerow.records.present.values import value_text

Listable = c.Has | c.Detailed | c.Awaits | c.Written


def _only_patient(among: c.Cohort) -> str | None:
    return among.patients[0] if isinstance(among, c.Among) and not among.patients[1:] else None


def _listable(cohort: c.Cohort) -> list[Listable]:
    """What a question asserts. What it only denies has nothing to list."""
    if isinstance(cohort, c.All | c.Either):
        return [leaf for part in cohort.operands for leaf in _listable(part)]
    return [cohort] if isinstance(cohort, Listable) else []


def _ruled_out(cohort: c.Cohort) -> list[c.Has]:
    """The "not now" of "has stopped"."""
    parts = cohort.operands if isinstance(cohort, c.All) else ()
    denied = (part.operand for part in parts if isinstance(part, c.NotKnown))
    return [one for one in denied if isinstance(one, c.Has)]


def _by_concept(case: Case, leaf: c.Has | c.Detailed, unless: list[c.Has]) -> list[list[Episode]]:
    episodes = details.episodes_meeting(case, leaf if isinstance(leaf, c.Has) else leaf.has)
    if isinstance(leaf, c.Detailed):
        meeting = {said for _, said in details.witnesses(case, leaf)}
        episodes = [one for one in episodes if not meeting.isdisjoint((*one.said, one.ended_by))]
    left_out = {one.concepts for has in unless for one in details.episodes_meeting(case, has)}
    # "Her antiepileptics" adds nothing to a list that names them.
    ancestors, named = case.background.hierarchy.ancestors, {one.concepts[0] for one in episodes}
    if episodes and episodes[0].relation == "takes":
        left_out |= {(above,) for one in named for above in ancestors(one) - {one}}
    groups: dict[object, list[Episode]] = {}
    for one in episodes:
        if one.concepts not in left_out:
            groups.setdefault((one.concepts, one.place), []).append(one)
    return list(groups.values())


def _naming(case: Case, episode: Episode) -> Row:
    concept, place = episode.concepts[0], episode.place
    named = {"patient": case.patient, "concept": concept, "label": case.label(concept)}
    return named | {"side": place.side, "site": place.site}


def _described(case: Case, episodes: Sequence[Episode]) -> Iterator[Row]:
    """One row for a medicine or a condition, and one for each time that a test was done."""
    last = episodes[-1]
    condition = case.about(Topic(last.relation, last.concepts[0], last.place))
    relation, said = relation_named(last.relation), details.statements_in(episodes)
    grade = relation.over if condition.status == "resolved" else condition.status
    occasions: dict[object, list[PatientStatement]] = {}
    for one in said:
        is_repeatable = relation.is_care and relation.rule == "record"
        onset = onset_of(one)
        when = onset.date if onset else one.day
        occasions.setdefault(when if is_repeatable else None, []).append(one)
    for told in occasions.values():
        findings = [one.finding for one in reversed(told) if one.finding]
        row = _naming(case, last) | {"grade": grade, "icd10": condition.icd10}
        for name in ("site", "dose", "size", "result"):
            row[name] = next(filter(None, (getattr(one, name) for one in findings)), None)
        row["date"] = next((onset.date for one in told if (onset := onset_of(one))), None)
        row["letter"] = str(told[-1].date)
        telling = (one for one in reversed(told) if one.finding and one.finding.dose)
        shown = dict.fromkeys((next(telling, told[-1]), told[-1], last.ended_by))
        yield row | {"why": [quoted(case, one) for one in shown if one]}


def _events(case: Case, episodes: Sequence[Episode]) -> Iterator[Row]:
    """A date that the text gives is told from that of a letter, which is only a latest date."""
    said = details.statements_in(episodes)
    happens = all(map(details.is_event, said))
    events: dict[tuple[str | None, str], PatientStatement] = {}
    for one in said:
        if one.kind == "resolved" and one.relation != SUFFERS:
            continue
        if onset := onset_of(one):
            events.setdefault((onset.date, "happened" if happens else "began"), one)
        elif happens and not details.is_recalled(one):
            events.setdefault((str(one.date), "reported by then"), one)
    if said and not events:
        first = said[0]
        events[str(first.date), "already past" if happens else "first mentioned"] = first
    for date, one in details.ends_of(episodes):
        over = relation_named(one.relation).over if one.kind == "resolved" else "denied"
        date = str(one.date) if date == details.UNDATED else date
        events[date, over if onset_of(one) else f"{over} by then"] = one
    for (day, event), one in events.items():
        yield _naming(case, episodes[0]) | {"date": day, "event": event, "why": [quoted(case, one)]}


def _plans(patients: Patients, case: Case, leaf: c.Awaits) -> Iterator[Row]:
    for one in patients.recommendations(leaf, case):
        yield {
            "patient": case.patient,
            "concept": one.plan.concept,
            "label": one.plan.what,
            "asked": str(one.raised),
            "due": one.due and str(one.due),
            "outcome": one.outcome,
            "why": [recommended(one)],
        }


def _letters(case: Case, leaf: c.Written) -> Iterator[Row]:
    for letter, _ in case.letters:
        if all(details.surely(str(letter.date), sign, str(day)) for _, sign, day in leaf.limits):
            yield {"patient": case.patient, "date": str(letter.date), "letter": letter.id}


def _tidied(rows: list[Row], *, why: bool) -> list[Row]:
    """Every row has the same columns, and no column is empty."""
    filled = {name for row in rows for name, cell in row.items() if cell is not None}
    names = [n for n in dict.fromkeys(n for row in rows for n in row) if n in filled]
    return [{name: row.get(name) for name in names if why or name != "why"} for row in rows]


def _listing(patients: Patients, inquiry: Inquiry, reading: str, why: bool, dated: bool) -> Reply:
    subject, among = map(patients.meaning.cohort, (inquiry.subject, inquiry.among))
    leaves, one = _listable(subject), _only_patient(among)
    if not leaves:
        raise HedgerowError(
            f"`{inquiry.subject}` has nothing to list. Try `{inquiry.operation} takes some statin`."
        )
    rows: list[Row] = []
    for patient in patients.identifiers(c.All((among, c.Either(tuple(leaves))))):
        case = patients.case(patient)
        for leaf in leaves:
            if isinstance(leaf, c.Awaits):
                rows += _plans(patients, case, leaf)
            elif isinstance(leaf, c.Written):
                rows += _letters(case, leaf)
            else:
                for episodes in _by_concept(case, leaf, _ruled_out(subject)):
                    rows += (_events if dated else _described)(case, episodes)
    if dated:
        rows.sort(key=lambda row: (row["patient"], row.get("date") or row.get("due") or ""))
    english = []
    if one and not rows:
        english = ["The letters show none.", *patients.reasons(c.All(tuple(leaves)), one)]
    return Reply(reading, rows=_tidied(rows, why=why or bool(one)), english=english, patient=one)


def which(patients: Patients, inquiry: Inquiry, reading: str, why: bool) -> Reply:
    return _listing(patients, inquiry, reading, why, dated=False)


def when(patients: Patients, inquiry: Inquiry, reading: str, why: bool) -> Reply:
    return _listing(patients, inquiry, reading, why, dated=True)


def _number(value: Measurement) -> float | list[float | None] | None:
    low, high = (None if end is None else round(float(end), 2) for end in (value.low, value.high))
    return low if low == high else [low, high]


def _cited(one: Measured) -> str:
    quoted = paraphrase.quote(one.measurement.sentence, one.measurement.span)
    return f'(letter of {paraphrase.day(one.letter.date)}: "{quoted}")'


def values(patients: Patients, inquiry: Inquiry, reading: str, why: bool) -> Reply:
    subject, among = inquiry.subject, patients.meaning.cohort(inquiry.among)
    asked = subject.operands if isinstance(subject, s.And) else (subject,)
    each = [_values(patients, one, among, reading, why) for one in asked]
    if not each[1:]:
        return each[0]
    rows = []
    for row in (row for reply in each for row in reply.rows or ()):
        ((quantity, number),) = row.pop("values").items()
        rows.append(row | {"quantity": quantity, "value": number})
    rows.sort(key=lambda row: (row["patient"], row["date"]))
    english = [line for reply in each for line in reply.english]
    return Reply(reading, rows=rows, english=english)


def _values(
    patients: Patients, subject: s.Expression, among: c.Cohort, reading: str, why: bool
) -> Reply:
    """All of one patient's values, or the one that was asked for of each of many."""
    quantity, choice = series_asked(patients, subject)
    only, name = _only_patient(among), plain_name(quantity)
    rows: list[Row] = []
    picked = None
    for patient in patients.identifiers(c.All((among, c.Value(quantity, (), "any")))):
        series = patients.case(patient).values(quantity)
        picked = chosen(series, choice) or (series[-1] if only and series else None)
        for one in series if only else [picked] if picked else ():
            value = one.measurement
            row = {"patient": patient, "date": one.taken, "values": {quantity: _number(value)}}
            rows.append(row | {"unit": value.unit, "why": [f"{value_text(value)} {_cited(one)}."]})
    if not only:
        return Reply(reading, rows=_tidied(rows, why=why))
    if picked is None:
        return Reply(reading, rows=[], english=[f"No letter gives the {name}."])
    number = _number(picked.measurement)
    return Reply(
        reading,
        rows=_tidied(rows, why=why),
        english=[f"The {choice} {name} is {value_text(picked.measurement)} {_cited(picked)}."],
        value=number if isinstance(number, float) else None,
    )
