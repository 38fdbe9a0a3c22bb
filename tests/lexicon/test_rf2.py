"""SNOMED CT's release format. The rows are invented, but for the identifiers of its metadata."""

import json
import re
import shutil
from pathlib import Path

import pytest

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.terms.extracts import as_one_file
from hedgerow.lexicon.terms.terminology import load_terminology

FINDING, PROCEDURE, IS_A = "404684003", "71388002", "116680003"
INFERRED, STATED = "900000000000011006", "900000000000010007"
FULL, SYNONYM, PREFERRED = "900000000000003001", "900000000000013009", "900000000000548007"
US, GB, ANY_CASE = "900000000000509007", "900000000000508004", "900000000000448009"
HEADERS = {
    "Concept": "definitionStatusId",
    "Description": "conceptId languageCode typeId term caseSignificanceId",
    "Relationship": "sourceId destinationId relationshipGroup typeId characteristicTypeId"
    " modifierId",
    "Language": "refsetId referencedComponentId acceptabilityId",
}


def write(path, kind, rows, date="20240101"):
    """Each row is its id, whether it is active, and the columns of its kind."""
    lines = [f"id effectiveTime active moduleId {HEADERS[kind]}".split()]
    lines += [(key, date, active, "900000000000207008", *rest) for key, active, *rest in rows]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes("".join("\t".join(map(str, line)) + "\r\n" for line in lines).encode())


def term(key, concept, text, kind=SYNONYM, active=1, language="en"):
    return key, active, concept, language, kind, text, ANY_CASE


def link(key, child, parent, active=1, kind=IS_A, how=INFERRED):
    return key, active, child, parent, 0, kind, how, "900000000000451002"


@pytest.fixture
def release(tmp_path):
    top = tmp_path / "SnomedCT_InventedRF2_PRODUCTION_20240101T120000Z"
    folder = top / "Snapshot/Terminology"
    concepts = {FINDING: 1, PROCEDURE: 1, 1001: 1, 1002: 1, 1003: 0, 1004: 1, 1005: 1, 1006: 1}
    rows = [(key, active, "900000000000074008") for key, active in concepts.items()]
    write(folder / "sct2_Concept_Snapshot_INT_20240101.txt", "Concept", rows)
    write(top / "Full/Terminology/sct2_Concept_Full_INT_20240101.txt", "Concept", [(1003, 1, 0)])
    terms = [
        term(1, FINDING, "Clinical finding (finding)", FULL),
        term(2, PROCEDURE, "Procedure (procedure)", FULL),
        term(3, 1001, "Disorder caused by wibble virus (disorder)", FULL),
        term(4, 1001, "Wibble pox"),
        term(5, 1001, "Wibble blight"),
        term(6, 1001, "Wobbles", active=0),
        term(7, 1001, "viruela wibble", language="es"),
        term(8, 1002, "Grey wibble pox (disorder)", FULL),
        term(9, 1002, '"Ashen" pox {Sjögren} ! type'),
        term(10, 1002, "GWPX - Grey wibble pox"),
        term(11, 1003, "Retired pox (disorder)", FULL),
        term(12, 1004, "Wibblectomy (procedure)", FULL),
        term(13, 1005, "Pneumonia (disorder)", FULL),
        term(14, 1006, "No cough (finding)", FULL),
    ]
    write(folder / "sct2_Description_Snapshot-en_INT_20240101.txt", "Description", terms)
    links = [
        *(link(n, n, FINDING) for n in (1001, 1003, 1005, 1006)),
        link(1, 1002, 1001),
        link(2, 1004, PROCEDURE),
        link(3, 1002, 1005, active=0),
        link(4, 1002, 1005, kind="42752001"),
        link(5, 1002, 1005, how=STATED),
    ]
    write(folder / "sct2_Relationship_Snapshot_INT_20240101.txt", "Relationship", links)
    stated = folder / "sct2_StatedRelationship_Snapshot_INT_20240101.txt"
    write(stated, "Relationship", [link(6, 1001, 1005)])
    preferred = [("a", 1, US, 3, PREFERRED), ("b", 1, US, 4, PREFERRED), ("c", 1, GB, 5, PREFERRED)]
    language = "Snapshot/Refset/Language/der2_cRefset_LanguageSnapshot-en_INT_20240101.txt"
    write(top / language, "Language", preferred)
    return top


def zipped(release):
    return Path(shutil.make_archive(str(release), "zip", release.parent, release.name))


def test_active_clinical_findings_are_read_with_their_inferred_parents(release):
    own = load_terminology([release], builtin=False)
    assert own.label("SCTID:1001") == "Wibble pox"
    assert own.names("SCTID:1001") == [
        "Disorder caused by wibble virus",
        "Wibble blight",
        "Wibble pox",
    ]
    assert own.names("SCTID:1002") == ['"Ashen" pox {Sjögren} ! type', "GWPX", "Grey wibble pox"]
    assert own.ancestors("SCTID:1002") == {"SCTID:1002", "SCTID:1001", f"SCTID:{FINDING}"}
    assert "SCTID:1003" not in own and "SCTID:1004" not in own
    assert [(one.version, one.concepts) for one in own.sources()] == [("20240101", 5)]


def test_a_zip_file_gives_what_its_folder_does(release):
    assert as_one_file(zipped(release)).read_bytes() == as_one_file(release).read_bytes()


def test_other_branches_can_be_chosen(release):
    own = load_terminology([f"{release}#{PROCEDURE},1002"], builtin=False)
    assert [f"SCTID:{key}" in own for key in (1001, 1002, 1004)] == [False, True, True]


def test_an_extensions_later_rows_count(release):
    assert "SCTID:1002" in load_terminology([release], builtin=False)
    folder = release / "An extension/Snapshot/Terminology"
    name = "UKCLSnapshot_GB1000000_20240601.txt"
    write(folder / f"sct2_Concept_{name}", "Concept", [(1002, 0, 0)], "20240601")
    terms = [term(5, 1001, "Wibble blight", active=0), term(90, 1001, "Fen pox")]
    write(folder / f"sct2_Description_{name}", "Description", terms, "20240601")
    own = load_terminology([release], builtin=False)
    assert "SCTID:1002" not in own
    assert (own.lookup("fen pox"), own.lookup("wibble blight")) == (["SCTID:1001"], [])


def test_what_is_no_whole_release_is_refused(release):
    def refused(path, message):
        with pytest.raises(HedgerowError, match=message):
            load_terminology([path], builtin=False)

    (links,) = release.rglob("sct2_Relationship_*")
    refused(links, "one file of SNOMED CT")
    refused(release / "Full", "no sct2_Concept_Snapshot file")
    refused(f"{release}#1003", "no active concept 1003")
    refused(release / "missing.zip", "no such file")
    archive = zipped(release)
    archive.write_bytes(archive.read_bytes()[:-40])
    refused(archive, "ZIP file is damaged")
    links.write_bytes(links.read_bytes()[:-50])
    refused(release, r"Snapshot_INT_20240101\.txt:10: this row has \d of 10 columns")


@pytest.mark.parametrize(
    ("kind", "message"), [("Description", "no English name"), ("Relationship", "no inferred")]
)
def test_identifiers_that_a_spreadsheet_rounded_are_refused(release, kind, message):
    (path,) = release.rglob(f"sct2_{kind}_Snapshot*")
    path.write_bytes(re.sub(rb"9\d{17}", b"9E+17", path.read_bytes()))
    with pytest.raises(HedgerowError, match=message):
        load_terminology([release], builtin=False)


def test_a_store_keeps_a_release(release, command, tmp_path):
    letter, db = tmp_path / "a.txt", tmp_path / "a.db"
    letter.write_text("MRN: 7\nDate: 2024-01-13\n\nShe has grey wibble pox. No cough. Pneumonia.\n")
    assert command("add", letter, "--terminology", release, "--db", db)[0] == 0
    shutil.rmtree(as_one_file(release).parent)
    shutil.rmtree(release)
    question = "'wibble pox' and excluded Cough and 'SCTID:1005' and 'lung disease'"
    _, out, _ = command("ask", question, "--json", "--db", db)
    assert [row["patient"] for row in json.loads(out)["rows"]] == ["7"]
