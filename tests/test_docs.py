"""The manual is true: its examples run, its links lead somewhere, and it has every command."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from hedgerow.cli import COMMANDS

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
NAMES = [name for names in COMMANDS.values() for name in names]
# These wait for a person, or need an extra; their own tests run them.
NOT_RUN = re.compile(r"hedgerow (review|shell|train)\b|--model|hermit|spark|pip |python |make ")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def shown_as(expected):
    """A pattern for the output that a page shows, where `...` stands for anything."""
    parts = (r"\s+".join(map(re.escape, part.split())) for part in expected.split("..."))
    return r"\s*" + ".*?".join(parts)


@pytest.fixture
def run(tmp_path):
    for name in ("corpora", "tests"):
        (tmp_path / name).symlink_to(ROOT / name)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    settings = {**os.environ, "PATH": path, "COLUMNS": "100", "HEDGEROW_DB": "hedgerow.db"}
    return lambda *command: subprocess.run(
        command, cwd=tmp_path, env=settings, capture_output=True, text=True
    )


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "console")], ids=lambda p: p.name
)
def test_commands_print_what_the_page_shows(page, run):
    for step in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.M)[1:]:
        command, _, expected = step.replace("\\\n", "").partition("\n")
        if NOT_RUN.search(command):
            continue
        done = run("bash", "-c", command)
        assert done.returncode == 0 or (expected and "Traceback" not in done.stderr), (
            command,
            done.stderr,
        )
        shown = (
            re.search(shown_as(expected), text, re.S)
            for text in (done.stdout, done.stderr + done.stdout)
        )
        assert any(shown), (command, done.stdout, done.stderr)


@pytest.mark.parametrize("page", ["python.md", "spacy.md"])
def test_python_examples_run(page, run):
    done = run(sys.executable, "-c", "\n".join(blocks(ROOT / "docs" / page, "python")))
    assert done.returncode == 0, done.stderr


def anchors(page):
    """The fragments that GitHub gives a page's headings."""
    prose = re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)
    headings = re.findall(r"^#+ (.*)", prose, re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    "page",
    [*PAGES, *sorted(ROOT.glob("corpora/**/README.md"))],
    ids=lambda p: p.relative_to(ROOT).as_posix(),
)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text("utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
    assert page not in PAGES[1:] or f"docs/{page.name}" in PAGES[0].read_text("utf-8")


@pytest.mark.parametrize("name", NAMES)
def test_every_command_is_in_the_manual_and_has_an_example(name, command):
    assert any(f"hedgerow {name}" in page.read_text("utf-8") for page in PAGES[1:])
    code, out, _ = command(name, "--help")
    assert code == 0 and re.search(rf"Example.*hedgerow\s+{name}", out, re.S)
