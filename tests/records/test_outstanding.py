import csv
import datetime
import io
import json

import pytest
from typer.testing import CliRunner

from hedgerow import Letter, Store
from hedgerow.cli import app
from hedgerow.errors import HedgerowError
from hedgerow.lexicon.wording import duration
from hedgerow.records.asking.answering import ask

LETTERS = [
    ("late", "2024-01-10", "There is a 7 mm lung nodule. Repeat the CT chest in 3 months."),
    ("late", "2024-05-01", "CT head: no haemorrhage. She did not attend for her CT chest."),
    ("done", "2024-01-10", "There is a lung nodule. Repeat the CT chest in 3 months."),
    ("done", "2024-06-01", "CT chest was performed today and shows a stable nodule."),
    ("grave", "2024-03-01", "Possible lymphoma."),
    ("either", "2023-01-01", "Possibly gout or pseudogout."),
    ("dead", "2024-01-01", "Possible lymphoma. Repeat the CT abdomen in 1 month."),
    ("dead", "2024-02-20", "Sadly he died yesterday."),
    ("later", "2024-11-01", "Recommend colonoscopy in 3 years."),
    ("undated", "2024-01-01", "I recommend an echocardiogram."),
    ("=1+1", "2024-02-01", "Possible <b>eczema</b> \x1b[2J."),
]
TODAY = "2024-12-31"


@pytest.fixture(scope="module")
def db(tmp_path_factory):

    path = tmp_path_factory.mktemp("outstanding") / "store.db"
    with Store(path) as store:
        store.add(
            Letter(f"l{n}", text, patient, datetime.date.fromisoformat(day))
            for n, (patient, day, text) in enumerate(LETTERS)
        )
    return path


def run(db, *arguments):
    return CliRunner().invoke(app, [*map(str, arguments), "--db", str(db)], catch_exceptions=False)


def rows(db, as_of=TODAY, patient=None, **options):
    with Store(db) as store:
        return store.outstanding(patient, as_of=as_of, **options)["rows"]


def test_the_gravest_come_first_and_of_those_the_oldest(db):
    listed = rows(db)
    assert {row["patient"] for row in listed} == {"late", "grave", "either", "undated", "=1+1"}
    ranks = [(-row["gravity"], -row["days"]) for row in listed]
    assert ranks == sorted(ranks)
    assert listed[0]["gravity"] > listed[-1]["gravity"]


def test_a_row_has_its_sentence_its_dates_and_claims_only_what_letters_show(db):
    (row,) = rows(db, patient="late")
    assert (row["what"], row["due"], row["days"]) == ("CT chest", "2024-04-09", 266)
    assert (row["last_letter"], row["missed"]) == ("2024-05-01", "2024-05-01")
    assert row["sentence"] == "Repeat the CT chest in 3 months."
    assert "no letter shows that this was done" in row["english"]


def test_as_of_knows_nothing_of_later_letters(db):
    assert rows(db, "2024-04-09", "late") == []
    (row,) = rows(db, "2024-04-10", "late")
    assert (row["last_letter"], row["missed"]) == ("2024-01-10", None)
    assert [row["what"] for row in rows(db, "2024-05-31", "done")] == ["CT chest"]
    assert len(rows(db, "2024-02-19", "dead")) == 2


def test_a_disjunction_is_one_row(db):
    (row,) = rows(db, patient="either")
    assert " or " in row["what"]


def test_a_study_of_several_sites_is_one_row_until_each_is_done(tmp_path):
    texts = ["Lung cancer. Repeat CT chest, abdomen and pelvis in 1 month.", "CT chest: stable."]
    days = [datetime.date(2024, 1, 1), datetime.date(2024, 3, 1)]
    with Store(tmp_path / "s.db") as store:
        store.add(Letter(str(d), text, "p", d) for d, text in zip(days, texts, strict=True))
        assert [len(store.outstanding(as_of=d)["rows"]) for d in ("2024-02-20", TODAY)] == [1, 1]


def test_what_is_not_yet_due_is_counted_and_listed_on_request(db):
    assert rows(db, "2024-03-01", "undated") == []
    (row,) = rows(db, patient="later", everything=True)
    assert row["overdue"] is False
    assert "--all adds 1 recommendation" in run(db, "outstanding", "--as-of", TODAY).stdout


@pytest.mark.parametrize("as_of", ["2024-02-19", "2024-04-20", TODAY])
def test_the_summary_and_the_worklist_agree(db, as_of):
    with Store(db) as store:
        for patient in store.patients():
            expected = store.outstanding(patient, as_of=as_of)["rows"]
            assert store.summary(patient, as_of=as_of)["outstanding"] == expected


def test_a_cut_list_says_so(db):
    assert "3 more are not shown" in run(db, "outstanding", "--as-of", TODAY, "--limit", 2).stdout


def test_every_format_keeps_a_letters_words_as_text(db, tmp_path):
    assert "\x1b" not in run(db, "outstanding").stdout
    for name in ("w.csv", "w.html", "w.json"):
        run(db, "outstanding", "--as-of", TODAY, "--output", tmp_path / name)
    table = list(csv.DictReader(io.StringIO((tmp_path / "w.csv").read_text("utf-8-sig"))))
    assert "'=1+1" in [row["patient"] for row in table]
    assert "&lt;b&gt;eczema" in (tmp_path / "w.html").read_text()
    assert json.loads((tmp_path / "w.json").read_text())["rows"] == rows(db)


def test_an_unknown_patient_or_format_is_refused(db, tmp_path):
    with pytest.raises(HedgerowError, match="no patient"):
        run(db, "outstanding", "nobody")
    with pytest.raises(HedgerowError, match="--format"):
        run(db, "outstanding", "--output", tmp_path / "w.pdf")


def test_check_mentions_the_worklist_and_fails_on_it_only_if_asked(db):
    plain, strict = (run(db, "check", "--as-of", TODAY, *more) for more in ([], ["--outstanding"]))
    assert (plain.exit_code, strict.exit_code) == (0, 1)
    assert "2 overdue recommendations and 3 unsettled suspicions" in plain.stdout
    assert "no letter shows that this was done" in strict.stdout


def test_the_exported_table_has_all_that_is_open(db):
    lines = run(db, "export", "--table", "outstanding").stdout.lstrip("\ufeff")
    exported = {(row["patient"], row["what"]) for row in csv.DictReader(io.StringIO(lines))}
    listed = {(row["patient"], row["what"]) for row in rows(db, everything=True)}
    assert exported - listed == {("'=1+1", "eczema")}
    assert len(exported) == len(listed)


@pytest.mark.parametrize(
    ("days", "said"), [(1, "1 day"), (59, "59 days"), (90, "3 months"), (800, "2 years")]
)
def test_a_delay_is_worded_in_a_fitting_unit(days, said):
    assert duration(days) == said


def test_a_row_of_what_was_left_open_names_the_condition(store_of):
    store = store_of("p1 2024-01-10: Possible lung cancer. Probable gout.", "p2 2024-01-10: Gout.")
    (row,) = ask(store, "leftOpen some Cancer").rows
    assert row["grades"] == {"cancer (left open)": "possible lung cancer since 2024-01-10"}
    (row,) = ask(store, "likely leftOpen some (days some > 28)").rows
    assert row["grades"] == {"left open": "likely gout since 2024-01-10"}
