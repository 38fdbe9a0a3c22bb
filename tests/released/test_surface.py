"""What a release offered to programs is still there: options, Python names and fields.

Each `*.txt` beside this file lists one release's surface, and is never edited. To record the next:

    python tests/released/test_surface.py > tests/released/release-N.txt
"""

import contextlib
import csv
import dataclasses
import inspect
import io
import json
import shlex
import tempfile
from pathlib import Path

import pytest
from typer.testing import CliRunner

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
FINDING = "start end text concept label grade experiencer temporality cues narrowing site"
KEYED_BY_DATA = {"grades", "values"}
ANSWERS = """\
add corpora/letters --json
read corpora/letters --json
annotate corpora/annotating/letters.jsonl --format jsonl
evaluate corpora/annotating/labelled.jsonl --errors 3 --json
evaluate corpora/annotating/labelled.jsonl corpora/annotating/second-opinion.jsonl --json
summary p1 --json
summary p2 --json --as-of 2024-02-06
summary p4 --json
ask "likely Hepatitis" --why --json
ask "Hepatitis(p1)" --why --json
ask "likely Hepatitis(p1)" --json
ask "belief(Asthma(p4))" --json
ask "does p1 have hepatitis?" --json
ask "how many patients might have cancer?" --json
ask "what changed for p1 since March 2024?" --json
ask "likely Infection and temperature some very High" --as-of 2024-03-01 --json
check --examples --as-of 2024-06-01 --json
terms --json
terms "heart attack" --json
reason corpora/knowledge/hepatitis.kb -q "HepatitisC(ann)" --why --json
reason corpora/knowledge/hepatitis.kb -q "unlikely HepatitisC" --json
reason corpora/knowledge/hepatitis.kb -q "likely Hepatitis(ann)" --json
reason corpora/knowledge/sensors.kb -q "TrustedSensor(nvd)" --json
reason corpora/fever.kb -q NeedsReview --json
reason corpora/fever.fdl --json
export --format jsonl
export --format fhir-ndjson
export --format omop
export --format csv --table findings
export --format csv --table measurements
export --format csv --table states
remove --patient p6 --json"""


def options():
    from typer.main import get_command

    from hedgerow.cli import app

    for name, command in get_command(app).commands.items():
        for option in command.params:
            if option.param_type_name != "option":
                continue
            for spelling in (*option.opts, *option.secondary_opts):
                yield f"option {name} {spelling} {'flag' if option.is_flag else 'value'}"
            for choice in getattr(option.type, "choices", ()):
                yield f"option {name} {option.opts[0]} takes {choice}"


def parameters(name, function):
    yield f"python {name}"
    for place, one in enumerate(inspect.signature(function).parameters.values()):
        optional = "" if one.default is one.empty else " optional"
        yield f"python {name} {one.name}{optional}"
        if one.kind is one.POSITIONAL_OR_KEYWORD:
            yield f"python {name} {one.name} at {place}"


def python_names():
    import hedgerow
    from hedgerow.nlp.component import make_component
    from hedgerow.records import spark

    yield from (f"python hedgerow.{name}" for name in hedgerow.__all__)
    for function in (hedgerow.read, hedgerow.Letter, hedgerow.Store, spark.analyse):
        yield from parameters(function.__name__, function)
    yield from parameters("ReadOptions", spark.ReadOptions)
    settings = inspect.signature(make_component).parameters
    yield from (f"python spaCy setting {name}" for name in settings)
    for kind in (hedgerow.Store, hedgerow.Report):
        for name, member in inspect.getmembers(kind):
            if not name.startswith("_"):
                path = f"{kind.__name__}.{name}"
                yield from parameters(path, member) if callable(member) else [f"python {path}"]
    yield from (f"python Results.{field.name}" for field in dataclasses.fields(spark.Results))
    finding = hedgerow.read("Fever.").findings[0]
    yield from (f"python Finding.{name}" for name in FINDING.split() if hasattr(finding, name))


def paths(value, path=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            if key not in KEYED_BY_DATA:
                yield from paths(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from paths(inner, f"{path}[]")
    elif value is not None:
        yield f"{path} is {'number' if type(value) in (int, float) else type(value).__name__}"


def printed(words):
    from hedgerow.cli import app

    done = CliRunner().invoke(app, words, env={"HEDGEROW_DB": "hedgerow.db"})
    assert done.stdout, (words, done.stderr, done.exception)
    return done.stdout


def fields():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("corpora").symlink_to(ROOT / "corpora")
        for line in ANSWERS.splitlines():
            words = shlex.split(line)
            output = printed(words)
            if {"csv", "omop"} & set(words):
                header = next(csv.reader(io.StringIO(output.lstrip("\ufeff"))))
                yield from (f"column {line}: {at} {name}" for at, name in enumerate(header))
                continue
            for row in output.splitlines():
                yield from (f"json {words[0]} {path}" for path in paths(json.loads(row)))


def surface():
    return {*options(), *python_names(), *fields()}


@pytest.fixture(scope="module")
def offered():
    return surface()


@pytest.mark.parametrize("release", sorted(HERE.glob("*.txt")), ids=lambda path: path.stem)
def test_all_that_a_release_offered_is_still_there(release, offered):
    promised = set(release.read_text("utf-8").splitlines())
    assert len(promised) > 100
    assert sorted(promised - offered) == []


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
