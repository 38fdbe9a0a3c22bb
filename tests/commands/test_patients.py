import csv
import io
import json
import subprocess
import sys

import pytest

import hedgerow


@pytest.fixture(scope="module")
def db(tmp_path_factory, corpora):
    path = tmp_path_factory.mktemp("store") / "s.db"
    with hedgerow.Store(path) as store:
        store.add(corpora / "letters")
        text = "Gout \x1b[31m<script>alert(1)</script> [bold]now[/bold]."
        store.add(hedgerow.Letter("odd", text, "=1+1", "2024-01-01"))
    return path


def test_read_gives_findings_statements_and_consequences(command, tmp_path):
    (tmp_path / "a.txt").write_text("Probably hepatitis B or C. No left pleural effusion.")
    code, out, _ = command("read", tmp_path / "a.txt", "--json")
    report = json.loads(out)
    assert code == 0
    assert [f["grade"] for f in report["findings"]] == ["possible", "possible", "excluded"]
    assert (
        report["statements"][-1]["statement"]
        == "likely (suffersFrom some ('hepatitis B' or 'hepatitis C'))(patient)"
    )
    assert report["consequences"][0]["english"].startswith(
        "Viral hepatitis is likely, because hepatitis B or"
    )
    assert "pleural effusion (left)" in command("read", tmp_path / "a.txt")[1]


@pytest.mark.parametrize(
    ("content", "cause"), [(None, "no such file"), (b"", "empty"), (b"\0\1\2" * 99, "not a text")]
)
def test_read_names_what_is_wrong_with_a_file(command, tmp_path, content, cause):
    if content is not None:
        (tmp_path / "a.txt").write_bytes(content)
    code, out, err = command("read", tmp_path / "a.txt")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert "a.txt" in err and cause in err


def test_summary_shows_changes_and_respects_a_date(command, db):
    now = json.loads(command("summary", "p2", "--db", db, "--json")[1])
    pneumonia = next(change for change in now["changes"] if change["label"] == "pneumonia")
    assert [step["status"] for step in pneumonia["steps"]] == ["likely", "confirmed", "resolved"]
    then = json.loads(command("summary", "p2", "--db", db, "--json", "--as-of", "2024-02-05")[1])
    assert {c["label"]: c["status"] for c in then["conditions"]}["pneumonia"] == "likely"


def test_summary_shows_both_sides_of_a_conflict(command, db):
    out = command("summary", "p4", "--db", db)[1]
    assert "Asthma: yes" in out and "does not have asthma" in out
    assert "Belief" not in out
    assert "Belief 0.9 against disbelief 0.9" in command("summary", "p4", "--all", "--db", db)[1]


def test_an_output_named_html_needs_no_flag(command, db, tmp_path):
    page, other = tmp_path / "p4.html", tmp_path / "p4.txt"
    assert command("summary", "p4", "--db", db, "--output", page)[0] == 0
    assert "<mark" in page.read_text("utf-8")
    assert command("summary", "p4", "--db", db, "--output", other)[0] == 2
    assert not other.exists()


def test_a_letters_text_stays_text(command, db):
    terminal = (
        command("summary", "=1+1", "--db", db)[1] + command("ask", "Gout", "--why", "--db", db)[1]
    )
    assert "\x1b" not in terminal and "[bold]" in terminal
    page = command("summary", "=1+1", "--db", db, "--html")[1]
    assert "<script>" not in page and "&lt;script&gt;" in page and "<mark" in page
    rows = list(csv.reader(io.StringIO(command("ask", "Gout", "--format", "csv", "--db", db)[1])))
    assert rows == [["patient", "gout"], ["'=1+1", "confirmed"], ["p4", "confirmed"]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["summary", "P1"], "Did you mean p1"),
        (["ask", "likely Pnuemonia"], "Did you mean 'pneumonia'"),
        (["ask", "Gout", "--as-of", "soon"], "YYYY-MM-DD"),
        (["ask", "x" * 20_000], "limit"),
        (["remove"], "--letter"),
    ],
)
def test_bad_questions_get_one_line(command, db, arguments, message):
    code, out, err = command(*arguments, "--db", db)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_asking_makes_no_store(command, tmp_path):
    code, _, err = command("ask", "Gout", "--db", tmp_path / "none.db")
    assert code == 2 and "hedgerow add" in err and not (tmp_path / "none.db").exists()


def test_check_lists_who_breaks_what(command, db, tmp_path):
    (tmp_path / "c.kb").write_text(
        "# Cancer is settled.\nknown likely Cancer SubClassOf known confirmed Cancer\n"
    )
    code, out, _ = command("check", tmp_path / "c.kb", "--db", db, "--json")
    found = {
        one["check"]: [row["patient"] for row in one["rows"]]
        for one in map(json.loads, out.splitlines())
    }
    assert (code, found) == (1, {"No letters conflict": ["p4"], "Cancer is settled": ["p2"]})
    assert command("check", "--examples", "--db", db, "--as-of", "2023-12-01")[0] == 0


def test_questions_do_not_import_spacy(db):
    for arguments in (["summary", "p1"], ["ask", "who has hepatitis?", "--why"]):
        run = [sys.executable, "-X", "importtime", "-m", "hedgerow", *arguments, "--db", db]
        done = subprocess.run(run, capture_output=True, text=True, check=True)
        assert (
            "sqlite3" in done.stderr and "spacy" not in done.stderr and "numpy" not in done.stderr
        )


def test_a_program_can_have_stale_letters_read_again(tmp_path):
    import hedgerow

    terms = tmp_path / "terms.csv"
    terms.write_text("id,label\nL:1,flurbnitz\n")
    with hedgerow.Store(tmp_path / "s.db") as store:
        store.add(hedgerow.Letter("a", "She has flurbnitz.", "p", "2024-01-01"))
        assert not store.needs_rereading()
    with hedgerow.Store(tmp_path / "s.db", terminology=terms) as store:
        assert store.needs_rereading()
        assert store.reread() == 1
        assert not store.needs_rereading()
        assert store.ask("who has flurbnitz?")["count"] == 1
