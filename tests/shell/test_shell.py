"""The shell in a real pseudo-terminal, whose screen is read through a terminal emulator."""

import json
import os
import signal
import sqlite3
import subprocess
import sys
import threading
import time

import pytest

from hedgerow.api.records import Records
from hedgerow.commands.interactive.prompt import cancellable

pexpect = pytest.importorskip("pexpect")
pyte = pytest.importorskip("pyte")

# These letters are invented.
LETTERS = [
    ("ann-1", "2024-01-10", "Probable pneumonia. She has asthma."),
    ("ann-1", "2024-03-10", "Pneumonia has been ruled out."),
    ("bob-2", "2024-02-01", "Possible lung cancer \x1b[2J here. He has gout."),
]
HEDGEROW = [sys.executable, "-m", "hedgerow"]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shell")
    rows = [{"id": day, "patient": who, "date": day, "text": text} for who, day, text in LETTERS]
    (folder / "letters.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows))
    subprocess.run([*HEDGEROW, "add", "letters.jsonl", "--db", "clinic.db"], cwd=folder, check=True)
    return folder / "clinic.db"


@pytest.fixture
def db(built):
    built.with_name("clinic.db.history").unlink(missing_ok=True)
    return built


class Terminal:
    def __init__(self, db, *options):
        self.screen = pyte.Screen(100, 80)
        self._stream = pyte.ByteStream(self.screen)
        self.child = pexpect.spawn(
            HEDGEROW[0],
            [*HEDGEROW[1:], "shell", "--db", str(db), *options],
            env={**os.environ, "TERM": "xterm"},
            dimensions=(80, 100),
        )
        self.screen.write_process_input = self.child.send
        self.wait_for("hedgerow>")

    def __enter__(self):
        return self

    def __exit__(self, *raised):
        self.child.close(force=True)

    @property
    def text(self):
        return "\n".join(line.rstrip() for line in self.screen.display).rstrip()

    def wait_until(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline, self.text
            try:
                self._stream.feed(self.child.read_nonblocking(65536, 0.1))
            except pexpect.TIMEOUT:
                continue

    def wait_for(self, words):
        self.wait_until(lambda: words in self.text)

    def enter(self, keys):
        """Type a line, and return what appears before the next prompt."""
        before = self.text.count("\n")
        self.child.send(keys + "\r")
        self.wait_until(lambda: self.text.count("\n") > before and self.text.endswith(">"))
        return "\n".join(self.text.splitlines()[before:])

    def leave(self):
        self.child.sendeof()
        self.child.expect(pexpect.EOF, timeout=60)
        self.child.close()
        return self.child.exitstatus


def test_questions_why_and_a_current_patient(db):
    with Terminal(db) as terminal:
        assert "no answer to explain" in terminal.enter("why")
        answer = terminal.enter("who had cancer suspected and never had it ruled out?")
        assert "not known excluded" in answer
        assert "bob-2" in answer
        assert "Possible lung cancer" in terminal.enter("why?")
        assert "2 patients" in terminal.text, "the letter's escape code cleared the screen"
        assert terminal.enter("patient ann-1").endswith("ann-1>")
        assert "excluded" in terminal.enter("does she have pneumonia?")
        assert terminal.enter("as of 2024-02-01").endswith("ann-1 as of 2024-02-01>")
        assert "Probable pneumonia" in terminal.enter("summary")
        assert "not a known concept" in terminal.enter("who has flurbnitz?")
        assert terminal.leave() == 0


def test_tab_completes_patients_concepts_and_keywords(db):
    with Terminal(db) as terminal:
        for keys, completed in [
            ("patient bo\t", "patient bob-2"),
            ("familyH\t", "familyHistory"),
            ("who has pulmonary emb\t", "who has pulmonary embol"),
            ("likely 'myocardial infa\t", "likely 'myocardial infarct"),
        ]:
            terminal.child.send(keys)
            terminal.wait_for(completed)
            terminal.child.sendintr()
            terminal.wait_until(lambda: terminal.text.endswith(">"))
        assert terminal.leave() == 0


def test_the_terminology_is_browsed_by_number(db):
    with Terminal(db) as terminal:
        listing = terminal.enter("terms hepatitis B").splitlines()
        (number,) = [line.split()[0] for line in listing if line.endswith("  viral hepatitis")]
        assert "hepatitis C" in terminal.enter(number)
        assert "Which one?" in terminal.enter("terms pnemonia")


def test_history_outlasts_the_session_but_holds_no_patient(db):
    with Terminal(db) as terminal:
        for line in ("who has gout?", "does ANN-1 have gout?", "Dear Dr Lee, Mrs Smith has gout."):
            terminal.enter(line)
        terminal.leave()
    saved = db.with_name("clinic.db.history")
    assert saved.read_text() == "who has gout?\n"
    assert saved.stat().st_mode & 0o777 == 0o600
    with Terminal(db) as terminal:
        terminal.child.send("\x1b[A")
        terminal.wait_for("hedgerow> who has gout?")
    with Terminal(db, "--no-history") as terminal:
        terminal.enter("who has asthma?")
    assert "asthma" not in saved.read_text()


def test_ctrl_c_cancels_a_question_and_not_the_shell(db, tmp_path):
    endless = tmp_path / "endless.db"
    with sqlite3.connect(db) as source, sqlite3.connect(endless) as copy:
        source.backup(copy)
        # Every question reads this table first, and now that never ends.
        copy.executescript(
            "DROP TABLE pending; CREATE VIEW pending (patient) AS WITH RECURSIVE n (i) AS"
            " (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n WHERE i < 0"
        )
    with Terminal(endless) as terminal:
        terminal.child.send("who has gout?\r")
        terminal.wait_until(lambda: terminal.child.getecho() and "gout" in terminal.text)
        time.sleep(0.5)
        terminal.child.sendintr()
        terminal.wait_until(lambda: "Cancelled." in terminal.text and terminal.text.endswith(">"))
        assert "gouty arthritis" in terminal.enter("terms gout")
        assert terminal.leave() == 0


def test_the_store_is_usable_after_a_cancelled_statement(db):
    endless = (
        "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n"
    )
    with Records(db) as records:
        store = records.database
        with pytest.raises(KeyboardInterrupt), cancellable(records), store.reading():
            threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
            store.column(endless)
        assert not store.sql.in_transaction
        assert store.patients() == ["ann-1", "bob-2"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_script_runs_to_its_end_and_reports_the_lines_that_failed(db, encoding):
    script = "# An audit\r\nwho has flurbnitz?\r\nwho has gout?\r\n".encode(encoding)
    done = subprocess.run(
        [*HEDGEROW, "shell", "--db", db, "--json"], input=script, capture_output=True
    )
    assert done.returncode == 1
    assert done.stderr.startswith(b"error: line 2:")
    assert [row["patient"] for row in json.loads(done.stdout)["rows"]] == ["bob-2"]
