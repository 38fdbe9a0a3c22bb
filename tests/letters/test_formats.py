import datetime
import io
import json
import sys

import pytest

from hedgerow import limits
from hedgerow.letters.reading import read_letters


def meaning(reading):
    findings = [(f.concept, f.grade, f.experiencer, f.temporality) for f in reading.findings]
    return findings, [(m.quantity, m.low) for m in reading.measurements]


def test_one_letter_means_the_same_in_every_format(sample, read, reader, letter_text):
    (letter,), errors = read(*sample, for_store=True)
    assert (letter.patient, letter.date, errors) == ("00123", datetime.date(2024, 1, 13), [])
    assert letter.text.split() == letter_text.split()
    assert meaning(reader.read(letter.text)) == meaning(reader.read(letter_text))


def test_standard_input_takes_any_format(sample, monkeypatch, letter_text):
    if sample[0] == "omop.csv":
        pytest.skip("a table with no file name must start with its header")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(sample[1])))
    assert [letter.text.split() for letter in read_letters(["-"])] == [letter_text.split()]


def run(text, style=""):
    return f"<w:r><w:rPr>{style}</w:rPr><w:t>{text}</w:t></w:r>"


def test_word_changes_are_accepted_and_struck_text_is_dropped(read, word_file):
    body = (
        f"<w:p><w:ins>{run('No ')}</w:ins>"
        "<w:del><w:r><w:delText>Probable </w:delText></w:r></w:del>"
        f"{run('asthma or ', '<w:strike/>')}<w:moveFrom>{run('fits or ')}</w:moveFrom>"
        f"<w:sdt><w:sdtContent>{run('gout.')}</w:sdtContent></w:sdt></w:p>"
    )
    assert read("a.docx", word_file(body))[0][0].text == "No gout."


def test_word_form_boxes_keep_their_state(read, word_file):
    box = "<w:fldChar><w:ffData><w:checkBox>{}</w:checkBox></w:ffData></w:fldChar>"
    field = "<w:p><w:r>" + box + "</w:r>{}</w:p>"
    body = field.format("<w:checked/>", run("Gout")) + field.format(
        '<w:default w:val="0"/>', run("Asthma")
    )
    assert read("a.docx", word_file(body))[0][0].text == "☒ Gout\n☐ Asthma"


TABLE = [["Diabetes", "No"], ["Asthma", "Yes"]]


def test_a_table_reads_row_by_row_in_every_format(read):
    import docx
    from reportlab.platypus import SimpleDocTemplate, Table

    word, pdf = io.BytesIO(), io.BytesIO()
    document = docx.Document()
    for row, cells in zip(document.add_table(2, 2).rows, TABLE, strict=True):
        row.cells[0].text, row.cells[1].text = cells
    document.save(word)
    SimpleDocTemplate(pdf).build([Table(TABLE, colWidths=120)])
    files = {
        "a.docx": word.getvalue(),
        "a.pdf": pdf.getvalue(),
        "a.html": "<table>" + "".join(f"<tr>\n<td><p>{a}<td>{b}\n" for a, b in TABLE),
        "a.rtf": "{\\rtf1" + "".join(rf"\trowd {a}\cell {b}\cell\row" for a, b in TABLE) + "}",
    }
    for name, content in files.items():
        assert read(name, content)[0][0].text == "Diabetes | No\nAsthma | Yes", name


@pytest.mark.parametrize(
    ("name", "content", "text"),
    [
        ("a.rtf", r"{\rtf1 {\deleted Probable }No \strike fits \strike0 gout.}", "No gout."),
        ("a.rtf", r"{\rtf1{\header MRN 12}Gout{\pict\bin2 }{}.}", "MRN 12\n\nGout."),
        ("a.rtf", r"{\rtf1 \u-10179?\u-8704? \{x\}}", "😀 {x}"),
        ("a.html", "<p><del>Probable</del> No <i hidden>fits</i>go<b>ut</b>.", "No gout."),
        ("a.html", "<p>No:</p><ul><li><p>gout</p><li>fits</ul>", "No:\n- gout\n- fits"),
        (
            "a.html",
            "<input type=checkbox>Gout<br><input type=checkbox checked>Fits",
            "☐ Gout\n☒ Fits",
        ),
        ("a.html", "<div>Gout</div><div><br></div><div>Fits</div>", "Gout\n\nFits"),
        ("a.html", "<pre>Gout\n\nFits\nCough</pre>", "Gout\n\nFits\nCough"),
        ("a.txt", "CRP <5, p> 3", "CRP <5, p> 3"),
    ],
)
def test_markup_reads_as_it_looks(read, name, content, text):
    assert read(name, content)[0][0].text == text


def pdf_of(*pages, **options):
    from PIL import Image
    from reportlab.pdfgen.canvas import Canvas

    file = io.BytesIO()
    canvas = Canvas(file, **options)
    for lines in pages:
        if not lines:
            canvas.drawInlineImage(Image.new("L", (8, 8)), 0, 0, 590, 800)
        for number, line in enumerate(lines):
            canvas.drawString(70, 700 - 14 * number, line)
        canvas.showPage()
    canvas.save()
    return file.getvalue()


def test_a_denial_reaches_across_a_page_break_and_a_hyphen(read, reader):
    pages = (
        ["Oak Clinic", "There is no", "Confidential", "Page 1 of 2"],
        ["Oak Clinic", "sign of pneu-", "monia.", "Confidential", "Page 2 of 2"],
    )
    (finding,) = reader.read(read("a.pdf", pdf_of(*pages))[0][0].text).findings
    assert (finding.label.lower(), finding.grade) == ("pneumonia", "excluded")


def test_scans_and_locked_pdfs_are_reported(read, tmp_path):
    assert "no text" in read("a.pdf", pdf_of([]))[1][0]
    assert "password" in read("a.pdf", pdf_of(["Gout."], encrypt="secret"))[1][0]
    (tmp_path / "b.pdf").write_bytes(pdf_of(["Gout."], []))
    warnings = []
    assert len(list(read_letters([tmp_path / "b.pdf"], on_warning=warnings.append))) == 1
    assert "1 of its 2 pages are scans" in warnings[0]


LINKED = {"resourceType": "DocumentReference", "content": [{"attachment": {"url": "Binary/1"}}]}


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.txt", b"", "empty"),
        ("a.txt", bytes(range(256)), "not a text file"),
        ("a.doc", b"\xd0\xcf\x11\xe0\0\0", "Save it as DOCX"),
        ("a.png", b"\x89PNG\r\n", "OCR"),
        ("a.docx", b"PK\x03\x04cut", "damaged"),
        ("a.pdf", b"%PDF-1.4 cut", "damaged"),
        ("a.rtf", r"{\rtf1 Gout has been", "cut short"),
        ("a.csv.gz", b"\x1f\x8b\x08\0", "cut short"),
        ("a.csv", "id,comment\n1,Gout\n", "--text-column"),
        ("a.csv", "id,text\n", "no letters"),
        ("a.csv", "id,text\n1,Gout, we find, is excluded\n", "a.csv:2: this row has more cells"),
        ("a.csv", 'id,text\n1,"Gout\n', "quotation marks"),
        ("a.csv", "patient,text\n1.23457E+11,Gout\n", "rounded the patient"),
        ("a.jsonl", '{"text": 5}', "not a string"),
        ("a.json", "[" * 100_000, "nested too deeply"),
        ("a.html", "<div>" * 200 + "Gout", "nested over the limit"),
        ("a.rtf", r"{\rtf1" + "{" * 200, "nested over the limit"),
        ("a.json", json.dumps(LINKED), "never fetched"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_bad_input_is_named_with_its_remedy(read, name, content, message):
    letters, (error,) = read(name, content)
    assert not letters
    assert name in error
    assert message in error
    assert "Gout" not in error


def test_sizes_are_limited(read, word_file, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10_000)
    monkeypatch.setattr(limits, "FILE_BYTES", 5_000)
    monkeypatch.setattr(limits, "LETTER_CHARACTERS", 1_000)
    assert "unpacked, it is over the limit" in read("a.docx", word_file(" " * 20_000))[1][0]
    assert "MB. Split it" in read("a.txt", "x" * 6_000)[1][0]
    assert "1,000 characters" in read("a.txt", "x" * 2_000)[1][0]


def test_a_broken_line_loses_only_itself(read):
    letters, errors = read("a.jsonl", '{"text": "A"}\n{"text": \n\n{"text": "B"}\n')
    assert [letter.text for letter in letters] == ["A", "B"]
    assert len(errors) == 1
    assert "a.jsonl:2:" in errors[0]


def test_a_broken_first_line_is_not_taken_for_the_start_of_a_document(read):
    letters, errors = read("a.jsonl", '{"text": "A",\n{"text": "B"}\n')
    assert ([letter.text for letter in letters], len(errors)) == (["B"], 1)


def test_options_name_other_columns(read):
    table = "k,who,when,blurb,text\n1,007,2024-01-13,Gout,other\n"
    names = {"id": "k", "patient": "WHO", "date": "when", "text": "blurb"}
    (letter,), _ = read("a.csv", table, **{f"{key}_column": name for key, name in names.items()})
    assert (letter.id, letter.patient, letter.text) == ("1", "007", "Gout")
    assert "--date-column" in read("a.csv", table, date_column="day")[1][0]
