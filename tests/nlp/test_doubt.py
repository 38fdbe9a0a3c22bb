import pytest
from typer.testing import CliRunner

from hedgerow.cli import app


@pytest.mark.parametrize("text", ["She has asthma.", "No fever or cough.", "PMH: gout"])
def test_plain_wording_is_not_in_doubt(reader, text):
    assert {finding.uncertain for finding in reader.read(text).findings} == {False}


def test_an_opinion_in_unknown_words_is_in_doubt(reader):
    [finding] = reader.read("I would wager little on angina.").findings
    assert finding.uncertain and "word-of-opinion" in finding.doubts
    assert finding.doubt > reader.read("She has angina.").findings[0].doubt


def test_every_weight_is_of_a_rule_or_a_sign(reader):
    lexicon = reader.lexicon
    assert lexicon.doubts.weights.keys() <= lexicon.rules.keys() | lexicon.doubts.means.keys()


def test_read_explains_its_rules_and_its_doubts():
    text = "Her mother has gout. No left effusion. I would wager little on angina."
    shown = CliRunner().invoke(app, ["read", "-", "--explain"], input=text).stdout
    explained = " ".join(shown.partition("How it was read")[2].split())
    assert 'gout: confirmed, of mother, by "mother"' in explained
    assert "It follows the person whom it is about [person-before]" in explained
    assert "[qualified-denial]" in explained
    assert "angina: confirmed, uncertain" in explained and "[word-of-opinion]" in explained
