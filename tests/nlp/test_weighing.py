import pytest

from hedgerow.errors import HedgerowError
from hedgerow.nlp.model import opinion
from hedgerow.nlp.model.card import read_card
from hedgerow.nlp.model.files import locate
from hedgerow.nlp.model.passages import passage_of
from hedgerow.nlp.model.weighing import Weights, is_open, pair_grade, weigh
from hedgerow.reasoning.core.modals import EXCLUDED, GRADES, Scale


def chances(**given):
    return dict.fromkeys(GRADES, 0.0) | given


@pytest.mark.parametrize(
    ("rules", "said", "hedges", "pair"),
    [
        ("confirmed", chances(excluded=0.9, confirmed=0.1), (), "confirmed"),
        ("confirmed", chances(excluded=0.99, confirmed=0.01), (), "excluded"),
        ("confirmed", chances(likely=0.5, unlikely=0.5), (), "possible"),
        ("unlikely", chances(likely=1.0), (), "unlikely"),
        ("unlikely", chances(likely=1.0), ("likely", "possible"), "unlikely"),
        ("possible", chances(likely=1.0), ("likely", "possible"), "likely"),
    ],
)
def test_only_a_sure_and_taught_transformer_overrules(rules, said, hedges, pair):
    assert pair_grade(rules, said, Weights(hedges=hedges)) == pair


def test_a_denial_that_no_cue_supports_is_narrowed(reader):
    (gout,) = reader.read("Probable gout.").findings
    denied = weigh(gout, chances(excluded=1.0), Weights(), Scale())
    assert (denied.grade, denied.modal, denied.cues) == ("excluded", EXCLUDED, ())
    assert denied.narrowing


def test_a_disagreement_is_doubted_even_where_the_rules_win(reader):
    (gout,) = reader.read("Gout.").findings
    differing = weigh(gout, chances(excluded=0.55, confirmed=0.45), Weights(), Scale())
    agreeing = weigh(gout, chances(excluded=0.3, possible=0.3, confirmed=0.4), Weights(), Scale())
    assert differing.grade == "confirmed"
    assert differing.doubt > 0.5 > agreeing.doubt


def test_resolved_and_hypothetical_findings_stay_with_the_rules(reader):
    findings = reader.read("The fever has resolved. Return if vomiting starts. Gout.").findings
    assert list(map(is_open, findings)) == [False, False, True]


def test_a_list_item_is_shown_with_its_cue(reader):
    text = "She denies:\n- cough\n- fever\n"
    assert "denies" in passage_of(text, reader.read(text).findings[-1]).before


def test_pickled_weights_are_refused(tmp_path):
    (tmp_path / "pytorch_model.bin").write_bytes(b"")
    with pytest.raises(HedgerowError, match="no safetensors"):
        locate(str(tmp_path))


@pytest.mark.parametrize("card", ["[]", "{", '{"labels": {}}', '{"marker": "@", "weights": {}}'])
def test_a_bad_card_is_explained(tmp_path, card):
    (tmp_path / "card.json").write_text(card)
    with pytest.raises(HedgerowError, match="not a model card"):
        read_card(tmp_path / "card.json")


def test_a_missing_extra_is_explained(monkeypatch):
    monkeypatch.setattr(opinion, "find_spec", lambda name: None)
    with pytest.raises(HedgerowError, match=r"\[model\]"):
        opinion.load_second_opinion("any")


def test_it_overrules_only_where_its_corpus_showed_the_rules_to_be_wrong(reader):
    findings = reader.read("PROBABLE gout. Asthma is unlikely. Her mother had eczema.").findings
    weights = Weights(fallible=("likely: probable", "confirmed:"))
    weighed = [weigh(found, chances(excluded=1.0), weights, Scale()) for found in findings]
    assert [found.grade for found in weighed] == ["excluded", "unlikely", "excluded"]
    assert weighed[1].doubt > 0.5
