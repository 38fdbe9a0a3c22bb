"""The best k rows, without scoring the rest.

The values of one variable are cut into bands. Interval arithmetic bounds the score in each, the
most promising band is read first, and reading stops once no band can beat the kth row.
"""

import heapq
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.engines.topk.database import FactDatabase
from hedgerow.reasoning.engines.topk.rewriting import Query
from hedgerow.reasoning.engines.topk.scores import Scorer

BAND = 128
"""How many distinct values are read at a time."""

Keys = tuple[int, ...]
Rank = tuple[int, Fraction]
"""Lower is better. The first part is 1 for a row with no score, and -1 for a band with no bound."""
_UNSCORED: Rank = (1, Fraction(0))


@dataclass(frozen=True, slots=True)
class Row:
    terms: tuple[s.Term, ...]
    score: Fraction | None


class Ranking:
    """The outputs of each query are the selected variables, and then those of the score."""

    def __init__(self, database: FactDatabase, select: s.Select, scorer: Scorer | None) -> None:
        self._database = database
        self._select = select
        self._scorer = scorer
        self._width = len(select.variables)
        self._variables = s.variables(select.order) if select.order else ()
        self._sign = 1 if select.ascending else -1
        self._best: dict[Keys, Rank] = {}
        self.rows_read = 0

    def top(self, queries: Sequence[Query]) -> list[Row]:
        limit = self._select.limit
        if limit == 0:
            return []
        if limit and self._variables:
            self._read_best_first(queries, limit)
        else:
            for query in queries:
                self._take(self._database.run(self._database.compile(query)))
        terms = self._database.terms
        ranked = sorted(
            self._best.items(), key=lambda item: (item[1], [_order(terms[k]) for k in item[0]])
        )
        return [
            Row(tuple(terms[key] for key in keys), None if unscored else score * self._sign)
            for keys, (unscored, score) in ranked[:limit]
        ]

    def _read_best_first(self, queries: Sequence[Query], limit: int) -> None:
        database = self._database
        statements = [database.compile(query, banded=self._width) for query in queries]
        numbers = len(database.numbers)
        bands = [(_UNSCORED, len(database.terms) - numbers, numbers, len(database.terms))]
        if numbers:
            heapq.heappush(bands, self._band(0, numbers - 1))
        last: Rank | None = None
        while bands and (last is None or bands[0][0] < last):
            _, _, low, high = heapq.heappop(bands)
            if low < numbers and high - low >= BAND:
                middle = (low + high) // 2
                heapq.heappush(bands, self._band(low, middle))
                heapq.heappush(bands, self._band(middle + 1, high))
                continue
            for statement in statements:
                self._take(database.run(statement, (low, high)))
            if len(self._best) >= limit:
                last = heapq.nsmallest(limit, self._best.values())[-1]
                self._best = {keys: rank for keys, rank in self._best.items() if rank <= last}

    def _band(self, low: int, high: int) -> tuple[Rank, int, int, int]:
        """A band in the order of reading: by its best possible rank, and then narrowest first."""
        numbers = self._database.numbers
        ranges = dict.fromkeys(self._variables, (numbers[0], numbers[-1]))
        ranges[self._variables[0]] = numbers[low], numbers[high]
        bounds = self._scorer.bounds(ranges) if self._scorer else None
        best = (0, min(end * self._sign for end in bounds)) if bounds else (-1, Fraction(0))
        return best, high - low, low, high

    def _take(self, rows: Iterable[Keys]) -> None:
        terms, numbers = self._database.terms, self._database.numbers
        for row in rows:
            self.rows_read += 1
            keys, scored = row[: self._width], row[self._width :]
            if any(isinstance(name := terms[k], str) and name.startswith("_:") for k in keys):
                continue
            pairs = zip(self._variables, scored, strict=True)
            values = {variable: numbers[key] for variable, key in pairs if key < len(numbers)}
            score = self._scorer.value(values) if self._scorer else None
            rank = _UNSCORED if score is None else (0, score * self._sign)
            self._best[keys] = min(rank, self._best.get(keys, rank))


def _order(term: s.Term) -> tuple[Fraction, ...] | tuple[float, str]:
    """Numbers by value, and then everything else by its text."""
    if isinstance(term, s.Literal):
        return (term.value,) if isinstance(term.value, Fraction) else (float("inf"), term.value)
    return float("inf"), str(term)
