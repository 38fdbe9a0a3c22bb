"""Questions in the formal language."""

from dataclasses import replace
from fractions import Fraction

from hedgerow.lexicon import wording
from hedgerow.lexicon.relations import RELATIONS, SUFFERS
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import UNKNOWN
from hedgerow.reasoning.formats.language import show
from hedgerow.records.asking import cohort as c
from hedgerow.records.asking.meaning import unanswerable
from hedgerow.records.asking.patients import Patients
from hedgerow.records.asking.reply import Reply, Row
from hedgerow.records.asking.select import Selection, subject_of, without_subject
from hedgerow.records.patient.case import Case
from hedgerow.records.patient.evidence import bounds_of
from hedgerow.records.patient.grading import belief
from hedgerow.records.patient.topics import Topic
from hedgerow.records.present import paraphrase


def _pair(case: Case, concept: str, reading: str) -> Reply:
    belief, disbelief = map(float, case.belief(concept))
    english = paraphrase.explain_degree(concept, case, or_silence=False)
    return Reply(reading, numbers={"belief": belief, "disbelief": disbelief}, english=english)


def _measure(patients: Patients, query: s.Measure, reading: str, why: bool) -> Reply:
    from hedgerow.reasoning.engines.belief import measure

    operand = query.operand
    concept = operand.concept if isinstance(operand, s.Member) else operand
    if not isinstance(concept, s.Named):
        raise unanswerable(query)
    identifier = patients.meaning.concept(concept.name)
    if isinstance(operand, s.Member) and not isinstance(operand.term, s.Variable):
        return _pair(patients.case(patients.meaning.patient(operand.term)), identifier, reading)
    topic = Topic(SUFFERS, identifier)
    pooled = {p: belief(bounds) for p, bounds in patients.sql().bounds(topic, ever=True).items()}
    sql = patients.sql()
    derived = f"SELECT patient, belief, disbelief FROM {sql.derived(identifier)} AND belief NOTNULL"
    for patient, *halves in patients.store.sql.execute(derived, sql.values):
        b, d = pooled.get(patient, (Fraction(0), Fraction(0)))
        pooled[patient] = max(b, Fraction(str(halves[0]))), max(d, Fraction(str(halves[1])))
    numbers = {
        (b, d): {"belief": round(float(b), 6), "disbelief": round(float(d), 6)}
        | {query.name: round(float(measure(query.name, s.Pair(b, d))), 6)}
        for b, d in set(pooled.values())
    }
    rows: list[Row] = [{"patient": p, **numbers[pair]} for p, pair in pooled.items() if any(pair)]
    rows.sort(key=lambda row: (-row[query.name], row["disbelief"], row["patient"]))
    for row in rows if why else ():
        case = patients.case(row["patient"])
        said = {
            one: None
            for bearing, episode in case.bearing_on(topic)
            if any(belief(bounds_of([(bearing, episode)])))
            for one in episode.said
        }
        row["why"] = [
            wording.sentence(
                f"{paraphrase.stated(one, case.background.scale)} {paraphrase.cited(one)}"
            )
            for one in sorted(said, key=lambda one: one.order)
        ] + paraphrase.explain_degree(identifier, case, or_silence=False)
    return Reply(reading, rows=rows)


def _bounds(patients: Patients, relation: str, name: str, patient: str, reading: str) -> Reply:
    case = patients.case(patient)
    topic, guideline = patients.meaning.topic(name, relation), case.background.guideline
    if relation == SUFFERS and patients.meaning.rank(name):
        made = case.derived_of(topic.concept)
        ends = (made and made.degree) or UNKNOWN
        numbers = {"low": float(ends.low), "high": float(ends.high)}
        return Reply(
            reading, numbers=numbers, english=paraphrase.explain_degree(topic.concept, case)
        )
    condition = case.about(topic)
    english = [paraphrase.explain(condition, case), *paraphrase.disagreements(case, topic)]
    if (
        guideline
        and guideline.translation.logic == "belief"
        and topic == Topic(SUFFERS, topic.concept)
    ):
        reply = _pair(case, topic.concept, reading)
        return replace(reply, english=reply.english or english)
    modal = condition.modal or UNKNOWN
    return Reply(
        reading,
        "conflict" if condition.status == "conflict" else "ok",
        numbers={"low": float(modal.low), "high": float(modal.high)},
        english=english,
    )


def violators(patients: Patients, axiom: s.SubClassOf) -> c.Cohort:
    """Who is known to be in the left side of a constraint, and is not known to be in the right."""
    return c.All(
        (patients.meaning.cohort(axiom.sub), c.NotKnown(patients.meaning.cohort(axiom.sup)))
    )


def answer_formal(
    patients: Patients,
    query: s.Statement,
    *,
    why: bool,
    patient: str | None = None,
    limit: int | None = None,
) -> Reply:
    body, meaning = query.body, patients.meaning
    reading = show(body, patients.store.background.scale)
    if isinstance(body, s.Select):
        return Selection(patients, body).run(reading, why=why)
    if isinstance(body, s.Measure):
        return _measure(patients, body, reading, why)
    if isinstance(body, s.SubClassOf):
        breaking = patients.listing(violators(patients, body), reading, why=why)
        return Reply(
            reading, rows=breaking.rows, holds=not breaking.rows, notes=["The rows break it."]
        )
    if not isinstance(body, s.Expression) or any(
        isinstance(node, s.Axiom) for node in s.walk(body)
    ):
        raise unanswerable(body)
    if s.is_formula(body):
        if variables := s.variables(body):
            return Selection(patients, s.Select(variables, body)).run(reading, why=why)
        subject = subject_of(body)
        patient, body = meaning.patient(subject), without_subject(body, subject)
        match body:
            case s.Named(name):
                return _bounds(patients, SUFFERS, name, patient, reading)
            case s.Some(str(relation), s.Named(name)) if relation in RELATIONS:
                return _bounds(patients, relation, name, patient, reading)
    if patient is not None:
        return patients.yes_or_no(meaning.cohort(body), patient, reading)
    return patients.listing(meaning.cohort(body), reading, why=why, limit=limit)
