"""A document is read as its page shows it: columns, forms, ticks and struck text."""

import io
from pathlib import Path

import pytest

FILES = Path(__file__).parent / "files"
FORM = [
    ["Condition", "Yes", "No"],
    ["Diabetes", "", "X"],
    ["Asthma", "X", ""],
    ["Epilepsy", "", ""],
]


def saved(save):
    file = io.BytesIO()
    save(file)
    return file.getvalue()


def grades(reader, text):
    return {f.text.lower(): f.grade for f in reader.read(text).findings if f.grade}


def docx_table(rows):
    import docx

    document = docx.Document()
    for row, cells in zip(document.add_table(len(rows), 3).rows, rows, strict=True):
        for cell, text in zip(row.cells, cells, strict=True):
            cell.text = text
    return saved(document.save)


def odt_table(rows):
    from odf import opendocument, table, text

    document, grid = opendocument.OpenDocumentText(), table.Table()
    for cells in rows:
        grid.addElement(row := table.TableRow())
        for words in cells:
            row.addElement(cell := table.TableCell())
            cell.addElement(text.P(text=words))
    document.text.addElement(grid)
    return saved(document.write)


def pdf_story(story, **options):
    from reportlab.platypus import SimpleDocTemplate

    return saved(lambda file: SimpleDocTemplate(file, **options).build(story))


def pdf_table(rows, **options):
    from reportlab.platypus import Table

    return pdf_story([Table(rows, style=[("GRID", (0, 0), (-1, -1), 0.5, "black")], **options)])


def html_table(rows):
    return "<table>" + "".join("<tr><td>" + "<td>".join(row) for row in rows) + "</table>"


def rtf_table(rows):
    cells = (r"\trowd " + "".join(rf"{cell}\cell " for cell in row) + r"\row" for row in rows)
    return r"{\rtf1" + "".join(cells) + "}"


TABLES = {
    "a.docx": docx_table,
    "a.odt": odt_table,
    "a.pdf": pdf_table,
    "wide.pdf": lambda rows: pdf_table(rows, colWidths=120),
    "a.html": html_table,
    "a.rtf": rtf_table,
}


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.parametrize("order", [(0, 1, 2), (0, 2, 1), (1, 2, 0)])
@pytest.mark.parametrize("tick", ["X", "x", "*"])
def test_a_tick_means_what_its_column_says(read, reader, name, order, tick):
    rows = [[row[at].replace("X", tick) for at in order] for row in FORM]
    (letter,), _ = read(name, TABLES[name](rows))
    found = grades(reader, letter.text)
    assert (found["diabetes"], found["asthma"]) == ("excluded", "confirmed"), letter.text
    assert "☐ Epilepsy" in letter.text


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("two-columns.pdf", "no evidence of\nlung cancer."),
        ("labels-then-answers.pdf", "Diabetes | No\nEpilepsy | No\nAsthma | Yes"),
        ("nested-table.rtf", "Asthma | No\nDiabetes | Yes"),
        ("tick-boxes.rtf", "☒"),
        ("text-box.rtf", "Diagnosis: epilepsy"),
        ("yes-no-columns.docx", "Diabetes | No"),
    ],
)
def test_layouts(read, name, shown):
    assert shown in read(name, (FILES / name).read_bytes())[0][0].text


@pytest.mark.parametrize("name", ["struck-by-style.docx", "styled.html"])
def test_what_a_style_strikes_out_or_hides_is_dropped(read, reader, name):
    (letter,), _ = read(name, (FILES / name).read_bytes())
    assert grades(reader, letter.text) == {"asthma": "confirmed"}


def test_odt_styles_strike_out(read):
    from odf import opendocument, style, text

    document = opendocument.OpenDocumentText()
    struck = style.Style(name="old", family="text")
    struck.addElement(style.TextProperties(textlinethroughstyle="solid"))
    document.styles.addElement(struck)
    document.text.addElement(paragraph := text.P(text="No "))
    paragraph.addElement(text.Span(stylename=struck, text="fits or "))
    paragraph.addText("gout.")
    assert read("a.odt", saved(document.write))[0][0].text == "No gout."


def test_binary_runs_are_counted_in_bytes(read):
    data = b"{\\rtf1 No {\\pict\\bin6 \0\0}\xc3\xa9\0}gout.}"
    assert read("a.rtf", data)[0][0].text == "No gout."


def test_flowing_columns_and_struck_words_in_a_pdf(read):
    from reportlab.platypus import Paragraph
    from reportlab.platypus.flowables import BalancedColumns

    words = " ".join(f"There is no sign of trouble in part {n} of the scan." for n in range(30))
    story = [
        Paragraph("Diagnosis: <strike>pneumonia</strike> asthma."),
        BalancedColumns([Paragraph(words)], nCols=2, innerPadding=24),
    ]
    (letter,), _ = read("a.pdf", pdf_story(story))
    assert letter.text.split() == f"Diagnosis: asthma. {words}".split()


def drawn(draw):
    from reportlab.pdfgen.canvas import Canvas

    def save(file):
        draw(canvas := Canvas(file))
        canvas.save()

    return saved(save)


def test_tick_boxes_that_are_drawn_or_are_fields(read):
    def draw(canvas):
        for n, name in enumerate(["Gout", "Fits", "Asthma", "Eczema", "Stroke", "Migraine"]):
            canvas.drawString(90, 700 - 20 * n, name)
        for n in range(4):
            canvas.rect(72, 699 - 20 * n, 10, 10)
        canvas.drawString(73, 680, "X")
        canvas.line(72, 659, 82, 669)
        canvas.line(72, 669, 82, 659)
        for y, checked in ((619, True), (599, False)):
            canvas.acroForm.checkbox(x=72, y=y, size=10, checked=checked)

    text = read("a.pdf", drawn(draw))[0][0].text
    assert " ".join(text.split()) == "☐ Gout ☒ Fits ☒ Asthma ☐ Eczema ☒ Stroke ☐ Migraine"


def test_a_table_of_ticks_above_two_columns_is_not_cut_by_their_gutter(read):
    def draw(canvas):
        for y, row in ((700, ["Condition", "Yes", "No"]), (684, ["Diabetes", "", "X"])):
            for x, cell in zip((72, 220, 320), row, strict=True):
                canvas.drawString(x, y, cell)
        for n, line in enumerate(["The scan shows no evidence of", "lung cancer."]):
            canvas.drawString(72, 654 - 14 * n, line)
        for n, line in enumerate(["Her asthma and gout are both", "well controlled."]):
            canvas.drawString(320, 654 - 14 * n, line)

    text = read("a.pdf", drawn(draw))[0][0].text
    assert "Diabetes | No" in text
    assert "no evidence of\nlung cancer." in text
