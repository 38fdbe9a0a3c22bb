import json
import random
import sqlite3
from contextlib import closing

import pytest

CONDITIONS = ["pneumonia", "gout", "asthma", "hepatitis B", "hepatitis", "anaemia", "epilepsy"]
SENTENCES = [
    "Probable {}.",
    "There is no {}.",
    "She has {}.",
    "We cannot exclude {}.",
    "Her mother has {}.",
    "This is probably {} or hepatitis C.",
    "Temperature 38.2 C.",
]


@pytest.fixture(scope="session")
def invent():
    """Write some invented letters as JSONL, the same for the same seed."""

    def write(path, count, seed=0):
        chance = random.Random(seed)
        with path.open("w") as file:
            for number in range(count):
                said = (s.format(chance.choice(CONDITIONS)) for s in chance.sample(SENTENCES, 2))
                letter = {
                    "id": f"{seed}-{number}",
                    "patient": f"{chance.randrange(count // 3 + 1):05}",
                    "date": f"2024-{chance.randint(1, 12):02}-{chance.randint(1, 28):02}",
                    "text": " ".join(said),
                }
                print(json.dumps(letter), file=file)
        return path

    return write


@pytest.fixture(scope="session")
def contents():
    """Every row of every table of a store, which SQLite must first find sound."""

    def read(path):
        with closing(sqlite3.connect(path)) as sql:
            assert sql.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
            tables = sql.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
            return {name: set(sql.execute(f"SELECT * FROM {name}")) for (name,) in tables}

    return read
