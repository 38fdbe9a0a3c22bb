"""The invented records of `corpora/records`, against the truth that was written beforehand."""

import datetime
import tomllib
from pathlib import Path

import pytest

from hedgerow.letters.letter import Letter
from hedgerow.records.asking.answering import ask

CORPORA = Path(__file__).resolve().parents[2] / "corpora"
TRUTH = tomllib.loads((CORPORA / "records.toml").read_text("utf-8"))
DAY = datetime.date(2024, 12, 31)
QUESTIONS = {
    "has": "confirmed {0}",
    "suspected": "leftOpen some {0} and not known confirmed {0}",
    "ruled_out": "excluded {0} or (ever possible {0} and not known possible {0})",
    "over": "ever confirmed {0} and not known possible {0}",
    "not_theirs": "not (ever confirmed {0})",
    "taking": "takes some {0}",
    "not_taking": "not known (takes some {0})",
    "overdue": "overdue some {0}",
}
MISSED = {
    ("r2", "colon cancer"): pytest.mark.xfail(
        reason="one benign polyp says nothing of the rest of the colon, so the question is kept",
        strict=True,
    )
}


@pytest.fixture(scope="module")
def store(tmp_path_factory, reader):
    from hedgerow.records.store.database import Database
    from hedgerow.records.store.readings import encode_reading

    letters = [
        Letter(str(path), path.read_text("utf-8"), path.parent.name, DAY.fromisoformat(path.stem))
        for path in sorted(CORPORA.glob("records/*/*.txt"))
    ]
    with Database(tmp_path_factory.mktemp("records") / "store.db", create=True) as store:
        store.put((one, encode_reading(reader.read(one.text))) for one in letters)
        yield store


def holds(store, patient, question, name):
    reply = ask(store, question.format(f'"{name}"' if "'" in name else f"'{name}'"), as_of=DAY)
    return patient in {row["patient"] for row in reply.rows}


@pytest.mark.parametrize(
    ("patient", "kind", "name"),
    [
        pytest.param(p, kind, name, marks=MISSED.get((p, name), ()))
        for p, truth in TRUTH.items()
        for kind in truth
        for name in truth[kind]
    ],
)
def test_the_state_is_true(store, patient, kind, name):
    assert holds(store, patient, QUESTIONS[kind], name)


@pytest.mark.parametrize("patient", TRUTH)
def test_nothing_that_is_so_or_is_suspected_is_excluded(store, patient):
    for name in (*TRUTH[patient]["has"], *TRUTH[patient]["suspected"]):
        assert not holds(store, patient, "unlikely {0}", name), name


@pytest.mark.parametrize("patient", TRUTH)
def test_no_other_test_is_overdue(store, patient):
    tests = [one for one in store.case(patient).recommendations if one.plan.kind == "test"]
    overdue = [one.plan.what for one in tests if one.days_overdue(DAY)]
    assert len(overdue) == len(TRUTH[patient]["overdue"]), overdue
