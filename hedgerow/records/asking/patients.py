"""Answer for a whole cohort in SQL, and explain for one patient with the reasoner."""

from collections.abc import Iterator
from dataclasses import replace

from hedgerow.lexicon import wording
from hedgerow.reasoning.core import syntax
from hedgerow.records.asking import cohort as c
from hedgerow.records.asking.degrees import degree_function
from hedgerow.records.asking.meaning import Meaning
from hedgerow.records.asking.reply import Reply, Row
from hedgerow.records.asking.sql import Period, Sql, is_ranked
from hedgerow.records.patient.case import Case, Condition, lower, upper
from hedgerow.records.patient.entailment import IS, atom, modal_of
from hedgerow.records.patient.statements import SUFFERS
from hedgerow.records.present import paraphrase
from hedgerow.records.present.summary import value_text
from hedgerow.records.store.database import Database
from hedgerow.records.store.state import ends

SILENT = "not mentioned"
_SHORT_OF_YES = {
    "likely": "Probably.",
    "possible": "Possibly.",
    "unlikely": "Probably not.",
    "excluded": "No.",
    "resolved": "No longer.",
}


class Patients:
    def __init__(self, store: Database, period: Period) -> None:
        self.store, self.period, self.meaning = store, period, Meaning(store)

    def sql(self) -> Sql:
        return Sql(self.store, self.period, self._reasoned)

    def case(self, patient: str) -> Case:
        case, since = self.store.case(patient, self.period.as_of), self.period.since
        if since:
            return Case(
                patient,
                [pair for pair in case.letters if str(pair[0].date) >= str(since)],
                case.background,
            )
        return case

    def _reasoned(self, joint: c.Joint, candidates: list[str]) -> list[str]:
        return [patient for patient in candidates if self.joint_holds(self.case(patient), joint)]

    @staticmethod
    def joint_holds(case: Case, joint: c.Joint) -> bool:
        def formula(node: object) -> object:
            return (
                atom(joint.relation, node, case.patient) if isinstance(node, syntax.Named) else node
            )

        asked = [concept for _, concept in c.concepts_in(joint)]
        bounds = modal_of(case.entailment(asked).ask(syntax.rewrite(joint.concept, formula)))
        return not bounds.is_empty and bounds <= joint.modal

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

    def describe(self, cohort: c.Cohort, rows: list[Row]) -> None:
        """Add to each row where each concept stands, and each value: silence shows as silence."""
        leaves = list(dict.fromkeys(c.leaves(cohort))) if rows else []
        wanted = {
            (*pair, getattr(leaf, "ever", False)): None
            for leaf in leaves
            for pair in c.concepts_in(leaf)
        }
        for relation, concept, ever in wanted:
            statuses = self.sql().statuses(relation, concept, ever=ever)
            label = self.meaning.label(concept)
            title = (
                label if relation == IS else wording.subject(relation, [label]).removeprefix("a ")
            )
            title += " (ever)" * ever
            for row in rows:
                grades = row.setdefault("grades", {})
                grades[title] = statuses.get(row["patient"]) or grades.get(title, SILENT)
        for quantity in dict.fromkeys(
            leaf.quantity for leaf in leaves if isinstance(leaf, c.Value | c.Degree)
        ):
            sql = self.sql()
            query = f"SELECT patient, low, high FROM measures m WHERE {sql.latest(quantity)}"
            values = {
                patient: (low, high)
                for patient, low, high in self.store.sql.execute(query, sql.values)
            }
            for row in rows:
                low, high = values.get(row["patient"], (None, None))
                shown = [None if end is None else round(end, 2) for end in (low, high)]
                row.setdefault("values", {})[quantity] = shown[0] if low == high else shown

    def open_questions(self, leaf: c.LeftOpen, patient: str | None = None) -> list[Row]:
        sql = self.sql()
        likely = ends(self.store.background.scale["likely"])[0]
        rows = sql.left_open(leaf) + (f" AND s.patient = {sql.bind(patient)}" if patient else "")
        query = (
            f"SELECT s.patient, s.concept, max(s.low) >= {likely}, min(s.raised) FROM {rows}"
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
        if isinstance(leaf, c.Has) and leaf.ever and (once := _once(case, leaf)):
            yield f"At one time: {paraphrase.explain(once, case)}"
        elif isinstance(leaf, c.Value | c.Degree):
            yield _measured(leaf, case)
        elif isinstance(leaf, c.LeftOpen):
            for row in self.open_questions(leaf, case.patient):
                said = paraphrase.explain(case.condition(row["concept"]), case)
                yield f"{said} It has been open since {row['raised']}."
        for relation, concept in c.concepts_in(leaf):
            condition = case.condition(concept, relation)
            # A class of the user's is asked both as a disease and as a class of patient.
            other = (
                {IS: SUFFERS, SUFFERS: IS}.get(relation)
                if concept in case.background.classes
                else None
            )
            if (
                condition.status != "unknown"
                or not other
                or (relation == SUFFERS and case.condition(concept, other).status == "unknown")
            ):
                yield paraphrase.explain(
                    replace(condition, label=self.meaning.label(concept)), case
                )

    def listing(
        self, cohort: c.Cohort, reading: str, *, why: bool, limit: int | None = None
    ) -> Reply:
        rows = self.members(cohort, limit)
        self.describe(cohort, rows)
        for row in rows if why else ():
            row["why"] = self.reasons(cohort, row["patient"])
        return Reply(reading, rows=rows)

    def yes_or_no(self, cohort: c.Cohort, patient: str, reading: str) -> Reply:
        self.store.require_patient(patient)
        holds = bool(self.members(c.All((c.Among((patient,)), cohort))))
        case = self.case(patient)
        asked = [pair for leaf in c.leaves(cohort) for pair in c.concepts_in(leaf)]
        statuses = {case.condition(concept, relation).status for relation, concept in asked}
        asserts = all(
            isinstance(leaf, c.Has) and leaf.modal.low and not leaf.ever
            for leaf in c.leaves(cohort)
        )
        headline = "Yes." if holds else "The letters do not establish that."
        if asserts and not holds and len(statuses) == 1:
            headline = _SHORT_OF_YES.get(min(statuses), headline)
        status = "conflict" if "conflict" in statuses and not holds else "ok"
        return Reply(reading, status, holds=holds, english=[headline, *self.reasons(cohort, case)])


def _once(case: Case, leaf: c.Has) -> Condition | None:
    """The first statement that gave the grade, whatever came after."""
    ancestors = case.background.terminology.ancestors
    for one in (spell.statement for spell in case.history.spells if not spell.disputed):
        climbs = all(leaf.concept in ancestors(side) for side in one.concepts)
        descends = len(one.concepts) == 1 and one.concepts[0] in ancestors(leaf.concept)
        modal = (
            one.modal if climbs and descends else lower(one.modal) if climbs else upper(one.modal)
        )
        if one.relation == leaf.relation and (climbs or descends) and modal <= leaf.modal:
            status, said = case.background.scale.grade(modal), replace(one, kind="claim")
            return Condition(
                leaf.relation,
                leaf.concept,
                case.label(leaf.concept),
                status,
                modal,
                one.date,
                (said,),
            )
    return None


def _measured(leaf: c.Value | c.Degree, case: Case) -> str:
    if leaf.quantity not in case.measurements():
        return f"No letter gives the {leaf.quantity}."
    letter, value = case.measurements()[leaf.quantity]
    text = f"The latest {leaf.quantity} is {value_text(value)}"
    if isinstance(leaf, c.Degree):
        degree = degree_function(leaf)(
            *(None if end is None else float(end) for end in (value.low, value.high))
        )
        text += f", which is {'not ' * leaf.negated}{leaf.name.lower()} to degree {degree:.2g}"
    quoted = paraphrase.quote(value.sentence, value.span)
    return f'{text} (letter of {paraphrase.day(letter.date)}: "{quoted}").'
