"""A store of any release opens whole, never gives a stale answer, and says what it lacks."""

import datetime
import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import hedgerow
from hedgerow import HedgerowError, Letter
from hedgerow.nlp import recipe
from hedgerow.records.store import database, file
from hedgerow.records.store.database import Database

FORMATS = Path(__file__).parent / "formats"
RELEASED = [FORMATS / f"format-{n}.db" for n in range(1, file.FORMAT + 1)]
DAY = datetime.date(2024, 1, 10)


def who(store, question):
    return [row["patient"] for row in store.ask(question)["rows"]]


def rows(path, query):
    with closing(sqlite3.connect(path)) as sql, sql:
        return sql.execute(query).fetchall()


def copied(released, folder):
    return Path(shutil.copy(released, folder / "s.db"))


def assert_whole(store):
    assert store.patients() == ["p1", "p4"]
    assert who(store, "confirmed 'viral hepatitis'") == ["p1"]
    assert who(store, "error Asthma") == ["p4"]
    assert len(store.summary("p1")["letters"]) == 3


@pytest.mark.parametrize("released", RELEASED, ids=lambda p: p.name)
def test_every_format_opens_whole(tmp_path, released):
    path, letters = (
        copied(released, tmp_path),
        "SELECT id, patient, date, reading, text FROM letters",
    )
    before = rows(path, letters)
    with hedgerow.Store(path) as store:
        assert_whole(store)
    assert rows(path, letters) == before
    assert rows(path, "PRAGMA user_version") == [(file.FORMAT,)]


@pytest.mark.parametrize("released", RELEASED, ids=lambda p: p.name)
def test_a_migrated_store_has_the_tables_of_a_new_one(tmp_path, released):
    def columns(path):
        with hedgerow.Store(path) as store:
            store.add(Letter("new", "Gout.", "p9", DAY))
        tables = "sqlite_master m, pragma_table_info(m.name) c"
        return sorted(rows(path, f"SELECT m.name, c.cid, c.name, c.type FROM {tables}"))

    assert columns(copied(released, tmp_path)) == columns(tmp_path / "new.db")


@pytest.mark.parametrize("released", RELEASED, ids=lambda p: p.name)
def test_a_store_that_cannot_be_written_answers_and_is_left_alone(tmp_path, released, monkeypatch):
    path = copied(released, tmp_path)
    path.chmod(0o400)
    # Permissions do not bind root.
    access = os.access
    monkeypatch.setattr(os, "access", lambda p, how: Path(p) != path and access(p, how))
    with hedgerow.Store(path) as store:
        assert_whole(store)
        with pytest.raises(HedgerowError, match="cannot be written to"):
            store.add(Letter("new", "Gout.", "p9", DAY))
    assert path.read_bytes() == released.read_bytes()
    assert list(tmp_path.iterdir()) == [path]


def test_a_migration_that_fails_changes_nothing(tmp_path, monkeypatch):
    path = copied(RELEASED[0], tmp_path)
    monkeypatch.setitem(file.MIGRATIONS, 1, (*file.MIGRATIONS[1], "SELECT * FROM nowhere"))
    with pytest.raises(HedgerowError):
        hedgerow.Store(path)
    monkeypatch.undo()
    assert rows(path, "PRAGMA user_version") == [(1,)]
    with hedgerow.Store(path) as store:
        assert_whole(store)


@pytest.mark.parametrize(
    "question",
    [
        "takes some warfarin",
        "not known (takes some anticoagulant)",
        "who is allergic to penicillin?",
        "who smokes?",
        "underwent some CT",
        "overdue some Thing",
        "select ?x ?d where takes(?x, ?d)",
    ],
)
def test_letters_that_were_not_read_for_care_never_answer_nobody(tmp_path, question):
    with hedgerow.Store(copied(RELEASED[0], tmp_path)) as store:
        with pytest.raises(HedgerowError, match="add --reread"):
            store.ask(question)
        assert store.reread() == 5
        assert store.ask(question)["status"] == "ok"


def test_a_new_reading_version_is_told_in_each_answer_until_the_letters_are_read_again(
    tmp_path, monkeypatch
):
    with hedgerow.Store(tmp_path / "s.db") as store:
        store.add(Letter("a", "Gout.", "p1", DAY))
    monkeypatch.setattr(recipe, "READING_VERSION", recipe.READING_VERSION + 1)
    with hedgerow.Store(tmp_path / "s.db") as store:
        (note,) = store.ask("Gout")["notes"]
        assert "an earlier Hedgerow" in note and "--reread" in note
        assert store.reread() == 1
        assert "notes" not in store.ask("Gout")


@pytest.mark.parametrize("options", [(), ("--format", "csv")])
def test_ask_says_once_that_letters_need_reading_again(tmp_path, command, options):
    told = command("ask", "Gout", "--db", copied(RELEASED[0], tmp_path), *options)
    assert " ".join(f"{told[1]} {told[2]}".split()).count("add --reread") == 1


def test_a_new_reasoning_version_works_the_states_out_again_and_once(tmp_path, monkeypatch):
    path = tmp_path / "s.db"
    with hedgerow.Store(path) as store:
        store.add(Letter("a", "Gout.", "p1", DAY))
    rows(path, "DELETE FROM standing")
    monkeypatch.setattr(database, "REASONING_VERSION", database.REASONING_VERSION + 1)
    with hedgerow.Store(path) as store:
        assert who(store, "Gout") == ["p1"]
        assert not store.needs_rereading()
    assert rows(path, "SELECT patient FROM standing") == [("p1",)]


def test_only_the_first_question_pays_for_an_interrupted_add(store_of):
    path = store_of("p1 2024-01-10: Gout.", settle=False).path
    with hedgerow.Store(path) as store:
        assert who(store, "Gout") == ["p1"]
    assert rows(path, "SELECT * FROM pending") == []


@pytest.mark.parametrize("old", ["local:podagra", "HW:gone"])
def test_a_concept_that_has_been_renamed_is_still_found(store_of, terminology, old):
    path, (concept,) = (
        store_of("p1 2024-01-10: Gout.", settle=False).path,
        terminology.lookup("gout"),
    )
    rows(path, f"UPDATE letters SET reading = replace(reading, '\"{concept}\"', '\"{old}\"')")
    with Database(path) as store:
        assert next(store.letters())[1].findings[0].concept == old
    with hedgerow.Store(path) as store:
        assert who(store, "Gout") == ["p1"]


def test_the_time_of_day_orders_a_days_letters(tmp_path):
    morning, evening = datetime.time(8), datetime.time(20)
    texts = {"a": "Pneumonia is ruled out.", "b": "Pneumonia is confirmed."}
    with hedgerow.Store(tmp_path / "s.db") as store:
        for times, question in (
            ((evening, morning), "excluded Pneumonia"),
            ((morning, evening), "confirmed Pneumonia"),
            ((None, evening), "error Pneumonia"),
        ):
            store.add(Letter(i, texts[i], "p1", DAY, t) for i, t in zip(texts, times, strict=True))
            assert who(store, question) == ["p1"]
