import json
from pathlib import Path

import pytest

from hedgerow.lexicon.cues.lexicon import load_lexicon
from hedgerow.nlp.examples import example_errors
from hedgerow.nlp.marked import unmark

LINES = (Path(__file__).parent / "sentences.txt").read_text("utf-8").splitlines()
SENTENCES = [line.replace("\\n", "\n") for line in LINES if line and not line.startswith("#")]
FAULTS = [
    json.loads(line)
    for line in (Path(__file__).parent / "faults.jsonl").read_text("utf-8").splitlines()
]
LEXICON = load_lexicon()
ROWS = LEXICON.rows()


@pytest.mark.parametrize("sentence", SENTENCES)
def test_marked_sentence(reader, sentence):
    assert example_errors(reader, sentence) == []


@pytest.mark.parametrize("row", ROWS, ids=lambda row: Path(row.place).name)
def test_every_row_of_the_lexicon_has_a_true_example(reader, row):
    if getattr(row, "skip", False):
        assert reader.read("Keywords: asthma, gout").findings == ()
    else:
        assert example_errors(reader, row.example) == []


def test_a_wrong_example_is_caught(reader):
    assert example_errors(reader, "No [fever|likely].") == [
        "'fever' is read as excluded, not likely"
    ]


@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_line_endings_change_nothing(reader, ending):
    for sentence in (one for one in SENTENCES if "\n" in one):
        assert example_errors(reader, sentence.replace("\n", ending)) == []


@pytest.mark.parametrize("name", LEXICON.rules)
def test_every_named_rule_reads_its_example(reader, name):
    example = LEXICON.rules[name].example
    assert example_errors(reader, example) == []
    text, spans, _ = unmark(example)
    assert name in reader.read(text, spans).findings[0].rules


def test_every_rule_that_is_used_is_explained(reader):
    readings = (reader.read(*unmark(sentence)[:2]) for sentence in SENTENCES)
    used = {name for reading in readings for found in reading.findings for name in found.rules}
    assert used <= LEXICON.rules.keys()


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault["id"])
def test_known_kind_of_fault(reader, fault):
    spans = [(gold["start"], gold["end"]) for gold in fault["findings"]]
    for gold, found in zip(
        fault["findings"], reader.read(fault["text"], spans).findings, strict=True
    ):
        assert (found.grade, found.experiencer) == (gold["grade"], gold["experiencer"])
        time = "historical" if found.temporality == "resolved" else found.temporality
        assert gold["experiencer"] == "other" or time == gold["temporality"]


@pytest.mark.parametrize(
    ("text", "kin"),
    [
        ("Her mum has gout.", "mother"),
        ("Family history: gout in a paternal uncle.", "uncle"),
        ("FH:\nFather:\n- gout", "father"),
        ("FH: gout (sister)", "sister"),
        ("According to her son, her sister has gout.", "sister"),
        ("Her daughter says that his father had gout.", "father"),
        ("Family history of gout, according to her son.", None),
        ("According to her son she has gout.", None),
        ("Mr Cousins has gout.", None),
        ("Her mother's sister has gout.", None),
        ("A great-aunt had gout.", None),
        ("Her mother or aunt had gout.", None),
        ("The mother of her husband has gout.", None),
        ("Mother and father have gout.", "parent"),
        ("He lives with his mother and his father has gout.", "father"),
    ],
)
def test_which_relative_is_meant(reader, text, kin):
    [finding] = reader.read(text).findings
    assert finding.kin == kin


@pytest.mark.parametrize(
    ("text", "by_blood"),
    [
        ("Her husband's mother has gout.", False),
        ("There is gout in his wife's family.", False),
        ("The mother of her husband has gout.", False),
        ("Her mother's sister has gout.", True),
    ],
)
def test_a_relative_by_marriage_is_no_blood_relative(reader, text, by_blood):
    [finding] = reader.read(text).findings
    assert (finding.experiencer, finding.relative) == ("other", by_blood)
