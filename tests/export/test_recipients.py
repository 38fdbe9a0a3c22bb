"""What whoever receives an export would believe of a patient. The letters are invented."""

import csv
import datetime
import io
import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
import rdflib
from fhir.resources.R4B.bundle import Bundle

from hedgerow.errors import HedgerowError
from hedgerow.letters.letter import Letter
from hedgerow.lexicon.cues.lexicon import load_lexicon
from hedgerow.nlp.measurements.quantities import quantities
from hedgerow.records.export.fhir.elements import code_table
from hedgerow.records.export.particulars import recoded
from hedgerow.records.export.rows import TABLES
from hedgerow.records.export.writing import export_store, write_export
from hedgerow.records.store.bulk import add_files, add_letters
from hedgerow.records.store.database import Database

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:rdflib")
TESTS = Path(__file__).resolve().parents[1]
RECORDS = {
    "years": (
        "She has pneumonia and diabetes. She has had a stroke. Possible cellulitis.",
        "She has had a headache since yesterday. Past history: asthma. Heart attack in March 2011.",
    ),
    "sides": ("Left breast cancer. Possible right breast cancer. No left pleural effusion.",),
    "lobes": ("Nodule in the left upper lobe. Nodule in the right lower lobe.",),
    "hands": (
        "On examination of the hands there is no arthritis. No mass in the left lower lobe.",
    ),
    "undone": ("Left breast cancer since 2019.", "Breast cancer has been ruled out."),
    "stands": ("She has epilepsy.", "Epilepsy: No"),
    "kin": (
        "According to her son, her father had gout. Dr Son notes a family history of asthma."
        " Her half-sister has epilepsy. Her niece has psoriasis.",
        "No family history of asthma.",
    ),
    "drugs": (
        "He takes warfarin and ramipril 5 mg daily. He is allergic to penicillin and peanuts."
        " He was given morphine. He does not take aspirin. He is not allergic to codeine.",
        "Warfarin was stopped. He is an ex-smoker. He has a pacemaker.",
    ),
    "nkda": ("No known drug allergies.",),
    "tests": (
        "Appendicectomy in 2009. The EEG was abnormal. She declined colonoscopy."
        " Recommend CT chest in 3 months. Recommend MRI brain in 6 weeks.",
        "MRI brain was normal. She died yesterday.",
    ),
    "values": ("BP 150/90. Pulse 88. CRP <5. Creatinine peaked at 400 in 2019.",),
    "asked": (
        "Rule out appendicitis. ?DVT. Cannot rule out pneumonia. Sepsis was ruled out."
        " The left effusion has resolved.",
    ),
}
DAYS = datetime.date(2020, 1, 10), datetime.date(2024, 3, 1)
# The codes that R4 4.0.1 allows, where a binding is required. The models do not check them.
REQUIRED = {
    "Condition.clinicalStatus": "active recurrence relapse inactive remission resolved",
    "Condition.verificationStatus": "unconfirmed provisional differential confirmed refuted",
    "MedicationStatement.status": "active completed intended stopped on-hold unknown not-taken",
    "AllergyIntolerance.clinicalStatus": "active inactive resolved",
    "AllergyIntolerance.verificationStatus": "unconfirmed confirmed refuted",
    "Procedure.status": "preparation in-progress not-done on-hold stopped completed unknown",
    "ServiceRequest.status": "draft active on-hold revoked completed unknown",
    "Observation.status": "registered preliminary final amended corrected cancelled unknown",
    "Device.status": "active inactive unknown",
    "Patient.gender": "male female other unknown",
}


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    with Database(tmp_path_factory.mktemp("recipients") / "store.db", create=True) as store:
        dated = (
            (p, day, t) for p, texts in RECORDS.items() for day, t in zip(DAYS, texts, strict=False)
        )
        add_letters(store, [Letter(f"{p}-{day.year}", text, p, day) for p, day, text in dated])
        add_files(store, [TESTS.parent / "corpora" / "records"])
        yield store


@pytest.fixture
def old(tmp_path):
    shutil.copy(TESTS / "bulk" / "first-release.db", tmp_path / "old.db")
    with Database(tmp_path / "old.db") as store:
        yield store


def exported(db, format, table=None, warn=None):
    file = io.BytesIO()
    write_export(db, file, format, table, warn)
    return file.getvalue().decode("utf-8-sig")


def rows(db, table, patient, *columns):
    read = csv.DictReader(io.StringIO(exported(db, "csv", table)))
    return [tuple(row[name] for name in columns) for row in read if row["patient"] == patient]


@pytest.fixture(scope="module")
def resources(db):
    return list(map(json.loads, exported(db, "fhir-ndjson").splitlines()))


@pytest.fixture(scope="module")
def of(resources):
    """A patient's resources of one type, by what each names."""

    def named(patient, kind):
        found = {}
        for one in (one for one in resources if one["resourceType"] == kind):
            if (one.get("subject") or one["patient"])["identifier"]["value"] == patient:
                what = one.get("code") or one.get("medicationCodeableConcept") or one.get("type")
                found[(what or one["note"][0])["text"].partition(":")[0]] = one
        return found

    return named


def code(value):
    return value["coding"][0]["code"] if isinstance(value, dict) else value


def codes(resource):
    return [one["code"] for one in resource["code"]["coding"]]


def sites(resource):
    return [one["text"] for one in resource.get("bodySite", ())]


def leaves(value):
    if value and isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from leaves(part)
    else:
        yield value


def test_the_bundle_meets_r4(db, resources):
    assert len(Bundle.model_validate_json(exported(db, "fhir")).entry) == len(resources)
    assert len({one["id"] for one in resources}) == len(resources)
    assert not [leaf for leaf in leaves(resources) if leaf in (None, "", [], {})]
    for path, allowed in REQUIRED.items():
        kind, name = path.split(".")
        used = {code(r[name]) for r in resources if r["resourceType"] == kind and name in r}
        assert used and used <= set(allowed.split()), path
    allergies = [one for one in resources if one["resourceType"] == "AllergyIntolerance"]
    assert all("clinicalStatus" in one for one in allergies), "ait-1"


def test_every_unit_and_blood_relative_has_a_code():
    assert {one.unit for one in quantities().values()} <= set(code_table("units"))
    kin = set(load_lexicon(()).kin.values())
    assert kin - set(code_table("relatives")) == {"husband", "wife", "partner"}


def test_only_what_is_known_to_go_on_is_active(of):
    found = of("years", "Condition")
    statuses = {
        name: (code(one.get("clinicalStatus")), code(one["verificationStatus"]))
        for name, one in found.items()
    }
    assert statuses == {
        "pneumonia": ("inactive", "confirmed"),
        "cellulitis": ("inactive", "differential"),
        "diabetes mellitus": ("active", "confirmed"),
        "headache": ("active", "confirmed"),
        "asthma": (None, "confirmed"),
        "stroke": (None, "confirmed"),
        "myocardial infarction": (None, "confirmed"),
    }
    attack = found["myocardial infarction"]
    assert (attack["onsetDateTime"], attack["extension"][1]["valueCode"]) == ("2011-03", "event")
    assert codes(attack) == ["HP:0001658", "I21.9"]


def test_a_suspicion_of_the_other_side_is_not_confirmed(db, of):
    ((name, cancer),) = of("sides", "Condition").items()
    assert (name, sites(cancer), codes(cancer)[1]) == ("breast cancer", ["left breast"], "C50.912")
    assert "Possible right breast cancer" in cancer["note"][0]["text"]
    table = rows(db, "states", "sides", "status", "side", "site", "icd10", "hpo", "course")
    assert table == [("confirmed", "left", "breast", "C50.912", "HP:0003002", "lasting")]


def test_each_site_keeps_its_own_side(of):
    assert sites(of("lobes", "Condition")["lung nodule"]) == ["left upper lobe", "right lower lobe"]


def test_a_denial_of_one_place_refutes_no_broader_code(db, of):
    (arthritis,) = of("hands", "Condition").values()
    assert (codes(arthritis), sites(arthritis)) == (["HP:0001369@hand"], ["hand"])
    assert rows(db, "states", "hands", "status", "icd10", "hpo") == [("excluded", "", "")]


def test_a_refutation_has_nothing_of_what_it_overturned(of):
    cancer = of("undone", "Condition")["breast cancer"]
    assert code(cancer["verificationStatus"]) == "refuted"
    assert not {"bodySite", "onsetDateTime", "clinicalStatus"} & set(cancer)
    assert "C50.912" not in codes(cancer)


def test_a_denial_that_overturns_nothing_is_a_note(of):
    epilepsy = of("stands", "Condition")["epilepsy"]
    assert code(epilepsy["verificationStatus"]) == "confirmed"
    assert "Epilepsy: No" in epilepsy["note"][0]["text"]


def test_the_relative_is_never_the_informant_or_a_surname(of):
    family = of("kin", "FamilyMemberHistory")
    found = {name: code(one["relationship"]) for name, one in family.items() if "condition" in one}
    assert found == {
        "gout": "FTH",
        "asthma": "FAMMEMB",
        "epilepsy": "FAMMEMB",
        "psoriasis": "NIECE",
    }


def test_medicines(db, of):
    found = of("drugs", "MedicationStatement")
    statuses = {name: one["status"] for name, one in found.items()}
    assert statuses == {
        "aspirin": "not-taken",
        "morphine": "completed",
        "ramipril": "active",
        "warfarin": "stopped",
    }
    assert found["ramipril"]["dosage"] == [{"text": "5 mg daily"}]
    states = [state for (state,) in rows(db, "medicines", "drugs", "state")]
    assert states == ["not taken", "given", "taking", "stopped"]


def test_allergies(db, of):
    found = of("drugs", "AllergyIntolerance")
    assert {name: (code(a["verificationStatus"]), *a["category"]) for name, a in found.items()} == {
        "codeine": ("refuted", "medication"),
        "peanut": ("confirmed", "food"),
        "penicillin": ("confirmed", "medication"),
    }
    assert codes(of("nkda", "AllergyIntolerance")["No known drug allergy"]) == ["409137002"]
    assert rows(db, "allergies", "nkda", "concept", "status") == [("drug:medicine", "excluded")]


def test_tests_and_procedures(db, of):
    table = rows(db, "procedures", "tests", "concept", "state", "performed", "result")
    assert sorted(row[1:] for row in table) == [
        ("declined", "", ""),
        ("done", "", "abnormal"),
        ("done", "", "normal"),
        ("done", "2009", ""),
    ]
    procedures, result = of("tests", "Procedure"), of("tests", "Observation")["EEG"]
    assert procedures["colonoscopy"]["status"] == "not-done"
    assert code(result["interpretation"][0]) == "A"
    assert result["partOf"] == [{"reference": f"Procedure/{procedures['EEG']['id']}"}]
    assert rows(db, "procedures", "r5", "label").count(("biopsy",)) == 1


def test_recommendations(db, of):
    table = rows(db, "plans", "tests", "label", "due", "outcome", "closed")
    assert table == [
        ("CT chest", "2020-04-09", "died", "2024-03-01"),
        ("MRI brain", "2020-02-21", "done", "2024-03-01"),
    ]
    assert [one["status"] for one in of("tests", "ServiceRequest").values()] == [
        "revoked",
        "completed",
    ]
    overdue = of("r1", "ServiceRequest")["CT chest"]
    assert (overdue["status"], overdue["intent"]) == ("active", "proposal")
    assert overdue["occurrencePeriod"] == {"end": "2023-05-15"}
    assert "o letter shows that this was done" in overdue["note"][0]["text"]


def test_values(db, of):
    found = of("values", "Observation")
    pressure = found.pop("blood pressure")
    parts = [(code(one["code"]), one["valueQuantity"]["value"]) for one in pressure["component"]]
    assert (codes(pressure)[0], parts) == ("85354-9", [("8480-6", 150), ("8462-4", 90)])
    assert set(found) == {"pulse", "CRP", "creatinine"}
    assert found["CRP"]["valueQuantity"]["comparator"] == "<"
    assert found["creatinine"]["effectiveDateTime"] == "2019"
    table = rows(db, "values", "values", "quantity", "taken", "recalled")
    assert ("creatinine", "2019", "true") in table


def test_facts_and_devices(db, of, resources):
    people = {r["identifier"][0]["value"]: r for r in resources if r["resourceType"] == "Patient"}
    assert (people["tests"]["gender"], people["tests"]["deceasedBoolean"]) == ("female", True)
    assert "deceasedBoolean" not in people["drugs"]
    assert not {one["id"] for one in people.values()} & set(people)
    smoking = of("drugs", "Observation")["smoking status"]
    assert (codes(smoking)[0], smoking["valueCodeableConcept"]["text"]) == ("72166-2", "ex-smoker")
    assert of("drugs", "Device")["pacemaker"]["status"] == "active"
    assert rows(db, "devices", "drugs", "label", "status") == [("pacemaker", "confirmed")]
    assert sorted(rows(db, "facts", "drugs", "label")) == [("ex-smoker",), ("male",)]


@pytest.mark.parametrize("table", TABLES)
def test_parquet_has_each_table_as_csv_has_it(db, table, tmp_path):
    parquet = pytest.importorskip("pyarrow.parquet")
    export_store(db, tmp_path / "t.parquet", table=table)
    header, *lines = csv.reader(io.StringIO(exported(db, "csv", table)))
    written = parquet.read_table(tmp_path / "t.parquet")
    assert lines and {len(line) for line in lines} == {len(header)}
    assert (written.column_names, written.num_rows) == (header, len(lines))


def test_jsonl_has_medicines_plans_and_onsets(db):
    lines = {row["id"]: row for row in map(json.loads, exported(db, "jsonl").splitlines())}
    assert [(m["name"], m["state"]) for m in lines["drugs-2024"]["medicines"]] == [
        ("warfarin", "stopped")
    ]
    assert [plan["days"] for plan in lines["tests-2020"]["plans"]] == [90, 42]
    attack = lines["years-2024"]["findings"][-1]
    assert (attack["icd10"], attack["course"], attack["onset"]["date"]) == (
        "I21.9",
        "event",
        "2011-03",
    )


def test_omop_tells_a_rule_out_from_a_doubt_and_a_denial_of_one_place(db):
    notes = {}
    for row in csv.DictReader(io.StringIO(exported(db, "omop"))):
        modifiers = dict(one.split("=") for one in row["term_modifiers"].split(","))
        notes.setdefault(row["note_id"], []).append(modifiers | {"exists": row["term_exists"]})
    asked = [(one["exists"], one.get("rule_out")) for one in notes["asked-2020"]]
    assert asked == [("N", "true"), ("N", "true"), ("", None), ("N", None), ("Y", None)]
    assert [one["exists"] for one in notes["hands-2020"]] == ["", ""]
    cancer = notes["undone-2020"][0]
    assert (cancer["icd10"], cancer["side"], cancer["onset"]) == ("C50.912", "left", "2019")


def test_rdf_has_codes_and_says_nothing_of_hpos_classes(db):
    graph = rdflib.Dataset().parse(data=exported(db, "rdf"), format="nquads").default_graph
    assert {p for _, p, o in graph if "obolibrary" in o} == {rdflib.SKOS.closeMatch}
    assert not [subject for subject in graph.subjects() if "obolibrary" in subject]
    found = graph.query("""
        PREFIX term: <urn:hedgerow:term:>
        SELECT ?icd ?hpo ?course WHERE {
            [] owl:annotatedSource <urn:hedgerow:name:sides> ; term:side "left" ;
               term:icd10 ?icd ; term:hpo ?hpo ; term:course ?course .
        }""")
    assert [tuple(map(str, row)) for row in found] == [("C50.912", "HP:0003002", "lasting")]


@pytest.mark.parametrize(("stored", "now"), [("HP:0002112", "HP:0002099"), ("HP:9999999", None)])
def test_a_retired_id_in_a_stored_reading_is_not_exported(db, stored, now):
    (_, reading), _ = db.letters("stands")
    finding = replace(reading.findings[0], concept=stored, hpo=stored, label="zorp")
    (current,) = recoded(replace(reading, findings=(finding,)), db.background.hierarchy).findings
    assert (current.concept, current.hpo) == (now or "local:zorp", now)


@pytest.mark.parametrize("format", ["csv", "parquet"])
def test_an_old_store_refuses_the_tables_that_it_cannot_fill(old, format, tmp_path):
    for table in set(TABLES) - {"findings", "measurements", "states"}:
        with pytest.raises(HedgerowError, match="add --reread"):
            export_store(old, tmp_path / "out", format, table)
    assert not (tmp_path / "out").exists()


def test_an_old_store_says_what_it_leaves_out_and_still_has_codes(old):
    said = []
    last = json.loads(exported(old, "fhir", warn=said.append))["entry"][-1]["resource"]
    assert last["issue"][0]["code"] == "incomplete"
    assert last["issue"][0]["details"]["text"] in said
    assert 'urn:hedgerow:term:incomplete> "medicines' in exported(old, "rdf")
    lines = list(map(json.loads, exported(old, "jsonl").splitlines()))
    assert lines and not any("medicines" in line for line in lines)
    assert any("icd10" in finding for line in lines for finding in line["findings"])
