"""HL7 v2, CDA, e-mail and ZIP, and what is refused for not being prose."""

import base64
import datetime
import io
import zipfile
from email.message import EmailMessage

import pytest

from hedgerow import limits

MSH = "MSH|^~\\&|RIS|H|EMR|H|20240301100000||{}|1|P|2.5"
PID = "PID|1||9434765919^^^NHS^NH~417^^^H^MR||Doe^J||19500213|F"
OBR = "OBR|1||9|CXR|||202401130930"
LETTER = "MRN: 417\nDate: 2024-01-13\nNo gout."


def oru(*segments):
    return "\r".join([MSH.format("ORU^R01"), PID, OBR, *segments]) + "\r"


@pytest.mark.parametrize(
    "saved",
    [
        lambda m: m,
        lambda m: m.replace("\r", "\r\n"),
        lambda m: m.replace("\r", "\n").encode("utf-16"),
        lambda m: f"\x0b{m}\x1c\r",
        lambda m: f"FHS|^~\\&\rBHS|^~\\&\r{m}BTS|1\rFTS|1\r",
        lambda m: m.replace("|", "#").replace("^", "$"),
        lambda m: MSH.format("ADT^A01") + f"\r{PID}\r{m}",
    ],
)
def test_hl7_however_it_is_sent(read, saved):
    message = oru("OBX|1|TX|IMP||No evidence of||||||F", "OBX|2|TX|IMP||pneumonia.||||||F")
    (letter,), errors = read("a.txt", saved(message), for_store=True)
    assert (letter.patient, letter.date, errors) == ("417", datetime.date(2024, 1, 13), [])
    assert (letter.text, letter.time) == ("No evidence of\npneumonia.", datetime.time(9, 30))


@pytest.mark.parametrize(
    ("segments", "text"),
    [
        ([r"OBX|1|FT|X||No gout\.br\Fits~A \T\ E"], "No gout\nFits\nA & E"),
        (["OBX|1|TX|X||No evidence of\ngout."], "No evidence of\ngout."),
        (["OBX|1|TX|X||No go", "ADD|ut."], "No gout."),
        (["OBX|1|TX|F^Family history||Gout", "NTE|1||Seen."], "Family history:\nGout\nSeen."),
        (["OBX|1|CWE|D^Diabetes||N^No", "OBX|2|NM|H^Hb||9.1|g/dL"], "Diabetes: No\nHb: 9.1 g/dL"),
        (["OBX|1|TX|X||Gout.||||||W", "OBX|2|TX|X||Fits.||||||F"], "Fits."),
        ([f"OBX|1|ED|X||^TEXT^RTF^Base64^{base64.b64encode(b'No gout.').decode()}"], "No gout."),
    ],
)
def test_hl7_values(read, segments, text):
    assert read("a.hl7", oru(*segments))[0][0].text == text


def test_each_patient_and_order_in_a_message_is_its_own_letter(read):
    message = oru("OBX|1|TX|X||Gout.", "PID|2||999", "OBR|1||10|CT|||20240114", "OBX|1|TX|X||Fits.")
    letters, _ = read("a.hl7", message)
    assert [(one.patient, one.text) for one in letters] == [("417", "Gout."), ("999", "Fits.")]


def cda(body):
    return (
        '<?xml version="1.0"?><?xml-stylesheet href="a.xsl"?>'
        '<ClinicalDocument xmlns="urn:hl7-org:v3">'
        '<effectiveTime value="20240113093000+0100"/><recordTarget><patientRole>'
        '<id root="1.2" extension="417"/></patientRole></recordTarget>'
        f"<component>{body}</component></ClinicalDocument>"
    )


def test_cda_narrative(read):
    section = """<section><title>Problems</title><text><paragraph>No
        <content revised="delete">fits or</content> gout.</paragraph><table>
        <thead><tr><th/><th>Yes</th><th>No</th></tr></thead>
        <tbody><tr><td>Asthma</td><td/><td>X</td></tr></tbody></table></text>
        <entry><value displayName="Stroke"/></entry></section>"""
    body = f"<structuredBody><component>{section}</component></structuredBody>"
    (letter,), _ = read("a.xml", cda(body))
    assert letter.text == "Problems:\nNo gout.\n\nAsthma | No"
    assert (letter.patient, letter.time.isoformat()) == ("417", "09:30:00+01:00")


def test_cda_with_a_document_inside(read):
    encoded = base64.b64encode(b"No gout.").decode()
    body = f'<nonXMLBody><text representation="B64">{encoded}</text></nonXMLBody>'
    assert read("a.xml", cda(body))[0][0].text == "No gout."


def mail(text, subject="Letter", **attachments):
    message = EmailMessage()
    message["From"], message["Subject"] = "a@example.org", subject
    message["Date"] = "Mon, 04 Mar 2024 10:00:00 +0000"
    message.set_content(text)
    for name, data in attachments.items():
        message.add_attachment(data, "application", "octet-stream", filename=f"{name}.txt")
    return message.as_bytes()


def filed(letters):
    return [(one.patient, str(one.date), " ".join(one.text.split()[-2:])) for one in letters]


def test_an_email_and_its_attachments_lend_each_other_the_patient(read):
    letters, _ = read("a.eml", mail("See attached.", a=LETTER.encode()), for_store=True)
    assert filed(letters) == [
        ("417", "2024-01-13", "No gout."),
        ("417", "2024-03-04", "See attached."),
    ]
    letters, _ = read("a.eml", mail("", "Scan for MRN 417", a=b"No gout."), for_store=True)
    assert filed(letters) == [("417", "2024-03-04", "No gout.")]


def test_attachments_of_two_patients_stay_apart(read):
    other = LETTER.replace("417", "999").encode()
    letters, errors = read("a.eml", mail("Both have fits.", a=LETTER.encode(), b=other))
    assert ([one.patient for one in letters], errors) == (["417", "999"], [])


def test_a_reply_leaves_out_what_it_quotes(read):
    text = "Gout is excluded.\n\nOn Monday, Dr Ash wrote:\n> MRN: 417\n> Has gout.\n"
    assert filed(read("a.eml", mail(text))[0]) == [("417", "2024-03-04", "is excluded.")]


def test_a_typed_memo_is_not_an_email(read):
    memo = "From: Dr Ash\nTo: Dr Birch\nMRN: 417\n\nGout."
    assert read("a.txt", memo)[0][0].text == memo


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def test_an_archive_is_read_like_a_folder(read):
    members = {
        "p7/2024-01-14.txt": "Has fits.",
        "__MACOSX/._a.txt": b"\0\0",
        "bad.png": b"\x89PNG",
        "inner.zip": zipped(**{"../a.txt": LETTER}),
    }
    letters, (error,) = read("a.zip", zipped(**members), for_store=True)
    assert filed(letters) == [("417", "2024-01-13", "No gout."), ("p7", "2024-01-14", "Has fits.")]
    assert "a.zip/bad.png" in error


def test_archives_are_limited_in_depth_and_in_all_that_they_hold(read, monkeypatch):
    data = LETTER
    for _ in range(limits.PACKINGS + 1):
        data = zipped(a=data)
    assert "deep" in read("a.zip", data)[1][0]
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10_000)
    inner = zipped(a="Gout. " * 1000)
    letters, (error,) = read("a.zip", zipped(a=inner, b=inner, c=inner))
    assert len(letters) == 1
    assert "over the limit" in error


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.xml", "<report><gout>false</gout></report>"),
        ("a.txt", '<Patient xmlns="http://hl7.org/fhir"/>'),
        ("a.txt", "PID|1||417\nOBX|1|TX|X||Gout\n"),
        ("a.txt", "%!PS-Adobe-3.0\n(Gout) show"),
        ("a.txt", "BEGIN:VCALENDAR\nSUMMARY:Gout"),
        ("a.txt", "UNB+UNOA:2+Gout'"),
        ("a.txt", base64.encodebytes(LETTER.encode() * 4)),
        ("a.sql", "select gout"),
        ("a.pptx", zipped(**{"[Content_Types].xml": "", "ppt/a.xml": "Gout"})),
        ("a.ods", zipped(mimetype="application/vnd.oasis.opendocument.spreadsheet")),
        ("a.jsonl", '{"text": "MSH|^~\\\\&|RIS\\rOBX|1|TX|X||Gout"}'),
    ],
    ids=lambda value: str(value)[:16],
)
def test_what_is_not_prose_is_refused(read, name, content):
    letters, (error,) = read(name, content)
    assert not letters
    assert name in error


@pytest.mark.parametrize(
    "text", ["<NAME> has gout, says <NAME>.", "PID: no.\nMSH: normal.", "x" * 99]
)
def test_prose_that_looks_a_little_like_markup(read, text):
    assert read("a.txt", text)[0][0].text == text


def test_an_email_with_padded_lines(read):
    padded = mail("", a=LETTER.encode()).replace(b"\n", b"  \r\n")
    assert [letter.text for letter in read("a.eml", padded)[0]] == [LETTER]


def test_attachments_of_one_name_are_different_letters_of_the_folders_patient(read):
    letters = [read(f"p7/{n}.eml", mail("", a=b"Gout."))[0][0] for n in "ab"]
    assert [letter.id for letter in letters] == [f"p7/2024-03-04/{n}.eml#a.txt" for n in "ab"]


def test_a_stray_line_in_hl7_is_not_dropped_in_silence(read):
    assert "not a segment" in read("a.hl7", oru("OBX|1|TX|X||Gout||||||F", "is excluded."))[1][0]
