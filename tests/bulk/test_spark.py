"""Real Spark, with two executors in processes of their own, against a single process."""

import json
import os
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from hedgerow.nlp.reader import Reader
from hedgerow.records.export.rows import TABLES
from hedgerow.records.export.writing import export_store
from hedgerow.records.store.bulk import Added, Listener, add_files
from hedgerow.records.store.database import Database

pytestmark = pytest.mark.extra
BAD = {"id": "bad", "patient": "p", "date": "2024-02-30", "text": "Gout."}
ODD = {"id": "odd", "patient": "007", "date": "13 Jan 2024", "text": "😀 Zorply gout."}
CARE = (
    " He takes warfarin, is allergic to penicillin and has a pacemaker. The EEG was abnormal."
    " Recommend CT chest in 3 months."
)


@pytest.fixture(scope="module")
def job(tmp_path_factory, invent):
    pyspark = pytest.importorskip("pyspark", reason="needs the spark extra")
    if not shutil.which("java"):
        pytest.skip("needs Java")
    import pyarrow
    from pyarrow.parquet import write_table

    folder = tmp_path_factory.mktemp("spark")
    rows = list(map(json.loads, invent(folder / "in.jsonl", 300).read_text().splitlines()))
    rows[0]["text"] += CARE
    table = pyarrow.Table.from_pylist([*rows, BAD, ODD])
    names = ["note_id", "person_id", "note_date", "note_text"]
    write_table(table.rename_columns(names), folder / "notes.parquet")
    (folder / "local.toml").write_text('[[cue]]\nphrases = ["zorply"]\ngrade = "unlikely"\n')
    home = Path(pyspark.__file__).parent
    script = subprocess.check_output([sys.executable, "-m", "hedgerow.records.spark"], text=True)
    settings = {
        "spark.ui.enabled": "false",
        "spark.sql.shuffle.partitions": "4",
        "spark.sql.adaptive.enabled": "false",
        "spark.scheduler.minRegisteredResourcesRatio": "1",
        "spark.cores.max": "2",
    }
    command = [
        *(home / "bin" / "spark-submit", "--master", "local-cluster[2,1,1024]"),
        *(f"--conf={name}={value}" for name, value in settings.items()),
        *(script.strip(), "notes.parquet", "out", "--lexicon", "local.toml"),
    ]
    variables = {
        "SPARK_HOME": str(home),
        "SPARK_LOCAL_IP": "127.0.0.1",
        "SPARK_SCALA_VERSION": "2.13",
        "PYSPARK_PYTHON": sys.executable,
    }
    done = subprocess.run(
        command, cwd=folder, env=os.environ | variables, capture_output=True, text=True, timeout=900
    )
    assert (folder / "out" / "errors" / "_SUCCESS").exists(), (done.stdout + done.stderr)[-4000:]
    return folder, done


@pytest.fixture(scope="module")
def single(job):
    with Database(job[0] / "single.db", create=True) as db:
        db.configure(lexicon=[job[0] / "local.toml"])
        add_files(db, [job[0] / "notes.parquet"], listener=Listener([].append))
        yield db


def rows_in(path):
    from pyarrow.parquet import read_table

    return Counter(tuple(row.items()) for row in read_table(path).to_pylist())


def test_both_executors_work_and_no_letter_is_logged(job):
    log = job[1].stdout + job[1].stderr
    assert "(executor 0)" in log
    assert "(executor 1)" in log
    assert "Zorply" not in log


@pytest.mark.parametrize("table", TABLES)
def test_tables_equal_those_of_one_process(job, single, table):
    export_store(single, job[0] / f"{table}.parquet", table=table)
    expected = rows_in(job[0] / f"{table}.parquet")
    assert expected
    assert rows_in(job[0] / "out" / table) == expected


def test_a_bad_row_is_listed_and_the_exit_code_says_so(job):
    (row,) = map(dict, rows_in(job[0] / "out" / "errors"))
    assert (row["id"], job[1].returncode) == ("bad", 1)
    assert "no day of the calendar" in row["error"]


def test_output_is_private(job):
    modes = {path.stat().st_mode & 0o077 for path in (job[0] / "out").rglob("*.parquet")}
    assert modes == {0}


def test_add_loads_the_output_without_reading(job, single, contents, tmp_path, monkeypatch):
    monkeypatch.delattr(Reader, "read")
    with Database(tmp_path / "loaded.db", create=True) as db:
        db.configure(lexicon=[job[0] / "local.toml"])
        assert add_files(db, [job[0] / "out" / "letters"]) == Added(added=301)
    assert contents(db.path) == contents(single.path)


def test_readings_made_with_other_cues_are_made_again(job, tmp_path):
    with Database(tmp_path / "plain.db", create=True) as db:
        add_files(db, [job[0] / "out" / "letters"])
        ((_, reading),) = db.letters("007")
    assert reading.findings[0].grade == "confirmed"
