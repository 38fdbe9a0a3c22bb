"""`select ... where ... order by ... limit` over patients, as one SQL statement."""

from fractions import Fraction
from typing import Any

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.relations import RELATIONS
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import Modal
from hedgerow.records.asking import cohort as c
from hedgerow.records.asking.meaning import unanswerable
from hedgerow.records.asking.patients import Patients
from hedgerow.records.asking.reply import Reply, Row
from hedgerow.records.asking.sql import OPERATORS, is_ranked
from hedgerow.records.patient.grading import GRADING

_FUNCTIONS = {"min", "max", "abs"}


def without_subject(formula: s.Expression, subject: s.Term) -> s.Expression:
    """`likely Gout(?x) and not Asthma(?x)` as the class `likely Gout and not Asthma`."""

    def strip(node: Any) -> Any:
        match node:
            case s.Member(concept, term) if term == subject:
                return concept
            case s.Relation(name, (term, str(filler))) if term == subject and name in RELATIONS:
                return s.Some(name, s.Named(filler))
            case s.Member() | s.Relation() | s.Test():
                raise HedgerowError(
                    f"`{node}` must be about {subject}: ask of one patient at a time."
                )
        return node

    return s.rewrite(formula, strip)


def subject_of(formula: s.Node) -> s.Term:
    atoms = [node for node in s.walk(formula) if isinstance(node, s.Member | s.Relation)]
    if not atoms:
        raise unanswerable(formula)
    links = [atom.terms[0] for atom in atoms if isinstance(atom, s.Relation)]
    return links[0] if links else next(atom.term for atom in atoms if isinstance(atom, s.Member))


def _conjuncts(node: s.Expression) -> list[s.Expression]:
    return (
        [part for one in node.operands for part in _conjuncts(one)]
        if isinstance(node, s.And)
        else [node]
    )


class Selection:
    def __init__(self, patients: Patients, query: s.Select) -> None:
        self._patients, self._query, self._sql = patients, query, patients.sql()
        self._subject = subject_of(query.where)
        self._tables, self._tests = ["patients p"], [self._sql.everyone()]
        self._columns: dict[s.Term, str] = {self._subject: "p.id"}
        self._findings: dict[s.Term, tuple[str, str]] = {}
        self._classes: list[c.Cohort] = []
        if not isinstance(self._subject, s.Variable):
            self._classes.append(c.Among((patients.meaning.patient(self._subject),)))
        parts = _conjuncts(query.where)
        for part in [part for part in parts if not self._join(part)]:
            self._restrict(part)

    def _graded(self, part: s.Expression) -> tuple[Modal, s.Expression]:
        if isinstance(part, s.Graded) and isinstance(part.grade, Modal):
            return part.grade, part.operand
        return self._patients.store.background.scale["confirmed"], part

    def _join(self, part: s.Expression) -> bool:
        """Take in an atom that binds a variable: `pulse(?x, ?v)`, `likely suffersFrom(?x, ?d)`."""
        modal, atom = self._graded(part)
        if not (
            isinstance(atom, s.Relation) and len(atom.terms) == 2 and atom.terms[0] == self._subject
        ):
            return False
        variable, table, sql = atom.terms[1], f"t{len(self._tables)}", self._sql
        if not isinstance(variable, s.Variable) or variable in self._columns:
            return False
        if series := self._patients.meaning.series(atom.name):
            self._tables.append(f"measures {table}")
            self._tests.append(f"{sql.measured(*series, table)} AND {table}.low = {table}.high")
            self._columns[variable] = f"{table}.low"
        elif atom.name in RELATIONS:
            self._patients.meaning.require_held(atom.name)
            self._tables.append(f"standing {table}")
            self._tests.append(
                f"{table}.relation = {sql.bind(atom.name)} AND {sql.standing(table)}"
                f" AND {table}.standing IN {tuple(map(int, GRADING))}"
                f" AND {sql.entails(table, modal)}"
            )
            self._columns[variable] = f"(SELECT label FROM concepts WHERE id = {table}.concept)"
            self._findings[variable] = table, atom.name
        else:
            raise unanswerable(atom)
        self._tests.append(f"{table}.patient = p.id")
        return True

    def _restrict(self, part: s.Expression) -> None:
        meaning, atom = self._patients.meaning, self._graded(part)[1]
        if isinstance(part, s.Test) and part.operator in OPERATORS:
            self._tests.append(
                f"{self._score(part.left)} {part.operator} {self._score(part.right)}"
            )
        elif (
            isinstance(atom, s.Member)
            and atom.term in self._findings
            and isinstance(atom.concept, s.Named)
        ):
            table, relation = self._findings[atom.term]
            concept = self._sql.bind(meaning.concept(atom.concept.name, relation))
            kinds = f"SELECT concept FROM kinds WHERE ancestor = {concept}"
            self._tests.append(f"{table}.concept IN ({kinds})")
        else:
            self._classes.append(meaning.cohort(without_subject(part, self._subject)))

    def _score(self, node: s.Score | s.Term) -> str:
        match node:
            case s.Literal(value):
                return self._sql.bind(float(value) if isinstance(value, Fraction) else value)
            case s.Call(name, (left, right)) if name in "+-*/":
                return f"({self._score(left)} {name} {self._score(right)})"
            case s.Call(name, arguments) if name in _FUNCTIONS and (len(arguments) == 1) == (
                name == "abs"
            ):
                return f"{name}({', '.join(map(self._score, arguments))})"
            case s.Call(name):
                raise HedgerowError(
                    f"`{node}` cannot rank patients. Use + - * /, min, max and abs."
                )
            case s.Variable() if node not in self._columns:
                raise HedgerowError(
                    f"{node} is not bound. Give it a value, as in pulse(?x, {node})."
                )
        return self._columns[node] if isinstance(node, s.Variable) else self._sql.bind(node)

    def run(self, reading: str, *, why: bool) -> Reply:
        query, sql, cohort = self._query, self._sql, c.All(tuple(self._classes))
        score = (
            self._score(query.order)
            if query.order
            else sql.degree(cohort)
            if is_ranked(cohort)
            else None
        )
        columns = {"patient": "p.id"} | {
            v.name: self._score(v) for v in query.variables if v != self._subject
        }
        columns |= {"score": score} if score else {}
        order = f"{len(columns)} {'ASC' if query.ascending else 'DESC'}, " if score else ""
        # With one measurement as the score, SQLite reads its index in order and stops at the limit.
        statement = (
            f"SELECT {'DISTINCT ' * bool(self._findings)}{', '.join(columns.values())}"
            f" FROM {', '.join(self._tables)}"
            f" WHERE {' AND '.join(self._tests)} AND {sql.condition(cohort)} ORDER BY {order}1"
            f" LIMIT {sql.bind(-1 if query.limit is None else min(query.limit, 2**62))}"
        )
        found = self._patients.store.sql.execute(statement, sql.values)
        rows: list[Row] = [
            {
                name: round(cell, 6) if isinstance(cell, float) else cell
                for name, cell in zip(columns, cells, strict=True)
            }
            for cells in found
        ]
        self._patients.describe(cohort, rows)
        for row in rows if why else ():
            row["why"] = self._patients.reasons(cohort, row["patient"])
        return Reply(reading, rows=rows)
