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
    from hedgerow.lexicon.terms import load_terminology

    return load_terminology()
