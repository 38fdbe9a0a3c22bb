import datetime
import sqlite3
from contextlib import closing

import pytest

import hedgerow
from hedgerow import HedgerowError, Letter
from hedgerow.records.store.readings import decode_reading, encode_reading

DAY = datetime.date(2024, 1, 10)


@pytest.fixture
def store(tmp_path):
    with hedgerow.Store(tmp_path / "s.db") as store:
        yield store


def who(store, question):
    return [row["patient"] for row in store.ask(question)["rows"]]


def test_adding_twice_changes_nothing_and_new_text_replaces(store):
    assert store.add(Letter("a", "Gout.", "p1", DAY))["added"] == 1
    assert store.add(Letter("a", "Gout.", "p1", DAY))["unchanged"] == 1
    assert store.add(Letter("a", "Asthma.", "p1", DAY))["replaced"] == 1
    assert (who(store, "Gout"), who(store, "Asthma")) == ([], ["p1"])


def test_a_letter_needs_a_patient_and_a_date(store):
    with pytest.raises(HedgerowError, match="patient"):
        store.add(Letter("a", "Gout.", None, DAY))
    with pytest.raises(HedgerowError, match="date"):
        store.add(Letter("a", "Gout.", "p1"))
    assert store.patients() == []


def test_removing_a_letter_brings_back_the_word_before_it(store):
    store.add([Letter("a", "Gout.", "p1", DAY), Letter("b", "No gout.", "p1", DAY.replace(day=20))])
    assert store.remove(letter="b") == 1
    assert who(store, "confirmed Gout") == ["p1"]
    with pytest.raises(HedgerowError, match="no letter has the id 'b'"):
        store.remove(letter="b")


def test_removing_a_patient_leaves_no_trace_on_disk(store, tmp_path):
    store.add(
        [
            Letter("a", "Quillfeather syndrome. " * 500, "zebedee", DAY),
            Letter("b", "Gout.", "p2", DAY),
        ]
    )
    store.remove(patient="zebedee")
    on_disk = b"".join(path.read_bytes().lower() for path in tmp_path.iterdir())
    assert b"quillfeather" not in on_disk and b"zebedee" not in on_disk and b"gout." in on_disk


def test_a_reading_survives_storage(reader, corpora):
    for path in corpora.glob("letters/*/*.txt"):
        reading = reader.read(text := path.read_text())
        assert decode_reading(encode_reading(reading), text) == reading


def test_a_store_remembers_its_terminology(tmp_path):
    terms = tmp_path / "terms.csv"
    terms.write_text("id,label,parents\nX:1,wibble pox,viral infection\n")
    with hedgerow.Store(tmp_path / "s.db", terminology=terms) as store:
        store.add(Letter("a", "Probable wibble pox.", "p1", DAY))
    terms.unlink()
    with hedgerow.Store(tmp_path / "s.db") as store:
        assert who(store, "likely 'wibble pox' and likely Infection") == ["p1"]


def test_a_bad_knowledge_file_is_not_kept(tmp_path):
    (tmp_path / "bad.kb").write_text("Gout SubClassOf\n")
    with pytest.raises(HedgerowError, match=r"bad\.kb"):
        hedgerow.Store(tmp_path / "s.db", knowledge=tmp_path / "bad.kb")
    with hedgerow.Store(tmp_path / "s.db") as store:
        assert who(store, "Gout") == []


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        ("PRAGMA user_version = 99", "newer Hedgerow"),
        ("PRAGMA application_id = 7", "another program's"),
    ],
)
def test_other_stores_are_refused_and_left_alone(tmp_path, spoil, message):
    path = tmp_path / "s.db"
    hedgerow.Store(path).close()
    with closing(sqlite3.connect(path)) as other:
        other.execute(spoil)
    before = path.read_bytes()
    with pytest.raises(HedgerowError, match=message):
        hedgerow.Store(path)
    assert path.read_bytes() == before


def test_a_file_that_is_no_database_is_refused(tmp_path):
    (tmp_path / "s.db").write_text("Dear Doctor, " * 100)
    with pytest.raises(HedgerowError, match="not a Hedgerow store"):
        hedgerow.Store(tmp_path / "s.db")


def test_a_locked_store_says_so_and_can_still_be_asked(tmp_path, monkeypatch):
    monkeypatch.setenv("HEDGEROW_LOCK_SECONDS", "0.05")
    with (
        hedgerow.Store(tmp_path / "s.db") as store,
        closing(sqlite3.connect(tmp_path / "s.db")) as other,
    ):
        store.add(Letter("a", "Gout.", "p1", DAY))
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(HedgerowError, match="locked"):
            store.add(Letter("b", "Asthma.", "p1", DAY))
        assert who(store, "Gout") == ["p1"]
