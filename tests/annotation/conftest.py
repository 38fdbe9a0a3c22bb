import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from hedgerow.cli import app


@pytest.fixture(scope="session")
def samples():
    return Path(__file__).parents[2] / "corpora" / "annotating"


@pytest.fixture
def run(reader, monkeypatch):
    """Run a command in this process. A HedgerowError is raised, as `main` would catch it."""
    from hedgerow.commands import setup

    make = setup.make_reader
    monkeypatch.setattr(setup, "make_reader", lambda *own: make(*own) if any(own) else reader)

    def invoke(*arguments, stdin=None):
        return CliRunner().invoke(app, list(map(str, arguments)), stdin, catch_exceptions=False)

    return invoke


@pytest.fixture
def jsonl(tmp_path):
    def write(*rows, name="in.jsonl"):
        path = tmp_path / name
        path.write_text("".join(json.dumps(row) + "\n" for row in rows), encoding="utf-8")
        return path

    return write
