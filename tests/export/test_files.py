"""What writing a file leaves on disk."""

import csv
import datetime
import subprocess
import sys

import pytest

from hedgerow.errors import HedgerowError
from hedgerow.letters.letter import Letter
from hedgerow.records.export.writing import export_store
from hedgerow.records.store.bulk import add_letters
from hedgerow.records.store.database import Database
from hedgerow.textfiles import replacing, write_text

KILLED = """
import os, pathlib, sys
from hedgerow.textfiles import replacing
if sys.argv[2] == "named":
    vars(os).pop("O_TMPFILE", None)
with replacing(pathlib.Path(sys.argv[1])) as file:
    file.write(b"Gout." * 10_000)
    os._exit(9)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has files with no name")
def test_a_killed_writer_leaves_nothing(tmp_path):
    assert subprocess.run([sys.executable, "-c", KILLED, tmp_path / "a", ""]).returncode == 9
    assert not list(tmp_path.iterdir())


def test_abandoned_drafts_are_swept_and_live_ones_are_not(tmp_path, monkeypatch):
    subprocess.run([sys.executable, "-c", KILLED, tmp_path / "a", "named"])
    assert len(list(tmp_path.iterdir())) == 1
    monkeypatch.delattr("os.O_TMPFILE", raising=False)
    with replacing(tmp_path / "b") as file:
        file.write(b"b" * 10_000)
        write_text(tmp_path / "c", "c")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["b", "c"]


@pytest.fixture
def db(tmp_path):
    with Database(tmp_path / "a.db", create=True) as opened:
        text = "CT to rule out pneumonia. Possible gout."
        add_letters(opened, [Letter("1", text, "Zoë", datetime.date(2024, 1, 13))])
        yield opened


def test_replacing_a_file_is_said_and_no_store_is_replaced(db, tmp_path):
    said = []
    for _ in range(2):
        export_store(db, tmp_path / "a.csv", on_warning=said.append)
    assert ["is replaced" in warning for warning in said] == [True]
    Database(tmp_path / "other.db", create=True).close()
    for name in ("a.db", "a.db-wal", "other.db"):
        with pytest.raises(HedgerowError, match="store"):
            export_store(db, tmp_path / name, "csv")


def test_a_rule_out_does_not_exist_in_omop(db, tmp_path):
    export_store(db, tmp_path / "a.csv", "omop")
    rows = csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines())
    exists = {row["lexical_variant"]: row["term_exists"] for row in rows}
    assert (exists["pneumonia"], exists["gout"]) == ("N", "")


def test_redirected_results_are_utf8_in_any_locale(db, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    command = [sys.executable, "-m", "hedgerow", "ask", "possible Gout", "--db", db.path]
    assert "Zoë" in subprocess.run(command, capture_output=True).stdout.decode()
