"""Cohorts as SQL over the store's index. It fetches bounds, and the patient's rule grades them."""

import datetime
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from types import UnionType

from hedgerow.lexicon.anatomy.sites import anatomy
from hedgerow.lexicon.relations import IS, SUFFERS
from hedgerow.reasoning.core.modals import UNKNOWN, Modal
from hedgerow.records.asking import cohort as c
from hedgerow.records.asking.degrees import degree_function
from hedgerow.records.asking.details import DATE, DUE, ONSET, surely
from hedgerow.records.patient import grading
from hedgerow.records.patient.episodes import FOREVER
from hedgerow.records.patient.grading import Bearing, Bound, Standing
from hedgerow.records.patient.places import WHOLE, BodyPlace
from hedgerow.records.patient.topics import Topic
from hedgerow.records.store.codecs import modal_text, text_modal
from hedgerow.records.store.database import Database

Among = tuple[str, ...] | None
"""The only patients that matter, if not all do."""
Bounds = dict[str, frozenset[Bound]]

_SLOW = c.Detailed | c.Joint
"""For these the index gives only candidates, whose letters must then be gone through."""
_MIDDLE = "coalesce(x.low, x.high) + coalesce(x.high, x.low)"
_ORDERS = {"first": "x.n", "highest": f"{_MIDDLE} DESC, x.n", "lowest": f"{_MIDDLE}, x.n"}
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


@lru_cache(maxsize=4096)
def _entails(modal: str, wanted: str) -> bool:
    return text_modal(modal) <= text_modal(wanted)


class Sql:
    """Builds one statement. Every value from a user or a letter is bound, never spliced in."""

    def __init__(
        self,
        store: Database,
        period: Period,
        reason: Callable[[c.Joint | c.Detailed, list[str]], list[str]],
        fetched: dict[object, Bounds],
    ) -> None:
        """`fetched` is shared by the statements of one question, so that none repeats a look-up."""
        self._store, self._period, self._reason, self._fetched = store, period, reason, fetched
        self._background = store.background
        self.values: dict[str, object] = {}

    def bind(self, value: object) -> str:
        name = f"v{len(self.values)}"
        self.values[name] = value
        return f":{name}"

    def _listed(self, values: Iterable[str]) -> str:
        return f"(SELECT value FROM json_each({self.bind(json.dumps(sorted(values)))}))"

    def _known(self, table: str, ever: bool) -> list[str]:
        as_of = self._period.as_of
        if not as_of:
            return [] if ever else [f"{table}.until = '{FOREVER}'"]
        day = self.bind(str(as_of))
        return [f"{table}.since <= {day}", *([] if ever else [f"{table}.until > {day}"])]

    def during(self, table: str, *, ever: bool = False) -> str:
        """The rows of `measures`, `degrees` or `plans` that stand in the period, or ever did."""
        since = self._period.since
        tests = [f"{table}.since >= {self.bind(str(since))}"] if since else []
        return " AND ".join([*tests, *self._known(table, ever)]) or "1"

    def standing(self, table: str, *, ever: bool = False) -> str:
        """The same for `standing`, where a row counts if a letter of the period speaks of it."""
        tests, since = self._known(table, ever), self._period.since
        if since:
            days = f"json_each(coalesce({table}.dates, json_array({table}.since)))"
            ends = self.bind(str(since)), self.bind(str(self._period.as_of or FOREVER))
            tests.append(f"EXISTS (SELECT 1 FROM {days} WHERE value BETWEEN {' AND '.join(ends)})")
        return " AND ".join(tests) or "1"

    def entails(self, table: str, wanted: Modal) -> str:
        """Whether a row's own modal entails this one."""
        modal = modal_text(wanted)
        name = f"entails_{len(self.values)}"
        self._store.sql.create_function(name, 2, _entails, deterministic=True)
        return f"{name}({table}.modal, {self.bind(modal)})"

    def everyone(self) -> str:
        as_of, since = self._period.as_of, self._period.since
        if since:
            return self._written([c.Limit(DATE, ">=", str(since))])
        return f"p.first <= {self.bind(str(as_of))}" if as_of else "1"

    def _written(self, limits: Iterable[c.Limit]) -> str:
        ends = [*limits, c.Limit(DATE, "<=", str(self._period.as_of or FOREVER))]
        tests = " AND ".join(self.dated("l.date", ends))
        return f"EXISTS (SELECT 1 FROM letters l WHERE l.patient = p.id AND {tests})"

    def kinds(self, concept: str) -> list[str]:
        """The stored concepts that are kinds of this one."""
        return self._store.column("SELECT concept FROM kinds WHERE ancestor = ?", concept)

    def bounds(self, topic: Topic, *, ever: bool = False, among: Among = None) -> Bounds:
        """For each patient of whom anything bears on the topic, what does."""
        for key in ((topic, ever, None), (topic, ever, among)):
            if key in self._fetched:
                return self._fetched[key]
        self._fetched[topic, ever, among] = found = self._fresh()._fetch(topic, ever, among)
        return found

    def _fetch(self, topic: Topic, ever: bool, among: Among) -> Bounds:
        ancestors = self._background.hierarchy.ancestors
        kinds = self.kinds(topic.concept) if topic.among is None else topic.among
        near = {one: topic.bearing(one, ancestors) for one in (*kinds, *ancestors(topic.concept))}
        relations = self._background.relations_searched(topic.relation, topic.concept)
        columns = ["b.value", "s.standing", "s.modal", "s.uncertain"]
        if topic.place != WHOLE:
            columns += [f"coalesce(s.{name}, '')" for name in BodyPlace._fields]
        query = (
            f"SELECT s.patient, group_concat({' || char(31) || '.join(columns)}, char(30))"
            f" FROM json_each({self.bind(json.dumps(near))}) b CROSS JOIN standing s"
            f" WHERE s.concept = b.key AND s.relation IN ({', '.join(map(self.bind, relations))})"
            f" AND s.standing != {Standing.OPEN} AND {self.standing('s', ever=ever)}"
            f"{'' if among is None else f' AND s.patient IN {self._listed(among)}'}"
            " GROUP BY s.patient"
        )

        # Most patients share their few rows with many others.
        @cache
        def decoded(rows: str) -> frozenset[Bound]:
            found = set()
            for row in set(rows.split("\x1e")):
                how, standing, modal, uncertain, *cells = row.split("\x1f")
                place = BodyPlace._make(cell or None for cell in cells) if cells else WHOLE
                if bearing := topic.bearing_at(int(how), place, ancestors):
                    said = Standing(int(standing)), text_modal(modal), uncertain == "1"
                    found.add(Bound(bearing, *said))
            return frozenset(found)

        return {
            patient: decoded(rows) for patient, rows in self._store.sql.execute(query, self.values)
        }

    def having(self, has: c.Has, among: Among = None) -> list[str]:
        @cache
        def meets(bounds: frozenset[Bound]) -> bool:
            if has.ever:
                return grading.ever_met(bounds, has.modal)
            return grading.grade(bounds, self._background.scale).meets(has.modal)

        found = self.bounds(has.topic, ever=has.ever, among=among)
        return [patient for patient, bounds in found.items() if meets(bounds)]

    def stated_kinds(self, leaf: c.Has | c.Awaits) -> dict[str, set[str]]:
        """For each patient, the narrowest concepts by which the leaf is met."""
        sql, ancestors = self._fresh(), self._background.hierarchy.ancestors
        if isinstance(leaf, c.Awaits):
            query = f"SELECT r.patient, r.concept FROM {sql.awaited(leaf)}"
            rows = list(self._store.sql.execute(query, sql.values))
        else:
            kinds = self.kinds(leaf.concept) if leaf.among is None else leaf.among
            query = (
                "SELECT s.patient, s.concept, s.site, s.side, s.about FROM standing s"
                f" WHERE s.concept IN {sql._listed(kinds)}"
                f" AND s.relation = {sql.bind(leaf.relation)}"
                f" AND s.standing = {Standing.CLAIM} AND {sql.standing('s', ever=leaf.ever)}"
                f" AND {sql.entails('s', leaf.modal)}"
            )
            rows = [
                (patient, concept)
                for patient, concept, *place in self._store.sql.execute(query, sql.values)
                if leaf.topic.bearing_at(Bearing.CLIMBS, BodyPlace(*place), ancestors)
            ]
        found: dict[str, set[str]] = {}
        for patient, concept in rows:
            found.setdefault(patient, set()).add(concept)
        for stated in found.values():
            stated -= {
                above for one in stated for above in ancestors(one) if one not in ancestors(above)
            }
        return found

    def _fresh(self) -> "Sql":
        return Sql(self._store, self._period, self._reason, self._fetched)

    def dated(self, column: str, limits: Iterable[c.Limit]) -> list[str]:
        """The column may hold a year or a month alone."""
        name = f"surely_{len(self.values)}"
        if tests := [
            f"{column} IS NOT NULL AND {name}({column}, {self.bind(sign)}, {self.bind(day)})"
            for _, sign, day in limits
        ]:
            self._store.sql.create_function(name, 3, surely, deterministic=True)
        return tests

    def left_open(self, leaf: c.LeftOpen) -> str:
        """The rows `s` of questions that are still open."""
        tests = [f"s.standing = {Standing.OPEN}", f"s.relation = '{SUFFERS}'", self.standing("s")]
        if leaf.concept is not None:
            tests.append(f"s.concept IN {self._listed(self.kinds(leaf.concept))}")
        if leaf.days and leaf.days[0] in OPERATORS:
            today = self.bind(str(self._period.as_of or datetime.date.today()))
            days = f"julianday({today}) - julianday(s.raised)"
            tests.append(f"{days} {leaf.days[0]} {self.bind(float(leaf.days[1]))}")
        if not self._background.scale["possible"] <= leaf.modal:
            tests.append(self.entails("s", grading.reach(leaf.modal, Bearing.CLIMBS)))
        return f"standing s WHERE {' AND '.join(tests)}"

    def awaited(self, leaf: c.Awaits) -> str:
        """The rows `r` of the recommendations that are meant."""
        tests, (site, side, _) = ["NOT r.conditional", self.during("r", ever=leaf.ever)], leaf.place
        if leaf.concept:
            tests.append(f"r.concept IN {self._listed(self.kinds(leaf.concept))}")
        if site:
            there = (one for one in anatomy().sites if anatomy().overlap(one, site))
            tests.append(f"r.site IN {self._listed(there)}")
        if side:
            tests.append(f"r.side IN ({self.bind(side)}, 'both')")
        waits = [("r.since", one.sign, one.value) for one in leaf.limits if one.role == "days"]
        for start, sign, days in (*(("r.deadline", *one) for one in leaf.late), *waits):
            today = self.bind(str(self._period.as_of or datetime.date.today()))
            late = f"julianday(min({today}, r.until)) - julianday({start})"
            tests.append(f"{late} {sign} {self.bind(float(days))}")
        for role, column in ((DATE, "r.since"), (DUE, "r.due")):
            tests += self.dated(column, (one for one in leaf.limits if one.role == role))
        return f"plans r WHERE {' AND '.join(tests)}"

    def measured(self, quantity: str, which: str = "last", table: str = "m") -> str:
        """The row of each patient's `last`, `first`, `highest` or `lowest` value, or `any` row."""
        rows = f"{table}.quantity = {self.bind(quantity)}"
        rows += f" AND {self.during(table, ever=which != 'last')}"
        if which not in _ORDERS:
            return rows
        return (
            f"{rows} AND {table}.n = (SELECT x.n FROM measures x WHERE x.patient = {table}.patient"
            f" AND x.quantity = {table}.quantity AND {self.during('x', ever=True)}"
            f" ORDER BY {_ORDERS[which]} LIMIT 1)"
        )

    def _degree_of(self, leaf: c.Degree) -> str:
        name = f"degree_{len(self.values)}"
        self._store.sql.create_function(name, 2, degree_function(leaf), deterministic=True)
        rows = f"m.patient = p.id AND {self.measured(leaf.quantity, leaf.which)}"
        return f"(SELECT max({name}(low, high)) FROM measures m WHERE {rows})"

    def derived(self, concept: str, *, ever: bool = False) -> str:
        """The rows `d` of what a guideline gives for a condition, or for a class of its own."""
        return (
            f"degrees d WHERE d.relation IN ('{SUFFERS}', '{IS}')"
            f" AND d.concept = {self.bind(concept)} AND {self.during('d', ever=ever)}"
        )

    def _rank(self, leaf: c.Rank) -> str:
        value = "1 - high" if leaf.negated else "low"
        if (ends := leaf.within) is not None:
            value = (
                f"low {'>' if ends.low_open else '>='} {self.bind(float(ends.low))}"
                f" AND high {'<' if ends.high_open else '<='} {self.bind(float(ends.high))}"
            )
        rows = f"{self.derived(leaf.concept, ever=leaf.ever)} AND d.patient = p.id"
        return f"coalesce((SELECT max({value}) FROM {rows}), {int(leaf.within == UNKNOWN)})"

    def condition(self, cohort: c.Cohort, among: Among = None) -> str:
        """Whether the patient `p` is in the cohort at all."""
        match cohort:
            case c.All(operands):
                among = next((one.patients for one in operands if isinstance(one, c.Among)), among)
                quick = [one for one in operands if not _holds(one, _SLOW | c.Degree | c.Rank)]
                if among is None and quick and _holds(cohort, _SLOW):
                    among = self._fresh()._passing(c.All(tuple(quick)))
                # Grades come first, so that degrees are worked out only for those who pass.
                ordered = sorted(operands, key=lambda one: isinstance(one, c.Degree))
                return f"({' AND '.join(self.condition(one, among) for one in ordered) or '1'})"
            case c.Either(operands):
                return f"({' OR '.join(self.condition(one, among) for one in operands) or '0'})"
            case c.NotKnown(operand):
                return f"NOT ({self.condition(operand, among)})"
        return self._met(cohort, among)

    def _passing(self, cohort: c.Cohort) -> Among:
        query = f"SELECT p.id FROM patients p WHERE {self.condition(cohort)}"
        return tuple(patient for (patient,) in self._store.sql.execute(query, self.values))

    def _candidates(self, leaf: c.Detailed, among: Among) -> list[str]:
        """Nothing happens after the letter that tells of it, so earlier letters need no reading."""
        starts = [
            datetime.date.fromisoformat(str(one.value))
            for one in leaf.limits
            if one.role in (DATE, ONSET) and one.sign in (">", ">=", "=")
        ]
        if not starts:
            return self.having(leaf.has, among)
        period = replace(self._period, since=max(starts))
        return Sql(self._store, period, self._reason, {}).having(leaf.has, among)

    def _met(self, cohort: c.Leaf, among: Among) -> str:
        match cohort:
            case c.Has():
                if cohort.modal == UNKNOWN:
                    return "1"
                return f"p.id IN {self._listed(self.having(cohort, among))}"
            case c.Detailed():
                met = self._reason(cohort, self._candidates(cohort, among))
                return f"p.id IN {self._listed(met)}"
            case c.Several(has, count):
                stated = self.stated_kinds(has).items()
                enough = (patient for patient, kinds in stated if len(kinds) >= count)
                return f"p.id IN {self._listed(enough)}" if count else "1"
            case c.LeftOpen():
                return f"p.id IN (SELECT s.patient FROM {self.left_open(cohort)})"
            case c.Awaits():
                return f"p.id IN (SELECT r.patient FROM {self.awaited(cohort)})"
            case c.Value(quantity, tests, which, limits):
                met = [_TESTS[sign].format(self.bind(float(number))) for sign, number in tests]
                rows = " AND ".join(
                    [self.measured(quantity, which), *met, *self.dated("m.taken", limits)]
                )
                return f"p.id IN (SELECT patient FROM measures m WHERE {rows})"
            case c.Degree():
                return f"coalesce({self._degree_of(cohort)}, 0) > 0"
            case c.Rank():
                return f"{self._rank(cohort)} > 0"
            case c.Written(limits):
                return self._written(limits)
            case c.Among(patients):
                return f"p.id IN {self._listed(patients)}"
            case c.Joint():
                touched = {p for one in c.topics_in(cohort) for p in self.bounds(one, among=among)}
                return f"p.id IN {self._listed(self._reason(cohort, sorted(touched)))}"

    def degree(self, cohort: c.Cohort, *, passed: bool = True) -> str:
        """How far `p` is in the cohort. A grade filters and a degree ranks: they never multiply."""
        if isinstance(cohort, c.Degree):
            return f"coalesce({self._degree_of(cohort)}, 0)"
        if isinstance(cohort, c.Rank):
            return self._rank(cohort)
        if not isinstance(cohort, c.All | c.Either) or not is_ranked(cohort):
            return "1" if passed else self.condition(cohort)
        both = isinstance(cohort, c.All)
        parts = ", ".join(self.degree(one, passed=passed and both) for one in cohort.operands)
        return f"min({parts}, 1)" if both else f"max({parts}, 0)"


def _holds(cohort: c.Cohort, kinds: UnionType) -> bool:
    return any(isinstance(leaf, kinds) for leaf in c.leaves(cohort))


def is_ranked(cohort: c.Cohort) -> bool:
    if isinstance(cohort, c.All | c.Either):
        return any(map(is_ranked, cohort.operands))
    return isinstance(cohort, c.Degree) or (isinstance(cohort, c.Rank) and cohort.within is None)
