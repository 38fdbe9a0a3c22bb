"""Conflicts, and the patients who break integrity constraints."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from hedgerow import lexicon
from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax
from hedgerow.reasoning.formats.language import read_knowledge, show
from hedgerow.records.asking.formal import violators
from hedgerow.records.asking.patients import Patients
from hedgerow.records.asking.reply import Row
from hedgerow.records.asking.sql import Period
from hedgerow.records.patient.grading import Standing
from hedgerow.records.present import paraphrase
from hedgerow.records.present.worklist import Worklist
from hedgerow.records.store.database import Database
from hedgerow.textfiles import read_text

EXAMPLES = Path(lexicon.__file__).parent / "data" / "audit.kb"


@dataclass(frozen=True, slots=True)
class Check:
    title: str
    constraint: str | None
    rows: list[Row]

    def json(self) -> dict[str, object]:
        status = "conflict" if self.rows and not self.constraint else "ok"
        shape = {"check": self.title, "constraint": self.constraint, "rows": self.rows}
        return {"status": status, "holds": not self.rows, **shape}


def _conflicts(patients: Patients) -> Check:
    sql = patients.sql()
    disputed = f"s.standing = {Standing.DISPUTED} AND {sql.standing('s')}"
    query = f"SELECT DISTINCT patient FROM standing s WHERE {disputed} ORDER BY 1"
    rows = []
    for (patient,) in patients.store.sql.execute(query, sql.values).fetchall():
        case = patients.case(patient)
        disputes = {
            one.evidence: one
            for one in (*case.conditions(), *case.care())
            if one.status == "conflict"
        }
        rows.append(
            {
                "patient": patient,
                "why": [paraphrase.explain(one, case) for one in disputes.values()],
            }
        )
    return Check("No letters conflict", None, rows)


def _constraints(patients: Patients, path: Path) -> Iterator[Check]:
    scale, lines = patients.store.background.scale, read_text(path).splitlines()
    statements = read_knowledge([path], scale).statements
    if not statements:
        raise HedgerowError(
            f"{path}: it has no constraints. Write one as `known A SubClassOf known B`."
        )
    for statement in statements:
        axiom, place = statement.body, statement.source
        if not isinstance(axiom, syntax.SubClassOf):
            raise HedgerowError(f"{place}: write a constraint as `known A SubClassOf known B`.")
        try:
            breaking = violators(patients, axiom)
        except HedgerowError as error:
            raise HedgerowError(f"{place}: {error}") from None
        line = place.line if isinstance(place, syntax.Place) and place.line else 0
        above = lines[line - 2].strip() if line > 1 else ""
        text = show(axiom, scale)
        title = above.lstrip("# ").rstrip(".") if above.startswith("#") else text
        yield Check(title, text, patients.listing(breaking, text, why=True).rows or [])


def nothing_outstanding(worklist: Worklist) -> Check:
    reasons: dict[str, list[str]] = {}
    for item in worklist.items:
        reasons.setdefault(item.end.patient, []).append(item.english)
    rows: list[Row] = [{"patient": patient, "why": why} for patient, why in reasons.items()]
    return Check("Nothing is outstanding", "outstanding", rows)


def audit(store: Database, files: list[Path], as_of: datetime.date | None = None) -> list[Check]:
    with store.asking():
        patients = Patients(store, Period(as_of))
        return [
            _conflicts(patients),
            *(one for path in files for one in _constraints(patients, path)),
        ]
