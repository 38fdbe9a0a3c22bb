import csv
import datetime
import io
import json
import stat

import pytest
import rdflib
from fhir.resources.R4B.bundle import Bundle
from typer.testing import CliRunner

from hedgerow.cli import app
from hedgerow.errors import HedgerowError
from hedgerow.letters.letter import Letter
from hedgerow.records.export import fhir
from hedgerow.records.export.delimited import inert
from hedgerow.records.export.writing import FORMATS, export_store, write_export
from hedgerow.records.store.bulk import add_files, add_letters
from hedgerow.records.store.database import Database

JANUARY, MARCH = datetime.date(2024, 1, 10), datetime.date(2024, 3, 1)
ODD = 'Ann "O\'Ash" <b>/é'
LETTERS = [
    Letter(
        "1", "Probable pneumonia. Possible gout. Anaemia is unlikely. Temp 38.2.", "007", JANUARY
    ),
    Letter("2", "Pneumonia has been ruled out. Likely asthma. No left effusion.", "007", MARCH),
    Letter("3", "Her mother has diabetes. No family history of epilepsy.", "007", MARCH),
    Letter("4", "He has asthma and gout. He does not have asthma.", "p2", JANUARY),
    Letter("5", "His pneumonia has resolved. Return if fever develops.", "p2", MARCH),
    Letter("=6", '=HYPERLINK("x") 😀 probably hepatitis B or hepatitis C \x1b\\', ODD, MARCH),
]


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    with Database(tmp_path_factory.mktemp("export") / "store.db", create=True) as store:
        add_letters(store, LETTERS)
        yield store


def exported(db, format, table=None):
    file = io.BytesIO()
    write_export(db, file, format, table)
    return file.getvalue().decode("utf-8-sig")


def table_of(db, format, table=None):
    return list(csv.DictReader(io.StringIO(exported(db, format, table))))


@pytest.fixture(scope="module")
def resources(db):
    return [entry["resource"] for entry in json.loads(exported(db, "fhir"))["entry"]]


def conditions(resources, patient):
    return {
        one["code"]["text"].lower(): one
        for one in resources
        if one["resourceType"] == "Condition" and one["subject"]["identifier"]["value"] == patient
    }


def code(concept):
    return concept["coding"][0]["code"]


def test_fhir_validates_and_has_stable_unique_ids(db, resources):
    assert len(Bundle.model_validate_json(exported(db, "fhir")).entry) == len(resources)
    assert list(map(json.loads, exported(db, "fhir-ndjson").splitlines())) == resources
    assert len({one["id"] for one in resources}) == len(resources)


def test_fhir_gives_the_latest_grade_and_no_narrowed_denial(resources):
    found = conditions(resources, "007")
    statuses = {code(one["code"]): code(one["verificationStatus"]) for one in found.values()}
    assert statuses == {
        "HP:0002090": "refuted",
        "HP:0002099": "provisional",
        "HP:0001997": "differential",
        "HP:0001903": "unconfirmed",
    }
    extension = found["gout"]["extension"][0]
    parts = {part["url"]: list(part.values())[1] for part in extension["extension"]}
    assert extension["url"] == fhir.CERTAINTY
    assert parts == {"grade": "possible", "low": 0.1, "high": 1, "lowOpen": True, "highOpen": False}


def test_fhir_settles_no_conflict_and_keeps_a_resolution(resources):
    found = conditions(resources, "p2")
    assert sorted(found) == ["asthma", "gout", "pneumonia"]
    assert code(found["asthma"]["verificationStatus"]) == "unconfirmed"
    assert len(found["asthma"]["evidence"]) == 2
    assert code(found["pneumonia"]["clinicalStatus"]) == "resolved"


def test_fhir_lists_only_conditions_that_a_relative_had(resources):
    family = [one for one in resources if one["resourceType"] == "FamilyMemberHistory"]
    listed = [(code(one["relationship"]), len(one.get("condition", []))) for one in family]
    assert sorted(listed) == [("FAMMEMB", 0), ("MTH", 1)]


def test_omop_rows_point_at_their_words(db):
    rows = table_of(db, "omop")
    texts = {letter.id: letter.text for letter in LETTERS}
    exists = {}
    for row in (row for row in rows if row["note_id"] in texts):
        assert texts[row["note_id"]].startswith(row["lexical_variant"], int(row["offset"]))
        exists[row["note_id"], row["lexical_variant"].split()[-1].lower()] = row["term_exists"]
    assert [exists["1", word] for word in ("pneumonia", "gout", "anaemia")] == ["Y", "", "N"]
    assert (exists["2", "effusion"], exists["3", "diabetes"], exists["5", "fever"]) == (
        "",
        "N",
        "N",
    )
    assert len({row["note_nlp_id"] for row in rows}) == len(rows)


@pytest.mark.parametrize(
    ("format", "table"), [("csv", "findings"), ("csv", "states"), ("omop", None)]
)
def test_no_cell_is_a_formula(db, format, table):
    cells = [cell for row in table_of(db, format, table) for cell in row.values()]
    assert any("HYPERLINK" in cell for cell in cells)
    assert not [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@")) or "\x1b" in cell]


def test_a_semicolon_starts_no_formula():
    assert inert("\t=1;=2; -ve") == "'=1;'=2; -ve"


def test_parquet_has_the_rows_of_csv_with_types(db, tmp_path):
    parquet = pytest.importorskip("pyarrow.parquet")
    export_store(db, tmp_path / "m.parquet", table="measurements")
    (row,) = parquet.read_table(tmp_path / "m.parquet").to_pylist()
    assert (row["patient"], row["date"], row["low"]) == ("007", JANUARY, 38.2)
    assert list(row) == list(table_of(db, "csv", "measurements")[0])


@pytest.mark.filterwarnings("ignore::DeprecationWarning:rdflib")
def test_rdf_grades_every_claim_and_names_its_source(db):
    graph = rdflib.Dataset().parse(data=exported(db, "rdf"), format="nquads")
    found = graph.query("""
        PREFIX term: <urn:hedgerow:term:>
        SELECT ?label ?graph ?letter ?sentence WHERE {
            GRAPH ?graph { <urn:hedgerow:name:007> a ?claim }
            ?claim owl:onProperty <urn:hedgerow:name:suffersFrom> ;
                   owl:someValuesFrom/rdfs:label ?label .
            [] owl:annotatedSource <urn:hedgerow:name:007> ; owl:annotatedTarget ?claim ;
               prov:wasDerivedFrom ?letter ; term:sentence ?sentence .
        }""")
    rows = {str(row[0]).lower(): tuple(map(str, row[1:])) for row in found}
    assert len(rows) == 4
    assert rows["pneumonia"] == (
        "urn:hedgerow:grade:excluded",
        "urn:hedgerow:letter:2",
        "Pneumonia has been ruled out.",
    )
    plain = graph.default_graph.predicate_objects(rdflib.URIRef("urn:hedgerow:name:007"))
    assert [tuple(map(str, pair)) for pair in plain] == [("urn:hedgerow:name:temperature", "38.2")]


@pytest.mark.filterwarnings("ignore::DeprecationWarning:rdflib")
def test_the_reasoner_loads_the_rdf(db, tmp_path):
    export_store(db, tmp_path / "all.nq")
    (hepatitis,) = db.terminology.lookup("viral hepatitis")
    query = f"likely (suffersFrom some '{hepatitis}')"
    done = CliRunner().invoke(app, ["reason", str(tmp_path / "all.nq"), "-q", query, "--json"])
    assert [row["x"] for row in json.loads(done.stdout)["rows"]] == [ODD]


def test_jsonl_rebuilds_the_store(db, tmp_path):
    export_store(db, tmp_path / "all.jsonl")
    assert stat.S_IMODE((tmp_path / "all.jsonl").stat().st_mode) == 0o600
    with Database(tmp_path / "new.db", create=True) as new:
        add_files(new, [tmp_path / "all.jsonl"])
        assert list(new.letters()) == list(db.letters())
        assert exported(new, "fhir") == exported(db, "fhir")


def test_an_empty_store_exports_in_every_format(tmp_path):
    with Database(tmp_path / "empty.db", create=True) as empty:
        for format in FORMATS:
            export_store(empty, tmp_path / format, format)
    assert Bundle.model_validate_json((tmp_path / "fhir").read_text()).entry is None
    assert (tmp_path / "omop").read_text().startswith("note_nlp_id,note_id,")


def test_a_failed_export_leaves_the_old_file(db, tmp_path, monkeypatch):
    def full(cases, incomplete):
        yield "{"
        raise OSError("No space left on device")

    (tmp_path / "old.json").write_text("old")
    monkeypatch.setattr(fhir, "bundle_lines", full)
    with pytest.raises(OSError, match="No space"):
        export_store(db, tmp_path / "old.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_bad_usage_is_refused(db, tmp_path):
    with pytest.raises(HedgerowError, match="the store itself"):
        export_store(db, db.path, "csv")
    with pytest.raises(HedgerowError, match="choose a --format"):
        export_store(db, tmp_path / "out.xlsx")
    with pytest.raises(HedgerowError, match="--table"):
        export_store(db, tmp_path / "out.json", table="states")


def test_the_command_prints_jsonl_by_default(db):
    printed = CliRunner().invoke(app, ["export", "--db", str(db.path)]).stdout
    assert {json.loads(line)["id"] for line in printed.splitlines()} == {one.id for one in LETTERS}
