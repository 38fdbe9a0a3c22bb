"""Answer for a whole cohort in SQL, and explain for one patient with the reasoner."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from hedgerow.lexicon import wording
from hedgerow.lexicon.relations import relation_named
from hedgerow.reasoning.core.modals import UNKNOWN
from hedgerow.reasoning.core.syntax import Named
from hedgerow.records.asking import cautions, details
from hedgerow.records.asking import cohort as c
from hedgerow.records.asking.degrees import degree_function
from hedgerow.records.asking.meaning import Interpreter
from hedgerow.records.asking.reply import Reply, Row
from hedgerow.records.asking.sql import Bounds, Period, Sql, is_ranked
from hedgerow.records.patient import grading
from hedgerow.records.patient.case import Case
from hedgerow.records.patient.episodes import FOREVER
from hedgerow.records.patient.plans import Recommendation
from hedgerow.records.patient.statements import PatientStatement
from hedgerow.records.patient.topics import Topic
from hedgerow.records.patient.values import Measured, chosen
from hedgerow.records.present import paraphrase
from hedgerow.records.present.recommendations import recommended
from hedgerow.records.present.values import value_text
from hedgerow.records.store.database import Database

_FEW_ROWS = 200
_SHORT_OF_YES = {
    "likely": "Probably.",
    "possible": "Possibly.",
    "unlikely": "Probably not.",
    "excluded": "No.",
    "resolved": "No longer.",
    "past": "Not now, so far as the letters show.",
}


class Patients:
    def __init__(self, store: Database, period: Period) -> None:
        self.store, self.period, self.meaning = store, period, Interpreter(store)
        self._fetched: dict[object, Bounds] = {}
        self._met: dict[c.Detailed, dict[str, str]] = {}
        """The dates or sizes by which each patient meets a leaf's limits."""
        self._case: Case | None = None

    def sql(self) -> Sql:
        return Sql(self.store, self.period, self._reasoned, self._fetched)

    def case(self, patient: str) -> Case:
        if self._case is None or self._case.patient != patient:
            self._case = self.store.case(patient, self.period.as_of, self.period.since)
        return self._case

    def _reasoned(self, joint: c.Joint | c.Detailed, candidates: list[str]) -> list[str]:
        if isinstance(joint, c.Detailed):
            met = self._met.setdefault(joint, {})
            for patient in (one for one in candidates if one not in met):
                found = details.witnesses(self.case(patient), joint)
                met[patient] = ", ".join(dict.fromkeys(shown for shown, _ in found))
            return [patient for patient in candidates if met[patient]]
        bounds = {p: self.case(p).jointly(joint.relation, joint.concept) for p in candidates}
        return [p for p, modal in bounds.items() if not modal.is_empty and modal <= joint.modal]

    def _label(self, leaf: c.Cohort, topic: Topic) -> str:
        return (isinstance(leaf, c.Has) and leaf.title) or self.meaning.label(topic.concept)

    def members(self, cohort: c.Cohort, limit: int | None = None) -> list[Row]:
        sql, ranked = self.sql(), is_ranked(cohort)
        query = (
            f"SELECT p.id, {sql.degree(cohort)} AS degree FROM patients p"
            f" WHERE {sql.everyone()} AND {sql.condition(cohort)}"
            f" ORDER BY {'degree DESC, ' * ranked}p.id"
            f" LIMIT {sql.bind(-1 if limit is None else limit)}"
        )
        found = self.store.sql.execute(query, sql.values)
        if ranked:
            return [{"patient": patient, "degree": round(degree, 6)} for patient, degree in found]
        return [{"patient": patient} for patient, _ in found]

    def identifiers(self, cohort: c.Cohort) -> list[str]:
        return [row["patient"] for row in self.members(cohort)]

    def describe(self, cohort: c.Cohort, rows: list[Row]) -> None:
        """Add to each row where each concept stands, and each value: silence shows as silence."""
        leaves = list(dict.fromkeys(c.leaves(cohort))) if rows else []
        for leaf in leaves:
            if isinstance(leaf, c.Awaits):
                self._describe_plans(leaf, rows)
            elif isinstance(leaf, c.Detailed):
                self._describe_limits(leaf, rows)
            elif isinstance(leaf, c.Written):
                self._describe_letters(rows)
            elif isinstance(leaf, c.Several):
                self._describe_kinds(leaf.has, rows)
            elif isinstance(leaf, c.LeftOpen):
                self._describe_questions(leaf, rows)
            for topic in c.topics_in(leaf):
                self._describe_grades(leaf, topic, rows)
        measured = (leaf for leaf in leaves if isinstance(leaf, c.Value | c.Degree))
        for quantity, which, limits in dict.fromkeys(
            (leaf.quantity, _shown(leaf), _limits(leaf)) for leaf in measured
        ):
            sql = self.sql()
            wanted = [
                sql.measured(quantity, "any" if limits else which),
                *sql.dated("m.taken", limits),
            ]
            # Of several rows for one patient, the last is kept.
            order = {"highest": "low", "lowest": "high DESC"}.get(which, "n")
            query = (
                "SELECT patient, low, high FROM measures m"
                f" WHERE {' AND '.join(wanted)}{f' ORDER BY {order}' * bool(limits)}"
            )
            values = {patient: ends for patient, *ends in self.store.sql.execute(query, sql.values)}
            title = quantity if which == "last" else f"{which}.{quantity}"
            for row in rows:
                low, high = values.get(row["patient"], (None, None))
                shown = [None if end is None else round(end, 2) for end in (low, high)]
                row.setdefault("values", {})[title] = shown[0] if low == high else shown

    def _describe_limits(self, leaf: c.Detailed, rows: list[Row]) -> None:
        has, met = leaf.has, self._met.get(leaf, {})
        title = f"{self._label(has, has.topic)} ({leaf.limits[-1].role})"
        at_all = set(self.sql().having(has))
        for row in rows:
            patient = row["patient"]
            shown = met.get(patient) or (
                "outside the limits" if patient in at_all else "none shown"
            )
            row.setdefault("grades", {})[title] = shown

    def _describe_letters(self, rows: list[Row]) -> None:
        query = "SELECT patient, max(date) FROM letters WHERE date <= ? GROUP BY 1"
        last = dict(self.store.sql.execute(query, (str(self.period.as_of or FOREVER),)))
        for row in rows:
            row["last letter"] = last.get(row["patient"])

    def _describe_kinds(self, has: c.Has, rows: list[Row]) -> None:
        stated, label = self.sql().stated_kinds(has), cache(self.meaning.label)
        for row in rows:
            kinds = ", ".join(sorted(map(label, stated.get(row["patient"], ()))))
            row.setdefault("grades", {})[self._label(has, has.topic)] = kinds or "none shown"

    def _describe_questions(self, leaf: c.LeftOpen, rows: list[Row]) -> None:
        title = f"{self.meaning.label(leaf.concept)} (left open)" if leaf.concept else "left open"
        asked: dict[str, list[str]] = {}
        for one in self.open_questions(leaf):
            shown = f"{one['grade']} {one['label']} since {one['raised']}"
            asked.setdefault(one["patient"], []).append(shown)
        for row in rows:
            shown = ", ".join(asked.get(row["patient"], ()))
            row.setdefault("grades", {})[title] = shown or "none shown"

    def _describe_grades(self, leaf: c.Cohort, topic: Topic, rows: list[Row]) -> None:
        ever, scale = isinstance(leaf, c.Has) and leaf.ever, self.store.background.scale
        among = tuple(row["patient"] for row in rows) if len(rows) <= _FEW_ROWS else None
        found = self.sql().bounds(topic, ever=ever, among=among)
        decide = grading.firmest_ever if ever else grading.grade
        grades = {bounds: decide(bounds, scale) for bounds in {*found.values(), frozenset()}}
        title = wording.subject(topic.relation, [self._label(leaf, topic)])
        title = title.removeprefix("a ").removeprefix("an ") + " (ever)" * ever
        over = relation_named(topic.relation).over
        for row in rows:
            grade = grades[found.get(row["patient"], frozenset())]
            row.setdefault("grades", {})[title] = over if grade.shown == "resolved" else grade.shown
            if grade.uncertain:
                row["uncertain"] = True
        guided = {b for b in grades if decide(_of_letters(b), scale).shown != grades[b].shown}
        for row in rows if guided else ():
            is_guided = found.get(row["patient"]) in guided or row.get("source") == "guideline"
            row["source"] = "guideline" if is_guided else "letters"

    def open_questions(self, leaf: c.LeftOpen, patient: str | None = None) -> list[Row]:
        sql = self.sql()
        likely = sql.entails("s", self.store.background.scale["likely"])
        rows = sql.left_open(leaf) + (f" AND s.patient = {sql.bind(patient)}" if patient else "")
        query = (
            f"SELECT s.patient, s.concept, max({likely}), min(s.raised) FROM {rows}"
            " GROUP BY 1, 2 ORDER BY 1, 4, 2"
        )
        labels = dict(self.store.sql.execute("SELECT id, label FROM concepts"))
        return [
            {
                "patient": patient,
                "concept": concept,
                "label": labels[concept],
                "grade": "likely" if firm else "possible",
                "raised": raised,
            }
            for patient, concept, firm, raised in self.store.sql.execute(query, sql.values)
        ]

    def reasons(self, cohort: c.Cohort, patient: str | Case) -> list[str]:
        case = self.case(patient) if isinstance(patient, str) else patient
        return list(
            dict.fromkeys(line for leaf in c.leaves(cohort) for line in self._reasons(leaf, case))
        )

    def _reasons(self, leaf: c.Cohort, case: Case) -> Iterator[str]:
        if isinstance(leaf, c.Has) and leaf.ever and (once := case.once(leaf.topic, leaf.modal)):
            said = tuple(replace(one, kind="claim") for one in once.evidence)
            once = replace(once, label=self._label(leaf, leaf.topic), evidence=said)
            yield f"At one time: {paraphrase.explain(once, case)}"
        elif isinstance(leaf, c.Rank):
            yield from paraphrase.explain_degree(leaf.concept, case)
        elif isinstance(leaf, c.Value | c.Degree):
            series = [
                one
                for one in case.values(leaf.quantity)
                if all(details.surely(one.taken, sign, str(day)) for _, sign, day in _limits(leaf))
            ]
            yield _measured(leaf, chosen(series, _shown(leaf)))
        elif isinstance(leaf, c.Detailed | c.Several):
            yield from self._quoted(leaf, case) or self._reasons(leaf.has, case)
        elif isinstance(leaf, c.Written):
            days = dict.fromkeys(paraphrase.day(letter.date) for letter, _ in case.letters)
            yield f"The last letters are of {wording.listed(list(days)[-3:], 'and')}."
        elif isinstance(leaf, c.Awaits):
            yield from self._recommended(leaf, case)
        elif isinstance(leaf, c.LeftOpen):
            for row in self.open_questions(leaf, case.patient):
                why = paraphrase.explain(case.suspicion(row["concept"]), case)
                yield f"{why} It has been open since {row['raised']}."
        for topic in c.topics_in(leaf):
            condition = replace(case.about(topic), label=self._label(leaf, topic))
            yield paraphrase.explain(condition, case)
            yield from paraphrase.disagreements(case, topic)

    def _quoted(self, leaf: c.Detailed | c.Several, case: Case) -> list[str]:
        if isinstance(leaf, c.Detailed):
            said = [one for _, one in details.witnesses(case, leaf)]
        else:
            said = [one.last for one in details.episodes_meeting(case, leaf.has) if one.said]
        return [quoted(case, one) for one in said]

    def recommendations(self, leaf: c.Awaits, case: Case) -> list[Recommendation]:
        sql = self.sql()
        rows = f"{sql.awaited(leaf)} AND r.patient = {sql.bind(case.patient)}"
        found = self.store.sql.execute(f"SELECT n FROM {rows} ORDER BY n", sql.values)
        return [case.recommendations[n] for (n,) in found.fetchall()]

    def _recommended(self, leaf: c.Awaits, case: Case) -> list[str]:
        """Those that are meant; failing that, what became of any of their kind."""
        for asked in (leaf, replace(leaf, late=(), ever=True, limits=())):
            if found := self.recommendations(asked, case):
                return list(map(recommended, found))
        return [f"No letter recommends {leaf.title}, other than on a condition."]

    def _describe_plans(self, leaf: c.Awaits, rows: list[Row]) -> None:
        sql = self.sql()
        query = f"SELECT r.patient, min(r.due), min(r.since) FROM {sql.awaited(leaf)} GROUP BY 1"
        found = {patient: days for patient, *days in self.store.sql.execute(query, sql.values)}
        for row in rows:
            due, since = found.get(row["patient"], (None, None))
            shown = f"due {due}" if due else f"asked for {since}" if since else "none shown"
            row.setdefault("grades", {})[leaf.title] = shown

    def listing(
        self, cohort: c.Cohort, reading: str, *, why: bool, limit: int | None = None
    ) -> Reply:
        rows = self.members(cohort, limit)
        self.describe(cohort, rows)
        for row in rows if why else ():
            row["why"] = self.reasons(cohort, row["patient"])
        return Reply(
            reading,
            rows=rows,
            notes=[*self._of_degrees(cohort), *self._cautions(cohort, found=bool(rows))],
        )

    def _cautions(self, cohort: c.Cohort, *, found: bool) -> list[str]:
        notes: list[str] = []
        for leaf in c.leaves(cohort):
            if isinstance(leaf, c.Detailed):
                notes += cautions.of_limits(leaf)
            has = leaf.has if isinstance(leaf, c.Detailed | c.Several) else leaf
            if isinstance(has, c.Has) and has.modal != UNKNOWN:
                asked = self.sql(), has, self._label(has, has.topic), self.store.background.scale
                notes += cautions.of_the_past(*asked)
                notes += () if found else cautions.of_nobody(*asked)
        return list(dict.fromkeys(notes))

    def _of_degrees(self, cohort: c.Cohort) -> Iterator[str]:
        for leaf in dict.fromkeys(c.leaves(cohort)):
            is_graded = isinstance(leaf, c.Has | c.Rank) and not is_ranked(leaf)
            if is_graded and (name := getattr(leaf, "concept", "")) in self.store.background.ranked:
                yield (
                    "The guideline gives a degree, which is not a grade. To rank patients by it,"
                    f" ask for {Named(self.meaning.label(name))} alone."
                )

    def yes_or_no(self, cohort: c.Cohort, patient: str, reading: str) -> Reply:
        self.store.require_patient(patient)
        holds = bool(self.members(c.All((c.Among((patient,)), cohort))))
        case = self.case(patient)
        asked = [topic for leaf in c.leaves(cohort) for topic in c.topics_in(leaf)]
        statuses = {case.about(topic).status for topic in asked}
        asserts = all(
            isinstance(leaf, c.Has) and leaf.modal.low and not leaf.ever
            for leaf in c.leaves(cohort)
        )
        headline = "Yes." if holds else "The letters do not establish that."
        if asserts and not holds and len(statuses) == 1:
            headline = _SHORT_OF_YES.get(min(statuses), headline)
        status = "conflict" if "conflict" in statuses and not holds else "ok"
        return Reply(reading, status, holds=holds, english=[headline, *self.reasons(cohort, case)])


def quoted(case: Case, said: PatientStatement) -> str:
    stated = paraphrase.stated(said, case.background.scale)
    return wording.sentence(f"{stated} {paraphrase.cited(said)}")


def _limits(leaf: c.Value | c.Degree) -> tuple[c.Limit, ...]:
    return leaf.limits if isinstance(leaf, c.Value) else ()


def _of_letters(bounds: frozenset[grading.Bound]) -> frozenset[grading.Bound]:
    return frozenset(one for one in bounds if one.standing != grading.Standing.GUIDED)


def _shown(leaf: c.Value | c.Degree) -> str:
    """Of a value that was ever so, the extreme in the direction that was asked for."""
    if leaf.which != "any":
        return leaf.which
    below = isinstance(leaf, c.Value) and all(sign[0] == "<" for sign, _ in leaf.tests)
    low = isinstance(leaf, c.Degree) and leaf.shape.name.lower().endswith("low")
    return "lowest" if below or low else "highest"


def _measured(leaf: c.Value | c.Degree, measured: Measured | None) -> str:
    if measured is None:
        return f"No letter gives the {leaf.quantity}."
    letter, value = measured.letter, measured.measurement
    which = "latest" if leaf.which == "last" else _shown(leaf)
    text = f"The {which} {leaf.quantity} is {value_text(value)}"
    if isinstance(leaf, c.Degree):
        degree = degree_function(leaf)(
            *(None if end is None else float(end) for end in (value.low, value.high))
        )
        text += f", which is {'not ' * leaf.negated}{leaf.name.lower()} to degree {degree:.2g}"
    quoted = paraphrase.quote(value.sentence, value.span)
    return f'{text} (letter of {paraphrase.day(letter.date)}: "{quoted}").'
