"""Top-10 over a hierarchy of 50,000 classes, beside ranking everyone and the textbook rewriting.

    python benchmarks/topk.py [--sizes 10000 100000]

Each invented patient has three conditions and a score. The textbook rewriting runs one top-10 SQL
query for each subclass, over indexed tables, and merges the results. Costs are CPU seconds.
"""

import argparse
import heapq
import random
import sqlite3
import time
from fractions import Fraction

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.engines.known.opening import open_oracle
from hedgerow.reasoning.engines.topk.retrieval import Retriever
from hedgerow.reasoning.formats.language import parse_query

CLASSES = 50_000
QUERY = "select ?x where has(?x, ?d) and C0(?d) and risk(?x, ?r) order by ?r / 1000"


def timed(work, *arguments):
    began = time.process_time()
    return work(*arguments), time.process_time() - began


def knowledge(risks, conditions):
    claims = [s.SubClassOf(s.Named(f"C{n}"), s.Named(f"C{n // 4}")) for n in range(1, CLASSES)]
    claims += [s.Relation("risk", (who, s.Literal(Fraction(risk)))) for who, risk in risks]
    for who, condition, kind in conditions:
        claims += [s.Relation("has", (who, condition)), s.Member(s.Named(kind), condition)]
    return s.KnowledgeBase(tuple(map(s.Statement, claims)), "classical")


def tables(risks, conditions):
    sql = sqlite3.connect(":memory:")
    sql.executescript(
        "CREATE TABLE risk (who PRIMARY KEY, risk); CREATE TABLE has (who, condition, kind);"
        " CREATE INDEX by_kind ON has (kind, who)"
    )
    sql.executemany("INSERT INTO risk VALUES (?, ?)", risks)
    sql.executemany("INSERT INTO has VALUES (?, ?, ?)", conditions)
    return sql


def textbook(sql):
    query = (
        "SELECT risk, who FROM has JOIN risk USING (who) WHERE kind = ? ORDER BY 1 DESC LIMIT 10"
    )
    rows = {row for n in range(CLASSES) for row in sql.execute(query, (f"C{n}",))}
    return [who for _, who in heapq.nlargest(10, rows)]


def measure(size):
    rng = random.Random(size)
    risks = [(f"p{n}", risk) for n, risk in enumerate(rng.sample(range(10 * size), size))]
    conditions = [
        (who, f"{who}d{n}", f"C{rng.randrange(CLASSES)}") for who, _ in risks for n in range(3)
    ]
    retriever = Retriever(open_oracle(knowledge(risks, conditions)))
    top_ten = parse_query(f"{QUERY} limit 10").body
    _, first = timed(retriever.answer, top_ten)
    top, later = timed(retriever.answer, top_ten)
    read = retriever.rows_read
    everyone, whole = timed(retriever.answer, parse_query(QUERY).body)
    expected, union = timed(textbook, tables(risks, conditions))
    assert [row["x"] for row in top.rows] == [row["x"] for row in everyone.rows[:10]] == expected
    print(
        f"| {7 * size:,} | {first:.1f} | {later:.2f} | {read} | {whole / later:.0f} times"
        f" | {union / later:.0f} times |",
        flush=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[10_000, 100_000])
    print("| Facts | Load and ask, s | Ask again, s | Rows read | Ranking everyone | Textbook |")
    print("| --- | --- | --- | --- | --- | --- |")
    for patients in parser.parse_args().sizes:
        measure(patients)
