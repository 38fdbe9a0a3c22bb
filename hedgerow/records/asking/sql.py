"""Cohorts as SQL over the state tables. The hierarchy is one join, however large it is."""

import datetime
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from hedgerow.reasoning.core.modals import UNKNOWN
from hedgerow.records.asking import cohort as c
from hedgerow.records.asking.degrees import degree_function
from hedgerow.records.patient.statements import SUFFERS
from hedgerow.records.store.database import Database
from hedgerow.records.store.state import FOREVER, UNIT, Kind, ends

_TESTS = {
    ">=": "low >= {0}",
    ">": "(low > {0} OR low = {0} AND low_open)",
    "<=": "high <= {0}",
    "<": "(high < {0} OR high = {0} AND high_open)",
    "=": "low = {0} AND high = {0}",
    "!=": "(low > {0} OR high < {0})",
}
OPERATORS = frozenset(_TESTS)


@dataclass(frozen=True, slots=True)
class Period:
    """The letters that count: up to `as_of`, and from `since`. Both ends are included."""

    as_of: datetime.date | None = None
    since: datetime.date | None = None


class Sql:
    """Builds one statement. Every value from a user or a letter is bound, never spliced in."""

    def __init__(
        self, store: Database, period: Period, reason: Callable[[c.Joint, list[str]], list[str]]
    ) -> None:
        self._store, self._period, self._reason = store, period, reason
        self._ancestors = store.terminology.ancestors
        self.values: dict[str, object] = {}

    def bind(self, value: object) -> str:
        name = f"v{len(self.values)}"
        self.values[name] = value
        return f":{name}"

    def _listed(self, values: Iterable[str]) -> str:
        return f"(SELECT value FROM json_each({self.bind(json.dumps(sorted(values)))}))"

    def during(self, table: str, *, ever: bool = False) -> str:
        as_of, since = self._period.as_of, self._period.since
        tests = [f"{table}.since >= {self.bind(str(since))}"] if since else []
        if as_of:
            day = self.bind(str(as_of))
            tests += [f"{table}.since <= {day}", *([] if ever else [f"{table}.until > {day}"])]
        elif not ever:
            tests.append(f"{table}.until = '{FOREVER}'")
        return " AND ".join(tests) or "1"

    def everyone(self) -> str:
        as_of = self._period.as_of
        return f"p.first <= {self.bind(str(as_of))}" if as_of else "1"

    def below(self, relation: str, concept: str) -> str:
        """The rows `s` of the concept and its kinds."""
        return (
            "kinds k CROSS JOIN standing s WHERE s.concept = k.concept"
            f" AND k.ancestor = {self.bind(concept)} AND s.relation = {self.bind(relation)}"
        )

    def above(self, relation: str, concept: str) -> str:
        """The rows `s` of the concept and what it is a kind of."""
        broader = self._listed(self._ancestors(concept))
        return f"standing s WHERE s.concept IN {broader} AND s.relation = {self.bind(relation)}"

    def _exactly(self, relation: str, concept: str) -> str:
        named = f"concept = {self.bind(concept)} AND relation = {self.bind(relation)}"
        return f"standing s WHERE {named}"

    def _has(self, has: c.Has) -> str:
        exact = self._exactly(has.relation, has.concept)
        time = self.during("s", ever=has.ever)
        disputed = f"SELECT patient FROM {exact} AND kind = {Kind.DISPUTED} AND {time}"
        if has.modal.is_empty:
            return f"p.id IN ({disputed})"
        low, high = ends(has.modal)
        claim = f"s.kind = {Kind.CLAIM} AND {time}"
        tests = [] if has.ever or has.modal == UNKNOWN else [f"p.id NOT IN ({disputed})"]
        if low:
            rows = self.below(has.relation, has.concept)
            tests.insert(0, f"p.id IN (SELECT patient FROM {rows} AND low >= {low} AND {claim})")
        if high < UNIT:
            rows = self.above(has.relation, has.concept)
            tests.insert(0, f"p.id IN (SELECT patient FROM {rows} AND high <= {high} AND {claim})")
        return " AND ".join(tests) or "1"

    def touching(self, relation: str, concept: str) -> str:
        """The patients with a standing statement that bears on the concept."""
        time = self.during("s")
        parts = (self.below(relation, concept), self.above(relation, concept))
        return " UNION ".join(f"SELECT patient FROM {rows} AND {time}" for rows in parts)

    def left_open(self, leaf: c.LeftOpen) -> str:
        """The rows `s` of questions that are still open."""
        scale = self._store.background.scale
        rows = (
            f"standing s WHERE s.relation = '{SUFFERS}'"
            if leaf.concept is None
            else self.below(SUFFERS, leaf.concept)
        )
        firm, doubt = ends(scale["confirmed"])[0], ends(scale["unlikely"])[1]
        settled = (
            "SELECT 1 FROM standing t WHERE t.patient = s.patient AND t.relation = s.relation"
            f" AND t.kind = {Kind.CLAIM} AND {self.during('t')} AND (t.low >= {firm} AND EXISTS"
            " (SELECT 1 FROM kinds WHERE ancestor = s.concept AND concept = t.concept)"
            f" OR t.high <= {doubt} AND EXISTS"
            " (SELECT 1 FROM kinds WHERE ancestor = t.concept AND concept = s.concept))"
        )
        tests = (
            f"s.kind = {Kind.CLAIM} AND s.low >= {max(ends(leaf.modal)[0], 1)} AND s.low < {firm}"
        )
        if leaf.days and leaf.days[0] in OPERATORS:
            today = self.bind(str(self._period.as_of or datetime.date.today()))
            days = f"julianday({today}) - julianday(s.raised)"
            tests += f" AND {days} {leaf.days[0]} {self.bind(float(leaf.days[1]))}"
        return f"{rows} AND {tests} AND {self.during('s')} AND NOT EXISTS ({settled})"

    def latest(self, quantity: str, table: str = "m") -> str:
        return f"{table}.quantity = {self.bind(quantity)} AND {self.during(table)}"

    def _degree_of(self, leaf: c.Degree) -> str:
        name = f"degree_{len(self.values)}"
        self._store.sql.create_function(name, 2, degree_function(leaf), deterministic=True)
        latest = f"m.patient = p.id AND {self.latest(leaf.quantity)}"
        return f"(SELECT {name}(low, high) FROM measures m WHERE {latest})"

    def condition(self, cohort: c.Cohort) -> str:
        """Whether the patient `p` is in the cohort at all."""
        match cohort:
            case c.All(operands):
                # Grades come first, so that degrees are worked out only for those who pass.
                ordered = sorted(operands, key=lambda one: isinstance(one, c.Degree))
                return f"({' AND '.join(map(self.condition, ordered)) or '1'})"
            case c.Either(operands):
                return f"({' OR '.join(map(self.condition, operands)) or '0'})"
            case c.NotKnown(operand):
                return f"NOT ({self.condition(operand)})"
            case c.Has():
                return f"({self._has(cohort)})"
            case c.LeftOpen():
                return f"p.id IN (SELECT s.patient FROM {self.left_open(cohort)})"
            case c.Value(quantity, operator, number):
                test = _TESTS[operator].format(self.bind(float(number)))
                rows = f"measures m WHERE {self.latest(quantity)} AND {test}"
                return f"p.id IN (SELECT patient FROM {rows})"
            case c.Degree():
                return f"coalesce({self._degree_of(cohort)}, 0) > 0"
            case c.Among(patients):
                return f"p.id IN {self._listed(patients)}"
            case c.Joint():
                touched = " UNION ".join(self.touching(*pair) for pair in c.concepts_in(cohort))
                candidates = [row[0] for row in self._store.sql.execute(touched, self.values)]
                return f"p.id IN {self._listed(self._reason(cohort, candidates))}"

    def degree(self, cohort: c.Cohort, *, passed: bool = True) -> str:
        """How far `p` is in the cohort. A grade filters and a degree ranks: they never multiply."""
        if isinstance(cohort, c.Degree):
            return f"coalesce({self._degree_of(cohort)}, 0)"
        if not isinstance(cohort, c.All | c.Either) or not is_ranked(cohort):
            return "1" if passed else self.condition(cohort)
        both = isinstance(cohort, c.All)
        parts = ", ".join(self.degree(one, passed=passed and both) for one in cohort.operands)
        return f"min({parts}, 1)" if both else f"max({parts}, 0)"

    def statuses(self, relation: str, concept: str, *, ever: bool) -> dict[str, str]:
        """Where the concept stands for each patient whose letters bear on it."""
        scale, time = self._store.background.scale, self.during("s", ever=ever)
        floors = [(ends(scale[name])[0], name) for name in ("confirmed", "likely")]
        ceilings = [(ends(scale[name])[1], name) for name in ("excluded", "unlikely")]
        exact = self._exactly(relation, concept)
        below, above = self.below(relation, concept), self.above(relation, concept)
        claims = f"s.kind = {Kind.CLAIM} AND {time}"
        # From the least telling to the most: a later step overwrites an earlier one.
        steps = [
            (f"{below} AND high <= {ceilings[0][0]} AND {claims}", "a kind excluded"),
            (f"{exact} AND kind = {Kind.NARROWED} AND {time}", "denied in part"),
            (f"{below} AND kind = {Kind.RESOLVED} AND {time}", "resolved"),
            (f"{above} AND high < {UNIT} AND {claims}", "not confirmed"),
            (f"{below} AND low > 0 AND {claims}", "possible"),
            *(
                (f"{above} AND high <= {end} AND {claims}", name)
                for end, name in reversed(ceilings)
            ),
            *((f"{below} AND low >= {end} AND {claims}", name) for end, name in reversed(floors)),
            *([] if ever else [(f"{exact} AND kind = {Kind.DISPUTED} AND {time}", "conflict")]),
        ]
        found: dict[str, str] = {}
        for rows, status in steps:
            patients = self._store.sql.execute(f"SELECT s.patient FROM {rows}", self.values)
            found.update((patient, status) for (patient,) in patients)
        return found

    def pooled(self, concept: str) -> str:
        """Each patient's belief and disbelief: the most that any letter said for and against."""
        said = f"kind IN ({Kind.CLAIM}, {Kind.DISPUTED}) AND {self.during('s', ever=True)}"
        below, above = self.below(SUFFERS, concept), self.above(SUFFERS, concept)
        # Halving, as integers, drops the bit that marks an open end.
        return (
            f"SELECT patient, max(low) / 2 * 2.0 / {UNIT},"
            f" 1 - (min(high) + 1) / 2 * 2.0 / {UNIT} FROM ("
            f"SELECT patient, low, {UNIT} AS high FROM {below} AND low > 0 AND {said}"
            f" UNION ALL SELECT patient, 0, high FROM {above} AND high < {UNIT} AND {said}"
            ") GROUP BY patient"
        )


def is_ranked(cohort: c.Cohort) -> bool:
    if isinstance(cohort, c.All | c.Either):
        return any(map(is_ranked, cohort.operands))
    return isinstance(cohort, c.Degree)
