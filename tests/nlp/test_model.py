"""Really train and run a small encoder, on a hedge and a denial that the rules do not know."""

import json
import shutil

import pytest
import spacy
from typer.testing import CliRunner

from hedgerow.cli import app
from hedgerow.commands.train import DEFAULT_BASE
from hedgerow.errors import HedgerowError
from hedgerow.nlp.model import starter
from hedgerow.nlp.model.files import fetch, load_part
from hedgerow.nlp.model.opinion import load_second_opinion
from hedgerow.nlp.model.passages import MOST_TOKENS, MarkedSpan
from hedgerow.nlp.model.weighing import Weighed
from hedgerow.nlp.reader import Reader

pytestmark = pytest.mark.extra

CONDITIONS = [
    "gout",
    "anaemia",
    "eczema",
    "migraine",
    "fever",
    "cough",
    "psoriasis",
    "angina",
    "vertigo",
    "jaundice",
]
SENTENCES = {
    "She has {}.": "present",
    "Green flag {}.": "present",
    "Amber flag {}.": "possible",
    "Red flag {}.": "absent",
}


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    pytest.importorskip("transformers")
    rows = []
    for opening in ("", "Today: ", "In clinic: ", "On review: "):
        for sentence, label in SENTENCES.items():
            for name in CONDITIONS:
                text = opening + sentence.format(name)
                span = {"start": text.index(name), "end": len(text) - 1, "label": label}
                rows.append(json.dumps({"text": text, "findings": [span]}))
    path = tmp_path_factory.mktemp("model") / "corpus.jsonl"
    path.write_text("\n".join(rows))
    return path


@pytest.fixture(scope="module")
def trained(corpus):
    folder = corpus.with_name("trained")
    return folder, json.loads(run("train", corpus, "--output", folder, "--epochs", 8, "--json"))


def test_the_pair_learns_what_the_rules_do_not_know(trained):
    scores = trained[1]["macro_f1"]
    assert scores["rules"] < 0.5
    assert scores["pair"] > 0.9


def test_annotate_records_the_disagreement(trained, tmp_path):
    (tmp_path / "a.txt").write_text("Red flag asthma. She has pneumonia. Return if fever starts.")
    asthma, pneumonia, fever = json.loads(run("annotate", tmp_path, "--model", trained[0]))[
        "findings"
    ]
    assert (asthma["grade"], pneumonia["grade"], fever["grade"]) == ("excluded", "confirmed", None)
    assert asthma["opinions"] == {"rules": "confirmed", "transformer": "excluded"}
    assert asthma["doubt"] > 0.5 > pneumonia["doubt"]


def test_a_saved_spacy_pipeline_carries_the_model(trained, tmp_path):
    nlp = spacy.blank("en")
    own = shutil.copytree(trained[0], tmp_path / "own")
    nlp.add_pipe("hedgerow", config={"find": True, "model": str(own)})
    nlp.to_disk(tmp_path / "saved")
    shutil.rmtree(own)
    doc = spacy.load(tmp_path / "saved")("Amber flag asthma.")
    assert doc.spans["hedgerow"][0]._.grade == "possible"


def test_a_seed_fixes_the_weights(corpus, tmp_path):
    def fingerprint(name, seed):
        run("train", corpus, "--output", tmp_path / name, "--epochs", 1, "--seed", seed)
        return load_second_opinion(str(tmp_path / name)).fingerprint

    assert fingerprint("a", 1) == fingerprint("b", 1) != fingerprint("c", 2)


def test_a_long_sentence_keeps_its_span(trained):
    encode = load_second_opinion(str(trained[0])).classifier.encode
    long, short = encode(
        [MarkedSpan("a @ b " * 900, "chest pain", " c" * 900), MarkedSpan("", "chest pain", "")]
    )
    assert len(long.ids) == MOST_TOKENS
    assert long.ids[long.first : long.stop] == short.ids[1:-1]
    assert long.ids.count(short.ids[1]) == 2


def test_batching_keeps_each_answer_with_its_span(trained):
    classifier = load_second_opinion(str(trained[0])).classifier
    passages = [
        MarkedSpan("and " * (at * 7 % 11) + "Red flag" * (at % 2), "gout", ".") for at in range(40)
    ]
    for passage, together in zip(passages, classifier.chances(passages), strict=True):
        assert together == pytest.approx(classifier.chances([passage])[0], abs=1e-4)


def test_a_ready_made_classifier_runs_from_its_card(tmp_path):
    torch = pytest.importorskip("torch")
    base, folder = fetch(DEFAULT_BASE), tmp_path / "assertion"
    network = load_part("AutoModelForSequenceClassification", base, num_labels=3)
    tokenizer = load_part("AutoTokenizer", base)
    tokenizer.add_special_tokens({"additional_special_tokens": ["[entity]"]})
    network.resize_token_embeddings(len(tokenizer), mean_resizing=False)
    network.classifier.bias.data = torch.tensor([0.0, 20.0, 0.0])
    network.save_pretrained(folder)
    tokenizer.save_pretrained(folder)
    with pytest.raises(HedgerowError, match="ready-made"):
        load_second_opinion(str(folder))

    labels = {"LABEL_0": "present", "LABEL_1": "absent", "LABEL_2": "possible"}
    card = tmp_path / "card.json"
    card.write_text(json.dumps({"model": "assertion", "marker": "[entity]", "labels": labels}))
    opinion = load_second_opinion(str(card))
    (encoded,) = opinion.classifier.encode([MarkedSpan("Has ", "fever", ".")])
    assert encoded.ids == tokenizer("Has [entity] fever [entity].")["input_ids"]
    assert Reader(second_opinion=opinion).read("Has fever.").findings[0].grade == "excluded"


def test_a_models_own_code_is_never_run(trained, tmp_path):
    folder = shutil.copytree(trained[0], tmp_path / "custom")
    (folder / "own.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w').close()")
    config = json.loads((folder / "config.json").read_text())
    config |= {"model_type": "own", "auto_map": {"AutoConfig": "own.Config"}}
    (folder / "config.json").write_text(json.dumps(config))
    with pytest.raises(HedgerowError, match="never run"):
        load_second_opinion(str(folder))
    assert not (tmp_path / "ran").exists()


def test_a_model_is_never_overwritten(corpus, trained):
    with pytest.raises(HedgerowError, match="it exists"):
        run("train", corpus, "--output", trained[0])


def test_the_starter_is_taught_beside_a_corpus_and_asked_only_in_doubt(
    corpus, tmp_path, monkeypatch
):
    whole = starter.starter_examples
    monkeypatch.setattr(starter, "starter_examples", lambda r: [p[::12] for p in whole(r)])
    folder = tmp_path / "started"
    said = json.loads(run("train", "--starter", corpus, "-o", folder, "--epochs", 1, "--json"))
    assert said["taught"] > 400
    reader = Reader(second_opinion=load_second_opinion(str(folder)))
    flagged, denied = reader.read("Red flag asthma. She denies fever.").findings
    assert isinstance(flagged, Weighed)
    assert not isinstance(denied, Weighed)


def test_training_needs_something_to_learn_from(tmp_path):
    with pytest.raises(HedgerowError, match="--starter"):
        run("train", "--output", tmp_path / "empty")
