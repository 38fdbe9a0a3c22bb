"""Whatever the bytes, a reader gives letters or the project's own errors."""

import base64
import io
import json
import zipfile
from contextlib import suppress

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from hedgerow.letters.dates import DateError, parse_date

SEEDED = settings(
    derandomize=True,
    deadline=None,
    max_examples=max(1, settings().max_examples // 2),
    suppress_health_check=list(HealthCheck),
)
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 20), st.binary(max_size=6)), min_size=1, max_size=4
)


def mutated(data, edits):
    for where, length, new in edits:
        at = int(where * len(data))
        data = data[:at] + (
            new + data[at + length :] if length % 2 else new + data[at + len(new) :]
        )
    return data


def check(letters, errors):
    assert letters or errors
    for letter in letters:
        assert letter.text.strip()
        assert (letter.id + letter.text).encode()


@SEEDED
@given(edits=EDITS)
def test_mutated_files(sample, read, edits):
    name, data = sample
    check(*read(name, mutated(data, edits), for_store=True))


@SEEDED
@given(edits=EDITS, choice=st.integers(0))
def test_mutated_members_of_archives(office_sample, read, edits, choice):
    name, data = office_sample
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w") as new:
        parts = [
            m
            for m in old.namelist()
            if any(w in m for w in ("document.", "sheet", "book.", "content.", "styles."))
        ]
        for member in old.namelist():
            chosen = member == parts[choice % len(parts)]
            new.writestr(member, mutated(old.read(member), edits if chosen else ()))
    check(*read(name, file.getvalue()))


PIECES = (
    r"{ } \u \u99999999 \uc \'e9 \'z \bin \ansicpg0 \cell \row \header \deleted \fcharset9 "
    '<p> <tr> <td> <li> <select> <pre> </p> <!-- &#0; &#xD800; " , ; \n \r sep= text id'
)


@SEEDED
@given(
    start=st.sampled_from([r"{\rtf1", "<html>", "id,text\n", '{"text":', "Date: ", ""]),
    rest=st.lists(st.sampled_from(PIECES.split(" ")) | st.text(max_size=4)),
    name=st.sampled_from(["a.txt", "a.csv", "a.json", "a.html"]),
)
def test_arbitrary_text(read, start, rest, name):
    check(*read(name, start + "".join(rest) + "}"))


FIELDS = """id text patient date subject reference identifier value content attachment data url
contentType presentedForm conclusion contained entry resource resourceType status relatesTo code
target meta lastUpdated context period start system type coding request method line mrn"""
KEYS = FIELDS.split()
WORDS = ["Bundle", "DiagnosticReport", "#a", "urn:a", "text/plain;charset=rot13", "\ud800"]
JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.sampled_from([*WORDS, base64.b64encode(b"Gout").decode()]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(KEYS), inner),
    max_leaves=12,
)


@SEEDED
@given(
    fields=st.dictionaries(st.sampled_from(KEYS), JSON),
    kind=st.sampled_from([None, "Bundle", "DocumentReference", "DiagnosticReport"]),
)
def test_arbitrary_json(read, fields, kind):
    check(*read("a.json", json.dumps(fields | {"resourceType": kind} if kind else fields)))


@SEEDED
@given(st.text("0123456789/-.: TJanuary,", max_size=24) | st.text())
def test_arbitrary_dates(text):
    with suppress(DateError):
        assert parse_date(text).year


@SEEDED
@given(st.dates(), st.sampled_from(["{:%d %B} {:04}", "{:%b %d}, {:04}", "{:%d/%m}/{:04}"]))
def test_dates_read_back(day, form):
    assert parse_date(form.format(day, day.year), "dmy") == day


PARTS = {
    "MSH|^~\\&|A|B|C|D|2024||ORU\rPID|1||1\rOBX|1|TX|X||Gout\rOBX|": (
        "| || ^ ~ & \\ \\X0 \r \x0b \x1c OBR| OBX| NTE| ADD| PID| MSH| ED CE NM Base64 Hex 2024"
    ),
    "MIME-Version: 1.0\nContent-Type: ": (
        'multipart/mixed; message/rfc822 text/html; boundary=a charset= format=flowed " \n \n\n'
        " --a\n --a-- Content-Type: Date: Subject: =?x?b?a?= Content-Transfer-Encoding:base64 Gout"
    ),
    "<html><style>": "p .a { } display:none ; @media screen , > :not( ) [ ] | </style> <p>Gout",
    "id,line,patient,text\n": "1,1,p,a\n 1,2,p,b\n 1,,q,c\n ,2,,\n 2,x,p,d\n , \n",
    "MRN: ": "12 | \t \n \f Date: DOB: Patient: NHS: 13/02/50 0000-00-00 25:61 Time: Ann",
}


@SEEDED
@given(data=st.data(), start=st.sampled_from(sorted(PARTS)))
def test_arbitrary_messages(read, data, start):
    pieces = data.draw(st.lists(st.sampled_from([*PARTS[start].split(" "), " "]), max_size=30))
    check(*read("a.txt", start + "".join(pieces)))
