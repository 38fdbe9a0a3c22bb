import json
import subprocess
import sys

import pytest

from hedgerow.errors import HedgerowError


def rows(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_the_promised_shape(run, jsonl):
    path = jsonl({"id": 7, "text": "Probable pneumonia.", "ward": "B"}, {"id": "a", "text": ""})
    first, second = rows(run("annotate", path, "--format", "jsonl"))
    promised = {
        "start": 9,
        "end": 18,
        "text": "pneumonia",
        "concept": "HP:0002090",
        "grade": "likely",
        "experiencer": "patient",
        "temporality": "recent",
        "cues": [{"start": 0, "end": 8, "text": "Probable"}],
        "by": "model",
    }
    assert promised.items() <= first["findings"][0].items()
    assert (first["id"], first["ward"]) == (7, "B")
    assert second == {"id": "a", "text": "", "findings": [], "medicines": [], "plans": []}


def test_exactly_the_given_spans_are_graded(run, jsonl):
    text = "\ufeff😷 Fever.\r\nNo wibbles."
    path = jsonl({"id": "a", "text": text, "findings": [{"start": 14, "end": 21}]})
    (found,) = rows(run("annotate", path))[0]["findings"]
    assert (found["text"], found["grade"]) == ("wibbles", "excluded")
    assert found["concept"].startswith("local:")


@pytest.mark.parametrize(
    ("given", "flags", "grade"),
    [
        ({"grade": "likely"}, [], "likely"),
        ({"grade": "likely"}, ["--regrade"], "excluded"),
        ({"label": "present"}, [], "confirmed"),
        ({"label": "possible"}, [], "possible"),
        ({"label": "Hedged"}, [], "excluded"),
        ({"label": "Hedged"}, ["--map", "hedged=unlikely"], "unlikely"),
        ({"certainty": 4}, ["--map", "certainty:4=likely"], "likely"),
    ],
)
def test_existing_labels_are_kept(run, jsonl, given, flags, grade):
    path = jsonl({"id": "a", "text": "No fever.", "findings": [{"start": 3, "end": 8, **given}]})
    assert rows(run("annotate", path, *flags))[0]["findings"][0]["grade"] == grade


@pytest.mark.parametrize("command", ["annotate", "evaluate"])
def test_a_map_that_matches_nothing_is_warned_of(run, jsonl, command):
    path = jsonl({"text": "No fever.", "findings": [{"start": 3, "end": 8, "label": "Neg"}]})
    warned = run(command, path, "--map", "neg=excluded", "--map", "Hegded=likely").stderr
    assert "--map hegded=likely matched no label" in warned
    assert "neg=" not in warned


def test_a_folder_of_letters(run, tmp_path):
    (tmp_path / "b.txt").write_bytes("\ufeffSeen.\r\nNo fever.".encode())
    (tmp_path / "a.txt").write_text("Probable gout.")
    letters = rows(run("annotate", tmp_path))
    quoted = [row["text"][f["start"] : f["end"]] for row in letters for f in row["findings"]]
    assert quoted == ["gout", "fever"]


@pytest.mark.parametrize("form", ["jsonl", "brat"])
def test_an_output_is_never_lost(run, jsonl, tmp_path, form):
    good = {"id": "a", "text": "No fever."}
    output = ("--format", form, "--output", tmp_path / "out")
    run("annotate", jsonl(good), *output)
    bad = jsonl({"id": "a", "text": "Gout."}, {"id": "b"})
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    with pytest.raises(HedgerowError, match="--force"):
        run("annotate", bad, *output)
    with pytest.raises(HedgerowError, match="jsonl:2"):
        run("annotate", bad, *output, "--force")
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before


def test_each_line_is_answered_before_the_next_is_read():
    command = [sys.executable, "-m", "hedgerow", "annotate", "-"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(b'{"id": "a", "text": "No fever."}\n')
        process.stdin.flush()
        assert json.loads(process.stdout.readline())["findings"][0]["grade"] == "excluded"


@pytest.mark.parametrize(("form", "warns"), [("bioc-json", True), ("jsonl", False)])
def test_a_format_that_drops_checked_medicines_says_so(run, jsonl, form, warns):
    medicine = {"start": 3, "end": 10, "name": "aspirin", "state": "taking", "by": "Asha"}
    path = jsonl({"id": "a", "text": "On aspirin.", "findings": [], "medicines": [medicine]})
    assert ("1 checked label left out" in run("annotate", path, "--format", form).stderr) == warns
