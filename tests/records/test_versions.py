"""A change to reading, or to reasoning, raises its version, so that the change reaches old stores.

`recorded.jsonl` holds letters, their readings, and a digest of each patient's rows in the index.
After such a change, raise the version and record them again:

    python tests/records/test_versions.py

That refuses to record other outputs under the same version, unless it is given `--unreleased`.
"""

import datetime
import hashlib
import json
import re
import sys
from itertools import groupby
from pathlib import Path

import pytest

from hedgerow.letters.letter import Letter
from hedgerow.nlp.recipe import READING_VERSION
from hedgerow.records.patient.case import Background, Case
from hedgerow.records.patient.version import REASONING_VERSION
from hedgerow.records.store.index import rows_of
from hedgerow.records.store.readings import decode_reading, encode_reading

HERE = Path(__file__).resolve().parent
RECORDED = HERE / "recorded.jsonl"
COMMAND = "python tests/records/test_versions.py"


def recorded():
    return [json.loads(line) for line in RECORDED.read_text("utf-8").splitlines()]


def sources(terminology):
    return [source.version for source in terminology.sources() if source.credit]


def state_digest(patient, terminology):
    """It follows from the recorded readings, so that a change to reading alone leaves it."""
    letters = (
        (
            Letter(str(n), text, patient["patient"], datetime.date.fromisoformat(date)),
            decode_reading(json.dumps(reading), text),
        )
        for n, (date, text, reading) in enumerate(patient["letters"])
    )
    tables = rows_of(Case(patient["patient"], letters, Background(terminology))).tables
    rows = sorted(json.dumps([name, row]) for name, rows in tables.items() for row in rows)
    return hashlib.sha256("\n".join(rows).encode()).hexdigest()[:16]


def read(reader, text):
    return json.loads(encode_reading(reader.read(text)))


def read_otherwise(patients, reader):
    return [
        f"{one['patient']} {date}"
        for one in patients
        for date, text, reading in one["letters"]
        if read(reader, text) != reading
    ]


def reasoned_otherwise(patients, terminology):
    return [one["patient"] for one in patients if state_digest(one, terminology) != one["state"]]


@pytest.fixture
def patients(terminology):
    head, *patients = recorded()
    if head["sources"] != sources(terminology):
        pytest.skip("other releases of the terminology's sources, which a store notices by itself")
    return patients


def test_the_record_is_of_these_versions():
    head = recorded()[0]
    assert (head["reading"], head["reasoning"]) == (READING_VERSION, REASONING_VERSION), COMMAND


def test_other_readings_need_a_new_version(patients, reader):
    assert not read_otherwise(patients, reader), f"Raise READING_VERSION, then run: {COMMAND}"


def test_other_states_need_a_new_version(patients, terminology):
    changed = reasoned_otherwise(patients, terminology)
    assert not changed, f"Raise REASONING_VERSION, then run: {COMMAND}"


def samples():
    """The patient, date and text of every sample letter, and of every letter in a case."""
    corpora = HERE.parents[1] / "corpora"
    for path in (*corpora.glob("letters/*/*.txt"), *corpora.glob("records/*/*.txt")):
        yield path.parent.name, path.stem, path.read_text("utf-8")
    for path in HERE.glob("*.txt"):
        for case in re.split("^== ", path.read_text("utf-8"), flags=re.M)[1:]:
            for patient, date, text in re.findall(r"^(\w+) ([\d-]{10}): (.*)", case, re.M):
                yield f"{case.split()[0]}/{patient}", date, text.replace("\\n", "\n")


def record(unreleased):
    from hedgerow.lexicon.terms.terminology import load_terminology
    from hedgerow.nlp.reader import Reader

    reader, terminology = Reader(), load_terminology()
    if not unreleased:
        head, *before = recorded()
        comparable = head["sources"] == sources(terminology)
        if comparable and head["reading"] == READING_VERSION and read_otherwise(before, reader):
            sys.exit("Letters are read otherwise. Raise READING_VERSION in hedgerow/nlp/recipe.py.")
        same = head["reasoning"] == REASONING_VERSION
        if comparable and same and reasoned_otherwise(before, terminology):
            sys.exit("States differ. Raise REASONING_VERSION in records/patient/version.py.")
    versions = {"reading": READING_VERSION, "reasoning": REASONING_VERSION}
    rows = [versions | {"sources": sources(terminology)}]
    for name, letters in groupby(sorted(samples()), lambda letter: letter[0]):
        one = {"patient": name, "letters": [[d, t, read(reader, t)] for _, d, t in letters]}
        rows.append(one | {"state": state_digest(one, terminology)})
    lines = (json.dumps(row, separators=(",", ":")) + "\n" for row in rows)
    RECORDED.write_text("".join(lines), "utf-8")


if __name__ == "__main__":
    record("--unreleased" in sys.argv[1:])
