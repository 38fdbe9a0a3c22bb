import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hedgerow.errors import HedgerowError


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("Anaemia, oedema and diarrhoea.", ["anemia", "edema", "diarrhea"]),
        ("Two gallstones and metastases.", ["gallstone", "metastatic cancer"]),
        ("Crohn's disease, Crohns disease", ["Crohn disease"] * 2),
        ("Pain in the chest.", ["chest pain"]),
        ("Cancer of the breast; renal carcinoma.", ["breast cancer", "renal cell carcinoma"]),
        ("Hepatitis B and C.", ["hepatitis B", "hepatitis C"]),
        ("Type 1 or type 2 diabetes.", ["type 1 diabetes", "type 2 diabetes"]),
        ("Breast and ovarian cancer.", ["breast cancer", "ovarian cancer"]),
        ("Nausea and vomiting.", ["nausea", "vomiting"]),
        ("Hepatitis a week ago.", ["hepatitis"]),
        ("Pnuemonia and siezures.", ["pneumonia", "seizure"]),
        ("An injection at the inflection point.", []),
        ("Myotonic dystrophy (DM) runs slowly. DM is mild.", ["myotonic dystrophy"] * 3),
        ("Physical examination (PE) was done. No PE was recorded.", []),
        ("PE: chest clear.", []),
        ("Admitted with a PE.", ["pulmonary embolism"]),
        ("Fitted with PE tubes.", []),
        ("?PE", ["pulmonary embolism"]),
        ("MS is stable.", []),
        ("Relapsing MS.", ["multiple sclerosis"]),
        ("Mitral valve: severe MS.", ["mitral stenosis"]),
        ("She wears hearing aids, as all can see.", []),
        ("Seen in the pain clinic; stroke volume is normal.", []),
        ("Left side, severe, acute onset, normal axis. Discharge home.", []),
        ("Seen by Dr Parkinson.", []),
        (
            "Breast ca. He has CAP, CKD3 and long COVID.",
            [
                "breast cancer",
                "community-acquired pneumonia",
                "chronic kidney disease",
                "long COVID",
            ],
        ),
        ("The shoe fits well.", []),
        (
            "Quillfeather syndrome and xanthogranulopathy.",
            ["Quillfeather syndrome", "xanthogranulopathy"],
        ),
        ("The diagnosis and the prognosis of the disease.", []),
    ],
)
def test_what_is_found(reader, text, labels):
    assert [finding.label for finding in reader.read(text).findings] == labels


def test_given_spans_are_graded_whatever_they_name(reader):
    text = "😀 No flurbnitz,\r\nprobable pneumonia."
    first, second = reader.read(text, [(5, 14), (26, 35)]).findings
    assert (first.text, first.concept, first.grade) == ("flurbnitz", "local:flurbnitz", "excluded")
    assert (second.concept, second.grade, second.cues[0].text) == (
        "HP:0002090",
        "likely",
        "probable",
    )


def test_a_span_outside_the_text_is_refused(reader):
    with pytest.raises(HedgerowError, match="not within the text"):
        reader.read("Gout.", [(2, 9)])


def test_odds_keep_their_own_interval(reader):
    findings = reader.read(
        "Perhaps gout. Less than 5% chance of cancer. A 1 in 4 chance of lupus."
    ).findings
    assert [(str(f.modal), f.grade) for f in findings] == [
        ("[0.5, 0.6]", "possible"),
        ("[0, 0.05]", "excluded"),
        ("[0.25, 0.25]", "unlikely"),
    ]


def test_the_sample_letters_keep_their_labels(reader, corpora):
    for row in map(json.loads, (corpora / "labelled.jsonl").read_text().splitlines()):
        fields = ("start", "end", "concept", "grade", "experiencer", "temporality")
        found = [[getattr(f, name) for name in fields] for f in reader.read(row["text"]).findings]
        assert found == [[f[name] for name in fields] for f in row["findings"]]


WORDS = "no not probably excluded fever pain in the chest mother if or and but was this history of"
MARKS = ", . ; : ? ( ) [ ] x - + / 30 % chance ☐ ☒ yes 1 FH PMH non resolved 's hepatitis B"
PIECES = [*WORDS.split(), *MARKS.split(), "\n", "\n\n", "²", "😀", "\u200b"]


@settings(max_examples=600, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from(PIECES), max_size=14), st.sampled_from([" ", ""]), st.data())
def test_any_text_gives_findings_with_true_offsets(reader, pieces, gap, data):
    text = gap.join(pieces) + " gout"[: data.draw(st.integers(1, 5))]
    ends = st.integers(0, len(text))
    spans = [
        (min(pair), max(pair))
        for pair in data.draw(st.lists(st.tuples(ends, ends), max_size=3))
        if pair[0] != pair[1]
    ]
    given_findings = reader.read(text, spans).findings
    assert [(f.start, f.end) for f in given_findings] == spans
    for finding in (*reader.read(text).findings, *given_findings):
        for span in (finding, finding.sentence, *finding.cues):
            assert text[span.start : span.end] == span.text
