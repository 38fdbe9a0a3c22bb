import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hedgerow.nlp.repair import Repaired, repaired

DENIALS = [
    *(
        f"She doesn{mark}t have asthma."
        for mark in (
            *("â€™", "Ã¢â‚¬â„¢", "‚Äô", "ΓÇÖ", "â\x80\x99", "\x92", "â€", "â??", "?", "???"),
            *("\ufffd", "ï¿½", "¿", "''", "&#39;", "&amp;#39;", "&rsquo;", "&#x2019;", "&apos;"),
            *(r"\u2019", r"\xe2\x80\x99", r"\'", r"\'92", "=E2=80=99", "_x0027_", "\\X27\\"),
        )
    ),
    "No_x000D_\nasthma.",
    "No&nbsp;evidence&nbspof asthma.",
    "NoÂ\xa0asthma.",
    r"Gout.\r\nNo asthma.",
    r"Gout.\\nNo\tasthma.",
    "Gout\\.br\\No evidence of\\.br\\asthma",
    "\x1b[1;31mNo\x1b[0m asthma.",
    "[31mNo[0m asthma.",
    r"\u001b[31mNo\u001b[0m asthma.",
    "Gout.&lt;br&gt;<b>No</b> <span class='x'>asthma</span>.",
]


@pytest.mark.parametrize("text", DENIALS)
def test_debris_does_not_hide_a_denial(reader, text):
    start = text.index("asthma")
    for spans in (None, [(start, start + 6)]):
        finding = reader.read(text, spans).findings[-1]
        assert (finding.grade, finding.start, finding.text) == ("excluded", start, "asthma")
        for span in (finding.sentence, *finding.cues):
            assert text[span.start : span.end] == span.text


@pytest.mark.parametrize(
    "text",
    [
        "CRP <5, p> 3. A&E; D&V; R&D;",
        "Na=20, K=45\nBP=120/80, RR=20\n",
        r"No pain\tenderness or n\v. r\o PE",
        "Saved in C:\\notes\\tests\\new.docx\nGout",
        "?PE. Why?Tuberculosis. Sjögren’s, 38 °C, 5 µg, “no” – naïve",
        "Walks [10m] unaided. Height 5'10''",
    ],
)
def test_clean_text_is_left_alone(text):
    assert repaired(text) is text


def test_a_finding_that_holds_debris_covers_it(reader):
    text = "&quot;Crohn&#39;s disease&quot;"
    (finding,) = reader.read(text).findings
    assert finding.text == text[finding.start : finding.end] == "Crohn&#39;s disease"
    assert [f.text for f in reader.read("<b>gout</b>", [(0, 3), (7, 11)]).findings] == [
        "<b>",
        "</b>",
    ]


PIECES = [
    "&amp;",
    "&#39;",
    "&#xZ;",
    "<br>",
    "<b>",
    "â€™",
    "\\n",
    "_x000D_",
    "\x1b[0m",
    "\\",
    "=C3=A9",
]


@settings(derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(PIECES) | st.text(max_size=3)), st.integers(0, 20))
def test_a_word_keeps_its_place_among_any_debris(pieces, at):
    before = "".join(pieces[:at]) + " "
    clean = Repaired(before + "gout " + "".join(pieces[at:]))
    start, end = clean.from_given(len(before), len(before) + 4)
    assert clean.text[start:end] == "gout"
    assert clean.to_given(start, end) == (len(before), len(before) + 4)
