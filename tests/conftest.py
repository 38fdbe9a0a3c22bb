import datetime
import re
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's corpora and suites, which is no part of this repository."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the third-party corpora and suites in ../shared")
    return folder


@pytest.fixture(scope="session")
def reader():
    from hedgerow.nlp.reader import Reader

    return Reader()


@pytest.fixture(scope="session")
def terminology():
    from hedgerow.lexicon.terms.terminology import load_terminology

    return load_terminology()


@pytest.fixture(scope="session")
def corpora():
    return Path(__file__).resolve().parents[1] / "corpora"


@pytest.fixture
def store_of(tmp_path, reader):
    """Make a store from letters written as "patient date: text"."""
    from hedgerow.letters.letter import Letter
    from hedgerow.records.store.database import Database
    from hedgerow.records.store.readings import encode_reading

    opened = []

    def make(*lines, settle=True, **files):
        store = Database(tmp_path / f"store{len(opened)}.db", create=True)
        opened.append(store)
        store.configure(**files)
        letters = []
        for number, line in enumerate(lines):
            patient, date, text = re.fullmatch(r"(\S+) (\S+): (.*)", line, re.DOTALL).groups()
            letters.append(Letter(f"l{number}", text, patient, datetime.date.fromisoformat(date)))
        store.put((letter, encode_reading(reader.read(letter.text))) for letter in letters)
        if settle:
            store.settle()
        return store

    yield make
    for store in opened:
        store.close()


@pytest.fixture
def command(capsys, monkeypatch):
    """Run `hedgerow` in this process. Returns its exit code, output and errors."""
    from hedgerow.cli import main

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["hedgerow", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return (ended.value.code or 0, *capsys.readouterr())

    return run
