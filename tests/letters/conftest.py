"""One invented letter, saved in each format by a library other than the one that reads it."""

import base64
import csv
import gzip
import html
import io
import json
import zipfile
from email.message import EmailMessage

import pytest

from hedgerow.letters.entries import ReadOptions
from hedgerow.letters.reading import read_letters

TEXT = """Patient ID: 00123
Date: 13 January 2024

Family history:
Diabetes
Glaucoma

Probable pneumonia – temperature 38.2 °C. The café’s stairs leave her breathless, but there is no
evidence of heart failure or pulmonary embolism.

Tuberculosis cannot be excluded."""
ROW = {"id": "n1", "patient": "00123", "date": "2024-01-13", "text": TEXT}


def _saved(save):
    file = io.BytesIO()
    save(file)
    return file.getvalue()


def _docx():
    import docx

    document = docx.Document()
    lines = TEXT.replace("no\n", "no ").split("\n")
    document.sections[0].header.paragraphs[0].text = lines[0]
    for line in lines[1:]:
        document.add_paragraph(line)
    return _saved(document.save)


def _pdf():
    from reportlab.lib.styles import ParagraphStyle
    from reportlab.platypus import Paragraph, SimpleDocTemplate

    style = ParagraphStyle("letter", fontSize=12, leading=15, spaceAfter=10)
    blocks = TEXT.replace("no\n", "no ").split("\n\n")
    story = [Paragraph(block.replace("\n", "<br/>"), style) for block in blocks]
    return _saved(lambda file: SimpleDocTemplate(file, invariant=True).build(story))


def _rtf():
    body = "".join(c if c.isascii() else f"\\'{c.encode('cp1252').hex()}" for c in TEXT)
    body = body.replace("\n", "\\par\r\n")
    return (r"{\rtf1\ansi\ansicpg1252{\fonttbl{\f0 Arial;}}\f0 " + body + "}").encode()


def _html():
    blocks = (
        html.escape(b).replace("no\n", "no ").replace("\n", "<br>\n") for b in TEXT.split("\n\n")
    )
    body = "\n".join(f"<p>{block}</p>" for block in blocks)
    return f"<!DOCTYPE html><title>Gout</title><script>asthma()</script>{body}".encode()


def _delimited(header, separator, encoding, above=()):
    file = io.StringIO()
    csv.writer(file, delimiter=separator).writerows([*above, header, [], ROW.values()])
    return file.getvalue().encode(encoding)


def _xlsx():
    import datetime

    import openpyxl

    book = openpyxl.Workbook()
    book.active.append(["A cover sheet"])
    sheet = book.create_sheet("Letters")
    for row in (["Extract"], [], ["ID", "MRN", "Letter Date", "Letter"]):
        sheet.append(row)
    sheet.append(["n1", 123, datetime.datetime(2024, 1, 13, 9), TEXT])
    sheet["B4"].number_format = "00000"
    return _saved(book.save)


def _parquet():
    pyarrow = pytest.importorskip("pyarrow")
    from pyarrow.parquet import write_table

    return _saved(lambda file: write_table(pyarrow.Table.from_pylist([ROW]), file))


def _attachment(kind, data):
    return {"contentType": kind, "data": base64.b64encode(data).decode()}


def _bundle():
    reference = {
        "resourceType": "DocumentReference",
        "id": "n1",
        "status": "current",
        "subject": {"reference": "urn:uuid:1"},
        "date": "2024-01-13T23:30:00-05:00",
        "content": [{"attachment": _attachment("application/pdf", _pdf())}],
    }
    entries = [
        {"resource": reference},
        {"resource": reference | {"id": "n2", "status": "entered-in-error"}},
        {"fullUrl": "urn:uuid:1", "resource": {"resourceType": "Patient", "id": "00123"}},
    ]
    return json.dumps({"resourceType": "Bundle", "entry": entries}, indent=2).encode()


def _report():
    report = {
        "resourceType": "DiagnosticReport",
        "subject": {"reference": "Patient/00123"},
        "effectiveDateTime": "2024-01-13",
        "presentedForm": [_attachment("text/plain; charset=windows-1252", TEXT.encode("cp1252"))],
    }
    return json.dumps(report).encode()


def _odt():
    from odf import opendocument, text

    document = opendocument.OpenDocumentText()
    for line in TEXT.split("\n"):
        document.text.addElement(text.P(text=line))
    return _saved(document.write)


def _hl7(kind, middle):
    results = (f"OBX|{n}|TX|NOTE||{line}||||||F" for n, line in enumerate(TEXT.split("\n"), 1))
    header = f"MSH|^~\\&|A|B|C|D|20240301||{kind}|1|P|2.5"
    return "\r".join([header, "PID|1||00123^^^B^MR", middle, *results, ""]).encode()


def _cda():
    return f"""<ClinicalDocument xmlns="urn:hl7-org:v3"><id root="1.2" extension="n1"/>
        <effectiveTime value="20240113"/><recordTarget><patientRole>
        <id root="1.2" extension="00123"/></patientRole></recordTarget><component><structuredBody>
        <component><section><text>{TEXT}</text></section></component>
        </structuredBody></component></ClinicalDocument>""".encode()


def _mail(attached):
    message = EmailMessage()
    message["From"], message["Date"] = "a@example.org", "Mon, 04 Mar 2024 10:00:00 +0000"
    message.set_content("" if attached else TEXT, cte="quoted-printable")
    if attached:
        message.add_attachment(_rtf(), "application", "rtf", filename="a.rtf")
        message.set_boundary("boundary")
    return message.as_bytes()


def _zip():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(zipfile.ZipInfo("letters/a.rtf"), _rtf(), zipfile.ZIP_DEFLATED)
    return file.getvalue()


OMOP = ["note_id", "person_id", "note_date", "note_text"]
MIMIC = ["ROW_ID", "SUBJECT_ID", "CHARTDATE", "TEXT"]
FORMATS = {
    "utf8.txt": TEXT.encode,
    "utf16.txt": lambda: TEXT.replace("\n", "\r\n").encode("utf-16"),
    "western.txt": lambda: TEXT.encode("cp1252"),
    "letter.docx": _docx,
    "letter.pdf": _pdf,
    "letter.rtf": _rtf,
    "really-rtf.doc": _rtf,
    "letter.html": _html,
    "letters.jsonl": lambda: json.dumps(ROW).encode(),
    "array.json": lambda: json.dumps([ROW], indent=1).encode("utf-8-sig"),
    "wrapped.json": lambda: json.dumps({"letters": [ROW]}, indent=1).encode(),
    "rtf-column.jsonl": lambda: json.dumps(ROW | {"text": _rtf().decode()}).encode(),
    "omop.csv": lambda: _delimited(OMOP, ";", "cp1252", [["Notes, January"], []]),
    "mimic.csv.gz": lambda: gzip.compress(_delimited(MIMIC, ",", "utf-8"), mtime=0),
    "excel-unicode.txt": lambda: _delimited(OMOP, "\t", "utf-16"),
    "extract.xlsx": _xlsx,
    "extract.parquet": _parquet,
    "bundle.json": _bundle,
    "report.ndjson": _report,
    "letter.odt": _odt,
    "report.hl7": lambda: _hl7("ORU^R01", "OBR|1||n1|NOTE|||20240113"),
    "document.hl7": lambda: _hl7("MDM^T02", "TXA|1|CN||20240113||||||||n1"),
    "cda.xml": _cda,
    "text.eml": lambda: _mail(attached=False),
    "attached.eml": lambda: _mail(attached=True),
    "letters.zip": _zip,
}


@pytest.fixture(scope="session")
def letter_text():
    return TEXT


@pytest.fixture(scope="session", params=FORMATS)
def sample(request):
    return request.param, FORMATS[request.param]()


@pytest.fixture(scope="session")
def word_file():
    def make(body):
        file = io.BytesIO()
        space = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            xml = f'<w:document xmlns:w="{space}"><w:body>{body}</w:body></w:document>'
            archive.writestr("word/document.xml", xml)
        return file.getvalue()

    return make


@pytest.fixture
def read(tmp_path):
    """Save some content under a name, and give its letters and its errors."""

    def run(name, content, **options):
        path = tmp_path / "inbox" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        errors = []
        letters = list(read_letters([path], ReadOptions(**options), errors.append))
        return letters, [str(error) for error in errors]

    return run


@pytest.fixture(scope="session", params=["letter.docx", "letter.odt", "extract.xlsx"])
def office_sample(request):
    return request.param, FORMATS[request.param]()
