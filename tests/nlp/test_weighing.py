import json
from dataclasses import replace

import pytest

from hedgerow.errors import HedgerowError
from hedgerow.nlp.model import opinion
from hedgerow.nlp.model.aspects import VALUES
from hedgerow.nlp.model.calibration import judged, licence, with_margin
from hedgerow.nlp.model.card import read_card
from hedgerow.nlp.model.examples import Example
from hedgerow.nlp.model.files import locate
from hedgerow.nlp.model.passages import passage_of
from hedgerow.nlp.model.starter import starter_examples
from hedgerow.nlp.model.weighing import Weights, even_trust, is_open, pair_certainty, weigh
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
    assert pair_certainty(rules, said, Weights(hedges=hedges)) == pair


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


STARTED = Weights(trust=even_trust(3, 4), fallible=(), doubtful=0.2, margin=3)


def judging(*sure):
    return dict.fromkeys(VALUES, 0.0) | dict.fromkeys(sure, 1.0)


def doubted(reader, text):
    return replace(reader.read(text).findings[0], doubt=0.5)


@pytest.mark.parametrize(
    ("text", "sure", "expected"),
    [
        ("Gout.", "hypothetical recent patient", (None, "hypothetical", "patient")),
        ("Return if gout.", "confirmed recent patient", ("confirmed", "recent", "patient")),
        ("Gout.", "confirmed historical other", ("confirmed", "historical", "other")),
        ("Gout.", "confirmed resolved patient", ("confirmed", "recent", "patient")),
    ],
)
def test_the_starter_judges_time_and_person_but_ends_no_diagnosis(reader, text, sure, expected):
    found = weigh(doubted(reader, text), judging(*sure.split()), STARTED, Scale())
    assert (found.grade, found.temporality, found.experiencer) == expected


def test_a_relatives_denial_never_becomes_the_patients_exclusion(reader):
    finding = doubted(reader, "Her mother does not have gout.")
    found = weigh(finding, judging("excluded", "recent", "patient"), STARTED, Scale())
    assert (found.experiencer, bool(found.narrowing), found.uncertain) == ("patient", True, True)


def test_the_starter_is_asked_only_where_the_rules_are_in_doubt(reader):
    finding = doubted(reader, "Gout.")
    assert STARTED.is_asked(finding)
    assert not STARTED.is_asked(replace(finding, doubt=0.1))
    assert Weights(fallible=()).is_asked(replace(finding, doubt=0.1))


def test_a_heading_is_shown_with_what_stands_under_it(reader):
    text = "FAMILY HISTORY:\nNothing much. Some gout."
    assert passage_of(text, reader.read(text).findings[0]).before.startswith("FAMILY HISTORY")


@pytest.mark.parametrize("truth", ["confirmed", "excluded"])
def test_the_margin_sides_with_whoever_was_right(reader, truth):
    finding, denial = doubted(reader, "Gout."), chances(excluded=1.0)
    example = Example(passage_of("Gout.", finding), frozenset({truth}), finding)
    assert judged(example, denial, with_margin(Weights(), [example], [denial])).certainty == truth


def test_the_starter_corpus_teaches_every_value_and_holds_out_other_sentences(reader):
    taught, held_out = starter_examples(reader)
    assert {v for one in taught for v in (*one.certainties, one.time, one.person)} >= {*VALUES}
    assert {one.passage for one in taught}.isdisjoint(one.passage for one in held_out)
    assert licence(taught).hedges == ("likely", "possible", "unlikely")


def test_a_card_of_five_grades_is_written_back_as_it_was(tmp_path):
    weights = {"sharpness": 1.5, "trust": even_trust(2.0), "hedges": [], "fallible": ["likely: ?"]}
    text = json.dumps({"marker": "@", "labels": {}, "weights": weights}, indent=2) + "\n"
    (tmp_path / "card.json").write_text(text)
    assert read_card(tmp_path / "card.json").as_json() == text
