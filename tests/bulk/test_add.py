import json
import stat

import pytest
from typer.testing import CliRunner

from hedgerow.cli import app
from hedgerow.errors import HedgerowError
from hedgerow.nlp.reader import Reader
from hedgerow.records.store.bulk import Added, Listener, add_files
from hedgerow.records.store.database import Database


@pytest.fixture
def db(tmp_path):
    with Database(tmp_path / "store.db", create=True) as store:
        yield store


@pytest.fixture
def saved(tmp_path):
    def save(*letters):
        rows = ({"id": i, "patient": p, "date": "2024-01-10", "text": t} for i, p, t in letters)
        (tmp_path / "in.jsonl").write_text("\n".join(map(json.dumps, rows)))
        return [tmp_path / "in.jsonl"]

    return save


def texts(db):
    return [letter.text for letter, _ in db.letters()]


def command(db, *arguments):
    return CliRunner().invoke(app, ["add", "--db", str(db.path), *map(str, arguments)])


def test_adding_again_reads_nothing(db, saved, monkeypatch):
    paths = saved(("a", "p", "Gout."), ("b", "p", "Asthma."))
    assert add_files(db, paths) == Added(added=2)
    monkeypatch.delattr(Reader, "read")
    assert add_files(db, paths) == Added(unchanged=2)


def test_the_last_letter_with_an_id_is_kept_on_every_run(db, saved):
    paths = saved(("a", "p", "Gout."), ("a", "p", "No gout."))
    for _ in range(2):
        add_files(db, paths)
        assert texts(db) == ["No gout."]


def test_one_patients_letter_does_not_replace_anothers(db, saved):
    errors = []
    paths = saved(("1", "p", "Gout."), ("1", "q", "Asthma."))
    assert add_files(db, paths, listener=Listener(errors.append)) == Added(added=1, failed=1)
    assert texts(db) == ["Gout."]
    assert "in.jsonl:2" in str(errors[0])


def test_with_no_listener_an_error_is_raised_and_earlier_letters_are_kept(db, saved):
    with pytest.raises(HedgerowError, match="jsonl:2: the letter is empty"):
        add_files(db, saved(("a", "p", "Gout."), ("b", "p", ""), ("c", "p", "Asthma.")))
    assert texts(db) == ["Gout."]


def test_a_fault_in_reading_skips_the_letter_and_never_quotes_it(db, saved, monkeypatch):
    def broken(self, text):
        raise KeyError(text)

    monkeypatch.setattr(Reader, "read", broken)
    errors = []
    assert add_files(db, saved(("a", "p", "Gout.")), listener=Listener(errors.append)).failed == 1
    assert "KeyError" in str(errors[0])
    assert "Gout" not in str(errors[0])


def test_exit_codes_tell_all_from_some_from_none(db, saved, tmp_path):
    (good,), bad = saved(("a", "p", "Gout.")), tmp_path / "bad.pdf"
    bad.write_bytes(b"%PDF-1.4")
    assert [command(db, *paths).exit_code for paths in ([bad], [bad, good], [good])] == [2, 1, 0]
    assert json.loads(command(db, good, "--json").stdout)["unchanged"] == 1


def test_a_changed_lexicon_is_noticed_and_letters_can_be_read_again(db, saved, tmp_path):
    add_files(db, saved(("a", "p", "Zorply gout.")))
    lexicon = tmp_path / "local.toml"
    lexicon.write_text('[[cue]]\nphrases = ["zorply"]\ngrade = "unlikely"\n')
    assert "add --reread" in command(db, "--lexicon", lexicon).stderr
    assert [reading.findings[0].grade for _, reading in db.letters()] == ["confirmed"]
    assert "1 read again" in command(db, "--reread").stdout
    assert [reading.findings[0].grade for _, reading in db.letters()] == ["unlikely"]


def test_the_store_is_private_and_removing_erases(db, saved, tmp_path):
    secret = "Probable zygomorphitis, says Quillfeather. " * 300
    add_files(db, saved(("a", "pzq17", secret), ("b", "q", "Gout.")))
    add_files(db, saved(("a", "pzq17", secret + "Amended.")))
    db.remove(patients=["pzq17"])
    for file in tmp_path.glob("store.db*"):
        assert stat.S_IMODE(file.stat().st_mode) == 0o600
        for word in (b"zygomorph", b"Quillfeather", b"pzq17"):
            assert word not in file.read_bytes(), file.name


def test_two_workers_give_the_same_store_as_one(db, invent, contents, tmp_path):
    inbox = tmp_path / "inbox"
    inbox.mkdir()
    invent(inbox / "extract.jsonl", 600)
    for number in range(20):
        (inbox / f"{number}.html").write_text(f"<p>MRN: {number}<br>Date: 2024-01-10<p>No gout.")
    assert add_files(db, [inbox]) == Added(added=620)
    with Database(tmp_path / "other.db", create=True) as other:
        add_files(other, [inbox], workers=2)
    assert contents(other.path) == contents(db.path)
