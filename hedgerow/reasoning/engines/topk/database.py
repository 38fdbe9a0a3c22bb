"""The facts in SQLite, and conjunctive queries as SQL over them."""

import sqlite3
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.datatypes import passes
from hedgerow.reasoning.core.values import FLOATS
from hedgerow.reasoning.engines.known.edges import inverse
from hedgerow.reasoning.engines.topk.ontology import Predicate, StatedFact
from hedgerow.reasoning.engines.topk.rewriting import Query, QueryAtom, RowChoice, terms_in

MOST_ATOMS = 60
"""SQLite joins at most 64 tables."""
_NO_OBJECT = -1


class FactDatabase:
    """Terms are numbered, numbers first and in order, so a range of values is a range of keys.

    A role's facts are stored both ways round. A class's have no object, and so an atom with no
    object matches `A(x)` and `r(x, anything)` alike.
    """

    def __init__(self, facts: Sequence[StatedFact], more_terms: Iterable[s.Term] = ()) -> None:
        terms = dict.fromkeys(chain((t for fact in facts for t in fact[1:] if t), more_terms))
        values = (term.value for term in terms if isinstance(term, s.Literal))
        # Floats compare far faster than fractions, which are needed only to break their ties.
        self.numbers = sorted((v for v in values if isinstance(v, Fraction)), key=_roughly)
        self._keys: dict[s.Term, int] = {}
        self.terms: list[s.Term] = []
        for term in chain(map(s.Literal, self.numbers), terms):
            self._key(term)
        self._predicates: dict[Predicate, int] = {}
        self._tables: dict[object, str] = {}
        self._sql = sqlite3.connect(":memory:")
        self._has_ordered_text = any(map(_is_ordered_text, terms))
        self._sql.create_function("passes", 3, self._passes, deterministic=True)
        self._sql.execute(
            "CREATE TABLE fact (subject INTEGER, predicate INTEGER, object INTEGER,"
            " PRIMARY KEY (subject, predicate, object)) WITHOUT ROWID"
        )
        self._sql.executemany("INSERT OR IGNORE INTO fact VALUES (?, ?, ?)", self._rows(facts))
        self._sql.execute("CREATE INDEX by_predicate ON fact (predicate)")

    def close(self) -> None:
        self._sql.close()

    def _passes(self, operator: str, left: int, right: int) -> bool:
        return passes(s.Test(operator, self.terms[left], self.terms[right]))

    def _key(self, term: s.Term) -> int:
        key = self._keys.setdefault(term, len(self.terms))
        if key == len(self.terms):
            self.terms.append(term)
        return key

    def _rows(self, facts: Sequence[StatedFact]) -> Iterator[tuple[int, int, int]]:
        keys, predicates = self._keys, self._predicates
        for predicate, subject, other in facts:
            first, second = keys[subject], _NO_OBJECT if other is None else keys[other]
            yield first, predicates.setdefault(predicate, len(predicates)), second
            if other is not None and isinstance(predicate, str):
                yield second, predicates.setdefault(inverse(predicate), len(predicates)), first

    def run(self, sql: str, band: tuple[int, int] | None = None) -> Iterator[tuple[int, ...]]:
        return self._sql.execute(sql, {"low": band[0], "high": band[1]} if band else {})

    def compile(self, query: Query, banded: int | None = None) -> str:
        """SQL for the keys of the outputs. The one at `banded` lies between `:low` and `:high`."""
        tests = [part for part in query.conditions if isinstance(part, s.Test)]
        atoms = sorted((p for p in query.conditions if not isinstance(p, s.Test)), key=_steady)
        if len(atoms) > MOST_ATOMS:
            raise HedgerowError(f"a query can join {MOST_ATOMS} atoms, and this has {len(atoms)}.")
        driver = None if banded is None else query.outputs[banded]
        needed = [*query.outputs, *(term for test in tests for term in terms_in(test))]
        columns: dict[s.Term, str] = {}
        sources: list[str] = []
        where: list[str] = []
        while atoms:
            # Start from the band, then follow what is bound: the planner knows nothing of either.
            anchors = {*columns, driver} if sources else {driver}
            atom = max(atoms, key=lambda atom: _anchored(atom, anchors))
            atoms.remove(atom)
            if isinstance(atom, QueryAtom) and atom.object is not None:
                is_free = isinstance(atom.subject, s.Variable) and atom.subject not in anchors
                atom = atom.reversed() if is_free and _anchored(atom, anchors) else atom
            later = {*needed, *(term for other in atoms for term in other.terms)}
            before = set(columns)
            source, conditions = self._match(atom, f"t{len(atoms)}", columns, anchors)
            if later & (set(columns) - before):
                sources.append(source)
                where.extend(conditions)
            else:
                columns = {term: columns[term] for term in before}
                where.append(f"EXISTS (SELECT 1 FROM {source} WHERE {' AND '.join(conditions)})")
        for term in needed:
            if isinstance(term, s.Variable) and term not in columns:
                raise HedgerowError(f"{term} needs a class or a role, on each side of any `or`.")
        where.extend(self._test(test, columns) for test in tests)
        outputs = [columns.get(term) or str(self._key(term)) for term in query.outputs]
        if banded is not None:
            where.append(f"{outputs[banded]} BETWEEN :low AND :high")
        joined = f" FROM {' CROSS JOIN '.join(sources)}" if sources else ""
        return f"SELECT DISTINCT {', '.join(outputs)}{joined} WHERE {' AND '.join(where or ['1'])}"

    def _match(
        self,
        atom: QueryAtom | RowChoice,
        alias: str,
        columns: dict[s.Term, str],
        anchors: set[s.Term | None],
    ) -> tuple[str, list[str]]:
        """The table and conditions for one atom. Its new variables are added to `columns`."""
        if isinstance(atom, RowChoice):
            table, conditions = self._table(atom), ["1"]
            names = [f"c{place}" for place in range(len(atom.terms))]
        else:
            table, names = "fact", ["subject", "object"]
            # "+" keeps SQLite from probing 50,000 predicates for a subject that has three facts.
            by_subject = atom.subject in anchors or not isinstance(atom.subject, s.Variable)
            predicates = self._predicate_table(atom.predicates)
            conditions = [f"{'+' * by_subject}{alias}.predicate IN {predicates}"]
        for term, name in zip(atom.terms, names, strict=False):
            if not isinstance(term, s.Variable):
                conditions.append(f"{alias}.{name} = {self._key(term)}")
            elif term in columns:
                conditions.append(f"{alias}.{name} = {columns[term]}")
            else:
                columns[term] = f"{alias}.{name}"
        return f"{table} AS {alias}", conditions

    def _predicate_table(self, predicates: frozenset[Predicate]) -> str:
        if predicates not in self._tables:
            name = self._tables[predicates] = f"predicates{len(self._tables)}"
            self._sql.execute(f"CREATE TABLE {name} (predicate INTEGER PRIMARY KEY)")
            stated = [(self._predicates[p],) for p in predicates if p in self._predicates]
            self._sql.executemany(f"INSERT INTO {name} VALUES (?)", stated)
        return self._tables[predicates]

    def _table(self, table: RowChoice) -> str:
        places = range(len(table.terms))
        if (table.rows, places) not in self._tables:
            name = self._tables[table.rows, places] = f"rows{len(self._tables)}"
            self._sql.execute(f"CREATE TABLE {name} ({', '.join(f'c{n} INTEGER' for n in places)})")
            self._sql.executemany(
                f"INSERT INTO {name} VALUES ({', '.join('?' for _ in places)})",
                ([self._key(term) for term in row] for row in table.rows),
            )
            for place in places:
                self._sql.execute(f"CREATE INDEX {name}_{place} ON {name} (c{place})")
        return self._tables[table.rows, places]

    def _test(self, test: s.Test, columns: dict[s.Term, str]) -> str:
        operator, left, right = test.operator, test.left, test.right
        if left not in columns and right not in columns:
            return str(int(passes(test)))
        if left not in columns:
            operator, left, right = operator.translate(str.maketrans("<>", "><")), right, left
        if self._has_ordered_text or _is_ordered_text(right):
            other = columns.get(right) or self._key(right)
            return f"passes('{operator}', {columns[left]}, {other})"
        if operator in ("=", "!="):
            return f"{columns[left]} {operator} {columns.get(right) or self._key(right)}"
        is_number = f"{columns[left]} < {len(self.numbers)}"
        if right in columns:
            both = f"{is_number} AND {columns[right]} < {len(self.numbers)}"
            return f"{both} AND {columns[left]} {operator} {columns[right]}"
        if not (isinstance(right, s.Literal) and isinstance(right.value, Fraction)):
            return "0"
        edge = (bisect_right if operator in (">", "<=") else bisect_left)(self.numbers, right.value)
        return f"{is_number} AND {columns[left]} {'>=' if '>' in operator else '<'} {edge}"


def _is_ordered_text(term: s.Term) -> bool:
    """Floats and times have an order that their keys do not show."""
    return isinstance(term, s.Literal) and term.datatype in (*FLOATS, "xsd:date", "xsd:dateTime")


def _roughly(number: Fraction) -> tuple[float, Fraction]:
    try:
        return float(number), number
    except OverflowError:
        return float("inf") if number > 0 else float("-inf"), number


def _anchored(atom: QueryAtom | RowChoice, anchors: set[s.Term | None]) -> int:
    """How firmly an atom is tied down: by a bound variable best, and next by a name."""
    return sum(3 if term in anchors else not isinstance(term, s.Variable) for term in atom.terms)


def _steady(atom: QueryAtom | RowChoice) -> str:
    """An order that does not depend on hashing, so that a query's plan is the same in each run."""
    return repr(atom.terms)
