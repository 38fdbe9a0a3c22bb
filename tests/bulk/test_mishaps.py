"""Whatever stops `add`, every letter is whole or absent, and running it again finishes the job.

`HEDGEROW_KILLS=50 pytest tests/bulk/test_mishaps.py` is the long form.
"""

import os
import random
import signal
import subprocess
import sys
import time
from contextlib import suppress

import pytest

from hedgerow.errors import HedgerowError
from hedgerow.records.store.bulk import add_files
from hedgerow.records.store.database import Database

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals and limits")
KILLS = int(os.environ.get("HEDGEROW_KILLS", "2"))
LETTERS = 1_500


def finish(store, *paths):
    with Database(store, create=True) as db:
        return add_files(db, paths)


def start(store, *arguments, **options):
    command = [sys.executable, "-m", "hedgerow", "add", "--db", store, *arguments]
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, text=True, **pipes, **options)


def stored(store):
    with suppress(HedgerowError), Database(store) as db:
        return db.column("SELECT count(*) FROM letters")[0]
    return 0


def wait_for(process, condition):
    while process.poll() is None and not condition():
        time.sleep(0.005)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory, invent, contents):
    """The letters, the store that they give, and the seconds that writing it took."""
    folder = tmp_path_factory.mktemp("undisturbed")
    letters, store = invent(folder / "letters.jsonl", LETTERS), folder / "store.db"
    with start(store, letters) as process:
        wait_for(process, lambda: stored(store))
        began = time.monotonic()
        assert process.wait() == 0
    return letters, contents(store), time.monotonic() - began


@pytest.mark.parametrize("seed", range(KILLS))
def test_kill_at_a_random_moment(undisturbed, contents, tmp_path, seed):
    letters, expected, seconds = undisturbed
    store, chance = tmp_path / "store.db", random.Random(seed)
    with start(store, letters, "--workers", str(1 + seed % 2)) as process:
        # Loading takes most of the time and writes nothing, so moments are drawn from the rest.
        creating = seed % 10 == 9
        wait_for(process, store.exists if creating else lambda: stored(store))
        time.sleep(chance.uniform(0, 0.01 if creating else 0.6 * seconds))
        process.kill()
        # Workers hold this pipe too, so it closes only once they have left with their parent.
        process.communicate(timeout=60)
    survivors = contents(store).get("letters", set())
    assert survivors <= expected["letters"]
    assert finish(store, letters).unchanged == len(survivors)
    assert contents(store) == expected


def test_a_full_disk(undisturbed, contents, tmp_path):
    letters, expected, _ = undisturbed
    with Database(tmp_path / "store.db", create=True) as db:
        # SQLite reports a store at this size just as it does a full disk.
        db.sql.execute("PRAGMA max_page_count = 250")
        with pytest.raises(HedgerowError, match="disk is full"):
            add_files(db, [letters])
    assert set() < contents(db.path)["letters"] < expected["letters"]
    finish(db.path, letters)
    assert contents(db.path) == expected


@pytest.mark.extra
def test_writes_that_the_system_refuses(undisturbed, contents, tmp_path):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))

    letters, expected, _ = undisturbed
    with start(tmp_path / "store.db", letters, preexec_fn=limit) as process:
        (message,) = process.communicate()[1].splitlines()
    assert (process.returncode, "full" in message) == (2, True)
    assert contents(tmp_path / "store.db")["letters"] < expected["letters"]
    finish(tmp_path / "store.db", letters)
    assert contents(tmp_path / "store.db") == expected


def test_two_writers_and_a_reader(undisturbed, contents, tmp_path):
    letters, expected, _ = undisturbed
    lines, store = letters.read_text().splitlines(keepends=True), tmp_path / "store.db"
    (tmp_path / "a.jsonl").write_text("".join(lines[:1000]))
    (tmp_path / "b.jsonl").write_text("".join(lines[500:]))
    counts = []
    with start(store, tmp_path / "a.jsonl") as one, start(store, tmp_path / "b.jsonl") as other:
        wait_for(one, lambda: stored(store))
        while not counts or one.poll() is None or other.poll() is None:
            with Database(store) as db, db.reading():
                seen = set(db.sql.execute("SELECT * FROM letters"))
            assert seen <= expected["letters"]
            counts.append(len(seen))
            time.sleep(0.05)
        assert (one.wait(), other.wait()) == (0, 0), one.stderr.read() + other.stderr.read()
    assert counts == sorted(counts)
    assert contents(store) == expected


@pytest.mark.extra
def test_an_interrupt_says_how_to_go_on(invent, tmp_path):
    letters, store = invent(tmp_path / "letters.jsonl", 50_000), tmp_path / "store.db"

    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.default_int_handler)

    options = {"start_new_session": True, "preexec_fn": as_in_a_terminal}
    with start(store, letters, "--workers", "2", **options) as process:
        wait_for(process, lambda: stored(store) > 2_000)
        os.killpg(process.pid, signal.SIGINT)
        (message,) = process.communicate()[1].splitlines()
    assert process.returncode == 130
    assert "run the same command again" in message
