import pickle
import shutil
import subprocess
import sys

import pytest
import spacy
from spacy.tokens import DocBin

from hedgerow.errors import HedgerowError

TEXT = "😷 Probable wibbles. No fever. Her mother had gout. Takes no aspirin."
PATTERNS = [
    *({"label": "PROBLEM", "pattern": word} for word in ("wibbles", "fever", "gout")),
    {"label": "DRUG", "pattern": "aspirin"},
]


def pipeline(recogniser="entity_ruler", **config):
    nlp = spacy.blank("en")
    nlp.add_pipe(recogniser).add_patterns(PATTERNS)
    nlp.add_pipe("hedgerow", config=config)
    return nlp


@pytest.fixture(scope="module")
def nlp():
    return pipeline(labels=["PROBLEM"], medspacy=True)


def grades(spans):
    return [span._.grade for span in spans]


def test_another_recognisers_entities_are_graded(nlp):
    wibbles, fever, gout, aspirin = nlp(TEXT).ents
    assert grades([wibbles, fever, gout, aspirin]) == ["likely", "excluded", "confirmed", None]
    assert [cue.text for cue in wibbles._.cues] == ["Probable"]
    assert (fever._.concept, gout._.experiencer) == ("HP:0001945", "other")


def test_medspacy_attributes(nlp):
    flags = [(e._.is_uncertain, e._.is_negated, e._.is_family) for e in nlp(TEXT).ents[:3]]
    assert flags == [(True, False, False), (False, True, False), (False, False, True)]
    assert nlp("Return if fever develops.").ents[0]._.is_hypothetical
    assert nlp("Past history of gout.").ents[0]._.is_historical


def test_two_processes_and_a_docbin_keep_the_grades(nlp):
    docs = list(nlp.pipe([TEXT, "", "No gout."] * 2, n_process=2, batch_size=1))
    stored = DocBin(store_user_data=True, docs=docs).to_bytes()
    for these in (docs, list(DocBin(store_user_data=True).from_bytes(stored).get_docs(nlp.vocab))):
        assert [grades(doc.ents)[:1] for doc in these] == [["likely"], [], ["excluded"]] * 2
        assert these[2].ents[0]._.cues[0].text == "No"


def test_it_pickles_after_use(nlp):
    nlp(TEXT)
    assert grades(pickle.loads(pickle.dumps(nlp))("No gout.").ents) == ["excluded"]


def test_a_span_group():
    doc = pipeline("span_ruler", spans="ruler")("No gout.")
    assert grades(doc.spans["ruler"]) == ["excluded"]
    with pytest.raises(HedgerowError, match="no span group"):
        pipeline(spans="absent")(TEXT)


def test_it_can_find_the_spans_itself():
    doc = pipeline(find=True)("Asthma is unlikely.")
    assert [(span.text, span._.grade) for span in doc.spans["hedgerow"]] == [("Asthma", "unlikely")]


def test_a_saved_pipeline_carries_its_lexicon_and_loads_by_entry_point(tmp_path):
    rules = tmp_path / "rules.json"
    rules.write_text(
        '{"context_rules": [{"literal": "zilch", "category": "NEGATED_EXISTENCE",'
        ' "direction": "FORWARD"}]}'
    )
    pipeline(lexicon=[str(rules)]).to_disk(tmp_path / "saved")
    rules.unlink()
    moved = shutil.move(tmp_path / "saved", tmp_path / "moved")
    script = "import spacy, sys; print(spacy.load(sys.argv[1])('Zilch gout.').ents[0]._.grade)"
    assert subprocess.check_output([sys.executable, "-c", script, moved]).strip() == b"excluded"
