import json
from importlib.util import find_spec
from pathlib import Path

import pytest

import hedgerow
from hedgerow.lexicon.cues.lexicon import load_lexicon
from hedgerow.nlp.examples import example_errors
from hedgerow.nlp.reader import Reader


def grades(text, **files):
    return [finding.grade for finding in hedgerow.read(text, **files).findings]


def test_a_user_adds_changes_and_removes(tmp_path):
    own = tmp_path / "own.toml"
    own.write_text(
        'remove = ["presumed"]\n[intervals]\nlikely = [0.8, 1]\n'
        '[stacked]\n"likely possible" = "likely"\n'
        '[[cue]]\nphrases = ["smacks of", "consistent with"]\ngrade = "likely"\n'
    )
    text = "It smacks of gout. Consistent with asthma. Presumed lupus. Probably possible sepsis."
    assert grades(text) == ["confirmed", "confirmed", "likely", "possible"]
    assert grades(text, lexicon=own) == ["likely", "likely", "confirmed", "likely"]
    assert str(hedgerow.read(text, lexicon=own).findings[0].modal) == "[0.8, 1]"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            '\n[[cue]]\nphrases = ["x"]\ngrade = "likley"',
            r"own.toml:2: 'likley' is not a grade. Did you mean 'likely'",
        ),
        ('[[cue]]\nphrases = ["x"]\ngrde = "likely"', r":1: 'grde' is not a field"),
        ('[[cue]]\nphrases = ["(x"]\ngrade = "likely"', "unmatched"),
        ('[[cue]]\nphrases = "x"\ngrade = "likely"', "as a list"),
        ('[[cue]]\nphrases = ["x"]', "does nothing"),
        (
            '[[cue]]\nphrases = ["x"]\ngrade = "likely"\nexample = "y [gout|likely]"',
            "read as confirmed",
        ),
        ("[intervals]\nlikely = [0.2, 1]", "keep their order"),
        ("[intervals]\nlikely = [2, 1]", ":2: .* not an interval"),
        ('remove = ["wibble"]', "not a cue"),
        ('[words]\nprepositon = "amid"', r":2: 'prepositon' is not a class of word.*'preposition'"),
        ("[[cue", "not valid TOML"),
    ],
)
def test_a_bad_row_is_reported_with_its_place(tmp_path, text, message):
    (tmp_path / "own.toml").write_text(text)
    with pytest.raises(hedgerow.HedgerowError, match=message):
        hedgerow.read("Gout.", lexicon=tmp_path / "own.toml")


def test_context_rules(tmp_path):
    pattern = [{"LOWER": {"IN": ["zilch", "nada"]}}, {"LOWER": "re", "OP": "?"}]
    rules = [
        {
            "literal": "zilch",
            "category": "NEGATED_EXISTENCE",
            "direction": "FORWARD",
            "pattern": pattern,
        },
        {"literal": "(iffy)", "category": "POSSIBLE_EXISTENCE", "direction": "BACKWARD"},
        {"literal": "albeit", "category": "NEGATED_EXISTENCE", "direction": "TERMINATE"},
        {"literal": "on the left", "category": "LATERALITY", "direction": "BACKWARD"},
        {
            "literal": "nix",
            "category": "NEGATED_EXISTENCE",
            "direction": "FORWARD",
            "pattern": "nix+",
        },
    ]
    (tmp_path / "rules.json").write_text(json.dumps({"context_rules": rules}))
    text = "Nada re gout albeit asthma. Lupus (iffy)."
    assert grades(text, lexicon=tmp_path / "rules.json") == ["excluded", "confirmed", "possible"]
    left_out, by_literal = load_lexicon([tmp_path / "rules.json"]).warnings
    assert "on the left" in left_out and "nix" in by_literal


def test_the_engine_is_probably_overheated(corpora):
    files = {
        "lexicon": corpora / "engine/lexicon.toml",
        "terminology": corpora / "engine/faults.csv",
    }
    report = hedgerow.read("The engine is probably overheated. No fever.", **files)
    assert report.statements == ["likely (suffersFrom some overheating)(patient)"]
    assert report.english[-1].startswith("Engine fault is likely, because overheating is likely")


def test_another_language(tmp_path):
    (tmp_path / "de.toml").write_text(
        'builtin = false\n[words]\nor = "oder"\nglue = "ist"\n'
        '[[cue]]\nphrases = ["kein", "keine"]\ngrade = "excluded"\n'
        '[[cue]]\nphrases = ["nicht"]\nrole = "not"\n'
        '[[cue]]\nphrases = ["ausgeschlossen"]\ngrade = "excluded"\nside = "after"\nfirm = true\n'
    )
    (tmp_path / "de.csv").write_text("label\nFieber\nÜbelkeit\nLungenentzündung\n", "utf-8")
    text = "Kein Fieber oder Übelkeit. Lungenentzündung ist nicht ausgeschlossen."
    assert grades(text, lexicon=tmp_path / "de.toml", terminology=tmp_path / "de.csv") == [
        "excluded",
        "excluded",
        "possible",
    ]


def test_imported_rules_never_hide_a_built_in_cue(tmp_path):
    literals = [("be ruled out", "BACKWARD"), ("not", "FORWARD"), ("likely", "FORWARD")]
    rules = [
        {"literal": literal, "category": "NEGATED_EXISTENCE", "direction": direction}
        for literal, direction in literals
    ]
    (tmp_path / "rules.json").write_text(json.dumps({"context_rules": rules}))
    text = "Pneumonia could not be ruled out. Likely gout. Rest did not help the pain."
    assert grades(text, lexicon=tmp_path / "rules.json") == ["possible", "likely", "confirmed"]
    [warning] = load_lexicon([tmp_path / "rules.json"]).warnings
    assert "3 phrase(s) left out" in warning


def test_medspacys_own_rules_change_no_marked_sentence(reader):
    installed = find_spec("medspacy")
    if installed is None:
        pytest.skip("needs medspaCy's files: pip install --no-deps medspacy")
    lexicon = load_lexicon([Path(installed.origin).parents[1] / "resources/en/context_rules.json"])
    assert len(lexicon.cues) > len(reader.lexicon.cues)
    imported = Reader(reader.terminology, lexicon)
    lines = (Path(__file__).parents[1] / "nlp/sentences.txt").read_text("utf-8").splitlines()
    marked = [line.replace("\\n", "\n") for line in lines if line and not line.startswith("#")]
    for sentence in ["[Pneumonia|possible] could not be ruled out.", *marked]:
        assert example_errors(imported, sentence) == [], sentence
