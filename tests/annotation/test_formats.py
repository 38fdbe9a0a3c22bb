import gzip
import json
from dataclasses import replace

import pytest
import spacy
from bioc import biocjson, biocxml, brat, validate
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.tokens import DocBin
from spacy.training.converters import conll_ner_to_docs

from hedgerow.annotation.corpus import read_corpus, write_corpus
from hedgerow.annotation.formats.detection import Format
from hedgerow.annotation.labels import Document, Label
from hedgerow.annotation.tags import parse_map
from hedgerow.errors import HedgerowError

NAMES = {
    Format.JSONL: "out.jsonl",
    Format.BRAT: "out",
    Format.BIOC_XML: "out.xml",
    Format.BIOC_JSON: "out.json",
    Format.LABEL_STUDIO: "out.json",
    Format.DOCBIN: "out.spacy",
    Format.CONLL: "out.conll",
}
TEXT = "𝒜 <b> & 😷\r\nProbable chest\r\ninfection.\tNo  fever.\r\n# Mother: return if rash "


def at(words):
    return TEXT.index(words), TEXT.index(words) + len(words)


def label(words, grade, who="patient", when="recent", **rest):
    return Label(*at(words), grade, None, who, when, **rest)


LETTER = Document(
    "ward 3/é.1",
    TEXT,
    (
        label(
            "chest\r\ninfection",
            "likely",
            concept="HP:0011947",
            name="chest infection",
            cues=(at("Probable"),),
            scope=at("Probable chest\r\ninfection"),
            by="model",
        ),
        label("fever", "excluded", when="resolved", concept="own 7", cues=(at("No"),), by="A Ó|B"),
        label("rash", None, "other", "hypothetical", concept="local:rash@arm", by="model"),
    ),
)


def written(tmp_path, form, *documents):
    write_corpus(documents, form, tmp_path / NAMES[form], force=True)
    return tmp_path / NAMES[form]


def read(path, *mapping):
    return list(read_corpus([path], parse_map(mapping)))


def said(document):
    return [(document.text[one.start : one.end], one.grade) for one in document.labels]


@pytest.mark.parametrize("form", Format)
def test_everything_survives_a_round_trip(tmp_path, form):
    documents = [Document("a", " Nothing here. ", ()), Document("b", "", ()), LETTER]
    path = written(tmp_path, form, *documents)
    if form is Format.LABEL_STUDIO:
        nameless = tuple(replace(one, name=None) for one in LETTER.labels)
        documents[-1] = replace(LETTER, labels=nameless)
    assert read(path) == documents


@pytest.mark.parametrize("form", [form for form in Format if form is not Format.DOCBIN])
@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.text("aZ9 .#_|%<&\\n\r\n\t\ufeffé😷\u2028\xa0"), min_size=3, max_size=3))
def test_offsets_survive_any_text(tmp_path_factory, form, parts):
    before, words = "x" + parts[0], f"p{parts[1]}q"
    finding = Label(len(before), len(before + words), "likely")
    document = Document("a", before + words + parts[2], (finding,))
    assert read(written(tmp_path_factory.mktemp("any"), form, document)) == [document]


@pytest.mark.parametrize("form", [form for form in Format if form is not Format.CONLL])
def test_overlapping_findings_survive(tmp_path, form):
    labels = (Label(0, 11, "likely"), Label(0, 17, "possible"), Label(0, 17, "excluded"))
    document = Document("a", "hepatitis B and C", labels)
    assert read(written(tmp_path, form, document)) == [document]


@pytest.mark.parametrize("form", Format)
def test_a_form_feed_moves_no_offset(tmp_path, form):
    (back,) = read(
        written(tmp_path, form, Document("a", "one\fhot\fflush", (Label(4, 13, "likely"),)))
    )
    assert back.labels[0].extent == (4, 13)
    assert back.text.split() == ["one", "hot", "flush"]


@pytest.mark.parametrize(("form", "library"), [("bioc-xml", biocxml), ("bioc-json", biocjson)])
def test_bioc_agrees_with_its_own_library(tmp_path, form, library):
    path = written(tmp_path, Format(form), LETTER)
    with path.open(encoding="utf-8") as file:
        collection = library.load(file)
    validate(collection)
    (passage,) = collection.documents[0].passages
    assert passage.text == TEXT
    assert passage.annotations[0].infons["grade"] == "likely"
    path.write_text(library.dumps(collection), encoding="utf-8")
    assert read(path) == [LETTER]


def test_brat_agrees_with_another_parser(tmp_path):
    (annotations,) = written(tmp_path, Format.BRAT, LETTER).glob("*.ann")
    # That parser knows nothing of normalisations.
    lines = [line for line in annotations.read_text("utf-8").splitlines() if line[0] != "N"]
    parsed = brat.loads_ann("\n".join(lines))
    for entity in parsed.entities:
        assert entity.text == " ".join(TEXT[a:b] for a, b, _ in sorted(entity.locations))
    assert [one.type for one in parsed.relations] == ["CueOf", "ScopeOf", "CueOf"]
    assert "Grade\tArg:Finding" in (annotations.parent / "annotation.conf").read_text()


def test_spacy_reads_the_docbin_and_the_conll(tmp_path):
    vocab = spacy.blank("en").vocab
    (doc,) = DocBin().from_disk(written(tmp_path, Format.DOCBIN, LETTER)).get_docs(vocab)
    assert doc.text == TEXT
    assert [(e.start_char, e.end_char) for e in doc.ents] == [o.extent for o in LETTER.labels]
    assert [span.text for span in doc.spans["cues"]] == ["Probable", "No"]
    conll = written(tmp_path, Format.CONLL, LETTER).read_text("utf-8")
    (doc,) = conll_ner_to_docs(conll, n_sents=0, no_print=True)
    assert [ent.label_ for ent in doc.ents] == ["likely", "excluded", "hypothetical"]


def test_a_docbin_from_another_pipeline(tmp_path):
    doc = spacy.blank("en")("Probable gout.")
    doc.ents = [doc.char_span(9, 13, "HEDGED")]
    DocBin(docs=[doc]).to_disk(tmp_path / "own.spacy")
    assert said(*read(tmp_path / "own.spacy", "hedged=likely")) == [("gout", "likely")]


def brat_folder(tmp_path, text, annotations):
    (tmp_path / "a.txt").write_bytes(text.encode())
    (tmp_path / "a.ann").write_bytes(annotations.encode())
    return tmp_path


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("\ufeffA\r\nNo fever", 7),
        ("\ufeffA\r\nNo fever", 6),
        ("A\r\nB\r\nNo fever", 7),
        ("😷 No fever", 6),
        ("é é é No fever", 12),
    ],
    ids=["mark counted", "mark not counted", "line ends as one", "UTF-16", "bytes"],
)
def test_offsets_as_other_tools_count_them(tmp_path, text, start):
    folder = brat_folder(tmp_path, text, f"T1\texcluded {start} {start + 5}\tfever\r\n")
    assert said(*read(folder)) == [("fever", "excluded")]


def test_another_corpus_is_mapped(tmp_path):
    folder = brat_folder(
        tmp_path,
        "No fever. Pain in left arm. Aspirin. Gout?",
        "A1\tNegated E1\nE1\tSign:T1\nT1\tSign 3 8\tfever\nT2\tSign 10 14;23 26\tPain arm\n"
        "T3\tDrug 28 35\tAspirin\nT4\tSign 37 41\tGout\nA2\tCertainty T4 3\n",
    )
    (letter,) = read(
        folder, "Negated=absent", "Sign=confirmed", "Drug=ignore", "Certainty:3=possible"
    )
    assert [(letter.text[o.start : o.end], o.grade or o.coarse) for o in letter.labels] == [
        ("fever", "absent"),
        ("Pain in left arm", "confirmed"),
        ("Gout", "possible"),
    ]


def test_plain_conll(tmp_path):
    path = tmp_path / "a.conll"
    path.write_text("# note\nNo O\nchest I-NEG\npain I-NEG\n\nGout\tNN\tU-POS\n")
    (letter,) = read(path, "neg=excluded", "pos=confirmed")
    assert letter.text == "No chest pain\nGout"
    assert said(letter) == [("chest pain", "excluded"), ("Gout", "confirmed")]


def test_a_label_studio_export_prefers_people_to_predictions(tmp_path):
    path = written(tmp_path, Format.LABEL_STUDIO, LETTER)
    (task,) = json.loads(path.read_text())
    result = json.loads(json.dumps(task["predictions"][0]["result"]))
    result[0]["value"].update(labels=["unlikely"], text="chest\\n\\ninfection")
    task["annotations"] = [{"completed_by": 4, "result": result}, {"was_cancelled": True}]
    path.write_text(json.dumps([task]))
    first = read(path)[0].labels[0]
    assert (first.grade, first.by, first.cues) == ("unlikely", "user 4", (at("Probable"),))
    assert 'name="grade"' in (tmp_path / "out.template.xml").read_text()


GOOD = '{"id": "a", "text": "No fever"}\n'
BIOC = "<collection>\n<document><id>a</id><passage><offset>0</offset><text>No fever</text>\n"
TASK = '[{"data": {"text": "No fever"}, "predictions": [{"result": [\n'


@pytest.mark.parametrize(
    ("name", "content", "line"),
    [
        ("a.jsonl", GOOD + '{"text": "fever', 2),
        ("a.jsonl", GOOD + '\n["fever"]', 3),
        ("a.jsonl", '{"text": "fever", "findings": [{"start": 0, "end": 9}]}', 1),
        ("a.jsonl", '{"text": "fever", "findings": [{"start": true, "end": 2}]}', 1),
        (
            "a.jsonl",
            '{"text": "No fever", "findings": [{"start": 0, "end": 5, "text": "fever"}]}',
            1,
        ),
        ("a.jsonl", '{"text": "fever", "findings": [{"start": 0, "end": 5, "grade": "so so"}]}', 1),
        ("a.ann", "T1\tSign 3 8\tfever\nT2\tSign 0 4\tfever", 2),
        ("a.ann", "T1 Sign 3 8 fever", 1),
        ("a.ann", "T1\tSign 3 8\tfever\nT1\tSign 3 8\tfever", 2),
        ("a.ann", "\nA1\tGrade T9 likely", 2),
        ("a.xml", BIOC + "</document>", 3),
        ("a.xml", '<!DOCTYPE c [\n<!ENTITY a "b">]><collection></collection>', 2),
        (
            "a.xml",
            BIOC + '<annotation><location offset="0" length="4"/><text>fever</text></annotation>'
            "</passage></document></collection>",
            3,
        ),
        ("a.json", '{"documents": [\n{"id": "a", "passages": [\n{"text": "fever"}]}]}', 3),
        ("a.json", TASK + '{"type": "labels", "value": {"start": 3, "end": 80}}]}]}]', 2),
        ("a.json", TASK, 2),
        ("a.conll", "No O\nfever\n", 2),
    ],
)
def test_a_malformed_file_is_reported_with_its_line(tmp_path, name, content, line):
    (tmp_path / "a.txt").write_text("No fever")
    (tmp_path / name).write_text(content)
    with pytest.raises(HedgerowError, match=f"{name}:{line}: ") as caught:
        read(tmp_path / name)
    assert "fever" not in str(caught.value)


def test_a_damaged_docbin_is_refused(tmp_path):
    path = written(tmp_path, Format.DOCBIN, LETTER)
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(HedgerowError, match="not a whole spaCy DocBin"):
        read(path)


def test_an_id_cannot_leave_the_brat_folder(tmp_path):
    folder = written(tmp_path, Format.BRAT, replace(LETTER, id="../up"))
    assert list(tmp_path.iterdir()) == [folder]
    assert read(folder)[0].id == "../up"


@pytest.mark.parametrize("name", ["list.json", "one.json", "redirected", "a.jsonl.gz"])
def test_rows_keep_their_labels_however_they_are_saved(tmp_path, name):
    line = written(tmp_path, Format.JSONL, LETTER).read_bytes()
    ways = {
        "list.json": b"[" + line + b"]",
        "one.json": json.dumps(json.loads(line), indent=2).encode(),
        "redirected": line.decode().encode("utf-16"),
        "a.jsonl.gz": gzip.compress(line),
    }
    (tmp_path / name).write_bytes(ways[name])
    assert read(tmp_path / name) == [LETTER]


def test_a_half_reviewed_label_studio_export(tmp_path):
    value = {"start": 3, "end": 8, "text": "fever", "labels": ["excluded"]}
    done = {"completed_by": 1, "result": [{"id": "a", "type": "labels", "value": value}]}
    tasks = [
        {"id": 1, "data": {"text": "No fever."}, "annotations": [done], "predictions": [12]},
        {"id": 2, "data": {"text": "Gout."}, "annotations": [], "predictions": [13]},
    ]
    (tmp_path / "a.json").write_text(json.dumps(tasks))
    first, second = read(tmp_path / "a.json")
    assert (said(first), second.labels) == ([("fever", "excluded")], None)


@pytest.mark.parametrize("form", [Format.JSONL, Format.BRAT, Format.DOCBIN])
def test_details_medicines_and_plans_survive(tmp_path, form):
    details = {"side": "left", "site": "lower lobe", "size": 8.5, "onset": {"date": "2020-01"}}
    drug = {"name": "amoxicillin + clavulanate", "state": "taking", "dose": "625 mg"}
    plan = {"what": "CT chest", "kind": "test", "days": None, "side": "both"}
    document = Document(
        "a",
        "😷 Nodule. On co-amoxiclav. CT chest.",
        (Label(2, 8, "confirmed", extra=details | {"icd10": "R91.1", "uncertain": True}),),
        care=(
            Label(13, 25, by="A", extra=drug, layer="medicines"),
            Label(27, 35, by="model", extra=plan, layer="plans"),
        ),
    )
    assert read(written(tmp_path, form, document)) == [document]


@pytest.mark.parametrize("own", ["aspirin", ["aspirin"], [{"name": "a", "start": "2020-01-01"}]])
def test_a_users_own_field_called_medicines_passes_through(tmp_path, jsonl, own):
    (letter,) = read(jsonl({"id": "a", "text": "Gout.", "medicines": own}))
    assert json.loads(written(tmp_path, Format.JSONL, letter).read_text())["medicines"] == own


FOREIGN_TEXT = "No fever. Pain in left arm. Aspirin. Maybe."
FOREIGN = """\
T1	Sign 3 8	fever
T2	Sign 10 14;23 26	Pain arm
T3	Drug 28 35	Aspirin
T4	Cue 0 2	No
T9	Cue 37 42	Maybe
E1	Sign:T1 Cause:T3
A1	Negated E1
A2	Severity T2 mild
A3	Doubtful R1
R1	Treats Arg1:T3 Arg2:T2
R2	Negates Arg1:T4 Arg2:T1
*	Same T1 T2
N1	Reference T2 UMLS:C0239377	Arm pain
N2	Reference T2 ICD10:M79.602	Pain in left arm
N3	Reference T3 RxNorm:1191	aspirin
#1	AnnotatorNotes T2	Ask about this one
#2	AnnotatorNotes R1	Details: none
"""


def annotations_after(tmp_path, letter):
    (back,) = read(written(tmp_path, Format.JSONL, letter))
    return (written(tmp_path, Format.BRAT, back) / "a.ann").read_text().splitlines()


@pytest.mark.parametrize("mapping", [(), ("Negated=excluded", "Sign=confirmed", "Drug=ignore")])
def test_brat_keeps_what_hedgerow_does_not_use(tmp_path, mapping):
    (letter,) = read(brat_folder(tmp_path, FOREIGN_TEXT, FOREIGN), *mapping)
    lines = annotations_after(tmp_path, letter)
    assert set(FOREIGN.splitlines()) <= set(lines)
    assert len({line.split()[0] for line in lines}) == len(lines)
    assert len(lines) == len(FOREIGN.splitlines()) + (2 if mapping else 0)
    assert read(tmp_path / "out", *mapping) == [letter]
    declared = (tmp_path / "out" / "annotation.conf").read_text()
    for name in ("Drug\n", "Sign\tCause*", "Treats\tArg1", "Severity\tArg:<ANY>, Value:mild"):
        assert f"\n{name}" in declared


def test_brat_drops_what_a_correction_made_untrue(tmp_path):
    (letter,) = read(brat_folder(tmp_path, FOREIGN_TEXT, FOREIGN), "Negated=excluded")
    fever, _, drug = letter.labels
    lines = annotations_after(tmp_path, letter.with_marks([replace(fever, grade="likely"), drug]))
    kept = {line.split()[0] for line in set(lines) & set(FOREIGN.splitlines())}
    assert kept == {"T1", "T3", "T4", "T9", "E1", "R2", "N3"}


def test_a_label_studio_span_of_another_type_is_not_dropped_in_silence(tmp_path):
    result = {"id": "x", "type": "hypertextlabels", "value": {"start": 0, "end": 4}}
    task = {"data": {"text": "Gout."}, "annotations": [{"result": [result]}]}
    (tmp_path / "a.json").write_text(json.dumps([task]))
    with pytest.raises(HedgerowError, match="would be lost"):
        read(tmp_path / "a.json")
